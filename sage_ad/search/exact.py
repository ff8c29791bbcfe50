"""
Exact search: branch and bound over the cases of :mod:`sage_ad.search.exact_programme`.

A short heuristic search gives a first code. CP-SAT then seeks a larger one in each open case. A
case that it cannot settle within its budget is split. The code is optimal when no case is open.
"""

import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf

import numpy as np
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import check_flags, checked_integer, counted
from sage_ad.classical.code import BinaryCodeLike, as_binary_code
from sage_ad.clock import now, time_limit
from sage_ad.kernels.exact_search_jobs import Case, CaseOutcome, CaseTrial, stop_solvers
from sage_ad.kernels.orbits import Space
from sage_ad.kernels.trials import Outcome, given_outcome
from sage_ad.optional import require_module
from sage_ad.search.driver import Ending, Strategy, run, worker_count
from sage_ad.search.exact_programme import Formulation
from sage_ad.search.executors import Client, Pool
from sage_ad.search.problem import Problem, pose_problem
from sage_ad.search.result import SearchResult
from sage_ad.search.successive_halving import Plan
from sage_ad.search.symmetric_search import STORED_OUTCOMES, search_code
from sage_ad.search.symmetry_breaking import RULES

_LONGEST_EXACT = 16
_FIRST_DETERMINISTIC_SECONDS = 20  # a case that needs more is split, so that workers can share it


@dataclass(frozen=True)
class CaseList:
    space: Space
    seed: int
    prescribed: np.ndarray | None
    rules: str  # names the order of the symmetry-breaking clauses
    best: Outcome
    open: list[Case]
    closed: list[Case]
    seconds: float = 0.0  # of all workers together

    def bound(self) -> int:
        return max([self.best.size, *(case.bound for case in self.open)])

    def after(self, case: Case, outcome: CaseOutcome, formulation: Formulation) -> "CaseList":
        best = self.best
        if outcome.vertices:
            best = max(best, formulation.outcome_of(outcome.vertices), key=lambda code: code.size)
        left = [replace(case, bound=outcome.bound)]
        if outcome.bound > best.size and not outcome.was_cut_short:
            left = formulation.split(left[0], best.size) or [replace(case, bound=best.size)]
        others = [other for other in self.open if other is not case]
        cases = left + others if outcome.was_cut_short else others + left
        seconds = self.seconds + outcome.seconds
        return replace(self, open=cases, seconds=seconds).with_best(best)

    def with_best(self, best: Outcome) -> "CaseList":
        """Take a code, and close the cases that can hold no larger one."""
        return replace(
            self,
            best=best,
            open=[case for case in self.open if case.bound > best.size],
            closed=self.closed + [case for case in self.open if case.bound <= best.size],
        )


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
    check_flags(ternary=ternary, classical=classical)
    require_module("ortools.sat.python.cp_model")
    n = checked_integer(n, "n for an exact search", 2, _LONGEST_EXACT)
    problem = pose_problem(n, ternary, classical, group)
    workers, limit = worker_count(workers), time_limit(seconds)
    seed = checked_integer(seed, "the seed", 0)
    first_search = partial(
        search_code,
        n,
        seconds=limit / 5,
        seed=seed,
        workers=workers,
        ternary=ternary,
        classical=classical,
        group=group,
        start=start,
    )
    start_size = None if start is None else int(as_binary_code(start).cardinality())
    strategy = _BranchAndBound(problem, seed, first_search, limit, start_size)
    try:
        return run(strategy, seconds, checkpoint, progress, workers, scheduler)
    finally:
        stop_solvers()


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


class _BranchAndBound(Strategy[CaseList, SearchResult]):
    name, checkpoint_format = "exact search", 2
    stored_types = STORED_OUTCOMES | {"case list": CaseList, "case": Case}
    grace_seconds = 0.3  # for a solver that has stopped to hand in its bound

    def __init__(
        self,
        problem: Problem,
        seed: int,
        first_search: Callable[..., SearchResult],
        seconds: float,
        start_size: int | None,
    ) -> None:
        self._problem, self.state = problem, _first_cases(problem, seed)
        self._first_search, self._seconds, self._start_size = first_search, seconds, start_size
        self._first: SearchResult | None = None

    def begin(self) -> None:
        self._is_resumed = self.has_result()

    @cached_property
    def _formulation(self) -> Formulation:
        return Formulation(self._problem)

    def advance(self, pool: Pool, deadline: float) -> Iterator[None]:
        if self._first is None:
            self._start(deadline)
            yield
            return
        for finished in pool.outcomes(self._plan(pool, deadline), iter(())):
            if finished:
                trial, outcome = finished
                self.state = self.state.after(trial.case, outcome, self._formulation)
            yield

    def _start(self, deadline: float) -> None:
        self._first = self._first_search(steps=max(1000, 3 * self._formulation.vertices**2))
        best = self._problem.starting_point(self._first)
        if best.size > self.state.best.size:
            self.state = self.state.with_best(best)
        if not self.ending():
            self._formulation.break_symmetry(deadline)

    def _plan(self, pool: Pool, deadline: float) -> Plan:
        # A lone case gets all the threads of this machine.
        threads = pool.workers if pool.is_local and len(self.state.open) == 1 else 1
        by_wall = time.time() + deadline - now()
        for index, case in enumerate(self.state.open):
            if now() < deadline:
                settings = self.state.best.size, self.state.seed, threads, by_wall
                programme = self._formulation.programme_for(case)
                yield (0, 0, 0, index), partial(CaseTrial, programme, case, *settings)

    def has_result(self) -> bool:
        return self.state.best.size > 0

    def ending(self) -> Ending | None:
        if self._first and self._first.stopped_by not in ("time", "steps", "bound"):
            return Ending(self._first.stopped_by, self._first.failure)
        return None if self.state.open else Ending("bound")

    def progress(self) -> tuple[float | None, str]:
        # The cases differ too much for their share to tell the time that is left.
        cases, unit = self.state, self._problem.words_per_unit
        sizes = f"{cases.best.size // unit} to {cases.bound() // unit}"
        return None, f"{sizes}; {len(cases.closed)} cases closed, {len(cases.open)} open"

    def result(self, ending: Ending) -> SearchResult:
        cases, options = self.state, f"--exact --seed {self.state.seed}"
        # Without a limit, the command proves an optimum however many runs it took here.
        if not cases.open:
            ending = Ending("bound", ending.failure)
        elif self._seconds < inf:
            options += f" --seconds {self._seconds:g}"
        if self._start_size is not None:
            options += self._problem.start_option(self._start_size)
        if cases.open:
            options += (
                f" # stopped by {ending.stopped_by} after {cases.seconds:.0f} s of solving"
                f"{' in several runs' if self._is_resumed else ''}, with "
                f"{counted(len(cases.open), 'case')} open and {len(cases.closed)} closed"
            )
        origin, steps = self._problem.command(options), self._first.steps if self._first else 0
        return self._problem.result(cases.best, cases.bound(), origin, ending, steps)
