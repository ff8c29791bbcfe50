"""
The clock for limits on time. It stands still while numba compiles, which only a first run does.
"""

import threading
import time
from math import inf
from typing import SupportsFloat

from sage_ad.arguments import checked_real


class _Pauses:
    lock = threading.Lock()
    depth = 0  # compiling one function compiles those that it calls
    began = 0.0
    seconds = 0.0


def now() -> float:
    """Return seconds from an arbitrary start, without those spent in pauses."""
    with _Pauses.lock:
        return (_Pauses.began if _Pauses.depth else time.monotonic()) - _Pauses.seconds


def pause_clock() -> None:
    """Stop the clock, for all threads. Pauses may nest."""
    with _Pauses.lock:
        if not _Pauses.depth:
            _Pauses.began = time.monotonic()
        _Pauses.depth += 1


def resume_clock() -> None:
    """End the last pause."""
    with _Pauses.lock:
        _Pauses.depth -= 1
        if not _Pauses.depth:
            _Pauses.seconds += time.monotonic() - _Pauses.began


def time_limit(seconds: SupportsFloat | None) -> float:
    """Return a checked number of seconds; ``None`` is no limit."""
    limit = inf if seconds is None else checked_real(seconds, "the time limit")
    if not limit > 0:
        raise ValueError(f"the time limit must be positive, not {limit}")
    return limit
