"""
Recoveries for any code and noise, block by block.

A recovery is laid out as the damaged code is: the piece of a state holds, for each Kraus
operator, the amplitudes of the output that this operator takes to the state.
"""

import numpy as np

from sage_ad.fidelity.blocks import Blocks

_CANCELLING = 1e-4


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def nearest_recovery(blocks: Blocks, entries: np.ndarray) -> np.ndarray:
    """
    Return the polar factor of each block. That of the damaged code is the transpose recovery.

    A singular value decomposition keeps the unlikely errors, which squaring would round away.
    """
    recovery = np.empty_like(entries)
    for given, factor in zip(blocks.matrices(entries), blocks.matrices(recovery), strict=True):
        left, _, right = np.linalg.svd(given, full_matrices=False)
        factor[:] = left @ right
    return recovery


def infidelity(blocks: Blocks, recovery: np.ndarray) -> float:
    """
    Return the entanglement infidelity as a sum of positive terms, so that it keeps its digits.

    Those are the weight that ends in a wrong state, and the variance over the states of what
    ends in the right one.
    """
    returned = {shape: adjoint(recovery[p.places]) @ p.values for shape, p in blocks.pieces.items()}
    loss = 0.0
    for width in {width for _, width in blocks.pieces}:
        alike = [(blocks.pieces[s], overlaps) for s, overlaps in returned.items() if s[1] == width]
        sums = [pieces.summed(overlaps) for pieces, overlaps in alike]
        mean = np.sum(sums, axis=0) / blocks.dimension
        absent = blocks.dimension - sum(np.diff(pieces.sums.indptr) for pieces, _ in alike)
        loss += np.sum(absent * _weights(mean))
        loss += sum(np.sum(_weights(overlaps - mean[pieces.block])) for pieces, overlaps in alike)

    doubtful = []
    for shape, pieces in blocks.pieces.items():
        weights = _weights(pieces.values)
        astray = weights - _weights(returned[shape])
        cancels = astray < _CANCELLING * weights
        loss += np.sum(astray[~cancels])
        doubtful.append((pieces.places[cancels], np.sum(astray[cancels])))
    estimate = loss + sum(astray for _, astray in doubtful)
    if estimate < _CANCELLING * blocks.dimension:
        estimate = loss + sum(_weight_astray(blocks, recovery, places) for places, _ in doubtful)
    return float(estimate / blocks.dimension)


def _weights(matrices: np.ndarray) -> np.ndarray:
    return np.sum(abs(matrices) ** 2, axis=(1, 2))


def _weight_astray(blocks: Blocks, recovery: np.ndarray, places: np.ndarray) -> float:
    """Add up what the pieces at ``places`` send to other states, or out of the recovery's reach."""
    total, start = 0.0, 0
    width, corners = places.shape[2], places[:, 0, 0]
    for factors in blocks.matrices(recovery):
        inside = np.flatnonzero((start <= corners) & (corners < start + factors.size))
        batches = max(1, len(inside) * factors[0].size // 2**22)
        for batch in np.array_split(inside, batches) if len(inside) else []:
            block, column = np.divmod(corners[batch] - start, factors[0].size)
            damaged = blocks.entries[places[batch]]
            overlaps = adjoint(factors[block]) @ damaged
            total += np.sum(_weights(damaged - factors[block] @ overlaps))
            overlaps[np.arange(len(batch))[:, None], column[:, None] + np.arange(width)] = 0
            total += np.sum(_weights(overlaps))
        start += factors.size
    return total
