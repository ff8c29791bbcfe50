import io
import json
import re
import subprocess
import sys

import pytest
from qiskit import qasm3

from sage_ad import QuantumCode, export_code, read_quantum_code, reference_codes


@pytest.fixture
def code_file(cli, tmp_path):
    cli("build", 8, "--group", "3,3", "-o", tmp_path / "code.txt")
    return tmp_path / "code.txt"


@pytest.mark.parametrize(
    ("n", "options", "dimension"),
    [
        (10, [], 52),
        (10, ["--construction", "gf3"], 49),
        (10, ["--construction", "constantin-rao"], 47),
        (10, ["--construction", "css"], 32),
        (8, ["--group", "9"], 15),
        (7, ["--group", "8"], 8),
    ],
)
def test_what_is_built_verifies_from_standard_input(cli, monkeypatch, n, options, dimension):
    text = cli("build", n, *options)[1]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    status, output, _ = cli("verify", "-", "--format", "json")
    expected = {"valid": True, "length": n, "size": 2 * dimension, "dimension": dimension}
    assert (status, json.loads(output)) == (0, expected)


def test_an_invalid_code_gives_status_1_and_a_witness(cli, code_file):
    code_file.write_text(code_file.read_text() + "00000001\n")
    status, output, _ = cli("verify", code_file, "--format", "json")
    assert (status, json.loads(output)["witness"]["second"]) == (1, "00000001")
    assert cli("fidelity", code_file, "--gamma", 0.1)[0] == 1
    assert cli("circuit", code_file, "--part", "encoder")[0] == 1
    assert cli("search", 8, "--start", code_file)[0] == 1


def test_half_a_code_gets_the_remedy(cli, tmp_path):
    (half := tmp_path / "half").write_text("# half\n0000\n0011\n")
    status, _, messages = cli("verify", half)
    assert (status, "line 2" in messages, "--add-complements" in messages) == (2, True, True)
    assert cli("verify", half, "--input-format", "words")[0] == 1
    assert cli("verify", half, "--add-complements")[0] == cli("verify", half, "--classical")[0] == 0


@pytest.mark.parametrize(
    ("name", "n", "size"), [("sloane_1zc_128.opt", 7, 18), ("sorrell7.bst", 11, 198)]
)
def test_published_codes_verify(cli, shared_data, name, n, size):
    options = "--classical", "--input-format", "vertices", "--length", n, "--format", "json"
    status, output, _ = cli("verify", shared_data / f"{name}.sol", *options)
    assert (status, json.loads(output)["size"]) == (0, size)


def test_fidelity_circuit_and_export(cli, code_file):
    options = "--gamma", 0, 0.1, 1, "--recovery", "transpose", "--format", "json"
    rows = json.loads(cli("fidelity", code_file, *options)[1])
    assert [row["fidelity"] for row in rows] == pytest.approx([1, 0.9196338861, 1 / 256], abs=1e-9)
    code = read_quantum_code(code_file)
    encoder = code.encoder_circuit()
    parts = {"encoder": encoder, "decoder": encoder.inverse(), "recovery": code.recovery_circuit()}
    for part, qubits in {"encoder": 8, "decoder": 8, "recovery": 13}.items():
        text = cli("circuit", code_file, "--part", part)[1]
        assert (text, qasm3.loads(text).num_qubits) == (parts[part].qasm(), qubits)
    assert cli("export", code_file, "--to", "words")[1] == code_file.read_text()


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "csv", "json"])
def test_tables_come_in_every_format(cli, format):
    assert "572" in cli("table", "--max-length", 14, "--format", format)[1]
    assert "32" in cli("groups", 8, "--format", format)[1]


def test_a_search_reports_its_group_in_its_origin(cli):
    options = "--group", "(1 2 3, 4,5,6,7)", "--steps", 1, "--format", "json"
    report = json.loads(cli("search", 7, *options)[1])
    assert (report["dimension"], report["size"], report["optimal"]) == (8, 16, False)
    assert "--group '(1,2,3,4,5,6,7)'" in report["origin"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("build 1", "at least 2"),
        ("build 5000", "at most 4096"),
        ("build 3000 --construction partition", "at most 2048"),
        ("build 8 --group 3,4", "order N + 1 = 9"),
        ("build 8 --group 3,0", "infinite"),
        ("build 8 --group S3", "cyclic factors"),
        ("build 9 --group 10", "4k + 1"),
        ("build 8 --group 9 --construction css", "--group is for"),
        ("search 12 -o nowhere/code.txt", "no folder nowhere"),
        ("search 40", "at most 26"),
        ("search 9 --exact --steps 5", "not for --exact"),
        ("search 9 --group (1,2,2)", "disjoint"),
        ("search 9 --group exit()", "takes cycles"),
        ("verify missing.txt", "missing.txt: No such file"),
        ("verify .", "Is a directory"),
        ("fidelity missing.txt --gamma 2", "[0, 1]"),
        ("table --max-length 25", "at most 24"),
        ("groups 0", "at least 1"),
        ("prove Lemma", "no claim 'Lemma'"),
    ],
)
def test_a_wrong_call_gives_status_2_and_the_cause(cli, command, cause):
    status, output, messages = cli(*command.split())
    assert (status, output) == (2, "")
    assert cause in messages


@pytest.mark.parametrize(
    ("missing", "command", "extra"),
    [("sage", "table", "passagemath"), ("ortools", "search 8 --exact", "exact")],
)
def test_a_missing_dependency_gives_the_install_command(missing, command, extra):
    script = (
        f"import sys; sys.modules[{missing!r}] = None\n"
        f"from sage_ad.cli.__main__ import main; sys.exit(main({command.split()}))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert done.returncode == 2
    assert re.search(rf'-m pip install (-e )?"\.\[{extra}\]"', done.stderr)
    assert "Traceback" not in done.stderr


def test_a_reference_code_stands_for_a_file(cli, tmp_path, monkeypatch):
    assert cli("verify", "shor", "--decays", 2)[0] == 0
    assert "OPENQASM" in cli("circuit", "fletcher-shor-win:3", "--part", "encoder")[1]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shor").write_text("ZZI\nIZZ")
    assert "((3, 2))" in cli("verify", "shor")[1]


def test_the_limits_are_those_of_the_manual(cli):
    assert "equation on 4096 qubits" in cli("build", 4096, "--construction", "css")[1]
    (row,) = json.loads(cli("table", "--lengths", 30, "--decays", 2, "--format", "json")[1])
    assert (row["best"] >= 2048, row["published"]) == (True, None)
    for past in ([4097], [2049, "--construction", "partition"], [2001, "--decays", 3]):
        assert cli("build", *past)[0] == 2


def test_a_long_code_gets_its_verdict_without_a_search_for_one_more_decay(
    cli, tmp_path, monkeypatch
):
    cli("build", 100, "--decays", 5, "-o", tmp_path / "paired")
    (tmp_path / "listed").write_text(export_code(reference_codes.fletcher_shor_win(400)))
    power = read_quantum_code(tmp_path / "paired").dimension().bit_length() - 1
    monkeypatch.setattr(QuantumCode, "corrected_decays", None)
    for name, options, verdict in [
        ("paired", ("--decays", 5), f"((100, 2^{power})) code that corrects at least 5 decays"),
        ("paired", (), "corrects at least 5 decays"),
        ("listed", (), "((802, 2^400))"),
    ]:
        status, output, _ = cli("verify", tmp_path / name, *options)
        assert (status, verdict in output) == (0, True), output
