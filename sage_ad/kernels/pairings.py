r"""
The trials of a search for pairs of columns whose generators commute.

Pairs `(x_i, y_i)` of vectors over GF(2) give commuting generators just if the alternating form
`B = \sum_i x_i \wedge y_i` is 0, where `x \wedge y = x y^T + y x^T`. Exchanging two columns `a` and
`d`, whose partners are `b` and `c`, adds `(a + d) \wedge (b + c)` to `B`. A column that is in no
pair has the partner 0.

The *walk* holds `B` as `\sum_j e_j \wedge f_j` with independent vectors. An exchange with
`a + d = e_0` changes `f_0` alone, so it never raises the rank, and lowers it if the new `f_0`
depends on the others. At rank 2 only three exchanges are of this kind. All forms that they lead
to are searched, depth first, before a random exchange raises the rank again.

With `r` checks this takes from about `2^{1.5 r}` to `2^{2 r}` steps. It needs many vectors to be
sums of two columns, which holds for distance 5 and not for more.

The other trial is given pairs, and seeks a *subset* of some size whose wedges add up to 0. That is
a word of some weight in a linear code, which information-set decoding finds [LB1988]_.
"""

from typing import NamedTuple

import numpy as np

from sage_ad.kernels.jit import kernel, random_below, random_state
from sage_ad.kernels.packed_words import count_ones

MOST_CHECKS_WALKED = 24  # the table of sums has 2^r entries
_LIMB = 62
_NEW_PIVOTS = 20  # tried between two passes over the sums of two rows
_DEEPEST = 4096


class WalkTrial(NamedTuple):
    columns: np.ndarray
    pairs: int
    steps: int
    seed: int

    def run(self) -> np.ndarray:
        """Return the numbers of the columns, pair after pair; or none if the steps ran out."""
        checks = int(self.columns.max()).bit_length()
        return _walk(self.columns, checks, self.pairs, self.steps, random_state(self.seed))


class SubsetTrial(NamedTuple):
    basis: dict[int, int]  # of the subsets with the sum 0, in reduced echelon form, by pivot
    length: int
    weight: int
    steps: int
    seed: int

    def run(self) -> np.ndarray:
        """Return the numbers of the pairs in such a subset; or none if the steps ran out."""
        pivots = np.array([pivot.bit_length() - 1 for pivot in self.basis])
        others = np.setdiff1d(np.arange(self.length), pivots)
        rows = np.zeros((len(pivots), len(others) // _LIMB + 1), np.int64)
        for place, other in enumerate(others.tolist()):
            bits = np.array([row >> other & 1 for row in self.basis.values()])
            rows[:, place // _LIMB] |= bits << place % _LIMB
        random = random_state(self.seed)
        first, second = _two_rows(rows, pivots, others, self.weight, self.steps, random)
        if first < 0:
            return pivots[:0]
        bits = (rows[first] ^ rows[second])[:, None] >> np.arange(_LIMB) & 1
        return np.sort([pivots[first], pivots[second], *others[np.flatnonzero(bits)]])


@kernel
def _two_rows(
    rows: np.ndarray,
    pivots: np.ndarray,
    others: np.ndarray,
    weight: int,
    steps: int,
    random: np.ndarray,
) -> tuple[int, int]:
    """Change the pivots until a sum of two rows has this weight. A row holds the other places."""
    while steps > 0:
        for _ in range(_NEW_PIVOTS):
            row, place = random_below(random, len(rows)), random_below(random, len(others))
            limb, bit = place // _LIMB, 1 << place % _LIMB
            if rows[row, limb] & bit:
                for each in range(len(rows)):
                    if each != row and rows[each, limb] & bit:
                        rows[each] ^= rows[row]
                        rows[each, limb] |= bit
                pivots[row], others[place] = others[place], pivots[row]
        for first in range(len(rows)):
            for second in range(first):
                ones = 2
                for limb in range(rows.shape[1]):
                    ones += count_ones(rows[first, limb] ^ rows[second, limb])
                if ones == weight:
                    return first, second
        steps -= len(rows) * (len(rows) + _NEW_PIVOTS) // 8  # so that a step costs as in the walk
    return -1, -1


class _Pairing(NamedTuple):
    columns: np.ndarray
    order: np.ndarray  # places 2i and 2i + 1 are a pair, up to ``paired``
    places: np.ndarray  # the inverse of ``order``
    paired: int
    summands: np.ndarray  # for each vector, a << 16 | d if it is a + d, and else -1


@kernel
def _exchange(pairing: _Pairing, a: int, d: int) -> int:
    """Exchange two columns, and return the sum of their partners."""
    order, places = pairing.order, pairing.places
    first, second = places[a], places[d]
    partners = pairing.columns[order[first ^ 1]] if first < pairing.paired else 0
    partners ^= pairing.columns[order[second ^ 1]] if second < pairing.paired else 0
    order[first], order[second] = d, a
    places[a], places[d] = second, first
    return partners


@kernel
def _exchange_summands(pairing: _Pairing, vector: int) -> int:
    """Exchange the columns that add up to ``vector``. Return -1 if there are none."""
    both = pairing.summands[vector]
    if both < 0:
        return -1
    return _exchange(pairing, both >> 16, both & 0xFFFF)


@kernel
def _decompose(pairing: _Pairing, checks: int, basis: np.ndarray) -> int:
    """Fill in `e_0, f_0, e_1, f_1, ...`, and return their number, which is the rank."""
    form = np.zeros(checks, np.int64)
    for place in range(pairing.paired):
        column = pairing.columns[pairing.order[place]]
        partner = pairing.columns[pairing.order[place ^ 1]]
        for row in range(checks):
            form[row] ^= partner * (column >> row & 1)
    rank = 0
    for row in range(checks):
        e = form[row]
        if e:
            f = form[count_ones((e & -e) - 1)]
            for each in range(checks):
                form[each] ^= f * (e >> each & 1) ^ e * (f >> each & 1)
            basis[rank], basis[rank + 1] = e, f
            rank += 2
    return rank


@kernel
def _are_independent(basis: np.ndarray, rank: int, reduced: np.ndarray) -> bool:
    for i in range(rank):
        vector = basis[i]
        for j in range(i):
            vector = min(vector, vector ^ reduced[j])
        if vector == 0:
            return False
        reduced[i] = vector
    return True


@kernel
def _walk_to_lower_rank(
    pairing: _Pairing, basis: np.ndarray, rank: int, steps: int, random: np.ndarray
) -> int:
    """Return the steps that are left."""
    reduced = np.zeros(rank, np.int64)
    while steps > 0:
        steps -= 1
        # A new e_0, by changes of basis that keep the form.
        choice = random_below(random, 4 * (rank - 2))
        other = 2 + (choice >> 2)
        basis[0], basis[1] = basis[1] ^ basis[0] * (choice & 1), basis[0]
        if choice & 2:
            basis[0] ^= basis[other]
            basis[other ^ 1] ^= basis[1]
        partners = _exchange_summands(pairing, basis[0])
        if partners > 0:
            basis[1] ^= partners
            if not _are_independent(basis, rank, reduced):
                break
    return steps


@kernel
def _plane(e: int, f: int) -> int:
    r"""Return a number that depends on `e \wedge f` alone."""
    return min(e, f, e ^ f) << 32 | max(e, f, e ^ f)


@kernel
def _search_tree(pairing: _Pairing, e: int, f: int, steps: int) -> tuple[bool, int]:
    r"""Go depth first from `e \wedge f`. Return whether 0 was reached, and the steps left."""
    # At each depth: the vector of the exchange that led here, its cofactor, and the next branch.
    path = np.empty((_DEEPEST, 3), np.int64)
    path[0, 0], path[0, 1], path[0, 2] = e, f, 0
    depth, seen = 0, {_plane(e, f)}
    while depth >= 0 and steps > 0:
        steps -= 1
        e, f, branch = path[depth]
        path[depth, 2] += 1
        if branch == (2 if depth else 3):  # below the root, the third leads back
            if depth:
                _exchange_summands(pairing, e)
            depth -= 1
            continue
        vector, cofactor = ((f, e), (e ^ f, e), (e, f))[branch]
        partners = _exchange_summands(pairing, vector)
        if partners < 0:
            continue
        cofactor ^= partners
        if cofactor in (0, vector):
            return True, steps
        if _plane(vector, cofactor) in seen or depth + 1 == _DEEPEST:
            _exchange_summands(pairing, vector)
            continue
        seen.add(_plane(vector, cofactor))
        depth += 1
        path[depth, 0], path[depth, 1], path[depth, 2] = vector, cofactor, 0
    return False, steps


@kernel
def _walk(
    columns: np.ndarray, checks: int, pairs: int, steps: int, random: np.ndarray
) -> np.ndarray:
    count = len(columns)
    summands = np.full(1 << checks, -1, np.int32)
    for a in range(count):
        for d in range(a):
            summands[columns[a] ^ columns[d]] = a << 16 | d
    pairing = _Pairing(columns, np.arange(count), np.arange(count), 2 * pairs, summands)
    for a in range(count):
        _exchange(pairing, a, random_below(random, count))
    basis = np.zeros(checks, np.int64)
    while steps > 0:
        rank = _decompose(pairing, checks, basis)
        steps -= 1 + pairs * checks // 8
        if rank > 2:
            # In a small code, the walk may be shut in at a rank.
            allowed = min(steps, 8 << checks)
            left = _walk_to_lower_rank(pairing, basis, rank, allowed, random)
            steps -= allowed - left
            if left > 0:
                continue
        elif rank == 2:
            is_found, steps = _search_tree(pairing, basis[0], basis[1], steps)
            rank = 0 if is_found else rank
        if rank == 0:
            return pairing.order[: 2 * pairs]
        _exchange(pairing, random_below(random, count), random_below(random, count))
    return pairing.order[:0]
