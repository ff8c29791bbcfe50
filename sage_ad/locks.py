"""
Keeping two processes from writing to one folder at once.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path


@contextmanager
def locked(folder: Path, wait: bool) -> Iterator[None]:
    """
    Hold the folder's lock. Without ``wait``, raise ``BlockingIOError`` if another has it.

    The system frees the lock when its process ends, also on SIGKILL.
    """
    path = folder / ".lock"  # a file, as NFS does not lock a folder between machines
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            while True:
                stack.callback(os.close, file := _opened(path))
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                # Whoever held it before has removed the file, and then it must be made anew.
                if _is_at(path, os.fstat(file)):
                    break
            stack.callback(_remove, path)
        except BlockingIOError:
            raise
        except OSError:
            pass  # the folder is read-only, which a write will report, or its system has no locks
        yield


def _opened(path: Path) -> int:
    """Open the file so that the other users of a shared folder can lock it too."""
    try:
        file = os.open(path, os.O_WRONLY | os.O_CREAT)
    except PermissionError:
        if not path.exists():
            raise
        try:
            return os.open(path, os.O_RDONLY)  # which is enough for a lock, except on NFS
        except PermissionError:
            raise BlockingIOError(
                f"{path} is another user's lock; remove it if it is stale"
            ) from None
    with suppress(PermissionError):
        os.fchmod(file, 0o666)
    return file


def _remove(path: Path) -> None:
    with suppress(FileNotFoundError, PermissionError):  # a stale one may be another user's
        path.unlink()


def _is_at(path: Path, status: os.stat_result) -> bool:
    try:
        return os.path.samestat(path.stat(), status)
    except FileNotFoundError:
        return False
