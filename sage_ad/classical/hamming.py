"""
A list of words under the Hamming metric: its least distance, and the deletion of coordinates.
"""

from collections.abc import Iterable
from itertools import combinations
from math import comb

import numpy as np

from sage_ad.arguments import checked_integer
from sage_ad.kernels.packed_words import PackedWords, contained, weights, word_array


def least_distance(packed: PackedWords) -> int:
    """Look around each word in ever larger spheres, while those are smaller than the code."""
    words, length = packed.array, packed.length
    radius = 1
    while comb(length, radius) < len(words):
        for bits in combinations(range(length), radius):
            if contained(words ^ sum(1 << bit for bit in bits), words).any():
                return radius
        radius += 1
    differences = (words[:place] ^ words[place] for place in range(1, len(words)))
    return min(int(weights(difference, length).min()) for difference in differences)


def without_bit(words: np.ndarray, bit: int) -> np.ndarray:
    """Delete the bit of the value ``2**bit`` from each word."""
    higher, lower = words >> (bit + 1), words & (2**bit - 1)
    return higher << bit | lower


def without_coordinates(
    packed: PackedWords, coordinates: int | Iterable[int], only_zeros: bool
) -> tuple[np.ndarray, int]:
    """Return the distinct words that are left, and their length. Coordinates count from 0."""
    words, last = packed.array, packed.length - 1
    given = coordinates if isinstance(coordinates, Iterable) else [coordinates]
    places = sorted({checked_integer(i, "a coordinate", 0, last) for i in given})
    length = checked_integer(packed.length - len(places), "the length that is left", 1)
    for place in places:  # the highest bit first, so that the others stay where they are
        bit = last - place
        if only_zeros:
            words = words[words >> bit & 1 == 0]
        words = without_bit(words, bit)
    if not len(words):
        raise ValueError(f"no word is 0 at the coordinates {places}")
    return np.unique(word_array(words, length)), length
