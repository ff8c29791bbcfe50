from pathlib import Path

import pytest
import slow

from sage_ad import AmplitudeDampingCode, QuantumCode, best_css_code, reference_codes


@pytest.mark.parametrize(
    ("name", "parameters", "decays", "transpose"),
    [
        ("leung", (4, 2, 2), 1, 0.9823761221),
        ("five_qubit", (5, 2, 3), 1, 0.9827062004),
        ("steane", (7, 2, 3), 1, 0.9791626047),
        ("gottesman", (8, 8, 3), 1, 0.9602471326),
        ("shor", (9, 2, 3), 2, 0.9966401414),
    ],
)
def test_the_codes_agree_with_an_independent_simulation(name, parameters, decays, transpose):
    code = getattr(reference_codes, name)()
    assert (code.length(), code.dimension(), code.distance()) == parameters
    assert code.corrected_decays() == decays
    assert code.entanglement_fidelity(0.1, "transpose") == pytest.approx(transpose, abs=1e-9)


def test_each_code_names_its_source():
    expected = {
        "leung": "quant-ph/9704002",
        "five_qubit": "quant-ph/9602019",
        "steane": "quant-ph/9601029",
        "shor": "Phys. Rev. A 52, R2493",
        "dual_rail": "1001.2356",
        "constant_weight": "1001.2356",
        "distance_two": "quant-ph/9608006",
        "three_qubit": "2410.00155",
        "repetition": "Phys. Rev. A 52, R2493",
        "gottesman": "quant-ph/9604038",
        "fletcher_shor_win": "0710.1052",
        "mao_xu_jiang": "2411.12952",
        "distance_three": "0907.5149",
        "seven_qubit": "2310.05358",
        "ouyang": "1302.3247",
        "binomial": "1602.00008",
        "chuang_leung_yamamoto": "Phys. Rev. A 56,",
        "wasilewski_banaszek": "Wasilewski and Banaszek",
        "seven_photon": "2509.20545",
    }
    assert set(repr(reference_codes).partition(": ")[2].split(", ")) == set(expected)
    bibliography = (Path(__file__).parents[2] / "docs" / "references.rst").read_text()
    for name, work in expected.items():
        assert work in getattr(reference_codes, name)().source() and work in bibliography


def test_six_qubits_hold_a_larger_css_code_than_theorem_1_gives():
    code = reference_codes.fletcher_shor_win(2)
    assert code == AmplitudeDampingCode([a + a + b + b + c + c for a, b, c in slow.all_words(3)])
    assert (code.dimension(), best_css_code(6).dimension()) == (4, 2)
    assert reference_codes.fletcher_shor_win(1) == reference_codes.leung()


def test_the_tuned_code():
    assert reference_codes.mao_xu_jiang().knill_laflamme().exact
    assert reference_codes.mao_xu_jiang(0.1).tolerance() > 0
    with pytest.raises(ValueError, match="at most 1 - 1/sqrt"):
        reference_codes.mao_xu_jiang(0.3)


@pytest.mark.parametrize("n", range(5, 17))
def test_the_distance_is_three_by_the_enumerators_too(n):
    code = reference_codes.distance_three(n)
    a, b = code.weight_enumerator(), code.dual_weight_enumerator()
    assert a[:3] == b[:3] and a[3] < b[3]
    if n <= 10:
        assert QuantumCode(code).distance() == 3
