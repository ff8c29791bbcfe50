r"""
Simulated annealing [KGV1983]_ on stabilizer states, to find a stabilizer code for several decays.

A state of rank `r` is `\sum_u (-1)^{Q(u)} |u, Au + b\rangle` over `u \in \mathbf{F}_2^r`. For
`i < r`, ``rows[i]`` is row `i` of the quadratic form `Q`. A later row is one of `A`, with `b` in
bit `r`. A *translate* has the further sign `(-1)^{\tau \cdot u}`. A *violation* of `d` is an error
that confuses translates whose `\tau` differ by `d`; :mod:`sage_ad.kernels.translates` gives their
number `c(d)`.

A subspace of dimension `k` on whose nonzero vectors `c` is 0 gives an `[[n, k]]` code. A move
changes the state a little, and is accepted by the Metropolis rule at a constant temperature. There
are two objectives, and each scales the temperature to its own range:

- :func:`anneal_expected_codes` raises an estimate of the number of such subspaces, and looks for
  one by backtracking;
- :func:`anneal_violations` carries a subspace along, and lowers the sum of `c` over it.

A failure proves nothing. Budgets are in units of *work*, a count of inner steps, so that a result
does not depend on the clock.
"""

from typing import NamedTuple

import numpy as np

from sage_ad.kernels.jit import kernel, random_below
from sage_ad.kernels.translates import count_violations
from sage_ad.kernels.walsh import walsh_transform

_MOST_COUNTED = 200  # violations of one difference; beyond this, its weight is negligible anyway
_WORK_PER_MOVE = 200  # the fixed cost of a move, which dominates for a small state
_BACKTRACKING_SHARE = 30  # one search for a subspace may cost as much as so many moves
_VIOLATIONS_PER_TEMPERATURE = 10  # lets one range of temperatures serve both objectives


class AnnealingSettings(NamedTuple):
    rank: int
    decays: int
    fixed_recovery: bool  # ask for the stricter conditions, of one recovery for all rates
    period: int  # of the cycles of qubits along which a move is repeated; 1 for none
    temperature: float
    discount: float  # see log_expected_codes


@kernel
def log_expected_codes(
    counts: np.ndarray, logical: int, discount: float, weights: np.ndarray
) -> float:
    r"""
    Estimate the logarithm of the number of codes with `k` = ``logical`` qubits, up to a constant.

    A difference is *allowed* if it has no violation. Let there be `S` of those, and let `p` be the
    probability that the sum of two is allowed, which a Walsh transform gives. A subspace needs `k`
    allowed basis vectors, and its `2^k - 1 - k` other nonzero vectors are taken as independent
    events. So the estimate is `k \log S + (2^k - 1 - k) \log p`. It counts each code
    once for each of its ordered bases.

    A difference with `c` violations counts with the weight ``discount`` to the power `c`, so that
    the objective has a slope even far from any code. ``weights`` is scratch space.
    """
    powers = discount ** np.arange(_MOST_COUNTED + 1)
    total = 1e-280  # in case every weight is too small for a float
    for difference in range(1, len(counts)):
        weights[difference] = powers[min(counts[difference], _MOST_COUNTED)]
        total += weights[difference]
    if logical == 1:
        return float(np.log(total))
    weights[0] = 0
    walsh_transform(weights)
    triples = 0.0
    for value in weights:
        triples += (value / total) ** 3
    # p is the sum of the cubes of the transform, over 2^r S^2. Rounding must not make it negative.
    sum_is_allowed = max(triples * total / len(counts), 1e-12 * total)
    return float(logical * np.log(total) + (2**logical - 1 - logical) * np.log(sum_is_allowed))


@kernel
def _next_in_cycle(qubit: int, rank: int, length: int, period: int) -> int:
    """Return the next qubit in a cycle. The first ``rank`` and the others each form their own."""
    first, end = (0, rank) if qubit < rank else (rank, length)
    start = qubit - (qubit - first) % period
    return qubit if start + period > end else start + (qubit + 1 - start) % period


@kernel
def mutate(rank: int, rows: np.ndarray, period: int, rng: np.ndarray) -> None:
    """
    Change one term of the state's quadratic form, or the parity that a later qubit holds.

    The same change is made at each shift along the cycles of length ``period``. That keeps a cyclic
    symmetry, except for a copy half way round a cycle, or from a cycle to a qubit outside one. The
    symmetry only guides the search, so such a move does no harm to a result.
    """
    length, move = len(rows), random_below(rng, 4)
    # For a later qubit, move 0 negates it, 1 toggles a term, 2 copies a qubit, 3 its negation.
    qubit = random_below(rng, length)
    other = random_below(rng, rank if qubit < rank or move < 2 else length)
    start, before = (qubit, other), rows.copy()
    while True:
        if qubit < rank:
            rows[qubit] ^= 1 << other
            rows[other] ^= 1 << qubit
        elif move < 2:
            rows[qubit] ^= 1 << (other if move else rank)
        else:
            rows[qubit] = (1 << other if other < rank else before[other]) ^ (move - 2) << rank
        qubit, other = (
            _next_in_cycle(qubit, rank, length, period),
            _next_in_cycle(other, rank, length, period),
        )
        if start in ((qubit, other), (other, qubit)):
            return


@kernel
def _neighbour(rank: int, rows: np.ndarray, period: int, rng: np.ndarray) -> np.ndarray:
    changed = rows.copy()
    for _ in range(1 + random_below(rng, 3) // 2):  # one change, or in a third of the moves two
        mutate(rank, changed, period, rng)
    return changed


@kernel
def _exponential_variate(rng: np.ndarray) -> float:
    r"""Return `-\log U`. Allowing a loss of the temperature times this is the Metropolis rule."""
    return float(-np.log((1 + random_below(rng, 1 << 30)) / 2.0**30))


@kernel
def allowed_subspace(
    counts: np.ndarray, logical: int, budget: int, rng: np.ndarray
) -> tuple[np.ndarray, int]:
    """
    Seek a subspace of allowed differences, of dimension ``logical``, by backtracking.

    Return the basis of the largest that was met, and the work done.
    """
    # At each depth the candidates are the cosets that are wholly allowed, by a reduced member.
    # depth_of[v] is the deepest level at which v is one. Each level at most halves their list.
    depth_of = np.where(counts == 0, np.int8(0), np.int8(-1))
    depth_of[0] = -1
    allowed = np.flatnonzero(depth_of == 0)
    candidates = np.empty(2 * len(allowed) + 1, np.int64)
    candidates[: len(allowed)] = allowed
    firsts, sizes, chosen = np.zeros((3, logical + 2), np.int64)
    sizes[0], firsts[1] = len(allowed), len(allowed)
    best, depth, work = chosen[:0].copy(), 0, len(counts)
    while depth >= 0 and len(best) < logical and work < budget:
        first, size = firsts[depth], sizes[depth]
        # To beat the best by j more dimensions takes 2^j - 1 cosets.
        if size < 2 ** max(len(best) + 1 - depth, 1) - 1:
            for i in range(first, first + size):
                depth_of[candidates[i]] = depth - 1
            depth -= 1
            continue
        place, size = first + random_below(rng, size), size - 1
        vector = chosen[depth] = candidates[place]
        candidates[place], sizes[depth] = candidates[first + size], size
        depth_of[vector] = depth - 1  # every subspace with it is about to be seen
        if depth == len(best):
            best = chosen[: depth + 1].copy()
        end, pivot = first + size, vector & -vector
        for i in range(first, first + size):
            candidate = candidates[i]
            candidates[end] = candidate
            end += (candidate & pivot == 0) & (depth_of[np.uint32(candidate ^ vector)] >= depth)
        depth, work = depth + 1, work + size + 10
        firsts[depth], sizes[depth] = first + size, end - first - size
        for i in range(first + size, end):
            depth_of[candidates[i]] = depth
    return best, work


@kernel
def anneal_expected_codes(
    settings: AnnealingSettings, rows: np.ndarray, logical: int, budget: int, rng: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """
    Return rows and the basis of a subspace of dimension ``logical``, with the work done.

    If none was found, the basis is empty, and the rows are those with the best estimate.
    """
    rank, decays, is_fixed, period, temperature, discount = settings
    counts, weights = np.zeros(1 << rank, np.int32), np.zeros(1 << rank)
    changed, best_rows, basis = rows, rows, np.zeros(0, np.int64)
    current = best_value = -np.inf
    work_on_states = work_on_subspaces = 0  # the work on each, which is kept about equal
    while work_on_states + work_on_subspaces < budget or not work_on_states:
        work = count_violations(rank, changed, decays, is_fixed, counts)
        work += (rank << rank) // 2 + _WORK_PER_MOVE
        work_on_states += work
        value = log_expected_codes(counts, logical, discount, weights)
        # The estimate has about 2^k terms, so the temperature grows with that.
        if value + temperature * 2**logical * _exponential_variate(rng) >= current:
            rows, current = changed, value
            if value >= best_value:
                best_rows, best_value = rows, value
            if work_on_subspaces < work_on_states:
                basis, spent = allowed_subspace(counts, logical, _BACKTRACKING_SHARE * work, rng)
                work_on_subspaces += spent
                if len(basis) == logical:
                    return rows, basis, work_on_states + work_on_subspaces
        changed = _neighbour(rank, rows, period, rng)
    return best_rows, basis[:0], work_on_states + work_on_subspaces


@kernel
def _replace_vector(
    counts: np.ndarray, basis: np.ndarray, coset_counts: np.ndarray, rng: np.ndarray
) -> int:
    """Keep a random hyperplane of a subspace, complete it best, and return the violations."""
    last = len(basis) - 1
    other = random_below(rng, len(basis))
    basis[other], basis[last] = basis[last], basis[other]
    coset_counts[:] = counts
    coset_counts[0], pivots = 0, 0
    for i in range(last):
        basis[i] ^= basis[last] * random_below(rng, 2)
    for i in range(last):
        vector = basis[i]
        pivot = vector & -vector
        for j in range(i + 1, last):
            if basis[j] & pivot:
                basis[j] ^= vector
        pivots |= pivot
        coset = 0
        while coset < len(counts):  # through the numbers without a pivot
            coset_counts[np.uint32(coset)] += coset_counts[np.uint32(coset ^ vector)]
            coset = ((coset | pivots) + 1) & ~pivots
    least, ties = 1 << 30, 0
    coset = (pivots + 1) & ~pivots
    while coset < len(counts):
        if coset_counts[coset] <= least:
            ties = ties + 1 if coset_counts[coset] == least else 1
            least = coset_counts[coset]
            if random_below(rng, ties) == 0:
                basis[last] = coset
        coset = ((coset | pivots) + 1) & ~pivots
    return int(coset_counts[0] + least)


@kernel
def anneal_violations(
    settings: AnnealingSettings, rows: np.ndarray, logical: int, budget: int, rng: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """
    Anneal a state and a subspace of translates together, to lower the number of violations.

    Arguments and result are those of :func:`anneal_expected_codes`. On failure, the rows are those
    that had the fewest violations.
    """
    rank, decays, is_fixed, period, temperature, _ = settings
    counts, coset_counts = np.zeros((2, 1 << rank), np.int32)
    changed, best_rows, basis = rows, rows, 1 << np.arange(logical)
    current = least = 1 << 30
    work = 0
    while work < budget or not work:
        work += count_violations(rank, changed, decays, is_fixed, counts)
        work += (2 * logical << rank) + _WORK_PER_MOVE
        tried, violations = basis.copy(), 0
        for _ in range(logical):
            violations = _replace_vector(counts, tried, coset_counts, rng)
        if violations == 0:
            return changed, tried, work
        allowed_rise = _VIOLATIONS_PER_TEMPERATURE * temperature * _exponential_variate(rng)
        if violations - allowed_rise <= current:
            rows, basis, current = changed, tried, violations
            if violations <= least:
                best_rows, least = rows, violations
        changed = _neighbour(rank, rows, period, rng)
    return best_rows, basis[:0], work
