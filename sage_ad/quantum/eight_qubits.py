r"""
An ((8, 2)) code that corrects two decays with a fixed recovery. No code on fewer qubits does.

The qubits are the eight nonzero points of the plane over GF(3). Let T be the sum of the words of
the eight lines that miss the origin, and L that of the complements of the four pairs {v, -v}. The
states are

    s^2 |00000000> + s T + L,        and the complement of    s^2 |00000000> - s T + L,

with s^2 = sqrt(3) - 1. They were found by least squares
among states that a permutation group fixes, and their amplitudes then recognized. The code is not
additive, and has no recovery circuit.
"""

from functools import cache
from itertools import product

from sage.all import QQbar

from sage_ad.quantum.quantum_code import QuantumCode

_POINTS = [point for point in product(range(3), repeat=2) if any(point)]


@cache
def eight_qubit_code() -> QuantumCode:
    s = (QQbar(3).sqrt() - 1).sqrt()
    s.exactify()  # so that all products stay in one number field
    # Each point (p, q) gives a linear form. It is 1 on a line, and 0 on a pair {v, -v}.
    forms = [[(p * x + q * y) % 3 for x, y in _POINTS] for p, q in _POINTS]
    lines = {"".join("010"[value] for value in form) for form in forms}
    off_pairs = {"".join("011"[value] for value in form) for form in forms}

    def state(sign: int) -> dict[str, object]:
        return (
            {"0" * 8: s**2}
            | dict.fromkeys(sorted(lines), sign * s)
            | dict.fromkeys(sorted(off_pairs), 1)
        )

    complemented = {word.translate(str.maketrans("01", "10")): x for word, x in state(-1).items()}
    return QuantumCode([state(1), complemented])
