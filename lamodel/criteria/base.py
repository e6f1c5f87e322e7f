"""What a strength criterion is.

A *site* is (1, x, y, z) times a weight, which the stress carries too. At weight zero a criterion is its
recession cone. Formulations use `cones`; the certificate uses `excess` and `dissipation`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from lamodel.arrays import Array
from lamodel.cones import NOT_CONVEX, Affine, Condition, ConicSet, nonnegative, second_order, semidefinite
from lamodel.criteria import support_function
from lamodel.criteria.states import Stress, StressState
from lamodel.errors import ModelError

ORIGIN = np.array([[1.0, 0.0, 0.0, 0.0]])
"""The site of the origin."""


class Criterion:
    """The base of strength criteria: a convex set of stresses, tension positive.

    A subclass writes `cones`, and for a factor of safety `weakened`. The rest is derived from the cones.

    Examples
    --------
    >>> class Shear(la.Criterion):
    ...     def cones(self, stress):
    ...         return [la.second_order(10, (stress.xx - stress.yy) / 2, stress.xy)]
    >>> la.Model("Block").body("clay", la.rectangle((0, 0), (1, 1)), Shear())
    <Body 'clay'>
    """

    variable_fields: ClassVar[tuple[str, ...]] = ()
    """The fields of a dataclass that may hold a design's variable: those that its cones are linear in."""

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        if not cls.__module__.startswith("lamodel."):  # its numbers may not mean what its base's do
            for name in ("without_traces", "without_far_limits", "recession_cones"):
                setattr(cls, name, getattr(Criterion, name))

    def cones(self, stress: Stress) -> Iterable[Condition]:
        """The conditions that an admissible stress meets. The zero stress must meet them.

        Parameters
        ----------
        stress : Stress
            The stress at a point, as symbols.

        Returns
        -------
        iterable of Condition
        """
        raise ModelError(f"The criterion {type(self).__name__} must define cones(self, stress).")

    def domain(self, state: StressState) -> ConicSet:
        """The conditions as matrices.

        :meta private:
        """
        try:
            found = self.cones(state.symbols())
            conditions = list(found) if isinstance(found, Iterable) else [found]
        except TypeError as error:
            if "'Affine'" not in str(error):
                raise
            raise ModelError(NOT_CONVEX) from error  # a stress was given to a function such as numpy.sqrt
        for condition in conditions:
            if not isinstance(condition, Condition):
                raise ModelError(
                    f"{type(self).__name__}.cones gave {condition!r}. It must give conditions made by "
                    "second_order, nonnegative, zero, semidefinite or power, so that the criterion is convex."
                )
        domain = ConicSet.of(conditions, state.components).balanced()
        if (far := self.recession_cones(state.symbols())) is None:
            return domain
        return replace(domain, recession=ConicSet.of(far, state.components).balanced())

    def recession_cones(self, stress: Stress) -> list[Condition] | None:
        """The conditions at a site of no weight, if `cones` leave a solver no interior there.

        :meta private:
        """
        return None

    def facet_domain(self, state: StressState, dimension: int) -> ConicSet | None:
        """The tractions (normal, tangential...) that any plane carries, if that is the same on every plane.

        It makes a jump in velocity cheaper to write than a whole stress does.

        :meta private:
        """
        return None

    def excess(self, stress: Array, sites: Array, state: StressState) -> Array:
        """How far stresses lie outside the criterion. The certificate trusts a closed form given here.

        Parameters
        ----------
        stress : ndarray, shape (n, 3, 3)
            Stress tensors, each times the weight of its site.
        sites : ndarray, shape (n, 4)
            The homogeneous coordinates of each point: (1, x, y, z) times a weight.
        state : StressState
            Which components of stress the setting has.

        Returns
        -------
        ndarray, shape (n,)
            In units of stress. It is convex, homogeneous, and at most 0 inside.
        """
        return support_function.excess(self.domain(state), state.values(stress), sites)

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        """The support function of the criterion. The certificate trusts a closed form given here.

        Parameters
        ----------
        rate : ndarray, shape (n, 3, 3)
            Tensors of strain rate.
        sites : ndarray, shape (n, 4)
            The homogeneous coordinates of each point: (1, x, y, z) times a weight.
        state : StressState
            Which components of stress the setting has.

        Returns
        -------
        power : ndarray, shape (n,)
            The power dissipated in a unit of volume.
        violation : ndarray, shape (n,)
            How far each rate is from the flow rule, as a strain rate.
        """
        conjugate = np.einsum("nij,kij->nk", rate, state.basis)
        return support_function.support(self.domain(state), conjugate, sites)

    def weakened(self, divisor: float) -> Criterion:
        """The criterion with its shear strength divided, for a factor of safety.

        Parameters
        ----------
        divisor : float
            What the cohesion and tan(phi) are divided by.

        Returns
        -------
        Criterion
        """
        raise ModelError(
            f"A factor of safety needs {type(self).__name__}.weakened(divisor), "
            "which returns the criterion with its strength divided."
        )

    def without_traces(self, trace: float) -> Criterion:
        """A subset of the criterion, with the same flow rule: less any strength that is below `trace`.

        :meta private:
        """
        return self

    def without_far_limits(self, reach: float) -> Criterion:
        """The criterion less any limit beyond `reach`. To flow against one is then to break the flow rule.

        Only its `dissipation` and its `strength` are used.

        :meta private:
        """
        return self

    def check(self, state: StressState) -> None:
        """Raise `ModelError` if the criterion has no meaning in a state of stress.

        Parameters
        ----------
        state : StressState
            Which components of stress the setting has.
        """
        domain, name = self.domain(state), type(self).__name__
        if not any(matrix.any() for matrix in domain.matrices):
            raise ModelError(f"{name}.cones limits no stress. For a body that never yields, use la.Rigid().")
        uniform = not any(constant[:, 1:].any() for constant in domain.constants)
        if uniform and self.strength(ORIGIN, state)[0] < 0:
            raise ModelError(f"{name} does not admit the zero stress, as a criterion must. Check its signs.")

    def reserve(self, sites: Array, state: StressState) -> Array:
        """How far the zero stress lies inside: about the cohesion, or 0 with no tensile strength.

        :meta private:
        """
        reserve = -self.excess(np.zeros((len(sites), 3, 3)), sites, state)
        return np.where(np.abs(reserve) < 1e-7 * self._least_constant(sites, state), 0, reserve)

    def strength(self, sites: Array, state: StressState) -> Array:
        """A stress typical of the criterion at each site. It sets scales, and must not be negative.

        :meta private:
        """
        reserve = self.reserve(sites, state)
        return np.where(reserve == 0, self._least_constant(sites, state), reserve)

    def needs_confinement(self, sites: Array, state: StressState) -> Array:
        """(sites,) whether a free surface can carry no stress at all there. Stresses are of order one.

        :meta private:
        """
        trials = [(1, 0, 0), (0, 1, 0)] + [(1, 0, 1)] * ("zz" in state.components)
        tensors = (np.diag(trial) * size for trial in trials for size in (1e-5, -1e-5))
        stresses = (np.tile(tensor, (len(sites), 1, 1)) for tensor in tensors)
        return np.all([self.excess(stress, sites, state) > 1e-8 for stress in stresses], axis=0)

    def unconfined_gain(self, tension: Array) -> Array:
        """The most shear strength that a slight tensile strength could add, if more than by its root.

        :meta private:
        """
        return np.zeros_like(tension)

    def _least_constant(self, sites: Array, state: StressState) -> Array:
        """The least constant term of the cones that is not zero, or 0 if they all are."""
        sizes = np.abs(sites @ np.vstack([np.zeros(4), *self.domain(state).constants]).T)
        largest = sizes.max(axis=1, keepdims=True)
        return np.where(sizes > 1e-12 * largest, sizes, largest).min(axis=1)


@dataclass(frozen=True)
class Rigid(Criterion):
    """A material that never yields. It has weight, and each connected part of it moves as one piece."""

    def cones(self, stress: Stress) -> Iterable[Condition]:
        return []

    def check(self, state: StressState) -> None:
        """It has a meaning in every state."""

    def excess(self, stress: Array, sites: Array, state: StressState) -> Array:
        return np.full(len(stress), -np.inf)

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        return np.zeros(len(rate)), np.linalg.norm(rate, axis=(1, 2))

    def weakened(self, divisor: float) -> Criterion:
        return self


@dataclass(frozen=True)
class Unshearable(Criterion):
    """What is left of a criterion whose cohesion is out of reach: its cut-off in tension, if it has one."""

    tension: float | None = None

    def cones(self, stress: Stress) -> Iterable[Condition]:
        return [] if self.tension is None else principal_limit(stress, Affine.of(self.tension), 1)

    def strength(self, sites: Array, state: StressState) -> Array:
        return np.full(len(sites), np.inf)

    def dissipation(self, rate: Array, sites: Array, state: StressState) -> tuple[Array, Array]:
        if self.tension is None:
            return Rigid().dissipation(rate, sites, state)
        values = principal(rate, state)
        stretch, squeeze = (np.maximum(sign * values, 0).sum(axis=1) for sign in (1, -1))
        return self.tension * sites[:, 0] * stretch, squeeze


class Section:
    """The base of `BeamSection`, `Tie` and the other sections: a strength in forces and moments."""

    setting: ClassVar[str]
    """The name of the setting in which the section can be used."""

    variable_fields: ClassVar[tuple[str, ...]] = ()
    """The fields of a dataclass that may hold a design's variable."""

    def weakened(self, divisor: float) -> Section:
        """The section with its strength divided, for a factor of safety.

        Parameters
        ----------
        divisor : float
            What every plastic force and moment is divided by.

        Returns
        -------
        Section
        """
        raise ModelError(f"{type(self).__name__} has no factor of safety. Ask for the load factor.")


def principal_limit(s: Stress, limit: Affine, side: int) -> Iterator[Condition]:
    """The conditions that no principal stress is above the limit, or with `side` -1 below it."""
    if not s.planar:
        axes = range(3)
        yield semidefinite([[side * (limit * (i == j) - s.matrix[i][j]) for j in axes] for i in axes])
        return
    yield second_order(side * (limit - (s.xx + s.yy) / 2), (s.xx - s.yy) / 2, s.xy)
    if not s.plane_strain:
        yield nonnegative(side * (limit - s.zz))


def parts_of(criterion: object) -> Iterator[object]:
    """A criterion, and each that it is built on."""
    yield criterion
    if isinstance(base := getattr(criterion, "base", None), Criterion):
        yield from parts_of(base)


def principal(tensors: Array, state: StressState) -> Array:
    """(n, 3): the two principal values in the plane, larger first, then zz; in space, all three falling."""
    if "xz" in state.components:
        return np.linalg.eigvalsh(tensors)[:, ::-1]
    mean = (tensors[:, 0, 0] + tensors[:, 1, 1]) / 2
    radius = np.hypot((tensors[:, 0, 0] - tensors[:, 1, 1]) / 2, tensors[:, 0, 1])
    return np.stack([mean + radius, mean - radius, tensors[:, 2, 2]], axis=1)
