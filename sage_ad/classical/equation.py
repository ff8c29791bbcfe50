"""
One equation in a finite abelian group, whose solutions are the words of a code.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sage.all import GF, matrix

from sage_ad.classical.groups import Element, ResidueGroup
from sage_ad.classical.trellis import Trellis
from sage_ad.classical.words import Pairing, bit_string
from sage_ad.kernels.packed_words import words_with_sum

_LARGEST_BY_CHARACTERS = 10**4


@dataclass(frozen=True)
class SyndromeEquation:
    """
    The equation `\\sum x_i g_i = g` in the bits `x_i`, for the ``labels`` `g_i`.

    A decay at coordinate `i` lowers the sum by `g_i`, which names the coordinate if the labels
    are distinct and nonzero.
    """

    group: ResidueGroup
    labels: tuple[Element, ...]
    target: Element

    @property
    def length(self) -> int:
        return len(self.labels)

    @cached_property
    def _places_of(self) -> dict[Element, list[int]]:
        places: dict[Element, list[int]] = {}
        for place, label in enumerate(self.labels):
            places.setdefault(label, []).append(place)
        return places

    @cached_property
    def trellis(self) -> Trellis:
        return Trellis(self.group, [(self.group.zero, g) for g in self.labels], self.target)

    def counts_by_weight(self) -> list[int]:
        if self.group.order == self.length + 1 <= _LARGEST_BY_CHARACTERS and not self.clash():
            return self.group.subsets_by_size(self.target)
        return self.trellis.counts_by_weight()

    def clash(self) -> list[int] | None:
        """Return places whose labels are zero or equal, if there are any."""
        shared = (places for places in self._places_of.values() if len(places) > 1)
        return self._places_of.get(self.group.zero) or next(shared, None)

    def canonical(self) -> object:
        """Return what equal equations share, also where they are checks in another basis."""
        if set(self.group.moduli) not in ({2}, {3}):
            return self.group.moduli, self.labels, self.target
        checks = matrix(GF(self.group.moduli[0]), [*self.labels, self.target]).transpose()
        return self.group.moduli[0], [tuple(row) for row in checks.echelon_form() if row]

    def syndrome(self, word: str) -> Element:
        return self.group.sum(g for g, bit in zip(self.labels, word, strict=True) if bit == "1")

    def holds(self, word: int) -> bool:
        return self.syndrome(bit_string(word, self.length)) == self.target

    def sources(self, received: str) -> list[str]:
        deficit = self.group.difference(self.target, self.syndrome(received))
        zeros = [place for place in self._places_of.get(deficit, []) if received[place] == "0"]
        raised = [f"{received[:place]}1{received[place + 1 :]}" for place in reversed(zeros)]
        return [received, *raised] if deficit == self.group.zero else raised

    def solutions(self) -> np.ndarray:
        """Return all solutions, packed and in order."""
        moduli = np.array(self.group.moduli)
        return words_with_sum(np.array(self.labels), moduli, np.array(self.target))

    def _places_with_sum(self, total: Element) -> Iterator[tuple[int, int]]:
        for place, label in enumerate(self.labels):
            others = self._places_of.get(self.group.difference(total, label), [])
            yield from ((place, other) for other in others if place < other)

    def has_three_labels_with_sum_zero(self) -> bool:
        opposites = (self.group.difference(self.group.zero, label) for label in self.labels)
        return any(
            place not in pair
            for place, opposite in enumerate(opposites)
            for pair in self._places_with_sum(opposite)
        )

    def opposite_pairs(self) -> Pairing:
        return tuple((i + 1, j + 1) for i, j in self._places_with_sum(self.group.zero))

    def light_words(self) -> Iterator[int]:
        """Yield the codewords of weight at most 2. With distinct labels, no two share a 1."""
        first = 1 << (self.length - 1)
        if self.target == self.group.zero:
            yield 0
        for place in self._places_of.get(self.target, []):
            yield first >> place
        for i, j in self._places_with_sum(self.target):
            yield first >> i | first >> j
