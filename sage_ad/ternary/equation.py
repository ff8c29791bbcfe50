"""
The ternary words that solve one equation in a group, such as parity checks over GF(3).
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.groups import Element, ResidueGroup
from sage_ad.classical.pairing import Pairing, unpaired_coordinates
from sage_ad.classical.trellis import Trellis


@dataclass(frozen=True)
class TernaryEquation:
    """
    The equation `\\sum t_i h_i = g`, where the trit 2 counts as -1, for the ``labels`` `h_i`.

    The first ``bits`` symbols are bits. In the binary image, a pair has the labels `-h_i`, `h_i`.
    """

    group: ResidueGroup
    labels: tuple[Element, ...]
    target: Element
    bits: int

    @classmethod
    def from_binary(cls, equation: SyndromeEquation, pairing: Pairing) -> "TernaryEquation | None":
        """Return the equation of the ternary image, if each pair has opposite labels."""
        group, labels = equation.group, equation.labels
        if any(group.sum([labels[i - 1], labels[j - 1]]) != group.zero for i, j in pairing):
            return None
        unpaired = unpaired_coordinates(pairing, equation.length)
        kept = tuple(labels[i - 1] for i in [*unpaired, *(second for _, second in pairing)])
        return cls(group, kept, equation.target, len(unpaired))

    def plain(self) -> tuple[tuple[int, ...], tuple[Element, ...], Element, int]:
        """Return the moduli, labels, target and number of bits."""
        return self.group.moduli, self.labels, self.target, self.bits

    def binary(self, pairing: Pairing) -> SyndromeEquation:
        unpaired = unpaired_coordinates(pairing, self.bits + 2 * len(pairing))
        label_of = dict(zip(unpaired, self.labels, strict=False))
        for (i, j), (_, one, two) in zip(pairing, self.values[self.bits :], strict=True):
            label_of[i], label_of[j] = two, one
        return SyndromeEquation(
            self.group, tuple(label_of[i] for i in sorted(label_of)), self.target
        )

    @cached_property
    def values(self) -> list[tuple[Element, ...]]:
        """What each symbol adds to the sum, at each place."""
        zero = self.group.zero
        return [
            (zero, label)
            if place < self.bits
            else (zero, label, self.group.difference(zero, label))
            for place, label in enumerate(self.labels)
        ]

    @cached_property
    def trellis(self) -> Trellis:
        return Trellis(self.group, self.values, self.target)

    @property
    def is_over_gf3(self) -> bool:
        return set(self.group.moduli) == {3}

    def syndrome(self, word: str) -> Element:
        return self.group.sum(values[int(s)] for values, s in zip(self.values, word, strict=True))

    def holds(self, word: str) -> bool:
        return "2" not in word[: self.bits] and self.syndrome(word) == self.target

    def complement_total(self) -> Element:
        """Return the sum of the syndromes of any word and its complement."""
        return self.group.sum(self.labels[: self.bits])

    def clashes(self) -> Iterator[tuple[int, ...]]:
        """Yield the places where an error has no syndrome, and the pairs where two share one."""
        places_with = defaultdict(list)
        for place, values in enumerate(self.values):
            if len(set(values)) < len(values):
                yield (place,)
            else:
                for value in values[1:]:
                    places_with[value].append(place)
        for places in places_with.values():
            yield from combinations(places, 2)
