"""Models that are hard to mesh in different ways, and what every mesh must satisfy."""

import numpy as np

import lamodel as la
from lamodel.meshing.faces import faces_of, incident_cells

CLAY = la.Tresca(1)


def footing(width=0.5, scale=1.0, shift=(0.0, 0.0), unbounded=True):
    def at(x, y):
        return shift[0] + scale * x, shift[1] + scale * y

    (x0, y0), (x1, y1) = at(0, -3), at(6, 0)
    model = la.Model("Footing", "plane_strain")
    soil = model.body("soil", la.rectangle((x0, y0), (x1, y1)), CLAY)
    model.symmetry(soil.at(x=x0))
    (model.unbounded if unbounded else model.fix)(soil.at(x=x1) | soil.at(y=y0))
    model.load("q", la.Pressure(soil.at(x=(x0, at(width, 0)[0]), y=y1), 1))
    return model


def cut():
    model = la.Model("Cut", "plane_strain")
    soil = model.body("soil", la.rectangle((0, 0), (1, 1)), CLAY, unit_weight=1)
    model.fix(soil.at(y=0) | soil.at(x=1))
    model.load("weight", la.Gravity())
    return model


def seam():
    slope = la.polygon([(20, 20), (84, 20), (84, 40), (67.5, 40), (43, 27.75), (20, 27.75)])
    model = la.Model("Slope with a seam", "plane_strain")
    for name, low, high in (("base", 0, 26.5), ("seam", 26.5, 27), ("fill", 27, 50)):
        body = model.body(name, slope & la.rectangle((0, low), (100, high)), CLAY, unit_weight=1)
        model.unbounded(body.at(x=20) | body.at(x=84))
    model.fix(model.bodies[0].at(y=20))
    model.water([(20, 25), (45, 25), (70, 35), (84, 36)])
    model.load("weight", la.Gravity())
    return model


def plate():
    model = la.Model("Plate with a hole", "plane_stress")
    sheet = model.body("sheet", la.rectangle((0, 0), (5, 5)) - la.circle((0, 0), 1), la.VonMises(1))
    model.symmetry(sheet.at(x=0) | sheet.at(y=0))
    model.load("pull", la.Pressure(sheet.at(x=5), -1))
    return model


def wall():
    masonry = la.polygon([(0, -0.5), (2, -0.5), (1.2, 3), (0.6, 3)])
    ground = la.polygon([(-6, -4), (10, -4), (10, 4), (1, 3), (1, 0), (-6, 0)])
    model = la.Model("Wall", "plane_strain")
    model.body("wall", masonry, la.Rigid(), unit_weight=24)
    soil = model.body("soil", ground - masonry, CLAY, unit_weight=18)
    model.unbounded(soil.at(y=-4) | soil.at(x=-6) | soil.at(x=10))
    model.load("weight", la.Gravity())
    return model


def tunnel():
    model = la.Model("Lined tunnel", "plane_strain")
    soil = model.body("soil", la.rectangle((-5, -5), (5, 5)) - la.circle((0, 0), 1.1), CLAY)
    lining = model.body("lining", la.circle((0, 0), 1.1) - la.circle((0, 0), 1), la.Tresca(5))
    model.unbounded(soil.at(x=-5) | soil.at(x=5) | soil.at(y=-5) | soil.at(y=5))
    model.load("p", la.Pressure(lining.around((0, 0), 1), 1))
    return model


def slivers():
    """A T-junction, a wedge of half a degree, and a disc that touches a side."""
    model = la.Model("Slivers", "plane_strain")
    base = model.body("base", la.rectangle((0, 0), (10, 2)) - la.circle((5, 1.5), 0.5), CLAY)
    model.body("wedge", la.polygon([(0, 2), (4, 2), (4, 2.035)]), CLAY)
    top = model.body("top", la.polygon([(4, 2), (9, 2), la.arc((9, 3), (7, 3), (8, 3)), (4, 3)]), CLAY)
    model.fix(base.at(y=0))
    model.load("p", la.Pressure(top.at(x=(4.5, 4.501), y=3), 1))
    return model


def narrow():
    return footing(width=0.01)


PLANE = [footing, narrow, cut, seam, plate, wall, tunnel, slivers]


def assert_conforming(mesh):
    """Each face but an outer facet has a cell on both sides, and facets divide the bodies they should."""
    corners = mesh.cells.shape[1]
    assert mesh.volumes.min() > 0
    assert len(np.unique(mesh.cells)) == len(mesh.local)
    faces, counts = np.unique(faces_of(mesh.cells).reshape(-1, corners - 1), axis=0, return_counts=True)
    assert counts.max() <= 2
    held = incident_cells(mesh.cells, faces)
    beside = np.where(held < 0, -1, mesh.body[held // corners])
    expected = mesh.outline.bodies[mesh.source]
    bounding = np.sort(mesh.facets[expected[:, 0] != expected[:, 1]])
    assert sorted(map(tuple, bounding)) == sorted(map(tuple, faces[beside[:, 0] != beside[:, 1]]))
    own = incident_cells(mesh.cells, mesh.facets)
    assert (np.sort(np.where(own < 0, -1, mesh.body[own // corners])) == np.sort(expected)).all()
    inner, apex = faces[counts == 2], mesh.cells.ravel()[held[counts == 2]]
    sides = [
        np.linalg.det(mesh.local[np.c_[inner[:, 1:], apex[:, k]]] - mesh.local[inner[:, :1]]) for k in (0, 1)
    ]
    assert (sides[0] * sides[1] < 0).all()


def square_footing():
    model = la.Model("Square footing", "3d")
    soil = model.body("soil", la.box((0, 0, -1.5), (2.5, 2.5, 0)), CLAY)
    model.symmetry(soil.at(x=0) | soil.at(y=0))
    model.unbounded(soil.at(x=2.5) | soil.at(y=2.5) | soil.at(z=-1.5))
    model.load("q", la.Pressure(soil.at(x=(0, 0.5), y=(0, 0.5), z=0), 1))
    return model


def wet_slope():
    section = la.polygon([(0, 0), (30, 0), (30, 11), (20, 10), (10, 4), (0, 4)])
    model = la.Model("Slope in two layers", "3d")
    solid = la.extrude(section, 12, along="y")
    for name, low, high in (("base", 0, 3), ("fill", 3, 20)):
        body = model.body(name, solid & la.box((0, 0, low), (30, 12, high)), CLAY, unit_weight=1)
        model.symmetry(body.at(y=0))
        model.unbounded(body.at(x=0) | body.at(y=12))
    model.unbounded(model.bodies[0].at(z=0))
    model.water([(0, 2), (12, 2), (25, 7)])
    model.fix(model.bodies[0].at(x=30) | model.bodies[1].at(x=30))
    model.load("weight", la.Gravity())
    return model


def quarter_tube():
    ring = (la.circle((0, 0), 3) - la.circle((0, 0), 1)) & la.rectangle((0, 0), (3, 3))
    model = la.Model("Quarter of a tube", "3d")
    tube = model.body("tube", la.extrude(ring, 0.5), la.VonMises(10))
    model.symmetry(tube.at(x=0) | tube.at(y=0) | tube.at(z=0) | tube.at(z=0.5))
    model.load("p", la.Pressure(tube.around((0, 0), 1), 1))
    return model


def pile():
    shaft = la.extrude(la.circle((0, 0), 0.5) & la.rectangle((0, 0), (1, 1)), 2.5, start=-2)
    model = la.Model("Pile", "3d")
    concrete = model.body("pile", shaft, la.Rigid())
    soil = model.body("soil", la.box((0, 0, -4), (3, 3, 0)) - shaft, CLAY)
    model.symmetry(soil.at(x=0) | soil.at(y=0) | concrete.at(x=0) | concrete.at(y=0))
    model.unbounded(soil.at(x=3) | soil.at(y=3) | soil.at(z=-4))
    model.load("V", la.Pressure(concrete.at(z=0.5), 1))
    return model


def shaft_and_adit():
    """Cylinders along two axes, so that no one section describes it."""
    ground = la.box((0, 0, -4), (4, 4, 0)) - la.extrude(la.circle((0, 0), 1), -1)
    model = la.Model("Shaft and adit", "3d")
    soil = model.body("soil", ground - la.extrude(la.circle((0, -2.5), 0.8), 4, along="y"), CLAY)
    model.symmetry(soil.at(x=0) | soil.at(y=0))
    model.fix(soil.at(z=-4) | soil.at(x=4))
    model.water([(0, -1.3)])
    model.load("q", la.Pressure(soil.at(x=(2, 3), y=(0, 1), z=0), 1))
    model.load("p", la.Pressure(soil.along((1, 2, 0), (2, 3, 0), (1, 3, 0)), 1))
    return model


SOLID = [square_footing, wet_slope, quarter_tube, pile, shaft_and_adit]
