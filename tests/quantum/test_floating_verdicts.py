"""Floating amplitudes give the verdicts of the exact ones that they stand for."""

from math import comb, sqrt

import numpy as np
import pytest
from sage.all import QQ

from sage_ad import BosonicCode, PermutationInvariantCode, QuantumCode, reference_codes
from sage_ad.quantum.overlaps import Error, dense_suspects


def binomial_states(gap, last, key=lambda count: count, digits=None):
    """Two states whose first ``last - 1`` moments agree."""
    amplitudes = [sqrt(comb(last, j) / 2 ** (last - 1)) for j in range(last + 1)]
    amplitudes = [round(x, digits) for x in amplitudes] if digits else amplitudes
    return [{key(gap * j): amplitudes[j] for j in range(p, last + 1, 2)} for p in (0, 1)]


@pytest.mark.parametrize(("size", "digits"), [(5, None), (23, None), (23, 10), (43, None)])
def test_a_long_invariant_code(size, digits):
    code = PermutationInvariantCode(size**2, binomial_states(size, size, digits=digits))
    assert code.corrected_decays() == code.corrected_decays(True) == size // 2
    assert (code.distance(), code.detected_decays()) == (size, size - 1)


def test_an_invariant_code_whose_distance_comes_from_its_moments():
    assert PermutationInvariantCode(2000, binomial_states(50, 40)).distance() == 40


def test_an_entry_past_the_range_of_a_float():
    code = PermutationInvariantCode(2000, [{0: 1.0}, {1000: 1.0}])
    assert not code._conditions().detects(0, 1000, 0)


@pytest.mark.parametrize(
    ("states", "losses"),
    [
        (binomial_states(40, 25, digits=10), 24),
        pytest.param(binomial_states(31, 31), 30, marks=pytest.mark.long),
        (binomial_states(8, 5, lambda m: 950 + m), 4),
        (binomial_states(20, 9, lambda m: (800 + m, 180 - m)), 8),
        (binomial_states(6, 5, lambda m: (m, 30 - m, 2)), 4),
    ],
)
def test_a_long_binomial_code(states, losses):
    assert BosonicCode(states).corrected_decays() == losses


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "code",
    [
        reference_codes.binomial(9),
        reference_codes.chuang_leung_yamamoto(3),
        reference_codes.seven_photon(),
        reference_codes.wasilewski_banaszek(),
    ],
)
def test_a_bosonic_code_in_another_basis_with_errors_and_stray_amplitudes(code, seed):
    rng, basis = np.random.default_rng(seed), code.basis_states()
    words = sorted({word for state in basis for word in state})
    words += [(words[-1][0] + k, *words[-1][1:]) for k in (1, 2, 9)]
    rows = np.array([[complex(state.get(word, 0)) for word in words] for state in basis])
    unitary = np.linalg.qr(rng.normal(size=(2, 2, 2)) @ [1, 1j])[0]
    rows = unitary @ rows + rng.uniform(-5e-10, 5e-10, rows.shape)
    rounded = BosonicCode([dict(zip(words, row, strict=True)) for row in rows])
    losses = code.corrected_decays()
    assert rounded.corrected_decays() == losses
    assert rounded.knill_laflamme(losses + 1).witness.size() > 1e-3
    rows[0, 0] += 1e-6
    assert not BosonicCode([dict(zip(words, r, strict=True)) for r in rows]).knill_laflamme(losses)


def test_a_floating_witness_is_the_exact_one():
    code = BosonicCode([{0: 1, 4: 1j}, {1: 1, 3: 1}])
    exact, floating = (code.knill_laflamme(1, t).witness for t in (None, 1e-9))
    assert floating[:3] == exact[:3]
    assert floating.value == pytest.approx(complex(exact.value))
    unequal = BosonicCode([{0: 1, 6: 1}, {2: 1}]).knill_laflamme(1, 1e-9).witness
    assert unequal[:3] == ((1, 1), ((0,), (0,)), 1)
    assert (unequal.value, unequal.expected) == pytest.approx((2, 3))


@pytest.mark.parametrize("small", [QQ(10) ** -5, QQ(10) ** -8])
def test_a_product_of_two_small_amplitudes_does_not_hide(small):
    def code(x):  # a decay takes the small word of one state to that of the other
        first = {"0000000": 1, "1111000": 1, "0110110": x}
        return QuantumCode([first, {"0011000": 1, "1100000": 1, "0110111": x}])

    exact, floating = code(small), code(float(small))
    assert floating.detected_decays() == exact.detected_decays() == 0
    assert code(1e-12).detected_decays() == code(0).detected_decays() == 1


def test_dense_states_are_held_to_the_same_rule():
    errors = [Error(0, 0), Error(1, 1)]
    for small, is_suspect in ((1e-6, True), (1e-12, False)):
        states = QuantumCode([{"0100": 1, "0010": small}, {"1000": 1, "0011": small}])._states_()
        assert ((0, 1) in dense_suspects(states, errors, 1e-9)) == is_suspect


@pytest.mark.parametrize("code", [reference_codes.five_qubit(), reference_codes.shor()])
def test_a_listed_code_with_errors_in_every_amplitude_is_not_refuted(code):
    rows = np.array([[complex(x) for x in state] for state in code.basis_states()])
    rounded = QuantumCode(rows + np.random.default_rng(0).uniform(-1e-11, 1e-11, rows.shape))
    for method in ("distance", "corrected_decays", "detected_decays"):
        assert getattr(rounded, method)() == getattr(code, method)()


def test_the_distance_of_one_state():
    assert [QuantumCode([[1, 0, 0, 1 + x]]).distance() for x in (1e-7, 1e-12)] == [1, 2]
