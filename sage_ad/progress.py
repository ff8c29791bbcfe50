"""
One line of progress on standard error, for every call that can be long.

A public function that can take seconds is marked :func:`may_take_long`, or names its task with
:func:`progress_of`. A loop within it is :func:`tracked`. tqdm draws the line, but only when it is
told to. A thread tells it, so that the line moves on while compiled code is at work.
"""

import inspect
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial, wraps
from math import inf
from typing import ParamSpec, TypeVar

from tqdm import tqdm

from sage_ad.arguments import check_flags
from sage_ad.clock import now

_Item = TypeVar("_Item")
_Arguments = ParamSpec("_Arguments")
# The seconds before the first line, and between two. A short call stays quiet.
_WATCHED_SECONDS, _LOGGED_SECONDS = (2, 0.2), (5, 5)
_SECONDS_OF_A_STEP = 1


@dataclass(eq=False)
class Task:
    name: str
    done: float | None = None  # from 0 to 1, where that is known
    detail: str = ""
    began: float = field(default_factory=time.monotonic)
    deadline: float = inf  # by the clock for limits

    def report(self, done: float | None, detail: str = "") -> None:
        self.done, self.detail = done, detail

    def __str__(self) -> str:
        parts = [self.name]
        if self.done is not None:
            parts.append(f"{self.done:.0%}")
        if self.done and (spent := time.monotonic() - self.began) > 1 and self.done < 1:
            left = min(spent * (1 / self.done - 1), max(self.deadline - now(), 0))
            parts.append(f"about {tqdm.format_interval(left)} left")
        return ", ".join(filter(None, [*parts, self.detail]))


@dataclass
class _Display:
    """The line for one task, and for those within it."""

    tasks: list[Task]
    is_paused: bool = False
    bar: tqdm | None = None  # made once it is due, so that a short call does not pay for it

    def __str__(self) -> str:
        tasks = list(self.tasks)
        # A step that has only just begun would flash by, and says nothing of the work.
        lasting = [task for task in tasks if time.monotonic() - task.began >= _SECONDS_OF_A_STEP]
        # Of the inner tasks, the last and those that know their share say most.
        last = lasting[-1] if lasting else tasks[0]
        shown = [task for task in tasks if task.done is not None or task.detail or task is last]
        elapsed = tqdm.format_interval(time.monotonic() - tasks[0].began)
        return f"[{elapsed}] " + "; ".join(map(str, shown))

    @contextmanager
    def drawn(self, at_once: bool) -> Iterator[None]:
        stop = threading.Event()
        thread = threading.Thread(target=self._draw_until, args=(stop, at_once), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _draw_until(self, stop: threading.Event, at_once: bool) -> None:
        is_log = not _is_watched()
        delay, interval = _LOGGED_SECONDS if is_log else _WATCHED_SECONDS
        if not at_once and stop.wait(delay):
            return
        with (
            suppress(OSError, ValueError),  # the terminal may have been closed
            tqdm(bar_format="{desc}", leave=at_once, position=0, disable=is_log) as self.bar,
        ):
            self._draw(self.bar)
            while not stop.wait(interval):
                self._draw(self.bar)
            if at_once:  # a line that was asked for stays, and so must be up to date
                self._draw(self.bar)

    def _draw(self, bar: tqdm) -> None:
        if self.is_paused:
            return
        if bar.disable:  # a log gets whole lines
            print(self, file=sys.stderr, flush=True)
        else:
            bar.set_description_str(str(self)[:79])


_display: ContextVar[_Display | None] = ContextVar("display", default=None)
_cut_off: ContextVar[float] = ContextVar("cut_off", default=inf)


def _is_watched() -> bool:
    return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")


@contextmanager
def progress_of(name: str, shown: bool | None = None, in_logs: bool = False) -> Iterator[Task]:
    """
    Show a task: at once if ``shown``, and by default once it takes long, in a terminal or notebook.

    With ``in_logs``, that default holds wherever standard error goes.
    """
    if shown is not None:
        check_flags(progress=shown)
    task, outer = Task(name), _display.get()
    if outer and shown is None:
        with _within(outer, task):
            yield task
        return
    is_wanted = (in_logs or _is_watched()) and not os.environ.get("TQDM_DISABLE")
    display = _Display([task])
    if outer:
        outer.is_paused = True
        clear_progress()
    token = _display.set(display)
    try:
        is_drawn = is_wanted if shown is None else shown
        with display.drawn(at_once=bool(shown)) if is_drawn else nullcontext():
            yield task
    finally:
        _display.reset(token)
        if outer:
            outer.is_paused = False


def may_take_long(function: Callable[_Arguments, _Item]) -> Callable[_Arguments, _Item]:
    """Make each call a task with the function's name."""

    @wraps(function)
    def with_progress(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Item:
        is_constructor = function.__name__ == "__init__"
        with progress_of("building a code" if is_constructor else function.__name__):
            return function(*arguments, **options)

    # Sage's help does not look through a wrapper by itself.
    vars(with_progress)["_sage_argspec_"] = partial(inspect.getfullargspec, function)
    vars(with_progress)["_sage_src_"] = partial(inspect.getsource, function)
    return with_progress


@contextmanager
def _within(display: _Display | None, task: Task) -> Iterator[None]:
    tasks = display.tasks if display else []
    tasks.append(task)
    try:
        yield
    finally:
        tasks.remove(task)


@contextmanager
def cut_off_at(deadline: float) -> Iterator[None]:
    """Make each tracked loop raise a ``TimeoutError`` at its first step after the deadline."""
    token = _cut_off.set(deadline)
    try:
        yield
    finally:
        _cut_off.reset(token)


def tracked(items: Iterable[_Item], name: str, sizes: Sequence[float]) -> Iterator[_Item]:
    """Yield the items, whose work is in proportion to their ``sizes``, and show how far that is."""
    task, done, total = Task(name), 0.0, sum(sizes) or 1
    with _within(_display.get(), task):
        for item, size in zip(items, sizes, strict=True):
            if now() > _cut_off.get():
                raise TimeoutError(f"the time ran out during {name}")
            task.report(done / total)
            yield item
            done += size


def clear_progress() -> None:
    """Make room for a message."""
    display = _display.get()
    if display and display.bar is not None:
        display.bar.clear()
