"""The cones' algebra against its definitions, and the tree's solve against a dense one."""

import numpy as np
import pytest
from scipy import sparse

from lamodel.cones import NONNEGATIVE, Cone
from lamodel.decomposition.schur.elimination import block_diagonal
from lamodel.decomposition.schur.fronts import eliminate
from lamodel.decomposition.schur.splitting import Splitting
from lamodel.decomposition.schur.subtree import Subtree, cones_of
from lamodel.decomposition.schur.top import Top
from tests.decomposition.cases import compiled

SYMMETRIC = [NONNEGATIVE, Cone("second_order", 3), Cone("second_order", 6), Cone("semidefinite", 6)]
SYMMETRIC += [Cone("semidefinite", 3), Cone("semidefinite", 10)]
CONES = [*SYMMETRIC, Cone("power", 3, 0.5), Cone("power", 3, 0.15)]


def excess(cone, entries, dual):
    stretch = [1 / cone.exponent, 1 / (1 - cone.exponent), 1] if dual and cone.kind == "power" else 1
    return cone.excess(entries * stretch)


def scaled(cone, count=40):
    """The cones, a pair of points inside them, and its scaling."""
    cones, random = cones_of(cone), np.random.default_rng(cone.size)
    s, z = (
        centre + random.uniform(-0.3, 0.3, centre.shape)
        for centre in cones.start(np.zeros((count, cone.size)))
    )
    s, z = s * 10 ** random.uniform(-4, 4, (count, 1)), z * 10 ** random.uniform(-4, 4, (count, 1))
    scaling, point = np.empty((count, cone.size, cone.size)), np.empty_like(s)
    cones.scale(s, z, scaling, point)
    return cones, s, z, scaling, point


@pytest.mark.parametrize("cone", CONES, ids=str)
def test_the_scaling_takes_both_points_to_one(cone):
    _, s, z, scaling, point = scaled(cone)
    size = np.linalg.norm(point, axis=1, keepdims=True)
    assert np.abs((np.einsum("kij,kj->ki", scaling, s) - point) / size).max() < 1e-10
    assert np.abs((np.linalg.solve(scaling.mT, z[..., None])[..., 0] - point) / size).max() < 1e-10


@pytest.mark.parametrize("cone", CONES, ids=str)
@pytest.mark.parametrize("dual", [False, True])
def test_the_longest_step_ends_at_the_boundary(cone, dual):
    cones, s, z, scaling, point = scaled(cone)
    direction = (
        3 * np.random.default_rng(1).normal(size=s.shape) * np.linalg.norm(point, axis=1, keepdims=True)
    )
    length = cones.step(point, direction, dual, 2.0)
    change = np.einsum("kij,kj->ki", scaling.mT if dual else np.linalg.inv(scaling), direction)
    start = z if dual else s
    assert excess(cone, start + 0.999 * length * change, dual).max() < 0
    assert excess(cone, start + 1.04 * length * change, dual).max() > 0


@pytest.mark.parametrize("cone", CONES, ids=str)
def test_a_point_on_the_central_path_needs_no_correction(cone):
    cones = cones_of(cone)
    s, z = cones.start(np.full((2, cone.size), 7.0))
    assert s[0] @ z[0] == pytest.approx(cones.degree)
    scaling, point, target = np.empty((2, cone.size, cone.size)), np.empty_like(s), np.empty_like(s)
    cones.scale(s, z, scaling, point)
    cones.correct(point, 0 * s, 0 * s, 1.0, target)
    cones.centre(point, 0 * s, 0 * s, 0.5, 2.0, target)
    assert np.abs(target).max() < 1e-9


@pytest.mark.parametrize("cone", SYMMETRIC, ids=str)
def test_centring_with_one_limit_is_the_corrector(cone):
    cones, *_, point = scaled(cone, 1)
    mu, corrected, centred = 5 * float(point[0] @ point[0]), np.empty_like(point), np.zeros_like(point)
    cones.correct(point, 0 * point, 0 * point, mu, corrected)
    cones.centre(point, 0 * point, 0 * point, mu, mu, centred)
    assert centred == pytest.approx(corrected, abs=1e-9 * np.abs(corrected).max())


@pytest.mark.parametrize(("size", "pivots"), [(1, 1), (7, 0), (20, 5), (40, 17), (150, 131), (70, 70)])
def test_a_front_gives_its_factor_and_its_schur_complement(size, pivots):
    root = np.random.default_rng(size).normal(size=(size, 2 * size))
    matrix = root @ root.T
    front, factor = np.triu(matrix), np.linalg.cholesky(matrix).T
    eliminate(front, pivots, matrix.diagonal().copy())
    assert np.triu(front)[:pivots] == pytest.approx(factor[:pivots], abs=1e-10)
    rest = factor[pivots:, pivots:]
    assert np.triu(front[pivots:, pivots:]) == pytest.approx(np.triu(rest.T @ rest), abs=1e-9)


def test_blocks_have_room_for_their_triangles():
    matrix = block_diagonal(np.array([0, 2, 3]), triangular=True)
    matrix.data[:] = 1
    assert matrix.toarray().tolist() == [[1, 1, 0], [0, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize("bound", ["lower", "upper"])
@pytest.mark.parametrize("regions", [1, 2, 5])
def test_the_step_over_the_tree_is_that_of_the_undivided_newton_system(bound, regions):
    form = compiled("footing", bound, regions).read().form
    splitting = Splitting(form, 1, 1.0)
    subtrees = [Subtree(splitting.region(k)) for k in range(regions)]
    top = Top(splitting.borders, splitting.links, 1)
    assert (len(splitting.borders), splitting.links > 0) == (regions, regions > 1)
    for subtree in subtrees:
        subtree.start(None)
    start = splitting.join([subtree.answer() for subtree in subtrees])[1]
    top.factorise(
        *map(list, zip(*(subtree.factorise(0.1, 0.0) for subtree in subtrees), strict=True)), np.zeros(1)
    )
    border = top.solve(top.sum([subtree.predict() for subtree in subtrees]))
    for subtree, part in zip(subtrees, top.parts(border), strict=True):
        subtree.finish(part)
        subtree.advance(1.0, 1.0)
        subtree.keep()
    x, z = splitting.join([subtree.answer() for subtree in subtrees])

    equal, entries = form.rows_of("zero"), form.matrix @ x + form.offset
    assert np.abs(entries[equal]).max() < 1e-9
    proximal = sparse.diags_array(0.1 * (np.arange(form.size) > 0))
    assert np.abs(form.matrix.T @ z - form.cost - proximal @ x).max() < 1e-8
    # From the cones' centres V^2 is z over s, and s z is the same in all; the predictor has V^2 s + z = 0.
    cones = form.row_cones()
    ratio = np.bincount(cones, start)[cones] ** 2 / 5
    assert np.abs(ratio * entries + z - start)[~equal].max() < 1e-8
