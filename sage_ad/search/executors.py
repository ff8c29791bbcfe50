"""
Where trials run: threads on this machine, or a Dask cluster. Both are a standard ``Executor``.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from sage_ad.kernels.trials import Outcome, Trial
from sage_ad.optional import is_instance, require_module
from sage_ad.search.schedule import Place, Plan

_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60
_POLL_SECONDS = 0.05
_QUEUED_PER_WORKER = 16


class LostSchedulerError(ConnectionError):
    """The cluster went away in the middle of a search."""


class Pool:
    def __init__(self, executor: Executor, workers: int, is_alive: Callable[[], bool]) -> None:
        self._executor, self._workers, self._is_alive = executor, workers, is_alive
        self._started: dict[Place, tuple[Trial, Future[Outcome]]] = {}
        self._unfinished: set[Future[Outcome]] = set()

    def outcomes(self, plan: Plan, ahead: Plan) -> Iterator[tuple[Trial, Outcome] | None]:
        """
        Yield each trial of ``plan`` with its outcome, in order, and ``None`` while waiting.

        Workers that the end of the plan leaves idle start on the trials ``ahead``.
        """
        queue: deque[Place] = deque()
        while True:
            if not self._is_alive():
                raise LostSchedulerError("the connection to the scheduler was lost")
            for place, make in islice(plan, _QUEUED_PER_WORKER * self._workers - len(queue)):
                self._start(place, make)
                queue.append(place)
            if not queue:
                return
            self._unfinished = {future for future in self._unfinished if not future.done()}
            trial, future = self._started[queue[0]]
            if not future.done():
                while len(self._unfinished) < self._workers and (spare := next(ahead, None)):
                    self._start(*spare)
                wait(self._unfinished, _POLL_SECONDS, FIRST_COMPLETED)
                yield None
                continue
            finished = queue.popleft()
            if not queue:  # forget trials that were started ahead and then not needed
                self._started = {p: run for p, run in self._started.items() if p >= finished}
            del self._started[finished]
            try:
                yield trial, future.result()
            except CancelledError:
                raise LostSchedulerError("the scheduler dropped the search") from None

    def _start(self, place: Place, make: Callable[[], Trial]) -> None:
        if place not in self._started:
            trial = make()
            future = self._executor.submit(Trial.run, trial)
            self._started[place] = trial, future
            self._unfinished.add(future)

    def cancel(self) -> None:
        for future in self._unfinished:
            future.cancel()


@contextmanager
def worker_pool(workers: int, scheduler: Any) -> Iterator[Pool]:
    with ExitStack() as stack:
        if scheduler is None:
            # The kernels release the interpreter lock, so threads use all cores.
            threads = ThreadPoolExecutor(workers)
            stack.callback(threads.shutdown, wait=False)
            pool = Pool(threads, workers, lambda: True)
        else:
            is_address = isinstance(scheduler, str)
            client = stack.enter_context(_connect(scheduler)) if is_address else scheduler
            pool = _cluster_pool(client)
        stack.callback(pool.cancel)
        yield pool


def _connect(address: str) -> Any:
    client_type = require_module("distributed").Client
    try:
        return client_type(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"no Dask scheduler answers at {address} ({error}); start one with 'dask scheduler', "
            "or correct the address"
        ) from None


def _cluster_pool(client: Any) -> Pool:
    if not is_instance(client, "distributed", "Client"):
        raise TypeError(f"the scheduler must be an address or a Dask Client, not {client!r}")
    give_up = time.monotonic() + _FIRST_WORKER_SECONDS
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > give_up:
            raise ConnectionError("the scheduler has no workers; start some with 'dask worker'")
        time.sleep(_POLL_SECONDS)
    return Pool(client.get_executor(pure=False), threads, lambda: client.status == "running")
