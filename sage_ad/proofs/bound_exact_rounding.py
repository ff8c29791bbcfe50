"""
From solutions in floating point to the least dimension that an exact certificate rules out.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from sage_ad import check_certificate
from sage_ad.certificates.certificate import CERTIFICATE_FORMAT, Record
from sage_ad.clock import now
from sage_ad.kernels.decay_errors import error_count
from sage_ad.progress import Task
from sage_ad.proofs.bound_semidefinite import Conditions, Programme, Solution

_UNDECIDED = 1e-7  # an s that is known to be this near to 0 cannot be rounded
_ACCURACY = 0.05  # of s, relative; enough to guess the next dimension


def counting_bound(length: int, decays: int) -> int:
    """Return 2^n over the number of sets of at most t qubits, rounded down."""
    return 2**length // error_count(length, decays, fixed_recovery=False)


def bound_record(conditions: Conditions, dimension: int, proof: Record) -> Record:
    """Return the data that ``check_certificate.py`` reads."""
    length, decays, fixed_recovery = conditions
    return {
        "format": CERTIFICATE_FORMAT,
        "length": length,
        "dimension": dimension,
        "decays": decays,
        "fixed_recovery": fixed_recovery,
        "bound": proof,
    }


def counting_record(conditions: Conditions) -> Record:
    dimension = counting_bound(conditions.length, conditions.decays)
    return bound_record(conditions, dimension, {"method": "counting"})


def falling_bounds(
    conditions: Conditions, known: int, deadline: float, task: Task
) -> Iterator[Record]:
    """
    Yield checked certificates for ever smaller bounds below a ``known`` one.

    The greatest s falls as K grows, so its root is found by the secant method, within a bracket. A
    dimension at which rounding fails counts as not ruled out. The deadline raises ``TimeoutError``.
    """
    left_open, ruled_out = 1, known + 1
    first_guess = counting_bound(conditions.length, conditions.decays) * 0.75**conditions.decays
    optima: list[tuple[int, float]] = []
    while ruled_out - left_open > 1:
        guess = _secant_root(optima) or first_guess
        dimension = min(max(ceil(guess), left_open + 1), ruled_out - 1)
        programme, record, optimum = Programme(conditions, dimension), None, 0.0
        for step, solution in enumerate(programme.solutions(), 1):
            task.report(None, f"K <= {ruled_out - 1}; trying K = {dimension}, step {step}")
            gap, optimum = solution.upper - solution.lower, (solution.upper + solution.lower) / 2
            if gap < max(_ACCURACY * abs(optimum), _UNDECIDED):
                record = _rounded(programme, solution) if solution.upper < 0 else None
                if record or solution.lower > 0 or gap < _UNDECIDED:
                    break
            if now() > deadline:
                raise TimeoutError
        optima.append((dimension, optimum))
        if record:
            ruled_out = dimension
            yield record
        else:
            left_open = dimension


def _secant_root(optima: list[tuple[int, float]]) -> float | None:
    """Return the K at which s would be 0, from the two tries that came nearest to that."""
    if len(optima) < 2:
        # Near its root, s falls by about 1 as K doubles.
        return optima[0][0] * (1 + max(optima[0][1], -0.5)) if optima else None
    (first, s), (second, other_s) = sorted(optima, key=lambda optimum: abs(optimum[1]))[:2]
    return first - s * (second - first) / (other_s - s) if other_s != s else None


def _rounded(programme: Programme, solution: Solution) -> Record | None:
    """Return the dual solution in integers, if the exact check accepts it."""
    # Rounding the entries moves an eigenvalue by at most 2^n/2. So 2^n is added to the diagonals,
    # and the scale is such that the first form's matrix can take up both changes.
    cushion = 2**programme.conditions.length
    diagonal = np.array([cushion * (c == d == 0) for _, _, c, d, _, _ in programme.counts])
    second, third = (
        list(map(int, np.round(8 * cushion * entries) + diagonal))
        for entries in programme.dual_entries(solution)
    )
    penalty = (cushion * max(map(abs, third))) ** 2  # at least the square of that matrix's norm
    proof = {"method": "semidefinite", "second": second, "third": third, "penalty": penalty}
    record = bound_record(programme.conditions, programme.dimension - 1, proof)
    try:
        check_certificate.check(record)
    except check_certificate.NotShownError:
        return None
    return record
