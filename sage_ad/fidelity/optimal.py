"""
The optimal recovery, as a semidefinite programme on its Choi matrix.

The solver's numbers are not trusted: its primal point is made an exact channel and
improved, and its dual point is made feasible, so the two values enclose the optimum up
to rounding, for which the gap has an allowance.
"""

import warnings
from typing import NamedTuple

import numpy as np

from sage_ad.kernels.words import PackedWords, weights
from sage_ad.optional import require_module

_LARGEST_CHOI = 512
_POLISHING_ROUNDS, _POLISHING_STEPS = 40, 25
_GAP_SOUGHT = 1e-11


class OptimalFidelity(NamedTuple):
    """
    The ``fidelity`` of a recovery that was found; none exceeds it by more than ``duality_gap``.

    EXAMPLES::

        sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
        sage: Q = AmplitudeDampingCode(VarshamovTenengoltsCode(4))
        sage: Q.optimal_fidelity(0.1).duality_gap < 1e-7  # optional - cvxpy
        True
    """

    fidelity: float
    duality_gap: float


def check_optimal_size(length: int, dimension: int) -> None:
    if dimension << length > _LARGEST_CHOI:
        raise ValueError(
            f"the optimal recovery needs K 2^n at most {_LARGEST_CHOI}, not {dimension} * "
            f"2^{length}; the transpose recovery brackets it (optimal_fidelity_bracket)"
        )


def optimal_fidelity(words: PackedWords, gamma: float) -> OptimalFidelity:
    dimension, outputs = len(words) // 2, 2**words.length
    damaged = _damaged_basis(words, gamma)
    vectors = damaged.reshape(outputs, -1)
    data = vectors.T @ vectors / dimension**2
    choi, dual = _solve(data, outputs, dimension)

    values, eigenvectors = np.linalg.eigh(choi)
    # The floor keeps every direction open to the iteration below.
    recovery = (eigenvectors * np.sqrt(values.clip(1e-12))).T.reshape(-1, outputs, dimension)
    ceiling = min(1.0, _dual_value(dual, data))
    for _ in range(_POLISHING_ROUNDS):
        for _ in range(_POLISHING_STEPS):
            # Reimpell and Werner's iteration, which does not lower the fidelity.
            recovery = _made_a_channel(_times(recovery, data))
        # At the optimum, the dual point is the partial trace of data times Choi matrix.
        implied = np.einsum("kyp,kzp->yz", _times(recovery, data), recovery, optimize=True)
        fidelity = min(1.0, float(np.trace(implied)))
        ceiling = min(ceiling, _dual_value((implied + implied.T) / 2, data))
        if ceiling - fidelity < _GAP_SOUGHT:
            break
    rounding = len(data) * float(np.finfo(float).eps)
    return OptimalFidelity(fidelity, max(ceiling - fidelity, 0.0) + rounding)


def _times(recovery: np.ndarray, data: np.ndarray) -> np.ndarray:
    return (recovery.reshape(len(recovery), -1) @ data).reshape(recovery.shape)


def _damaged_basis(words: PackedWords, gamma: float) -> np.ndarray:
    """Return the amplitude of each word in each basis state after each decay pattern."""
    outputs = np.arange(2**words.length)
    ones = weights(outputs, words.length)
    damaged = np.zeros((len(outputs), len(outputs), len(words) // 2))
    for index, word in enumerate(words.array):
        decays = outputs[outputs & word == outputs]
        chances = gamma ** ones[decays] * (1 - gamma) ** ones[word ^ decays] / 2
        damaged[decays, word ^ decays, min(index, len(words) - 1 - index)] += np.sqrt(chances)
    return damaged


def _solve(data: np.ndarray, outputs: int, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    cvxpy = require_module("cvxpy")
    dual = cvxpy.Variable((outputs, outputs), symmetric=True)
    scale = dimension**2
    dominates = cvxpy.kron(dual, np.eye(dimension)) >> scale * data
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.trace(dual)), [dominates])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the gap that we compute says how accurate it is
        problem.solve(solver="SCS", eps=1e-7, max_iters=200)
    if dual.value is None:
        raise ArithmeticError(f"the solver found no recovery: {problem.status}")
    return dominates.dual_value, dual.value / scale


def _made_a_channel(recovery: np.ndarray) -> np.ndarray:
    """Return the nearest Kraus operators whose squares add up to the identity."""
    count, outputs, dimension = recovery.shape
    left, _, right = np.linalg.svd(np.hstack(list(recovery)), full_matrices=False)
    return (left @ right).reshape(outputs, count, dimension).transpose(1, 0, 2)


def _dual_value(dual: np.ndarray, data: np.ndarray) -> float:
    """Return the trace of ``dual`` once it is raised enough to dominate ``data``."""
    dimension = len(data) // len(dual)
    shortfalls = np.linalg.eigvalsh(data - np.kron(dual, np.eye(dimension))).clip(0)
    # Add a multiple of the identity, or K times the partial trace of the positive part.
    return float(np.trace(dual) + min(len(dual) * shortfalls.max(), dimension * shortfalls.sum()))
