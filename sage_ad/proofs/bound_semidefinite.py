r"""
The semidefinite programme that a code of any form satisfies; ``docs/bounds.md`` derives it.

Let P project on an ((n, K)) code. At each qubit, (x, x', y, y') is one of the six *patterns* 0000,
1111, 0011, 1100, 0110 and 1001. The unknown u(a, b, c, d, e, f) is the mean of P[x, x'] P[y, y']
over the words with so many of each. It does not change if c and d, or e and f, are exchanged. Three
*forms* are positive semidefinite:

    1. P (x) P,        2. |P><P|,        3. P (x) P^T - |P><P|/K,

and the kernel of the third holds each error that the code detects. A form is a direct sum of
matrices in the Terwilliger algebra: two patterns fix a qubit, and r qubits have the other four.

That algebra holds the matrices on {0, 1}^r that commute with the permutations of the coordinates.
Entry (x, y) of one depends only on the weights i and j of x and y, and on the number s of ones that
they share. In an orthonormal basis it splits into a block for each k from 0 to r/2, with rows
i = k, ..., r - k [Sch2005]_. Block k occurs C(r, k) - C(r, k - 1) times.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from math import comb, factorial, prod, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from sage_ad.proofs.bound_interior_point import Block, adjoint, iterates

Counts = tuple[int, ...]
_ROUNDING = 1e-9  # a smaller share of a norm is taken for 0


@cache
def pair_types(r: int) -> list[tuple[int, ...]]:
    """List the ways in which r coordinates of (x, y) can be 00, 11, 01 and 10, by their numbers."""
    triples = product(range(r + 1), repeat=3)
    return [(r - sum(others), *others) for others in triples if sum(others) <= r]


@cache
def block_map(r: int, k: int) -> np.ndarray:
    """Return the linear map from the entries, in the order of ``pair_types``, to block k."""
    width = r - 2 * k + 1
    coefficients = np.zeros((width, width, len(pair_types(r))))
    for place, (_, shared, only_y, only_x) in enumerate(pair_types(r)):
        i, j = shared + only_x, shared + only_y
        if k <= min(i, j) and max(i, j) <= r - k:
            norm = sqrt(comb(r - 2 * k, i - k) * comb(r - 2 * k, j - k))
            coefficients[i - k, j - k, place] = _beta(r, k, i, j, shared) / norm
    return coefficients


def _beta(r: int, k: int, i: int, j: int, s: int) -> int:
    return sum(
        (-1) ** (u - s)
        * comb(u, s)
        * comb(r - 2 * k, u - k)
        * comb(r - k - u, i - u)
        * comb(r - k - u, j - u)
        for u in range(max(k, s), min(i, j) + 1)
    )


def low_degree_basis(r: int, k: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """
    Return orthonormal columns for the part of block k that the functions of at most this degree
    on {0, 1}^r fill, and for the rest. That part is the polynomials in i of degree - k or less.
    """
    width = r - 2 * k + 1
    count = min(max(degree - k + 1, 0), width)
    norms = np.sqrt([comb(width - 1, i) for i in range(width)])
    powers = np.vander(np.linspace(-1, 1, width), width, increasing=True)
    basis, _ = np.linalg.qr(norms[:, None] * powers)
    return basis[:, :count], basis[:, count:]


class Conditions(NamedTuple):
    length: int
    decays: int
    fixed_recovery: bool

    def most_z(self, raised: int, lowered: int) -> int:
        """Return how many Z are detected beside so many raising and lowering operators, or -1."""
        if max(raised, lowered) > self.decays:
            return -1
        if self.fixed_recovery:
            return (2 * self.decays - raised - lowered) // 2
        return self.decays - max(raised, lowered)


def pattern_counts(length: int) -> list[Counts]:
    """List the unknowns, in the order that a certificate uses."""
    return [
        (a, b, c, d, e, length - a - b - c - d - e)
        for a, b, c, d, e in product(range(length + 1), repeat=5)
        if c <= d and 2 * e <= length - a - b - c - d
    ]


class Solution(NamedTuple):
    lower: float  # the greatest s lies between these two, once the dual solution is feasible
    upper: float
    duals: list[np.ndarray]
    margin: float  # the multiple of the identity that can be added to the first dual matrix


class Programme:
    """
    Maximize the least eigenvalue s of the forms, the third taken off its kernel, at a fixed trace.

    If s must be negative, there is no such code. Unknown i is u_i times the square root of its
    number of words, so that the map to the blocks is well conditioned; the last unknown is s.
    """

    def __init__(self, conditions: Conditions, dimension: int) -> None:
        self.conditions, self.dimension = conditions, dimension
        self.counts = pattern_counts(conditions.length)
        self._places = {counts: place for place, counts in enumerate(self.counts)}
        self.scales = np.sqrt([float(_number_of_words(counts)) for counts in self.counts])
        self._exchanged = np.array(
            [self._place(a, b, e, f, c, d) for a, b, c, d, e, f in self.counts]
        )
        self._identity = self.scales * [e == f == 0 for *_, e, f in self.counts]  # as P (x) P

        self.first = list(self._first_form())
        self.second: list[Block] = []
        self.third: list[Block] = []  # off the kernel
        self._off_kernel: list[Block] = []  # like the third, but as a map from its own entries
        detected = []
        for block, kernel, rest in self._second_form():
            # A random code has a second form that is 1/K of the others.
            self.second.append(Block(block.unknowns, block.matrices * dimension))
            if rest.size:
                self._off_kernel.append(Block(block.unknowns, rest.T @ block.matrices @ rest))
                self.third.append(self._of_third_form(self._off_kernel[-1]))
            for products in (block.matrices @ kernel).reshape(len(block.unknowns), -1).T:
                detected.append(np.zeros(len(self.counts)))
                detected[-1][block.unknowns] = products / np.linalg.norm(products)
        # The entries of the third form are orthogonal to these rows.
        self._detected = orth(np.array(detected).T, rcond=_ROUNDING).T
        self.equations = self._detected[:, self._exchanged] - self._detected / dimension

    def _place(self, a: int, b: int, c: int, d: int, e: int, f: int) -> int:
        return self._places[a, b, min(c, d), max(c, d), min(e, f), max(e, f)]

    def _block(self, places: list[int], coefficients: np.ndarray) -> Block:
        """Return the block that has these coefficients at these places, which may repeat."""
        unknowns, slots = np.unique(places, return_inverse=True)
        matrices = np.zeros((len(unknowns), *coefficients.shape[:2]))
        np.add.at(matrices, slots, np.moveaxis(coefficients, 2, 0))
        used = matrices.any(axis=(1, 2))
        return Block(unknowns[used], (matrices / self.scales[unknowns, None, None])[used])

    def _first_form(self) -> Iterator[Block]:
        """Rows are (x, y). The patterns 0000 and 1111 fix a qubit."""
        n = self.conditions.length
        for a, b in product(range(n + 1), repeat=2):
            if (r := n - a - b) >= 0:
                places = [self._place(a, b, *others) for others in pair_types(r)]
                yield from (self._block(places, block_map(r, k)) for k in range(r // 2 + 1))

    def _second_form(self) -> Iterator[tuple[Block, np.ndarray, np.ndarray]]:
        """
        Rows are (x, x'), so a vector is an operator: it raises e qubits, lowers f, and is diagonal
        on the rest. Yield each block, with bases of the detected operators and of the others.
        """
        n = self.conditions.length
        for e, f in product(range(n + 1), repeat=2):
            if e <= f and (r := n - e - f) >= 0:
                places = [self._place(a, b, c, d, e, f) for a, b, c, d in pair_types(r)]
                for k in range(r // 2 + 1):
                    bases = low_degree_basis(r, k, self.conditions.most_z(e, f))
                    yield self._block(places, block_map(r, k)), *bases

    def _of_third_form(self, block: Block) -> Block:
        """Its entries are u(a, b, e, f, c, d) - u(a, b, c, d, e, f)/K, in the second's layout."""
        places = np.concatenate([self._exchanged[block.unknowns], block.unknowns])
        unknowns, slots = np.unique(places, return_inverse=True)
        matrices = np.zeros((len(unknowns), *block.matrices.shape[1:]))
        terms = np.concatenate([block.matrices, -block.matrices / self.dimension])
        np.add.at(matrices, slots, terms)
        return Block(unknowns, matrices)

    def solutions(self) -> Iterator[Solution]:
        """Yield ever better solutions."""
        forms = self.first + self.second + self.third
        rows = orth(self.equations.T).T
        trace = self._identity - rows.T @ (rows @ self._identity)
        norm = float(np.linalg.norm(trace))
        if norm < _ROUNDING * np.linalg.norm(self._identity):  # the equations force the trace to 0
            zeros = [np.zeros(block.matrices.shape[1:]) for block in forms]
            yield Solution(-1, -1, zeros, margin=1)
            return
        # For a random code, P (x) P is near 1 + SWAP/K. Move that onto the equations.
        start = self._identity + self._identity[self._exchanged] / self.dimension
        start -= rows.T @ (rows @ start)
        start *= (self._identity @ self._identity) / (self._identity @ start)
        least = min(np.linalg.eigvalsh(block.at(start))[0] for block in forms)

        size = len(self.counts)
        blocks = [
            Block(
                np.append(unknowns, size),
                np.concatenate([matrices, -np.eye(matrices.shape[1])[None]]),
            )
            for unknowns, matrices in forms
        ]
        equations = np.pad(np.vstack([rows, trace / norm]), [(0, 0), (0, 1)])
        objective = np.append(np.zeros(size), 1)
        first_x = np.append(start, least - abs(least) - 1)
        for x, y, duals in iterates(blocks, equations, objective, first_x):
            yield Solution(x[-1], y[-1] * (trace @ start) / norm, duals, -y[-1] / norm)

    def dual_entries(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """
        Return the entries of the matrices that are paired with the second and third forms.

        The matrix that this leaves for the first form has no eigenvalue below 1, up to rounding.
        """
        size, duals = len(self.counts), iter(solution.duals)
        first, second, third = (
            adjoint(blocks, list(islice(duals, len(blocks))), size) / solution.margin
            for blocks in (self.first, self.second, self._off_kernel)
        )
        total = self._identity + first + second + third[self._exchanged] - third / self.dimension
        # What these lack of cancelling is a combination of the equations.
        third += np.linalg.lstsq(self.equations.T, -total, rcond=_ROUNDING)[0] @ self._detected
        return second / self.scales, third / self.scales


def _number_of_words(counts: Counts) -> int:
    """Count the (x, x', y, y') that share one unknown."""
    _, _, c, d, e, f = counts
    return factorial(sum(counts)) // prod(map(factorial, counts)) * (1 + (c < d)) * (1 + (e < f))
