"""
The fidelity of a self-complementary code under the standard and the transpose recovery.
"""

from math import log2

import numpy as np
from sage.all import QQ, PolynomialRing, PowerSeriesRing, RealField
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.power_series_ring_element import PowerSeries

from sage_ad.arguments import checked_integer
from sage_ad.kernels import petz
from sage_ad.kernels.words import PackedWords

LONGEST_TRANSPOSE = 24


def standard_polynomial(words: PackedWords) -> Polynomial:
    """
    Return the fidelity of the standard recovery as a polynomial in `s = \\sqrt{1 - \\gamma}`.

    It is the sum of the squared traces of recovery times error on the code, over `K^2`.
    """
    length, word_weights = words.length, words.weights()
    ring = PolynomialRing(QQ, "s")
    gamma = 1 - ring.gen() ** 2
    distribution = np.bincount(word_weights, minlength=length + 1).tolist()
    total = (ring(distribution) / 2) ** 2
    for bit in range(length):
        hit = word_weights[(words.array >> bit) & 1 == 1]
        total += gamma * ring(np.bincount(hit - 1).tolist()) ** 2 / 2
    # A word that loses all its ones is still recovered if its complement has weight 0 or 1.
    total += distribution[0] * gamma**length / 4 + distribution[1] * gamma ** (length - 1) / 2
    return total / (len(words) // 2) ** 2


def standard_infidelity(polynomial: Polynomial, gamma: float) -> float:
    # The terms cancel down to gamma^2 or less, so work with many more digits than that takes.
    field = RealField(128 + polynomial.degree() * (1 + int(-log2(gamma or 1))))
    return float(1 - polynomial((1 - field(gamma)).sqrt()))


def standard_series(polynomial: Polynomial, order: int) -> PowerSeries:
    precision = checked_integer(order, "the order", 0, 1000) + 1
    gamma = PowerSeriesRing(QQ, "gamma").gen()
    return (polynomial((1 - gamma).sqrt(prec=precision)) + 0 * gamma).add_bigoh(precision)


def transpose_infidelity(words: PackedWords, gamma: float) -> float:
    dimension = len(words) // 2
    if gamma == 0 or dimension == 1:
        return 0.0
    if gamma == 1:  # every input gives the same output
        return 1 - 1 / dimension**2
    return petz.transpose_infidelity(words.array, words.length, gamma)
