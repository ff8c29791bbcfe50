"""
A primal-dual interior-point method for semidefinite programmes with many small blocks::

    maximize c.x    subject to    Z_b = A_b(x) >= 0 for each block b,  and  E x = h;
    minimize h.y    subject to    X_b >= 0,  and  E^T y - sum of A_b^*(X_b) = c.

The direction is that of [HRVW1996]_, with the predictor and corrector of [Meh1992]_. Each step
solves one dense system in x. Nothing that is reported rests on this module:
its answers are rounded, and then checked exactly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

_MOST_STEPS = 50  # some 25 reach the limit of double precision
_SOLUTIONS = 3  # iterative refinement: the dual equation must hold closely, to be rounded
_STEP_SHARE = 0.9  # of the way to the boundary of the cone


class Block(NamedTuple):
    """A(x) is the sum of ``x[unknowns[i]] * matrices[i]``."""

    unknowns: np.ndarray
    matrices: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        return np.einsum("i,ijk->jk", x[self.unknowns], self.matrices)


class Iterate(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    duals: list[np.ndarray]  # the X_b


def adjoint(blocks: list[Block], duals: list[np.ndarray], size: int) -> np.ndarray:
    total = np.zeros(size)
    for block, dual in zip(blocks, duals, strict=True):
        total[block.unknowns] += block.matrices.reshape(len(block.unknowns), -1) @ dual.ravel()
    return total


def iterates(
    blocks: list[Block], equations: np.ndarray, objective: np.ndarray, start: np.ndarray
) -> Iterator[Iterate]:
    """
    Yield ever better solutions, until rounding errors end that.

    The rows of E must be orthonormal, and the ``start`` strictly feasible; it gives h.
    """
    x, y = start, np.zeros(len(equations))
    duals = [np.eye(block.matrices.shape[1]) for block in blocks]
    order = sum(map(len, duals))
    duals = [dual / order for dual in duals]
    for _ in range(_MOST_STEPS):
        try:
            newton = _NewtonSystem(blocks, equations, objective, x, duals)
            predictor = newton.step(0, None)
            centring = max((predictor.gap / newton.gap) ** 2, 0.02)
            step = newton.step(centring * newton.gap / order, predictor)
        except np.linalg.LinAlgError:
            return
        x = x + step.primal_length * step.dx
        y = y + step.dual_length * (step.y - y)
        duals = [X + step.dual_length * dX for X, dX in zip(duals, step.d_duals, strict=True)]
        yield Iterate(x, y, duals)


class _Step(NamedTuple):
    dx: np.ndarray
    y: np.ndarray
    d_slacks: list[np.ndarray]
    d_duals: list[np.ndarray]
    primal_length: float
    dual_length: float
    gap: float  # the sum of tr(X Z) after the step


class _NewtonSystem:
    """The equation X Z = mu I, linearized at one point: dX = mu/Z - X - X dZ/Z."""

    def __init__(
        self,
        blocks: list[Block],
        equations: np.ndarray,
        objective: np.ndarray,
        x: np.ndarray,
        duals: list[np.ndarray],
    ) -> None:
        self._blocks, self._equations, self._objective = blocks, equations, objective
        self._duals, self._slacks = duals, [block.at(x) for block in blocks]
        self._slack_roots = list(map(_inverse_root, self._slacks))
        self._dual_roots = list(map(_inverse_root, duals))
        self._inverses = [root.T @ root for root in self._slack_roots]
        self.gap = sum(np.vdot(X, Z) for X, Z in zip(duals, self._slacks, strict=True))

        schur = np.zeros((len(x), len(x)))  # entry (i, j) is the sum of tr(A_i X A_j / Z)
        for (unknowns, matrices), X, root in zip(blocks, duals, self._slack_roots, strict=True):
            rows = (root @ matrices @ np.linalg.cholesky(X)).reshape(len(unknowns), -1)
            places = unknowns[:, None] * len(x) + unknowns
            schur.ravel()[places.ravel()] += (rows @ rows.T).ravel()
        schur[np.diag_indices(len(x))] *= 1 + 1e-14  # near the optimum it is nearly singular
        self._factor = cho_factor(schur.T, overwrite_a=True, check_finite=False)
        self._through_equations = cho_solve(self._factor, equations.T, check_finite=False)

    def step(self, mu: float, predictor: _Step | None) -> _Step:
        targets = [mu * inverse for inverse in self._inverses]
        if predictor:
            terms = zip(targets, predictor.d_duals, predictor.d_slacks, self._inverses, strict=True)
            targets = [target - dX @ dZ @ inverse for target, dX, dZ, inverse in terms]
        dx, y = np.zeros(len(self._objective)), np.zeros(len(self._equations))
        new_duals = targets
        for _ in range(_SOLUTIONS):
            lacking = self._objective + adjoint(self._blocks, new_duals, len(dx))
            change, y_change = self._solve(lacking - self._equations.T @ y)
            dx, y = dx + change, y + y_change
            d_slacks = [block.at(change) for block in self._blocks]
            terms = zip(new_duals, self._duals, d_slacks, self._inverses, strict=True)
            new_duals = [new - X @ dZ @ inverse for new, X, dZ, inverse in terms]
            if predictor is None:  # which need not be accurate
                break

        d_slacks = [block.at(dx) for block in self._blocks]
        d_duals = [(new + new.T) / 2 - X for new, X in zip(new_duals, self._duals, strict=True)]
        primal, dual = _length(self._slack_roots, d_slacks), _length(self._dual_roots, d_duals)
        terms = zip(self._duals, d_duals, self._slacks, d_slacks, strict=True)
        gap = sum(np.vdot(X + dual * dX, Z + primal * dZ) for X, dX, Z, dZ in terms)
        return _Step(dx, y, d_slacks, d_duals, primal, dual, gap)

    def _solve(self, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Solve S dx + E^T y = right and E dx = 0, for the Schur complement S."""
        free = cho_solve(self._factor, right, check_finite=False)
        y = np.linalg.solve(self._equations @ self._through_equations, self._equations @ free)
        dx = free - self._through_equations @ y
        return dx - self._equations.T @ (self._equations @ dx), y


def _inverse_root(matrix: np.ndarray) -> np.ndarray:
    return np.linalg.inv(np.linalg.cholesky(matrix))


def _length(inverse_roots: list[np.ndarray], changes: list[np.ndarray]) -> float:
    """Return a step of at most 1 that keeps each matrix positive definite."""
    pairs = zip(inverse_roots, changes, strict=True)
    least = min(np.linalg.eigvalsh(root @ change @ root.T)[0] for root, change in pairs)
    return 1 if least > -_STEP_SHARE else -_STEP_SHARE / least
