"""
The command ``search``.
"""

import json
import re
from argparse import Namespace

from sage.all import PermutationGroup
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.cli.streams import code_file, note, words_of
from sage_ad.files.writing import write_code
from sage_ad.search.exact import exact_search
from sage_ad.search.heuristic import search_code

_HEURISTIC_OPTIONS = ("steps", "target", "checkpoint", "scheduler", "breadth")


def run_search(options: Namespace) -> None:
    names = ("seconds", "workers", "seed", "ternary", "classical")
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
    if options.exact:
        result = exact_search(options.n, **settings)
    else:
        result = search_code(
            options.n, **settings, **extras, progress=not options.quiet, decays=options.decays
        )

    if options.output:
        write_code(result, options.output)
    if result.stopped_by in ("interrupt", "lost scheduler"):
        note(f"stopped early ({result.stopped_by}); this is the best code so far")
    if options.format == "text":
        print(f"{result}\norigin: {result.origin}")
        if not options.output:
            note("to keep the code, give -o FILE; the origin's command finds it again")
        return
    report = {
        "length": options.n,
        "decays": options.decays,
        "dimension": result.dimension(),
        "size": result.size(),
        "optimal": result.is_optimal(),
        "size_bound": result.size_bound(),
        **{name: getattr(result, name) for name in ("stopped_by", "steps", "origin")},
    }
    print(json.dumps(report, default=int))


def _permutation_group(text: str, n: int) -> PermutationGroup_generic:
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
