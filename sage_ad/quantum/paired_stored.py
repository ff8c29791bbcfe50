"""
The pairings that a search has found, where they beat the rule: one file for each number of decays.

An entry lists its points pair after pair, with ``2-7`` for 2, 3, ..., 7.
"""

import json
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from sage_ad.package_data import (
    NEWEST_FORMAT,
    blaming,
    catalog_files,
    fields_of,
    store,
    stored_path,
)
from sage_ad.quantum.paired_code import PairedCode
from sage_ad.quantum.paired_columns import LARGEST_DEGREE, AlternantColumns


class StoredPairing(NamedTuple):
    path: Path
    decays: int
    length: int
    logical_qubits: int
    origin: str
    fields: dict[str, Any]

    def code(self, length: int) -> PairedCode:
        """Return the code, verified, with idle qubits up to this length."""
        with blaming(self.path):
            points, goppa = _points(self.fields["points"]), tuple(self.fields["goppa"])
            columns = AlternantColumns(self.fields["modulus"], self.decays, points, goppa)
            code = PairedCode(columns, length - self.length)
            if (code.length(), code.dimension()) != (length, 2**self.logical_qubits):
                raise ValueError(f"its entry for n = {self.length} gives a {code}")
        return code


def stored_pairings(decays: int) -> list[StoredPairing]:
    """Return the package's entries and the user's, unverified."""
    paths = catalog_files(f"pairings{decays}.json")
    return [entry for path in paths for entry in _entries(path, path.read_bytes(), decays)]


@lru_cache(maxsize=16)
def _entries(path: Path, content: bytes, decays: int) -> list[StoredPairing]:
    with fields_of(path, content) as fields:
        return [
            StoredPairing(path, decays, int(entry["n"]), int(entry["k"]), entry["origin"], entry)
            for entry in fields["pairings"]
        ]


def store_pairing(columns: AlternantColumns, origin: str) -> Path:
    """Add an entry, drop those that it makes needless, and return where. Hold the lock for this."""
    length, name = len(columns.points) // 2, f"pairings{columns.decays}.json"
    new = {
        "n": length,
        "k": length - len(columns.rows),
        "origin": origin,
        "modulus": columns.modulus,
        "goppa": columns.goppa,
        "points": _ranges(columns.points),
    }
    entries = [
        entry.fields
        for entry in stored_pairings(columns.decays)
        if entry.path == stored_path(name)
        and (entry.length < length or entry.logical_qubits > length - len(columns.rows))
    ]
    lines = ",\n".join(map(json.dumps, sorted([*entries, new], key=lambda entry: entry["n"])))
    return store(name, f'{{"format": {NEWEST_FORMAT}, "pairings": [\n{lines}\n]}}\n')


def _ranges(points: tuple[int, ...]) -> str:
    runs = [list(run) for _, run in groupby(enumerate(points), lambda item: item[1] - item[0])]
    return " ".join(f"{run[0][1]}-{run[-1][1]}" if run[1:] else str(run[0][1]) for run in runs)


def _points(text: str) -> tuple[int, ...]:
    points: list[int] = []
    for run in text.split():
        first, _, last = run.partition("-")
        points += range(int(first), min(int(last or first), 2**LARGEST_DEGREE) + 1)
    return tuple(points)
