"""
Linear algebra on stacks of matrices, and the grouping of entries into them. It runs on one thread.

Most blocks are too small to gain from more. On a busy machine, the threads wait for one another,
which makes a fidelity take over ten times as long.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import TypeAlias

import numpy as np
import scipy
from threadpoolctl import ThreadpoolController

Weights: TypeAlias = list[np.ndarray]

CANCELLATION_LIMIT = 1e-4  # a difference below this is found another way, or it would lose digits
RELATIVE_ROUNDING = 1e-14  # relative to the largest singular value


def adjoint(matrices: np.ndarray) -> np.ndarray:
    """Return the conjugate transpose of each matrix in a stack."""
    return matrices.conj().swapaxes(-1, -2)


def squared_norm(arrays: Weights) -> float:
    """Return the sum of the squared absolute values of all entries."""
    return float(sum(np.vdot(array, array).real for array in arrays))


def triangular_factor(stack: np.ndarray) -> np.ndarray:
    """Return the factor `R` of `X = QR` for a tall `X`, and any other `X` as it is."""
    return np.asarray(np.linalg.qr(stack, mode="r")) if stack.shape[1] > stack.shape[2] else stack


def regularized_modulus(
    stack: np.ndarray, floor: float = RELATIVE_ROUNDING
) -> tuple[np.ndarray, np.ndarray]:
    """
    Return eigenvalues and eigenvectors of the root of `X^* X`, raised a little to be invertible.

    They come from `X` itself, as squaring would round the unlikely errors away.
    """
    count, rows, columns = stack.shape
    if columns == 1:
        return np.linalg.norm(stack, axis=1) + 1e-150, np.ones((count, 1, 1))
    if rows > 2 * columns > 16:
        stack = triangular_factor(stack)
    elif rows < columns:
        stack = np.pad(stack, ((0, 0), (0, columns - rows), (0, 0)))
    _, values, vectors = np.linalg.svd(stack, full_matrices=False)
    return values + floor * values[:, :1] + 1e-150, adjoint(vectors)


def nearest_isometry(stack: np.ndarray, is_exact: bool) -> np.ndarray:
    """Return the polar factors. Unless they must be exact, a null direction may stay null."""
    rows, columns = stack.shape[1:]
    if (is_exact or rows <= 2 * columns or columns <= 8) and columns > 1:
        # With the large rows first, the decomposition keeps the digits of the small ones.
        order = np.argsort(-np.linalg.norm(stack, axis=2), axis=1)
        places = np.arange(len(stack))[:, None], order
        left, _, right = np.linalg.svd(stack[places], full_matrices=False)
        factors = np.empty_like(stack)
        factors[places] = left @ right
        return factors
    values, vectors = regularized_modulus(stack)
    return (stack @ vectors / values[:, None]) @ adjoint(vectors)


def partial_isometry(stack: np.ndarray) -> np.ndarray:
    """Return the polar factors, with each null direction left null."""
    if 1 in stack.shape[1:]:  # vectors need no decomposition. Scaling first keeps tiny ones
        largest = abs(stack).max(axis=(1, 2), keepdims=True)
        scaled = stack / np.where(largest > 0, largest, 1)
        return scaled / np.maximum(np.linalg.norm(scaled, axis=(1, 2), keepdims=True), 1)
    left, values, right = np.linalg.svd(stack, full_matrices=False)
    return (left * (values > RELATIVE_ROUNDING * values[:, :1])[:, None]) @ right


def renumbered(labels: np.ndarray) -> np.ndarray:
    """Replace the labels by 0, 1, 2, ..., in their order."""
    if labels.max() > 8 * len(labels):
        return np.unique(labels, return_inverse=True)[1]
    is_used = np.zeros(labels.max() + 1, bool)
    is_used[labels] = True
    return (np.cumsum(is_used) - 1)[labels]


def connected_blocks(items: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the block of each item, if those that share a key are to be in one block."""
    count, keys = items.max() + 1, renumbered(keys)
    an_item = np.empty(keys.max() + 1, np.int64)
    an_item[keys] = items
    graph = scipy.sparse.coo_matrix(
        (np.ones(len(items), bool), (items, an_item[keys])), (count, count)
    )
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def offsets_in_blocks(blocks: np.ndarray, widths: np.ndarray | int = 1) -> np.ndarray:
    """Lay the items of each block side by side, and return where each starts in its block."""
    order = np.argsort(blocks, kind="stable")
    sizes = np.broadcast_to(widths, blocks.shape)[order]
    before = np.cumsum(sizes) - sizes
    places = np.empty_like(before)
    places[order] = before - before[np.searchsorted(blocks[order], blocks[order])]
    return places


def places_by_label(labels: np.ndarray) -> list[np.ndarray]:
    """Return the places of each label that occurs, in the order of the labels."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


@cache
def _libraries() -> ThreadpoolController:
    import_module("scipy.linalg")  # which may bring a library of its own
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit the threads, unless the user has chosen their number."""
    limit = None if os.environ.get("OMP_NUM_THREADS") else 1
    with _libraries().limit(limits=limit, user_api="blas"):
        yield
