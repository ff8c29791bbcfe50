import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "sage_ad"
LAYERS = [
    "kernels",
    "classical",
    "ternary",
    "fidelity",
    "circuits",
    "quantum",
    "files",
    "proofs",
    "search",
    "catalog",
    "cli",
]
MODULES = sorted(PACKAGE.glob("*/*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_down_the_layers():
    for path in MODULES:
        above = LAYERS[LAYERS.index(path.parent.name) + 1 :]
        banned = [f"sage_ad.{layer}." for layer in above] + ["sage."] * (
            path.parent.name == "kernels"
        )
        assert [name for name in imports(path) if f"{name}.".startswith(tuple(banned))] == [], path


def test_there_is_one_lazy_link_up():
    links = [
        link for path in MODULES for link in re.findall(r"LazyImport\((.*)\)", path.read_text())
    ]
    assert links == ['"sage_ad.ternary.code", "ternary_image_of"']


@pytest.mark.parametrize("layer", LAYERS)
def test_everything_public_has_an_example(layer):
    for path in PACKAGE.glob(f"{layer}/*.py"):
        top = ast.parse(path.read_text()).body
        methods = [item for node in top if isinstance(node, ast.ClassDef) for item in node.body]
        for node in top + methods:
            if isinstance(node, ast.ClassDef | ast.FunctionDef) and not node.name.startswith("_"):
                assert "sage: " in (ast.get_docstring(node) or ""), f"{path}: {node.name}"
