"""
Upper bounds on 1-codes, from an integer programme on the weight distribution.

``docs/bounds.md`` derives each inequality; [Klo1981]_ surveys bounds of this kind.
The programme is solved by PPL in rational arithmetic, so no rounding enters.
"""

from functools import cache
from math import comb
from typing import NamedTuple

from sage.all import Integer, MixedIntegerLinearProgram

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.progress import may_take_long

LONGEST_BOUNDED = 24
_Inequality = tuple[dict[int, int], int]  # the coefficient of each A_w, and the right side


class UpperBound(NamedTuple):
    """
    No 1-code of this kind and ``length`` has more than ``size`` words.

    ``dimension`` is half that for self-complementary codes, and ``None`` for classical ones.
    ``weight_distribution`` is an optimal solution of the programme; no code need have it.

    EXAMPLES::

        sage: from sage_ad import upper_bound
        sage: upper_bound(6)
        UpperBound(length=6, size=12, dimension=6, weight_distribution=(1, 0, 3, 4, 3, 0, 1))
    """

    length: int
    size: Integer
    dimension: Integer | None
    weight_distribution: tuple[int, ...]


@cache
def constant_weight_bound(length: int, weight: int) -> int:
    """Return Johnson's bound on the words of one weight at Hamming distance at least 4."""
    weight = min(weight, length - weight)
    if weight < 2:
        return int(weight >= 0)
    bound = min(
        length * constant_weight_bound(length - 1, weight - 1) // weight,
        length * constant_weight_bound(length - 1, weight) // (length - weight),
    )
    # The pairs that triples leave uncovered have even degrees here, so are never just one.
    if weight == 3 and length % 6 == 5:
        bound = min(bound, comb(length, 2) // 3 - 1)
    return bound


def _layer_inequalities(length: int) -> list[_Inequality]:
    """Return the bounds on one weight, and on two neighbouring ones joined by a parity bit."""
    return [({w: 1}, constant_weight_bound(length, w)) for w in range(length + 1)] + [
        ({w - 1: 1, w: 1}, constant_weight_bound(length + 1, w)) for w in range(1, length + 1)
    ]


def weight_inequalities(length: int) -> list[_Inequality]:
    """Return linear inequalities that the weight distribution of every 1-code satisfies."""
    inequalities = _layer_inequalities(length)
    for w in range(length):
        # Words of weight w: codewords, decayed ones, and those stranded just above a codeword.
        packing = {w: 1, w + 1: w + 1} | ({w - 1: (length - w + 1) % 2} if w else {})
        mirrored = {length - weight: factor for weight, factor in packing.items()}
        inequalities += [(packing, comb(length, w)), (mirrored, comb(length, w))]
    return inequalities


@may_take_long
def upper_bound(n: int, classical: bool = False) -> UpperBound:
    """
    Return an upper bound on the size of a self-complementary 1-code of length ``n``.

    It is the optimum of an integer programme on the weight distribution. For quantum codes of any
    form, see :func:`dimension_bound`.

    INPUT:

    - ``n`` -- the length, from 2 to 24
    - ``classical`` -- bound all 1-codes, and not only the self-complementary ones

    OUTPUT: an :class:`UpperBound`

    EXAMPLES::

        sage: from sage_ad import upper_bound
        sage: [upper_bound(n).dimension for n in (8, 10, 11, 12)]
        [18, 58, 105, 205]
        sage: upper_bound(11, classical=True).size
        210
    """
    check_flags(classical=classical)
    return _solve(checked_integer(n, "n", 2, LONGEST_BOUNDED), bool(classical))


@cache
def _solve(length: int, classical: bool) -> UpperBound:
    programme = MixedIntegerLinearProgram(maximization=True, solver="PPL")
    unknown = programme.new_variable(integer=True, nonnegative=True)
    # Complements pair the weights w and n - w, and the words of the middle weight.
    places = [w if classical else min(w, length - w) for w in range(length + 1)]
    factors = [2 if 2 * w == length and not classical else 1 for w in range(length + 1)]
    counts = [factor * unknown[place] for factor, place in zip(factors, places, strict=True)]
    for coefficients, bound in weight_inequalities(length):
        programme.add_constraint(sum(c * counts[w] for w, c in coefficients.items()) <= bound)
    programme.set_objective(sum(counts))
    size = Integer(programme.solve())
    values = programme.get_values(unknown)
    distribution = tuple(int(f * values[place]) for f, place in zip(factors, places, strict=True))
    return UpperBound(length, size, None if classical else size // 2, distribution)
