"""A stress field or a mechanism in a result file, and on a problem that is laid anew."""

from __future__ import annotations

import warnings

from lamodel.certificate.covering import check_extension
from lamodel.families.certifiers import certifier_of
from lamodel.fields import F, Field, changed, members_of
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.output.saved.codec import Decoder, Encoder
from lamodel.table import Record


def encode_field(field: Field, name: str, encode: Encoder) -> dict[str, object]:
    problem = field.problem
    values = {tag: encode(getattr(field, part), f"{name}/{tag}") for tag, part in members_of(field).items()}
    extension = certifier_of(problem.model).extension(problem)
    laid = {"model": problem.model, "mesh": problem.mesh, "zones": extension, "order": problem.order}
    return {key: encode(value, key) for key, value in laid.items()} | {"field": values}


def decode_field(saved: Record, side: str, decode: Decoder) -> Field:
    model, mesh, extension, order = (decode(saved[key]) for key in ("model", "mesh", "zones", "order"))
    certifier = certifier_of(model)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what the solve warned of is in the result's notes
        problem = certifier.saved_problem(model, mesh, order, extension)
    kind = certifier.stress if side == "static" else certifier.mechanism
    values = {members_of(kind)[tag]: decode(value) for tag, value in saved["field"].items()}
    return kind(**{"problem": problem} | values)


def on_new_problem(model: Model, given: F) -> F:
    """A field's numbers, on a problem that is laid anew from the model."""
    certifier, mesh = certifier_of(model), given.problem.mesh
    check_model(model, variable=False)
    certifier.check_mesh(model, mesh)
    certifier.check_meaning(model, mesh)
    problem = certifier.problem(model, mesh, given.problem.order)
    stored, made = certifier.extension(given.problem), certifier.extension(problem)
    if stored is not None and made is not None:
        check_extension(stored, made)
    return changed(given, problem=problem)
