"""
Qubits without a code, and the rate at which a code stops beating them.
"""

from collections.abc import Callable
from math import expm1, log1p, log2, sqrt
from typing import SupportsFloat

import numpy as np
from scipy.optimize import brentq

from sage_ad.arguments import checked_integer, checked_probability


def bare_infidelity(gamma: SupportsFloat, dimension: int = 2) -> float:
    """
    Return the entanglement infidelity of `\\log_2 K` unprotected qubits, for `K` = ``dimension``.

    Where `K` is not a power of 2, the formula is used with a fractional number of qubits.

    EXAMPLES::

        sage: from sage_ad import bare_infidelity
        sage: bare_infidelity(0.01)
        0.00500628...
    """
    rate = checked_probability(gamma, "gamma")
    qubits = log2(checked_integer(dimension, "the dimension", 1))
    # One qubit has fidelity ((1 + sqrt(1 - gamma)) / 2)^2.
    return abs(expm1(2 * qubits * log1p(-rate / (2 + 2 * sqrt(1 - rate)))))


def break_even(infidelity: Callable[[float], float], dimension: int) -> float | None:
    def disadvantage(gamma: float) -> float:
        return infidelity(gamma) - bare_infidelity(gamma, dimension)

    if dimension == 1:
        return None
    rates = [1e-9, *np.geomspace(1e-3, 0.1, 9).tolist(), *np.linspace(0.15, 0.95, 17).tolist()]
    if disadvantage(rates[0]) > 1e-6 * bare_infidelity(rates[0], dimension):
        return 0.0
    for below, above in zip(rates, [*rates[1:], 0.999], strict=True):
        # A code that is as good as bare qubits differs from them by rounding alone.
        if disadvantage(above) > 1e-9 * bare_infidelity(above, dimension):
            if disadvantage(below) >= 0:
                return below
            return float(brentq(disadvantage, below, above, xtol=1e-12))
    return None
