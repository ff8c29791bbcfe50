"""
Choosing the lengths, labels and colours of a partition code.

Each *plan* is ranked by an estimate that takes both sums to be uniform: with b - 1 blocks, a share
1/b of the words meets the first equation, and each of those has a head of mean size. Only the best
few plans are counted exactly.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from math import comb, prod
from typing import NamedTuple

import numpy as np

from sage_ad.classical.partition_colourings import (
    LONGEST_PART,
    Colouring,
    colouring_of,
    stored_colourings,
)
from sage_ad.classical.partition_equations import ColourEquation, PartitionEquations
from sage_ad.classical.partition_trellis import PartitionTrellis
from sage_ad.kernels.colourings import NO_COLOUR, ColouringTask, as_letters, from_letters

SHORTEST_PLANNED = 4
_SHARES_LOST = (0, 0.01, 0.03, 0.07, 0.13)
_NEGLIGIBLE = 1e-5  # a share of the words that is not worth a further head
_FEW_BLOCKS = 4  # with more, the colour sum is uniform for all purposes
_PLANS_COUNTED = 8


class Block(NamedTuple):
    """For each weight to half the length, a number of colours, and the words that get one."""

    length: int
    colours: tuple[int, ...]
    coloured: tuple[int, ...]

    def words_within(self, colours: int) -> int:
        """Count the coloured words, of any weight, that need no more than so many colours."""
        return sum(
            count if 2 * weight == self.length else 2 * count
            for weight, count in enumerate(self.coloured)
            if self.colours[weight] <= colours
        )


class Parts:
    """The best colouring that we have for each task."""

    def __init__(self) -> None:
        self._stored = cache(stored_colourings)
        self.colours_of = cache(self._colours_of)
        self.coloured = cache(self._coloured)
        self.block = cache(self._block)

    def _colours_of(self, task: ColouringTask) -> np.ndarray:
        """Return a colour, or none, for each of the task's words."""
        candidates = [_by_formula(task)]
        for other, found in self._stored(task.length).items():
            is_as_strict = other.negated and other.colours == task.colours
            fits = other.weight == task.weight and other.colours <= task.colours
            if fits and (is_as_strict or not task.negated):
                candidates.append(from_letters(found.letters))
        # Of equals, the one with the fewest colours has the largest classes.
        best = max(candidates, key=lambda colours: ((colours != NO_COLOUR).sum(), -colours.max()))
        return best if task.negated else _largest_first(best, task.colours)

    def _coloured(self, task: ColouringTask) -> int:
        return int((self.colours_of(task) != NO_COLOUR).sum())

    def _block(self, length: int, colours: int, most_lost: float) -> Block:
        """
        Colour each weight whole, with as few colours as can be. But rather than take more than
        ``colours``, leave out words, if they are at most the share ``most_lost`` of their weight.
        """
        chosen = []
        for weight in range(length // 2 + 1):
            tasks = [ColouringTask(length, k, weight) for k in range(1, length + 1)]
            whole = next(task for task in tasks if self.coloured(task) == comb(length, weight))
            partial = ColouringTask(length, min(colours, whole.colours), weight)
            is_enough = self.coloured(partial) >= (1 - most_lost) * comb(length, weight)
            chosen.append(partial if is_enough else whole)
        return Block(length, tuple(t.colours for t in chosen), tuple(map(self.coloured, chosen)))

    def colouring(self, tasks: list[ColouringTask]) -> Colouring:
        """Put the tasks of one length together. A heavy word has the colour of its complement."""
        length = tasks[0].length
        colours = np.full(2**length, NO_COLOUR)
        for task in tasks:
            if task.weight is not None:
                colours[task.words() ^ (2**length - 1)] = self.colours_of(task)
            colours[task.words()] = self.colours_of(task)
        return colouring_of(as_letters(colours))


def _by_formula(task: ColouringTask) -> np.ndarray:
    """
    Colour x by the sum of i x_i: modulo m + 1 for a head (Varshamov and Tenengol'ts), and modulo m
    within one weight [GS1980]_.
    """
    length, words = task.length, task.words()
    sums = sum((words >> (length - i) & 1) * i for i in range(1, length + 1))
    least = length + 1 if task.weight is None else length
    if not task.negated:
        return _largest_first(np.asarray(sums % least), task.colours)
    # The sums of a word and its complement add up to T, so taking off T/2 negates them.
    total = length * (length + 1) // 2
    halves = [half for half in range(task.colours) if (2 * half - total) % task.colours == 0]
    if task.colours < least or not halves:
        return np.full(len(words), NO_COLOUR)
    return np.asarray((sums - halves[0]) % task.colours)


def _largest_first(colours: np.ndarray, kept: int) -> np.ndarray:
    """Number the classes by falling size, and keep the first so many."""
    sizes = np.bincount(colours[colours != NO_COLOUR])
    renamed = np.full(len(sizes) + 1, NO_COLOUR)  # the last entry is for no colour
    largest = np.argsort(-sizes, kind="stable")[:kept]
    renamed[largest] = np.arange(len(largest))
    return renamed[colours]


class Plan(NamedTuple):
    head_length: int
    blocks: tuple[tuple[Block, int], ...]  # each kind, and its number
    head_colours: tuple[int, ...]
    balanced_colours: int | None
    estimate: float  # of the share of all words that are codewords


def best_equations(length: int) -> PartitionEquations:
    """Return the equations of the largest self-complementary code that the colourings give."""
    parts = Parts()
    plans = sorted(_plans(length, parts), key=lambda plan: -plan.estimate)
    if sum(count for _, count in plans[0].blocks) > _FEW_BLOCKS:
        return next(_equations(plans[0], parts))
    candidates = (
        equations for plan in plans[:_PLANS_COUNTED] for equations in _equations(plan, parts)
    )
    return max(
        map(_with_matched_heads, candidates), key=lambda equations: PartitionTrellis(equations).size
    )


def _plans(length: int, parts: Parts) -> Iterator[Plan]:
    """The blocks have two neighbouring lengths, and the head is not much shorter or longer."""
    for count, head in product(range(1, length // 2 + 1), range(1, LONGEST_PART + 1)):
        shorter, longer_count = divmod(length - head, count)
        longest = shorter + (longer_count > 0)
        numbers = {shorter: count - longer_count, shorter + 1: longer_count}
        fits = max(2, min(length // 4, 6)) <= shorter and longest <= LONGEST_PART
        lengths = (m for m, number in numbers.items() for _ in range(number))
        if fits and -4 <= head - longest <= 2 and _labels(list(lengths)):
            choices = dict.fromkeys(
                tuple((parts.block(m, colours, lost), n) for m, n in numbers.items() if n)
                for colours in range(max(longest - 2, 1), longest + 1)
                for lost in _SHARES_LOST
            )
            yield from (_plan(head, kinds, parts) for kinds in choices)


def _plan(head: int, blocks: tuple[tuple[Block, int], ...], parts: Parts) -> Plan:
    modulus = 1 + sum(count for _, count in blocks)

    def head_share(colours: int, negated: bool = False) -> float:
        return parts.coloured(ColouringTask(head, colours, None, negated)) / colours / 2**head

    @cache
    def share_within(colours: int) -> float:
        return prod((block.words_within(colours) / 2**block.length) ** n for block, n in blocks)

    needs = sorted({colours for block, _ in blocks for colours in block.colours})
    kept = needs[-1:]
    for colours in reversed(needs[:-1]):
        gain = share_within(colours) * (head_share(colours) / head_share(kept[0]) - 1)
        if gain > _NEGLIGIBLE:
            kept.insert(0, colours)
    shares = np.diff([0, *map(share_within, kept)])
    estimate = float(shares @ list(map(head_share, kept))) / modulus

    # With an even modulus, the weight sum is so chosen that no word has balanced blocks alone.
    balanced_colours = None
    if modulus % 2 and not any(block.length % 2 for block, _ in blocks):

        def balanced_share(colours: int) -> float:
            tasks = ((ColouringTask(b.length, colours, b.length // 2, True), n) for b, n in blocks)
            tails = prod((parts.coloured(task) / 2**task.length) ** n for task, n in tasks)
            return tails * head_share(colours, negated=True)

        needed = max(block.colours[-1] for block, _ in blocks)
        tails = prod((block.coloured[-1] / 2**block.length) ** n for block, n in blocks)
        estimate -= tails * head_share(min(k for k in kept if k >= needed))
        if tails * modulus > _NEGLIGIBLE:
            balanced_colours = max(range(needed, needs[-1] + 3), key=balanced_share)
            estimate += balanced_share(balanced_colours)
    return Plan(head, blocks, tuple(kept), balanced_colours, estimate)


def _labels(lengths: list[int]) -> list[int] | None:
    """Return labels with a solution g of 2g = sum of m_j g_j, if there are any."""
    labels = list(range(1, len(lengths) + 1))
    if len(lengths) % 2 == 0 or np.dot(lengths, labels) % 2 == 0:
        return labels
    # The modulus is even, so the sum must be. Exchange the labels of two unlike neighbours.
    shorter = lengths.count(lengths[0])
    if shorter == len(lengths):
        return None
    labels[shorter - 1], labels[shorter] = labels[shorter], labels[shorter - 1]
    return labels


def _equations(plan: Plan, parts: Parts) -> Iterator[PartitionEquations]:
    """Yield the plan's equations, for each weight sum that complements allow."""
    kinds = [block for block, count in plan.blocks for _ in range(count)]
    lengths, modulus = [block.length for block in kinds], len(kinds) + 1
    labels = _labels(lengths) or []

    def head(colours: int, negated: bool = False) -> Colouring:
        return parts.colouring([ColouringTask(plan.head_length, colours, None, negated)])

    colouring_by_kind = {
        kind: parts.colouring(
            [ColouringTask(kind.length, k, w) for w, k in enumerate(kind.colours)]
        )
        for kind in set(kinds)
    }
    balanced = None
    if k := plan.balanced_colours:
        blocks = tuple(parts.colouring([ColouringTask(m, k, m // 2, True)]) for m in lengths)
        balanced = ColourEquation(k, head(k, negated=True), blocks)
    total = int(np.dot(lengths, labels))
    choices = [
        PartitionEquations(
            heads=tuple((colours, head(colours)) for colours in plan.head_colours),
            blocks=tuple(colouring_by_kind[kind] for kind in kinds),
            labels=tuple(labels),
            modulus=modulus,
            weight_sum=g,
            by_complements=True,
            balanced=balanced,
        )
        for g in range(modulus)
        if (2 * g - total) % modulus == 0
    ]
    yield from sorted(choices, key=PartitionEquations.has_balanced_words)


def _with_matched_heads(equations: PartitionEquations) -> PartitionEquations:
    """Give the largest class of each head the colour that most words of the blocks add up to."""
    heads = []
    subcodes = PartitionTrellis(equations).subcodes
    for (colours, head), subcode in zip(equations.heads, subcodes, strict=False):
        commonest = np.argsort(-np.array(subcode.tails_by_colour()), kind="stable")
        renamed = np.append(commonest, NO_COLOUR)  # the last entry is for no colour
        heads.append((colours, colouring_of(as_letters(renamed[head.colours]))))
    return replace(equations, heads=tuple(heads))
