r"""
The Knill-Laflamme conditions in the Dicke basis.

On symmetric states, a product of `p` raising, `q` lowering and `z` number operators on distinct
qubits acts alike wherever it stands. Between the normalized Dicke states `D_w` and `D_v` it has

.. MATH::

    \binom{n - p - q - z}{w - p - z} \Big/ \sqrt{\binom{n}{w} \binom{n}{v}}
    \quad \text{if } w - p = v - q,

and otherwise 0. So each condition is one sum over `w`. The code corrects `t` decays if it detects
those with `z + \max(p, q) \le t`; with a fixed recovery, those with `p, q \le t` and
`p + q + 2z \le 2t`. It has the distance `d` if it detects those with `p + q + z < d`.

Over that of `(0, q - p, 0)`, the entry is a polynomial in `w` of degree `2p + z`. Each such set of
operators has all degrees below its highest. Floating states are tested on those together, by
:mod:`sage_ad.quantum.floating_conditions`.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from math import comb, perm, sqrt

from gmpy2 import mpq
from sage.all import QQbar

from sage_ad.kernels.decay_errors import DecayError
from sage_ad.kernels.states import Number, SparseStates
from sage_ad.progress import tracked
from sage_ad.quantum.amplitudes import ConjugateProducts, exact_amplitudes
from sage_ad.quantum.floating_conditions import MomentTest, Term
from sage_ad.quantum.knill_laflamme import Violation, decay_violation
from sage_ad.root_sums import square_root

Matrix = dict[tuple[int, int], Number]
_Term = tuple[tuple[int, int], Number, Number, Number]  # two states, a factor, their amplitudes
_exact_root = lru_cache(maxsize=4096)(square_root)


class DickeConditions:
    """The "words" of the ``states`` are weights. The states are orthogonal."""

    def __init__(self, length: int, states: SparseStates, tolerance: float) -> None:
        self._length, self._count = length, len(states)
        self._is_exact = states.exact
        self._moments = None if states.exact else MomentTest(states, tolerance)
        amplitudes = exact_amplitudes(states) if states.exact else states.amplitudes.tolist()
        self._by_weight: dict[int, list[tuple[int, Number]]] = defaultdict(list)
        for weight, owner, x in zip(
            states.words.tolist(), states.owners.tolist(), amplitudes, strict=True
        ):
            self._by_weight[weight].append((owner, x))
        self._product = ConjugateProducts() if states.exact else lambda x, y: x.conjugate() * y
        self._known: dict[tuple[int, int, int], bool] = {}
        self._gram = self.matrix(0, 0, 0)

    def _terms(self, p: int, q: int, z: int) -> Iterator[_Term]:
        n, size = self._length, p + q + z
        for w, bras in self._by_weight.items():
            v = w - p + q
            if v not in self._by_weight or not p + z <= w <= n - q:
                continue
            # Each is the first binomial coefficient over one of the other two.
            left = mpq(perm(w, p + z) * perm(n - w, q), perm(n, size))
            right = mpq(perm(v, q + z) * perm(n - v, p), perm(n, size))
            factor = _exact_root(left * right) if self._is_exact else sqrt(left) * sqrt(right)
            for i, bra in bras:
                for j, ket in self._by_weight[v]:
                    yield (i, j), factor, bra, ket

    def matrix(self, p: int, q: int, z: int) -> Matrix:
        """Return the operator between the states."""
        found: Matrix = defaultdict(int)
        for place, factor, bra, ket in self._terms(p, q, z):
            found[place] += factor * self._product(bra, ket)
        return dict(found)

    def _mismatch(self, p: int, q: int, z: int) -> tuple[int, int] | None:
        """Return two states between which the operator is no multiple of the identity."""
        if self._moments is not None:
            n, shift = self._length, q - p
            terms = [
                Term(w, w + shift, (w,), perm(n - w, shift) * perm(w + shift, shift))
                for w in self._by_weight
                if w + shift in self._by_weight
            ]
            found = self._moments.failure(terms, 2 * p + z)
            return None if found is None else found.states
        matrix = self.matrix(p, q, z)
        diagonal = [(i, i) for i in range(1, self._count)] if matrix else []
        for i, j in sorted({*matrix, *diagonal}):
            expected = matrix.get((0, 0), 0) * self._gram[i, i] if i == j else 0
            if matrix.get((i, j), 0) * self._gram[0, 0] != expected:
                return i, j
        return None

    def detects(self, p: int, q: int, z: int) -> bool:
        if p + q + z > self._length:
            return True
        p, q = sorted((p, q))  # an operator is detected if its adjoint is
        key = (p, q, z) if self._is_exact else (0, q - p, 2 * p + z)  # then just the degree counts
        if key not in self._known:
            self._known[key] = self._mismatch(*key) is None
        return self._known[key]

    def distance(self) -> int:
        """There must be two states or more."""
        for size in tracked(range(1, self._length + 1), "weights", [1] * self._length):
            counts = ((p, q) for q in range(size + 1) for p in range(min(q, size - q) + 1))
            if not all(self.detects(p, q, size - p - q) for p, q in counts):
                return size
        raise ArithmeticError("no operator acts on the code")

    def violation(self, decays: int, fixed_recovery: bool) -> Violation | None:
        counts = range(1, min(decays, self._length) + 1)
        for most in tracked(counts, "decays", [count**3 for count in counts]):
            for p, q, z in operator_counts(most, fixed_recovery):
                if not self.detects(p, q, z):
                    return self._witness(p, q, z, most)
        return None

    def _witness(self, p: int, q: int, z: int, decays: int) -> Violation:
        """
        Name two errors. A number operator is a decay in both, or if there is no room, a Z in one.

        As Z is 1 less twice that operator, and fewer of them are detected, the two fail alike.
        """
        shared = min(z, decays - q)
        signs = z - shared
        matrix: Matrix = defaultdict(int)
        for count in range(signs + 1):
            for key, value in self.matrix(p, q, shared + count).items():
                matrix[key] += comb(signs, count) * (-2) ** count * value
        i, j = self._mismatch(p, q, z) or (0, 0)
        first = DecayError(tuple(range(shared + p)), tuple(range(p + q + shared, p + q + z)))
        second = DecayError((*range(shared), *range(shared + p, shared + p + q)))
        value = self._normalized(matrix[i, j], i, j)
        expected = self._normalized(matrix[0, 0] if i == j else 0, 0, 0)
        return decay_violation((i, j), (first, second), value, expected)

    def _normalized(self, value: Number, i: int, j: int) -> Number:
        if not self._is_exact:
            return complex(value)
        return QQbar(value) / QQbar(self._gram[i, i] * self._gram[j, j]).sqrt()


def operator_counts(decays: int, fixed_recovery: bool) -> Iterator[tuple[int, int, int]]:
    """Yield the (p, q, z) with p <= q that the code must detect."""
    for q in range(decays + 1):
        for p in range(q + 1):
            most = (2 * decays - p - q) // 2 if fixed_recovery else decays - q
            yield from ((p, q, z) for z in range(most + 1))
