import ast
import dataclasses
import graphlib
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import sage_ad
from sage_ad.classical.indexed import IndexEncoder, SingleErrorDecoder
from sage_ad.classical.ternary_image import BinaryImage
from sage_ad.quantum.base import Code

PACKAGE = Path(__file__).parents[1] / "sage_ad"
LAYERS = [
    "kernels",
    "certificates",
    "classical",
    "fidelity",
    "circuits",
    "quantum",
    "files",
    "proofs",
    "search",
    "reports",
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


def test_there_are_eleven_folders_and_the_tests_mirror_them():
    for root in (PACKAGE, Path(__file__).parent):
        folders = {path.parent.relative_to(root) for path in root.glob("*/**/*.py")}
        assert sorted(map(str, folders)) == sorted(LAYERS)


def test_imports_form_no_circle():
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    needs = {}
    for module, path in paths.items():
        late = re.findall(r'(?:LazyImport|import_module)\("([\w.]+)"', path.read_text())
        names = [*imports(path), *late]
        needs[module] = paths.keys() & {*names, *(name.rpartition(".")[0] for name in names)}
    assert "sage_ad.quantum.base" in needs["sage_ad.quantum.quantum_code"]
    graphlib.TopologicalSorter(needs).prepare()  # raises an error that names a circle


def test_the_quantum_codes_form_a_tree_and_no_object_changes_its_class():
    kinds = [getattr(sage_ad, name) for name in sage_ad.__all__]
    kinds = [kind for kind in kinds if inspect.isclass(kind) and issubclass(kind, Code)]
    assert len(kinds) > 5
    assert [base for kind in kinds for base in kind.__mro__ if len(base.__bases__) > 1] == []
    assigned = [node for node in nodes(ast.Attribute) if isinstance(node.ctx, ast.Store)]
    assert assigned and "__class__" not in {node.attr for node in assigned}


def is_ours(value):
    return getattr(value, "__module__", "").startswith("sage_ad")


def classes_in(hint):
    if inspect.isclass(hint) and is_ours(hint):
        yield hint
    for part in typing.get_args(hint):
        yield from classes_in(part)


def public_surface():
    """Return the exported names, the classes that they lead to, and the methods of those."""
    waiting, found = [getattr(sage_ad, name) for name in sage_ad.__all__], []
    waiting = [value if callable(value) else type(value) for value in waiting]
    # No annotation names these.
    waiting += [IndexEncoder, SingleErrorDecoder, BinaryImage]
    while waiting:
        if (value := waiting.pop()) in found:
            continue
        found.append(value)
        hints = typing.get_type_hints(value)
        if inspect.isclass(value):
            members = inspect.getmembers(value, inspect.isfunction)
            waiting += [f for name, f in members if is_ours(f) and not name.startswith("_")]
            results = [hint for name, hint in hints.items() if not name.startswith("_")]
        else:
            results = [hints["return"]]
        waiting += [kind for hint in results for kind in classes_in(hint)]
    return found


def test_everything_public_has_an_example():
    surface = public_surface()
    assert {"Violation", "Step", "qasm"} <= {value.__name__ for value in surface}
    # A base class is seen only through its methods, and the classes built on it.
    lacking = [value for value in surface if "sage: " not in (value.__doc__ or "")]
    assert [v for v in lacking if not (inspect.isclass(v) and v.__subclasses__())] == []


def missing_from_docstring(value):
    """Return the arguments that the INPUT block does not describe, and a missing OUTPUT block."""
    text = inspect.cleandoc(value.__doc__)
    called = vars(value).get("__classcall_private__", value)
    names = [name for name in inspect.signature(called).parameters if name not in ("self", "cls")]
    if is_record(value):  # users read its fields, and do not build it
        described = re.findall(r"``(\w+)``", text)
    else:
        items = re.findall(r"^- (.*?) --", text.partition("INPUT:")[2], re.MULTILINE)
        described = re.findall(r"``(\w+)``", " ".join(items))
    missing = [name for name in names if name not in described and not name.startswith("_")]
    return missing + ["OUTPUT"] * (not inspect.isclass(value) and "\nOUTPUT:" not in text)


def is_record(value):
    return inspect.isclass(value) and (issubclass(value, tuple) or dataclasses.is_dataclass(value))


def test_everything_public_describes_its_arguments_and_result():
    def incomplete(n, seed):
        """
        Use ``seed``.

        INPUT:

        - ``n`` -- the length
        """

    assert missing_from_docstring(incomplete) == ["seed", "OUTPUT"]
    made_by_the_package = {"BinaryCode", "BinaryImage", "Circuit", "CodeFileError", "PairedCode"}
    checked = [value for value in public_surface() if value.__name__ not in made_by_the_package]
    missing = {value.__qualname__: missing_from_docstring(value) for value in checked}
    assert {name: own for name, own in missing.items() if own} == {}


def nodes(kind):
    for path in PACKAGE.rglob("*.py"):
        yield from (node for node in ast.walk(ast.parse(path.read_text())) if type(node) is kind)


def is_local(name):
    return name.startswith("_") and not name.endswith("__")


def test_no_module_imports_a_local_name():
    names = [name for path in PACKAGE.rglob("*.py") for name in imports(path)]
    assert [name for name in names if any(map(is_local, name.split(".")))] == []


def declared_interface():
    page = (PACKAGE.parent / "docs" / "architecture.md").read_text()
    return set(re.findall(r"^\| `(_\w+_)\(", page, re.MULTILINE))


def foreign_members(source):
    """Return the underscored members that a module uses on another object, and does not define."""
    used, defined = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.Attribute) and is_local(node.attr):
            is_own = ast.unparse(node.value) in ("self", "cls", "super()")
            (defined if is_own else used).add(node.attr)
    return used - defined


def test_modules_use_one_anothers_objects_through_the_declared_interface():
    assert foreign_members("def f(code): return code._array()") == {"_array"}
    used = set().union(*(foreign_members(path.read_text()) for path in PACKAGE.rglob("*.py")))
    of_libraries = {"_asdict", "_replace", "_exit", "_run_exitfuncs", "_set_extra_kwds"}
    assert used - of_libraries == declared_interface()


def test_few_annotations_say_nothing():
    assert len([node for node in nodes(ast.Name) if node.id == "Any"]) <= 60


def test_every_module_can_be_the_first_import():
    # Sage takes seconds to start. So each layer shows that it starts Sage, in a forked process,
    # and each module that it needs no other to have been loaded.
    names = [f"sage_ad.{path.parent.name}.{path.stem}" for path in MODULES]
    script = f"""
import importlib, os, sys
for layer in {[layer for layer in LAYERS if layer not in ("kernels", "cli")]}:
    if (child := os.fork()) == 0:
        import sage_ad.optional
        sage_ad.optional.require_sage = lambda: os._exit(0)
        importlib.import_module("sage_ad." + layer)
        os._exit(1)
    assert os.waitpid(child, 0)[1] == 0, layer
import sage_ad.search.symmetric_search
for name in {names}:
    layer = name.rpartition(".")[0]  # imports point down, so a cycle would lie within it
    for module in [module for module in sys.modules if module.startswith(layer)]:
        del sys.modules[module]
    importlib.import_module(name)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()


def test_no_pattern_has_a_possessive_group():
    # Debian 12's Python 3.11.2 matches those wrongly.
    possessive = re.compile(r"\)(?:[*+?]|\{+[0-9,]+\}+)\+")
    assert possessive.search("(?:ab)*+")
    assert [path.name for path in MODULES if possessive.search(path.read_text())] == []


def test_nothing_calls_the_method_that_starts_gap_as_a_process():
    root = PACKAGE.parent
    pages = [*root.glob("doc*/*.[mr][ds]*"), *root.glob("worksheets/*.ipynb")]
    calling = [p.name for p in [*MODULES, *pages] if ".minimum_distance(" in p.read_text()]
    assert calling == ["code.py"]  # whose example calls our own method of that name
