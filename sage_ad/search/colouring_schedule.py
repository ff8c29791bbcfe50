"""
Which colourings of one length are sought, and which trial comes next.

Each round has one trial for each colouring that can still improve. A trial depends on the seed, the
round and the task alone, so the number of workers cannot change the result.
"""

from dataclasses import dataclass, field
from functools import partial
from math import comb
from random import Random

import numpy as np

from sage_ad.kernels.actions import random_action
from sage_ad.kernels.colourings import ColouringTask, ColouringTrial, FoundColouring, as_letters
from sage_ad.kernels.orbits import Space
from sage_ad.search.schedule import Plan
from sage_ad.search.small_groups import random_group

SHORTEST_COLOURED, LONGEST_COLOURED = 5, 14
# Longer parts are for codes with many blocks, which seldom gain from two colours less or have
# balanced blocks alone.
_LONGEST_NEGATED, _LONGEST_HEAD = 10, 12
_LARGEST_GROUP = 200  # weight 5 of 12 bits was coloured whole only from order 55
_TENURES = (2, 4, 8, 15, 30, 60)  # drawn at random, as the best depends on the graph
_SHARE_FIXING_COLOURS = 0.2  # of trials, whose group permutes the coordinates alone


def tasks_of(length: int) -> list[ColouringTask]:
    """Return the colourings that no formula gives. Weights 0 and 1 need no search."""
    is_short = length <= _LONGEST_NEGATED
    few_colours = (length - 2, length - 1) if length <= _LONGEST_HEAD else (length - 1,)
    weights = range(2, length // 2 + 1)
    tasks = [ColouringTask(length, k, weight) for k in few_colours for weight in weights]
    if length <= _LONGEST_HEAD:
        tasks += [ColouringTask(length, k) for k in (*few_colours, length)]
    if is_short:
        tasks += [ColouringTask(length, k, None, True) for k in (length - 1, length, length + 1)]
    if is_short and length % 2 == 0:
        tasks += [ColouringTask(length, k, length // 2, True) for k in (length - 1, length)]
    return tasks


def most_coloured(task: ColouringTask) -> int:
    """Return an upper bound. A colour class of one weight is a packing, so [Joh1962]_ applies."""
    if task.weight is None:
        return 2**task.length
    packing = 1
    for weight in range(2, task.weight + 1):
        packing = packing * (task.length - task.weight + weight) // weight
    return min(comb(task.length, task.weight), task.colours * packing)


@dataclass
class ColouringSchedule:
    length: int
    seed: int
    rounds: int = 0  # that are finished
    best: list[FoundColouring] = field(default_factory=list)

    def open_tasks(self) -> list[ColouringTask]:
        done = {own.task for own in self.best if own.coloured() == most_coloured(own.task)}
        return [task for task in tasks_of(self.length) if task not in done]

    def next_round(self) -> Plan:
        for index, task in enumerate(self.open_tasks()):
            yield (self.rounds, 0, 0, index), partial(self._trial, task)

    def _trial(self, task: ColouringTask) -> ColouringTrial:
        rng = Random(f"{self.seed} {self.rounds} {tuple(task)}")
        coordinates, colours = Space(task.length, True, False), Space(task.colours, True, False)
        group = random_group(coordinates, 2, _LARGEST_GROUP, rng)
        on_coordinates = random_action(group, coordinates, rng.getrandbits(62))[:, :-1]
        on_colours = random_action(group, colours, rng.getrandbits(62))[:, :-1]
        # Few actions on the colours commute with their negation.
        if task.negated or rng.random() < _SHARE_FIXING_COLOURS:
            on_colours = np.tile(np.arange(task.colours), (len(group), 1))
        seed, tenure = rng.getrandbits(62), rng.choice(_TENURES)
        return ColouringTrial(task, on_coordinates, on_colours, seed, tenure)

    def record(self, trial: ColouringTrial, colours: np.ndarray) -> None:
        origin = (
            f"sage-ad search {self.length} --strategy colourings --seed {self.seed} "
            f"--rounds {self.rounds + 1}"
        )
        found = FoundColouring(trial.task, as_letters(colours), origin)
        best = {own.task: own for own in self.best}
        if trial.task not in best or found.sort_key() > best[trial.task].sort_key():
            self.best = list((best | {trial.task: found}).values())
