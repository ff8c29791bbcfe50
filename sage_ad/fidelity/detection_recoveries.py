r"""
Recoveries that undo up to `t` decays, and discard any other run.

Let `A_e` be the Kraus operator of damping in which the qubits in `e` decay, `V` the encoder, and
`W` the matrix with the columns `A_e V |j\rangle` for `|e| \le t`. Each qubit's rate is the
probability that the noise takes its 1 to 0.

**Projection.** For `t = 0` the recovery is `V^*`: a run is kept if it is found in the code space.

**Transpose.** If the code corrects `t` decays, a run is kept if it is found in the range of `W`. So
every run with at most `t` decays is kept. It gets the transpose recovery for those errors, which is
the adjoint of the polar factor of `W`.

**Probabilistic.** Any other code may still have operators `R` with `R A_e V = c_e 1` for all
`|e| \le t`. They are `(c \otimes 1) W^+`, for the vectors `c` such that `c \otimes 1` vanishes on
the kernel of `W`. We take an orthonormal basis of them, and scale it until `\sum R^* R \le 1`; this
is done for each set of errors that share outputs. What is missing from that sum is the chance to
fail. For the three-qubit code it is the recovery of [DJM2024]_.
"""

import numpy as np
import scipy

from sage_ad.fidelity.blocks import TooLargeError, split_into_blocks
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes, concatenated
from sage_ad.fidelity.matrices import (
    connected_blocks,
    places_by_label,
    renumbered,
)
from sage_ad.fidelity.polar_by_blocks import BlockRecoveries
from sage_ad.kernels.states import SparseStates

_MOST_ENTRIES = 2**25  # of the images, with the zeros of their dense blocks
_MOST_IN_A_BLOCK = 2**22
_NULL = 1e-9  # a singular value below this counts as 0


def projection(states: SparseStates) -> ErrorAmplitudes:
    """The states must be normalized."""
    no_error = np.zeros(len(states.words), np.int64)
    return ErrorAmplitudes(states.words, no_error, states.owners, states.amplitudes)


def transpose_recovery(images: ErrorAmplitudes, dimension: int) -> ErrorAmplitudes:
    """Return the polar factor of `W`."""
    blocks = split_into_blocks(images, dimension)
    _require_small(blocks.largest, blocks.size)
    return BlockRecoveries(blocks).operators(None, is_partial=True)


def probabilistic_recovery(images: ErrorAmplitudes, dimension: int) -> ErrorAmplitudes | None:
    """Return the operators that undo each error exactly, or ``None`` if some error has none."""
    errors, parts, count = renumbered(images.errors), [], 0
    for chosen in places_by_label(connected_blocks(errors, images.outputs)[errors]):
        words, row = np.unique(images.outputs[chosen], return_inverse=True)
        error = renumbered(errors[chosen])
        columns = (error.max() + 1) * dimension
        size = max(len(words), columns) * columns
        _require_small(size, size)
        dense = np.zeros((len(words), error.max() + 1, dimension), complex)
        dense[row, error, images.states[chosen]] = images.values[chosen]
        if (operators := _exact_inverses(dense)) is None:
            return None
        number, state, row = np.nonzero(operators)
        values = operators[number, state, row].conj()
        parts.append(ErrorAmplitudes(words[row], count + number, state, values))
        count += len(operators)
    return concatenated(parts)


def _exact_inverses(images: np.ndarray) -> np.ndarray | None:
    """Take `W` by output, error and state. Return the `R`, by number, state and output."""
    outputs, errors, dimension = images.shape
    # The size of an error changes no R, but an unlikely one would be lost to rounding.
    matrix = (images / np.linalg.norm(images, axis=(0, 2), keepdims=True)).reshape(outputs, -1)
    inverse = np.linalg.pinv(matrix, rcond=_NULL)
    on_kernel = np.eye(errors * dimension) - inverse @ matrix
    constraints = on_kernel.reshape(errors, -1)
    values, vectors = np.linalg.eigh(constraints.conj() @ constraints.T)
    factors = vectors[:, values < _NULL]  # a column for each c
    if np.linalg.norm(factors, axis=1).min() < _NULL**0.5:
        return None
    operators = factors.T @ inverse.reshape(errors, -1)
    stacked = scipy.linalg.orth(operators.T).T.reshape(-1, outputs)
    return (stacked / np.linalg.norm(stacked, 2)).reshape(-1, dimension, outputs)


def _require_small(largest: int, total: int) -> None:
    if largest > _MOST_IN_A_BLOCK or total > _MOST_ENTRIES:
        raise TooLargeError(f"its recovery has a dense block of {largest} amplitudes")
