"""
Two claims past the paper: partition codes are right, and beat the CSS code at each `n = 2^r - 1`.
"""

from collections.abc import Sequence

import numpy as np
import sympy

from sage_ad.certificates.argument import known
from sage_ad.classical.code import AsymmetricCode
from sage_ad.classical.partition_certificates import COMPLEMENTS, SAME_COLOUR, SAME_WEIGHTS
from sage_ad.classical.partition_colourings import Colouring, colouring_of
from sage_ad.classical.partition_equations import ColourEquation, PartitionEquations
from sage_ad.classical.partition_trellis import PartitionTrellis
from sage_ad.kernels.colourings import NO_COLOUR, as_letters
from sage_ad.proofs.steps import Steps, checked, every, identity
from sage_ad.quantum.css import best_css_code

# The catalog's classical code of length 7, as numbers.
_EIGHTEEN_WORDS = (12, 17, 22, 27, 34, 39, 41, 60, 63, 64, 67, 77, 87, 88, 100, 110, 114, 121)
_LARGEST_COUNTED = 8
_SHORT_SHAPES = ((2, 2), (1, 3, 3), (2, 4, 4), (3, 4, 4, 4), (4, 4, 3, 4), (2, 2, 2, 3, 3))


def _by_sums(length: int, colours: int, step: int = 1) -> np.ndarray:
    """Colour x by the sum of i x_i, less half the sum of all i, so that complements negate it."""
    labels = step * np.arange(1, length + 1)
    half = next(h for h in range(colours) if (2 * h - labels.sum()) % colours == 0)
    bits = np.arange(2**length)[:, None] >> np.arange(length)[::-1] & 1
    return np.asarray((bits @ labels - half) % colours)


def _with_one_colour_at_the_ends(colours: np.ndarray) -> Colouring:
    return colouring_of(as_letters(np.concatenate([[0], colours[1:-1], [0]])))


def _equations(
    lengths: Sequence[int], colours: int, best_head: Sequence[int], step: int = 1
) -> PartitionEquations:
    """Return a code from sums, with another head where each block is all 0 or all 1."""
    head = colouring_of(as_letters(_by_sums(lengths[0], colours, step)))
    one_colour = np.full(2 ** lengths[0], NO_COLOUR)
    one_colour[list(best_head)] = 0
    blocks = tuple(_with_one_colour_at_the_ends(_by_sums(m, colours, step)) for m in lengths[1:])
    modulus, total = len(lengths), sum(j * m for j, m in enumerate(lengths))
    return PartitionEquations(
        heads=((1, colouring_of(as_letters(one_colour))), (colours, head)),
        blocks=blocks,
        labels=tuple(range(1, modulus)),
        modulus=modulus,
        weight_sum=next(g for g in range(modulus) if (2 * g - total) % modulus == 0),
        by_complements=True,
        balanced=ColourEquation(colours, head, blocks),
    )


def _is_right_word_by_word(equations: PartitionEquations) -> bool:
    length = equations.length
    code = AsymmetricCode([word for word in range(2**length) if equations.holds(word)], length)
    return code.corrects_one_decay() and code.is_self_complementary()


def partition_construction(colours: int = 5) -> Steps:
    yield known(
        r"A codeword is a head $x_0$ and blocks $x_j$ of lengths $m_j$, with "
        r"$\sum_j w(x_j) g_j = g$ "
        "modulo $b$, for the weights $w$ and distinct nonzero labels $g_j$. Its head's colour is "
        "the sum of its blocks' colours modulo $k$. The colourings and $k$ may depend on the "
        "blocks' weights. If the first block that is not balanced is heavy, the complement is "
        "tested."
    )
    yield SAME_WEIGHTS
    yield SAME_COLOUR
    yield known(
        "The equation gives that only modulo $k$, but by assumption all colours lie in "
        r"$0, \ldots, k - 1$. Each colour of a head is a 1-code, and in a block two words of one "
        "weight and colour are at distance $4$ or more. So those parts are equal, and so are the "
        "codewords."
    )
    yield known(
        r"The first sums of a word and its complement add up to $\sum_j m_j g_j$. If that is $2g$, "
        "complementing keeps the first equation."
    )
    yield COMPLEMENTS
    yield known(
        "If all blocks are balanced (half ones), then by assumption the word is left out, or "
        "complementing negates each colour, and so keeps the second equation."
    )
    yield every(
        "Cross-check word by word, to $n = 15$: the code is a self-complementary 1-code",
        (_is_right_word_by_word(_equations(lengths, colours, [0])) for lengths in _SHORT_SHAPES),
    )


def larger_than_hamming(
    best_head: Sequence[int] = _EIGHTEEN_WORDS, step: int = 1, class_size: int = 16
) -> Steps:
    def code_for(r: int) -> PartitionEquations:
        return _equations([7] + [8] * (2 ** (r - 3) - 1), 8, best_head, step)

    yield known(
        r"Let $b = 2^{r-3}$. Take a head of $7$ bits and $b - 1$ blocks of $8$, so $n = 2^r - 1$, "
        r"with $g_j = j$ and $g = 0$. Then $\sum_j 8 g_j = 4b(b - 1)$ is $2g$ modulo $b$."
    )
    head, block = (_by_sums(length, 8, step) for length in (7, 8))
    weights = np.array([word.bit_count() for word in range(256)])
    classes = [AsymmetricCode(np.flatnonzero(head == c), 7) for c in set(head)]
    yield checked(
        r"Colour a head or a block by $\sum_i i x_i - 2$ modulo $8$. Complementing negates that. "
        f"Each colour of the head is a 1-code of ${class_size}$ words, and each weight and colour "
        "of a block has distance $4$ or more.",
        not any(((colouring + colouring[::-1]) % 8).any() for colouring in (head, block))
        and all(len(words) == class_size and words.corrects_one_decay() for words in classes)
        and all(
            AsymmetricCode(np.flatnonzero((block == c) & (weights == w)), 8).corrects_one_decay()
            for w, c in set(zip(weights, block, strict=True))
        ),
    )
    yield known(
        r"Each character $\chi \ne 1$ of $\mathbb{Z}_b$ is $-1$ on some label, as $b$ is a power "
        r"of $2$. So $\prod_j (1 + \chi(g_j))^8 = 0$, and just a share $1/b$ of the ways to fill "
        "the blocks meets the first equation."
    )
    r = sympy.Symbol("r", integer=True)
    yield identity(
        rf"Each way has ${class_size}$ heads. So the size is $2^e$, where "
        rf"$e = {class_size.bit_length() - 1} + 8(b - 1) - (r - 3)$ is $n - r$, or",
        sympy.expand(sympy.log(class_size, 2) + 8 * (2 ** (r - 3) - 1) - (r - 3)),
        2**r - 1 - r,
    )
    yield known(
        "By the sphere-packing bound, no $[n, k, 3]$ code has more words; so that ties the best "
        "CSS code of Theorem 1."
    )
    better = AsymmetricCode(list(best_head), 7)
    yield checked(
        f"There is a 1-code of ${len(better)}$ words of length $7$, which is more than $16$.",
        better.corrects_one_decay() and len(better) > 16,
    )
    yield known(
        "Where each block is all $0$ or all $1$, use that code for the head, with $k = 1$. The "
        'zero blocks meet the first equation, so the code grows. By "Partition codes" it is a '
        "self-complementary 1-code."
    )
    yield every(
        f"Cross-check for $r$ from $4$ to ${_LARGEST_COUNTED}$: counted exactly, the code is "
        "larger",
        (
            PartitionTrellis(code_for(r)).size > 2 * best_css_code(2**r - 1).dimension()
            for r in range(4, _LARGEST_COUNTED + 1)
        ),
    )
