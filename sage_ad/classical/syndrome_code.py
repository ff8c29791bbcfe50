"""
Codes whose words are the solutions of one equation in a finite abelian group.
"""

from collections.abc import Iterator

import numpy as np
from sage.all import cached_method

from sage_ad.classical.certificate import Certificate
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.groups import Element, ResidueGroup
from sage_ad.classical.pairing import Pairing
from sage_ad.classical.syndrome_proofs import (
    self_complementary_by_syndromes,
    ternary_form_by_syndromes,
)
from sage_ad.classical.witnesses import Confusion, MissingComplement
from sage_ad.classical.words import bit_string, check_listable
from sage_ad.kernels.words import words_with_sum

# The table behind encoding holds n^2 integers of up to n bits: 0.7 GB here.
_LONGEST_ENCODED = 2000


class SyndromeCode(BinaryCode):
    """
    The words `x` with `\\sum x_i g_i = g`, for distinct nonzero ``labels`` `g_i`.

    A decay at coordinate `i` lowers the sum by `g_i`, which names the coordinate.
    """

    def __init__(self, group: ResidueGroup, labels: list[Element], target: Element) -> None:
        self._group, self._labels, self._target = group, labels, target
        self._place_of = {label: place for place, label in enumerate(labels)}
        if len(self._place_of) < len(labels) or group.zero in self._place_of:
            raise ValueError("the coordinates' group elements must be distinct and nonzero")
        super().__init__(len(labels))

    def _definition(self) -> object:
        return self._group.moduli, self._labels, self._target

    def _syndrome(self, word: str) -> Element:
        return self._group.sum(g for g, bit in zip(self._labels, word, strict=True) if bit == "1")

    def _holds(self, word: int) -> bool:
        return self._syndrome(bit_string(word, self._n)) == self._target

    def _sources(self, received: str) -> list[str]:
        deficit = self._group.difference(self._target, self._syndrome(received))
        if deficit == self._group.zero:
            return [received]
        place = self._place_of.get(deficit)
        if place is None or received[place] == "1":
            return []
        return [f"{received[:place]}1{received[place + 1 :]}"]

    def _array(self) -> np.ndarray:
        check_listable(self.cardinality())
        return self._listing()

    @cached_method
    def _listing(self) -> np.ndarray:
        return words_with_sum(*map(np.array, (self._labels, self._group.moduli, self._target)))

    @cached_method
    def _completions(self) -> list[np.ndarray]:
        """Entry ``[i][s]`` counts the settings of the bits after place ``i`` with sum ``s``."""
        if self._n > _LONGEST_ENCODED:
            raise ValueError(f"encoding needs length at most {_LONGEST_ENCODED}, not {self._n}")
        counts = np.zeros(self._group.moduli, dtype=object)
        counts[self._group.zero] = 1
        table = [counts]
        for label in self._labels[:0:-1]:
            table.append(table[-1] + np.roll(table[-1], label, tuple(range(len(label)))))
        return table[::-1]

    def _word_at(self, index: int) -> str:
        bits, missing = [], self._target
        for label, counts in zip(self._labels, self._completions(), strict=True):
            bits.append("1" if index >= counts[missing] else "0")
            if bits[-1] == "1":
                index -= counts[missing]
                missing = self._group.difference(missing, label)
        return "".join(bits)

    def _index_of(self, word: str) -> int:
        index, missing = 0, self._target
        for bit, label, counts in zip(word, self._labels, self._completions(), strict=True):
            if bit == "1":
                index += counts[missing]
                missing = self._group.difference(missing, label)
        return index

    def _places_with_sum(self, total: Element) -> Iterator[tuple[int, int]]:
        for place, label in enumerate(self._labels):
            other = self._place_of.get(self._group.difference(total, label), -1)
            if place < other:
                yield place, other

    def _opposite_pairs(self) -> Pairing:
        return tuple((i + 1, j + 1) for i, j in self._places_with_sum(self._group.zero))

    def _light_words(self) -> Iterator[int]:
        """Yield the codewords of weight at most 2, no two of which share a 1."""
        first = 1 << (self._n - 1)
        if self._target == self._group.zero:
            yield 0
        if self._target in self._place_of:
            yield first >> self._place_of[self._target]
        for i, j in self._places_with_sum(self._target):
            yield first >> i | first >> j

    def _prove_ternary_form(self, pairing: Pairing | None) -> Certificate:
        return ternary_form_by_syndromes(self, pairing)

    def confusion_witness(self) -> Confusion | None:
        """
        Return ``None``: the constructor checked that the `g_i` are distinct and nonzero.

        ``AsymmetricCode(C).confusion_witness()`` goes through the words instead.

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(1000).confusion_witness() is None
            True
        """
        return None

    def complement_witness(self) -> MissingComplement | None:
        """
        Return a word whose complement is missing, or ``None``, without listing words.

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(5).complement_witness()
            MissingComplement(word='00000', complement='11111')
        """
        if self._syndrome("1" * self._n) == self._group.sum([self._target] * 2):
            return None
        return self._missing_complement(next(self._light_words()))

    def prove_self_complementary(self) -> Certificate:
        """
        Return a certificate that the code is self-complementary, or that it is not.

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(7, 2).prove_self_complementary()
            Varshamov-Tenengol'ts code V_2 of length 7 is self-complementary (by syndromes)
            1. [known] The code is the set of words x with syndrome s(x) = sum of x_i g_i equal
            to g = 2 in Z_8, where the g_i are 1, 2, 3, 4, 5, 6, 7.
            2. [checked] The g_i add up to T = 4, and the complement of x has syndrome T - s(x):
            an identity in the 7 symbolic bits.
            3. [checked] T - g = 2, which is g, so the complement of every codeword is a codeword.
        """
        return self_complementary_by_syndromes(self)
