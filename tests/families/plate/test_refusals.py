"""What a plate does not take is refused by name."""

import pytest

import lamodel as la
from tests.builders import slabs

PATCH, DOWN = la.rectangle((0.2, 0.2), (0.4, 0.4)), (0, 0, -1)
ACROSS = la.line((0.5, 0), (0.5, 1))


def refusal(write, support="pin", **options):
    with pytest.raises(la.ModelError) as raised:
        model, slab = slabs.rectangle(support, **options)
        model.load("p", la.Pressure(slab, 1))
        made = write(model, slab)
        if isinstance(made, la.Action):
            model.permanent(made)
        la.mesh(model, 8, fans=False)
    return str(raised.value)


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda m, s: la.Force(s, (0, -1)), "in the plane of the plate"),
        (lambda m, s: la.Force(s, (1, 0, -1), at=(0.5, 0.5)), "in the plane of the plate"),
        (lambda m, s: la.Traction(s, (0, 1, 0)), "in the plane of the plate"),
        (lambda m, s: la.Seismic(0.1), "in the plane of the plate"),
        (lambda m, s: la.Moment(s, 1), "takes no Moment"),
        (lambda m, s: la.Hydrostatic(s, 1, 10), "Hydrostatic"),
        (lambda m, s: la.Pressure(s.at(x=0), 1, taper=0.1), "no taper"),
        (lambda m, s: la.Force(s, DOWN, at=(2, 2)), "not on 'slab'"),
        (lambda m, s: la.Force(s, DOWN, at=(0.5, 0.5, 0)), "its x and y"),
        (lambda m, s: la.Force(s.within(PATCH), DOWN, at=(0.3, 0.3)), "spread evenly"),
        (lambda m, s: la.Pressure(s.at(x=0.5, y=0.5), 1), "no length or area"),
        (lambda m, s: la.Pressure(s.at(x=(0, 0.5)), 1), "would be a line load"),
        (lambda m, s: la.Pressure(s.within(PATCH) | s.within(ACROSS), 1), "different units"),
        (lambda m, s: la.Pressure(s.at(x=0), 1), "can do no work"),
        (lambda m, s: la.Pressure(s.within(la.circle((3, 3), 1)), 1), "selects nothing"),
        (lambda m, s: m.pin(s.at(x=0.5)), "slab.within(la.line"),
        (lambda m, s: m.pin(s.at(x=3, y=3)), "selects nothing"),
        (lambda m, s: m.fix(s.at(x=0.5, y=0.5)), "at a point"),
        (lambda m, s: m.fix(s.at(x=0)), "share part of an edge"),
        (lambda m, s: m.fix(s.within(la.rectangle((-1, -1), (2, 2)))), "is held"),
        (lambda m, s: m.symmetry(s.within(ACROSS)), "outer edge"),
        (lambda m, s: m.hinge(s.at(x=0)), "on both sides"),
        (lambda m, s: (m.hinge(s.within(ACROSS)), m.fix(s.within(ACROSS))), "undoes"),
        (lambda m, s: m.roller(s.at(x=0)), "no model.roller"),
        (lambda m, s: m.unbounded(s.at(x=0)), "model.unbounded is for solids"),
        (lambda m, s: m.rigid("cap", s.at(x=0)), "model.rigid is for solids"),
        (lambda m, s: m.interface(s, s, la.Smooth()), "model.interface is for solids"),
        (lambda m, s: m.water([(0, 1), (1, 1)], 10), "model.water is for solids"),
        (lambda m, s: m.crack((0, 0), (1, 1)), "model.crack is for solids"),
        (lambda m, s: m.body("b", PATCH, la.Rigid()), "takes a la.PlateSection"),
        (lambda m, s: m.body("b", ACROSS, la.PlateSection(1)), "needs a plane shape"),
        (lambda m, s: m.body("b", PATCH, la.PlateSection(1), thickness=0.2), "each unit of its area"),
        (lambda m, s: m.body("b", PATCH, la.PlateSection(1), permeability=1), "permeability"),
        (lambda m, s: m.body("b", la.rectangle((1.00001, 0), (2, 1)), la.PlateSection(1)), "hairline"),
        (lambda m, s: m.body("b", la.rectangle((2, 0), (3, 1)), la.PlateSection(1)), "holds the plate 'b'"),
        (lambda m, s: s.within((0, 0)), "takes a plane shape"),
        (lambda m, s: la.Model("Soil").body("b", PATCH, la.Tresca(1)).within(PATCH), "patch of a plate"),
        (lambda m, s: la.solve_elastic(m), "shell"),
        (lambda m, s: la.norton_hoff(m), "for solids"),
        (lambda m, s: la.slip_surface(m), "plane strain only"),
        (lambda m, s: la.PlateSection(0), "above 0"),
        (lambda m, s: la.PlateSection(1, hogging=-1), "is a size"),
        (lambda m, s: la.PlateSection((1, 2, 3)), "a pair"),
        (lambda m, s: la.PlateSection((1, 2), "mises"), "one moment"),
        (lambda m, s: la.PlateSection(1, "nielsen"), "johansen"),
    ],
)
def test_what_a_plate_does_not_take(write, words):
    assert words in refusal(write)


def test_a_plate_that_nothing_holds():
    assert "Nothing holds the plate 'slab' up" in refusal(lambda m, s: None, None)
    assert "Nothing holds the plate 'slab' up" in refusal(lambda m, s: m.symmetry(s.at(x=0)), None)
    assert "from tipping" in refusal(lambda m, s: m.pin(s.at(x=0)), None)
    assert "from tipping" in refusal(lambda m, s: m.pin(s.at(x=0, y=0) | s.at(x=1, y=1)), None)
    assert "from tipping" in refusal(lambda m, s: (m.pin(s.at(x=0)), m.symmetry(s.at(y=0))), None)


def test_what_a_mirror_cannot_mirror():
    with pytest.raises(la.ModelError, match="oblique"):
        la.mesh(slabs.eighth("fix", la.PlateSection(1, hogging=(1, 2))), 8)
    with pytest.raises(la.ModelError, match="is curved"):
        la.mesh(slabs.disc("mises", "symmetry"), None)


def test_a_mesh_that_lacks_a_patch_or_a_point_is_refused():
    for action in (lambda s: la.Pressure(s.within(PATCH), 1), lambda s: la.Force(s, DOWN, at=(0.31, 0.27))):
        model, slab = slabs.rectangle()
        mesh = la.mesh(model, 16)
        model.load("p", action(slab))
        with pytest.raises(la.ModelError, match="does not fit"):
            la.solve(model, mesh=mesh)
