"""What a release offered keeps working, and what it stored opens. It wrote these files itself."""

import inspect
import json
import shutil
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest
from sage import all as sage

import sage_ad
from sage_ad.catalog import folders
from sage_ad.cli.__main__ import main

RELEASE = Path(__file__).parent / "data" / "released" / "714e349"
SURFACE = json.loads((RELEASE / "surface.json").read_text())
OBJECTS = json.loads((RELEASE / "objects.json").read_text())


def breaks(function, released):
    """Return why a call that the released parameters allowed might now fail, or None."""
    present = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    by_name = {parameter.name: parameter for parameter in present}
    for place, (name, kind, default) in enumerate(released):
        if name not in by_name:
            return f"{name} is gone"
        parameter = by_name.pop(name)
        if parameter.kind.name != kind:
            return f"{name} is of another kind"
        if kind == "POSITIONAL_OR_KEYWORD" and present.index(parameter) != place:
            return f"{name} has moved"
        if default is not None and repr(parameter.default) != default:
            return f"{name} has another default"
    required = [name for name, new in by_name.items() if new.default is new.empty]
    return f"{required[0]} is new and required" if required else None


@pytest.mark.parametrize(("name", "released"), SURFACE["python"].items(), ids=SURFACE["python"])
def test_every_name_takes_its_arguments(name, released):
    assert name.partition(".")[0] in sage_ad.__all__
    value = reduce(getattr, name.split("."), sage_ad)
    if released is not None:
        assert breaks(value, released) is None


@pytest.mark.parametrize(
    "changed",
    [
        lambda m, t=1: 0,
        lambda t, n: 0,
        lambda n, t=2: 0,
        lambda n, *, t=1: 0,
        lambda n, t=1, *, u: 0,
    ],
)
def test_a_changed_signature_is_noticed(changed):
    released = [["n", "POSITIONAL_OR_KEYWORD", None], ["t", "POSITIONAL_OR_KEYWORD", "1"]]
    assert breaks(lambda n, t=1, u=2: 0, released) is None
    assert breaks(changed, released)


@pytest.mark.parametrize("command", SURFACE["commands"])
def test_every_command_takes_its_options(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = capsys.readouterr().out.replace(",", " ").split()
    assert set(SURFACE["commands"][command]) <= set(offered)


def saved(name):
    return sage.load(str(RELEASE / f"{name}.sobj"))


@pytest.mark.parametrize("name", OBJECTS)
def test_a_saved_object_prints_as_it_did_and_can_be_saved_again(name):
    assert repr(saved(name)) == OBJECTS[name]
    assert repr(sage.loads(sage.dumps(saved(name)))) == OBJECTS[name]


def test_saved_objects_open_before_the_package_is_imported():
    script = f"""
import sys, sage.all
for name in {list(OBJECTS)}:
    for module in [module for module in sys.modules if module.startswith("sage_ad")]:
        del sys.modules[module]
    sage.all.load({str(RELEASE)!r} + "/" + name + ".sobj")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()


def test_saved_objects_still_work():
    for name in ("certificate", "css_certificate", "image_certificate"):
        assert saved(name).check()
    assert saved("quantum").entanglement_fidelity(0.1, "transpose") == pytest.approx(0.9196338861)
    assert saved("css") == sage_ad.css_code(sage.codes.HammingCode(sage.GF(2), 3))
    assert saved("circuit").inverse().qasm().count("\ncx ") == 19
    assert saved("recovery").qiskit().num_qubits == 8
    assert saved("search_result").quantum_code().dimension() == 52
    assert saved("decoder").decode_to_code("0100") == saved("encoder").encode(1)
    assert saved("ternary_channel").single_error_outputs("111") == ["111", "011", "101", "110"]
    assert saved("table").format("csv").startswith("group,")
    assert saved("conditions") and not saved("violation")


def test_the_code_file_verifies(cli):
    report = json.loads(cli("verify", RELEASE / "searched.txt", "--format", "json")[1])
    assert report == {"valid": True, "length": 13, "size": 628, "dimension": 314}


def test_the_checkpoint_resumes(cli, tmp_path):
    shutil.copy(RELEASE / "checkpoint" / "checkpoint.json", tmp_path)
    options = "search", 13, "--seed", 3, "--checkpoint", tmp_path, "--format", "json"
    stored = json.loads(cli(*options, "--steps", 1)[1])
    assert stored["dimension"] == 314
    resumed = json.loads(cli(*options, "--steps", stored["steps"] + 10**5)[1])
    assert resumed["steps"] > stored["steps"]
    assert resumed["dimension"] >= 314


def test_the_catalog_entries_open(monkeypatch):
    monkeypatch.setattr(folders, "PACKAGE_FOLDER", RELEASE / "catalog")
    assert [sage_ad.best_known_code(n).dimension() for n in (9, 12, 16)] == [26, 176, 2150]
    assert sage_ad.catalog_entry(11, ternary=True).upper_bound == 89
