r"""
The words of a long code, counted by weight before and after a decay, without a list of them.

The fidelity of the standard recovery depends on the words `u` through two polynomials alone:

.. MATH::

    A(s) = \sum_u s^{|u|}, \qquad D(s) = \sum_i B_i(s)^2, \qquad
    B_i(s) = \sum_{u_i = 1} s^{|u| - 1}.

For parity checks, MacWilliams' identity [MS1977]_ gives them from the words of the dual code. For a
sum in any other group they come from one trellis. For a partition code, each `B_i` is counted as
`A` is, with only those words of one part that have the 1.
"""

from collections import Counter
from copy import copy
from typing import NamedTuple

import numpy as np
from sage.all import ZZ, PolynomialRing
from sage.rings.polynomial.polynomial_element import Polynomial

from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.partition_colourings import Colouring
from sage_ad.classical.partition_equations import Definition
from sage_ad.classical.partition_trellis import PartitionTrellis, Subcode
from sage_ad.classical.trellis import coefficients
from sage_ad.kernels.packed_words import PackedWords, weights
from sage_ad.progress import tracked

_RING = PolynomialRing(ZZ, "s")
_MOST_DUAL_BITS = 2**26  # the length, times the number of words in the dual code
_MOST_TRELLIS_BITS = 3 * 10**10  # n^3 times the order of the group: some seconds
_LARGEST_GROUP = 2**16
LONGEST_PARTITION = 128


class DecayCounts(NamedTuple):
    words: Polynomial  # A
    squares: Polynomial  # D


def counts_of_words(words: PackedWords) -> DecayCounts:
    """Count a code that is listed."""
    word_weights, squares = words.weights(), _RING(0)
    for bit in range(words.length):
        hit = word_weights[(words.array >> bit) & 1 == 1]
        squares += _RING(np.bincount(hit - 1).tolist()) ** 2
    return DecayCounts(_RING(np.bincount(word_weights).tolist()), squares)


def can_count(code: SyndromeEquation | Definition) -> bool:
    """Whether :func:`decay_counts` is within its limits."""
    if isinstance(code, Definition):
        return code.equations.length <= LONGEST_PARTITION
    order = code.group.order
    if _is_binary(code):
        return code.length * order <= _MOST_DUAL_BITS
    return order <= _LARGEST_GROUP and code.length**3 * order <= _MOST_TRELLIS_BITS


def decay_counts(code: SyndromeEquation | Definition) -> DecayCounts:
    if isinstance(code, Definition):
        return _by_parts(code)
    return _by_dual_words(code) if _is_binary(code) else _by_trellis(code)


def _is_binary(equation: SyndromeEquation) -> bool:
    return set(equation.group.moduli) <= {1, 2}


def _by_dual_words(equation: SyndromeEquation) -> DecayCounts:
    """A dual word of weight `w` adds `(1 - s)^w (1 + s)^{n - w}`, with a sign."""
    length, checks = equation.length, len(equation.group.moduli)
    choices = np.arange(2**checks)  # of the parity checks that add up to a dual word

    def parities(label: tuple[int, ...]) -> np.ndarray:
        mask = sum(bit << place for place, bit in enumerate(label))
        return weights(choices & mask, checks).astype(np.int64) % 2

    dual_weights, signs = sum(map(parities, equation.labels)), 1 - 2 * parities(equation.target)
    # Coordinates that lie alike in the dual code have one B_i.
    profiles: Counter[bytes] = Counter()
    for bits in map(parities, equation.labels):
        profile = np.bincount(dual_weights - bits, signs * (1 - 2 * bits))
        profiles[profile.astype(np.int64).tobytes()] += 1
    squares = sum(
        count * _RING(np.frombuffer(profile, np.int64).tolist()) ** 2
        for profile, count in profiles.items()
    )
    words = _RING(np.bincount(dual_weights, signs).astype(np.int64).tolist())
    return DecayCounts(
        _macwilliams(words, length) // 2**checks, _macwilliams(squares, 2 * length - 2) // 4**checks
    )


def _macwilliams(dual: Polynomial, degree: int) -> Polynomial:
    """Replace `s^w` by `(1 - s)^w (1 + s)^{degree - w}`, as `(1 - s)/(1 + s) = 2/(1 + s) - 1`."""
    s = _RING.gen()
    return dual(2 * s - 1).reverse(degree)(1 + s)


def _by_trellis(equation: SyndromeEquation) -> DecayCounts:
    r"""
    Let `T(g)` count all words with the sum `g`, and `T_i(g)` those with a 0 at coordinate `i`.

    Then `T(g) = T_i(g) + s T_i(g - g_i)`. So for the code's sum `g`,
    `B_i = T_i(g - g_i) = \sum_m (-s)^m T(g - (m + 1) g_i)`, whose terms from `s^n` on cancel.
    """
    length, group = equation.length, equation.group
    # A polynomial is held as its value at s = 2^n (Kronecker substitution).
    table = np.zeros(group.moduli, dtype=object)
    table[group.zero] = 1
    for label in equation.labels:
        table = table + (np.roll(table, label, tuple(range(table.ndim))) << length)
    found, lowest_terms = Counter[int](), (1 << length**2) - 1
    for label in equation.labels:
        value, total = 0, equation.target
        for power in range(length):
            total = group.difference(total, label)
            value += (-1) ** power * (table[total] << length * power)
        found[value & lowest_terms] += 1
    squares = sum(n * _RING(coefficients(value, length)) ** 2 for value, n in found.items())
    return DecayCounts(_RING(coefficients(table[equation.target], length)), squares)


class _WithOneAt(Colouring):
    """The words of a part that have a 1 at one place. Each falls under the equation that it did."""

    def __init__(self, whole: Colouring, place: int) -> None:
        bit = 1 << whole.length - 1 - place
        super().__init__("".join(x if word & bit else "." for word, x in enumerate(whole.letters)))
        self.colours_needed = whole.colours_needed


def _by_parts(definition: Definition) -> DecayCounts:
    code, s = definition.equations, _RING.gen()
    trellis = PartitionTrellis(code)
    sizes = [_RING(subcode.counts_by_weight()) for subcode in trellis.subcodes]
    changes = [(word, 1) for word in definition.added] + [(w, -1) for w in definition.removed]
    places = [(part, place) for part, size in enumerate(code.lengths) for place in range(size)]
    squares = _RING(0)
    for qubit, (part, place) in tracked(list(enumerate(places)), "weights", [1] * len(places)):
        ones = _RING(sum(sign * s ** w.count("1") for w, sign in changes if w[qubit] == "1"))
        for subcode, size in zip(trellis.subcodes, sizes, strict=True):
            own = _with_one_at(subcode, part, place)
            ones += own
            if subcode.has_complements:  # the complements of its words with a 0 there
                ones += (size - own).reverse(code.length)
        squares += ones.shift(-1) ** 2
    changed = sum(sign * s ** word.count("1") for word, sign in changes)
    return DecayCounts(_RING(trellis.counts_by_weight()) + changed, squares)


def _with_one_at(subcode: Subcode, part: int, place: int) -> Polynomial:
    """Count by weight the words of a subcode that have a 1 at this place of a part."""
    parts = [subcode.equation.head, *subcode.equation.blocks]
    parts[part] = _WithOneAt(parts[part], place)
    narrowed = copy(subcode)
    narrowed.equation = subcode.equation._replace(head=parts[0], blocks=tuple(parts[1:]))
    return _RING(narrowed.counts_by_weight())
