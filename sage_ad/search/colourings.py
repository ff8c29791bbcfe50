"""
The search for the colourings from which partition codes are made.
"""

import os
from contextlib import suppress
from math import inf

from sage_ad.arguments import checked_integer
from sage_ad.clock import now, time_limit
from sage_ad.interrupts import stoppable
from sage_ad.progress import progress_of
from sage_ad.search.checkpoint import opened_checkpoint
from sage_ad.search.colouring_schedule import (
    LONGEST_COLOURED,
    SHORTEST_COLOURED,
    ColouringSchedule,
)
from sage_ad.search.executors import Client, Pool, worker_pool
from sage_ad.search.problem import worker_count

_DEFAULT_SECONDS = 60


def search_colourings(
    length: int,
    seconds: float | None = None,
    rounds: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | Client = None,
    progress: bool | None = None,
) -> ColouringSchedule:
    """Seek each colouring of this length, until the time, the rounds or Ctrl-C end that."""
    length = checked_integer(length, "the length of a block", SHORTEST_COLOURED, LONGEST_COLOURED)
    seconds = time_limit(_DEFAULT_SECONDS if seconds is None and rounds is None else seconds)
    last = inf if rounds is None else checked_integer(rounds, "the number of rounds", 1)
    schedule = ColouringSchedule(length, checked_integer(seed, "the seed", 0))
    workers, deadline = worker_count(workers), now() + seconds
    with opened_checkpoint(checkpoint) as store, stoppable():
        schedule = store.resume(schedule) if store else schedule
        with (
            worker_pool(workers, scheduler, deadline) as pool,
            progress_of("search", progress) as task,
            suppress(KeyboardInterrupt),
        ):
            task.deadline = deadline
            while schedule.rounds < last and schedule.open_tasks() and now() < deadline:
                time_used = 1 - (deadline - now()) / seconds if seconds < inf else 0
                task.report(max(time_used, schedule.rounds / last), f"round {schedule.rounds + 1}")
                try:
                    _run_round(schedule, pool, deadline)
                finally:
                    if store:
                        store.save_or_warn(schedule)
    return schedule


def _run_round(schedule: ColouringSchedule, pool: Pool, deadline: float) -> None:
    """A round that is cut short keeps what it found, and is run again on resuming."""
    for finished in pool.outcomes(schedule.next_round(), iter(())):
        if finished:
            schedule.record(*finished)
        if now() >= deadline:
            pool.check_at_the_end()
            return
    schedule.rounds += 1
