import math

import numpy as np
import pytest
from scipy.integrate import dblquad

from lamodel import bernstein


@pytest.mark.parametrize("corners", [2, 3, 4])
@pytest.mark.parametrize("degree", [1, 2, 5])
def test_quadrature_gives_each_basis_function_its_mean(corners, degree):
    points, weights = bernstein.quadrature(corners, degree)
    assert weights @ bernstein.basis(points, degree) == pytest.approx(
        1 / math.comb(degree + corners - 1, degree)
    )


def test_a_product_with_a_linear_function():
    rng = np.random.default_rng(0)
    values, linear, points = rng.random((1, 10)), rng.random((1, 4)), rng.dirichlet(np.ones(4), 5)
    product = bernstein.basis(points, 3) @ bernstein.times_linear(values, linear, 2)[0]
    assert product == pytest.approx((bernstein.basis(points, 2) @ values[0]) * (points @ linear[0]))


@pytest.mark.parametrize("radius", [(1, 2, 3.5), (0, 1, 2), (0, 0, 1), (100, 100.1, 100)])
def test_means_over_the_radius(radius):
    def integrand(b, a):
        return 2 * 2 * a * (1 - a - b) / np.dot(radius, (a, b, 1 - a - b))

    means = bernstein.reciprocal_means(np.array([radius], dtype=float), 2)[0]
    assert means[2] == pytest.approx(dblquad(integrand, 0, 1, 0, lambda a: 1 - a)[0], rel=1e-7)
    assert np.isinf(means[0]) == (radius[:2] == (0, 0))
