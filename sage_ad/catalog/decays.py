"""
The largest codes for several decays: from the catalog, or from a construction.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import prod
from pathlib import Path
from typing import NamedTuple

from sage_ad.arguments import checked_integer, counted
from sage_ad.bounds.semidefinite import Conditions
from sage_ad.catalog.any_form import ANY_FORM_COLUMNS, any_form_fields, any_form_notes
from sage_ad.catalog.storage import decay_entries, store_decay_entry
from sage_ad.catalog.table import LONG_ROWS, Row, Table, abbreviated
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
_PAPERS = {
    "Shor": "Shor's code, as in arXiv:1001.2356",
    "dual rail": "the dual-rail rule of arXiv:1001.2356, on a [[12, 6, 3]] or [[12, 4, 4]] code",
    "search": "the abstract of arXiv:1907.04537",
    "Shor family": "the abstract of arXiv:2412.16450, whose [[(t + 1)(t + k), k]] codes meet an "
    "approximate condition of their own",
}
# The largest K that those give, by decays and by the least length.
_PUBLISHED = {
    2: {
        9: (2, "Shor"),
        11: (4, "search"),
        13: (8, "search"),
        14: (16, "search"),
        21: (32, "Shor family"),
        24: (64, "dual rail"),
    },
    3: {16: (2, "Shor family"), 20: (4, "Shor family"), 24: (16, "dual rail")},
}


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
    return CodewordStabilizedCode(state, [own.ljust(length, "I") for own in code.translates()])


def best_for_decays(
    n: int, decays: int, fixed_recovery: bool, additive: bool = False
) -> tuple[QuantumCode, str] | None:
    """Return a verified code with its origin, or ``None`` if there is none with `K > 1`."""
    check_pauli_terms(checked_integer(n, "n", most=LONGEST_STABILIZER), decays)
    candidates = _candidates(n, decays, fixed_recovery, additive)
    best = max(candidates, key=lambda own: (own.dimension, -own.length), default=None)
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
    length = checked_integer(code.length(), "the length of such an entry", most=LONGEST_FOR_SEVERAL)
    if not isinstance(code, CodewordStabilizedCode):
        if not code.is_additive():
            raise ValueError("an entry for several decays must be additive, or given by translates")
        code = StabilizerCode(code)
    if not (verdict := code.knill_laflamme(decays)):
        raise ValueError(f"the {code} is no such code. {verdict}")
    # A code with a fixed recovery competes in both lists, so it need only beat its own kind.
    is_fixed = bool(code.knill_laflamme(decays, fixed_recovery=True))
    sizes = (own.dimension for own in _candidates(length, decays, is_fixed))
    if code.dimension() <= max(sizes, default=1):
        return None
    return store_decay_entry(code, decays, is_fixed, origin)


def decay_table(lengths: list[int], decays: int, fixed_recovery: bool) -> Table:
    checked_integer(decays, "the number of decays in a table", most=max(_PUBLISHED))
    rows = [row for n in lengths if (row := _row(Conditions(n, decays, fixed_recovery)))]
    of_fixed = {"fixed_best": "K, fixed", "fixed_any_form_bound": "any form, fixed"}
    columns = {
        "n": "n",
        "best": "K",
        "logical_qubits": "qubits",
        **ANY_FORM_COLUMNS,
        **({} if fixed_recovery else of_fixed),
        "additive": "additive",
        "published": "published*",
        "published_source": "in",
        "source": "origin",
    }
    cited = dict.fromkeys(row["published_source"] for row in rows if row["published"])
    notes = [
        f"K is counted from codes that were verified for {decays} decays in this run. The starred "
        "column is the largest on at most n qubits in the sources below, with any recovery, and is "
        "no survey.",
        "These codes have a fixed recovery, which serves for all rates."
        if fixed_recovery
        else "The recovery may have to be tuned to gamma. The columns 'fixed' are for codes with "
        "one recovery for all rates.",
        *(f"{paper}: {_PAPERS[paper]}." for paper in cited),
        *any_form_notes(rows),
    ]
    if max(lengths, default=0) > LONGEST_FOR_SEVERAL:
        notes.append(LONG_ROWS)
    return Table(rows, columns, notes, list(map(abbreviated, rows)))


def _row(conditions: Conditions) -> Row | None:
    n, decays, fixed_recovery = conditions
    if not (found := best_for_decays(*conditions)):
        return None
    code, origin = found
    fixed = found if fixed_recovery else best_for_decays(n, decays, fixed_recovery=True)
    fixed_size = int(fixed[0].dimension()) if fixed else 1
    fixed_bound = any_form_fields(Conditions(n, decays, True), fixed_size)["any_form_bound"]
    printed = [entry for least, entry in _PUBLISHED[decays].items() if least <= n]
    published, paper = printed[-1] if printed and n <= LONGEST_FOR_SEVERAL else (None, None)
    return {
        "n": n,
        "decays": decays,
        "best": int(code.dimension()),
        "logical_qubits": int(code.dimension()).bit_length() - 1,
        **any_form_fields(conditions, int(code.dimension())),
        "fixed_best": fixed and fixed_size,
        "fixed_any_form_bound": fixed_bound,
        "fixed_source": fixed and fixed[1],
        "additive": isinstance(code, StabilizerCode),
        "published": published,
        "published_source": paper,
        "source": origin,
    }
