"""Linear and quadratic expressions over the columns of a form."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

ZERO_EIGENVALUE = 1e-12
"""An eigenvalue this small beside the largest is a zero."""


@dataclass
class Polynomial:
    """constant + linear . x + the sum of quadratic[i, j] x_i x_j, over columns of the form."""

    constant: float
    linear: dict[int, float] = field(default_factory=dict)
    quadratic: dict[tuple[int, int], float] = field(default_factory=dict)

    def times(self, factor: float, plus: float = 0.0) -> Polynomial:
        linear = {i: a * factor for i, a in self.linear.items()}
        quadratic = {pair: a * factor for pair, a in self.quadratic.items()}
        return Polynomial(self.constant * factor + plus, linear, quadratic)

    @property
    def magnitude(self) -> float:
        return max(map(abs, [*self.linear.values(), *self.quadratic.values()]), default=0.0) or 1.0

    def hessian(self, size: int) -> sparse.csr_array:
        rows, columns = np.array(list(self.quadratic)).T
        half = sparse.csr_array((list(self.quadratic.values()), (rows, columns)), shape=(size, size))
        return half + half.T

    def squares(self) -> list[Polynomial] | None:
        """Linear expressions whose squares sum to the quadratic part, or None if that is not convex."""
        if all(i == j and a >= 0 for (i, j), a in self.quadratic.items()):
            return [Polynomial(0.0, {i: math.sqrt(a)}) for (i, _), a in self.quadratic.items()]
        used = sorted({i for pair in self.quadratic for i in pair})
        values, vectors = np.linalg.eigh(self.hessian(used[-1] + 1)[used][:, used].toarray() / 2)
        small = ZERO_EIGENVALUE * np.abs(values).max()
        if values[0] < -small:
            return None
        factors = (vectors[:, values > small] * np.sqrt(values[values > small])).T
        return [Polynomial(0.0, dict(zip(used, factor, strict=True))) for factor in factors]

    def affine_squares(self) -> list[Polynomial] | None:
        """Affine expressions whose squares sum to all of this one, or None if it can be negative."""
        one = max((i for pair in [*self.quadratic, self.linear] for i in pair), default=0) + 1
        # The same, homogeneous in the columns and one more that stands for 1.
        terms = self.quadratic | {(i, one): a for i, a in self.linear.items()} | {(one, one): self.constant}
        squares = Polynomial(0.0, quadratic=terms).squares()
        return squares and [Polynomial(each.linear.pop(one, 0.0), each.linear) for each in squares]
