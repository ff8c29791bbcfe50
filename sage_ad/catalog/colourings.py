"""
A code as a product of two colourings, and the words by which it differs from that.
"""

from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

_NONE = "."


class Product(NamedTuple):
    """The words whose head and tail have the same letter. A dot is no colour."""

    heads: str
    tails: str

    def words(self) -> np.ndarray:
        heads, tails = (np.frombuffer(part.encode(), np.uint8) for part in self)
        return np.flatnonzero((heads[:, None] == tails) & (tails != ord(_NONE)))


def nearest_product(words: np.ndarray, length: int) -> tuple[Product, np.ndarray]:
    """Return a product that is close to the words, and the words in just one of the two."""
    is_word = np.zeros(2**length, bool)
    is_word[words] = True
    tail_lengths = range(length // 2, min(length // 2 + 3, length))
    products = [_clustered(is_word.reshape(-1, 2**tail)) for tail in tail_lengths]
    return min(
        ((own, np.setxor1d(words, own.words())) for own in products), key=lambda p: len(p[1])
    )


def _clustered(is_word: np.ndarray) -> Product:
    """Give a colour to the heads that have most tails in common, and to those tails."""
    heads, tails = (np.full(count, _NONE) for count in is_word.shape)
    for colour in ascii_lowercase:
        sizes = is_word[:, tails == _NONE].sum(axis=1) * (heads == _NONE)
        if not sizes.any():
            break
        shared = is_word[np.argmax(sizes)] & (tails == _NONE)
        for _ in range(2):  # the first head may have odd tails of its own
            alike = (2 * is_word[:, shared].sum(axis=1) > shared.sum()) & (heads == _NONE)
            shared = (2 * is_word[alike].sum(axis=0) > alike.sum()) & (tails == _NONE)
        heads[alike], tails[shared] = colour, colour
    return Product("".join(heads), "".join(tails))
