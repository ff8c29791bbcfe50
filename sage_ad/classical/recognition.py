"""
Finding the structure of a code that may have come as a list of words.
"""

from collections.abc import Iterator
from itertools import combinations, islice, product
from math import gcd, prod
from typing import NamedTuple

import numpy as np
from sage.all import GF, ZZ, matrix

from sage_ad.classical.code import BinaryCode
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.groups import ResidueGroup
from sage_ad.classical.syndrome_code import SyndromeCode
from sage_ad.classical.words import bit_string
from sage_ad.kernels.packed_words import PackedWords

_LONGEST_RECOGNIZED = 62
_MOST_CHECKS = 2**12  # that are gone through for the sparsest


class LinearCoset(NamedTuple):
    """Word number `k` is the ``least`` plus the ``basis`` words at the ones of `k`."""

    least: int
    basis: list[int]
    length: int


class _Finest(NamedTuple):
    equation: SyndromeEquation
    orders: list[int]  # of the cyclic factors; 0 for an infinite one
    labels: np.ndarray  # as integers


def linear_coset(code: BinaryCode) -> LinearCoset | None:
    """Return the code as a coset of a linear one, if it is that."""
    size, length = int(code.cardinality()), int(code.length())
    if size.bit_count() != 1:
        return None
    least = code._packed_word_(0)
    basis = [code._packed_word_(1 << bit) ^ least for bit in range(size.bit_length() - 1)]
    coset = LinearCoset(least, basis, length)
    if isinstance(code, SyndromeCode) and set(code._syndrome_equation_().group.moduli) <= {1, 2}:
        return coset
    # This settles long codes, which cannot be listed.
    if not all(bit_string(least ^ x ^ y, length) in code for x, y in combinations(basis, 2)):
        return None
    words = code._packed_words_().array
    for bit, row in enumerate(basis):
        if (words[1 << bit : 2 << bit] != words[: 1 << bit] ^ row).any():
            return None
    return coset


def recognized_equation(code: BinaryCode) -> SyndromeEquation | None:
    """
    Return an equation that all words of a 1-code solve, and whose syndromes name each decay.

    For a list, this is found whatever the order of the coordinates. It may have more solutions.
    """
    if isinstance(code, SyndromeCode) and not code._syndrome_equation_().clash():
        return code._syndrome_equation_()
    coset = linear_coset(code)
    if coset and (equation := _named_decays(_parity_checks(coset))):
        return equation
    if code.length() > _LONGEST_RECOGNIZED:
        return None
    return _named_decays(_finest_equation(code._packed_words_()).equation)


def equations_of_words(code: BinaryCode) -> list[SyndromeEquation]:
    """Return several equations that name each decay. They depend on the set of words alone."""
    coset, finest = linear_coset(code), _finest_equation(code._packed_words_())
    candidates = [finest.equation, _in_prime_powers(finest.equation)]
    candidates += [_parity_checks(coset)] if coset else []
    equations = [
        _sparsest(named) for candidate in candidates if (named := _named_decays(candidate))
    ]
    # Varshamov-Tenengol'ts codes have the modulus n + 1, and the shortened ones n + 2.
    for modulus in (int(code.length()) + 1, int(code.length()) + 2):
        equations += islice(_cyclic_images(finest, code._packed_word_(0), modulus), modulus)
    return equations


def _cyclic_images(finest: _Finest, word: int, modulus: int) -> Iterator[SyndromeEquation]:
    """Yield images of the finest equation in Z_modulus that name each decay."""
    steps = (modulus // gcd(order, modulus) for order in finest.orders)
    for image in islice(product(*(range(0, modulus, step) for step in steps)), _MOST_CHECKS):
        labels = finest.labels @ np.array(image, dtype=object)
        if len({0, *(labels % modulus).tolist()}) > len(labels):
            yield _equation_through(word, [modulus], labels[:, None])


def _in_prime_powers(equation: SyndromeEquation) -> SyndromeEquation:
    """Split each congruence by the Chinese remainder theorem."""
    parts = sorted(
        (int(prime**power), place)
        for place, modulus in enumerate(equation.group.moduli)
        for prime, power in ZZ(modulus).factor()
    )
    *labels, target = (
        tuple(element[place] % modulus for modulus, place in parts)
        for element in (*equation.labels, equation.target)
    )
    return SyndromeEquation(ResidueGroup(modulus for modulus, _ in parts), tuple(labels), target)


def _sparsest(equation: SyndromeEquation) -> SyndromeEquation:
    """Of checks modulo one prime, take a basis with the fewest nonzero labels."""
    prime, *others = moduli = equation.group.moduli
    if set(others) != {prime} or not ZZ(prime).is_prime() or prod(moduli) > _MOST_CHECKS:
        return equation
    checks = matrix(GF(prime), [*equation.labels, equation.target]).transpose()
    basis: list[object] = []
    for check in sorted(checks.row_space(), key=lambda row: row[:-1].hamming_weight()):
        if len(basis) < len(moduli) and matrix([*basis, check]).rank() > len(basis):
            basis.append(check)
    *labels, target = (tuple(map(int, column)) for column in matrix(basis).columns())
    return SyndromeEquation(ResidueGroup([prime] * len(basis)), tuple(labels), target)


def _bits(words: list[int], length: int) -> np.ndarray:
    rows = [list(map(int, bit_string(word, length))) for word in words]
    return np.array(rows).reshape(-1, length)


def _equation_through(word: int, moduli: list[int], labels: np.ndarray) -> SyndromeEquation:
    target = _bits([word], len(labels))[0] @ labels % moduli
    rows = tuple(map(tuple, (labels % moduli).tolist()))
    return SyndromeEquation(ResidueGroup(moduli), rows, tuple(target.tolist()))


def _parity_checks(coset: LinearCoset) -> SyndromeEquation:
    generators = matrix(GF(2), _bits(coset.basis, coset.length).tolist(), ncols=coset.length)
    checks = generators.right_kernel_matrix()
    labels = np.array(checks.list(), dtype=int).reshape(-1, coset.length).T
    return _equation_through(coset.least, [2] * checks.nrows(), labels)


def _finest_equation(words: PackedWords) -> _Finest:
    """
    Return the equation in the group of integer vectors modulo the differences of the words.

    Each equation that the words solve is an image of this one. Smith's normal form gives the group.
    """
    length, first = words.length, int(words.array[0])
    relations = [[0] * length]
    while True:
        diagonal, _, basis = matrix(ZZ, relations, ncols=length).smith_form()
        orders = [int(order) for order in diagonal.diagonal()] + [0] * length
        factors = [factor for factor in range(length) if orders[factor] != 1]
        labels = np.array([[int(row[factor]) for factor in factors] for row in basis], dtype=object)
        # An infinite factor is cut down to a range that no sum of labels leaves.
        spans = abs(labels).sum(axis=0) + 1
        moduli = [orders[factor] or span for factor, span in zip(factors, spans, strict=True)]
        equation = _equation_through(first, moduli, labels)
        if (stray := _first_non_solution(words, equation)) is None:
            return _Finest(equation, [orders[factor] for factor in factors], labels)
        difference = np.subtract(*_bits([stray, first], length)).tolist()
        relations = list(matrix(ZZ, [*relations, difference]).echelon_form(include_zero_rows=False))


def _first_non_solution(words: PackedWords, equation: SyndromeEquation) -> int | None:
    # Most equations that are too fine fail on one of a few scattered words.
    for sample in (words.array[:: 1 + len(words) // 256], words.array):
        for factor, modulus in enumerate(equation.group.moduli):
            sums = np.zeros(len(sample), dtype=np.int64 if modulus < 2**40 else object)
            for bit, label in enumerate(reversed(equation.labels)):
                sums[sample >> bit & 1 == 1] += label[factor]
            if len(strays := sample[sums % modulus != equation.target[factor]]):
                return int(strays[0])
    return None


def _named_decays(equation: SyndromeEquation) -> SyndromeEquation | None:
    """Drop the cyclic factors that are not needed to name each decay; ``None`` if all fail to."""

    def on(factors: list[int]) -> SyndromeEquation:
        group = ResidueGroup(equation.group.moduli[factor] for factor in factors)
        labels = tuple(tuple(label[factor] for factor in factors) for label in equation.labels)
        return SyndromeEquation(group, labels, tuple(equation.target[f] for f in factors))

    if equation.clash():
        return None
    kept = list(range(len(equation.group.moduli)))
    for factor in kept[::-1]:
        if not on(fewer := [other for other in kept if other != factor]).clash():
            kept = fewer
    return on(kept)
