r"""
The conflict graph of the Z-channel, on the orbits of a group.

Two words *conflict* when at most one decay in each can make them equal: they differ in one bit, or
by one 1 that has moved. A 1-code is a set of words without conflicts. A code that a group keeps is
a union of orbits. So the largest one is an independent set of largest weight in the graph whose
vertices are the orbits without an inner conflict, weighted by their sizes.

A *symmetry* is a row of `n + 1` integers: the images of the coordinates `0, \ldots, n - 1`, then 1
if it also complements the word. For ternary form, the last ``2 * pairs`` coordinates are paired in
order, and words that differ by 00 against 11 in a pair are in one class too.
"""

from typing import NamedTuple

import numpy as np

from sage_ad.kernels.jit import kernel
from sage_ad.kernels.tabu import Graph


class Space(NamedTuple):
    """The kind of code that is sought."""

    length: int
    self_complementary: bool
    ternary: bool


class Orbits:
    """
    The classes of words that a code in ``space`` with these symmetries takes whole.

    ``label[word]`` is the number of the word's class. Class ``c`` has ``sizes[c]`` words,
    of which ``representatives[c]`` is the least.
    """

    def __init__(self, space: Space, symmetries: "np.ndarray | list[list[int]]") -> None:
        self._length = length = int(space.length)
        self._pairs = length // 2 if space.ternary else 0
        rows = np.array(symmetries, dtype=np.int64).reshape(-1, length + 1)
        if space.self_complementary:
            rows = np.vstack([rows, [*range(length), 1]])
        self.label, self.representatives, self.sizes = _label_words(length, rows, self._pairs)

    def conflict_graph(self) -> tuple[Graph, np.ndarray]:
        """Return the graph on the classes without inner conflict, and each vertex's class."""
        offsets, neighbours, classes = _connect(
            self._length, self._pairs, self.label, self.representatives
        )
        return Graph(offsets, neighbours, self.sizes[classes]), classes

    def words(self, representatives: np.ndarray) -> np.ndarray:
        """Return, in order, all words in the classes of the given words."""
        taken = np.zeros(len(self.sizes), dtype=np.bool_)
        taken[self.label[representatives]] = True
        return np.flatnonzero(taken[self.label])


@kernel
def _image_tables(length: int, symmetries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Tabulate each symmetry on the low and high half of a word; the image is their XOR."""
    half = (length + 1) // 2
    tables = np.zeros((2, len(symmetries), 1 << half), np.uint32)
    for row, symmetry in enumerate(symmetries):
        tables[0, row, 0] = symmetry[length] * ((1 << length) - 1)
        for bit in range(length):
            table = tables[bit // half, row]
            filled = 1 << (bit % half)
            image = 1 << (length - 1 - symmetry[length - 1 - bit])
            for part in range(filled):
                table[filled + part] = table[part] ^ image
    return tables[0], tables[1]


@kernel
def _label_words(
    length: int, symmetries: np.ndarray, pairs: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    low, high = _image_tables(length, symmetries)
    half = (length + 1) // 2
    label = np.full(1 << length, -1, np.int32)
    representatives = np.empty(1 << length, np.int64)
    sizes = np.empty(1 << length, np.int32)
    members = np.empty(1 << length, np.uint32)
    count = 0
    for first in range(1 << length):
        if label[first] >= 0:
            continue
        label[first] = count
        members[0] = first
        done, size = 0, 1
        while done < size:
            word = members[done]
            done += 1
            low_part, high_part = np.uint32(word & ((1 << half) - 1)), np.uint32(word >> half)
            for move in range(len(symmetries) + pairs):
                if move < pairs:
                    pair = 3 << (2 * move)
                    image = word ^ pair if (word & pair) == 0 or (word & pair) == pair else word
                else:
                    image = low[move - pairs, low_part] ^ high[move - pairs, high_part]
                if label[np.uint32(image)] < 0:
                    label[np.uint32(image)] = count
                    members[size] = image
                    size += 1
        representatives[count] = first
        sizes[count] = size
        count += 1
    return label, representatives[:count].copy(), sizes[:count].copy()


@kernel
def _conflicting_words(word: int, length: int, pairs: int, found: np.ndarray) -> int:
    """
    Fill ``found`` with words that meet every class in conflict with the class of ``word``.

    Symmetries preserve conflicts, so one word serves for its orbit. A pair 00 also stands
    for 11; that is covered by letting either of its bits move in both directions.
    """
    both_ways = 0
    for pair in range(pairs):
        if ((word >> (2 * pair)) & 3) in (0, 3):
            both_ways |= 3 << (2 * pair)
    can_fall, can_rise = word | both_ways, (~word | both_ways) & ((1 << length) - 1)
    count = 0
    for bit in range(length):
        found[count] = word ^ (1 << bit)
        count += 1
        if can_fall >> bit & 1:
            targets = can_rise
            if both_ways >> bit & 1:
                targets &= ~(3 << (bit & ~1))
            while targets:
                target = targets & -targets
                targets ^= target
                found[count] = word ^ (1 << bit) ^ target
                count += 1
    return count


@kernel
def _connect(
    length: int, pairs: int, label: np.ndarray, representatives: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    found = np.empty(length * (length + 1), np.uint32)
    vertex_of = np.full(len(representatives), -1, np.int32)
    count = most_edges = 0
    for orbit, word in enumerate(representatives):
        degree = _conflicting_words(word, length, pairs, found)
        clashes = False
        for i in range(degree):
            clashes |= label[found[i]] == orbit
        if not clashes:
            vertex_of[orbit] = count
            count += 1
            most_edges += degree

    classes = np.flatnonzero(vertex_of >= 0)
    offsets = np.zeros(count + 1, np.int64)
    neighbours = np.empty(most_edges, np.uint32)
    last_seen_from = np.full(count, -1, np.int32)
    edges = 0
    for vertex, word in enumerate(representatives[classes]):
        for i in range(_conflicting_words(word, length, pairs, found)):
            other = vertex_of[np.uint32(label[found[i]])]
            if other >= 0 and last_seen_from[np.uint32(other)] != vertex:
                last_seen_from[np.uint32(other)] = vertex
                neighbours[edges] = other
                edges += 1
        offsets[vertex + 1] = edges
    return offsets, neighbours[:edges], classes
