"""
A binary code given as a list of words.
"""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from sage.structure.parent import Parent

from sage_ad.arguments import checked_integer, counted
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.words import (
    HoldsBinaryCode,
    WordsLike,
    checked_words,
    is_iterable,
    refuse_generator_matrix,
)
from sage_ad.kernels.packed_words import word_array
from sage_ad.progress import may_take_long


class AsymmetricCode(BinaryCode):
    """
    The binary code with the given words, whether or not it corrects a decay.

    INPUT:

    - ``words`` -- distinct strings, lists or vectors of equal length, or another binary code
    - ``length`` -- needed only if the words are integers, coordinate 1 most significant

    EXAMPLES::

        sage: from sage_ad import AsymmetricCode
        sage: C = AsymmetricCode(["0000", "0011", "1100", "1111"]); C
        Binary code of length 4 with 4 words
        sage: C == AsymmetricCode([0, 3, 12, 15], length=4)
        True
        sage: C.decode_to_code("0100"), C.decode_to_message("0100")
        ((1, 1, 0, 0), 2)
        sage: TestSuite(C).run()
        sage: AsymmetricCode(["000", "11"])
        Traceback (most recent call last):
        ...
        ValueError: the words must have equal length, but 000 has 3 symbols and 11 has 2
    """

    @may_take_long
    def __init__(self, words: WordsLike | Iterable[int], length: int | None = None) -> None:
        stated = None if length is None else checked_integer(length, "the length", 1)
        if isinstance(words, BinaryCode):
            found, array = int(words.length()), words._packed_words_().array
        elif stated and (integers := _as_integers(words := _listed(words), stated)) is not None:
            found, array = stated, integers
        else:
            refuse_generator_matrix(words, 2, "LinearCode(matrix(GF(2), rows))")
            strings = checked_words(words, 2)
            found = len(strings[0])
            array = word_array(sorted(int(word, 2) for word in strings), found)
        if stated not in (None, found):
            raise ValueError(f"the words have length {found}, not {stated}")
        self._words = array
        super().__init__(found)

    def _array(self) -> np.ndarray:
        return self._words

    def __reduce__(self) -> tuple[object, ...]:
        return AsymmetricCode, (self._words.tolist(), self._n)

    def _repr_(self) -> str:
        return f"Binary code of length {self._n} with {counted(self.cardinality(), 'word')}"


def _listed(words: WordsLike) -> WordsLike:
    """Return a one-pass iterator as a list, so that it can be looked at twice."""
    return list(words) if isinstance(words, Iterator) else words


def _as_integers(words: WordsLike, length: int) -> np.ndarray | None:
    """Return words given as integers in a sorted array, or ``None`` if they are not integers."""
    if isinstance(words, Parent) or not is_iterable(words):
        return None
    if (
        isinstance(words, np.ndarray)
        and words.dtype == np.int64
        and words.ndim == 1
        and length <= 62
    ):
        is_sorted = len(words) > 0 and words[0] >= 0 and (np.diff(words) > 0).all()
        if is_sorted and words[-1] >> length == 0:
            return words.copy()
    numbers = words.tolist() if isinstance(words, np.ndarray) else list(words)
    if not numbers or is_iterable(numbers[0]):
        return None
    largest = (1 << length) - 1
    checked = [checked_integer(word, "a word given as an integer", 0, largest) for word in numbers]
    array = word_array(sorted(checked), length)
    repeated = array[1:][array[1:] == array[:-1]]
    if len(repeated):
        raise ValueError(f"the words must be distinct, but {repeated[0]} is repeated")
    return array


BinaryCodeLike: TypeAlias = HoldsBinaryCode | WordsLike


def as_binary_code(code: BinaryCodeLike) -> BinaryCode:
    """Return the binary code of a quantum code, a search result, a binary code or a list."""
    if isinstance(code, HoldsBinaryCode):
        code = code.classical_code()
    return code if isinstance(code, BinaryCode) else AsymmetricCode(code)
