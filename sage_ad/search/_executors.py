"""
Where trials run: threads on this machine, or a Dask cluster. Both are a standard ``Executor``.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from sage_ad._optional import _require
from sage_ad.kernels.trials import Outcome, Trial

_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60
_POLL_SECONDS = 0.05
_QUEUED_PER_WORKER = 8


class _LostSchedulerError(ConnectionError):
    """The cluster went away in the middle of a search."""


class _Pool:
    def __init__(self, executor: Executor, workers: int, is_alive: Callable[[], bool]) -> None:
        self._executor, self._workers, self._is_alive = executor, workers, is_alive
        self._queue: deque[tuple[Trial, Future[Outcome]]] = deque()

    def _outcomes(self, trials: Iterator[Trial]) -> Iterator[tuple[Trial, Outcome] | None]:
        """Yield each trial with its outcome, in order, and ``None`` now and then while waiting."""
        while True:
            if not self._is_alive():
                raise _LostSchedulerError("the connection to the scheduler was lost")
            for trial in islice(trials, _QUEUED_PER_WORKER * self._workers - len(self._queue)):
                self._queue.append((trial, self._executor.submit(Trial.run, trial)))
            if not self._queue:
                return
            trial, future = self._queue[0]
            if not wait([future], _POLL_SECONDS).done:
                yield None
                continue
            self._queue.popleft()
            try:
                yield trial, future.result()
            except CancelledError:
                raise _LostSchedulerError("the scheduler dropped the search") from None

    def _cancel(self) -> None:
        for _, future in self._queue:
            future.cancel()


@contextmanager
def _pool(workers: int, scheduler: Any) -> Iterator[_Pool]:
    with ExitStack() as stack:
        if scheduler is None:
            # The kernels release the interpreter lock, so threads use all cores.
            threads = ThreadPoolExecutor(workers)
            stack.callback(threads.shutdown, wait=False)
            pool = _Pool(threads, workers, lambda: True)
        else:
            is_address = isinstance(scheduler, str)
            client = stack.enter_context(_connect(scheduler)) if is_address else scheduler
            pool = _cluster_pool(client)
        stack.callback(pool._cancel)
        yield pool


def _connect(address: str) -> Any:
    client_type = _require("distributed").Client
    try:
        return client_type(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"no Dask scheduler answers at {address} ({error}); start one with 'dask scheduler', "
            "or correct the address"
        ) from None


def _cluster_pool(client: Any) -> _Pool:
    if not hasattr(client, "get_executor"):
        raise TypeError(f"the scheduler must be an address or a Dask Client, not {client!r}")
    give_up = time.monotonic() + _FIRST_WORKER_SECONDS
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > give_up:
            raise ConnectionError("the scheduler has no workers; start some with 'dask worker'")
        time.sleep(_POLL_SECONDS)
    # A longer queue hides the network's delay, and leaves room for workers that join later.
    return _Pool(client.get_executor(pure=False), 4 * threads, lambda: client.status == "running")
