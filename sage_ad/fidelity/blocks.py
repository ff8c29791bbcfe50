"""
A code's images under noise, split into the blocks that no recovery needs to mix.

Write `W_e` for Kraus operator `e` of the noise times the code's isometry. Outputs and errors are
partitioned so that, for each state, the errors of one block lead into one block of outputs, and
no other errors do. What is left of `W` is one small dense *piece* for each state and block.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sage_ad.kernels.states import SparseStates

_MOST_ENTRIES = 2**25
_MOST_OPERATIONS = 2 * 10**11


class TooLargeError(ValueError):
    """The blocks of this code and noise are past a limit."""


class Entries(NamedTuple):
    """The nonzero amplitudes of outputs, in each state after each error."""

    outputs: np.ndarray
    errors: np.ndarray
    states: np.ndarray
    values: np.ndarray


def damaged_entries(states: SparseStates, kraus: Sequence[np.ndarray]) -> Entries:
    """Apply the Kraus operators ``kraus[q]`` to each qubit ``q`` of normalized states."""
    if states.length > 62:
        raise TooLargeError(f"a fidelity needs a length of at most 62, not {states.length}")
    counts = np.ones(len(states.words))
    for qubit, operators in enumerate(kraus):
        bits = states.words >> (states.length - 1 - qubit) & 1
        counts *= np.count_nonzero(operators, axis=(0, 1))[bits]
    if counts.sum() > _MOST_ENTRIES:
        raise TooLargeError(
            f"the noise leaves {counts.sum():.1e} amplitudes, and the limit is {_MOST_ENTRIES:.1e}"
        )
    values = states.amplitudes if states.amplitudes.imag.any() else states.amplitudes.real
    entries = Entries(states.words, np.zeros(len(values), np.int64), states.owners, values)
    for qubit, operators in enumerate(kraus):
        entries = _damaged(entries, operators, 1 << (states.length - 1 - qubit))
    return entries


def _damaged(entries: Entries, operators: np.ndarray, bit: int) -> Entries:
    errors = entries.errors if entries.errors.max() < 2**58 else _numbered(entries.errors)
    parts = []
    for error, after, before in zip(*np.nonzero(operators), strict=True):
        kept = np.flatnonzero(entries.outputs & bit == before * bit)
        parts.append(
            Entries(
                outputs=entries.outputs[kept] ^ (before ^ after) * bit,
                errors=errors[kept] * len(operators) + error,
                states=entries.states[kept],
                values=entries.values[kept] * operators[error, after, before],
            )
        )
    return Entries(*map(np.concatenate, zip(*parts, strict=True)))


class Pieces(NamedTuple):
    """
    All pieces of one shape: piece, output, error.

    ``places`` says where each entry lies among the output blocks' entries, and ``sums`` adds up
    the pieces of each block of errors. ``block`` is that block, for each piece.
    """

    values: np.ndarray
    places: np.ndarray
    block: np.ndarray
    sums: sparse.csr_matrix

    def summed(self, matrices: np.ndarray) -> np.ndarray:
        """Add up a matrix for each piece, by block of errors."""
        return (self.sums @ matrices.reshape(len(matrices), -1)).reshape(-1, *matrices.shape[1:])


@dataclass(frozen=True)
class Blocks:
    """The same ``entries``, as matrices with the pieces of one output block side by side."""

    dimension: int
    entries: np.ndarray
    shapes: list[tuple[int, int, int]]  # blocks, outputs, columns; in the order of the entries
    pieces: dict[tuple[int, int], Pieces]  # by the numbers of outputs and errors

    def matrices(self, entries: np.ndarray) -> Iterator[np.ndarray]:
        """Yield views of an array laid out as the entries are, one for each shape."""
        start = 0
        for shape in self.shapes:
            size = shape[0] * shape[1] * shape[2]
            yield entries[start : start + size].reshape(shape)
            start += size


def _numbered(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _joined(items: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the block of each item, if those that share a key are to be in one block."""
    count, keys = items.max() + 1, _numbered(keys)
    nodes = count + keys.max() + 1
    graph = sparse.coo_matrix((np.ones(len(items), bool), (items, keys + count)), (nodes, nodes))
    return connected_components(graph, directed=False)[1][:count].astype(np.int64)


def _partitions(entries: Entries, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the block of each output, and of each error."""
    outputs, errors, states, _ = entries
    error_block = np.arange(errors.max() + 1)
    while True:
        output_block = _joined(outputs, error_block[errors] * dimension + states)
        coarser = _joined(errors, output_block[outputs] * dimension + states)
        if coarser.max() == error_block.max():
            return output_block, coarser
        error_block = coarser


def _starts(blocks: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Lay the items of each block side by side, and return where each starts in its block."""
    order = np.argsort(blocks, kind="stable")
    before = np.cumsum(widths[order]) - widths[order]
    starts = np.empty_like(before)
    starts[order] = before - before[np.searchsorted(blocks[order], blocks[order])]
    return starts


def split_into_blocks(entries: Entries, dimension: int) -> Blocks:
    entries = entries._replace(outputs=_numbered(entries.outputs), errors=_numbered(entries.errors))
    output_block, error_block = _partitions(entries, dimension)
    heights, widths = np.bincount(output_block), np.bincount(error_block)
    keys = output_block[entries.outputs] * dimension + entries.states
    _, first, piece_of = np.unique(keys, return_index=True, return_inverse=True)
    home, source = output_block[entries.outputs[first]], error_block[entries.errors[first]]
    columns = np.bincount(home, widths[source]).astype(np.int64)
    _check_size(heights, columns)

    order = np.lexsort((columns, heights))
    sizes = (heights * columns)[order]
    block_start = np.empty_like(sizes)
    block_start[order] = np.cumsum(sizes) - sizes
    piece_start = block_start[home] + _starts(home, widths[source])
    row = _starts(output_block, np.ones_like(output_block))[entries.outputs]
    column = _starts(error_block, np.ones_like(error_block))[entries.errors]
    dense = np.zeros(sizes.sum(), entries.values.dtype)
    np.add.at(dense, piece_start[piece_of] + row * columns[home][piece_of] + column, entries.values)

    pieces = {}
    piece_shapes = np.column_stack([heights[home], widths[source]])
    # Blocks of errors are numbered among those of their own width.
    number = _starts(widths, np.ones_like(widths))
    for height, width in np.unique(piece_shapes, axis=0).tolist():
        chosen = np.flatnonzero((piece_shapes == (height, width)).all(axis=1))
        rows = piece_start[chosen, None] + np.arange(height) * columns[home[chosen], None]
        places = rows[:, :, None] + np.arange(width)
        block = number[source[chosen]]
        shape = np.count_nonzero(widths == width), len(chosen)
        sums = sparse.csr_matrix((np.ones(len(chosen)), (block, np.arange(len(chosen)))), shape)
        pieces[height, width] = Pieces(dense[places], places, block, sums)
    shapes, counts = np.unique(np.column_stack([heights, columns]), axis=0, return_counts=True)
    listed = [(int(n), int(h), int(c)) for n, (h, c) in zip(counts, shapes, strict=True)]
    return Blocks(dimension, dense, listed, pieces)


def _check_size(heights: np.ndarray, columns: np.ndarray) -> None:
    sizes = heights.astype(float) * columns
    if sizes.sum() > 2 * _MOST_ENTRIES or sizes @ np.minimum(heights, columns) > _MOST_OPERATIONS:
        largest = np.argmax(sizes)
        raise TooLargeError(
            f"code and noise leave {len(sizes)} blocks of up to {heights[largest]} by "
            f"{columns[largest]} amplitudes, which is past the limit"
        )
