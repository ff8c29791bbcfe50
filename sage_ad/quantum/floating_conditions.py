r"""
The conditions for floating states whose basis vectors count excitations, as Dicke and Fock states.

Take the operators that move the counts by one *shift*. Between two states, each gives a *moment*

.. MATH::

    \sum_m g(m) \, f(m) \, \overline{a_m} \, b_{m + \delta},

where `g` belongs to the shift, and `f` runs through the polynomials up to some degree. High powers
are nearly parallel. So a long code may meet each condition to 16 digits, though no code near it
meets them all. They are therefore tested together.

If each amplitude is off by at most the tolerance `\epsilon`, term `m` is off by `\epsilon s_m`,
with `s = |a| + |b| + \epsilon`. Let `r` be the terms over `s`. Arnoldi's method gives an
orthonormal basis of the vectors `s g f`, and so the projection `p` of `r` on them. For states that
meet the conditions `p = 0`, and for rounded ones `\|p\|_2^2 \le \epsilon \|p\|_1`.
More than twice that is a violation; the factor allows for the normalization of the states.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from gmpy2 import mpfr, sqrt

from sage_ad.kernels.states import SparseStates

_LEAST_TOLERANCE = 1e-13  # for the rounding of the test itself
_DEPENDENT = 1e-7  # a vector that keeps less of its norm is a combination of those before it
Monomial = tuple[int, ...]  # its variables in order, each as often as its power


class Term(NamedTuple):
    """The words of a ``bra`` and a ``ket``, their ``counts`` `m`, and the square of `g(m)`."""

    bra: int
    ket: int
    counts: tuple[int, ...]
    square: int


class FailedMoment(NamedTuple):
    states: tuple[int, int]
    monomial: Monomial


class MomentTest:
    """The ``states`` must be orthonormal."""

    def __init__(self, states: SparseStates, tolerance: float) -> None:
        self._count, self._tolerance = len(states), max(tolerance, _LEAST_TOLERANCE)
        self._holders: dict[int, list[tuple[int, complex]]] = defaultdict(list)
        fields = (field.tolist() for field in (states.words, states.owners, states.amplitudes))
        for word, owner, amplitude in zip(*fields, strict=True):
            self._holders[word].append((owner, amplitude))

    def failure(self, terms: list[Term], degree: int) -> FailedMoment | None:
        """Return two states, and the monomial with which their moments of one shift first fail."""
        products: dict[tuple[int, int], dict[Term, tuple[complex, float]]] = defaultdict(dict)
        for term in terms:
            for (i, a), (j, b) in product(self._holders[term.bra], self._holders[term.ket]):
                products[i, j][term] = a.conjugate() * b, abs(a) + abs(b) + self._tolerance
        # Each state must have the moments of state 0.
        of_first = products.pop((0, 0), {})
        for i, (term, (value, slack)) in product(range(1, self._count), of_first.items()):
            own_value, own_slack = products[i, i].get(term, (0, 0))
            products[i, i][term] = own_value - value, own_slack + slack
        for states in sorted(products):
            if (monomial := self._first_failing(products[states], degree)) is not None:
                return FailedMoment(states, monomial)
        return None

    def _first_failing(
        self, products: dict[Term, tuple[complex, float]], degree: int
    ) -> Monomial | None:
        values, slacks = map(np.array, zip(*products.values(), strict=True))
        largest = max(term.square for term in products)  # which may be past the range of a float
        factors = np.array([float(sqrt(mpfr(term.square) / largest)) for term in products])
        counts = np.array([term.counts for term in products], float)
        residual, projection = values / slacks, np.zeros(len(values), complex)
        for monomial, vector in _orthonormal_basis(factors * slacks, counts, degree):
            projection += vector * (vector @ residual)
            if np.linalg.norm(projection) ** 2 > 2 * self._tolerance * abs(projection).sum():
                return monomial
        return None


def _orthonormal_basis(
    start: np.ndarray, points: np.ndarray, degree: int
) -> Iterator[tuple[Monomial, np.ndarray]]:
    """Yield one of ``start`` times the polynomials in the ``points``, with each last monomial."""
    varying = np.flatnonzero(np.ptp(points, axis=0)).tolist()
    basis = (start / np.linalg.norm(start))[None]
    yield (), basis[0]
    layer: dict[Monomial, np.ndarray] = {(): basis[0]}
    for _ in range(degree):
        earlier, layer = layer, {}
        for (parent, of_parent), variable in product(earlier.items(), varying):
            if len(basis) == len(points):
                return
            monomial = (*parent, variable)
            # Take each monomial once. A multiple of a dependent one is dependent.
            divisors = (monomial[:k] + monomial[k + 1 :] for k in range(len(parent)))
            if variable < max(parent, default=0) or not all(d in earlier for d in divisors):
                continue
            vector = (points[:, variable] - points[:, variable] @ of_parent**2) * of_parent
            norm = np.linalg.norm(vector)
            for _ in range(2):  # once more, for what rounding left
                vector -= basis @ vector @ basis
            if (rest := np.linalg.norm(vector)) > _DEPENDENT * norm:
                layer[monomial] = vector / rest
                basis = np.vstack([basis, layer[monomial]])
                yield monomial, layer[monomial]
