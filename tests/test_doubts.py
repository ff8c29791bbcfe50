"""Rows that also make sense as something else are refused, or read with a note that says so."""

import io
import json
import re
import warnings
from pathlib import Path
from random import Random

import numpy as np
import pytest
import stim

from sage_ad import (
    CodeFileError,
    QuantumCode,
    StabilizerCode,
    best_known_code,
    export_code,
    read_code,
    read_quantum_code,
    reference_codes,
)

FAULTS = Path(__file__).parent / "data" / "faults"
LEUNG = reference_codes.leung()
SUPPORTS = QuantumCode([{"0000": 1, "0101": 1}, {"1111": 1, "1010": 1}])
WORDS = "0000\n0011\n1100\n1111\n"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read(content, **options):
    return read_quantum_code(io.StringIO(content), **options)


@pytest.fixture
def verify(cli, tmp_path):
    def run(content, *options):
        (tmp_path / "code").write_text(content)
        return cli("verify", tmp_path / "code", *options)

    return run


@pytest.mark.parametrize(
    ("name", "status", "option", "settled"),
    [
        ("symplectic-rows.txt", 2, "stabilizers", (False, 6, 16)),
        ("bare-matrix.txt", 1, "stabilizers", (False, 5, 2)),
        ("nested-supports.txt", 2, "states", (False, 4, 2)),
        ("unit-vectors.txt", 1, "states", (True, 4, 2)),
    ],
)
def test_a_sample_is_told_the_option_that_settles_it(cli, name, status, option, settled):
    found, _, messages = cli("verify", FAULTS / name)
    assert (found, f"--input-format {option}" in messages) == (status, True)
    assert "--add-complements" not in messages
    output = cli("verify", FAULTS / name, "--input-format", option, "--format", "json")[1]
    assert tuple(json.loads(output)[key] for key in ("valid", "length", "dimension")) == settled


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((FAULTS / "graph-words.json").read_text(), "graph code.*translates"),
        ("graph: ring\n" + WORDS, "graph code"),
        ('{"zero": ["0000", "0011"], "one": ["1100", "1111"]}', "may be a state.*format states"),
        ("# |0_L>\n0000\n0011\n# |1_L>\n1100\n1111", "may be a state.*format states"),
        ("1111 0000\n0000 1100\n0000 0011", "repeated.*two halves.*format stabilizers"),
        (json.dumps({"description": "on a graph state", "words": WORDS.split()}), "graph code"),
        ("tableau = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]]", "--input-format stabilizers"),
        ("[[1, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]]", "--input-format stabilizers"),
        ((FAULTS / "all-minus.txt").read_text(), "line 1.*may be a sign"),
        ("Stabilizers:\n- ZZ__\n- XXXX", "line 2.*may be a sign"),
        ("{0000, 0101}\n{1111, 1010}", "line 2.*may be a state"),
        ("[[(0, 0, 0, 0), (0, 1, 0, 1)], [(1, 1, 1, 1), (1, 0, 1, 0)]]", "may be a state"),
    ],
)
def test_an_unlikely_reading_is_refused(content, message):
    with pytest.raises(CodeFileError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("# on the ring graph\n" + WORDS, "graph code"),
        ("supports = [0000, 0011, 1100, 1111]", "may be states"),
        ("Coset leaders\n0000\n0011", "only some of the words"),
        ("0000 0101\n1111 1010", "each of the 2 lists may be a state"),
        ("0000\n0011\n\n1100\n1111", "each of the 2 lists may be a state"),
        ("# word 0\n0000\n0011\n# word 1\n1100\n1111", "each of the 2 lists may be a state"),
        ("0000, 0011; 1100, 1111", "each of the 2 lists may be a state"),
        ("10010 01100\n01001 00110\n10100 00011", "two halves of a row of an (X|Z) matrix"),
        ("1001001100\n0100100110\n1010000011\n0101010001\n0000110010\n0000011111", "commute as"),
        ("A CWS code\n" + WORDS, "graph code"),
        ("XXXX  # +1\nZZII  # -1\nIIZZ  # +1", "without their signs"),
        ("C_0 = {0000, 0101}\nC_1 = {1111, 1010}", "each of the 2 lists may be a state"),
        ("11110000\n00001111", "commute as an (X|Z) matrix on 4 qubits"),
        ("1 0 1 0 0 0\n0 1 0 1 0 1\n0 0 0 0 0 1", "commute as pairs of bits"),
        ("1 1 1 1 0 0 0 0 0\n0 0 0 0 1 1 0 0 1", "with signs"),
        ("0001111\n0110011\n1010101", "orthogonal, as checks are"),
        ("1 1 0\n0 1 1", "check or generator matrix"),
        ("0 1 0 1\n1 0 1 1\n0 1 0 0\n1 1 0 0", "adjacency matrix"),
        ("1 1 1 0 0 0\n0 0 0 1 1 0\n0 0 0 0 1 1\n0 0 0 0 0 0", "commute as an (X|Z) matrix"),
        ("# all signs are negative\nXXXX\nZZZZ", "without their signs"),
        ('{"type": "subsystem", "checks": ["XXXX", "ZZZZ"]}', "subsystem code"),
    ],
)
def test_another_reading_is_named_and_no_option_makes_the_first_valid(verify, content, doubt):
    status, _, messages = verify(content)
    assert status != 2 and doubt in messages
    assert "--add-complements" not in messages


@pytest.mark.parametrize("gap", ["", " ", ","])
def test_no_matrix_of_generators_is_advised_to_add_complements(verify, gap):
    rng = Random(0)
    for _ in range(30):
        n = rng.randint(3, 9)
        kinds = rng.choices(["H", "S", "CX"], k=9 * n)
        gates = [" ".join([gate, *map(str, rng.sample(range(n), len(gate)))]) for gate in kinds]
        tableau = stim.Circuit("\n".join([f"I {n - 1}", *gates])).to_tableau()
        rows = [np.hstack(tableau.z_output(q).to_numpy()) for q in range(rng.randint(2, n))]
        messages = verify("\n".join(gap.join(str(int(bit)) for bit in row) for row in rows))[2]
        assert "--input-format stabilizers" in messages and "--add-complements" not in messages


@pytest.mark.parametrize("n", range(4, 11))
def test_plain_lists_and_our_exports_raise_no_doubt(n):
    code = best_known_code(n)
    words = code.classical_code().words()
    texts = [export_code(code, to) for to in ("sage", "gap", "magma", "latex")]
    texts += ["\n".join(words), " ".join(words), repr(words), "\n".join(map(" ".join, words))]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert all(read(text) == code for text in texts)


def test_a_name_or_the_call_settles_that_rows_are_words(verify):
    assert read("words = [[0, 0, 1, 1], [1, 1, 0, 0]]").dimension() == 1
    assert len(read_code(io.StringIO("[[0, 0, 1, 1], [1, 1, 0, 0]]"))) == 2
    for title in ("An independent set in the conflict graph:", "Tableau 1 : mots du code"):
        assert read(f"{title}\n{WORDS}") == LEUNG
    assert len(read_code(FAULTS / "nested-supports.txt")) == 4
    assert read('[["0000", "1111"], ["0011", "1100"]]') == LEUNG
    assert "--add-complements" in verify("words = [[1, 1, 1, 1], [1, 1, 0, 0]]")[2]


VECTORS = np.array([LEUNG.basis_state(i) for i in range(2)], dtype=float)


@pytest.mark.parametrize(
    ("code", "content"),
    [
        (LEUNG, (FAULTS / "printed-vectors.txt").read_text()),
        (LEUNG, repr(VECTORS * np.array([[1j], [-1]]))),
        (LEUNG, "states = " + repr((VECTORS * (0.6 + 0.8j)).tolist())),
        (LEUNG, "1000000000000001\n0001000000001000"),
        (StabilizerCode(["-XX", "ZZ"]), "1, 0, 0, -1"),
        (SUPPORTS, "0000 0101\n1111 1010"),
        (SUPPORTS, "# psi_0\n0000\n0101\n# psi_1\n1111\n1010"),
        (SUPPORTS, '{"states": [["0000", "0101"], ["1111", "1010"]]}'),
        (SUPPORTS, "[[(0, 0, 0, 0), (0, 1, 0, 1)], [(1, 1, 1, 1), (1, 0, 1, 0)]]"),
        (SUPPORTS, "[[[0, 0, 0, 0], [0, 1, 0, 1]], [[1, 1, 1, 1], [1, 0, 1, 0]]]"),
    ],
)
def test_vectors_and_supports_are_read_on_request(code, content):
    assert read(content, input_format="states") == code


@pytest.mark.parametrize("content", ["0 0 1\n1 1 0", "[00, 00], [01, 10]", "XXXX", "0.5 0.5\n0.5"])
def test_what_are_no_states_are_refused_as_states(content):
    with pytest.raises(CodeFileError):
        read(content, input_format="states")


@pytest.mark.parametrize("places", [2, 3, 5, 8])
def test_the_tolerance_that_is_named_fits_the_decimals(verify, places):
    root = round(2**-0.5, places)
    content = (FAULTS / "rounded-phase.txt").read_text().replace("0.71", str(root))
    status, _, messages = verify(content)
    tolerance = messages.partition("--tolerance ")[2].partition(")")[0]
    assert (status, float(tolerance)) == (1, pytest.approx(2 * 10.0**-places))
    assert verify(content, "--tolerance", tolerance)[0] == 0
    assert verify(content.replace("0.5-0.5j", "0.6-0.5j"), "--tolerance", tolerance)[0] == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((FAULTS / "printed-vectors.txt").read_text(), "state vectors; if so, give --input-format"),
        ((FAULTS / "graph-generators.txt").read_text(), "line 8.*graph state.*translates"),
        ('{"checks": ["XZZ", "ZXZ", "ZZX"], "words": ["000", "111"]}', "graph state"),
        ((FAULTS / "stim-object.txt").read_text(), "tableau or a circuit.*stabilizer generators"),
        (repr(stim.Tableau(3)), "tableau or a circuit"),
        ("H 0\nCX 0 1 0 2 0 3", "tableau or a circuit"),
        ('OPENQASM 2.0;\ninclude "qelib1.inc";', "tableau or a circuit"),
        ("0000\n00?1", "line 2, column 3: stray symbol"),
        ("Dear reader,\nthere is no code here.", "line 2"),
    ],
)
def test_an_unreadable_file_gets_one_message_with_place_cause_and_forms(verify, content, cause):
    status, output, messages = verify(content)
    assert (status, output, messages.count("\n")) == (2, "", 1)
    assert re.search(r"line \d+, column \d+: .*What can be read: words", messages)
    assert re.search(cause, messages), messages
