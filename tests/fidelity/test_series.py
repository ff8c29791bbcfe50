"""The fidelity as a function of the damping rate."""

import numpy as np
import pytest
from sage.all import QQ, SR, I, QQbar, sqrt

from sage_ad import QuantumCode, StabilizerCode, best_known_code, reference_codes
from sage_ad.fidelity import series_leading_term as leading
from sage_ad.fidelity import series_transpose as transpose
from sage_ad.fidelity.recovery_polar import completed

LEUNG, FIVE = reference_codes.leung(), reference_codes.five_qubit()
STEANE, SHOR = reference_codes.steane(), reference_codes.shor()
COMPLEX = QuantumCode([{"000": 1, "011": I, "110": sqrt(2)}, {"111": 2, "001": 1 - I}])
CUBIC = QuantumCode([{"000": 1, "111": QQbar(2) ** QQ("1/3")}, {"011": 1, "101": QQbar.zeta(5)}])
GAMMA = SR.var("g")


def loss(series, gamma):
    return -sum(float(series[power]) * gamma ** float(power) for power in series.exponents()[1:])


@pytest.mark.parametrize(
    ("code", "ratios"),
    [
        (LEUNG, {"transpose": (1.76239, 1.75277, 1.75029), "optimal": (1.24833, 1.24999, 1.25)}),
        (FIVE, {"transpose": (1.72938, 1.95983, 2.06618), "optimal": (1.18284, 1.16856, 1.16666)}),
    ],
)
def test_the_reference_values(code, ratios):
    for name, expected in ratios.items():
        found = [code.infidelity(gamma, name) / gamma**2 for gamma in (0.1, 0.01, 0.001)]
        assert found == pytest.approx(expected, abs=1e-5)


def test_the_leading_terms_of_the_four_qubit_code():
    assert LEUNG.leading_infidelity("transpose") == (2, QQ("7/4"), 0)
    assert LEUNG.fidelity_series(2, "transpose")[2].parent() is QQ
    order, coefficient, error = LEUNG.leading_infidelity("optimal")
    assert order == 2 and abs(coefficient - 1.25) < error < 1e-6
    assert LEUNG.fidelity_series(3, "optimal")[2].contains_exact(QQ("-5/4"))


@pytest.mark.parametrize(
    "code",
    [
        LEUNG,
        FIVE,
        STEANE,
        SHOR,
        COMPLEX,
        CUBIC,
        best_known_code(6),
        reference_codes.three_qubit(),
        StabilizerCode(["XYZI", "ZZIZ"]),
    ],
)
def test_what_the_transpose_series_leaves_out_is_of_the_next_order(code):
    series = code.fidelity_series(3, "transpose")
    assert (series[0], series.prec()) == (pytest.approx(1), QQ("7/2"))
    rates = np.array([16e-3, 4e-3, 1e-3])
    rests = [(code.infidelity(g, "transpose") - loss(series, g)) / g**3 for g in rates]
    assert abs(np.polyfit(np.sqrt(rates), rests, 2)[-1]) < 0.03  # what is left at gamma = 0


@pytest.mark.parametrize("code", [LEUNG, STEANE, best_known_code(6)])
def test_the_floating_series_is_the_exact_one_and_a_higher_order_keeps_it(monkeypatch, code):
    exact = code.fidelity_series(3, "transpose")
    monkeypatch.setattr(transpose, "_MOST_EXACT_WORK", 0)
    floating = code.fidelity_series(4, "transpose")
    assert SR(exact[2]).is_exact() and not SR(floating[2]).is_exact()
    for power in (QQ(k) / 2 for k in range(7)):
        assert float(floating[power]) == pytest.approx(float(exact[power]), abs=1e-7)


def test_half_integer_powers_occur():
    assert STEANE.fidelity_series(3, "transpose")[QQ("5/2")] == QQ("105/32")
    assert str(LEUNG.fidelity_series(0, "transpose")) == "1 + O(gamma^(1/2))"


@pytest.mark.parametrize(
    ("code", "recovery"),
    [
        (FIVE, "syndrome"),
        (SHOR, "syndrome"),
        (
            QuantumCode([2 * x + y for x, y in (FIVE.basis_states(), FIVE.basis_states()[::-1])]),
            "syndrome",
        ),
        (LEUNG, "transpose"),
        (QuantumCode([{"01": 1, "00": I}, {"10": sqrt(3)}]).subcode(1), "transpose"),
        (QuantumCode([{"001": 1, "110": 2 * I}, {"111": sqrt(3)}]), "transpose"),
        (COMPLEX, COMPLEX.recovery_operators(0.3)),
        (LEUNG, np.eye(16)),
    ],
)
def test_a_formula_gives_the_numbers_and_the_series(code, recovery):
    formula, series = code.entanglement_fidelity(GAMMA, recovery), code.fidelity_series(4, recovery)
    for gamma in (0.1, 0.7):
        assert complex(formula.subs(g=gamma)) == pytest.approx(
            code.entanglement_fidelity(gamma, recovery)
        )
    assert float(series[0]) - loss(series, 1e-3) == pytest.approx(
        code.entanglement_fidelity(1e-3, recovery), abs=1e-11
    )


@pytest.mark.parametrize(
    "code", [LEUNG, STEANE, SHOR, best_known_code(7), reference_codes.three_qubit()]
)
def test_the_error_of_an_extrapolation_covers_the_exact_term(code):
    order, coefficient, _ = code.leading_infidelity("transpose")
    found = leading.extrapolated(lambda g: [code.infidelity(g, "transpose")] * 2, 0.02)
    assert found.order == order
    assert abs(found.coefficient - float(coefficient)) < found.error < 1e-4


def test_a_bracket_widens_the_error():
    found = leading.extrapolated(lambda g: (g**1.5, 2 * g**1.5 + g**2), 0.01)
    assert found.order == QQ("3/2")
    assert found.coefficient - found.error < 1 < 2 < found.coefficient + found.error


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: FIVE.entanglement_fidelity(GAMMA, "transpose"), "no closed form"),
        (lambda: FIVE.entanglement_fidelity(GAMMA, "optimal"), "needs a number"),
        (lambda: FIVE.fidelity_series(2, "standard"), "sums of a word and its complement"),
        (lambda: LEUNG.fidelity_series(2, "syndrome"), "no Pauli recovery"),
        (lambda: LEUNG.fidelity_series(2, "best"), "must be one of"),
        (lambda: LEUNG.fidelity_series(9, "transpose"), "at most 8"),
        (lambda: QuantumCode([[1, 0.1], [0, 1]]).fidelity_series(), "are rounded"),
        (lambda: best_known_code(18).fidelity_series(3, "transpose"), "limits here are"),
        (lambda: best_known_code(127, decays=2).fidelity_series(3, "syndrome"), "limit"),
        (lambda: reference_codes.shor(4).leading_infidelity(), "the syndrome recovery"),
        (lambda: reference_codes.shor(4).leading_infidelity("syndrome"), "too far apart"),
        (lambda: best_known_code(20).leading_infidelity("optimal"), "at seven rates"),
        (lambda: leading.extrapolated(lambda g: [g**1.25] * 2, 0.1), "order is unclear"),
        (lambda: leading.extrapolated(lambda g: [g**9] * 2, 0.01), "too small"),
    ],
)
def test_what_has_no_series_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_tiny_term_of_lower_order_is_not_passed_over():
    nearly = QuantumCode([{"0000": 1000, "1111": 1001}, {"0011": 1, "1100": 1}])
    assert nearly.leading_infidelity("transpose").order == 1
    for arguments in (("optimal",), ("transpose", True)):
        with pytest.raises(ValueError, match="a term of lower order"):
            nearly.leading_infidelity(*arguments)
    root = QQbar(1 + QQ(10) ** -6) ** QQ("1/3")
    for order in (1, 2):
        with pytest.raises(ValueError, match=r"gamma\^1 is below 1e-07"):
            QuantumCode([{"0000": 1, "1111": root}, {"0011": 1, "1100": 1}]).fidelity_series(order)
    with pytest.raises(ValueError, match="a term of lower order"):
        LEUNG.leading_infidelity(LEUNG.recovery_operators(1e-6, "transpose"))


def test_a_coefficient_that_is_rounding_is_given_as_a_ball():
    operators = completed(LEUNG.recovery_operators(0, "standard"))
    series = LEUNG.fidelity_series(2, operators)
    assert series[1].contains_zero() and 0 < series[1].rad() < 1e-11
    coefficient = pytest.approx(LEUNG.infidelity(1e-8, operators) / 1e-16)
    assert -float(series[2]) == coefficient
    assert LEUNG.leading_infidelity(operators)[:2] == (2, coefficient)


def test_a_leading_term_skips_an_exact_series_that_is_slow():
    order, coefficient, error = reference_codes.ouyang(3).leading_infidelity()
    assert order == 2 and abs(coefficient - 0.46822936) < error < 1e-6
