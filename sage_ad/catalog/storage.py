"""
The catalog's files: one JSON file for each length and kind.

A file holds generators of a symmetry group and one word of each orbit, as the gaps
between those words. The code is rebuilt from them, and verified, each time it is loaded. An
entry for several decays is a code file, with generators or with a state and its translates.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from sage_ad.atomic import write_atomically
from sage_ad.classical.code import BinaryCode, packed_words, require_valid
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.classical.pairing import standard_pairing
from sage_ad.files.kinds import Request
from sage_ad.files.reading import read_code_file
from sage_ad.files.writing import write_code
from sage_ad.kernels.orbits import Orbits, Space
from sage_ad.quantum.general import QuantumCode

_FOLDER = Path(__file__).parent / "data"
_FORMAT_VERSION = 1


def _path(length: int, ternary: bool) -> Path:
    return _FOLDER / f"{'ternary' if ternary else 'best'}-{length:02}.json"


def decay_entries(decays: int, longest: int) -> list[tuple[QuantumCode, str]]:
    """Return the stored codes for at least so many decays, unverified, with their origins."""
    entries = []
    for path in sorted(_FOLDER.glob("decays?-??.txt")):
        if int(path.stem[6]) >= decays and int(path.stem[-2:]) <= longest:
            try:
                file = read_code_file(path, Request())
            except ValueError as error:
                raise ValueError(f"the catalog file {path} is damaged: {error}") from None
            entries.append((file.quantum_code(), file.origin() or "unknown"))
    return entries


def store_decay_entry(code: QuantumCode, decays: int, origin: str) -> None:
    write_code(code, _FOLDER / f"decays{decays}-{code.length():02}.txt", origin=origin)


def _orbits(length: int, ternary: bool, generators: list[list[int]]) -> Orbits:
    if any(sorted(generator) != list(range(1, length + 1)) for generator in generators):
        raise ValueError(f"a symmetry must be a permutation of 1, ..., {length}")
    rows = [[image - 1 for image in generator] + [0] for generator in generators]
    return Orbits(Space(length, self_complementary=True, ternary=ternary), rows)


def load_entry(length: int, ternary: bool) -> tuple[AsymmetricCode, dict[str, Any]] | None:
    """Return the verified code and the file's fields, or ``None`` if there is no file."""
    path = _path(length, ternary)
    if not path.exists():
        return None
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        if record["format"] > _FORMAT_VERSION:
            raise ValueError("its format is newer than this sage_ad")
        representatives = np.cumsum([int(gap) for gap in record["gaps"].split()])
        words = _orbits(length, ternary, record["generators"]).words(representatives)
        code = AsymmetricCode(words, length)
        require_valid(code, self_complementary=True)
        if ternary and not code.has_ternary_form(standard_pairing(length, length // 2)):
            raise ValueError("the code has no ternary form")
        if code.cardinality() != 2 * record["dimension"]:
            raise ValueError(f"it has {code.cardinality()} words, not {2 * record['dimension']}")
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise ValueError(f"the catalog file {path} is damaged: {error}") from None
    return code, record


def store_entry(
    code: BinaryCode,
    ternary: bool,
    generators: list[list[int]],
    origin: str,
    bound: dict[str, Any] | None,
) -> None:
    length, words = int(code.length()), packed_words(code).array
    orbits = _orbits(length, ternary, generators)
    if len(orbits.words(words)) != len(words):  # these are not symmetries of the code after all
        generators, orbits = [], _orbits(length, ternary, [])
    representatives = orbits.representatives[np.unique(orbits.label[words])]
    record = {
        "format": _FORMAT_VERSION,
        "dimension": len(words) // 2,
        "origin": origin,
        "exact_bound": bound,
        "generators": generators,
        "gaps": " ".join(map(str, np.diff(representatives, prepend=0).tolist())),
    }
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    write_atomically(_path(length, ternary), f"{{\n{lines}\n}}\n")
