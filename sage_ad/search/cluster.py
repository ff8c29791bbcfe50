"""
Connecting to a Dask cluster, and checking it, with no wait past the search's deadline.
"""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeAlias, TypeVar

import sage_ad
from sage_ad.clock import now
from sage_ad.optional import is_instance, require_module

Client: TypeAlias = Any  # Dask's, which may not be installed
_Answer = TypeVar("_Answer")
_ANSWER_SECONDS = 5
_FIRST_WORKER_SECONDS = 60
_SECONDS_WITHOUT_WORKERS = 20  # in which a nanny or a batch system may start new ones


def _within(seconds: float, call: Callable[[], _Answer]) -> _Answer:
    """Give up on a call in time. Dask's own wait for ever on a process that has frozen."""
    answer: Future[_Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer.result(max(seconds, 0))


@contextmanager
def cluster_client(scheduler: str | Client, deadline: float) -> Iterator[Client]:
    if not isinstance(scheduler, str):
        if not is_instance(scheduler, "distributed", "Client"):
            raise TypeError(f"the scheduler must be an address or a Dask Client, not {scheduler!r}")
        yield scheduler
        return
    seconds = min(_ANSWER_SECONDS, deadline - now())
    connect = partial(require_module("distributed").Client, timeout=seconds, set_as_default=False)
    try:
        client = _within(seconds + 0.2, partial(connect, scheduler))
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"no Dask scheduler answers at {scheduler} ({str(error) or 'timed out'}); start one "
            "with 'dask scheduler', or correct the address"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):  # the result matters more than a clean goodbye
            _within(0.5, client.close)


def checked_threads(client: Client, deadline: float) -> int:
    """Return the number of the workers' threads, once all machines have this version."""

    # Being nested, this is sent whole, and so runs where the package is missing.
    def version() -> str | None:
        try:
            return __import__("sage_ad").__version__
        except (ImportError, AttributeError):
            return None

    give_up = min(deadline, now() + _FIRST_WORKER_SECONDS)
    threads = 0
    try:
        versions = {
            "the scheduler": _within(give_up - now(), partial(client.run_on_scheduler, version))
        }
        _check_versions(versions)
        while not threads:
            time.sleep(0.02)
            threads = sum(_within(give_up - now(), client.nthreads).values())
        versions = _within(give_up - now(), partial(client.run, version))
    except TimeoutError:
        cause = (
            "a worker does not answer"
            if threads
            else "the scheduler has no workers, or does not answer"
        )
        raise ConnectionError(f"{cause}; start workers with 'dask worker'") from None
    _check_versions({f"the worker {address}": found for address, found in versions.items()})
    return threads


class WorkerWatch:
    """Notices when a cluster has lost all its workers, which Dask would wait out for ever."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._asked = self._seen = now()

    def __call__(self, is_last: bool) -> None:
        if not is_last and now() < self._asked + 1:
            return
        was_seen, self._asked = self._seen >= self._asked, now()
        try:
            if _within(0.5, self._client.nthreads):
                self._seen = now()
                return
            has_answered = True
        except OSError:  # a timeout too
            has_answered = False
        if (is_last and has_answered) or now() > self._seen + _SECONDS_WITHOUT_WORKERS:
            raise ConnectionError(
                "all workers of the cluster have died"
                if has_answered
                else "the scheduler does not answer"
            )
        if was_seen and has_answered:
            warnings.warn(
                f"the cluster has no workers left; waiting {_SECONDS_WITHOUT_WORKERS} s for some",
                stacklevel=2,
            )


def _check_versions(versions: dict[str, str | None]) -> None:
    for machine, found in versions.items():
        if found != sage_ad.__version__:
            has = "lacks sage_ad" if found is None else f"has sage_ad {found}"
            raise ConnectionError(
                f"{machine} {has}; the scheduler and each worker need version "
                f"{sage_ad.__version__}, but no Sage"
            )
