r"""
The fidelity of a self-complementary code under the standard recovery.

That recovery measures which qubit `i` decayed, and maps the word `y` that is left to the basis
state that holds `y + e_i`. Under damping at one rate `\gamma`, with `s = \sqrt{1 - \gamma}` and
sums over the `2K` codewords `u`,

.. MATH::

    K^2 F = \frac{1}{4} \left( \sum_u s^{|u|} \right)^2
    + \frac{\gamma}{2} \sum_i \left( \sum_{u_i = 1} s^{|u| - 1} \right)^2
    + \frac{A_0 \gamma^n}{4} + \frac{A_1 \gamma^{n - 1}}{2},

where `A_w` counts the codewords of weight `w`. Under any other noise, `F` is a sum of quadratic
forms in the indicator vector of the code.
"""

from collections.abc import Sequence
from math import log2

import numpy as np
from sage.all import QQ, RealField
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.real_mpfr import RealNumber

from sage_ad.fidelity.decay_counts import DecayCounts
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.kernels.packed_words import PackedWords

LONGEST_STANDARD = 22  # unless all qubits are damped alike
_FLIPS = ((0, 0), (0, 1), (1, 0), (1, 1))


def standard_polynomial(counts: DecayCounts, length: int, dimension: int) -> Polynomial:
    r"""Return the fidelity under damping as a polynomial in `s = \sqrt{1 - \gamma}`."""
    words, squares = (polynomial.change_ring(QQ) for polynomial in counts)
    gamma = 1 - words.parent().gen() ** 2
    total = words**2 / 4 + gamma * squares / 2
    # A word that loses all its ones is still recovered if its complement has weight 0 or 1.
    total += words[0] * gamma**length / 4 + words[1] * gamma ** (length - 1) / 2
    return total / dimension**2


def damped_fidelity(polynomial: Polynomial, gamma: float) -> RealNumber:
    # The terms cancel down to gamma^2 or less, so work with many more digits than that takes.
    field = RealField(128 + polynomial.degree() * (1 + int(-log2(gamma or 1))))
    return field(polynomial((1 - field(gamma)).sqrt()))


def noisy_infidelity(words: PackedWords, channels: Sequence[Channel]) -> float:
    """
    Return the infidelity under any noise, in about `n^2 2^n` operations.

    The trace of a correction after an error is a sum over words, of the amplitude to get there from
    the word itself or from its complement. So the fidelity is a sum of quadratic forms in Kronecker
    products. Their terms of order 0 and 1 in the noise nearly cancel the 1, and are summed apart.
    """
    chois = [channel.choi() for channel in channels]
    indicator = np.zeros(2**words.length)
    indicator[words.array] = 1
    higher = 0j
    for flips in _FLIPS:
        factors = [_factor(choi, flips) for choi in chois]
        is_main = flips == (0, 0)
        higher += _quadratic_form(indicator, factors, least_order=2 if is_main else 0) / 4
        for qubit, choi in enumerate(chois):
            if decay_factor := _decay_factor(choi, flips):
                hit = indicator.reshape(2**qubit, 2, -1)[:, 1].ravel()
                others = factors[:qubit] + factors[qubit + 1 :]
                higher += (
                    decay_factor * _quadratic_form(hit, others, least_order=1 if is_main else 0) / 2
                )
    # By itself a qubit loses the state through a phase flip, or a rise from 0 to 1.
    first = sum(
        abs(kraus[0, 0] - kraus[1, 1]) ** 2 / 4 + abs(kraus[1, 0]) ** 2 / 2
        for channel in channels
        for kraus in channel.kraus
    )
    return float(first - np.real(higher) / (len(words) // 2) ** 2)


def _factor(choi: np.ndarray, flips: tuple[int, int]) -> np.ndarray:
    """Return a qubit's factor, by output on each side. Its input there is the same, or flipped."""
    return np.array([[choi[y, y ^ flips[0], z, z ^ flips[1]] for z in (0, 1)] for y in (0, 1)])


def _decay_factor(choi: np.ndarray, flips: tuple[int, int]) -> complex:
    """Return the factor of the qubit that is found as 0 where the word has 1."""
    return choi[0, 1 ^ flips[0], 0, 1 ^ flips[1]]


def _quadratic_form(vector: np.ndarray, factors: list[np.ndarray], least_order: int) -> complex:
    """Return the quadratic form, less its low orders in the factors' differences from all ones."""
    if not least_order and not all(factor.any() for factor in factors):
        return 0
    orders = [vector, *[np.zeros_like(vector)] * least_order]  # the last has all higher ones too
    for factor in factors:
        halves = [terms.reshape(2, -1).T for terms in orders]  # the next qubit comes to the front
        orders = [half @ np.ones((2, 2)) for half in halves[:-1]] + [halves[-1] @ factor.T]
        for order, half in enumerate(halves[:-1], 1):
            orders[order] = orders[order] + half @ (factor - 1).T
    return orders[-1].ravel() @ vector


def return_probabilities(words: PackedWords, channels: Sequence[Channel]) -> np.ndarray:
    """Return the probability that each basis state comes back under the standard recovery."""
    probabilities = np.zeros(len(words))
    for flips in _FLIPS:
        alike, opposite, corrected = np.ones(len(words)), np.ones(len(words)), np.zeros(len(words))
        for qubit, choi in enumerate(channel.choi() for channel in channels):
            bits = (words.array >> (words.length - 1 - qubit) & 1).astype(int)
            factor = _factor(choi, flips)
            corrected = corrected * factor[bits, bits] + alike * bits * _decay_factor(choi, flips)
            alike, opposite = alike * factor[bits, bits], opposite * factor[bits, 1 - bits]
        probabilities += np.real((alike + opposite) / 4 + corrected / 2)
    return (probabilities + probabilities[::-1])[: len(words) // 2]
