"""A size past its limit is refused before anything of that size is made."""

from itertools import count

import pytest

import lamodel as la

HUGE = 10**9


def cut():
    return la.load("vertical_cut")


REQUESTS = {
    "triangles": (lambda _: la.mesh(cut(), elements=HUGE), "at most 1,000,000, not 1,000,000,000"),
    "tetrahedra": (lambda _: la.mesh(la.load("ssnv124_cube"), elements=HUGE), "at most 500,000"),
    "segments": (lambda _: la.mesh(la.load("portal"), elements=HUGE), "at most 100,000"),
    "no float": (lambda _: la.mesh(cut(), elements=10**400), "finite number"),
    "order": (lambda _: la.solve(cut(), order=HUGE), "order can be 1 to 6"),
    "order of a frame": (lambda _: la.solve(la.load("portal"), order=HUGE), "order of a member is at most"),
    "regions": (lambda _: la.compile(cut(), "lower", regions=HUGE), "at most 10,000"),
    "regions of a method": (lambda _: la.ADMM(regions=HUGE), "at most 10,000"),
    "facets": (lambda _: la.HiGHS(facets=HUGE), "at most 4,096"),
    "linearise": (lambda _: la.linearise(la.compile(cut(), "lower"), facets=HUGE), "at most 4,096"),
    "workers": (lambda _: la.Overlap(workers=HUGE), "at most 256"),
    "positions": (lambda _: la.Overlap(positions=HUGE), "at most 100"),
    "iterates": (lambda _: la.ADMM(memory=HUGE), "at most 1,000"),
    "values": (lambda _: la.sweep(lambda n: cut(), n=count()), "at most 100,000"),
    "cases": (lambda _: la.sweep(lambda a, b: cut(), a=range(1000), b=range(1000)), "at most 100,000"),
    "exponents": (lambda _: la.norton_hoff(la.load("ssnv124_cube"), (1.5 for _ in count())), "at most 1,000"),
    "dpi": (lambda folder: la.write(cut(), folder / "cut.png", dpi=HUGE), "at most 1,200"),
}


@pytest.mark.parametrize("size", REQUESTS)
def test_a_size_past_its_limit_is_refused(size, tmp_path):
    request, words = REQUESTS[size]
    with pytest.raises(la.ModelError, match=words):
        request(tmp_path)
