"""
The command ``search``.
"""

import json
import re
import sys
import tempfile
import uuid
from argparse import Namespace
from pathlib import Path

from sage.all import PermutationGroup
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import checked_integer
from sage_ad.cli.strategies import STRATEGIES, refuse_unused_options
from sage_ad.cli.streams import code_file, note, show, words_of
from sage_ad.files.writing import export_code, write_code
from sage_ad.interrupts import interrupts_held
from sage_ad.search.checkpoint import FILE_NAME
from sage_ad.search.exact import exact_search
from sage_ad.search.tournaments import search_code
from sage_ad.search.problem import LONGEST_SEARCHED
from sage_ad.search.result import SearchResult

_HEURISTIC_OPTIONS = ("steps", "target", "breadth", "schedule")


def run_search(options: Namespace) -> None:
    refuse_unused_options(options)
    search = STRATEGIES[options.strategy].search if options.strategy else _general_search
    if (result := search(options)) is not None:
        _hand_in(result, options)


@interrupts_held(then_raise=False)
def _hand_in(result: SearchResult, options: Namespace) -> None:
    # The size and origin come first, so that no fault of a disk can lose them.
    try:
        show(_report(result, options))
    except OSError:
        note(f"{result}; origin: {result.origin}")
        raise
    finally:
        _keep(result, options.output)
    if result.stopped_by == "interrupt":
        note("stopped early (interrupt); this is the best code so far")
    if not options.output and options.format == "text":
        note("to keep the code, give -o FILE")


def _general_search(options: Namespace) -> SearchResult:
    names = ("seconds", "workers", "seed", "ternary", "classical", "checkpoint", "scheduler")
    settings = {name: getattr(options, name) for name in names}
    extras = {n: getattr(options, n) for n in _HEURISTIC_OPTIONS if getattr(options, n) is not None}
    if options.exact and extras:
        raise ValueError(f"--{next(iter(extras))} is for the heuristic search, not for --exact")
    if options.exact and options.decays != 1:
        raise ValueError(f"the option exact is for one decay only, and not for {options.decays}")
    if options.group is not None:
        settings["group"] = _permutation_group(options.group, options.n)
    if options.start is not None:
        length = None if options.input_format == "words" else options.n
        file = code_file(options.start, length, options, quantum=not options.classical)
        is_for_words = options.decays == 1
        settings["start"] = words_of(file.code, "--start") if is_for_words else file.quantum_code()
    if options.checkpoint and Path(options.checkpoint, FILE_NAME).exists() and not options.quiet:
        note(f"resuming from the checkpoint in {options.checkpoint}")
    if options.exact:
        return exact_search(options.n, **settings, progress=not options.quiet)
    return search_code(
        options.n,
        **settings,
        **extras,
        progress=not options.quiet,
        decays=options.decays,
        fixed_recovery=options.fixed_recovery,
    )


def _report(result: SearchResult, options: Namespace) -> str:
    if options.format == "text":
        return f"{result}\norigin: {result.origin}"
    report = {
        "length": options.n,
        "decays": options.decays,
        "dimension": result.dimension(),
        "size": result.size(),
        "optimal": result.is_optimal(),
        "size_bound": result.size_bound(),
        **{name: getattr(result, name) for name in ("stopped_by", "failure", "steps", "origin")},
    }
    return json.dumps(report, default=int)


def _keep(result: SearchResult, path: str | None) -> None:
    """Write the code to the user's file; failing that, to a temporary one or to standard error."""
    if path is None:
        return
    try:
        write_code(result, path)
    except OSError as error:
        spare = Path(tempfile.gettempdir(), f"sage-ad-{uuid.uuid4().hex[:8]}.txt")
        try:
            write_code(result, spare)
        except OSError:
            sys.stderr.write(export_code(result))
            raise OSError(f"{error}; the code is printed above") from None
        raise OSError(f"{error}; the code is in {spare} instead") from None


def _permutation_group(text: str, n: int) -> PermutationGroup_generic:
    checked_integer(n, "n", 2, LONGEST_SEARCHED)
    generators = []
    for generator in re.sub(r"(?<=\d)\s+(?=\d)", ",", text).replace(" ", "").split(";"):
        if not re.fullmatch(r"(\((\d{1,9}(,\d{1,9})*)?\))+", generator):
            raise ValueError(f"--group takes cycles, such as '(1,2,3)(4,5);(1,2)', not {text!r}")
        cycles = [tuple(map(int, c.split(","))) for c in re.findall(r"[\d,]+", generator)]
        points = [point for cycle in cycles for point in cycle]
        if len(set(points)) < len(points) or not all(1 <= point <= n for point in points):
            raise ValueError(f"the cycles of {generator} must be disjoint, and within 1, ..., {n}")
        generators.append(cycles)
    return PermutationGroup(generators)
