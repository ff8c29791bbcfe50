"""
The general strategy: the tournaments of :mod:`sage_ad.search.successive_halving`, for one decay or
several.
"""

import copy
import os
from collections.abc import Iterator
from math import inf

from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.classical.code import BinaryCodeLike
from sage_ad.kernels.state_trials import StateOutcome, StateTrial
from sage_ad.kernels.trials import OrbitTrial, Outcome, ProductTrial
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.search.driver import DEFAULT_SECONDS, Ending, Strategy, run, worker_count
from sage_ad.search.executors import Client, Pool
from sage_ad.search.problem import (
    DecayProblem,
    Problem,
    check_release,
    pose_decay_problem,
    pose_problem,
)
from sage_ad.search.result import SearchResult
from sage_ad.search.state_schedule import StateSchedule
from sage_ad.search.successive_halving import Schedule
from sage_ad.search.word_schedule import WordSchedule

STORED_OUTCOMES = {"outcome": Outcome, "orbit trial": OrbitTrial, "product trial": ProductTrial}
_STORED_TYPES = STORED_OUTCOMES | {
    "schedule": WordSchedule,
    "state schedule": StateSchedule,
    "state outcome": StateOutcome,
    "state trial": StateTrial,
}


class _Tournaments(Strategy[Schedule, SearchResult]):
    name, stored_types = "search", _STORED_TYPES

    def __init__(
        self,
        problem: Problem | DecayProblem,
        schedule: Schedule,
        start: Outcome | StateOutcome | None,
        steps: float,
        target: float,
    ) -> None:
        self._problem, self.state, self._start = problem, schedule, start
        self._steps, self._size = steps, target * problem.words_per_unit
        self._bound = problem.size_bound()
        self.checkpoint_format = 1 if isinstance(problem, Problem) else 3

    def begin(self) -> None:
        if self._start and (self.state.best is None or self._start.size > self.state.best.size):
            self.state.start_from(self._start)

    def advance(self, pool: Pool, deadline: float) -> Iterator[None]:
        for finished in pool.outcomes(self.state.trials_left_in_round(), self.state.trials_ahead()):
            if finished:
                schedule = copy.copy(self.state)
                schedule.record(*finished)
                self.state = schedule
            yield

    def has_result(self) -> bool:
        return self.state.best is not None

    def ending(self) -> Ending | None:
        if (best := self.state.best) is None:
            return Ending("no code") if self.state.cycle else None
        if best.size == self._bound:
            return Ending("bound")
        if best.size >= self._size:
            return Ending("target")
        return Ending("steps") if self.state.steps >= self._steps else None

    def progress(self) -> tuple[float | None, str]:
        size = self.state.best and self.state.best.size // self._problem.words_per_unit
        return self.state.steps / self._steps, f"best {self._problem.unit} = {size}"

    def result(self, ending: Ending) -> SearchResult:
        problem, state = self._problem, self.state
        if state.best is None:
            raise ValueError("no code of this kind is invariant under the given group")
        options = f"--seed {state.seed} --steps {max(state.best_at_steps, 1)}"
        if state.breadth > 1:
            options += f" --breadth {state.breadth}"
        options += f" --schedule {problem.releases[0]}"
        if state.start_size:
            options += problem.start_option(state.start_size)
        return problem.result(
            state.best, self._bound, problem.command(options), ending, state.steps
        )


def search_code(
    n: int,
    *,
    seconds: float | None = None,
    steps: int | None = None,
    target: int | None = None,
    ternary: bool = False,
    classical: bool = False,
    group: PermutationGroup_generic | None = None,
    start: BinaryCodeLike | QuantumCode | None = None,
    seed: int = 0,
    workers: int | None = None,
    breadth: int = 1,
    scheduler: Client = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    decays: int = 1,
    fixed_recovery: bool = False,
    schedule: str | None = None,
) -> SearchResult:
    """
    Search for a large self-complementary 1-code of length ``n``, and return it verified.

    Ctrl-C, SIGTERM or a hang-up returns the best code so far, as does any fault of a worker or a
    scheduler. The search also ends if it meets the upper bound.

    INPUT:

    - ``n`` -- the length, at most 26
    - ``seconds`` -- a time limit; 60 unless ``steps`` is given
    - ``steps`` -- a limit on the steps of tabu search; with it, a seed gives the same code on
      any number of workers
    - ``target`` -- stop at this `K` (in a classical search, at this many words)
    - ``ternary`` -- seek ternary form, with neighbours paired and at odd length a bit first
    - ``classical`` -- do not require complements
    - ``group`` -- a Sage permutation group on `1, ..., n` that must preserve the code; by
      default many groups are tried
    - ``start`` -- a code to improve on. Without ``ternary`` and ``group``, it may be one bit longer
      or shorter, and need not have its complements
    - ``seed`` -- a nonnegative integer, which fixes the random choices
    - ``workers`` -- the number of threads; by default one a core
    - ``breadth`` -- multiplies the trials of each round, to keep more than 8 workers busy
    - ``scheduler`` -- the address of a Dask scheduler, or a ``Client``, to use instead of threads
    - ``checkpoint`` -- a folder in which to keep the state, and from which to resume
    - ``progress`` -- whether to show a progress bar; by default, in a terminal or notebook
    - ``decays`` -- above 1, seek any quantum code that corrects so many, to `n = 16`, among the
      translates of stabilizer states. That excludes ``ternary``, ``classical`` and ``group``
    - ``fixed_recovery`` -- for several decays, seek a code whose recovery need not know the rate
    - ``schedule`` -- the release that an origin names; refuse if ours would not repeat its trials

    OUTPUT: a :class:`SearchResult`

    EXAMPLES::

        sage: from sage_ad import search_code
        sage: result = search_code(11, steps=10^8, target=98)
        sage: result.quantum_code()
        ((11, 98)) amplitude damping code
        sage: shift = PermutationGroup(["(1,3,5,7,9,11)(2,4,6,8,10,12)"])
        sage: search_code(12, ternary=True, group=shift, steps=10^5).dimension()
        168
        sage: search_code(7, decays=2, target=2, steps=10^8).quantum_code()
        [[7, 1]] stabilizer code
        sage: search_code(40)
        Traceback (most recent call last):
        ...
        MemoryError: a search holds all 2^n words in memory, so n must be at most 26, not 40
    """
    check_flags(ternary=ternary, classical=classical, fixed_recovery=fixed_recovery)
    problem: Problem | DecayProblem
    if checked_integer(decays, "the number of decays", 1) > 1:
        problem = pose_decay_problem(
            n, int(decays), bool(fixed_recovery), ternary=ternary, classical=classical, group=group
        )
    else:
        problem = pose_problem(n, ternary, classical, group)
    workers = worker_count(workers)
    problem.check_memory(workers if scheduler is None else 1)
    check_release(schedule, problem.releases)
    seconds = DEFAULT_SECONDS if seconds is None and steps is None else seconds
    most_steps = inf if steps is None else checked_integer(steps, "the number of steps", 1)
    wanted = inf if target is None else checked_integer(target, "the target", 1)
    seed = checked_integer(seed, "the seed", 0)
    breadth = checked_integer(breadth, "the breadth", 1, 1000)
    first = None if start is None else problem.starting_point(start)
    strategy = _Tournaments(problem, problem.schedule(seed, breadth), first, most_steps, wanted)
    return run(strategy, seconds, checkpoint, progress, workers, scheduler)
