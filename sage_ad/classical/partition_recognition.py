"""
Recognizing a list of words as a partition code with one block, apart from a few changed words.
"""

from collections.abc import Iterator
from string import ascii_lowercase

import numpy as np

from sage_ad.classical.partition_colourings import LONGEST_PART, Colouring, colouring_of
from sage_ad.classical.partition_equations import PartitionEquations
from sage_ad.kernels.colourings import NO_COLOUR, as_letters, from_letters
from sage_ad.kernels.packed_words import first_confusion, weights


def product_words(heads: str, tails: str) -> np.ndarray:
    """Return the words whose head and tail have the same letter, as format 2 stored them."""
    head_colours, tail_colours = from_letters(heads), from_letters(tails)
    return np.flatnonzero((head_colours[:, None] == tail_colours) & (tail_colours != NO_COLOUR))


def nearby_products(words: np.ndarray, length: int) -> Iterator[PartitionEquations]:
    """Yield, for each likely place of the cut, equations whose solutions are close to the words."""
    is_word = np.zeros(2**length, bool)
    is_word[words] = True
    for tail in range(length // 2, min(length // 2 + 3, LONGEST_PART) + 1):
        rows = is_word.reshape(-1, 2**tail)
        parities = weights(np.arange(2**tail), tail) % 2
        parity = int(2 * rows[:, parities == 1].sum() > len(words))
        heads, tails = _clustered(rows & (parities == parity))
        head, block = _made_proper(heads), _made_proper(tails)
        colours = int(max(heads.max(), tails.max())) + 1
        yield PartitionEquations(
            heads=((max(colours, 1), head),),
            blocks=(block,),
            labels=(1,),
            modulus=2,
            weight_sum=parity,
            by_complements=False,
            balanced=None,
        )


def _clustered(is_word: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give a colour to the heads that have most tails in common, and to those tails."""
    heads, tails = (np.full(count, NO_COLOUR) for count in is_word.shape)
    for colour in range(len(ascii_lowercase)):
        sizes = is_word[:, tails == NO_COLOUR].sum(axis=1) * (heads == NO_COLOUR)
        if not sizes.any():
            break
        shared = is_word[np.argmax(sizes)] & (tails == NO_COLOUR)
        for _ in range(2):  # the first head may have odd tails of its own
            alike = (2 * is_word[:, shared].sum(axis=1) > shared.sum()) & (heads == NO_COLOUR)
            shared = (2 * is_word[alike].sum(axis=0) > alike.sum()) & (tails == NO_COLOUR)
        heads[alike], tails[shared] = colour, colour
    return heads, tails


def _made_proper(colours: np.ndarray) -> Colouring:
    """Take the colour from words that can be confused; tails of one parity then have one weight."""
    length = len(colours).bit_length() - 1
    for colour in range(colours.max() + 1):
        while found := first_confusion(np.flatnonzero(colours == colour), length):
            colours[found[0]] = NO_COLOUR
    return colouring_of(as_letters(colours))
