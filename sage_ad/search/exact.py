"""
Exact search: branch and bound over the cases of :mod:`sage_ad.search.programme`.

A short heuristic search gives a first code. CP-SAT then seeks a larger one in each open case. A
case that it cannot settle within its budget is split. The code is optimal when no case is open.
"""

import os
import time
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from math import inf

import numpy as np
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import checked_integer, counted
from sage_ad.classical.listed import BinaryCodeLike, as_binary_code
from sage_ad.clock import now, time_limit
from sage_ad.interrupts import stoppable
from sage_ad.kernels.cases import Case, CaseOutcome, CaseTrial, stop_solvers
from sage_ad.kernels.trials import given_outcome
from sage_ad.optional import require_module
from sage_ad.progress import Task, progress_of
from sage_ad.search.case_list import CaseList
from sage_ad.search.checkpoint import Checkpoint, opened_checkpoint
from sage_ad.search.executors import Client, Pool, worker_pool
from sage_ad.search.tournaments import search_code
from sage_ad.search.problem import Problem, pose_problem, worker_count
from sage_ad.search.programme import Formulation
from sage_ad.search.result import SearchResult, with_failure
from sage_ad.search.driver import reason_of
from sage_ad.search.schedule import Plan
from sage_ad.search.symmetry_breaking import RULES

_LONGEST_EXACT = 16
_FIRST_DETERMINISTIC_SECONDS = 20  # a case that needs more is split, so that workers can share it
_GRACE_SECONDS = 0.3  # for a solver that has stopped to hand in its bound


def exact_search(
    n: int,
    *,
    seconds: float | None = None,
    ternary: bool = False,
    classical: bool = False,
    group: PermutationGroup_generic | None = None,
    start: BinaryCodeLike | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Client = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> SearchResult:
    """
    Return a largest code, or when time runs out or on Ctrl-C, the best code and bound so far.

    This needs OR-Tools. A problem that is not solved at once is split into cases, which the workers
    share.

    INPUT:

    - ``n`` -- the length, at most 16, with at most 8192 orbits of words
    - ``seconds`` -- a time limit; by default none
    - ``ternary`` -- seek ternary form, with neighbours paired and at odd length a bit first
    - ``classical`` -- do not require complements
    - ``group`` -- a Sage permutation group on `1, ..., n` that must preserve the code
    - ``start`` -- a known code; only larger ones are then sought
    - ``seed`` -- a nonnegative integer, which fixes the random choices
    - ``workers`` -- the number of threads; by default one a core
    - ``scheduler`` -- the address of a Dask scheduler, or a ``Client``, to use instead of threads
    - ``checkpoint`` -- a folder in which to keep the state, and from which to resume
    - ``progress`` -- whether to show a progress bar; by default, in a terminal or notebook

    OUTPUT: a :class:`SearchResult`

    EXAMPLES::

        sage: from sage_ad import exact_search
        sage: exact_search(8)  # optional - ortools
        Self-complementary code of length 8 with 32 words (K = 16); optimal
    """
    require_module("ortools.sat.python.cp_model")
    problem = pose_problem(
        checked_integer(n, "n for an exact search", 2, _LONGEST_EXACT), ternary, classical, group
    )
    workers, limit = worker_count(workers), time_limit(seconds)
    deadline = now() + limit
    seed = checked_integer(seed, "the seed", 0)
    with opened_checkpoint(checkpoint) as store, stoppable():
        cases = _first_cases(problem, seed)
        cases = store.resume(cases) if store else cases
        is_resumed = cases.best.size > 0
        with (
            progress_of("exact search", progress) as task,
            worker_pool(workers, scheduler, deadline) as pool,
        ):
            run = _Run(problem, cases, store, task)
            first_search = partial(
                search_code,
                n,
                seconds=limit / 5,
                ternary=ternary,
                classical=classical,
                group=group,
                start=start,
                seed=seed,
                workers=workers,
            )
            stopped_by, failure = run.until_stopped(first_search, pool, deadline)
    cases, options = run.cases, f"--exact --seed {seed}"
    # Without a limit, the command proves an optimum however many runs it took here.
    if limit < inf and stopped_by != "bound":
        options += f" --seconds {limit:g}"
    if start is not None:
        options += problem.start_option(int(as_binary_code(start).cardinality()))
    if stopped_by != "bound":
        options += (
            f" # stopped by {stopped_by} after {cases.seconds:.0f} s of solving"
            f"{' in several runs' if is_resumed else ''}, with "
            f"{counted(len(cases.open), 'case')} open and {len(cases.closed)} closed"
        )
    origin = problem.command(options)
    result = problem.result(cases.best, cases.bound(), origin, stopped_by, run.steps)
    return with_failure(result, failure)


def _first_cases(problem: Problem, seed: int) -> CaseList:
    """Return the whole problem as one case, with no code yet."""
    empty = given_outcome(problem.space, problem.symmetries(), np.zeros(0, np.int64), 0, "none")
    whole = Case(
        counts=[],
        literals=[],
        deterministic_seconds=_FIRST_DETERMINISTIC_SECONDS,
        bound=problem.size_bound() or 0,
    )
    return CaseList(problem.space, seed, problem.prescribed, RULES, empty, [whole], closed=[])


class _Run:
    def __init__(
        self, problem: Problem, cases: CaseList, store: Checkpoint | None, task: Task
    ) -> None:
        self._problem, self.cases, self._store, self._task = problem, cases, store, task
        self.steps = 0

    @cached_property
    def _formulation(self) -> Formulation:
        return Formulation(self._problem)

    def _start_from(self, first_search: Callable[..., SearchResult]) -> SearchResult:
        found = first_search(steps=max(1000, 3 * self._formulation.vertices**2))
        best, self.steps = self._problem.starting_point(found), found.steps
        if best.size > self.cases.best.size:
            self.cases = self.cases.with_best(best)
            self._save()
        return found

    def _save(self) -> None:
        if self._store:
            self._store.save_or_warn(self.cases)

    def until_stopped(
        self, first_search: Callable[..., SearchResult], pool: Pool, deadline: float
    ) -> tuple[str, str | None]:
        """Return why the run ended, and the cause if that is a failure."""
        reason, failure = "time", None
        try:
            if self.cases.open:
                found = self._start_from(first_search)
                if found.stopped_by not in ("time", "steps", "bound"):
                    return found.stopped_by, found.failure
            if self.cases.open:
                self._formulation.break_symmetry(deadline)
            while self.cases.open and now() < deadline:
                outcomes = pool.outcomes(self._plan(pool, deadline), iter(()))
                self._record(outcomes, deadline + _GRACE_SECONDS)
            if self.cases.open:
                pool.check_at_the_end()
        except (KeyboardInterrupt, Exception) as error:
            if not self.cases.best.size:
                raise
            reason, failure = reason_of(error)
        finally:
            pool.cancel()
            stop_solvers()
        return reason if self.cases.open else "bound", failure

    def _plan(self, pool: Pool, deadline: float) -> Plan:
        # A lone case gets all the threads of this machine.
        threads = pool.workers if pool.is_local and len(self.cases.open) == 1 else 1
        by_wall = time.time() + deadline - now()
        for index, case in enumerate(self.cases.open):
            if now() < deadline:
                settings = self.cases.best.size, self.cases.seed, threads, by_wall
                yield (
                    (0, 0, 0, index),
                    partial(CaseTrial, self._formulation.programme_for(case), case, *settings),
                )

    def _record(self, outcomes: Iterator[tuple[CaseTrial, CaseOutcome] | None], end: float) -> None:
        for finished in outcomes:
            if finished:
                trial, outcome = finished
                self.cases = self.cases.after(trial.case, outcome, self._formulation)
                self._save()
            closed, unit = len(self.cases.closed), self._formulation.programme.unit
            text = f"{self.cases.best.size // unit} to {self.cases.bound() // unit}"
            # The cases differ too much for their share to tell the time that is left.
            self._task.report(None, f"{text}; {closed} cases closed, {len(self.cases.open)} open")
            if now() > end or not self.cases.open:
                return
