"""What the benchmarks share. Run each on an otherwise idle machine."""

import multiprocessing
import resource
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

# The tests' slow, obvious implementations serve as peers.
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))


def timed(function: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """Return the least time of ``repeats`` calls, and the last result."""
    times = []
    for _ in range(repeats):
        # The last trials of an earlier search must not slow what comes next.
        for thread in threading.enumerate():
            if thread.name.startswith("ThreadPoolExecutor"):
                thread.join(10)
        began = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - began)
    return min(times), result


def _measure(function: Callable[[], Any]) -> tuple[Any, float]:
    result = function()
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def with_peak_memory(function: Callable[[], Any]) -> tuple[Any, float]:
    """Call ``function`` in a new process; return its result and that process's peak GB (Linux)."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (function,))
