"""
The command ``search --strategy colourings``.
"""

from argparse import Namespace

from sage_ad.cli.streams import note, show
from sage_ad.partition.colourings import add_colourings, stored_colourings
from sage_ad.reports.table import Table
from sage_ad.search.colourings import search_colourings

_COLUMNS = ("part", "weight", "negated", "colours", "words", "coloured", "catalog")


def run_colouring_search(options: Namespace) -> None:
    if options.output or options.target is not None:
        raise ValueError("--strategy colourings takes no -o or --target; --store keeps its results")
    names = ("seconds", "rounds", "seed", "workers", "checkpoint", "scheduler")
    settings = {name: getattr(options, name) for name in names}
    found = search_colourings(options.n, **settings, progress=not options.quiet).best
    stored = stored_colourings(options.n)
    rows = [
        {
            "part": "head" if own.task.weight is None else "block",
            "weight": own.task.weight,
            "negated": own.task.negated,
            "colours": own.task.colours,
            "words": len(own.letters),
            "coloured": own.coloured(),
            "catalog": stored[own.task].coloured() if own.task in stored else None,
            "origin": own.origin,
        }
        for own in found
    ]
    try:
        show(Table(rows, dict(zip(_COLUMNS, _COLUMNS, strict=True))).format(options.format))
    finally:  # also if the terminal has been closed
        if options.store:
            note(f"stored {len(add_colourings(options.n, found))} in the catalog")
        else:
            note("to put the improvements in the catalog, give --store")
