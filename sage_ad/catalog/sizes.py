"""
The paper's Table I, rebuilt from codes, with our best codes and upper bounds beside it.
"""

from collections.abc import Iterable

from sage_ad.arguments import checked_integer
from sage_ad.bounds.integer_programme import LONGEST_BOUNDED
from sage_ad.bounds.semidefinite import Conditions
from sage_ad.catalog.any_form import ANY_FORM_COLUMNS, any_form_fields, any_form_notes
from sage_ad.catalog.classical import classical_table
from sage_ad.catalog.decays import LONGEST_FOR_SEVERAL, decay_table
from sage_ad.catalog.one_decay import BY_PROGRAMME, WordEntry, word_entry
from sage_ad.catalog.table import LONG_ROWS, Row, Table, abbreviated
from sage_ad.classical.constantin_rao import best_constantin_rao_code
from sage_ad.classical.listed import AsymmetricCode, BinaryCodeLike, as_binary_code
from sage_ad.kernels.orbits import Space
from sage_ad.progress import may_take_long, tracked
from sage_ad.proofs.printed import printed_dimensions
from sage_ad.quantum.css import best_css_code
from sage_ad.quantum.distance_three import DISTANCE_THREE_LENGTHS, distance_three_code
from sage_ad.quantum.generators import LONGEST_STABILIZER
from sage_ad.quantum.self_complementary import AmplitudeDampingCode

_LONGEST_ROW = 4096
_COLUMNS = {
    "n": "n",
    "gf4": "GF(4)",
    "paper_lang_shor": "Lang-Shor*",
    "css": "CSS",
    "constantin_rao": "Constantin-Rao",
    "gf3": "GF(3)",
    "best": "best",
    "logical_qubits": "qubits",
    "upper_bound": "bound",
    "upper_bound_source": "bound from",
    **ANY_FORM_COLUMNS,
}
_REASONS = {
    "gf4": "GF(4) is not built at n = {}, where the printed K = 1 holds no information.",
    "css": "CSS differs at n = {}: Theorem 1 needs the all-ones word in the code, and no best "
    "[n, k, 3] code of these lengths holds it.",
    "constantin_rao": "Constantin-Rao differs at n = {}.",
    "gf3": "GF(3) differs at n = {}: our search found a larger code in ternary form.",
    "best": "Best differs at n = {}: our search found a code larger than in arXiv:0907.5149.",
}


@may_take_long
def code_table(
    max_length: int = 20,
    decays: int = 1,
    classical: bool = False,
    lengths: Iterable[int] | None = None,
    fixed_recovery: bool = False,
) -> Table:
    """
    Return the dimension `K` that each construction gives, by length.

    Every code is built, verified and counted. Fields that start with ``paper_`` are quoted from
    [SSSZ2009]_.

    INPUT:

    - ``max_length`` -- the rows are for `n` from 4 to this, at most 24
    - ``decays`` -- 1, 2 or 3. For several, the table has our best codes beside published sizes
    - ``classical`` -- give the sizes of 1-codes that need not be self-complementary
    - ``lengths`` -- a list of lengths, for those rows alone. They may go to 4096 for one decay,
      and for several as far as :func:`best_known_code` does. Past 24, codes are verified and
      counted from their definitions
    - ``fixed_recovery`` -- show only the codes with one recovery for all damping rates; by default
      both kinds

    OUTPUT: a :class:`Table` with a row for each length

    EXAMPLES::

        sage: from sage_ad import code_table
        sage: table = code_table(10)
        sage: [row["gf3"] for row in table]
        [2, 2, 5, 8, 16, 24, 49]
        sage: table[-1]["best"], table[-1]["paper_best"]
        (52, 51)
        sage: [row["best"] > row["css"] for row in code_table(lengths=[31, 63])]
        [True, True]
    """
    several = checked_integer(decays, "the number of decays", 1) > 1
    if several and classical:
        raise ValueError(f"the classical table is for one decay only, and not for {decays}")
    shortest, longest = 2 if several or classical else 4, LONGEST_BOUNDED
    if several:
        longest = LONGEST_FOR_SEVERAL
    if lengths is None:
        chosen = list(
            range(shortest, checked_integer(max_length, "the length", shortest, longest) + 1)
        )
    else:
        longest = LONGEST_STABILIZER if several else _LONGEST_ROW
        chosen = [checked_integer(n, "a length", shortest, longest) for n in lengths]
    if several:
        return decay_table(chosen, int(decays), bool(fixed_recovery))
    if classical:
        return classical_table(chosen)
    rows = [_row(n) for n in tracked(chosen, "table", chosen)]
    return Table(rows, _COLUMNS, _notes(rows), [abbreviated(_shown(row)) for row in rows])


def _counted_dimension(code: BinaryCodeLike) -> int:
    """List the words where we can, so that nothing rests on a formula."""
    words = as_binary_code(code)
    is_listed = words.length() <= LONGEST_BOUNDED
    return int(AmplitudeDampingCode(AsymmetricCode(words) if is_listed else words).dimension())


def _row(n: int) -> Row:
    best, ternary = (word_entry(Space(n, True, ternary)) for ternary in (False, True))
    return {
        "n": n,
        "gf4": int(distance_three_code(n).dimension()) if n in DISTANCE_THREE_LENGTHS else None,
        "css": _counted_dimension(best_css_code(n)),
        "constantin_rao": _counted_dimension(best_constantin_rao_code(n)),
        "gf3": _counted_dimension(ternary.code),
        "best": _counted_dimension(best.code),
        "logical_qubits": int(best.code.cardinality()).bit_length() - 2,
        **_provenance(best, ""),
        **any_form_fields(Conditions(n, 1, False), int(best.code.cardinality()) // 2),
        **_provenance(ternary, "gf3_"),
        **{f"paper_{column}": value for column, value in printed_dimensions(n).items()},
    }


def _provenance(entry: WordEntry, prefix: str) -> Row:
    return {
        f"{prefix}upper_bound": entry.bound,
        f"{prefix}optimal": bool(entry.code.cardinality() // 2 == entry.bound),
        f"{prefix}source": entry.origin,
        f"{prefix}upper_bound_source": entry.bound_source,
    }


def _differs(row: Row, column: str) -> bool:
    return row[f"paper_{column}"] not in (None, row[column])


def _shown(row: Row) -> Row:
    method = BY_PROGRAMME if row["upper_bound_source"] == BY_PROGRAMME else "exact search"
    if row["upper_bound"] is None:
        method = "-"
    if row["optimal"]:
        method += ": optimal"
    both = {
        c: f"{row[c] or ''} [{row[f'paper_{c}']}]".strip() for c in _REASONS if _differs(row, c)
    }
    return row | both | {"upper_bound_source": method}


def _notes(rows: list[Row]) -> list[str]:
    def lengths(selected: list[Row]) -> str:
        return ", ".join(str(row["n"]) for row in selected)

    notes = [
        "Entries are dimensions K, counted from codes built and verified in this run. The "
        "starred column and [bracketed] values are quoted from arXiv:0907.5149."
    ]
    for column, reason in _REASONS.items():
        if differing := [row for row in rows if _differs(row, column)]:
            notes.append(reason.format(lengths(differing)))
    if any(row["n"] > LONGEST_BOUNDED for row in rows):
        notes.append(LONG_ROWS)
    optimal = lengths([row for row in rows if row["gf3_optimal"]])
    ternary = f"GF(3) is optimal among codes in ternary form at n = {optimal}, by the same methods."
    return [
        *notes,
        "Qubits are the whole logical qubits that the best code holds.",
        "GF(4) counts stabilizer codes whose distance was found to be 3. CSS counts the codes of "
        "Theorem 1 alone: [[6, 2]], for one, is a larger CSS code that corrects a decay.",
        "The columns 'bound' and 'bound from' are for self-complementary codes only. The integer "
        "programme was solved exactly in this run; an exact search is a recorded run of CP-SAT.",
        *([ternary] if optimal else []),
        *any_form_notes(rows),
        "The JSON and CSV formats give the command behind each code and bound.",
    ]
