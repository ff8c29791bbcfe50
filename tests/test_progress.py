"""Long calls show that they are at work. The delays are shortened, so that no test has to wait."""

import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core import event
from sage.misc.sageinspect import sage_getargspec

from sage_ad import QuantumCode, best_known_code, clock, progress, reference_codes
from sage_ad.fidelity import optimal, polar_by_blocks
from sage_ad.kernels import petz
from sage_ad.kernels.compiling import compiled


@pytest.fixture
def drawn(monkeypatch):
    """Return the lines that are drawn, and a wrapper that waits for one before it calls on."""
    lines, has_drawn = [], threading.Event()

    def draw(display, bar, honest=progress._Display._draw):
        honest(display, bar)
        lines.append(str(display))
        has_drawn.set()

    def after_a_line(function):
        def waiting(*arguments, **options):
            for _ in range(2):  # the first may have been composed earlier
                has_drawn.clear()
                assert has_drawn.wait(60)
            return function(*arguments, **options)

        return waiting

    monkeypatch.setattr(progress, "_WATCHED_SECONDS", (0, 0.001))
    monkeypatch.setattr(progress, "_LOGGED_SECONDS", (0, 0.001))
    monkeypatch.setattr(progress, "_SECONDS_OF_A_STEP", 0)
    monkeypatch.setattr(progress._Display, "_draw", draw)
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    return lines, after_a_line


def test_a_fidelity_shows_its_share_in_a_terminal(drawn, monkeypatch, capsys):
    lines, after_a_line = drawn
    monkeypatch.setattr(progress, "_is_watched", lambda: True)
    monkeypatch.setattr(petz, "_WORDS_AT_ONCE", 40)
    monkeypatch.setattr(petz, "_add_splits", after_a_line(petz._add_splits))
    monkeypatch.setattr(
        polar_by_blocks, "nearest_isometry", after_a_line(polar_by_blocks.nearest_isometry)
    )
    best_known_code(10).infidelity(0.1, "transpose")
    reference_codes.five_qubit().infidelity(0.1)
    assert len({line.split(", ")[1][:3] for line in lines if "over all decays, " in line}) == 3
    assert any("a pass over the blocks, 0%" in line for line in lines)
    written = capsys.readouterr().err
    assert "a pass over the blocks" in written and "\n" not in written
    assert written.endswith(" \r")  # the line is cleared


def test_a_command_shows_progress_in_a_log_and_a_script_does_not(cli, drawn, monkeypatch):
    lines, after_a_line = drawn
    assert not sys.stderr.isatty()
    reference_codes.shor().corrected_decays()
    cli("search", 9, "--steps", 1000, "--quiet")
    assert lines == []
    kind = type(reference_codes.shor())
    monkeypatch.setattr(kind, "_violation", after_a_line(kind._violation))
    _, _, messages = cli("verify", "shor")
    assert "] knill_laflamme\n" in messages and "\r" not in messages


def test_a_line_that_was_asked_for_stays_and_is_up_to_date(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_is_watched", lambda: True)
    with progress.progress_of("sum", shown=True) as task:
        task.report(1, "all done")
    assert capsys.readouterr().err.endswith("] sum, 100%, all done\n")


def test_a_time_limit_that_cannot_be_kept_is_announced(monkeypatch):
    monkeypatch.setattr(optimal, "_SECONDS_WORTH_A_WARNING", 0)
    with pytest.warns(UserWarning) as caught:
        best_known_code(10).optimal_fidelity(0.1, seconds=1e-9)
    assert "the limit of 1e-09 s cannot be kept" in str(caught[0].message)


def test_the_time_that_is_left_follows_from_the_share():
    task = progress.Task("sum", 0.25, "round 2", began=time.monotonic() - 1200.1)
    assert str(task).startswith("sum, 25%, about 1:00:")
    task.deadline = clock.now() - 1
    assert str(task) == "sum, 25%, about 00:00 left, round 2"


def test_the_line_names_the_work_and_not_a_step_that_has_just_begun(monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_OF_A_STEP", 10**6)
    display = progress._Display([progress.Task("choose"), progress.Task("building a code")])
    assert str(display).endswith("] choose")


def test_a_sweep_in_runs_is_the_whole_sweep(monkeypatch):
    words, values = np.arange(1, 64, 3), np.random.default_rng(0).random(64)
    whole = petz.sums_over_splits(words, values)
    monkeypatch.setattr(petz, "_WORDS_AT_ONCE", 4)
    assert (petz.sums_over_splits(words, values) == whole).all()


def test_the_work_of_heavy_words_is_counted_without_overflow(monkeypatch):
    monkeypatch.setattr(petz, "_WORDS_AT_ONCE", 2)
    monkeypatch.setattr(petz, "tracked", lambda runs, name, work: seen.extend(work) or [])
    seen = []
    petz.sums_over_splits(np.array([3, 2**20 - 1]), np.zeros(2**20))
    assert seen == [4, 2**20]


def test_sage_sees_the_arguments_of_a_marked_function():
    assert sage_getargspec(QuantumCode.subcode).args == ["self", "dimension", "noise"]


def test_the_clock_for_limits_stands_still_while_numba_compiles(monkeypatch):
    class Slow(event.Listener):
        def on_start(self, _):
            ticks.append(1000)

        def on_end(self, _):
            pass

    ticks, function = [], compiled(lambda number: number + 1)
    function._cache.disable()
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: sum(ticks)))
    monkeypatch.setattr(clock._Pauses, "seconds", 0)
    with event.install_listener("numba:compile", Slow()):
        function(1)
    ticks.append(3)
    assert (sum(ticks) > 1000, clock.now()) == (True, 3)
