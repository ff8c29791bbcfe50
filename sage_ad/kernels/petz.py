r"""
The infidelity of a self-complementary 1-code under damping and the transpose (Petz) recovery.

Let `P` project on the code, `E_D` be the decay of the qubits in the set `D`, and
`N = \sum_D E_D P E_D^*`. The Petz map has the Kraus operators `P E_D^* N^{-1/2}` [BK2002]_, so

.. MATH::

    F = \sum_{D, D'} T(D, D')^2, \qquad T(D, D') = \mathrm{tr}(P E_D^* N^{-1/2} E_{D'}) / K.

Now `N` is diagonal but for a 2 by 2 block on each codeword and its complement. So `T` vanishes
unless `D' = D`, or `D` is a codeword and `D'` its complement, and one sum over the subwords of each
codeword gives it. For the optimal recovery, each `D` may also have a weight, which multiplies its
term in `N` and its `T(D, D')^2`.

Subtracting `F` from 1 would lose all digits at small rates. Each `D` instead contributes its
probability minus `T(D, D)^2`. For at most one decay, where those two nearly cancel, the difference
is rewritten as a sum of positive terms.

The sums over subwords run over the ways to split a codeword into ones that decay and that stay.
For a code `C` and a function `f` on words, this is `S(y) = \sum f(u - y)`, over the codewords `u`
that have a 1 wherever `y` has. The terms with `y = 0` or `y = u` are left to the caller.
"""

import numpy as np

from sage_ad.kernels.jit import kernel
from sage_ad.kernels.packed_words import weights
from sage_ad.progress import tracked

_WORDS_AT_ONCE = 2**11  # between two runs, progress is shown and Ctrl-C is heard


def products_by_word(factors: np.ndarray) -> np.ndarray:
    """Return for each word the product of the factors at its ones, qubit 0 most significant."""
    table = np.ones(1)
    for factor in factors[::-1]:
        table = np.concatenate([table, factor * table])
    return table


def sums_over_splits(words: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return `S`, for the code with these ``words`` and the function with these ``values``."""
    sums = np.zeros(len(values))
    runs = np.array_split(words, 1 + len(words) // _WORDS_AT_ONCE)
    length = len(values).bit_length() - 1
    work = (
        [np.exp2(weights(run, length), dtype=float).sum() for run in runs] if len(runs) > 1 else [1]
    )
    for run in tracked(runs, "a sum over all decays", work):
        _add_splits(run, values, sums)
    return sums


@kernel
def _add_splits(words: np.ndarray, values: np.ndarray, sums: np.ndarray) -> None:
    for word in words:
        part = (word - 1) & word
        while part:
            sums[np.uint32(part)] += values[np.uint32(word ^ part)]
            part = (part - 1) & word


def infidelity(words: np.ndarray, rates: np.ndarray, weights: np.ndarray | None = None) -> float:
    """
    Return the infidelity of the code with the sorted ``words``, for ``rates`` below 1.

    The ``weights`` are by pattern, with 1 for no decay. By default all are 1.
    """
    dimension, bits = len(words) // 2, 1 << np.arange(len(rates))[::-1]
    survival, decay_probability = products_by_word(1 - rates), products_by_word(rates)
    any_decay = np.zeros(1)  # 1 - survival, with all digits
    for rate in rates[::-1]:
        any_decay = np.concatenate([any_decay, any_decay + rate * (1 - any_decay)])
    diagonal, excess = _diagonal_of_noisy_projector(words, rates, weights)
    diagonal *= survival / 2
    excess *= survival / 2

    # The block of N on (u, ubar) is v v^T + diag(e, f), with v^2 = (a, b).
    a, e = survival[words] / 2, excess[words]
    b, f = a[::-1], e[::-1]
    determinant = a * f + b * e + e * f
    root = np.sqrt(determinant)
    trace_of_root = np.sqrt(a + b + e + f + 2 * root)
    inverse_root = _quotient(np.ones(len(diagonal)), np.sqrt(diagonal))
    # A singular block has no codeword above it, so no decay ever lands there.
    inverse_root[words] = _quotient(b + f + root, root * trace_of_root)
    off_diagonal = _quotient(-np.sqrt(a * b), root * trace_of_root)

    # No decay: each state's probability less its squared overlap, and their variance.
    deficit = a * e + b * f + 2 * (a + b) * _quotient(e * f, root)
    deficit += (a * f + b * e) * _quotient(e * f, determinant)
    deficit /= trace_of_root**2
    decayed = (any_decay[words] + any_decay[words[::-1]]) / 2
    loss = np.mean(deficit) + _variance_of_root(decayed + deficit)

    # One decay: of each pair, just the word with a 1 there is hit.
    for bit, rate in zip(bits, rates, strict=True):
        received = words[words & bit > 0] ^ bit
        deficit = survival[received] * _quotient(excess[received], diagonal[received])
        loss += rate / 2 * (np.mean(deficit) + _variance_of_root(any_decay[received] + deficit))

    # More decays.
    overlaps = sums_over_splits(words, survival * inverse_root)
    overlaps[words] += inverse_root[0]
    overlaps[[0, *bits]] = 0
    squares = (overlaps * decay_probability / len(words)) ** 2
    # D and D' complementary: both words decay to zero, or all-ones decays to both.
    cross = np.full(len(words), inverse_root[0])
    if words[0] == 0:
        cross += np.sqrt(survival[-1]) * off_diagonal
    squares[words] += decay_probability[-1] * (cross / (2 * dimension)) ** 2
    returned = squares.sum() if weights is None else squares @ weights
    return float(loss + _probability_of_more_decays(words, rates, bits) - returned)


def _probability_of_more_decays(words: np.ndarray, rates: np.ndarray, bits: np.ndarray) -> float:
    none, one, more = np.ones(len(words)), np.zeros(len(words)), np.zeros(len(words))
    for bit, rate in zip(bits, rates, strict=True):
        hit = rate * (words & bit > 0)
        none, one, more = none * (1 - hit), one * (1 - hit) + none * hit, more + one * hit
    return float(more.mean())


def _variance_of_root(deficits: np.ndarray) -> float:
    """Return the variance of `\\sqrt{1 - x}`, without rounding a small `x` away."""
    return float(np.var(deficits / (1 + np.sqrt((1 - deficits).clip(0)))))


def _quotient(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """Divide, with 0 for a zero denominator, as a pseudo-inverse does."""
    return np.divide(numerator, denominator, out=np.zeros(len(numerator)), where=denominator > 0)


def _diagonal_of_noisy_projector(
    words: np.ndarray, rates: np.ndarray, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the probabilities that lead to each word, and their part from two or more decays."""
    is_codeword, one_decay, excess = np.zeros((3, 2 ** len(rates)))
    is_codeword[words] = 1
    if weights is None:  # then the terms are products, and can be summed qubit by qubit
        for qubit, rate in enumerate(rates):
            codewords, one, more = (
                x.reshape(2**qubit, 2, -1) for x in (is_codeword, one_decay, excess)
            )
            more[:, 0] += rate * (more[:, 1] + one[:, 1])
            one[:, 0] += rate * codewords[:, 1]
    else:
        probabilities = weights * products_by_word(rates)
        for bit in 1 << np.arange(len(rates)):
            one_decay[words[words & bit > 0] ^ bit] = probabilities[bit]
            probabilities[bit] = 0
        excess = sums_over_splits(words, probabilities)
        excess[0] += probabilities[words[words > 0]].sum()
    return is_codeword + one_decay + excess, excess
