"""
Which trial of a heuristic search comes next: successive halving [JT2016]_, as a state that can be
stored.

A *trial* is one run of tabu search or annealing. A *tournament* starts many short trials. After
each *round* it keeps the best fifth, and continues those with four times the steps, until eight are
left. A *cycle* has three tournaments: two of new random starts, which a subclass draws, and one of
restarts from the best codes so far. Cycles repeat, at first with twice as many starts each time.

Outcomes are recorded in the order of their trials, and every random choice comes from the seed and
the trial's position. So neither the number of workers nor their timing can change the result. The
constants are heuristic choices; changing one changes what a recorded command finds.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from random import Random
from typing import Generic, Protocol, TypedDict, TypeVar

import numpy as np

from sage_ad.kernels.state_trials import StateOutcome
from sage_ad.kernels.trials import Outcome, SpaceType, Trial

_FINALISTS = 8  # the trials of a last round, which keep several workers busy
_ELITE = 12  # the best codes of all cycles, kept as starts for restarts
# With a fifth of the trials at four times the steps, all rounds cost about the same.
_SURVIVING_FRACTION = 5
STEP_GROWTH = 4
_GROWING_CYCLES = 4  # then a cycle stops doubling, so that restarts still come often
_CYCLES_PER_LONG_FINAL = 3  # in one of so many cycles, finals go on up to the most steps
_CUT_WHEN_BEHIND = 8  # a tournament that has fallen behind keeps one of so many starts
# A few seconds: this bounds the wait at a deadline, and the work that a crash loses.
_MOST_STEPS = 4_000_000
# The best tenure depends on the graph, so each trial draws one, and the rounds select.
TENURES = (8, 12, 16, 20, 25, 30, 40, 50, 60, 80)
Ranked = TypeVar("Ranked", bound=Outcome | StateOutcome)
TrialPosition = tuple[int, int, int, int]  # cycle, tournament, round and index


class Job(Protocol):
    def run(self) -> object: ...


Plan = Iterator[tuple[TrialPosition, Callable[[], Job]]]


class Tournament(IntEnum):
    """The numbers are stored in checkpoints, and enter the seed of each trial."""

    GROUPS = 0
    PRODUCTS = 1
    RESTARTS = 2


_STARTS = {Tournament.GROUPS: 100, Tournament.PRODUCTS: 24, Tournament.RESTARTS: 8}


class TrialSettings(TypedDict):
    """The budget of a trial, and its random parameters."""

    steps: int
    seed: int
    tenure: int


@dataclass
class Schedule(Generic[SpaceType, Ranked]):
    space: SpaceType
    seed: int
    breadth: int
    prescribed: np.ndarray | None  # the user's own symmetries, if any
    cycle: int = 0
    tournament: Tournament = Tournament.GROUPS
    round: int = 0
    recorded: int = 0  # trials of this round
    steps: int = 0
    qualified: list[Ranked] = field(default_factory=list)  # from the last round
    leaders: list[Ranked] = field(default_factory=list)  # of this round so far
    finalists: list[Ranked] = field(default_factory=list)  # of this cycle's tournaments
    elite: list[Ranked] = field(default_factory=list)  # of all time
    records: list[int] = field(default_factory=lambda: [0, 0, 0])  # size, by tournament
    best: Ranked | None = None
    best_at_steps: int = 0
    start_size: int = 0

    def __post_init__(self) -> None:
        self.tournament = Tournament(self.tournament)  # a checkpoint holds its number

    def start_from(self, outcome: Ranked) -> None:
        self.elite = _top([*self.elite, outcome], _ELITE)
        self.best, self.best_at_steps, self.start_size = outcome, self.steps, outcome.size
        if self.steps == 0:
            self.tournament = Tournament.RESTARTS

    def trials_left_in_round(self) -> Plan:
        for index in range(self.recorded, self._round_size(self.round)):
            yield (self.cycle, self.tournament, self.round, index), partial(self._trial, index)

    def trials_ahead(self) -> Plan:
        """Return the next first round that depends on no outcome, for workers that would idle."""
        if self.tournament == Tournament.GROUPS and self._has_second_tournament():
            cycle, tournament = self.cycle, Tournament.PRODUCTS
        else:
            cycle, tournament = self.cycle + 1, Tournament.GROUPS
        ahead = replace(self, cycle=cycle, tournament=tournament, round=0, recorded=0)
        return ahead.trials_left_in_round()

    def _trial(self, index: int) -> Trial:
        rng = Random(f"{self.seed} {self.cycle} {self.tournament} {self.round} {index}")
        if self.round > 0:
            return self._continuation(index, rng)
        return self._first_trial(index, rng)

    def record(self, trial: Trial, outcome: Ranked) -> None:
        self.steps += trial.steps
        self.recorded += 1
        if outcome.size > (self.best.size if self.best else 0):
            self.best, self.best_at_steps = outcome, self.steps
        places = self._round_size(self.round + 1)
        if len(self.leaders) < places or outcome.sort_key() > self.leaders[-1].sort_key():
            each_size = self.tournament == Tournament.RESTARTS
            self.leaders = _top([*self.leaders, outcome], places, each_size)
        if self.recorded == self._round_size(self.round):
            self._close_round(trial.steps)

    def _close_round(self, steps: int) -> None:
        was_final = self._round_size(self.round) == _FINALISTS * self.breadth
        self.qualified, self.leaders, self.recorded = self.leaders, [], 0
        self.round += 1
        has_long_finals = (self.cycle + 1) % _CYCLES_PER_LONG_FINAL == 0
        if not was_final or (has_long_finals and steps * STEP_GROWTH <= _MOST_STEPS):
            return
        # Lists are replaced, never changed, so that a shallow copy is a snapshot.
        self.records = list(self.records)
        self.records[self.tournament] = max(self.records[self.tournament], self.qualified[0].size)
        self.finalists = self.finalists + self.qualified[: _FINALISTS // 2]
        self.elite = _top(self.elite + self.qualified, _ELITE)
        self.qualified, self.round = [], 0
        if self.tournament == Tournament.RESTARTS:
            self.cycle, self.tournament, self.finalists = self.cycle + 1, Tournament.GROUPS, []
        elif self.tournament == Tournament.GROUPS and self._has_second_tournament():
            self.tournament = Tournament.PRODUCTS
        else:
            self.tournament = Tournament.RESTARTS

    def _round_size(self, round_number: int) -> int:
        growth = 2 ** min(self.cycle, _GROWING_CYCLES)
        starts = _STARTS[self.tournament] * growth
        if self.prescribed is not None:
            starts = _FINALISTS
        elif self._has_fallen_behind():
            starts //= _CUT_WHEN_BEHIND
        return self.breadth * max(_FINALISTS, starts // _SURVIVING_FRACTION**round_number)

    def _has_fallen_behind(self) -> bool:
        """Whether groups or products have fallen 2% behind the other, which then gets the time."""
        if self.tournament == Tournament.RESTARTS or self.cycle < 2:
            return False
        leading = max(self.records[Tournament.GROUPS], self.records[Tournament.PRODUCTS])
        return 51 * self.records[self.tournament] < 50 * leading

    def _continuation(self, index: int, rng: Random) -> Trial:
        # With few distinct leaders, each is continued several times.
        trial = self.qualified[index % len(self.qualified)].continuation
        steps = min(STEP_GROWTH * trial.steps, _MOST_STEPS)
        tenure = rng.choice([trial.tenure, rng.choice(TENURES)])
        return replace(trial, steps=steps, seed=rng.getrandbits(62), tenure=tenure)

    def _settings(self, steps: int, rng: Random) -> TrialSettings:
        return TrialSettings(
            steps=min(steps, _MOST_STEPS), seed=rng.getrandbits(62), tenure=rng.choice(TENURES)
        )

    def _first_trial(self, index: int, rng: Random) -> Trial:
        raise NotImplementedError("a subclass draws the starts")

    def _has_second_tournament(self) -> bool:
        return True


def _top(outcomes: list[Ranked], count: int, each_size: bool = False) -> list[Ranked]:
    """Return the ``count`` largest outcomes: one for each graph, or for each graph and size."""
    distinct: dict[tuple[str, int], Ranked] = {}
    for outcome in sorted(outcomes, key=lambda outcome: outcome.sort_key(), reverse=True):
        size = outcome.size if each_size else 0
        distinct.setdefault((outcome.signature, size), outcome)
    return list(distinct.values())[:count]
