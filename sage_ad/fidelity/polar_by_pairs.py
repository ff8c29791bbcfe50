"""
The recoveries of :mod:`sage_ad.fidelity.polar_by_blocks` for a self-complementary code under
damping, where the blocks are known and have size 1 or 2.

An error is the set of qubits that decay, written as a word. A codeword and its complement form a
*pair*, and so do the two constant words. A pair is a block of outputs, and also a block of errors.
Every other word is a block by itself. Only three kinds of transition need full 2 by 2 matrices:

- no decay, which leaves both words of a basis state;
- the decay of all ones of either word of a basis state, which leaves the zero word;
- the decay of the all-ones word to either word of a pair.

All other transitions add to diagonal entries. They are sums over the ways to split a codeword into
the ones that decay and the ones that stay; see :mod:`sage_ad.kernels.petz`.
"""

from functools import cached_property

import numpy as np

from sage_ad.fidelity.matrices import (
    CANCELLATION_LIMIT,
    RELATIVE_ROUNDING,
    Weights,
    adjoint,
    regularized_modulus,
    squared_norm,
)
from sage_ad.fidelity.optimal import DualPoint
from sage_ad.fidelity.rounding import FLOOR_OF_A_DIFFERENCE, FLOOR_OF_FLOATS, FLOOR_OF_SQUARES
from sage_ad.kernels import petz
from sage_ad.kernels.packed_words import PackedWords
from sage_ad.kernels.petz import products_by_word, sums_over_splits

LONGEST_BY_PAIRS = 24  # a sum over subwords takes about 3^n / n steps


def floor_of_pairs(rates: np.ndarray) -> float:
    """Return the least infidelity that has digits. At one rate for all qubits, nearly any has."""
    *_, second, first = [0.0, *sorted(rates.tolist())]
    if first == 1:
        return FLOOR_OF_A_DIFFERENCE
    of_two_decays = FLOOR_OF_A_DIFFERENCE * first * second
    return max(of_two_decays, FLOOR_OF_SQUARES * first**2, FLOOR_OF_FLOATS)


class PairRecoveries:
    def __init__(self, words: PackedWords, rates: np.ndarray) -> None:
        self.dimension, self._words, self._rates = len(words) // 2, words, rates
        ones = 2**words.length - 1
        self._decay, self._stay = products_by_word(rates), products_by_word(1 - rates) / 2
        lower = np.union1d(words.array[: self.dimension], [0])
        self._pairs = np.column_stack([lower, ones - lower])
        self._has_constants = words.array[0] == 0
        self._nonconstant_words = words.array[1:-1] if self._has_constants else words.array
        self._is_single = np.ones(ones + 1, bool)
        self._is_single[self._pairs] = False

        # The amplitudes of the three special transitions, by pair, error and output.
        decay, stay = np.sqrt(self._decay[self._pairs]), np.sqrt(self._stay[self._pairs])
        self._no_decay, self._from_ones = np.zeros((2, len(lower), 2, 2))
        self._no_decay[:, 0] = stay
        self._to_zero = decay[:, :, None] * stay[0, 0]
        self._to_zero[0] = 0
        if self._has_constants:
            self._no_decay[0, 1, 0] = decay[0, 1] * stay[0, 0]
            self._from_ones[1:, [0, 1], [1, 0]] = decay[1:] * stay[1:, ::-1]
        else:
            self._no_decay[0] = 0

        # Rotate the basis of each pair so that the state without decay comes first. Only unlikely
        # errors then reach the second vector, and rounding in the first does not hide them.
        angles = np.arctan2(stay[:, 1], stay[:, 0])
        cosines, sines = np.cos(angles), np.sin(angles)
        self._rotation = np.array([[cosines, -sines], [sines, cosines]]).transpose(2, 0, 1)
        self._no_decay, self._from_ones = (
            self._no_decay @ self._rotation,
            self._from_ones @ self._rotation,
        )
        self._no_decay[:, 0, 1] = 0

    def _sums_over_splits(self, values: np.ndarray) -> np.ndarray:
        """Sum values of errors by output, or the reverse, but not over the special transitions."""
        sums = sums_over_splits(self._nonconstant_words, values)
        if self._has_constants:
            sums += values[::-1] * self._is_single
        return sums

    def initial_weights(self) -> Weights:
        singles = np.ones((np.count_nonzero(self._is_single), 1, 1))
        return [singles, np.tile(np.eye(2), (len(self._pairs), 1, 1))]

    def _squared(self, weights: Weights) -> np.ndarray:
        squares = np.empty(len(self._decay))
        squares[self._is_single] = weights[0].ravel() ** 2
        squares[self._pairs] = np.sum(weights[1] ** 2, axis=1)
        return squares

    def _overlaps(self, inverse: np.ndarray, inverse_roots: np.ndarray) -> Weights:
        """Return `T`, from the diagonal of `Y^{-1}` and a root of its block on each pair."""
        diagonal = self._decay * self._sums_over_splits(self._stay * inverse)
        from_ones, no_decay = self._from_ones @ inverse_roots, self._no_decay @ inverse_roots
        pairs = from_ones @ adjoint(from_ones) + inverse[0] * self._to_zero * adjoint(self._to_zero)
        pairs[0] = np.sum(no_decay @ adjoint(no_decay), axis=0)
        pairs[:, [0, 1], [0, 1]] += diagonal[self._pairs]
        return [diagonal[self._is_single].reshape(-1, 1, 1), pairs]

    def _trace_and_overlaps(self, weights: Weights) -> tuple[float, Weights]:
        """Return the trace of `Y`, and `T`; see :mod:`sage_ad.fidelity.optimal`."""
        diagonal = self._stay * self._sums_over_splits(self._decay * self._squared(weights))
        diagonal[0] += np.sum((weights[1] @ self._to_zero) ** 2)
        roots = np.sqrt(diagonal) + 1e-150
        pair_blocks = [weights[1][0] @ self._no_decay, weights[1] @ self._from_ones]
        stack = np.hstack([*pair_blocks, roots[self._pairs, None] * self._rotation])
        floors = RELATIVE_ROUNDING * np.linalg.norm(stack, axis=1, keepdims=True) * np.eye(2)
        values, vectors = regularized_modulus(np.hstack([stack, floors]), floor=0)
        inverse, inverse_roots = 1 / roots, vectors / np.sqrt(values)[:, None]
        inverse[self._pairs] = np.sum((self._rotation @ inverse_roots) ** 2, axis=2)
        return roots[self._is_single].sum() + values.sum(), self._overlaps(inverse, inverse_roots)

    def traces(self, weights: Weights) -> Weights:
        r"""Return the matrix `\mathrm{tr}(R_r W_e)`, which is `g T`."""
        singles, pairs = self._trace_and_overlaps(weights)[1]
        return [weights[0] * singles, weights[1] @ pairs]

    @cached_property
    def _costs(self) -> Weights:
        singles, pairs = self._overlaps(np.ones(len(self._decay)), np.eye(2))
        counts = self._sums_over_splits(np.ones(len(self._decay)))[self._is_single]
        return [singles * counts[:, None, None], pairs * self.dimension]

    def dual_point(self, weights: Weights) -> DualPoint:
        return DualPoint(*self._trace_and_overlaps(weights), self._costs)

    def infidelity(self, weights: Weights) -> float:
        by_subtraction = 1 - squared_norm(self.traces(weights)) / self.dimension**2
        if by_subtraction > CANCELLATION_LIMIT or self._rates.max() == 1:
            return by_subtraction
        # At such low rates, the off-diagonal weights of a pair are negligible in a long code.
        squares = self._squared(weights)
        return petz.infidelity(self._words.array, self._rates, squares / squares[0])
