"""
One equation in a finite abelian group, whose solutions are the words of a code.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sage_ad.classical.groups import Element, ResidueGroup
from sage_ad.classical.pairing import Pairing
from sage_ad.classical.words import bit_string
from sage_ad.kernels.words import words_with_sum

# The table behind encoding holds n^2 integers of up to n bits: 0.7 GB here.
_LONGEST_ENCODED = 2000


@dataclass(frozen=True)
class SyndromeEquation:
    """
    The equation `\\sum x_i g_i = g` in the bits `x_i`, for distinct nonzero ``labels`` `g_i`.

    A decay at coordinate `i` lowers the sum by `g_i`, which names the coordinate.
    """

    group: ResidueGroup
    labels: tuple[Element, ...]
    target: Element

    def __post_init__(self) -> None:
        if len(self._place_of) < self.length or self.group.zero in self._place_of:
            raise ValueError("the coordinates' group elements must be distinct and nonzero")

    @property
    def length(self) -> int:
        return len(self.labels)

    @cached_property
    def _place_of(self) -> dict[Element, int]:
        return {label: place for place, label in enumerate(self.labels)}

    def syndrome(self, word: str) -> Element:
        return self.group.sum(g for g, bit in zip(self.labels, word, strict=True) if bit == "1")

    def holds(self, word: int) -> bool:
        return self.syndrome(bit_string(word, self.length)) == self.target

    def sources(self, received: str) -> list[str]:
        deficit = self.group.difference(self.target, self.syndrome(received))
        if deficit == self.group.zero:
            return [received]
        place = self._place_of.get(deficit)
        if place is None or received[place] == "1":
            return []
        return [f"{received[:place]}1{received[place + 1 :]}"]

    def solutions(self) -> np.ndarray:
        """Return all solutions, packed and in order."""
        moduli = np.array(self.group.moduli)
        return words_with_sum(np.array(self.labels), moduli, np.array(self.target))

    @cached_property
    def _completions(self) -> list[np.ndarray]:
        """Entry ``[i][s]`` counts the settings of the bits after place ``i`` with sum ``s``."""
        if self.length > _LONGEST_ENCODED:
            raise ValueError(f"encoding needs length at most {_LONGEST_ENCODED}, not {self.length}")
        counts = np.zeros(self.group.moduli, dtype=object)
        counts[self.group.zero] = 1
        table = [counts]
        for label in self.labels[:0:-1]:
            table.append(table[-1] + np.roll(table[-1], label, tuple(range(len(label)))))
        return table[::-1]

    def word_at(self, index: int) -> str:
        bits, missing = [], self.target
        for label, counts in zip(self.labels, self._completions, strict=True):
            bits.append("1" if index >= counts[missing] else "0")
            if bits[-1] == "1":
                index -= counts[missing]
                missing = self.group.difference(missing, label)
        return "".join(bits)

    def index_of(self, word: str) -> int:
        index, missing = 0, self.target
        for bit, label, counts in zip(word, self.labels, self._completions, strict=True):
            if bit == "1":
                index += counts[missing]
                missing = self.group.difference(missing, label)
        return index

    def _places_with_sum(self, total: Element) -> Iterator[tuple[int, int]]:
        for place, label in enumerate(self.labels):
            other = self._place_of.get(self.group.difference(total, label), -1)
            if place < other:
                yield place, other

    def opposite_pairs(self) -> Pairing:
        return tuple((i + 1, j + 1) for i, j in self._places_with_sum(self.group.zero))

    def light_words(self) -> Iterator[int]:
        """Yield the codewords of weight at most 2, no two of which share a 1."""
        first = 1 << (self.length - 1)
        if self.target == self.group.zero:
            yield 0
        if self.target in self._place_of:
            yield first >> self._place_of[self.target]
        for i, j in self._places_with_sum(self.target):
            yield first >> i | first >> j
