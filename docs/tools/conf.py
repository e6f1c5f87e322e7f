"""Sphinx's settings. The site opens from the disk, and loads nothing from another host."""

import reference
from docutils.nodes import document
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

import lamodel

project = html_title = "lamodel"
release = lamodel.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only, so that "min" keeps the quotes that Python takes

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]  # the usual style garbles "lower, upper : float"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = html_show_sphinx = False


def shown_signature(app: Sphinx, kind: str, name: str, value: object, *_: object) -> tuple[str, str] | None:
    return (reference.signature(value), "") if kind in ("class", "exception", "function", "method") else None


def link_public_types_only(app: Sphinx, tree: document) -> None:
    """Sphinx tries to link each word of a type, so the shape (points, dimension) would find attributes."""
    for link in list(tree.findall(pending_xref)):
        if link.get("refspecific") and link["reftarget"] not in lamodel.__all__:
            link.replace_self(link.children)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", link_public_types_only)
    app.connect("autodoc-process-signature", shown_signature)
