"""
The equations of a partition code as JSON data. Certificates, files and pickles all hold this.

Each distinct colouring stands once in ``colourings``, as letters, and is named by its place there.
"""

from typing import NamedTuple

from sage_ad.arguments import checked_integer
from sage_ad.certificates.certificate import Record
from sage_ad.classical.colouring import MOST_COLOURS, Colouring, colouring_of
from sage_ad.classical.partition_equations import ColourEquation, PartitionEquations


class Definition(NamedTuple):
    """The equations, and the words by which the code differs from their solutions."""

    equations: PartitionEquations
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()


def record_of_definition(definition: Definition) -> Record:
    mended = {"added": list(definition.added), "removed": list(definition.removed)}
    return record_of_equations(definition.equations) | mended


def definition_of_record(record: Record) -> Definition:
    return Definition(equations_of_record(record), record["added"], record["removed"])


def record_of_equations(equations: PartitionEquations) -> Record:
    places: dict[str, int] = {}

    def place_of(colouring: Colouring) -> int:
        return places.setdefault(colouring.letters, len(places))

    record: Record = {
        "type": "partition",
        "modulus": equations.modulus,
        "sum": equations.weight_sum,
        "labels": list(equations.labels),
        "heads": [[colours, place_of(head)] for colours, head in equations.heads],
        "blocks": list(map(place_of, equations.blocks)),
        "complements": equations.by_complements,
        "balanced": None,
    }
    if equations.balanced:
        colours, head, blocks = equations.balanced
        record["balanced"] = [colours, place_of(head), *map(place_of, blocks)]
    return record | {"colourings": list(places)}


def equations_of_record(record: Record) -> PartitionEquations:
    """Return the equations, not yet verified."""
    colourings = [colouring_of(letters) for letters in record["colourings"]]

    def colouring(place: int) -> Colouring:
        return colourings[checked_integer(place, "a colouring's number", 0, len(colourings) - 1)]

    def count(colours: int) -> int:
        return checked_integer(colours, "a number of colours", 1, MOST_COLOURS)

    if not record["heads"] or not record["blocks"]:
        raise ValueError("a partition code needs a head and a block")
    balanced = None
    if record["balanced"]:
        if not record["complements"]:
            raise ValueError("balanced words have their own colourings only beside complements")
        colours, head, *blocks = record["balanced"]
        balanced = ColourEquation(count(colours), colouring(head), tuple(map(colouring, blocks)))
    return PartitionEquations(
        heads=tuple((count(colours), colouring(head)) for colours, head in record["heads"]),
        blocks=tuple(map(colouring, record["blocks"])),
        labels=tuple(checked_integer(label, "a label") for label in record["labels"]),
        modulus=checked_integer(record["modulus"], "the modulus", 2),
        weight_sum=checked_integer(record["sum"], "the weight sum"),
        by_complements=bool(record["complements"]),
        balanced=balanced,
    )
