"""
The strategy ``colourings``: the heads and blocks of one length, for partition codes.

Each round has one trial for each colouring that can still improve. A trial depends on the seed, the
round and the task alone, so the number of workers cannot change the result.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from math import comb, inf
from random import Random

import numpy as np

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.classical.partition_colourings import add_colourings, best_by_task, stored_colourings
from sage_ad.kernels.actions import random_action
from sage_ad.kernels.colourings import ColouringTask, ColouringTrial, FoundColouring, as_letters
from sage_ad.kernels.orbits import Space
from sage_ad.search.driver import DEFAULT_SECONDS, Ending, Strategy, run
from sage_ad.search.executors import Client, Pool
from sage_ad.search.small_groups import random_group
from sage_ad.search.successive_halving import Plan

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


@dataclass(frozen=True)
class ColouringSchedule:
    length: int
    seed: int
    rounds: int = 0  # that are finished
    best: list[FoundColouring] = field(default_factory=list)

    def open_tasks(self) -> list[ColouringTask]:
        done = {best.task for best in self.best if best.coloured() == most_coloured(best.task)}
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

    def after(self, trial: ColouringTrial, colours: np.ndarray) -> "ColouringSchedule":
        origin = (
            f"sage-ad search {self.length} --strategy colourings --seed {self.seed} "
            f"--rounds {self.rounds + 1}"
        )
        found = FoundColouring(trial.task, as_letters(colours), origin)
        return replace(self, best=list(best_by_task([*self.best, found]).values()))


class _Colourings(Strategy[ColouringSchedule, list[FoundColouring]]):
    name, checkpoint_format = "colourings", 3

    def __init__(self, schedule: ColouringSchedule, rounds: float) -> None:
        self.state, self._rounds = schedule, rounds
        self.stored_types = {
            "colouring schedule": ColouringSchedule,
            "found colouring": FoundColouring,
            "task": ColouringTask,
        }

    def advance(self, pool: Pool, deadline: float) -> Iterator[None]:
        """A round that is cut short keeps what it found, and is run again on resuming."""
        for finished in pool.outcomes(self.state.next_round(), iter(())):
            if finished:
                self.state = self.state.after(*finished)
            yield
        self.state = replace(self.state, rounds=self.state.rounds + 1)

    def has_result(self) -> bool:
        return bool(self.state.best)

    def ending(self) -> Ending | None:
        if not self.state.open_tasks():
            return Ending("bound")
        return Ending("steps") if self.state.rounds >= self._rounds else None

    def progress(self) -> tuple[float | None, str]:
        return self.state.rounds / self._rounds, f"round {self.state.rounds + 1}"

    def result(self, ending: Ending) -> list[FoundColouring]:
        return self.state.best


def colouring_search(
    length: int,
    *,
    rounds: int | None = None,
    store: bool = False,
    seed: int = 0,
    seconds: float | None = None,
    workers: int | None = None,
    scheduler: Client = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> list[dict[str, object]]:
    """
    Search for the colourings of the heads and blocks of one length, for partition codes.

    INPUT:

    - ``length`` -- from 5 to 14
    - ``rounds`` -- each has a trial for every colouring that can still improve
    - ``store`` -- put the improvements in the catalog, where :func:`best_partition_code` finds them
    - ``seconds`` -- a time limit; 60 unless ``rounds`` is given
    - ``seed``, ``workers``, ``scheduler``, ``checkpoint``, ``progress`` -- as for
      :func:`search_code`

    OUTPUT: a dictionary for each colouring. Of its ``words``, so many are ``coloured``, and so many
    were in the ``catalog`` before

    EXAMPLES::

        sage: from sage_ad import colouring_search
        sage: row = colouring_search(5, rounds=1)[1]
        sage: [row[key] for key in ("part", "weight", "colours", "words", "coloured")]
        ['block', 2, 4, 10, 8]
    """
    check_flags(store=store)
    length = checked_integer(length, "the length of a block", SHORTEST_COLOURED, LONGEST_COLOURED)
    seconds = DEFAULT_SECONDS if seconds is None and rounds is None else seconds
    last = inf if rounds is None else checked_integer(rounds, "the number of rounds", 1)
    strategy = _Colourings(ColouringSchedule(length, checked_integer(seed, "the seed", 0)), last)
    found = run(strategy, seconds, checkpoint, progress, workers, scheduler)
    before = stored_colourings(length)
    added = add_colourings(length, found) if store else []
    return [
        {
            "part": "head" if best.task.weight is None else "block",
            "weight": best.task.weight,
            "negated": best.task.negated,
            "colours": best.task.colours,
            "words": len(best.letters),
            "coloured": best.coloured(),
            "catalog": before[best.task].coloured() if best.task in before else None,
            "origin": best.origin,
            "stored": best in added,
        }
        for best in found
    ]
