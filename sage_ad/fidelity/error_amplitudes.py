r"""
The nonzero amplitudes `\langle y | E_e | \psi_j \rangle` of a code's states `\psi_j` after each
Kraus operator `E_e` of a noise.

Kraus operators are determined only up to an isometry. So where there are more than their rank on
the code, a QR or Cholesky decomposition replaces them by fewer that give the same channel.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from sage_ad.fidelity.matrices import (
    connected_blocks,
    offsets_in_blocks,
    places_by_label,
    renumbered,
    triangular_factor,
)
from sage_ad.fidelity.qubit_channels import Channel, overlapping
from sage_ad.fidelity.rounding import FLOOR_OF_A_DIFFERENCE, FLOOR_OF_SQUARES
from sage_ad.kernels.states import SparseStates

LONGEST_LISTED = 62  # a word is a 64-bit integer
LARGEST_DENSE = 4096  # K 2^n, the order of the Choi matrix
# These keep the memory to a few gigabytes: nonzero amplitudes; the same with the zeros of their
# dense blocks; and the entries and operations of one QR decomposition.
_MOST_ENTRIES = 2**23
_MOST_PADDED = 2**25
_MOST_MIXED = 2**27
_MOST_MIXING_OPERATIONS = 6 * 10**11


class ErrorAmplitudes(NamedTuple):
    """The nonzero amplitudes of outputs, in each state after each error."""

    outputs: np.ndarray
    errors: np.ndarray
    states: np.ndarray
    values: np.ndarray

    def at(self, places: np.ndarray) -> "ErrorAmplitudes":
        """Return the entries at these indices, or where this mask is true."""
        return ErrorAmplitudes(*(field[places] for field in self))


def memory_shares(states: SparseStates, channels: Sequence[Channel]) -> np.ndarray:
    """Return the share of the limit that each state takes, when its errors are listed."""
    entries, padded = np.ones((2, len(states.words)))
    for qubit, channel in enumerate(channels):
        bits = states.words >> (states.length - 1 - qubit) & 1
        entries *= np.count_nonzero(channel.kraus, axis=(0, 1))[bits]
        # Errors that overlap end up in one dense block, with their zeros.
        groups = overlapping(channel.kraus)
        padded *= np.sum([len(group) * group.any(axis=0).sum(axis=0) for group in groups], 0)[bits]
    return np.add.reduceat(
        np.maximum(entries / _MOST_ENTRIES, padded / _MOST_PADDED), states.offsets[:-1]
    )


def can_list(states: SparseStates, channels: Sequence[Channel]) -> bool:
    """Whether the amplitudes after all errors are within the limits."""
    is_small = len(states) << states.length <= LARGEST_DENSE
    return is_small or memory_shares(states, channels).sum() <= 1


def _is_dense(states: SparseStates, channels: Sequence[Channel]) -> bool:
    size = len(states) << states.length
    return size <= LARGEST_DENSE and memory_shares(states, channels).sum() > min(1, size**2 / 2**22)


def floor_of_listing(states: SparseStates, channels: Sequence[Channel]) -> float:
    """Return the least infidelity that has digits, from :func:`amplitudes_after_errors`."""
    if not _is_dense(states, channels):
        return FLOOR_OF_SQUARES
    # The Choi matrix rounds the probability of two errors or more, and not its amplitudes.
    errors = sum(float(np.sum(abs(channel.kraus[1:]) ** 2)) / 2 for channel in channels)
    return max(FLOOR_OF_SQUARES, FLOOR_OF_A_DIFFERENCE * min(errors**2, 1))


def amplitudes_after_errors(states: SparseStates, channels: Sequence[Channel]) -> ErrorAmplitudes:
    """The states must be normalized, and pass :func:`can_list`."""
    values = states.amplitudes if states.amplitudes.imag.any() else states.amplitudes.real
    entries = ErrorAmplitudes(states.words, np.zeros(len(values), np.int64), states.owners, values)
    if _is_dense(states, channels):
        return _from_choi_matrix(entries, len(states), channels)
    for qubit, channel in enumerate(channels):
        entries = _after_one_qubit(entries, channel.kraus, 1 << (states.length - 1 - qubit))
    entries = ErrorAmplitudes(
        entries.outputs, renumbered(entries.errors), entries.states, entries.values
    )
    is_damping = all(channel.rate is not None for channel in channels)
    return entries if is_damping else with_fewer_errors(entries, len(states))


def on_common_support(
    first: ErrorAmplitudes, second: ErrorAmplitudes
) -> tuple[ErrorAmplitudes, ErrorAmplitudes]:
    """Pad each with zeros where the other has an entry, so that both split into the same blocks."""
    if all(map(np.array_equal, first[:3], second[:3])):  # as for damping at two rates
        return first, second
    later = ErrorAmplitudes(second.outputs, second.errors + first.errors.max() + 1, *second[2:])
    outputs, errors, states, values = concatenated([first, later])
    is_first = np.arange(len(values)) < len(first.values)
    return (
        ErrorAmplitudes(outputs, errors, states, values * is_first),
        ErrorAmplitudes(outputs, errors, states, values * ~is_first),
    )


def _after_one_qubit(entries: ErrorAmplitudes, operators: np.ndarray, bit: int) -> ErrorAmplitudes:
    errors = entries.errors if entries.errors.max() < 2**58 else renumbered(entries.errors)
    parts = []
    for error, after, before in zip(*np.nonzero(operators), strict=True):
        kept = np.flatnonzero(entries.outputs & bit == before * bit)
        parts.append(
            ErrorAmplitudes(
                outputs=entries.outputs[kept] ^ (before ^ after) * bit,
                errors=errors[kept] * len(operators) + error,
                states=entries.states[kept],
                values=entries.values[kept] * operators[error, after, before],
            )
        )
    return concatenated(parts)


def concatenated(parts: list[ErrorAmplitudes]) -> ErrorAmplitudes:
    return ErrorAmplitudes(*map(np.concatenate, zip(*parts, strict=True)))


def with_fewer_errors(entries: ErrorAmplitudes, dimension: int) -> ErrorAmplitudes:
    """Errors that reach only r pairs (state, output) have rank at most r, so r errors will do."""
    pair = renumbered(renumbered(entries.outputs) * dimension + entries.states)
    block_of_error = connected_blocks(entries.errors, pair)
    block = block_of_error[entries.errors]
    an_entry = np.empty(pair.max() + 1, np.int64)
    an_entry[pair] = np.arange(len(pair))
    widths, heights = np.bincount(block_of_error), np.bincount(block[an_entry])
    error_place, pair_place = offsets_in_blocks(block_of_error), offsets_in_blocks(block[an_entry])
    # Blocks are padded to a few shapes, so that each shape is one call.
    sizes = np.ceil(np.log2([heights, widths])).astype(np.int64)
    # A block too large to mix stays as it is, for the limit on blocks to refuse.
    entries_in = heights * widths.astype(float)
    is_small = (entries_in <= _MOST_MIXED) & (entries_in * heights <= _MOST_MIXING_OPERATIONS)
    shape = np.where((heights < widths) & is_small, 64 * sizes[0] + sizes[1], -1)
    parts, first_error = [], len(block_of_error)
    for chosen in places_by_label(shape[block]):
        selected = entries.at(chosen)
        if shape[block[chosen[0]]] < 0:
            parts.append(selected)
            continue
        number, place = renumbered(block[chosen]), pair_place[pair[chosen]]
        row = error_place[selected.errors]
        dense = np.zeros((number.max() + 1, row.max() + 1, place.max() + 1), selected.values.dtype)
        np.add.at(dense, (number, row, place), selected.values)
        entry_at = np.zeros(dense.shape[::2], np.int64)
        entry_at[number, place] = chosen
        mixed = triangular_factor(dense)
        number, row, place = np.nonzero(mixed)
        entry = entry_at[number, place]
        errors = first_error + number * mixed.shape[1] + row
        parts.append(
            ErrorAmplitudes(
                entries.outputs[entry], errors, entries.states[entry], mixed[number, row, place]
            )
        )
        first_error += mixed.shape[0] * mixed.shape[1]
    return concatenated(parts)


def apply_channels(matrix: np.ndarray, chois: Sequence[np.ndarray], first: int = 0) -> np.ndarray:
    """Apply a channel to each qubit from ``first``, in a matrix on pairs (output, state)."""
    size = len(matrix)
    for qubit, choi in enumerate(chois, first):
        before, after = 1 << qubit, size >> (qubit + 1)
        parts = matrix.reshape(before, 2, after * before, 2, after)
        matrix = np.tensordot(choi, parts, ((1, 3), (1, 3))).transpose(2, 0, 3, 1, 4)
    return matrix.reshape(size, size)


def _from_choi_matrix(
    code: ErrorAmplitudes, dimension: int, channels: Sequence[Channel]
) -> ErrorAmplitudes:
    """
    Return at most about `K 2^n` errors, from a pivoted Cholesky factor of the Choi matrix.

    The errors on at most one qubit are kept apart, so that rounding is relative to the rest.
    """
    size = dimension << len(channels)
    no_error = np.zeros((size, 1), code.values.dtype)
    no_error[code.outputs * dimension + code.states, 0] = code.values
    one_error, more_errors = np.zeros((size, 0)), np.zeros((size, size))
    for qubit, channel in enumerate(channels):
        likely, others = channel.kraus[:1], channel.kraus[1:]
        two_errors = _on_qubit(others, one_error, qubit)
        more_errors = (
            apply_channels(more_errors, [channel.choi()], qubit) + two_errors @ two_errors.conj().T
        )
        one_error = np.hstack(
            [_on_qubit(likely, one_error, qubit), _on_qubit(others, no_error, qubit)]
        )
        no_error = _on_qubit(likely, no_error, qubit)
    factor, order, rank, _ = scipy.linalg.get_lapack_funcs("pstrf", (more_errors,))(
        more_errors, lower=1
    )
    columns = np.hstack([no_error, one_error, np.tril(factor)[np.argsort(order), :rank]])
    pairs, errors = np.nonzero(columns)
    return ErrorAmplitudes(pairs // dimension, errors, pairs % dimension, columns[pairs, errors])


def _on_qubit(operators: np.ndarray, columns: np.ndarray, qubit: int) -> np.ndarray:
    """Return each column after each operator."""
    size, count = columns.shape
    parts = columns.reshape(1 << qubit, 2, size >> (qubit + 1), count)
    return np.einsum("eyx,axbc->aybec", operators, parts).reshape(size, len(operators) * count)
