"""
The catalog's files: one for each length and kind.

A file of words holds generators of a symmetry group and one word of each orbit, as the gaps
between those words. If the code is close to a partition code, it holds that definition instead,
with the words in which the two differ. The code is rebuilt, and verified, when it is loaded. An
entry for several decays is a code file, with generators or with a state and its translates.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sage_ad.classical.code import AsymmetricCode, BinaryCode, require_valid
from sage_ad.classical.partition_code import PartitionCode, partition_code_of
from sage_ad.classical.partition_equations import (
    Definition,
    PartitionEquations,
    equations_of_record,
    record_of_equations,
)
from sage_ad.classical.partition_plans import best_equations
from sage_ad.classical.partition_recognition import nearby_products, product_words
from sage_ad.classical.partition_trellis import PartitionTrellis
from sage_ad.classical.words import bit_string, standard_pairing
from sage_ad.files.reading import read_code_file
from sage_ad.files.text import Request
from sage_ad.files.writing import export_code
from sage_ad.kernels.orbits import Orbits, Space
from sage_ad.package_data import blaming, catalog_files, fields_of, store
from sage_ad.quantum.quantum_code import QuantumCode

SHORTEST_PARTITION_ENTRY = 17  # below this, the searched lists are larger


class ExactBound(NamedTuple):
    dimension: int
    origin: str


class Record(NamedTuple):
    """A file of words, whose code has not been built yet."""

    path: Path
    space: Space
    size: int
    origin: str
    bound: ExactBound | None
    fields: dict[str, Any]

    def partition_code(self) -> PartitionCode:
        code = self.code()
        assert isinstance(code, PartitionCode)
        return code

    def _words(self) -> np.ndarray:
        gaps = np.cumsum([int(gap) for gap in self.fields["gaps"].split()], dtype=np.int64)
        if "partition" in self.fields:
            return gaps
        words = _orbits(self.space, self.fields["generators"]).words(gaps)
        if "heads" not in self.fields:
            return words
        heads, tails = self.fields["heads"], self.fields["tails"]
        if len(heads) * len(tails) != 2**self.space.length:
            raise ValueError("its colourings have the wrong lengths")
        return np.setxor1d(words, product_words(heads, tails), assume_unique=True)

    def code(self) -> BinaryCode:
        length, self_complementary, ternary = self.space
        with blaming(self.path):
            code: BinaryCode
            if record := self.fields.get("partition"):
                equations = equations_of_record(record)
                equations.verify()
                code = _improved_code(equations, self._words())
            else:
                code = AsymmetricCode(self._words(), length)
            if code.length() != length:
                raise ValueError(f"its code has length {code.length()}")
            require_valid(code, self_complementary)
            if ternary and not code.has_ternary_form(standard_pairing(length, length // 2)):
                raise ValueError("the code has no ternary form")
            if code.cardinality() != self.size:
                raise ValueError(f"it has {code.cardinality()} words, not {self.size}")
        return code


def _improved_code(equations: PartitionEquations, changed: np.ndarray) -> BinaryCode:
    solutions = PartitionTrellis(equations).words()
    if equations.by_complements and not np.isin(changed ^ (2**equations.length - 1), changed).all():
        # The search gave up the complements, which a partition code with these equations must have.
        return AsymmetricCode(np.setxor1d(solutions, changed), equations.length)
    removed = np.isin(changed, solutions)
    added_words, removed_words = (
        tuple(bit_string(word, equations.length) for word in changed[chosen].tolist())
        for chosen in (~removed, removed)
    )
    return partition_code_of(Definition(equations, added_words, removed_words))


def _name(space: Space) -> str:
    kind = "ternary" if space.ternary else "best" if space.self_complementary else "classical"
    return f"{kind}-{space.length:02}.json"


def _orbits(space: Space, generators: list[list[int]]) -> Orbits:
    if any(sorted(generator) != list(range(1, space.length + 1)) for generator in generators):
        raise ValueError(f"a symmetry must be a permutation of 1, ..., {space.length}")
    return Orbits(space, [[image - 1 for image in generator] + [0] for generator in generators])


def records(space: Space) -> list[Record]:
    """Return the package's and the user's entry for a kind, where they exist."""
    found = []
    for path in catalog_files(_name(space)):
        with fields_of(path) as fields:
            size = 2 * fields["dimension"] if space.self_complementary else fields["size"]
            bound = ExactBound(**fields["exact_bound"]) if fields["exact_bound"] else None
            if bound and 2 * bound.dimension < size:
                raise ValueError(f"its bound {bound.dimension} is below its K = {size // 2}")
            found.append(Record(path, space, int(size), fields["origin"], bound, fields))
    return found


def store_words(
    code: BinaryCode,
    space: Space,
    generators: list[list[int]],
    origin: str,
    bound: ExactBound | None,
) -> Path:
    """Write the entry for a kind, in the shortest layout, and return where."""
    words = code._packed_words_().array
    if len(_orbits(space, generators).words(words)) != len(words):  # they are no symmetries
        generators = []
    orbits = _orbits(space, generators)
    representatives = orbits.representatives[np.unique(orbits.label[words])]
    layout: dict[str, object] = {"generators": generators, "gaps": _gaps(representatives)}
    version = 1 if space.self_complementary else 2
    if space.length >= SHORTEST_PARTITION_ENTRY and not space.ternary:
        equations, changed = _nearest_partition_code(words, space.length)
        # A partition code has a recovery circuit, so it is worth a longer file.
        if 4 * len(changed) < len(words):
            version = 3
            layout = {"partition": record_of_equations(equations), "gaps": _gaps(changed)}
    size = {"dimension": len(words) // 2} if space.self_complementary else {"size": len(words)}
    fields = {
        "format": version,
        **size,
        "origin": origin,
        "exact_bound": bound and {"dimension": bound.dimension, "origin": bound.origin},
        **layout,
    }
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return store(_name(space), f"{{\n{lines}\n}}\n")


def _nearest_partition_code(
    words: np.ndarray, length: int
) -> tuple[PartitionEquations, np.ndarray]:
    """Return equations, and the words that are in just one of the code and their solutions."""
    candidates = [best_equations(length), *nearby_products(words, length)]
    return min(
        (
            (equations, np.setxor1d(words, PartitionTrellis(equations).words()))
            for equations in candidates
        ),
        key=lambda candidate: len(candidate[1]),
    )


def _gaps(words: np.ndarray) -> str:
    return " ".join(map(str, np.diff(words, prepend=0).tolist()))


def decay_entries(decays: int, longest: int, fixed_recovery: bool) -> list[tuple[QuantumCode, str]]:
    """Return the stored codes of one kind for at least so many decays, unverified, with origins."""
    kind, entries = "fixed" if fixed_recovery else "decays", []
    for path in catalog_files(f"{kind}[0-9]-[0-9][0-9].txt"):
        if int(path.stem[-4]) >= decays and int(path.stem[-2:]) <= longest:
            with blaming(path):
                file = read_code_file(path, Request())
                entries.append((file.quantum_code(), file.origin() or "unknown"))
    return entries


def store_decay_entry(code: QuantumCode, decays: int, fixed_recovery: bool, origin: str) -> Path:
    """Write the entry for several decays, and return where."""
    name = f"{'fixed' if fixed_recovery else 'decays'}{decays}-{code.length():02}.txt"
    return store(name, export_code(code, origin=origin))
