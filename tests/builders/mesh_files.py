"""Small meshes, and the files that meshers make of them."""

import itertools
import struct

import numpy as np

import lamodel as la

GMSH_TYPES = {"line": 1, "triangle": 2, "quad": 3, "tetra": 4, "hexahedron": 5, "wedge": 6, "triangle6": 9}
LEVELS = {"line": 1, "triangle": 2, "triangle6": 2, "quad": 2, "tetra": 3, "hexahedron": 3, "wedge": 3}


def square(n=2, cell="triangle", size=(1.0, 1.0)):
    """Points, and (type, nodes, group) blocks: "west" and "east" halves, and the sides "base" and "top"."""
    x, y = np.meshgrid(np.linspace(0, size[0], n + 1), np.linspace(0, size[1], n + 1))
    points = np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)])
    at = np.arange(x.size).reshape(x.shape)
    quads = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, 1:], at[1:, :-1]], axis=-1)
    blocks = [
        ("line", np.column_stack([at[k, :-1], at[k, 1:]]), name) for k, name in ((0, "base"), (n, "top"))
    ]
    for name, half in (("west", quads[:, : n // 2]), ("east", quads[:, n // 2 :])):
        half = half.reshape(-1, 4)
        blocks.append((cell, half if cell == "quad" else half[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), name))
    return points, blocks


def cube(n=1, cell="hexahedron"):
    """The unit cube as the group "block", with its face "top"."""
    points = np.array(list(itertools.product(np.linspace(0, 1, n + 1), repeat=3)))
    at = np.arange(len(points)).reshape((n + 1,) * 3)
    corners = [(i, j, k) for k in (0, 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
    cells = np.stack([at[i : n + i, j : n + j, k : n + k].ravel() for i, j, k in corners], axis=1)
    top = cells[points[cells[:, 4], 2] == 1, 4:]
    if cell == "wedge":
        cells = cells[:, [0, 1, 2, 4, 5, 6, 0, 2, 3, 4, 6, 7]].reshape(-1, 6)
        return points, [
            ("triangle", top[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), "top"),
            (cell, cells, "block"),
        ]
    return points, [("quad", top, "top"), (cell, cells, "block")]


def gmsh(path, points, blocks, version="4.1", binary=False, declared=(), parametric=False):
    """Each block is an entity of its own. A group of None is in no physical group, as with SaveAll."""
    tags = {(LEVELS[cell], name): 0 for cell, _, name in blocks if name} | dict.fromkeys(declared, 0)
    tags = {key: index + 1 for index, key in enumerate(tags)}

    def row(form, *values):
        return struct.pack("<" + form, *values) if binary else (" ".join(map(str, values)) + "\n").encode()

    def section(name, *parts):
        return f"${name}\n".encode() + b"".join(parts) + b"\n" * binary + f"$End{name}\n".encode()

    names = "".join(f'{level} {tag} "{name}"\n' for (level, name), tag in tags.items())
    data = section("MeshFormat", f"{version} {int(binary)} 8\n".encode(), row("i", 1) * binary)
    data += f"$PhysicalNames\n{len(tags)}\n{names}$EndPhysicalNames\n".encode()
    total, labels, coordinates = (
        sum(len(nodes) for _, nodes, _ in blocks),
        itertools.count(1),
        points.tolist(),
    )
    listed = [
        (LEVELS[c], GMSH_TYPES[c], (2 * nodes + 3).tolist(), tags.get((LEVELS[c], n)))
        for c, nodes, n in blocks
    ]
    if version == "2.2":
        nodes = [row("i3d", 2 * i + 3, *point) for i, point in enumerate(coordinates)]
        elements = []
        for _, code, cells, tag in listed:
            for cell in cells:
                head = (code, 1, 2, next(labels)) if binary else (next(labels), code, 2)
                elements.append(row(f"{len(head) + 2 + len(cell)}i", *head, tag or 0, 1, *cell))
        data += section("Nodes", b"%d\n" % len(points), *nodes) + section(
            "Elements", b"%d\n" % total, *elements
        )
    else:
        listed.sort(key=lambda block: block[0])
        entities = [row("4Q", *np.bincount([block[0] for block in listed], minlength=4).tolist())]
        elements = [row("4Q", len(listed), total, 1, total)]
        for entity, (level, code, cells, tag) in enumerate(listed, 1):
            groups = [tag] * bool(tag)
            entities.append(row(f"i6dQ{len(groups)}iQ", entity, *[0.0] * 6, len(groups), *groups, 0))
            elements.append(row("3iQ", level, entity, code, len(cells)))
            elements += [row(f"{1 + len(cell)}Q", next(labels), *cell) for cell in cells]
        nodes = [
            row("4Q", 1, len(points), 3, 2 * len(points) + 1),
            row("3iQ", 2, 1, int(parametric), len(points)),
        ]
        nodes += [row("Q", 2 * i + 3) for i in range(len(points))]
        nodes += [row(f"{3 + 2 * parametric}d", *point, *[0.5, 0.25] * parametric) for point in coordinates]
        data += section("Entities", *entities) + section("Nodes", *nodes) + section("Elements", *elements)
    path.write_bytes(data)
    return path


def abaqus(path, points, blocks):
    """Cells in element sets, and boundaries as node sets."""
    top = max(LEVELS[cell] for cell, _, _ in blocks)
    types = {"triangle": "CPE3", "quad": "CPE4R", "hexahedron": "C3D8R", "wedge": "C3D6"}
    lines, labels = ["*Heading", "** a comment", "*Node"], itertools.count(1)
    lines += [", ".join(map(str, (i + 1, *point[:top]))) for i, point in enumerate(points.tolist())]
    for cell, nodes, name in blocks:
        if LEVELS[cell] == top:
            lines.append(f'*Element, type={types[cell]}, elset="{name}"')
            lines += [", ".join(map(str, (next(labels), *row))) for row in (nodes + 1).tolist()]
        else:
            lines += [f'*Nset, nset="{name}"', ", ".join(map(str, np.unique(nodes + 1)))]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def med(path, points, blocks):
    import meshio

    kinds = {cell: [(n, -1 - i) for i, (c, n, _) in enumerate(blocks) if c == cell] for cell, _, _ in blocks}
    cells = [(cell, np.vstack([nodes for nodes, _ in parts])) for cell, parts in kinds.items()]
    families = [np.hstack([np.full(len(nodes), tag) for nodes, tag in parts]) for parts in kinds.values()]
    mesh = meshio.Mesh(points, cells, cell_data={"cell_tags": families})
    mesh.cell_tags = {-1 - i: [name] for i, (_, _, name) in enumerate(blocks)}
    meshio.med.write(path, mesh)
    return path


def vtu(path, points, blocks):
    import meshio

    sets = {
        name: [np.arange(len(nodes) * (other == name)) for _, nodes, other in blocks] for _, _, name in blocks
    }
    meshio.vtu.write(path, meshio.Mesh(points, [block[:2] for block in blocks], cell_sets=sets))
    return path


WRITERS = {
    "2.2.msh": lambda *given: gmsh(*given, "2.2"),
    "2.2-binary.msh": lambda *given: gmsh(*given, "2.2", binary=True),
    "4.1.msh": gmsh,
    "4.1-binary.msh": lambda *given: gmsh(*given, binary=True),
    "parametric.msh": lambda *given: gmsh(*given, binary=True, parametric=True),
    "flat.inp": abaqus,
    "salome.med": med,
    "grid.vtu": vtu,
}


def compression(shape, top=None, criterion=None):
    """A block on rollers under a pressure on its top: it carries 2c, or in space the yield stress."""
    model = la.Model("Compression", "3d" if shape.dimension == 3 else "plane_strain")
    block = model.body("block", shape, criterion or la.Tresca(1))
    for axis, low in zip("xyz", shape.bounds[0], strict=False):
        model.roller(block.at(**{axis: low}))
    lid = block.named(top) if top else block.at(**{"xyz"[shape.dimension - 1]: shape.bounds[1][-1]})
    model.load("p", la.Pressure(lid, 1))
    return model


def measure(mesh, place):
    """The length or area of a place."""
    corners = mesh.points[mesh.facets[place.pieces(mesh.outline)[mesh.source]]]
    edges = corners[:, 1:] - corners[:, :1]
    return np.sqrt(np.linalg.det(edges @ edges.transpose(0, 2, 1))).sum() / edges.shape[1]
