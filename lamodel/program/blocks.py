"""A form as a Pyomo model: a block a region, and a block a pair of regions that rows join."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numvalue import NumericValue

from lamodel.arrays import Array
from lamodel.program.components import LazyConstraint, LazyVar, Links, VariableMap
from lamodel.program.form import SHARED, RegionName, StandardForm


def build(
    form: StandardForm, variables: Mapping[str, Array], names: Sequence[RegionName], unit: float, name: str
) -> pyo.ConcreteModel:
    """`variables` names every column but 0, which times `unit` is the load factor."""
    model = pyo.ConcreteModel(name=name or "lamodel")
    variable_map = model._variable_map = VariableMap(form, unit)
    # The rows hold the scaled factor, so that their coefficients are of order one in any units.
    model.load_factor = pyo.Var()
    model.scaled_load_factor = variable_map.members[0] = pyo.Var()
    model.scaling = pyo.Constraint(expr=model.load_factor == unit * model.scaled_load_factor)
    variable_map.scaling = model.scaling.expr

    base = len(names) + 1
    place = (form.row_regions - SHARED) @ np.array([base, 1])  # a number for each pair of regions
    pairs = {key: (key // base + SHARED, key % base + SHARED) for key in np.unique(place).tolist()}
    model.region = pyo.Block(list(names))
    joined = [(names[a], names[b]) for a, b in pairs.values() if a != b]
    model.link = Links(pyo.Set(initialize=joined, dimen=2))

    def attach(a: int, b: int, label: str, component: LazyVar | LazyConstraint) -> None:
        owner = model.link[names[a], names[b]] if a != b else model if a == SHARED else model.region[names[a]]
        while hasattr(owner, label):
            label += "_"
        owner.add_component(label, component)

    for label, columns in variables.items():
        for region, items in _classes(form.region[columns.reshape(len(columns), -1)[:, 0]]):
            attach(region, region, label, LazyVar(variable_map, columns, items))
    for block, rows in form.spans():
        for key, numbers in _classes(place[rows][:: block.cone.size]):
            attach(*pairs[key], block.name, LazyConstraint(variable_map, block.cone, rows.start, numbers))
    sense = pyo.maximize if form.unit < 0 else pyo.minimize
    model.objective = pyo.Objective(expr=_objective(model, variable_map), sense=sense)
    return model


def _classes(keys: Array) -> Iterator[tuple[int, Array]]:
    """Each distinct key, with the places that hold it."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)


def _objective(model: pyo.ConcreteModel, variable_map: VariableMap) -> NumericValue:
    form, variable = variable_map.form, variable_map.variable
    columns = np.flatnonzero(form.cost[1:]) + 1
    factor = float(form.cost[0] * form.unit / variable_map.unit)
    expression = factor * model.load_factor if factor else 0
    if len(columns) or form.constant:
        expression += variable_map.linear(columns, form.unit * form.cost[columns], form.unit * form.constant)
    if form.quadratic is not None:
        terms = form.quadratic.tocoo()
        triplets = zip(terms.row.tolist(), terms.col.tolist(), terms.data.tolist(), strict=True)
        expression += sum(form.unit * q / 2 * variable(i) * variable(j) for i, j, q in triplets)
    return expression
