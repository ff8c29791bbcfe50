"""
Finding the structure of a code that may have come as a list of words.
"""

from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from sage.all import GF, LinearCode, matrix

from sage_ad.classical.code import BinaryCode, packed_words, word_at
from sage_ad.classical.constantin_rao import ConstantinRaoCode, best_constantin_rao_code
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.groups import abelian_groups
from sage_ad.classical.linear import BinaryLinearCode
from sage_ad.classical.syndrome_code import SyndromeCode, syndrome_equation
from sage_ad.classical.words import bit_string


class LinearCoset(NamedTuple):
    """Word number `k` is the ``least`` plus the ``basis`` words at the ones of `k`."""

    least: int
    basis: list[int]
    length: int


def linear_coset(code: BinaryCode) -> LinearCoset | None:
    """Return the code as a coset of a linear one, if it is that."""
    size, length = int(code.cardinality()), int(code.length())
    if size.bit_count() != 1:
        return None
    least = word_at(code, 0)
    basis = [word_at(code, 1 << bit) ^ least for bit in range(size.bit_length() - 1)]
    coset = LinearCoset(least, basis, length)
    if isinstance(code, SyndromeCode) and set(syndrome_equation(code).group.moduli) <= {1, 2}:
        return coset
    # This settles long codes, which cannot be listed.
    if not all(bit_string(least ^ x ^ y, length) in code for x, y in combinations(basis, 2)):
        return None
    words = packed_words(code).array
    for bit, row in enumerate(basis):
        if (words[1 << bit : 2 << bit] != words[: 1 << bit] ^ row).any():
            return None
    return coset


def recognized_equation(code: BinaryCode) -> SyndromeEquation | None:
    """Return the equation of a code that has one, is linear or is one of our constructions."""
    if isinstance(code, SyndromeCode):
        return syndrome_equation(code)
    length = int(code.length())
    coset = linear_coset(code)
    if coset and coset.least == 0:
        rows = [list(bit_string(row, length)) for row in coset.basis]
        with suppress(ValueError):  # a 1-code may have Hamming distance 2
            return syndrome_equation(BinaryLinearCode(LinearCode(matrix(GF(2), rows))))
    first = bit_string(word_at(code, 0), length)
    candidates = [best_constantin_rao_code(length)]
    for moduli in abelian_groups(length + 1):
        g = ConstantinRaoCode(moduli).syndrome(first)
        candidates.append(ConstantinRaoCode(moduli, g))
    return next((syndrome_equation(other) for other in candidates if other == code), None)
