"""
The infidelity of a self-complementary 1-code under the transpose (Petz) recovery.

With `P` the code projector, `N` its damped image and `E_D` the decay of the qubits in `D`,
the fidelity is the sum over `D, D'` of `T(D, D')^2`, where `T(D, D')` is the mean over the
basis states of their expectation of `E_D^* N^{-1/2} E_{D'}`. Now `N` is diagonal but for a
2 x 2 block on each codeword and its complement. So `T` vanishes unless `D' = D`, or `D` is a
codeword and `D'` its complement, and one sweep over each codeword's subwords finds it.

Subtracting the fidelity from 1 would lose all digits at small rates. Each `D` instead gives
its probability less `T(D, D)^2`; for at most one decay, where those two nearly cancel, the
difference is rewritten as a sum of positive terms.
"""

import numpy as np

from sage_ad.kernels.jit import kernel
from sage_ad.kernels.words import count_ones, weights


def transpose_infidelity(words: np.ndarray, length: int, gamma: float) -> float:
    """Return the infidelity of the code with the sorted ``words``, for ``0 < gamma < 1``."""
    length, gamma = int(length), float(gamma)
    dimension = len(words) // 2
    word_weights = weights(words, length)
    survival = (1 - gamma) ** np.arange(length + 1)
    fading = -np.expm1(np.arange(length + 1) * np.log1p(-gamma))  # 1 - survival, with all digits
    diagonal, excess = _damped_diagonal(words, length, gamma, survival)

    # The block of N on (u, ubar) is v v^T + diag(e, f), with v^2 = (a, b).
    a, e = survival[word_weights] / 2, excess[words]
    b, f = a[::-1], e[::-1]
    determinant = a * f + b * e + e * f
    root = np.sqrt(determinant)
    trace_of_root = np.sqrt(a + b + e + f + 2 * root)
    inverse_root = _quotient(np.ones(len(diagonal)), np.sqrt(diagonal))
    # A singular block has no codeword above it, so no decay ever lands there.
    inverse_root[words] = _quotient(b + f + root, root * trace_of_root)
    off_diagonal = _quotient(-np.sqrt(a * b), root * trace_of_root)

    # No decay: each state's probability less its squared overlap, and their variance.
    shortfall = a * e + b * f + 2 * (a + b) * _quotient(e * f, root)
    shortfall += (a * f + b * e) * _quotient(e * f, determinant)
    shortfall /= trace_of_root**2
    decayed = (fading[word_weights] + fading[length - word_weights]) / 2
    loss = np.mean(shortfall) + _variance_of_root(decayed + shortfall)

    # One decay: of each pair, just the word with a 1 there is hit.
    for bit in range(length):
        hit = (words >> bit) & 1 == 1
        received = words[hit] ^ (1 << bit)
        left = word_weights[hit] - 1
        shortfall = survival[left] * _quotient(excess[received], diagonal[received])
        loss += gamma / 2 * (np.mean(shortfall) + _variance_of_root(fading[left] + shortfall))

    loss += _loss_from_more_decays(words, gamma, survival, inverse_root)

    # D and D' complementary: both words decay to zero, or all-ones decays to both.
    cross = gamma ** (length / 2) / 2 * np.full(len(words), inverse_root[0])
    if words[0] == 0:
        cross += (gamma * (1 - gamma)) ** (length / 2) / 2 * off_diagonal
    return float(loss - np.sum((cross / dimension) ** 2))


def _variance_of_root(deficits: np.ndarray) -> float:
    """Return the variance of `\\sqrt{1 - x}`, without rounding a small `x` away."""
    return float(np.var(deficits / (1 + np.sqrt((1 - deficits).clip(0)))))


def _quotient(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """Divide, with 0 for a zero denominator, as a pseudo-inverse does."""
    return np.divide(numerator, denominator, out=np.zeros(len(numerator)), where=denominator > 0)


@kernel
def _damped_diagonal(
    words: np.ndarray, length: int, gamma: float, survival: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the diagonal of `N`, and the part of it that is due to two or more decays."""
    is_codeword = np.zeros(1 << length, np.bool_)
    for word in words:
        is_codeword[word] = True
    one_decay, excess = np.zeros(1 << length), np.zeros(1 << length)
    for bit in range(length):
        for block in range(0, 1 << length, 2 << bit):
            for low in range(block, block + (1 << bit)):
                high = low + (1 << bit)
                excess[low] += gamma * (excess[high] + one_decay[high])
                one_decay[low] += gamma * is_codeword[high]
    diagonal = one_decay
    for word in range(1 << length):
        scale = survival[count_ones(word)] / 2
        diagonal[word] = scale * (is_codeword[word] + one_decay[word] + excess[word])
        excess[word] *= scale
    return diagonal, excess


@kernel
def _loss_from_more_decays(
    words: np.ndarray, gamma: float, survival: np.ndarray, inverse_root: np.ndarray
) -> float:
    overlap = np.zeros(len(inverse_root))
    chance = np.zeros(len(survival))
    probability = 0.0
    for word in words:
        weight = count_ones(word)
        patterns = 1.0
        for decays in range(1, weight + 1):
            patterns *= (weight - decays + 1) / decays
            if decays >= 2:
                chance[decays] = gamma**decays * survival[weight - decays] / len(words)
                probability += patterns * chance[decays]
        pattern = word
        while pattern:
            overlap[pattern] += chance[count_ones(pattern)] * inverse_root[word ^ pattern]
            pattern = (pattern - 1) & word
    squares = 0.0
    for value in overlap:
        squares += value * value
    return probability - squares
