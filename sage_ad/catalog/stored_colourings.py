"""
The catalog's colourings: a file for each length, with the origin of each colouring.
"""

import json
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from sage_ad.classical.colouring import require_proper
from sage_ad.kernels.colourings import ColouringTask, FoundColouring
from sage_ad.package_data import (
    NEWEST_FORMAT,
    catalog_files,
    catalog_lock,
    fields_of,
    store,
)


def stored_colourings(length: int) -> dict[ColouringTask, FoundColouring]:
    """Return the best colouring for each task. Each is verified on loading."""
    paths = catalog_files(_name(length))
    return _best_of(own for path in paths for own in _loaded(path, length, path.read_bytes()))


def add_colourings(length: int, found: list[FoundColouring]) -> list[FoundColouring]:
    """Store those that are improvements, and return them."""
    for own in found:
        require_proper(own)
    with catalog_lock():
        before = stored_colourings(length)
        best = _best_of([*before.values(), *found])
        added = [own for task, own in best.items() if own != before.get(task)]
        if added:
            lines = ",\n".join(f"  {json.dumps(_record(own))}" for own in best.values())
            text = f'{{\n "format": {NEWEST_FORMAT},\n "colourings": [\n{lines}\n ]\n}}\n'
            store(_name(length), text)
    return added


def _name(length: int) -> str:
    return f"colourings-{length:02}.json"


def _best_of(colourings: Iterable[FoundColouring]) -> dict[ColouringTask, FoundColouring]:
    best: dict[ColouringTask, FoundColouring] = {}
    for own in colourings:
        if own.task not in best or own.sort_key() > best[own.task].sort_key():
            best[own.task] = own
    return best


def _record(own: FoundColouring) -> dict[str, object]:
    task = {"colours": own.task.colours, "weight": own.task.weight, "negated": own.task.negated}
    return task | {"origin": own.origin, "letters": own.letters}


@lru_cache(maxsize=64)
def _loaded(path: Path, length: int, content: bytes) -> list[FoundColouring]:
    with fields_of(path, content) as fields:
        found = []
        for record in fields["colourings"]:
            task = ColouringTask(length, record["colours"], record["weight"], record["negated"])
            found.append(FoundColouring(task, record["letters"], record["origin"]))
            require_proper(found[-1])
    return found
