"""
Compiling with numba: a cache that may fail, and the time that compiling takes.

Importing this imports numba, which is slow.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress

import numba
from numba.core import caching, event, serialize

from sage_ad.clock import pause_clock, resume_clock


class _CheckedFiles(caching.IndexDataCacheFile):
    """Damaged machine code would crash the process, so each file has a checksum."""

    def _save_data(self, name: str, data: object) -> None:
        content = serialize.dumps(data)
        super()._save_data(name, (zlib.crc32(content), content))

    def _load_data(self, name: str) -> object:
        checksum, content = super()._load_data(name)
        return pickle.loads(content) if zlib.crc32(content) == checksum else None


class _OptionalCache(caching.FunctionCache):
    """
    A cache only saves time. Whatever goes wrong with it, the function is compiled anew.

    With numba's own ``cache=True``, a full disk, a damaged file or a read-only home ends the work.
    """

    def __init__(self, function: Callable) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise any
            with suppress(OSError):
                self.flush()  # so that the next save repairs it
            return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


class _OffTheClock(event.Listener):
    def on_start(self, _: object) -> None:
        pause_clock()

    def on_end(self, _: object) -> None:
        resume_clock()


event.register("numba:compile", _OffTheClock())


def compiled(function: Callable) -> Callable:
    """Return a function that is compiled on first use, and releases the interpreter lock."""
    dispatcher = numba.njit(nogil=True)(function)
    with suppress(RuntimeError):  # there is no folder in which to keep a cache
        vars(dispatcher)["_cache"] = _OptionalCache(function)
    return dispatcher
