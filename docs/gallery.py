"""Write gallery.md, and draw the pictures of the models named, or else of those that have none.

python docs/gallery.py [--all | NAME ...]
"""

import ast
import io
import sys
from pathlib import Path
from typing import Any

from PIL import Image

import lamodel as la
from lamodel.model.loading import ModelFile, examples
from lamodel.output.plots import save

DOCS = Path(__file__).parent
SECONDS = 60
ENVELOPES = {"footing_vhm": ("H", "V"), "slope_domain": ("weight", "p"), "wall_domain": ("soil", "wall")}
APPROACHES = {"cutting": ("DA3",)}
SETTINGS = {"footing_vhm": ("turns=false",)}
SECTIONS = {
    "plane_strain": "Plane strain",
    "plane_stress": "Plane stress",
    "axisymmetric": "Axisymmetric solids",
    "3d": "Solids in 3D",
    "frame": "Frames",
    "shell": "Shells of revolution",
    "plate": "Slabs",
}
OPENING = """# Gallery

Each model ships with lamodel. `lamodel new NAME` copies it, and its docstring gives any exact or published
value. The pictures are from short runs, so their brackets may differ from the command's.
"""


def study(name: str, model: la.Model) -> str:
    """The command that a model is meant for."""
    if name in ENVELOPES:
        return "envelope"
    if name in APPROACHES:
        return "design-check"
    if model.variables:
        return "design"
    return "elastic" if name.startswith("elastic_") else "solve" if model.loads else "safety"


def within(name: str) -> dict[str, tuple[float, None]]:
    """The loads of an envelope that cannot be negative."""
    return dict.fromkeys(ENVELOPES[name], (0, None)) if name.endswith("_domain") else {}


def answer(name: str, file: ModelFile) -> Any:
    model = file()
    loads = ENVELOPES.get(name, ())
    gap, most = (0.1, 600) if model.setting == "3d" else (0.005, 4000 if model.members else 1200)
    gap, most = (0.02, 8000) if name == "flat_slab" else (gap, most)
    return {
        "solve": lambda: la.solve(model, gap, time_limit=SECONDS, sense=file.sense, max_elements=most),
        "safety": lambda: la.safety_factor(model, time_limit=SECONDS),
        "design-check": lambda: la.check_design(model, APPROACHES[name], tight=True).governing["DA3"],
        "design": lambda: la.design(model, gap=0.05 if model.members else 0.01, time_limit=SECONDS),
        "elastic": lambda: la.compare_elastic(model),
        "envelope": lambda: la.envelope(model, *loads, gap=0.05, within=within(name), time_limit=SECONDS),
    }[study(name, model)]()


def draw(thing: Any, path: Path) -> None:
    """A small PNG with a palette."""
    stream = io.BytesIO()
    save(thing, stream, dpi=200)
    picture = Image.open(stream).convert("RGB")
    picture.thumbnail((760, 520), Image.Resampling.LANCZOS)
    path.parent.mkdir(exist_ok=True)
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main(names: list[str]) -> None:
    rows: dict[str, list[str]] = {setting: [] for setting in SECTIONS}
    for name in examples():
        file, picture = (
            ModelFile.read(name).with_assignments(*SETTINGS.get(name, ())),
            DOCS / "gallery" / f"{name}.png",
        )
        if name in names or "--all" in names or not (names or picture.exists()):
            print(name, flush=True)
            draw(answer(name, file), picture)
        model, line = file(), (ast.get_docstring(ast.parse(file.source)) or "").partition("\n")[0]
        options = [f"--set {setting}" for setting in SETTINGS.get(name, ())]
        options += APPROACHES.get(name, ())
        options += [f"--within {load}=0:" for load in within(name)]
        command = " ".join(["lamodel", study(name, model), name, *ENVELOPES.get(name, ()), *options])
        words = f"[{name}](../models/{name}.py)<br>{line.replace('|', '&#124;')}<br>`{command}`"
        rows[model.setting.name].append(
            f'| <img src="gallery/{name}.png" width="460" alt="{name}"> | {words} |'
        )
    parts = [
        "\n".join([f"\n## {SECTIONS[setting]}\n", "| | |", "|---|---|", *lines, ""])
        for setting, lines in rows.items()
        if lines
    ]
    (DOCS / "gallery.md").write_text(OPENING + "".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
