"""
The largest codes for several decays: from the catalog, or from a construction.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from sage_ad.arguments import checked_integer, counted
from sage_ad.kernels.effective_weight import MOST_SUMS, sum_count
from sage_ad.quantum.codeword_stabilized import CodewordStabilizedCode
from sage_ad.quantum.concatenation import shor_code, side_by_side
from sage_ad.quantum.dual_rail import on_dual_rails, outer_codes
from sage_ad.quantum.eight_qubits import eight_qubit_code
from sage_ad.quantum.generators import LONGEST_STABILIZER
from sage_ad.quantum.knill_laflamme import KnillLaflammeResult
from sage_ad.quantum.paired_code import PairedCode
from sage_ad.quantum.paired_columns import MOST_PAIRED_DECAYS
from sage_ad.quantum.paired_rule import best_by_rule
from sage_ad.quantum.paired_stored import store_pairing, stored_pairings
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.quantum.stabilizer import StabilizerCode
from sage_ad.search.catalog import decay_entries, store_decay_entry

LONGEST_FOR_SEVERAL = 24  # in a table, unless it is asked for other lengths
_LONGEST_STORED = 99


class _Candidate(NamedTuple):
    dimension: int
    is_fixed: bool  # whether one recovery serves for all rates
    length: int
    build: Callable[[int], QuantumCode]  # verified, and with idle qubits up to a length
    origin: str


def _candidates(
    n: int, decays: int, fixed_recovery: bool, only_additive: bool = False
) -> Iterator[_Candidate]:
    """Yield codes on at most ``n`` qubits. Of two that rank alike, the first wins."""

    def tested(code: QuantumCode, origin: str, is_fixed: bool = True) -> _Candidate:
        build = partial(_tested_and_padded, code, origin, decays, is_fixed)
        return _Candidate(code.dimension(), is_fixed, code.length(), build, origin)

    if decays == 2 and n >= 9:  # Shor's codes for more decays, or with more blocks, never win
        yield tested(shor_code(2, 3), "Shor code of 3 blocks")
    # On more qubits, a code with circuits is as large.
    if (n, decays) == (8, 2) and not only_additive:
        yield tested(eight_qubit_code(), "the lines of the plane over GF(3)")
    for is_fixed in (True,) if fixed_recovery else (True, False):
        for code, origin in decay_entries(decays, n, is_fixed):
            if isinstance(code, StabilizerCode) or not only_additive:
                yield tested(code, origin, is_fixed)
    for outer in outer_codes(decays + 1) if decays > 2 else ():
        length = 2 * int(outer.length()) - 1
        if length <= n and sum_count(2 * length, decays) <= MOST_SUMS:
            yield tested(on_dual_rails(outer), f"{outer} of distance {decays + 1}, on dual rails")
    if decays <= MOST_PAIRED_DECAYS:
        yield from _paired_candidates(n, decays)


def _paired_candidates(n: int, decays: int) -> Iterator[_Candidate]:
    if columns := best_by_rule(n, decays):
        pairs = len(columns.points) // 2
        origin = f"{pairs} pairs a, a + 1 of BCH columns over GF({2**columns.degree})"
        dimension = 2 ** (pairs - len(columns.rows))
        yield _Candidate(dimension, True, pairs, lambda n: PairedCode(columns, n - pairs), origin)
    for entry in stored_pairings(decays):
        if entry.length <= n:
            yield _Candidate(2**entry.logical_qubits, True, entry.length, entry.code, entry.origin)


def _tested_and_padded(
    code: QuantumCode, origin: str, decays: int, fixed_recovery: bool, length: int
) -> QuantumCode:
    if not (verdict := _tested(code, decays, fixed_recovery)):
        raise ValueError(f"the catalog's {code} from '{origin}' is damaged. {verdict}")
    if code.length() == length:
        return code
    if not isinstance(code, CodewordStabilizedCode):
        return side_by_side([code], length)
    state = side_by_side([code.stabilizer_state()], length).stabilizer_generators()
    return CodewordStabilizedCode(
        state, [translate.ljust(length, "I") for translate in code.translates()]
    )


@lru_cache(maxsize=128)  # an exact test of irrational amplitudes takes seconds
def _tested(code: QuantumCode, decays: int, fixed_recovery: bool) -> KnillLaflammeResult:
    return code.knill_laflamme(decays, fixed_recovery=fixed_recovery)


def _rank(candidate: _Candidate) -> tuple[int, bool, int]:
    """At equal K a fixed recovery wins, as it needs no knowledge of the rate; then fewer qubits."""
    return candidate.dimension, candidate.is_fixed, -candidate.length


def best_for_decays(
    n: int, decays: int, fixed_recovery: bool, additive: bool = False
) -> tuple[QuantumCode, str] | None:
    """Return a verified code with its origin, or ``None`` if there is none with `K > 1`."""
    checked_integer(n, "n", most=LONGEST_STABILIZER)
    checked_integer(decays, "the number of decays", most=MOST_PAIRED_DECAYS)
    candidates = _candidates(n, decays, fixed_recovery, additive)
    best = max(candidates, key=_rank, default=None)
    if best is None:
        return None
    idle = f"; and {counted(n - best.length, 'idle qubit')}" if best.length < n else ""
    return best.build(n), best.origin + idle


def _is_improvement(dimension: int, length: int, decays: int, fixed_recovery: bool) -> bool:
    sizes = (candidate.dimension for candidate in _candidates(length, decays, fixed_recovery))
    return dimension > max(sizes, default=1)


def add_pairing(code: PairedCode, origin: str) -> Path | None:
    """Store the columns of a code if they are an improvement, and return where."""
    columns, _ = code._paired_definition_()
    if _is_improvement(code.dimension(), len(columns.points) // 2, columns.decays, True):
        return store_pairing(columns, origin)
    return None


def add_decay_code(code: QuantumCode, decays: int, origin: str) -> Path | None:
    """Store a code if it is verified and an improvement, and return where."""
    if isinstance(code, PairedCode) and code._paired_definition_()[0].decays == decays:
        return add_pairing(code, origin)
    length = checked_integer(code.length(), "the length of such an entry", most=_LONGEST_STORED)
    if not isinstance(code, CodewordStabilizedCode):
        if not code.is_additive():
            raise ValueError("an entry for several decays must be additive, or given by translates")
        code = StabilizerCode(code)
    if not (verdict := code.knill_laflamme(decays)):
        raise ValueError(f"the {code} is no such code. {verdict}")
    # A code with a fixed recovery competes in both lists, so it need only beat its own kind.
    is_fixed = bool(code.knill_laflamme(decays, fixed_recovery=True))
    if not _is_improvement(code.dimension(), length, decays, is_fixed):
        return None
    return store_decay_entry(code, decays, is_fixed, origin)
