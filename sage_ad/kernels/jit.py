"""
The compiler settings and the random number generator that all kernels share.
"""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

import numpy as np

from sage_ad.interrupts import interrupts_held


class kernel:
    """A function that numba compiles. numba is slow to import, so that waits for the first call."""

    def __init__(self, function: Callable) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def _compiled(self) -> Callable:
        from sage_ad.kernels.compiling import compiled

        return compiled(self._function)

    @property
    def _numba_type_(self) -> object:
        """Let one kernel call another."""
        import numba

        return numba.typeof(self._compiled)

    def __call__(self, *arguments: object) -> Any:
        with interrupts_held():
            return self._compiled(*arguments)


@kernel
def random_below(state: np.ndarray, bound: int) -> int:
    """
    Advance ``state`` (one ``uint64``) and return an integer in ``range(bound)``.

    This is SplitMix64. Each job owns its state, so a seed gives the same numbers on
    every thread, machine and version of numpy. ``bound`` must be below `2^{32}`.
    """
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(((mixed >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32)))


def random_state(seed: int) -> np.ndarray:
    """Return a state for :func:`random_below`."""
    return np.array([int(seed)], dtype=np.uint64)
