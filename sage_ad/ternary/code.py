"""
Ternary and generalized ternary codes, and their binary images.
"""

from bisect import bisect_left
from typing import Any, SupportsFloat, TypeAlias

import numpy as np
from sage.all import GF, Integer, LinearCode, latex, matrix
from sage.coding.linear_code import AbstractLinearCode
from sage.structure.element import Matrix
from sage.structure.parent import Parent

from sage_ad.arguments import counted
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.indexed import IndexedCode
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.classical.pairing import PairingLike, checked_pairing, unpaired_coordinates
from sage_ad.classical.witnesses import Confusion
from sage_ad.classical.words import WordsLike, checked_words
from sage_ad.optional import is_instance
from sage_ad.ternary.channel import TernaryChannel
from sage_ad.ternary.maps import checked_generalized_word, ternary_complement, to_binary, to_ternary

# Words, a linear code, or a generator matrix from Sage or galois.
TernaryCodeLike: TypeAlias = WordsLike | Matrix | np.ndarray


class TernaryCode(IndexedCode):
    r"""
    A code for the channel `Z^a \times T^b`: ``bits`` `= a` bits, then trits. A matrix
    over GF(3) is taken as a generator matrix.

    INPUT:

    - ``words`` -- strings, lists or vectors; or a Sage linear code over GF(3); or a
      generator matrix over GF(3), from Sage or galois

    EXAMPLES::

        sage: from sage_ad import TernaryCode
        sage: T = TernaryCode(matrix(GF(3), [[0, 1, 1, 1], [1, 0, 1, 2]])); T
        Ternary code of length 4 with 9 words
        sage: T.decode_to_code("0101")
        (0, 1, 1, 1)
        sage: TernaryCode(["000", "111"], bits=1)
        Generalized ternary code on 1 + 2 symbols (bits + trits) with 2 words
        sage: TestSuite(T).run()
    """

    _bits: int

    def __init__(self, words: TernaryCodeLike, bits: int = 0) -> None:
        if isinstance(words, TernaryCode):
            bits = bits or words._bits
        self._words = sorted(checked_words(_spanned(words), 3))
        for word in self._words:
            _, self._bits = checked_generalized_word(word, bits)
        super().__init__(3, len(self._words[0]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TernaryCode) and self.__reduce__() == other.__reduce__()

    __hash__ = IndexedCode.__hash__

    def __reduce__(self) -> tuple[object, ...]:
        return TernaryCode, (self._words, self._bits)

    def _repr_(self) -> str:
        size = counted(len(self._words), "word")
        if not self._bits:
            return f"Ternary code of length {self._n} with {size}"
        shape = f"{self._bits} + {self._n - self._bits} symbols (bits + trits)"
        return f"Generalized ternary code on {shape} with {size}"

    def _latex_(self) -> str:
        return rf"{len(self._words)} \text{{ words for }} {latex(self.channel())}"

    def _has(self, word: str) -> bool:
        index = self._index_of(word)
        return self._words[index : index + 1] == [word]

    def _word_at(self, index: int) -> str:
        return self._words[index]

    def _index_of(self, word: str) -> int:
        return bisect_left(self._words, word)

    def _sources(self, received: str) -> list[str]:
        channel = self.channel()
        near = {received[:i] + s + received[i + 1 :] for i in range(self._n) for s in "012"}
        codewords = filter(self._has, sorted(near))
        return [word for word in codewords if received in channel.single_error_outputs(word)]

    def cardinality(self) -> Integer:
        """
        Return the number of ternary words.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["000", "111", "222"]).cardinality()
            3
        """
        return Integer(len(self._words))

    def words(self) -> list[str]:
        """
        Return the words as strings, in order.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(matrix(GF(3), [[1, 2]])).words()
            ['00', '12', '21']
        """
        return list(self._words)

    def channel(self, probability: SupportsFloat = 0) -> TernaryChannel:
        """
        Return the channel that the code is for.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["012"], bits=1).channel(1/4)
            Channel Z^1 x T^2 with error probability 1/4
        """
        return TernaryChannel(self._n - self._bits, probability, self._bits)

    def confusion_witness(self) -> Confusion | None:
        """
        Return two words that single errors can confuse, or ``None``.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: print(TernaryCode(["1", "2"]).confusion_witness())
            1 and 2 can both be received as 0
        """
        return self.channel().confusion_witness(self._words)

    def corrects_one_error(self) -> bool:
        """
        Return whether the code corrects any single error of its channel.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["11", "22"]).corrects_one_error()
            True
        """
        return self.confusion_witness() is None

    def complement(self) -> "TernaryCode":
        """
        Return the code of the complements: bits flipped, trits negated.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["011"], bits=1).complement().words()
            ['122']
        """
        return TernaryCode([ternary_complement(w, self._bits) for w in self._words], self._bits)

    def is_self_complementary(self) -> bool:
        """
        Return whether the code is its own complement.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["000", "111", "222"]).is_self_complementary()
            True
        """
        return self == self.complement()

    def binary_image(self, pairing: PairingLike | None = None) -> AsymmetricCode:
        """
        Return the code of all binary words whose ternary image is in this one.

        INPUT:

        - ``pairing`` -- for each trit, its two coordinates, numbered from 1; by default
          the bits come first and then the pairs in order

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["00"]).binary_image().words()
            ['0000', '0011', '1100', '1111']
            sage: TernaryCode(["00"]).binary_image([(1, 4), (2, 3)]).words()
            ['0000', '0110', '1001', '1111']
        """
        return AsymmetricCode(to_binary(self._words, self._bits, pairing))

    def _span(self) -> Parent:
        return matrix(GF(3), [list(map(int, word)) for word in self._words]).row_space()

    def is_linear(self) -> bool:
        """
        Return whether the words form a vector space over GF(3).

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["00", "11"]).is_linear()
            False
        """
        return bool(self._span().cardinality() == len(self._words))

    def linear_code(self) -> AbstractLinearCode:
        """
        Return the same words as a Sage linear code.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["000", "111", "222"]).linear_code().minimum_distance()
            3
            sage: TernaryCode(["00", "11"]).linear_code()
            Traceback (most recent call last):
            ...
            ValueError: the code is not linear: its 2 words span 3
        """
        span = self._span()
        if span.cardinality() != len(self._words):
            raise ValueError(
                f"the code is not linear: its {len(self._words)} words span {span.cardinality()}"
            )
        # Sage has no generator matrix without rows.
        if span.dimension() == 0:
            return LinearCode(self.ambient_space()).dual_code()
        return LinearCode(span.basis_matrix())

    def galois_generator_matrix(self) -> np.ndarray:
        """
        Return a generator matrix of a linear code as a galois array.

        EXAMPLES::

            sage: from sage_ad import TernaryCode
            sage: TernaryCode(["000", "111", "222"]).galois_generator_matrix()
            GF([[1, 1, 1]], order=3)
        """
        import galois  # takes two seconds

        entries = [int(entry) for entry in self.linear_code().generator_matrix().list()]
        return galois.GF(3)(entries, dtype=int).reshape(len(entries) // self._n, self._n)


def _spanned(words: Any) -> WordsLike:
    """Return the row space of a generator matrix, and anything else as it is."""
    if is_instance(words, "galois", "FieldArray"):
        if type(words).order != 3 or words.ndim != 2:
            raise ValueError(
                f"a generator matrix must be 2-dimensional over GF(3), not {words.ndim}-"
                f"dimensional over GF({type(words).order})"
            )
        words = matrix(GF(3), *words.shape, words.ravel().tolist())
    if isinstance(words, Parent | Matrix) and words.base_ring() != GF(3):
        raise ValueError(f"the code must be over GF(3), not over {words.base_ring()}")
    if not isinstance(words, Matrix):
        return words
    if words.rank() < words.nrows():
        raise ValueError("a generator matrix must have independent rows; give words as a list")
    return words.row_space()


def ternary_image_of(code: BinaryCode, pairing: PairingLike | None) -> TernaryCode:
    pairing = code.ternary_pairing() if pairing is None else pairing
    if pairing is None:
        raise ValueError(
            "the code has no ternary form under any pairing; give a pairing to map it all the same"
        )
    pairing = checked_pairing(pairing, int(code.length()))
    unpaired = unpaired_coordinates(pairing, int(code.length()))
    return TernaryCode({to_ternary(w, pairing, unpaired) for w in code.words()}, len(unpaired))


def binary_image(code: TernaryCodeLike, pairing: PairingLike | None = None) -> AsymmetricCode:
    """
    Return the binary image of anything that :class:`TernaryCode` takes.

    EXAMPLES::

        sage: from sage_ad import binary_image
        sage: binary_image(codes.HammingCode(GF(3), 2))
        Binary code of length 8 with 32 words
    """
    return TernaryCode(code).binary_image(pairing)


def cyclic_ternary_code(generators: WordsLike, complements: bool = True) -> TernaryCode:
    """
    Return the code of all cyclic shifts of ``generators``, and by default their complements.

    EXAMPLES::

        sage: from sage_ad import AmplitudeDampingCode, cyclic_ternary_code
        sage: T = cyclic_ternary_code(["00000", "11111", "21100", "20111"])
        sage: AmplitudeDampingCode(T.binary_image()).dimension()
        47
    """
    words = {w[i:] + w[:i] for w in checked_words(generators, 3) for i in range(len(w))}
    return TernaryCode(words | set(map(ternary_complement, words if complements else ())))
