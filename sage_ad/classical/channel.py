"""
The Z-channel and its distance.
"""

from typing import SupportsFloat

from sage.all import GF, Integer, VectorSpace, random
from sage.coding.channel import Channel
from sage.modules.free_module_element import FreeModuleElement

from sage_ad.arguments import checked_integer, checked_probability
from sage_ad.classical.words import (
    WordLike,
    checked_symbols,
    packed_word,
    symbol_string,
    word_vector,
)


def asymmetric_count(x: WordLike, y: WordLike) -> Integer:
    """
    Return `N(x, y)`, the number of coordinates where ``x`` has 0 and ``y`` has 1.

    INPUT:

    - ``x`` -- a binary word: a string, list or vector
    - ``y`` -- a binary word of the same length

    OUTPUT: an integer

    EXAMPLES::

        sage: from sage_ad import asymmetric_count
        sage: asymmetric_count("0001", "1110"), asymmetric_count("1110", "0001")
        (3, 1)
        sage: asymmetric_count("01", "011")
        Traceback (most recent call last):
        ...
        ValueError: the word must have length 2, but 011 has length 3
    """
    length = len(checked_symbols(x, 2))
    return Integer((~packed_word(x, length) & packed_word(y, length)).bit_count())


def asymmetric_distance(x: WordLike, y: WordLike) -> Integer:
    """
    Return the larger of `N(x, y)` and `N(y, x)`.

    A code corrects one decay exactly when this is at least 2 between any two of its words.

    INPUT:

    - ``x`` -- a binary word: a string, list or vector
    - ``y`` -- a binary word of the same length

    OUTPUT: an integer

    EXAMPLES::

        sage: from sage_ad import asymmetric_distance
        sage: asymmetric_distance("00", "11"), asymmetric_distance("01", "10")
        (2, 1)
    """
    return max(asymmetric_count(x, y), asymmetric_count(y, x))


class SymbolChannel(Channel):
    """A channel that changes each symbol on its own, to one of its ``_errors``."""

    def __init__(self, alphabet: int, length: int, probability: SupportsFloat) -> None:
        space = VectorSpace(GF(alphabet), length)
        super().__init__(space, space)
        self._alphabet, self._length = alphabet, length
        self._chance = checked_probability(probability, "the error probability")
        self._given_probability = probability

    def _errors(self, position: int, symbol: int) -> tuple[int, ...]:
        raise NotImplementedError("a subclass says which symbols can change")

    def _input(self, word: WordLike) -> tuple[int, ...]:
        symbols = checked_symbols(word, self._alphabet)
        if len(symbols) != self._length:
            raise ValueError(f"the word must have length {self._length}, not {len(symbols)}")
        return symbols

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and repr(other) == repr(self)

    def __hash__(self) -> int:
        return hash(repr(self))

    def error_probability(self) -> SupportsFloat:
        """
        Return the probability that a symbol which can change does.

        OUTPUT: the number that the channel was given

        EXAMPLES::

            sage: from sage_ad import ZChannel
            sage: ZChannel(4, 1/10).error_probability()
            1/10
        """
        return self._given_probability

    def transmit(self, message: WordLike) -> FreeModuleElement:
        """
        Return the word ``message`` with random errors, drawn from Sage's random state.

        INPUT:

        - ``message`` -- a string, list or vector

        OUTPUT: a vector

        EXAMPLES::

            sage: from sage_ad import ZChannel
            sage: ZChannel(4, 1).transmit("0110")
            (0, 0, 0, 0)
        """
        received = list(self._input(message))
        for position, symbol in enumerate(received):
            errors = self._errors(position, symbol)
            if errors and random() < self._chance:
                received[position] = errors[int(random() * len(errors))]
        return word_vector(symbol_string(received), self._alphabet)

    __call__ = transmit_unsafe = transmit

    def single_error_outputs(self, word: WordLike) -> list[str]:
        """
        Return what ``word`` can become with at most one error, itself first.

        INPUT:

        - ``word`` -- a string, list or vector

        OUTPUT: a list of strings

        EXAMPLES::

            sage: from sage_ad import ZChannel
            sage: ZChannel(3, 0.1).single_error_outputs("101")
            ['101', '001', '100']
        """
        symbols = self._input(word)
        sent = symbol_string(symbols)
        return [sent] + [
            f"{sent[:position]}{error}{sent[position + 1 :]}"
            for position, symbol in enumerate(symbols)
            for error in self._errors(position, symbol)
        ]


class ZChannel(SymbolChannel):
    """
    The classical channel on which each 1 may decay to 0, and a 0 stays.

    INPUT:

    - ``length`` -- the number of bits
    - ``probability`` -- the probability that a 1 decays

    EXAMPLES::

        sage: from sage_ad import ZChannel
        sage: Z = ZChannel(4, 1/10); Z
        Z-channel on 4 bits with decay probability 1/10
        sage: Z(vector(GF(2), [0, 0, 0, 0]))
        (0, 0, 0, 0)
        sage: TestSuite(Z).run()
    """

    def __init__(self, length: int, probability: SupportsFloat) -> None:
        super().__init__(2, checked_integer(length, "the length", 1), probability)

    def _errors(self, position: int, symbol: int) -> tuple[int, ...]:
        return (0,) if symbol else ()

    def _repr_(self) -> str:
        return f"Z-channel on {self._length} bits with decay probability {self._given_probability}"

    def _latex_(self) -> str:
        return rf"\mathcal{{Z}}^{{{self._length}}}"
