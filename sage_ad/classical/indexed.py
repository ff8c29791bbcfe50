"""
What Sage's coding framework needs of a nonlinear code: numbered words, and a decoder.
"""

from collections.abc import Iterator
from numbers import Integral

from sage.all import GF, ZZ, Integer, IntegerRange, Sets, VectorSpace, latex
from sage.coding.abstract_code import AbstractCode
from sage.coding.decoder import Decoder, DecodingError
from sage.coding.encoder import Encoder
from sage.modules.free_module_element import FreeModuleElement
from sage.structure.parent import Parent

from sage_ad.arguments import checked_integer
from sage_ad.classical.words import WordLike, check_listable, word_string, word_vector


class _PartOfCode:
    """Equality for an encoder or decoder, which its code determines."""

    _code: "IndexedCode"
    _role: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self._code)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._code,)

    def _latex_(self) -> str:
        return rf"\text{{{self._role} for }} {latex(self._code)}"

    def _repr_(self) -> str:
        return f"{self._role} for {self._code}"

    def _vector(self, word: str) -> FreeModuleElement:
        return word_vector(word, int(self._code.base_ring().order()))


class IndexEncoder(_PartOfCode, Encoder):
    """
    The encoder that takes `k` to codeword number `k`, from 0, in lexicographic order.

    INPUT:

    - ``code`` -- the code

    EXAMPLES::

        sage: from sage_ad import VarshamovTenengoltsCode
        sage: E = VarshamovTenengoltsCode(4).encoder(); E
        Index encoder for Varshamov-Tenengol'ts code V_0 of length 4
        sage: TestSuite(E).run()
    """

    _role = "Index encoder"

    def message_space(self) -> Parent:
        """
        Return the range of the indices.

        OUTPUT: a Sage range of integers

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).encoder().message_space()
            {0, ..., 3}
        """
        return IntegerRange(Integer(0), self._code.cardinality())

    def encode(self, word: int) -> FreeModuleElement:
        """
        Return the codeword with index ``word``.

        INPUT:

        - ``word`` -- the message: an integer from 0, below the number of codewords

        OUTPUT: a vector

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).encode(1)
            (0, 1, 1, 0)
            sage: VarshamovTenengoltsCode(4).encode(4)
            Traceback (most recent call last):
            ...
            ValueError: the message index must be at most 3, not 4
        """
        index = checked_integer(word, "the message index", 0, self._code.cardinality() - 1)
        return self._vector(self._code._word_at(index))

    def unencode_nocheck(self, c: WordLike) -> Integer:
        """
        Return the index of the codeword ``c``.

        INPUT:

        - ``c`` -- a codeword, as a string, list or vector

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).unencode("1001")
            2
        """
        return Integer(self._code._index_of(self._code._checked_word(c)))


class SingleErrorDecoder(_PartOfCode, Decoder):
    """
    The decoder for at most one error. A Constantin-Rao code reads it off the syndrome.

    INPUT:

    - ``code`` -- the code

    EXAMPLES::

        sage: from sage_ad import VarshamovTenengoltsCode
        sage: TestSuite(VarshamovTenengoltsCode(4).decoder()).run()
    """

    _role = "Single-error decoder"
    _decoder_type = frozenset({"hard-decision", "might-fail"})

    def __init__(self, code: "IndexedCode") -> None:
        super().__init__(code, code.ambient_space(), "Index")

    def decode_to_code(self, r: WordLike) -> FreeModuleElement:
        """
        Return the one codeword that becomes ``r`` with at most one error.

        INPUT:

        - ``r`` -- the received word, as a string, list or vector

        OUTPUT: a vector. If there is no such codeword, or there are two, a ``DecodingError`` is
        raised

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).decode_to_code("0100")
            (0, 1, 1, 0)
            sage: VarshamovTenengoltsCode(4).decode_to_code("1100")
            Traceback (most recent call last):
            ...
            sage.coding.decoder.DecodingError: no codeword gives 1100 with at most one error
        """
        received = self._code._checked_word(r)
        sources = self._code._sources(received)
        if not sources:
            raise DecodingError(f"no codeword gives {received} with at most one error")
        if len(sources) > 1:
            raise DecodingError(f"both {sources[0]} and {sources[1]} can give {received}")
        return self._vector(sources[0])

    def decoding_radius(self) -> Integer:
        """
        Return 1 if every single error is corrected, and otherwise 0.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import AsymmetricCode
            sage: AsymmetricCode(["01", "10"]).decoder().decoding_radius()
            0
        """
        return Integer(self._code.confusion_witness() is None)


class IndexedCode(AbstractCode):
    """
    A finite code whose words are numbered in lexicographic order.

    A subclass works on words as strings. It supplies ``cardinality``, ``words``,
    ``confusion_witness``, ``_has``, ``_word_at``, ``_index_of`` and ``_sources``.
    """

    _registered_encoders = {"Index": IndexEncoder}  # noqa: RUF012 (Sage's protocol)
    _registered_decoders = {"SingleError": SingleErrorDecoder}  # noqa: RUF012

    def __init__(self, alphabet: int, length: int) -> None:
        self._alphabet, self._n = alphabet, length
        AbstractCode.__init__(self, Integer(length), "Index", "SingleError", "asymmetric")
        Parent.__init__(
            self, base=GF(alphabet), facade=self.ambient_space(), category=Sets().Finite()
        )

    def _checked_word(self, word: WordLike) -> str:
        symbols = word_string(word, self._alphabet)
        if len(symbols) != self._n:
            raise ValueError(f"the word must have length {self._n}, not {len(symbols)}")
        return symbols

    def _word_at(self, index: int) -> str:
        raise NotImplementedError

    def _index_of(self, word: str) -> int:
        raise NotImplementedError

    def _sources(self, received: str) -> list[str]:
        """Return the codewords that can become ``received`` with at most one error."""
        raise NotImplementedError

    def __call__(self, message: WordLike) -> FreeModuleElement:
        # Sage would take the index 0 for the zero vector.
        if isinstance(message, Integral):
            return self.encode(message)
        return super().__call__(message)

    def __contains__(self, word: WordLike) -> bool:
        try:
            return self._has(self._checked_word(word))
        except (TypeError, ValueError):
            return False

    def __iter__(self) -> Iterator[FreeModuleElement]:
        return (word_vector(word, self._alphabet) for word in self.words())

    def __len__(self) -> int:
        check_listable(self.cardinality())
        return int(self.cardinality())

    def __bool__(self) -> bool:
        return True

    def __hash__(self) -> int:
        return hash((self._alphabet, self._n))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def _an_element_(self) -> FreeModuleElement:
        return self.encode(0)

    def ambient_space(self) -> Parent:
        """
        Return the vector space that holds the words.

        OUTPUT: a vector space over GF(2) or GF(3)

        EXAMPLES::

            sage: from sage_ad import AsymmetricCode
            sage: AsymmetricCode(["00", "11"]).ambient_space()
            Vector space of dimension 2 over Finite Field of size 2
        """
        return VectorSpace(GF(self._alphabet), self._n)

    def random_element(self) -> FreeModuleElement:
        """
        Return a uniformly random codeword.

        OUTPUT: a vector

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: V = VarshamovTenengoltsCode(100)
            sage: V.random_element() in V
            True
        """
        return self.encode(ZZ.random_element(self.cardinality()))
