r"""
The transpose (Petz) recovery of any code and noise, and the family that holds the optimal one.

Let `W_e` be Kraus operator `e` of the noise, an *error*, times the encoder. Its columns are the `K`
logical basis *states*, and its rows the words that can come out, the *outputs*. A matrix `g` of
*weights* defines a recovery with the Kraus operators

.. MATH::

    R_r = X_r Y^{-1}, \qquad X_r = \sum_e g_{re} W_e^*, \qquad
    Y = \left( \sum_r X_r^* X_r \right)^{1/2},

where `Y` is inverted on its support. Stacked, the `R_r` are the polar factor of the stacked `X_r`,
which is the isometry nearest to them. For the identity as `g`, this is `R_e = W_e^* N^{-1/2}` with
`N = \sum_e W_e W_e^*`: the Petz map [Pet1988]_, or transpose channel [NM2010]_. If its fidelity is
`F`, no recovery exceeds `\sqrt{F}` [BK2002]_. :mod:`sage_ad.fidelity.optimal` seeks the best `g`.

All these matrices are block diagonal; see :mod:`sage_ad.fidelity.blocks`. The *width* of a block is
its number of errors. So `g` is a list with one array for each width, indexed by the block, `r` and
`e`. ``None`` stands for the identity.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sage_ad.fidelity.blocks import Batch, Blocks, Submatrices
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes, concatenated
from sage_ad.fidelity.logical_channel import LogicalChannel, LogicalOperators, gram_of_states
from sage_ad.fidelity.matrices import (
    CANCELLATION_LIMIT,
    Weights,
    adjoint,
    nearest_isometry,
    offsets_in_blocks,
    partial_isometry,
    regularized_modulus,
    renumbered,
    squared_norm,
    triangular_factor,
)
from sage_ad.fidelity.optimal import DualPoint
from sage_ad.progress import tracked

_MOST_CACHED_ENTRIES = 2**26  # up to 1 GB of dense blocks is kept between rounds
_ENTRIES_AT_ONCE = 2**24  # in a temporary array
_LEAST_OPERATORS = 32  # a block with no more errors than this has an operator for each
_OPERATOR_MARGIN = 3  # an iteration can drop operators, but cannot add any


class _DenseSubmatrices(NamedTuple):
    """Submatrices of `W^*` as dense ``amplitudes``, and their ``rows`` in the stacked `X_r`."""

    submatrices: Submatrices
    amplitudes: np.ndarray
    rows: tuple[np.ndarray, np.ndarray]


_Recovered = Iterator[tuple[list[_DenseSubmatrices], np.ndarray]]  # each batch, with its recovery


class BlockRecoveries:
    """The recoveries of one code under one noise, as functions of the weights `g`."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks, self.dimension, self.size = blocks, blocks.dimension, blocks.size
        self._place = {width: place for place, width in enumerate(blocks.error_block_counts)}
        self._dtype = blocks.batches[0].submatrices[0].values.dtype
        self._cached: dict[tuple[int, ...], list[list[_DenseSubmatrices]]] = {}

    def parts(self, weights: Weights | None) -> Iterator[list[_DenseSubmatrices]]:
        """Yield the dense submatrices of each batch, laid out for weights of this shape."""
        ranks = tuple(self._place if weights is None else (stack.shape[1] for stack in weights))
        made = (self._parts_of(batch, ranks) for batch in self._blocks.batches)
        if self._blocks.size <= _MOST_CACHED_ENTRIES and ranks not in self._cached:
            self._cached = {ranks: list(made)}
        return tracked(self._cached.get(ranks, made), "a pass over the blocks", self._work)

    @cached_property
    def _work(self) -> list[int]:
        """The cost of each batch, as of a singular value decomposition of its blocks."""
        return [
            batch.outputs.shape[1] ** 2
            * sum(len(group.output_block) * group.width for group in batch.submatrices)
            for batch in self._blocks.batches
        ]

    def _parts_of(self, batch: Batch, ranks: tuple[int, ...]) -> list[_DenseSubmatrices]:
        parts, filled = [], np.zeros(len(batch.outputs), np.int64)
        for submatrices in batch.submatrices:
            rank = ranks[self._place[submatrices.width]]
            first = filled[submatrices.output_block] + offsets_in_blocks(
                submatrices.output_block, rank
            )
            filled += rank * np.bincount(submatrices.output_block, minlength=len(filled))
            rows = submatrices.output_block[:, None], first[:, None] + np.arange(rank)
            parts.append(
                _DenseSubmatrices(submatrices, submatrices.dense(batch.outputs.shape[1]), rows)
            )
        return parts

    def _stacked(self, parts: list[_DenseSubmatrices], weights: Weights | None) -> np.ndarray:
        """Return the `X_r`, one above the other, for each block of outputs in a batch."""
        count, rows = (1 + max(part.rows[axis].max() for part in parts) for axis in (0, 1))
        stack = np.zeros((count, rows, parts[0].amplitudes.shape[2]), self._dtype)
        for submatrices, amplitudes, places in parts:
            if weights is not None:
                amplitudes = (
                    _for_each_submatrix(weights[self._place[submatrices.width]], submatrices)
                    @ amplitudes
                )
            stack[places] = amplitudes
        return stack

    def _zeros(self, weights: Weights | None = None) -> Weights:
        if weights is not None:
            return [np.zeros_like(stack) for stack in weights]
        return [
            np.zeros((count, w, w), self._dtype)
            for w, count in self._blocks.error_block_counts.items()
        ]

    def _add(
        self, sums: Weights, submatrices: Submatrices, left: np.ndarray, right: np.ndarray
    ) -> None:
        """Add ``left`` times the adjoint of ``right`` to each submatrix's block of errors."""
        of_width = sums[self._place[submatrices.width]]
        firsts = np.flatnonzero(np.diff(submatrices.error_block, prepend=-1))
        if of_width[0].size < 2**10:  # small blocks in one call; large ones in turn, to save memory
            of_width[submatrices.error_block[firsts]] += np.add.reduceat(
                left @ adjoint(right), firsts
            )
            return
        for first, end in pairwise([*firsts, len(left)]):
            product = np.tensordot(left[first:end], right[first:end].conj(), ((0, 2), (0, 2)))
            of_width[submatrices.error_block[first]] += product

    def initial_weights(self) -> Weights:
        """Start from the transpose recovery; in a wide block, from fewer and random operators."""
        rng, weights = np.random.default_rng(0), []
        for width, count in self._blocks.error_block_counts.items():
            # A recovery needs at least outputs / K operators. The margin is a heuristic: if it is
            # too small, the duality gap stays open.
            outputs = self._blocks.most_outputs[width]
            rank = max(_LEAST_OPERATORS, min(outputs, _OPERATOR_MARGIN * outputs // self.dimension))
            start = np.eye(width) if width <= rank else rng.normal(0, rank**-0.5, (rank, width))
            weights.append(np.tile(start, (count, 1, 1)).astype(self._dtype))
        return weights

    def traces(self, weights: Weights | None, is_exact: bool = False) -> Weights:
        r"""
        Return the matrix `\mathrm{tr}(R_r W_e)`, whose squared norm is `K^2 F`.

        Unless ``is_exact``, the recovery may drop the outputs that `X` reaches only within
        rounding, which is faster.
        """
        sums = self._zeros(weights)
        for parts in self.parts(weights):
            recovery = nearest_isometry(self._stacked(parts, weights), is_exact)
            for submatrices, amplitudes, rows in parts:
                self._add(sums, submatrices, recovery[rows], amplitudes)
        return sums

    def dual_point(self, weights: Weights) -> DualPoint:
        """Return `Y` as a point of the dual programme; see :mod:`sage_ad.fidelity.optimal`."""
        trace, sums = 0.0, self._zeros()
        for parts in self.parts(weights):
            values, vectors = regularized_modulus(self._stacked(parts, weights))
            trace += values.sum()
            inverse_root = vectors / np.sqrt(values)[:, None]
            for submatrices, amplitudes, _ in parts:
                whitened = amplitudes @ inverse_root[submatrices.output_block]
                self._add(sums, submatrices, whitened, whitened)
        return DualPoint(trace, sums, self._costs)

    @cached_property
    def _counts(self) -> list[np.ndarray]:
        """The number of states that each block of errors does not annihilate."""
        counts = [np.zeros(count) for count in self._blocks.error_block_counts.values()]
        for submatrices in (
            submatrices for batch in self._blocks.batches for submatrices in batch.submatrices
        ):
            np.add.at(counts[self._place[submatrices.width]], submatrices.error_block, 1)
        return counts

    @cached_property
    def _costs(self) -> Weights:
        """Return the form that bounds the squared trace norm of an error; see ``DualPoint``."""
        sums = self._zeros()
        for batch in self._blocks.batches:
            for submatrices in batch.submatrices:
                amplitudes = submatrices.dense(batch.outputs.shape[1])
                self._add(sums, submatrices, amplitudes, amplitudes)
        return [
            stack * count[:, None, None] for stack, count in zip(sums, self._counts, strict=True)
        ]

    def infidelity(self, weights: Weights | None) -> float:
        """
        Return the entanglement infidelity of the recovery with these weights.

        A small one is a sum of positive terms, so that it keeps its digits: the weight that ends
        in a wrong state, and the variance over the states of what ends in the right one.
        """
        by_subtraction = (
            1 - squared_norm(self.traces(weights, weights is not None)) / self.dimension**2
        )
        if by_subtraction > CANCELLATION_LIMIT:
            return by_subtraction

        def recovered() -> _Recovered:
            for parts in self.parts(weights):
                yield parts, nearest_isometry(self._stacked(parts, weights), is_exact=True)

        return self._sum_of_losses(self.traces(weights, is_exact=True), recovered())

    def infidelity_under(self, actual: "BlockRecoveries", weights: Weights | None) -> float:
        """
        Return the infidelity of this noise's recovery, after another noise with the same blocks.

        An output that this noise cannot give counts as lost.
        """

        def recovered() -> _Recovered:
            for tuned_parts, parts in zip(self.parts(weights), actual.parts(weights), strict=True):
                yield parts, partial_isometry(self._stacked(tuned_parts, weights))

        traces = self._zeros(weights)
        for parts, recovery in recovered():
            for submatrices, amplitudes, rows in parts:
                self._add(traces, submatrices, recovery[rows], amplitudes)
        by_subtraction = 1 - squared_norm(traces) / self.dimension**2
        return (
            by_subtraction
            if by_subtraction > CANCELLATION_LIMIT
            else self._sum_of_losses(traces, recovered())
        )

    def _sum_of_losses(self, traces: Weights, recovered: _Recovered) -> float:
        r"""
        Return `1 - F` as a sum of squares, so that nothing cancels.

        With `m = \mathrm{tr}(R_r W_e) / K`, it is the sum of `\|R_r W_e - m\|^2 / K` over `r` and
        `e`, plus the probability of the outputs on which no `R_r` acts.
        """
        means = [trace / self.dimension for trace in traces]
        absent = zip(means, self._counts, strict=True)
        loss = sum((self.dimension - count) @ _squares(mean) for mean, count in absent)
        for parts, recovery in recovered:
            for part in parts:
                loss += _loss(part, recovery, means[self._place[part.submatrices.width]])
        return float(loss / self.dimension)

    def return_probabilities(self) -> np.ndarray:
        """Return the probability that each state comes back under the transpose recovery."""
        probabilities = np.zeros(self.dimension)
        for parts in self.parts(None):
            recovery = nearest_isometry(self._stacked(parts, None), is_exact=False)
            for submatrices, amplitudes, rows in parts:
                squares = _squares(
                    triangular_factor(recovery[rows]) @ adjoint(triangular_factor(amplitudes))
                )
                np.add.at(probabilities, submatrices.state, squares)
        return probabilities

    def logical_channel(
        self, weights: Weights | None, actual: "BlockRecoveries | None" = None
    ) -> LogicalChannel:
        """Return the channel of the `R_r W_e`. The ``actual`` noise may be another, as above."""
        size, found, lost = self.dimension, [], np.zeros((self.dimension,) * 2)
        noise = actual or self
        for parts, errors in zip(self.parts(weights), noise._all_errors(), strict=True):
            stack = self._stacked(parts, weights)
            recovery = partial_isometry(stack) if actual else nearest_isometry(stack, is_exact=True)
            rows, columns = self._labels(parts, weights), self._labels(errors, None)
            recovery[rows < 0] = 0
            images = adjoint(noise._stacked(errors, None))
            products = recovery @ images
            block, row, column = np.nonzero(products)
            found.append((rows[block, row], columns[block, column], products[block, row, column]))
            if weights is not None or actual:  # the transpose recovery takes every output
                rest = images - adjoint(recovery) @ products
                block, row, column = np.nonzero(rest)
                error, state = np.divmod(columns[block, column], size)
                keys = (error * len(rest) + block) * rest.shape[1] + row
                lost = lost + gram_of_states(keys, state, rest[block, row, column], size)
        rows, columns, values = map(np.concatenate, zip(*found, strict=True))
        pairs = rows // size * self.operator_count(None) + columns // size
        operators = LogicalOperators(size, renumbered(pairs), rows % size, columns % size, values)
        return operators.channel(lost)

    def _all_errors(self) -> Iterator[list[_DenseSubmatrices]]:
        """Yield what ``parts(None)`` does, but keep the cache for other weights."""
        ranks = tuple(self._place)
        made = (self._parts_of(batch, ranks) for batch in self._blocks.batches)
        return iter(self._cached.get(ranks, made))

    def _labels(self, parts: list[_DenseSubmatrices], weights: Weights | None) -> np.ndarray:
        """Return for each row of the stacked `X_r` its `r` times `K` plus its state, or else -1."""
        counts = self._blocks.error_block_counts
        ranks = list(counts) if weights is None else [stack.shape[1] for stack in weights]
        firsts = np.cumsum(
            [0, *(r * count for r, count in zip(ranks, counts.values(), strict=True))]
        )
        shape = [1 + max(part.rows[axis].max() for part in parts) for axis in (0, 1)]
        labels = np.full(shape, -1)
        for submatrices, _, rows in parts:
            place = self._place[submatrices.width]
            numbers = firsts[place] + submatrices.error_block[:, None] * ranks[place]
            numbers = numbers + np.arange(ranks[place])
            labels[rows] = numbers * self.dimension + submatrices.state[:, None]
        return labels

    def operator_count(self, weights: Weights | None) -> int:
        if weights is None:
            return sum(width * count for width, count in self._blocks.error_block_counts.items())
        return sum(stack.shape[0] * stack.shape[1] for stack in weights)

    def operators(self, weights: Weights | None, is_partial: bool = False) -> ErrorAmplitudes:
        """
        Return the amplitudes of the `R_r^*`. They may leave outputs that the noise cannot give.

        If the recovery ``is_partial``, it takes no such output.
        """
        found = []
        for batch, parts in zip(self._blocks.batches, self.parts(weights), strict=True):
            stack, labels = self._stacked(parts, weights), self._labels(parts, weights)
            recovery = partial_isometry(stack) if is_partial else nearest_isometry(stack, True)
            recovery[labels < 0] = 0
            block, row, column = np.nonzero(recovery)
            numbers, states = np.divmod(labels[block, row], self.dimension)
            values = recovery[block, row, column].conj()
            found.append(ErrorAmplitudes(batch.outputs[block, column], numbers, states, values))
        return concatenated(found)


def _for_each_submatrix(matrices: np.ndarray, submatrices: Submatrices) -> np.ndarray:
    return matrices if len(matrices) == 1 else matrices[submatrices.error_block]


def _squares(matrices: np.ndarray) -> np.ndarray:
    return np.sum(abs(matrices) ** 2, axis=(1, 2))


def _loss(part: _DenseSubmatrices, recovery: np.ndarray, means: np.ndarray) -> float:
    """Return the terms of ``_sum_of_losses`` that come from these submatrices."""
    submatrices, amplitudes, (output_block, rows) = part
    loss, everything = 0.0, np.arange(len(amplitudes))
    leaked, probabilities = np.empty(len(amplitudes)), _squares(amplitudes)
    for chunk in np.array_split(
        everything, 1 + len(everything) * means[0].size // _ENTRIES_AT_ONCE
    ):
        returned = recovery[output_block[chunk], rows[chunk]] @ adjoint(amplitudes[chunk])
        loss += _squares(returned - means[submatrices.error_block[chunk]]).sum()
        leaked[chunk] = probabilities[chunk] - _squares(returned)
    # Where that subtraction cancels, add up what leaks: what no operator takes, and what the
    # operators of other submatrices take.
    cancelling = np.flatnonzero(leaked < CANCELLATION_LIMIT * probabilities)
    for chunk in np.array_split(
        cancelling, 1 + len(cancelling) * recovery[0].size // _ENTRIES_AT_ONCE
    ):
        block, image = (
            recovery[output_block[chunk, 0]],
            adjoint(triangular_factor(amplitudes[chunk])),
        )
        returned = block @ image
        unrecovered = _squares(image - adjoint(block) @ returned)
        returned[np.arange(len(chunk))[:, None], rows[chunk]] = 0
        leaked[chunk] = unrecovered + _squares(returned)
    return loss + leaked.sum()
