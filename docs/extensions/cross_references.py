"""
Make the links of the pages and the docstrings work on the site too.

The pages are also read as plain Markdown, and the docstrings at a prompt. So both name their
targets in the way that is natural there.
"""

import re

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxRole
from sphinx.util.nodes import make_refnode


class _Citation(SphinxRole):
    """Cite a key of the bibliography, as ``[KEY]_`` does in a docstring."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        node = nodes.citation_reference(self.rawtext, self.text, ids=[])
        self.set_source_info(node)
        return [node], []


def _rewrite_links(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = re.sub(r"\[(\w+\d\w*)\]\(references\.rst\)", r"{cite}`\1`", source[0])
    source[0] = source[0].replace("](../worksheets/", "](worksheets/")
    source[0] = source[0].replace("](../CHANGELOG.md)", "](changelog.md)")


def _resolve_by_name(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, content: nodes.TextElement
) -> nodes.Element | None:
    """Link to a class, function or method that is listed under another module or a base class."""
    if node["refdomain"] != "py" or node["reftype"] == "mod":
        return None
    name = node["reftarget"].rpartition(".")[2]
    kind = {"class": "class", "func": "function", "meth": "method"}.get(node["reftype"])
    for full_name, entry in env.domains.python_domain.objects.items():
        if entry.objtype == kind and full_name.endswith(f".{name}"):
            return make_refnode(app.builder, node["refdoc"], entry.docname, entry.node_id, content)
    return None


def _name_the_source(
    app: Sphinx, what: str, name: str, value: object, options: object, lines: list[str]
) -> None:
    if what == "module":
        lines += ["", f"Source: ``{name.replace('.', '/')}.py``", ""]


def setup(app: Sphinx) -> None:
    app.add_role("cite", _Citation())
    app.connect("source-read", _rewrite_links)
    app.connect("missing-reference", _resolve_by_name)
    app.connect("autodoc-process-docstring", _name_the_source)
