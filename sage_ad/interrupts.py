"""
Ctrl-C, SIGTERM and a closed terminal, for all long work.

Each becomes a ``KeyboardInterrupt``, upon which the work hands in what it has. Python raises that
wherever it happens to be, and within a call of numba's that crashes the process. So while
interrupts are held, a handler only sets a flag, and the exception is raised afterwards.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import TypeVar

from sage_ad.optional import require_sage

_Item = TypeVar("_Item")


class _Flags:
    """Python runs handlers on the main thread alone, and so only that thread sets these."""

    is_guarded = False  # Ctrl-C goes through this module
    is_held = False
    waiting: KeyboardInterrupt | None = None


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _raise_unless_held(interrupt: KeyboardInterrupt) -> None:
    if not _Flags.is_held:
        raise interrupt
    _Flags.waiting = interrupt


@contextmanager
def _ctrl_c_guarded() -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    if _Flags.is_guarded or not callable(usual):
        yield
        return

    def on_ctrl_c(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except KeyboardInterrupt as interrupt:
            _raise_unless_held(interrupt)

    # Sage has a handler below Python's, with which it stops PARI and GAP. setsignal keeps that.
    install: Callable = signal.signal
    if "cysignals" in sys.modules:
        from cysignals.pysignals import setsignal as install  # type: ignore[no-redef]
    install(signal.SIGINT, on_ctrl_c)
    try:
        _Flags.is_guarded = True
        yield
    finally:
        _Flags.is_guarded = False
        install(signal.SIGINT, usual)


@contextmanager
def interrupts_held(then_raise: bool = True) -> Iterator[None]:
    """Let a block end first. One that hands in a result has no use for the interrupt after it."""
    if _Flags.is_held or not _is_main_thread():
        yield
        return
    try:
        with _ctrl_c_guarded():
            _Flags.is_held = True
            yield
    finally:
        _Flags.is_held = False
        interrupt, _Flags.waiting = _Flags.waiting, None
    if interrupt and then_raise:
        raise interrupt


def _on_termination(number: int, _: FrameType | None) -> None:
    # It may come twice, to a process and to its group. The second must not cut the writing short.
    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) is _on_termination:
            signal.signal(ending, lambda *_: None)
    _raise_unless_held(KeyboardInterrupt())


@contextmanager
def stoppable() -> Iterator[None]:
    """Start Sage, and take SIGTERM and a hang-up as Ctrl-C. Under ``nohup``, the work goes on."""
    with ExitStack() as stack:
        if _is_main_thread():
            # Sage's own answer to a hang-up, even under nohup, is to exit with the status 0.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
            try:
                require_sage()
                _install_handlers(stack)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield


def _install_handlers(stack: ExitStack) -> None:
    from cysignals.pysignals import changesignal  # which restores Sage's handlers too

    stack.enter_context(_ctrl_c_guarded())
    for number in (signal.SIGTERM, signal.SIGHUP):
        chosen = signal.getsignal(number)  # by the user or an outer call; Sage's do not show here
        if chosen == signal.SIG_DFL:
            stack.enter_context(changesignal(number, _on_termination))
        elif chosen == signal.SIG_IGN:
            signal.signal(number, signal.SIG_IGN)


def until_interrupted(items: Iterable[_Item]) -> tuple[list[_Item], bool]:
    """Return the items that came before an interrupt, if any did, and whether there was one."""
    done: list[_Item] = []
    try:
        done.extend(items)
    except KeyboardInterrupt:
        if not done:
            raise
        return done, True
    return done, False
