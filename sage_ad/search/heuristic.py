"""
The driver of the heuristic search: budgets, progress and checkpoints.
"""

import copy
import os
import time
from dataclasses import dataclass
from math import inf
from typing import Any

from sage.groups.perm_gps.permgroup import PermutationGroup_generic
from tqdm import tqdm

from sage_ad.arguments import checked_integer
from sage_ad.classical.listed import BinaryCodeLike
from sage_ad.progress import progress_bar, time_limit
from sage_ad.search.checkpoint import Checkpoint
from sage_ad.search.executors import LostSchedulerError, Pool, worker_pool
from sage_ad.search.problem import pose_problem, start_option, worker_count
from sage_ad.search.result import SearchResult
from sage_ad.search.schedule import Schedule

_DEFAULT_SECONDS = 60
_SECONDS_BETWEEN_SAVES = 2


def search_code(
    n: int,
    *,
    seconds: float | None = None,
    steps: int | None = None,
    target: int | None = None,
    ternary: bool = False,
    classical: bool = False,
    group: PermutationGroup_generic | None = None,
    start: BinaryCodeLike | None = None,
    seed: int = 0,
    workers: int | None = None,
    breadth: int = 1,
    scheduler: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> SearchResult:
    """
    Search for a large self-complementary 1-code of length ``n``, and return it verified.

    Ctrl-C returns the best code so far. The search also ends if it meets the upper bound.

    INPUT:

    - ``seconds`` -- a time limit; 60 unless ``steps`` is given
    - ``steps`` -- a limit on the steps of tabu search; with it, a seed gives the same code on
      any number of workers
    - ``target`` -- stop at this `K` (in a classical search, at this many words)
    - ``ternary`` -- seek ternary form, with neighbours paired and at odd length a bit first
    - ``classical`` -- do not require complements
    - ``group`` -- a Sage permutation group on `1, ..., n` that must preserve the code; by
      default many groups are tried
    - ``start`` -- a code to improve on
    - ``workers`` -- the number of threads; by default one a core
    - ``breadth`` -- multiplies the trials of each round, to keep more than 8 workers busy
    - ``scheduler`` -- the address of a Dask scheduler, or a ``Client``, to use instead of threads
    - ``checkpoint`` -- a folder in which to keep the state, and from which to resume
    - ``progress`` -- whether to show a progress bar; by default, in a terminal or notebook

    EXAMPLES::

        sage: from sage_ad import search_code
        sage: result = search_code(11, steps=10^8, target=98)
        sage: result.quantum_code()
        ((11, 98)) amplitude damping code
        sage: shift = PermutationGroup(["(1,3,5,7,9,11)(2,4,6,8,10,12)"])
        sage: search_code(12, ternary=True, group=shift, steps=10^5).dimension()
        168
        sage: search_code(40)
        Traceback (most recent call last):
        ...
        MemoryError: a search holds all 2^n words in memory, so n must be at most 26, not 40
    """
    problem = pose_problem(n, ternary, classical, group)
    workers = worker_count(workers)
    problem.check_memory(workers if scheduler is None else 1)
    words_per_unit = 1 if classical else 2
    budget = _Budget(
        time_limit(_DEFAULT_SECONDS if seconds is None and steps is None else seconds),
        inf if steps is None else checked_integer(steps, "the number of steps", 1),
        inf if target is None else words_per_unit * checked_integer(target, "the target", 1),
        problem.size_bound(),
    )
    seed, breadth = (
        checked_integer(seed, "the seed", 0),
        checked_integer(breadth, "the breadth", 1, 1000),
    )
    schedule = Schedule(problem.space, seed, breadth, problem.prescribed)
    first = None if start is None else problem.starting_point(start)
    store = None if checkpoint is None else Checkpoint(checkpoint)
    if store:
        schedule = store.resume(schedule)
    if first and (schedule.best is None or first.size > schedule.best.size):
        schedule.start_from(first)

    with worker_pool(workers, scheduler) as pool, progress_bar(progress) as bar:
        run = _Run(schedule, budget, store, bar)
        stopped_by = run.until_stopped(pool)
    schedule = run.schedule
    if schedule.best is None:
        raise ValueError("no code of this kind is invariant under the given group")
    options = f"--seed {seed} --steps {max(schedule.best_at_steps, 1)}"
    if breadth > 1:
        options += f" --breadth {breadth}"
    if schedule.start_size:
        options += start_option(schedule.start_size)
    origin = problem.command(options)
    return problem.result(schedule.best, budget.bound, origin, stopped_by, schedule.steps)


@dataclass(frozen=True)
class _Budget:
    seconds: float
    steps: float
    size: float
    bound: int | None


class _Run:
    def __init__(
        self, schedule: Schedule, budget: _Budget, store: Checkpoint | None, bar: tqdm
    ) -> None:
        self.schedule, self._budget, self._store, self._bar = schedule, budget, store, bar
        self._began = self._saved = time.monotonic()

    def until_stopped(self, pool: Pool) -> str:
        try:
            while not (reason := self._reason_to_stop()):
                self._play_round(pool)
        except (KeyboardInterrupt, LostSchedulerError) as error:
            if self.schedule.best is None:
                raise
            reason = "interrupt" if isinstance(error, KeyboardInterrupt) else "lost scheduler"
        finally:
            self._save()
        return reason

    def _play_round(self, pool: Pool) -> None:
        plans = self.schedule.trials_left_in_round(), self.schedule.trials_ahead()
        for finished in pool.outcomes(*plans):
            if finished:
                # Recording on a copy means that Ctrl-C cannot leave a half-changed state.
                schedule = copy.copy(self.schedule)
                schedule.record(*finished)
                self.schedule = schedule
            self._show_progress()
            if time.monotonic() > self._saved + _SECONDS_BETWEEN_SAVES:
                self._save()
            if self._reason_to_stop():
                return

    def _reason_to_stop(self) -> str | None:
        best, budget = self.schedule.best, self._budget
        if best is None:
            return "no code" if self.schedule.cycle else None
        reasons = {
            "bound": best.size == budget.bound,
            "target": best.size >= budget.size,
            "steps": self.schedule.steps >= budget.steps,
            "time": time.monotonic() - self._began >= budget.seconds,
        }
        return next((reason for reason, applies in reasons.items() if applies), None)

    def _show_progress(self) -> None:
        if best := self.schedule.best:
            quantum = self.schedule.space.self_complementary
            text = f"best K = {best.size // 2}" if quantum else f"best size = {best.size}"
            self._bar.set_postfix_str(text, refresh=False)
        time_used = (time.monotonic() - self._began) / self._budget.seconds
        done = min(1, max(time_used, self.schedule.steps / self._budget.steps))
        self._bar.update(done - self._bar.n)

    def _save(self) -> None:
        if self._store:
            self._store.save(self.schedule)
        self._saved = time.monotonic()
