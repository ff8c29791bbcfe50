r"""
The least fidelity of any state of a code, from the logical channel.

Let `N` range over the Kraus operators of the logical channel, each less its multiple of the
identity. The infidelity of a state is a sum of variances, plus the chance `\langle L \rangle` that
it is lost:

.. MATH::

    1 - F(\psi) = \langle A \rangle - \sum_N |\langle N \rangle|^2, \qquad A = L + \sum_N N^* N.

**For** `K = 2` that is a quadratic function on the Bloch sphere. Its maximum is a trust-region
problem, which one secular equation solves [MS1983]_.

**For larger** `K`, the best state from a local search gives a lower bound on the infidelity. For an
upper bound, write it as `\langle \psi \psi | H | \psi \psi \rangle` on two copies. The partial
transpose `Y^\Gamma` of any `Y \ge 0` has a mean of at least 0 there. So the largest eigenvalue of
`H + Y^\Gamma` on the symmetric subspace is an upper bound. The best `Y` solves a semidefinite
programme [DPS2004]_, which the alternating direction method of multipliers approaches. Where `K` is
too large for that, the bound is the largest eigenvalue of `A`. All is in floating point.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np
import scipy

from sage_ad.fidelity.logical_channel import LogicalChannel
from sage_ad.fidelity.matrices import adjoint
from sage_ad.progress import tracked

_PAULIS = np.array([[0, 1, 1, 0], [0, -1j, 1j, 0], [1, 0, 0, -1]])
_STARTS = 8  # of each kind, for the local search
_LARGEST_SEMIDEFINITE = 32
_MOST_STEPS, _MOST_WORK = 1000, 10**11  # a step costs K^6
_CLOSE = 1e-4  # the relative width of a bracket at which to stop


class WorstCase(NamedTuple):
    """
    A ``lower`` and an ``upper`` bound on the largest infidelity of any state of the code.

    The ``state`` has the infidelity ``lower``. It is a unit vector of `K` amplitudes, for the
    code's ``basis_states()``. If `K = 2` the bounds are equal, and the state is a worst one.

    EXAMPLES::

        sage: from sage_ad import reference_codes
        sage: worst = reference_codes.repetition(1).worst_case_infidelity(0.25, "optimal")
        sage: round(worst.upper, 9), abs(worst.state).round(9).tolist()
        (0.25, [0.0, 1.0])
    """

    lower: float
    upper: float
    state: np.ndarray


def worst_case(channel: LogicalChannel) -> WorstCase:
    if len(channel.spread) == 2:
        return _on_the_bloch_sphere(channel)
    scale = float(np.linalg.eigvalsh(channel.spread)[-1])
    if scale <= 0 or len(channel.spread) == 1:
        return WorstCase(max(scale, 0.0), max(scale, 0.0), np.eye(len(channel.spread))[0] + 0j)
    scaled = LogicalChannel(channel.covariance / scale, channel.spread / scale)
    lower, state = _by_local_search(scaled)
    upper = _by_two_copies(scaled, lower) if len(state) <= _LARGEST_SEMIDEFINITE else 1.0
    return WorstCase(min(lower * scale, 1.0), min(max(lower, upper) * scale, 1.0), state)


def _on_the_bloch_sphere(channel: LogicalChannel) -> WorstCase:
    r"""
    Maximize `a_0 + 2 b \cdot r - r^T G r` over the unit vectors `r`.

    At the maximum `(G + \mu) r = b`, with `G + \mu \ge 0`.
    """
    (a00, a01), (_, a11) = channel.spread.tolist()
    mean = (a00 + a11).real / 2
    if mean <= 0:
        return WorstCase(0.0, 0.0, np.array([1, 0j]))
    values, vectors = np.linalg.eigh((_PAULIS.conj() @ channel.covariance @ _PAULIS.T).real / 4)
    along = (np.array([a01.real / 2, -a01.imag / 2, (a00 - a11).real / 4]) @ vectors).tolist()
    curvatures = values.tolist()
    gaps = [(value - curvatures[0]) / mean for value in curvatures]
    r = _unit_solution(gaps, [b / mean for b in along])
    loss = mean + sum(x * (2 * b - g * x) for x, b, g in zip(r, along, curvatures, strict=True))
    x, y, z = (vectors @ r).tolist()
    state = [1 + z, complex(x, y)] if z >= 0 else [complex(x, -y), 1 - z]
    loss = min(max(loss, 0.0), 1.0)
    return WorstCase(loss, loss, np.array(state) / sqrt(2 + 2 * abs(z)))


def _unit_solution(gaps: list[float], b: list[float]) -> list[float]:
    """Return the unit vector b_i / (gaps_i + shift) for a shift >= 0. The first gap is 0."""
    # Newton's method on 1/|r| - 1 rises monotonically from a shift that is too small.
    shift = max(1e-17, *(abs(x) - gap for x, gap in zip(b, gaps, strict=True)))
    for _ in range(100):
        r = [x / (gap + shift) for x, gap in zip(b, gaps, strict=True)]
        if (square := sum(x * x for x in r)) <= 1 + 1e-14:
            break
        slope = sum(x * x / (gap + shift) for x, gap in zip(r, gaps, strict=True))
        shift += square * (sqrt(square) - 1) / slope
    if square < 1 - 1e-12:  # no shift makes it long enough, and the first direction is free
        r[0] = sqrt(1 - r[1] ** 2 - r[2] ** 2) * (-1 if r[0] < 0 else 1)
    return r


def _by_local_search(channel: LogicalChannel) -> tuple[float, np.ndarray]:
    """Climb from the leading eigenvectors of `A`, from basis states, and from random states."""
    covariance, spread = channel
    size = len(spread)

    def negated(parts: np.ndarray) -> tuple[float, np.ndarray]:
        """Take real and imaginary parts in turn. Return minus the infidelity, and its gradient."""
        norm = np.linalg.norm(parts)
        state = parts.view(complex) / norm
        means = (covariance @ np.outer(state, state.conj()).ravel()).reshape(size, size)
        gradient = spread @ state - (means + adjoint(means)) @ state
        loss = np.vdot(state, spread @ state - means @ state).real
        gradient -= np.vdot(state, gradient) * state
        return -loss, -2 * gradient.view(float) / norm

    random = np.random.default_rng(0).normal(size=(3 * _STARTS, size, 2)) @ [1, 1j] / sqrt(size)
    likeliest = np.eye(size)[np.argsort(spread.diagonal().real)[-_STARTS:]]
    chosen = np.vstack([np.linalg.eigh(spread)[1].T[-_STARTS:], likeliest])
    # A symmetric start may be a saddle, so each is moved a little.
    starts = [*(chosen + 0.01 * random[: len(chosen)]), *random[-_STARTS:]]
    options = {"ftol": 1e-13, "gtol": 1e-9, "maxiter": 300}
    found = [
        scipy.optimize.minimize(
            negated, start.copy().view(float), jac=True, method="L-BFGS-B", options=options
        )
        for start in tracked(starts, "local search", [1] * len(starts))
    ]
    best = min(found, key=lambda result: result.fun)
    state = best.x.view(complex) / np.linalg.norm(best.x)
    largest = state[abs(state).argmax()]
    return float(-best.fun), state * abs(largest) / largest


def _by_two_copies(channel: LogicalChannel, lower: float) -> float:
    """Return an upper bound, which is at most 1 as that is the largest eigenvalue of `A`."""
    covariance, spread = channel
    size = len(spread)
    covariance = scipy.sparse.csr_matrix(covariance).toarray()

    def transposed(matrix: np.ndarray) -> np.ndarray:
        return matrix.reshape([size] * 4).transpose(0, 3, 2, 1).reshape(size**2, -1)

    # An isometry from the symmetric subspace.
    i, j = np.triu_indices(size)
    factors, columns = np.tile(np.where(i == j, 0.5, sqrt(0.5)), 2), np.tile(np.arange(len(i)), 2)
    symmetric = scipy.sparse.csr_matrix((factors, (np.r_[i * size + j, j * size + i], columns)))

    def restricted(matrix: np.ndarray) -> np.ndarray:
        return symmetric.T @ (symmetric.T @ matrix.T).T

    # The sum of N (x) N* has the entry N_ij conj(N_kl) at the row (i, l) and column (j, k).
    products = covariance.reshape([size] * 4).transpose(0, 3, 1, 2).reshape(size**2, -1)
    objective = np.real_if_close(restricted(np.kron(spread, np.eye(size)) - products))
    positive = multiplier = np.zeros((size**2, size**2))
    bound, penalty, steps = 1.0, 1.0, min(_MOST_STEPS, _MOST_WORK // size**6)
    for step in tracked(range(steps), "upper bound", [1] * steps):
        target = restricted(transposed(positive + multiplier / penalty)) + objective / penalty
        density = transposed(symmetric @ (symmetric @ _nearest_density_matrix(target).T).T)
        values, vectors = np.linalg.eigh(density - multiplier / penalty)
        positive = (vectors * values.clip(min=0)) @ adjoint(vectors)
        multiplier = -penalty * (vectors * values.clip(max=0)) @ adjoint(vectors)  # this is Y
        if step % 10 == 9:
            dual = objective + restricted(transposed(multiplier))
            bound = min(bound, np.linalg.eigvalsh(dual)[-1] + 1e-12)
            primal = np.vdot(objective, restricted(transposed(density))).real
            is_solved = abs(bound - primal) + np.linalg.norm(density - positive) < _CLOSE * bound
            if is_solved or bound <= (1 + _CLOSE) * lower:
                break
    return float(bound)


def _nearest_density_matrix(matrix: np.ndarray) -> np.ndarray:
    """Project the eigenvalues on the simplex."""
    values, vectors = np.linalg.eigh(matrix)
    shift = ((np.cumsum(values[::-1]) - 1) / np.arange(1, len(values) + 1)).max()
    return (vectors * (values - shift).clip(min=0)) @ adjoint(vectors)
