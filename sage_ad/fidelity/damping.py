"""
The amplitude damping channel.
"""

from functools import reduce
from itertools import product
from math import expm1, inf, prod
from typing import SupportsFloat, TypeAlias

import numpy as np
from sage.all import CDF, RDF, SR, matrix, sqrt
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Matrix
from sage.symbolic.expression import Expression

from sage_ad.arguments import checked_integer, checked_probability, checked_real
from sage_ad.fidelity.noise import Noise, channels_on
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.fidelity.time_units import warn_of_unit

_MOST_KRAUS_QUBITS = 8
RateOrSymbol: TypeAlias = SupportsFloat | Expression


def is_symbolic(gamma: object) -> bool:
    return isinstance(gamma, Expression | Polynomial | MPolynomial) and bool(gamma.variables())


def kraus_operators(noise: RateOrSymbol | Noise, qubits: int = 1) -> list[Matrix]:
    """
    Return the Kraus operators of amplitude damping, or of another noise, on `n` qubits.

    INPUT:

    - ``noise`` -- a damping rate in `[0, 1]`, which stays exact if it is; a Sage symbol; or a
      :class:`Noise`
    - ``qubits`` -- `n`, at most 8

    OUTPUT: a list of sparse matrices. Under damping there are `2^n`, and in operator `k` the qubits
    that decay are the ones of `k`, qubit 0 most significant. For a :class:`Noise` they are the
    tensor products of its operators, qubit 0 first

    EXAMPLES::

        sage: from sage_ad import kraus_operators
        sage: kraus_operators(var("g"))
        [
        [           1            0]  [      0 sqrt(g)]
        [           0 sqrt(-g + 1)], [      0       0]
        ]
        sage: sum(E.transpose() * E for E in kraus_operators(9/25, 2)) == 1
        True
    """
    qubits = checked_integer(qubits, "the number of qubits", 1, _MOST_KRAUS_QUBITS)
    if isinstance(noise, Noise):
        return _products(channels_on(noise, qubits))
    if is_symbolic(noise):
        rate = SR(noise)
    else:
        checked_probability(noise, "gamma")
        rate = noise  # an exact number stays exact
    stay, fall = sqrt(1 - rate), sqrt(rate)
    ring = matrix([[stay, fall]]).base_ring()
    operators = []
    for decays in range(2**qubits):
        entries = {
            (word ^ decays, word): fall ** decays.bit_count() * stay ** (word ^ decays).bit_count()
            for word in range(2**qubits)
            if word & decays == decays
        }
        operators.append(matrix(ring, 2**qubits, 2**qubits, entries))
    return operators


def _products(channels: list[Channel]) -> list[Matrix]:
    entries = prod(np.count_nonzero(channel.kraus) for channel in channels)
    checked_integer(entries, "the number of entries in the Kraus operators", most=2**21)
    operators = []
    for factors in product(*(channel.kraus for channel in channels)):
        dense = reduce(np.kron, factors)
        nonzero = {(int(i), int(j)): dense[i, j].item() for i, j in np.argwhere(dense)}
        ring = CDF if np.iscomplexobj(dense) else RDF
        operators.append(matrix(ring, len(dense), len(dense), nonzero))
    return operators


def damping_rate(t1: SupportsFloat, duration: SupportsFloat) -> float:
    r"""
    Return the damping rate `\gamma = 1 - e^{-t / T_1}` of a wait.

    INPUT:

    - ``t1`` -- the lifetime `T_1`
    - ``duration`` -- the waiting time `t`, in the same unit

    OUTPUT: a float

    EXAMPLES::

        sage: from sage_ad import damping_rate
        sage: damping_rate(t1=100e-6, duration=1e-6)
        0.00995016625...
    """
    lifetime, time = checked_real(t1, "t1"), checked_real(duration, "the duration")
    if not lifetime > 0:
        raise ValueError(f"t1 must be positive, not {lifetime}")
    if not 0 <= time < inf:
        raise ValueError(f"the duration must be finite and at least 0, not {time}")
    warn_of_unit(time, lifetime)
    return -expm1(-time / lifetime)
