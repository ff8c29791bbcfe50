"""
The driver of a search: budgets, progress and checkpoints.
"""

import copy
from dataclasses import dataclass
from typing import TypeAlias

from sage_ad.clock import now
from sage_ad.progress import Task
from sage_ad.search.checkpoint import Checkpoint
from sage_ad.search.decay_problem import DecayProblem
from sage_ad.search.executors import LostSchedulerError, Pool
from sage_ad.search.problem import Problem
from sage_ad.search.schedule import Schedule

AnyProblem: TypeAlias = Problem | DecayProblem
_SECONDS_BETWEEN_SAVES = 2


@dataclass(frozen=True)
class Budget:
    began: float
    seconds: float
    steps: float
    size: float
    bound: int | None

    @property
    def deadline(self) -> float:
        return self.began + self.seconds


def reason_of(error: BaseException) -> tuple[str, str | None]:
    """Return why a search that has a code was stopped, and the cause if that is a failure."""
    if isinstance(error, KeyboardInterrupt):
        return "interrupt", None
    if isinstance(error, LostSchedulerError):
        return "lost scheduler", str(error)
    return "failure", str(error) or type(error).__name__


class Run:
    def __init__(
        self,
        problem: AnyProblem,
        schedule: Schedule,
        budget: Budget,
        store: Checkpoint | None,
        task: Task,
    ) -> None:
        self.schedule, self._budget, self._store, self._task = schedule, budget, store, task
        self._problem = problem
        self._saved = now()
        self.failure: str | None = None

    def until_stopped(self, pool: Pool) -> str:
        try:
            while not (reason := self._reason_to_stop(pool)):
                self._run_round(pool)
            if reason == "time":
                pool.check_at_the_end()
        except (KeyboardInterrupt, Exception) as error:
            if self.schedule.best is None:
                raise
            reason, self.failure = reason_of(error)
        finally:
            self._save()
        return reason

    def _run_round(self, pool: Pool) -> None:
        plans = self.schedule.trials_left_in_round(), self.schedule.trials_ahead()
        for finished in pool.outcomes(*plans):
            if finished:
                # Recording on a copy means that Ctrl-C cannot leave a half-changed state.
                schedule = copy.copy(self.schedule)
                schedule.record(*finished)
                self.schedule = schedule
            self._show_progress()
            if now() > self._saved + _SECONDS_BETWEEN_SAVES:
                self._save()
            if self._reason_to_stop(pool):
                return

    def _reason_to_stop(self, pool: Pool) -> str | None:
        best, budget = self.schedule.best, self._budget
        is_late = now() >= budget.deadline
        if best is None:
            # A thread of our own is sure to finish its first trial, and a cluster is not.
            if is_late and not pool.is_local:
                raise TimeoutError(
                    f"no trial came back from the cluster in {budget.seconds:g} seconds; its "
                    "workers have died, or need more time"
                )
            return "no code" if self.schedule.cycle else None
        reasons = {
            "bound": best.size == budget.bound,
            "target": best.size >= budget.size,
            "steps": self.schedule.steps >= budget.steps,
            "time": is_late,
        }
        return next((reason for reason, applies in reasons.items() if applies), None)

    def _show_progress(self) -> None:
        text = "no code yet; a first run compiles"
        if best := self.schedule.best:
            text = f"best {self._problem.unit} = {best.size // self._problem.words_per_unit}"
        time_used = (now() - self._budget.began) / self._budget.seconds
        done = min(1, max(time_used, self.schedule.steps / self._budget.steps))
        self._task.report(done, text)

    def _save(self) -> None:
        if self._store:
            self._store.save_or_warn(self.schedule)
        self._saved = now()
