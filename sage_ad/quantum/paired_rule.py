r"""
The rule for long codes: pair the BCH columns of `a` and `a + 1`, and take a subset of the pairs.

Pairs `(x_i, y_i)` give commuting generators just if `\sum_i x_i \wedge y_i = 0`, where
`x \wedge y = x y^T + y x^T`. For these pairs the wedges span a space of small dimension `D`. So the
subsets with the sum 0 are a large linear code, whose weights are the lengths. All pairs together
commute if the field is large enough: see ``prove_claim("Paired family")``.

The rule needs no search. Basis word `j` of that code holds one new pair and at most `D` earlier
ones, so the sums of the first `j` words grow in weight by about 1 a step. Each such sum, plus one
of the next few words, and their complements reach nearly all weights.
"""

from functools import cache, cached_property, reduce
from operator import xor

from sage_ad.kernels.effective_weight import sum_count
from sage_ad.kernels.gf2 import echelon_basis, first_independent, null_space, transposed
from sage_ad.kernels.pauli import single_bits
from sage_ad.quantum.paired_columns import LARGEST_DEGREE, AlternantColumns, bch_columns

_LOOK_AHEAD = 64
_LEAST_DEGREE = 4


class Family:
    """The pairs of one field. In a subset, bit `i` stands for pair `i`."""

    def __init__(self, degree: int, decays: int) -> None:
        self._columns = bch_columns(degree, decays)
        self.size, self.checks = len(self._columns.points) // 2, len(self._columns.rows)
        self.all_pairs = 2**self.size - 1
        self._x, self._y = self._columns.vectors[0::2], self._columns.vectors[1::2]
        # Both halves of each row, side by side.
        halves = zip(*(transposed(half, self.checks) for half in (self._x, self._y)), strict=True)
        self._rows = [x | y << self.size for x, y in halves]
        self._ranks: dict[int, int] = {}

    @cached_property
    def basis(self) -> dict[int, int]:
        """A basis of the subsets that commute, each under the pair that only it holds."""
        x, y = transposed(self._x, self.checks), transposed(self._y, self.checks)
        # Entry (i, j) of the sum of wedges is the parity of a subset on one of these masks.
        masks = [x[i] & y[j] ^ x[j] & y[i] for i in range(self.checks) for j in range(i)]
        return null_space(echelon_basis(masks), self.size)

    @cached_property
    def all_commute(self) -> bool:
        """Whether all pairs together commute."""
        return reduce(xor, self.basis.values(), 0) == self.all_pairs

    @cached_property
    def subsets(self) -> dict[int, int]:
        """One subset of each size that the rule finds."""
        found: dict[int, int] = {}
        words, total = list(self.basis.values()), 0
        for place, word in enumerate(words):
            for later in words[place : place + _LOOK_AHEAD]:
                found.setdefault((total ^ later).bit_count(), total ^ later)
            total ^= word
        if self.all_commute:  # then the complement of each subset commutes too
            for size, subset in list(found.items()):
                found.setdefault(self.size - size, self.all_pairs ^ subset)
        return found

    def logical_qubits(self, length: int) -> int:
        """Return `k` for the rule's subset of this size. Its rows may be dependent."""
        if length not in self._ranks:
            mask = self.subsets[length] * (1 + 2**self.size)
            self._ranks[length] = len(first_independent(row & mask for row in self._rows))
        return length - self._ranks[length]

    def columns(self, subset: int) -> AlternantColumns:
        pairs = [bit.bit_length() - 1 for bit in single_bits(subset)]
        points = self._columns.points
        return self._columns.on_points([a for i in pairs for a in points[2 * i : 2 * i + 2]])


family = cache(Family)


def best_by_rule(n: int, decays: int) -> AlternantColumns | None:
    """Return the rule's columns with the most logical qubits, and of those the fewest pairs."""
    best, chosen = (0, 0), None
    # The least field with enough pairs has the degree n.bit_length() + 1. Near the end of its
    # range it lacks some lengths, which the next one has.
    for degree in reversed(range(_LEAST_DEGREE, min(n.bit_length() + 2, LARGEST_DEGREE) + 1)):
        if 2 ** (degree - 1) <= best[0]:
            break
        pairs = family(degree, decays)
        for length in sorted((size for size in pairs.subsets if size <= n), reverse=True):
            least_checks = (sum_count(2 * length, decays) - 1).bit_length()  # Hamming's bound
            if length - least_checks < best[0] - decays:
                break
            if (merit := (pairs.logical_qubits(length), -length)) > best:
                best, chosen = merit, (pairs, length)
    return chosen and chosen[0].columns(chosen[0].subsets[chosen[1]])
