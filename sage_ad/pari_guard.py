"""
Keeps other threads from freeing PARI's objects, which crashes Python.

PARI has a stack and a heap for each thread. Sage's algebraic numbers leave PARI's objects in
reference cycles, and Python collects those in whichever thread is running: that of a simulator, of
Dask or of a progress line. So once another thread collects, all of PARI's objects are held here,
until the main thread next collects in full. Other garbage is freed as usual.
"""

import gc
import threading
from collections.abc import Iterator
from itertools import chain, compress, repeat, tee

from cypari2.gen import Gen
from sage.rings.finite_rings.element_pari_ffelt import FiniteFieldElement_pari_ffelt

_PARI_TYPES = Gen, FiniteFieldElement_pari_ffelt
_YOUNGEST, _OLDEST = 0, 2  # generations of the garbage collector


class _Guard:
    def __init__(self) -> None:
        self._held: list[object] | None = None

    def __call__(self, phase: str, details: dict[str, int]) -> None:
        if phase != "start":
            return
        is_main = threading.get_ident() == threading.main_thread().ident
        if is_main and details["generation"] == _OLDEST:
            self._held = None
        elif self._held is not None:
            # Every object made since the last collection is in the youngest generation.
            self._held += _pari_objects(_YOUNGEST)
        elif not is_main:
            self._held = []
            self._held += _pari_objects(None)


def _pari_objects(generation: int | None) -> Iterator[object]:
    """
    Go through those of a generation, or of all.

    This is lazy, and runs no Python code. So no other thread can make one more between the last
    look and the collection.
    """
    objects, again = tee(chain.from_iterable(map(gc.get_objects, [generation])))
    # By its type: isinstance would ask a proxy for the object that it stands for.
    is_of_pari = map(issubclass, map(type, again), repeat(_PARI_TYPES))
    return compress(objects, is_of_pari)


def guard_pari() -> None:
    """Start the guard, unless it runs already."""
    if not any(isinstance(callback, _Guard) for callback in gc.callbacks):
        gc.callbacks.append(_Guard())
