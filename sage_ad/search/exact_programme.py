r"""
The 0-1 programme of an exact search, and how its cases are split.

There is a variable `x_v` for each orbit `v` of words. The programme is

.. MATH::

    \max \sum_v |v| x_v \quad \text{subject to} \quad \sum_{v \in Q} x_v \le 1,

for each clique `Q` that consists of a word and all words one decay above it, or one decay below it.
The inequalities of :mod:`sage_ad.proofs.bound_integer_programme` on the weight distribution
tighten it, and the clauses of :mod:`sage_ad.search.symmetry_breaking` remove equivalent solutions.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from sage_ad.arguments import checked_integer
from sage_ad.kernels.exact_search_jobs import Case, Programme
from sage_ad.kernels.orbits import Orbits
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.trials import Outcome, given_outcome
from sage_ad.proofs.bound_integer_programme import constant_weight_bound, weight_inequalities
from sage_ad.search.problem import Problem
from sage_ad.search.symmetry_breaking import (
    Branching,
    branching_tree,
    light_word_classes,
    vertex_group,
)

_MOST_VERTICES = 8192  # far more than can be solved, but such a run still gives a bound
_MOST_CHILDREN = 1000  # of one split; each costs a new model and a place in the checkpoint
_BRANCHES_AT_ONCE = 4  # levels of orbital branching in one split, for up to 16 cases
_TIME_GROWTH = 3  # a case that cannot be split starts again, so its budget grows geometrically


class Formulation:
    """One vertex for each class of words, and at most one chosen among those with an output."""

    def __init__(self, problem: Problem) -> None:
        self._problem, length = problem, problem.space.length
        self._orbits = Orbits(problem.space, problem.symmetries())
        self._graph, self._classes = self._orbits.conflict_graph()
        self.vertices = checked_integer(
            len(self._classes), "the number of orbits in an exact search", most=_MOST_VERTICES
        )
        vertex_of_class = np.full(len(self._orbits.sizes), -1)
        vertex_of_class[self._classes] = np.arange(self.vertices)
        self._vertex_of = vertex_of_class[self._orbits.label]
        usable = np.flatnonzero(self._vertex_of >= 0)
        words = np.zeros((length + 1, self.vertices), np.int64)
        np.add.at(words, (weights(usable, length), self._vertex_of[usable]), 1)
        # Then each word of weight up to 4 has a vertex of its own, and any order of bits will do.
        self._is_plain = problem.group is None and not problem.space.ternary and length > 8
        self.programme = Programme(
            cliques=self._cliques(),
            clauses=[],
            words=words,
            inequalities=weight_inequalities(length),
            unit=problem.words_per_unit,
            cuts=[],
        )
        self._tree: Branching | None = None

    def programme_for(self, case: Case) -> Programme:
        """The cuts repay their cost only once the light words are fixed, which ends the clauses."""
        return (
            replace(self.programme, clauses=[], cuts=self._cuts)
            if case.fixes_light_words
            else self.programme
        )

    def _cliques(self) -> list[tuple[int, ...]]:
        bits = [1 << bit for bit in range(self._problem.space.length)]
        vertex_of = self._vertex_of.tolist()
        cliques = set()
        for word, vertex in enumerate(vertex_of):
            for direction in (True, False):
                near = {vertex_of[word ^ bit] for bit in bits if bool(word & bit) == direction}
                cliques.add(tuple(sorted((near | {vertex}) - {-1})))
        return sorted(cliques)

    @cached_property
    def _cuts(self) -> list[tuple[list[int], int]]:
        """Bound the words of weights 3 and 4 through one or two coordinates [Joh1962]_."""
        length, cuts = self._problem.space.length, []
        # A triple takes a new coordinate, which makes all these words one constant weight code.
        blocks = [set(block) for block in combinations(range(length + 1), 4)]
        for size in (1, 2):
            for shared in combinations(range(length + 1), size):
                through = [block - {length} for block in blocks if block.issuperset(shared)]
                words = [sum(1 << bit for bit in block) for block in through]
                most = constant_weight_bound(length + 1 - size, 4 - size)
                cuts.append((self._vertex_of[words].tolist(), most))
        return cuts

    def break_symmetry(self, deadline: float) -> None:
        space = self._problem.space
        group = vertex_group(space, self._problem.symmetries(), self._orbits, self._classes)
        words = self._orbits.representatives[self._classes]
        self._tree = branching_tree(group, self._graph, words, space.length, deadline)
        self.programme = replace(self.programme, clauses=list(_clauses(self._tree, [])))

    def outcome_of(self, vertices: list[int]) -> Outcome:
        chosen = self._classes[vertices]
        words, size = self._orbits.representatives[chosen], int(self._orbits.sizes[chosen].sum())
        return given_outcome(self._problem.space, self._problem.symmetries(), words, size, "exact")

    def split(self, case: Case, best_size: int) -> list[Case]:
        """
        Return cases that together hold each code of ``case`` with more than ``best_size`` words.

        They count the words of more weights. Once that is done, they fix the light words, up to
        symmetry; or if those have too many classes, the next levels of orbital branching. A case
        that cannot be split gets a larger budget.
        """
        cases, length = [case], self._problem.space.length
        is_self_complementary = self._problem.space.self_complementary
        order = sorted(
            range(length // 2 + 1 if is_self_complementary else length + 1),
            key=lambda w: min(w, length - w),
        )
        for weight in order[len(case.counts) : -1]:  # the last is left free
            finer = [
                child for parent in cases for child in self._by_count(parent, weight, best_size)
            ]
            if len(finer) > _MOST_CHILDREN and cases != [case]:
                break
            cases = finer
        if cases != [case]:
            return cases
        if case.fixes_light_words:  # no symmetry is left to split it by
            return [replace(case, deterministic_seconds=_TIME_GROWTH * case.deterministic_seconds)]
        if (classes := self._by_light_words(case)) is not None:
            return classes
        node = self._tree
        for literal in case.literals:
            node = node and node.children.get(literal > 0)
        if node is None:
            return [replace(case, deterministic_seconds=_TIME_GROWTH * case.deterministic_seconds)]
        branches = _branches(node, _BRANCHES_AT_ONCE)
        return [replace(case, literals=case.literals + more) for more in branches]

    def _by_light_words(self, case: Case) -> list[Case] | None:
        if not self._is_plain or case.literals:
            return None
        fixed = {pair[0]: pair[1] for pair in case.counts}
        if not fixed.keys() >= {0, 1, 2, 3}:
            return None
        counts = [fixed[weight] for weight in range(4)]
        classes = light_word_classes(self._problem.space.length, counts, _MOST_CHILDREN)
        if classes is None:
            return None
        return [
            replace(case, literals=(self._vertex_of[words] + 1).tolist(), fixes_light_words=True)
            for words in classes
        ]

    def _by_count(self, case: Case, weight: int, best_size: int) -> Iterator[Case]:
        for count in range(self._most_words(case.counts)[weight] + 1):
            counts = [*case.counts, [weight, count]]
            most = self._most_words(counts)
            if min(most) >= 0 and (bound := min(case.bound, sum(most))) > best_size:
                yield replace(case, counts=counts, bound=bound)

    def _most_words(self, counts: list[list[int]]) -> list[int]:
        """Bound the words of each weight. A negative bound means that the counts are impossible."""
        length, fixed = self._problem.space.length, {pair[0]: pair[1] for pair in counts}
        if self._problem.space.self_complementary:
            fixed |= {length - weight: count for weight, count in fixed.items()}
        most = [fixed.get(weight, 2**length) for weight in range(length + 1)]
        for coefficients, bound in self.programme.inequalities:
            room = bound - sum(c * fixed.get(w, 0) for w, c in coefficients.items())
            for weight, factor in coefficients.items():
                if factor and (weight not in fixed or room < 0):
                    most[weight] = min(most[weight], room // factor)
        return most


def _clauses(node: Branching | None, exceptions: list[int]) -> Iterator[list[int]]:
    """Yield: if the decisions above a node hold, any vertex of its orbit implies the first."""
    if node is not None:
        first, *others = (vertex + 1 for vertex in node.orbit)
        yield from ([*exceptions, first, -other] for other in others)
        for value, child in node.children.items():
            yield from _clauses(child, [*exceptions, -first if value else first])


def _branches(node: Branching | None, depth: int) -> list[list[int]]:
    if node is None or depth == 0:
        return [[]]
    first = node.orbit[0] + 1
    return [
        [first if value else -first, *rest]
        for value in (True, False)
        for rest in _branches(node.children.get(value), depth - 1)
    ]
