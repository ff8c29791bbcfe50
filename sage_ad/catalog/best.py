"""
The largest code that the package can build at each length.
"""

from typing import NamedTuple

from sage_ad.arguments import checked_integer
from sage_ad.catalog.decays import add_decay_code, best_for_decays
from sage_ad.catalog.storage import load_entry, store_entry
from sage_ad.classical.bounds import LONGEST_BOUNDED, upper_bound
from sage_ad.classical.code import BinaryCode, require_valid
from sage_ad.classical.constantin_rao import VarshamovTenengoltsCode, best_constantin_rao_code
from sage_ad.classical.listed import BinaryCodeLike, as_binary_code
from sage_ad.quantum.general import QuantumCode
from sage_ad.quantum.self_complementary import AmplitudeDampingCode
from sage_ad.search.problem import LONGEST_SEARCHED, with_standard_pairing
from sage_ad.search.result import SearchResult, general_bound

BY_PROGRAMME = "integer programme"


class CatalogEntry(NamedTuple):
    """
    The best known ``code`` of a kind, its ``origin``, and the least known bound on its `K`.

    The bound holds for self-complementary codes only (for a ternary entry, for those in
    ternary form). Its source is the ``"integer programme"`` of
    :func:`~sage_ad.classical.bounds.upper_bound`, or the command of an exact search. For
    several decays there is none.

    EXAMPLES::

        sage: from sage_ad import catalog_entry
        sage: entry = catalog_entry(9); entry.upper_bound, entry.upper_bound_source
        (26, 'sage-ad search 9 --exact --seed 0')
    """

    code: QuantumCode
    origin: str
    upper_bound: int | None
    upper_bound_source: str | None


def catalog_entry(n: int, ternary: bool = False, decays: int = 1) -> CatalogEntry:
    """
    Return :func:`best_known_code` with its origin and an upper bound.

    EXAMPLES::

        sage: from sage_ad import catalog_entry
        sage: catalog_entry(10).origin
        'sage-ad search 10 --seed ...'
        sage: catalog_entry(30).origin
        'Constantin-Rao code C_0 of length 30 over Z_31'
    """
    n, decays = checked_integer(n, "n", 2), checked_integer(decays, "the number of decays", 1)
    if decays == 1:
        words, origin, bound, source = word_entry(n, ternary)
        return CatalogEntry(AmplitudeDampingCode(words), origin, bound, source)
    if ternary:
        raise ValueError(f"ternary form is for one decay only, and not for {decays}")
    if found := best_for_decays(n, decays):
        return CatalogEntry(*found, None, None)
    raise ValueError(
        f"we have no code on {n} qubits that corrects {decays} decays; Shor's has "
        f"{(decays + 1) ** 2}"
        " qubits, and 'sage-ad table --decays T' shows the shorter ones"
    )


class WordEntry(NamedTuple):
    code: BinaryCode
    origin: str
    bound: int | None
    bound_source: str | None


def word_entry(n: int, ternary: bool) -> WordEntry:
    # A code in ternary form competes in both lists, and a bound on all codes holds in both.
    stored = {kind: entry for kind in (False, True) if (entry := load_entry(n, kind))}
    # The construction comes first, to win a tie: its proofs and circuits are shorter.
    codes = [_formula(n, ternary, as_neighbours=ternary and True in stored)]
    codes += [
        (code, fields["origin"]) for kind, (code, fields) in stored.items() if kind or not ternary
    ]
    code, origin = max(codes, key=lambda pair: pair[0].cardinality())

    bounds = [(int(upper_bound(n).size) // 2, BY_PROGRAMME)] if n <= LONGEST_BOUNDED else []
    bounds += [
        (record["exact_bound"]["dimension"], record["exact_bound"]["origin"])
        for kind, (_, record) in stored.items()
        if record["exact_bound"] and (ternary or not kind)
    ]
    bound, source = min(bounds, key=lambda pair: pair[0], default=(None, None))
    return WordEntry(code, origin, bound, source)


def _formula(n: int, ternary: bool, as_neighbours: bool) -> tuple[BinaryCode, str]:
    """Return the construction. To stand in for a ternary entry, its pairs must be neighbours."""
    code = best_constantin_rao_code(n)
    if ternary and n % 4 == 3:
        code = VarshamovTenengoltsCode(n, (n + 1) // 4)
    if as_neighbours:
        return with_standard_pairing(code), f"{code}, with its pairs as neighbours"
    return code, str(code)


def best_known_code(n: int, ternary: bool = False, decays: int = 1) -> QuantumCode:
    """
    Return the largest code on ``n`` qubits that the package has, or the largest in ternary form.

    The catalog's codes are verified on loading. Past it, and where it has nothing larger, this is
    a Constantin-Rao code. For several ``decays`` it is a stored or a concatenated code, with an
    ``encoder_circuit``.

    EXAMPLES::

        sage: from sage_ad import best_known_code
        sage: best_known_code(10), best_known_code(10, ternary=True)
        (((10, 52)) amplitude damping code, ((10, 49)) amplitude damping code)
        sage: best_known_code(7, decays=2)
        [[7, 1]] stabilizer code
    """
    return catalog_entry(n, ternary, decays).code


def add_to_catalog(
    code: BinaryCodeLike | QuantumCode, origin: str | None = None, decays: int | None = None
) -> bool:
    """
    Store a code in the package's catalog if it is an improvement, and return whether it was.

    A code in ternary form is also tried for that list. The result of an exact search
    brings its upper bound with it.

    INPUT:

    - ``code`` -- a search result, a quantum code or a self-complementary 1-code; `n` at most 26
    - ``origin`` -- how it was found; a search result knows that itself
    - ``decays`` -- the list to try it for; by default 1, or what the search was for

    EXAMPLES::

        sage: from sage_ad import VarshamovTenengoltsCode, add_to_catalog
        sage: add_to_catalog(VarshamovTenengoltsCode(10), "Varshamov and Tenengol'ts")
        False
    """
    if isinstance(code, SearchResult):
        origin, decays = origin or code.origin, code.decays() if decays is None else decays
    if not origin:
        raise ValueError("a catalog entry needs an origin: say how the code was found")
    if decays is not None and checked_integer(decays, "the number of decays", 1, 9) > 1:
        quantum = code.quantum_code() if isinstance(code, SearchResult) else code
        if not isinstance(quantum, QuantumCode):
            raise TypeError(f"for several decays, the code must be a quantum code, not {code!r}")
        return add_decay_code(quantum, int(decays), origin)
    if not isinstance(code, SearchResult):
        return add_code(as_binary_code(code), [], origin)
    generators = [list(map(int, g.domain())) for g in code.symmetry_group().gens() if g.order() > 1]
    added = add_code(code.classical_code(), generators, origin)
    return _add_bound(code) or added


def add_code(code: BinaryCode, generators: list[list[int]], origin: str) -> bool:
    length = checked_integer(code.length(), "the length of a catalog entry", 2, LONGEST_SEARCHED)
    require_valid(code, self_complementary=True)
    ternary = code.has_ternary_form()
    entry, stored = word_entry(length, ternary), load_entry(length, ternary)
    # A first entry may equal a formula's code, so that every length has one.
    needed = entry.code.cardinality() // 2 + (0 if stored is None else 1)
    if code.cardinality() < 2 * needed:
        return False
    bound = stored[1]["exact_bound"] if stored else None
    store_entry(
        with_standard_pairing(code) if ternary else code, ternary, generators, origin, bound
    )
    return True


def _add_bound(result: SearchResult) -> bool:
    proved = general_bound(result)
    if proved is None or not proved.space.self_complementary:
        return False
    length, _, ternary = proved.space
    entry, dimension = word_entry(length, ternary), proved.size // 2
    if dimension >= (entry.bound or 0):
        return False
    code, record = load_entry(length, ternary) or (
        with_standard_pairing(entry.code) if ternary else entry.code,
        {"generators": [], "origin": entry.origin},
    )
    bound = {"dimension": dimension, "origin": result.origin}
    store_entry(code, ternary, record["generators"], record["origin"], bound)
    return True
