r"""
The conditions for several decays, for codes that are spanned by translates of one stabilizer state.

These are the codeword stabilized codes of [CSSZ2009]_, but not brought to graph form, as damping is
not invariant under a change of basis. Up to phases on single qubits, a state of rank `r` and its
*translates* are

.. MATH::

    |\psi_\tau\rangle = \sum_{u \in \mathbf{F}_2^r} (-1)^{Q(u) + \tau \cdot u} |u, Au + b\rangle,
    \qquad \tau \in \mathbf{F}_2^r,

for a quadratic form `Q`, a matrix `A` and a vector `b`.

A product `a_e^* a_f` of decays flips the qubits where just one of the two decays, and needs a
certain pattern on all of theirs. It is 0 between translates unless the flip keeps the set of words
and some word has the pattern. Otherwise each of its Pauli terms adds a fixed vector `d` to `\tau`,
and counts as a *violation* of `d`. If `d = 0`, the term's sign must not depend on `\tau`, which
rules out further differences. A set of translates is a code if no difference of two of them has a
violation.
"""

from typing import NamedTuple

import numpy as np

from sage_ad.kernels.gf2 import insert_vector
from sage_ad.kernels.jit import kernel
from sage_ad.kernels.packed_words import count_ones
from sage_ad.kernels.pauli import Pauli


class GraphState(NamedTuple):
    """
    A state, as a mask of the first ``rank`` qubits for each qubit.

    For one of those, ``rows`` holds its neighbours in the quadratic form. For another, it holds
    the qubits whose parity it has, and in bit ``rank`` whether that is negated.
    """

    rank: int
    rows: np.ndarray

    def qubit_mask(self, mask: int) -> int:
        """Return a mask with qubit 0 as its most significant bit, and not its least."""
        return sum(1 << (len(self.rows) - 1 - q) for q in range(len(self.rows)) if mask >> q & 1)

    def generators(self) -> list[Pauli]:
        rank, rows, operators = self.rank, self.rows.tolist(), []
        for qubit, row in enumerate(rows):
            if qubit < rank:
                flipped = sum(1 << q for q in range(rank, len(rows)) if rows[q] >> qubit & 1)
                operators.append(Pauli(self.qubit_mask(1 << qubit | flipped), self.qubit_mask(row)))
            else:
                checked = 1 << qubit | row % 2**rank
                operators.append(Pauli(0, self.qubit_mask(checked), 2 * (row >> rank)))
        return operators


@kernel
def _next_of_weight(mask: int) -> int:
    """Return the next number with as many ones; after 0, one past every mask."""
    if mask == 0:
        return 1 << 62
    lowest = mask & -mask
    carried = mask + lowest
    return carried | (mask ^ carried) >> (2 + count_ones(lowest - 1))


@kernel
def _has_pattern(
    flip: int, common: int, most: int, checks: np.ndarray, count: int, negated: int
) -> bool:
    """Whether a word has ones on ``common``, and up to ``most`` of each bit on ``flip``."""
    ones = flip
    while True:
        if max(count_ones(ones), count_ones(flip ^ ones)) <= most:
            wrong = 0
            for i in range(count):
                wrong |= count_ones(((ones | common) ^ negated) & checks[i]) & 1
            if not wrong:
                return True
        if ones == 0:
            return False
        ones = (ones - 1) & flip


@kernel
def count_violations(
    rank: int, rows: np.ndarray, decays: int, is_fixed: bool, counts: np.ndarray
) -> int:
    """Fill ``counts`` with the violations of each difference of translates. Return the work."""
    length, work = len(rows), len(counts)
    columns, flips, negated = np.zeros(length, np.int64), np.zeros(rank, np.int64), 0
    for qubit in range(length):
        columns[qubit] = 1 << qubit if qubit < rank else rows[qubit] & ((1 << rank) - 1)
        negated |= (rows[qubit] >> rank) << qubit
        for generator in range(rank):
            flips[generator] |= (columns[qubit] >> generator & 1) << qubit
    counts[:] = 0
    span = np.zeros(1 << 2 * decays, np.int64)
    basis, checks = np.zeros(rank, np.int64), np.zeros(2 * decays, np.int64)
    fixed = np.zeros(rank, np.int64)  # parities of a translate that give a term's sign

    # Go through each change of u, and each set of qubits that decay on both sides.
    for weight in range(min(2 * decays, rank) + 1):
        change = (1 << weight) - 1
        while change < 1 << rank:
            flip = shift = 0
            rest, work = change, work + 4
            while rest:
                qubit = count_ones((rest & -rest) - 1)
                flip, shift, rest = flip ^ flips[qubit], shift ^ rows[qubit], rest & (rest - 1)
            for shared in range(decays + 1 - (count_ones(flip) + 1) // 2):
                common = (1 << shared) - 1
                while common < 1 << length:
                    if common & flip:
                        common = _next_of_weight(common)
                        continue
                    # Reduce the columns. Each dependence is a parity that all words share.
                    basis[:] = 0
                    checked, size, first = 0, 1, shift
                    for part in (flip, common):
                        rest = part
                        while rest:
                            bit = rest & -rest
                            rest ^= bit
                            column = columns[count_ones(bit - 1)]
                            if bit & common:
                                first ^= column
                            # The bits from ``rank`` on record whose columns were added up.
                            reduced = insert_vector(basis, column | bit << rank)
                            if reduced & ((1 << rank) - 1) == 0:
                                checks[checked] = reduced >> rank
                                checked += 1
                            elif bit & flip:
                                for i in range(size):
                                    span[size + i] = span[i] ^ column
                                size *= 2
                    work += 20 + 2 * size
                    # For a fixed recovery, the common qubits may come from operators Z.
                    most = decays if is_fixed else decays - shared
                    if not checked or _has_pattern(flip, common, most, checks, checked, negated):
                        before = counts[0]
                        for i in range(size):
                            counts[np.uint32(first ^ span[i])] += 1
                        if counts[0] > before:
                            insert_vector(fixed, change)
                    common = _next_of_weight(common)
            change = _next_of_weight(change)

    for parity in fixed:
        if parity:
            for difference in range(len(counts)):
                counts[difference] += count_ones(difference & parity) & 1
    return work
