"""Run a notebook in this process, and write it as Markdown with what its cells gave.

The notebooks are plain Python with no magics, so neither the site nor the tests need Jupyter.
"""

import ast
import base64
import html
import io
import json
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from types import ModuleType

from matplotlib import pyplot
from matplotlib.figure import Figure

PATHS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


def as_markdown(path: Path) -> str:
    """The notebook as a page. An error in a cell is raised."""
    module, parts = ModuleType("notebook"), []
    sys.modules[module.__name__] = module  # dataclasses and pickle look a class's module up
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for number, cell in enumerate(json.loads(path.read_text(encoding="utf-8"))["cells"], 1):
            source = "".join(cell["source"])
            if cell["cell_type"] != "code":
                parts.append(source)
                continue
            parts.append(f"```python\n{source}\n```")
            if output := run_cell(source, f"{path.name}, cell {number}", vars(module)):
                parts.append(f'```{{raw}} html\n<div class="output">{output}</div>\n```')
    parts.insert(1, f"[Download this notebook]({path.name}) to run it in Jupyter.")
    return "\n\n".join(parts)


def run_cell(source: str, name: str, namespace: dict[str, object]) -> str:
    """HTML of what a cell prints, of the figures that it opens, and of its last expression."""
    tree, value = ast.parse(source), None
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    with redirect_stdout(io.StringIO()) as printed:
        exec(compile(tree, name, "exec"), namespace)
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), name, "eval"), namespace)
    shown = [printed.getvalue(), value, *map(pyplot.figure, pyplot.get_fignums())]
    output = "".join(as_html(thing) for thing in shown if thing is not None)
    pyplot.close("all")
    return output


def as_html(thing: object) -> str:
    if isinstance(thing, Figure):
        stream = io.BytesIO()
        thing.savefig(stream, format="png", dpi=100)
        return (
            f'<img alt="A plot" src="data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}">'
        )
    if hasattr(thing, "_repr_html_"):
        return thing._repr_html_()
    text = thing if isinstance(thing, str) else repr(thing)
    return text and f"<pre><code>{html.escape(text)}</code></pre>"
