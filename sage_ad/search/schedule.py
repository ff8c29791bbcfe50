"""
Which trial comes next: the strategy of the search, as a state that can be stored.

A *cycle* holds three tournaments: of random group actions, of products of colourings, and
of restarts from the best codes under subgroups. In each *round* of a tournament the best
fifth goes on with four times the steps. Outcomes are recorded in the order of their
trials, and every random choice comes from the seed and the position. So neither the
number of workers nor their timing can change the result.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from random import Random

import numpy as np

from sage_ad.kernels.actions import random_action, random_subgroup
from sage_ad.kernels.orbits import Space
from sage_ad.kernels.trials import GroupTrial, OrbitTrial, Outcome, ProductTrial, Trial, no_symmetry
from sage_ad.search.small_groups import random_group

_GROUPS, _PRODUCTS, _RESTARTS = range(3)
_FINALISTS = 8
_ELITE = 12
_SURVIVING_FRACTION = 5
_STEP_GROWTH = 4
# A few seconds: this bounds the wait at a deadline, and the work that a crash loses.
_MOST_STEPS = 4_000_000
_TENURES = (8, 12, 16, 20, 25, 30, 40, 50, 60, 80)
_SHORTEST_PRODUCT = 12
_DRAWS_PER_GROUP = 2
Place = tuple[int, int, int, int]  # cycle, tournament, round and index
Plan = Iterator[tuple[Place, Callable[[], Trial]]]


@dataclass
class Schedule:
    space: Space
    seed: int
    breadth: int
    prescribed: np.ndarray | None  # the user's own symmetries, if any
    cycle: int = 0
    tournament: int = _GROUPS
    round: int = 0
    recorded: int = 0  # trials of this round
    steps: int = 0
    qualified: list[Outcome] = field(default_factory=list)  # from the last round
    leaders: list[Outcome] = field(default_factory=list)  # of this round so far
    finalists: list[Outcome] = field(default_factory=list)  # of this cycle's tournaments
    elite: list[Outcome] = field(default_factory=list)  # of all time
    records: list[int] = field(default_factory=lambda: [0, 0, 0])  # size, by tournament
    best: Outcome | None = None
    best_at_steps: int = 0
    start_size: int = 0

    def start_from(self, outcome: Outcome) -> None:
        self.elite = _top([*self.elite, outcome], _ELITE)
        self.best, self.best_at_steps, self.start_size = outcome, self.steps, outcome.size
        if self.steps == 0:
            self.tournament = _RESTARTS

    def trials_left_in_round(self) -> Plan:
        for index in range(self.recorded, self._round_size(self.round)):
            yield (self.cycle, self.tournament, self.round, index), partial(self._trial, index)

    def trials_ahead(self) -> Plan:
        """Return the next first round that depends on no outcome, for workers that would idle."""
        if self.tournament == _GROUPS and self._has_products():
            return replace(self, tournament=_PRODUCTS, round=0, recorded=0).trials_left_in_round()
        next_cycle = replace(self, cycle=self.cycle + 1, tournament=_GROUPS, round=0, recorded=0)
        return next_cycle.trials_left_in_round()

    def _has_products(self) -> bool:
        return self.prescribed is None and self.space.length >= _SHORTEST_PRODUCT

    def _trial(self, index: int) -> Trial:
        rng = Random(f"{self.seed} {self.cycle} {self.tournament} {self.round} {index}")
        make = (self._group_trial, self._product_trial, self._restart_trial)[self.tournament]
        return self._sequel(index, rng) if self.round else make(index, rng)

    def record(self, trial: Trial, outcome: Outcome) -> None:
        self.steps += trial.steps
        self.recorded += 1
        if outcome.size > (self.best.size if self.best else 0):
            self.best, self.best_at_steps = outcome, self.steps
        places = self._round_size(self.round + 1)
        if len(self.leaders) < places or outcome.size > self.leaders[-1].size:
            self.leaders = _top([*self.leaders, outcome], places, self.tournament == _RESTARTS)
        if self.recorded == self._round_size(self.round):
            self._close_round(trial.steps)

    def _close_round(self, steps: int) -> None:
        was_final = self._round_size(self.round) == _FINALISTS * self.breadth
        self.qualified, self.leaders, self.recorded = self.leaders, [], 0
        self.round += 1
        # Once in a while a final is replayed at greater length.
        if not was_final or (self.cycle % 3 == 2 and steps * _STEP_GROWTH <= _MOST_STEPS):
            return
        # Lists are replaced, never changed, so that a shallow copy is a snapshot.
        self.records = list(self.records)
        self.records[self.tournament] = max(self.records[self.tournament], self.qualified[0].size)
        self.finalists = self.finalists + self.qualified[: _FINALISTS // 2]
        self.elite = _top(self.elite + self.qualified, _ELITE)
        self.qualified, self.round = [], 0
        self.tournament += 1
        if self.tournament == _PRODUCTS and not self._has_products():
            self.tournament = _RESTARTS
        if self.tournament > _RESTARTS:
            self.cycle, self.tournament, self.finalists = self.cycle + 1, _GROUPS, []

    def _round_size(self, round_number: int) -> int:
        growth = 2 ** min(self.cycle, 4)
        entrants = (100, 24, 8)[self.tournament] * growth
        if self.prescribed is not None:
            entrants = _FINALISTS
        elif self._is_outclassed():
            entrants //= 8
        return self.breadth * max(_FINALISTS, entrants // _SURVIVING_FRACTION**round_number)

    def _is_outclassed(self) -> bool:
        """Whether groups or products have fallen 2% behind the other, which then gets the time."""
        if self.tournament == _RESTARTS or self.cycle < 2:
            return False
        return 51 * self.records[self.tournament] < 50 * max(self.records[:_RESTARTS])

    def _sequel(self, index: int, rng: Random) -> Trial:
        # With few distinct leaders, each plays several times.
        trial = self.qualified[index % len(self.qualified)].sequel
        steps = min(_STEP_GROWTH * trial.steps, _MOST_STEPS)
        tenure = rng.choice([trial.tenure, rng.choice(_TENURES)])
        return replace(trial, steps=steps, seed=rng.getrandbits(62), tenure=tenure)

    def _basics(self, steps: int, rng: Random) -> tuple[Space, int, int, int]:
        return self.space, min(steps, _MOST_STEPS), rng.getrandbits(62), rng.choice(_TENURES)

    def _group_trial(self, index: int, rng: Random) -> Trial:
        steps = max(3000, 2**self.space.length // 16)
        if self.prescribed is not None:
            basics = self._basics(steps * _STEP_GROWTH ** min(self.cycle, 6), rng)
            return OrbitTrial(*basics, self.prescribed)
        # Every other cycle, later on, is more patient, which favours smaller groups.
        steps *= _STEP_GROWTH if self.cycle > 4 and self.cycle % 2 else 1
        group_rng = Random(f"{self.seed} {self.cycle} group {index // _DRAWS_PER_GROUP}")
        # Below the least order, a graph is too large for tabu search to make headway.
        least = min(max(1, 2**self.space.length >> 14), 64)
        regular = random_group(self.space, least, max(168, 6 * least), group_rng)
        return GroupTrial(*self._basics(steps, rng), regular)

    def _product_trial(self, index: int, rng: Random) -> Trial:
        length, self_complementary, ternary = self.space
        # The two colourings have equally many colours when the tail is a bit longer.
        tails = range(length // 2, length // 2 + 3)
        tail = rng.choice([t for t in tails if t % 2 == 0 or not (self_complementary or ternary)])
        colours = max(length - tail + 1, tail) + rng.randrange(-1, 2)
        swaps = rng.choice([colours // 2, rng.randrange(colours // 2 + 1)]) * self_complementary
        symmetries = [
            random_action(random_group(part, 2, 12, rng), part, rng.getrandbits(62))
            if rng.random() < 0.1 * (part.length - 9)
            else no_symmetry(part.length)
            for part in (Space(length - tail, True, ternary), Space(tail, True, ternary))
        ]
        basics = self._basics(60 * 2 ** (length // 2 + 2), rng)
        return ProductTrial(*basics, tail, int(rng.random() < 0.25), colours, swaps, *symmetries)

    def _restart_trial(self, index: int, rng: Random) -> Trial:
        pool = self.finalists + self.elite
        origin = self.elite[0] if index == 0 else rng.choice(pool)
        symmetries = self.prescribed
        if symmetries is None:
            symmetries = random_subgroup(origin.symmetries, rng.getrandbits(62))
        basics = self._basics(max(20_000, 2**self.space.length // 4) << min(self.cycle, 3), rng)
        # A restart is to mend a good code, and a large graph that runs hot melts it.
        tenure = rng.choice((2, 4, 8, basics[3]))
        return OrbitTrial(
            *basics[:3], tenure, symmetries, origin.representatives, origin.symmetries
        )


def _top(outcomes: list[Outcome], count: int, each_size: bool = False) -> list[Outcome]:
    """Return the ``count`` largest outcomes: one for each graph, or for each graph and size."""
    distinct: dict[tuple[str, int], Outcome] = {}
    for outcome in sorted(outcomes, key=lambda outcome: -outcome.size):
        distinct.setdefault((outcome.signature, outcome.size * each_size), outcome)
    return list(distinct.values())[:count]
