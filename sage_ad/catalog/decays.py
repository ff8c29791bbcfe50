"""
The largest codes for several decays: from the catalog, or from a construction.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import prod
from pathlib import Path
from typing import NamedTuple

from sage_ad.arguments import checked_integer, counted
from sage_ad.catalog.storage import decay_entries, store_decay_entry
from sage_ad.quantum.concatenation import (
    concatenated_code,
    shor_code,
    shor_logical_qubits,
    side_by_side,
)
from sage_ad.quantum.distance_three import DISTANCE_THREE_LENGTHS, distance_three_code
from sage_ad.quantum.eight_qubits import eight_qubit_code
from sage_ad.quantum.general import QuantumCode
from sage_ad.quantum.generators import LONGEST_STABILIZER
from sage_ad.quantum.knill_laflamme import KnillLaflammeResult
from sage_ad.quantum.stabilizer import StabilizerCode
from sage_ad.quantum.syndromes import check_pauli_terms
from sage_ad.quantum.translated import CodewordStabilizedCode

LONGEST_FOR_SEVERAL = 24


class _Candidate(NamedTuple):
    dimension: int
    length: int
    build: Callable[[], QuantumCode]
    origin: str


def _candidates(
    n: int, decays: int, fixed_recovery: bool, only_additive: bool = False
) -> Iterator[_Candidate]:
    """Yield codes on at most ``n`` qubits. Constructions win a tie, and suit both kinds."""
    blocks = n // (decays + 1)
    if held := shor_logical_qubits(decays, blocks):
        origin = f"Shor code of {blocks} blocks"
        yield _Candidate(2**held, blocks * (decays + 1), partial(shor_code, decays, blocks), origin)
    if decays == 2 and (half := min(n // 2, DISTANCE_THREE_LENGTHS[-1])) in DISTANCE_THREE_LENGTHS:
        outer = distance_three_code(half)
        build = partial(concatenated_code, outer, StabilizerCode(["-ZZ"]))
        yield _Candidate(
            outer.dimension(), 2 * half, build, f"{outer} of distance 3, on dual rails"
        )
    # On more qubits, a code with circuits is as large.
    if (n, decays) == (8, 2) and not only_additive:
        yield _Candidate(2, 8, eight_qubit_code, "the lines of the plane over GF(3)")
    stored = decay_entries(decays, n, fixed_recovery)
    for code, origin in stored:
        if isinstance(code, StabilizerCode) or not only_additive:
            yield _Candidate(code.dimension(), code.length(), partial(_itself, code), origin)
    additive = [code for code, _ in stored if isinstance(code, StabilizerCode)]
    if n > LONGEST_FOR_SEVERAL and additive:
        # The best product of stored codes on each number of qubits.
        best: list[list[QuantumCode]] = [[]]
        for length in range(1, n + 1):
            options = [[*best[length - c.length()], c] for c in additive if c.length() <= length]
            best.append(max([best[-1], *options], key=_product_dimension))
        origin = f"{len(best[n])} catalog codes side by side"
        if len(best[n]) > 1:
            yield _Candidate(
                _product_dimension(best[n]), n, partial(side_by_side, best[n], n), origin
            )


def _itself(code: QuantumCode) -> QuantumCode:
    return code


def _product_dimension(codes: list[QuantumCode]) -> int:
    return prod(int(code.dimension()) for code in codes)


def _padded(code: QuantumCode, length: int) -> QuantumCode:
    if not isinstance(code, CodewordStabilizedCode):
        return side_by_side([code], length)
    state = side_by_side([code.stabilizer_state()], length).stabilizer_generators()
    return CodewordStabilizedCode(
        state, [translate.ljust(length, "I") for translate in code.translates()]
    )


def best_for_decays(
    n: int, decays: int, fixed_recovery: bool, additive: bool = False
) -> tuple[QuantumCode, str] | None:
    """Return a verified code with its origin, or ``None`` if there is none with `K > 1`."""
    check_pauli_terms(checked_integer(n, "n", most=LONGEST_STABILIZER), decays)
    candidates = _candidates(n, decays, fixed_recovery, additive)
    best = max(
        candidates, key=lambda candidate: (candidate.dimension, -candidate.length), default=None
    )
    if best is None:
        return None
    code, origin = best.build(), best.origin
    if not (verdict := _tested(code, decays, fixed_recovery)):
        raise ValueError(f"the catalog's {code} from '{origin}' is damaged. {verdict}")
    if best.length < n:
        code, origin = _padded(code, n), f"{origin}; and {counted(n - best.length, 'idle qubit')}"
    return code, origin


@lru_cache(maxsize=128)  # an exact test of irrational amplitudes takes seconds
def _tested(code: QuantumCode, decays: int, fixed_recovery: bool) -> KnillLaflammeResult:
    return code.knill_laflamme(decays, fixed_recovery=fixed_recovery)


def add_decay_code(code: QuantumCode, decays: int, origin: str) -> Path | None:
    """Store a code if it is verified and an improvement, and return where."""
    length = checked_integer(code.length(), "the length of such an entry", most=LONGEST_FOR_SEVERAL)
    if not isinstance(code, CodewordStabilizedCode):
        if not code.is_additive():
            raise ValueError("an entry for several decays must be additive, or given by translates")
        code = StabilizerCode(code)
    if not (verdict := code.knill_laflamme(decays)):
        raise ValueError(f"the {code} is no such code. {verdict}")
    # A code with a fixed recovery competes in both lists, so it need only beat its own kind.
    is_fixed = bool(code.knill_laflamme(decays, fixed_recovery=True))
    sizes = (candidate.dimension for candidate in _candidates(length, decays, is_fixed))
    if code.dimension() <= max(sizes, default=1):
        return None
    return store_decay_entry(code, decays, is_fixed, origin)
