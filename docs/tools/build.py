"""Build the manual as a site, by default in site/. Any warning fails the build.

python docs/tools/build.py [FOLDER]

The pages under docs/ are plain Markdown that links to files. Sphinx gets a copy of them, in which the README
is the home page, and the reference, each notebook and each shipped model have pages.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import notebooks
import reference
from sphinx.cmd.build import main as sphinx_build

TOOLS = Path(__file__).resolve().parent
DOCS, ROOT = TOOLS.parents[:2]
NAVIGATION = {
    "Start": "tutorial gallery",
    "Notebooks": "notebooks/model notebooks/formulations notebooks/decomposition",
    "How to build a model": "language ground water members criteria meshing files frames shells slabs",
    "How to run a study": "command safety_factor design_check difficult envelope sweep slip_surface elastic",
    "How to work on the optimisation": "solvers compare decomposition schur norton_hoff",
    "Theory and evidence": "theory figures published published_slopes",
    "Reference": "reference glossary bibliography",
    "Developing": "contributing architecture families",
}


def pages() -> dict[str, str]:
    """The text of each of the site's pages, by its path."""
    texts = {path.name: relinked(path.read_text(encoding="utf-8")) for path in DOCS.glob("*.md")}
    readme = re.sub(r'(\]\(|src=")docs/', r"\1", (ROOT / "README.md").read_text(encoding="utf-8"))
    texts["index.md"] = relinked(readme) + "".join(
        toctree(names.split(), caption) for caption, names in NAVIGATION.items()
    )
    texts["reference.md"] += reference.summary() + toctree(list(reference.pages()))
    texts |= {f"models/{path.stem}.md": model_page(path) for path in (ROOT / "models").glob("*.py")}
    texts |= {f"notebooks/{path.stem}.md": notebooks.as_markdown(path) for path in notebooks.PATHS}
    return texts | reference.pages()


def relinked(text: str) -> str:
    """Point links at the pages that stand for models, notebooks and the README."""
    text = re.sub(r"\]\(\.\./(models/\w+)\.py\)", r"](\1.md)", text)
    text = re.sub(r"\]\((notebooks/\w+)\.ipynb\)", r"](\1.md)", text)
    return text.replace("](../README.md", "](index.md")


def toctree(names: list[str], caption: str = "") -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["\n\n```{toctree}", *options, "", *names, "```\n"])


def model_page(path: Path) -> str:
    return (
        f"---\norphan: true\n---\n\n# {path.stem}\n\n"
        f"`lamodel new {path.stem}` copies this model of the [gallery](../gallery.md).\n\n"
        f"![Its answer](../gallery/{path.stem}.png)\n\n```python\n{path.read_text(encoding='utf-8')}```\n"
    )


def main(folder: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "docs")
        shutil.copytree(DOCS, source, ignore=shutil.ignore_patterns("tools", ".*"))
        for name, text in pages().items():
            (source / name).parent.mkdir(exist_ok=True)
            (source / name).write_text(text, encoding="utf-8")
        options = [
            "--quiet",
            "--fail-on-warning",
            "--conf-dir",
            TOOLS,
            "--doctree-dir",
            Path(scratch, "cache"),
        ]
        return sphinx_build(list(map(str, [*options, source, folder])))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "site"))
