"""
A code's images under noise, split into the blocks that no recovery needs to mix.

Write `W_e` for error `e` times the code's isometry. Outputs and errors are partitioned so that,
for each state, the errors of one block lead into one block of outputs, and no other errors do.
What is left of `W` is one small *piece* for each state and block. Blocks of one size are stacked
in *batches*, which stay sparse until they are worked on.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sage_ad.arguments import counted
from sage_ad.fidelity.damage import Entries, joined, members, numbered, starts

_BATCH_ENTRIES = 2**22
_MOST_OPERATIONS = 6 * 10**11
_MOST_IN_A_BLOCK = 2**26


class TooLargeError(ValueError):
    """The work for this code and noise is past a limit."""


class Pieces(NamedTuple):
    """
    The pieces of a batch that have one ``width``, which is their number of errors.

    Each has a ``state``, a block of outputs (its ``home`` in the batch) and a block of errors (its
    ``source`` among those of this width, in rising order). The rest is their nonzero entries.
    """

    width: int
    state: np.ndarray
    home: np.ndarray
    source: np.ndarray
    places: np.ndarray
    values: np.ndarray

    def dense(self, height: int) -> np.ndarray:
        """Return the conjugate amplitudes, by piece, error and output."""
        matrices = np.zeros((len(self.home), self.width, height), self.values.dtype)
        np.add.at(matrices.reshape(-1), self.places, self.values.conj())
        return matrices


class Batch(NamedTuple):
    outputs: np.ndarray  # the words, by block
    pieces: list[Pieces]


@dataclass(frozen=True)
class Blocks:
    dimension: int
    batches: list[Batch]
    sources: dict[int, int]  # the number of blocks of errors, by width
    reach: dict[int, int]  # the most outputs that one of them leads to
    size: int  # of all pieces, once dense


def _partitions(entries: Entries, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the block of each output, and of each error."""
    outputs, errors, states, _ = entries
    error_block = np.arange(errors.max() + 1)
    while True:
        output_block = joined(outputs, error_block[errors] * dimension + states)
        coarser = joined(errors, output_block[outputs] * dimension + states)
        if coarser.max() == error_block.max():
            return output_block, coarser
        error_block = coarser


def split_into_blocks(entries: Entries, dimension: int) -> Blocks:
    words = np.unique(entries.outputs)
    entries = Entries(
        numbered(entries.outputs), numbered(entries.errors), entries.states, entries.values
    )
    output_block, error_block = _partitions(entries, dimension)
    heights, widths = np.bincount(output_block), np.bincount(error_block)
    piece_of = numbered(output_block[entries.outputs] * dimension + entries.states)
    an_entry = np.empty(piece_of.max() + 1, np.int64)
    an_entry[piece_of] = np.arange(len(piece_of))
    home, source = output_block[entries.outputs[an_entry]], error_block[entries.errors[an_entry]]
    columns = np.bincount(home, widths[source])
    _check_size(heights, columns, np.bincount(home, widths[source] ** 2))

    batch_of = _batch_of_blocks(heights, columns)
    home_place, source_place = starts(batch_of), starts(widths)
    output_place, error_place = starts(output_block), starts(error_block)
    batches = []
    for chosen in members(batch_of[output_block]):
        order = np.argsort(output_block[chosen], kind="stable")
        batches.append(
            Batch(words[chosen[order]].reshape(-1, heights[output_block[chosen[0]]]), [])
        )
    group = batch_of[home] * (widths.max() + 1) + widths[source]
    piece_place = np.empty_like(group)
    for own, chosen in zip(members(group), members(group[piece_of]), strict=True):
        own = own[np.argsort(source[own], kind="stable")]
        piece_place[own] = np.arange(len(own))
        width, height = int(widths[source[own[0]]]), heights[home[own[0]]]
        row = piece_place[piece_of[chosen]] * width + error_place[entries.errors[chosen]]
        pieces = Pieces(
            width,
            state=entries.states[an_entry[own]],
            home=home_place[home[own]],
            source=source_place[source[own]],
            places=row * height + output_place[entries.outputs[chosen]],
            values=entries.values[chosen],
        )
        batches[batch_of[home[own[0]]]].pieces.append(pieces)

    links = np.unique(source * len(heights) + home)
    reached = np.bincount(links // len(heights), heights[links % len(heights)])
    alike = {int(widths[chosen[0]]): chosen for chosen in members(widths)}
    return Blocks(
        dimension,
        batches,
        sources={width: len(chosen) for width, chosen in alike.items()},
        reach={width: int(reached[chosen].max()) for width, chosen in alike.items()},
        size=int(heights @ columns),
    )


def _batch_of_blocks(heights: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Stack blocks of one height, which padding with zero columns at most doubles."""
    least = max(1, 2**12 // heights.sum())  # up to here, padding costs less than another call
    scale = np.ceil(np.log2(np.maximum(columns, least))).astype(np.int64)
    kind = numbered(heights * 64 + scale)
    return numbered(
        kind * len(kind) + starts(kind) // np.maximum(_BATCH_ENTRIES // heights >> scale, 1)
    )


def _check_size(heights: np.ndarray, columns: np.ndarray, squared_widths: np.ndarray) -> None:
    sizes = heights * columns
    operations = sizes @ np.minimum(heights, columns) + heights @ squared_widths
    if sizes.max() > _MOST_IN_A_BLOCK or operations > _MOST_OPERATIONS or sizes.sum() > 2**30:
        largest = np.argmax(sizes)
        raise TooLargeError(
            f"code and noise leave {counted(len(sizes), 'block')} of up to {heights[largest]} by "
            f"{columns[largest]:.0f} amplitudes, which is past the limit"
        )
