"""
The ternary channel T, and its products with the Z-channel.
"""

from typing import SupportsFloat

from sage_ad.arguments import checked_integer
from sage_ad.classical.channel import SymbolChannel
from sage_ad.classical.ternary_maps import checked_generalized_word
from sage_ad.classical.witnesses import Confusion
from sage_ad.classical.words import WordLike, WordsLike, checked_words


class TernaryChannel(SymbolChannel):
    r"""
    The channel `Z^a \times T^b` on `a` bits followed by `b` trits.

    On `T`, a 0 may become 1 or 2, with equal probabilities, and either of those may become 0; 1 and
    2 never become each other.

    INPUT:

    - ``trits`` -- the number `b` of trits
    - ``probability`` -- the probability that a symbol which can change does
    - ``bits`` -- the number `a` of bits, which come first

    EXAMPLES::

        sage: from sage_ad import TernaryChannel
        sage: T = TernaryChannel(2, 1/10, bits=1); T
        Channel Z^1 x T^2 with error probability 1/10
        sage: T.single_error_outputs("102")
        ['102', '002', '112', '122', '100']
        sage: TestSuite(T).run()
    """

    def __init__(self, trits: int, probability: SupportsFloat = 0, bits: int = 0) -> None:
        self._bits = checked_integer(bits, "the number of bits", 0)
        self._trits = checked_integer(trits, "the number of trits", 0 if self._bits else 1)
        super().__init__(3, self._bits + self._trits, probability)

    def _input(self, word: WordLike) -> tuple[int, ...]:
        symbols = super()._input(word)
        checked_generalized_word(symbols, self._bits)
        return symbols

    def _errors(self, position: int, symbol: int) -> tuple[int, ...]:
        if symbol:
            return (0,)
        return () if position < self._bits else (1, 2)

    def _repr_(self) -> str:
        name = f"Z^{self._bits} x T^{self._trits}" if self._bits else f"T^{self._trits}"
        return f"Channel {name} with error probability {self._given_probability}"

    def _latex_(self) -> str:
        binary = rf"\mathcal{{Z}}^{{{self._bits}}} \times " if self._bits else ""
        return rf"{binary}\mathcal{{T}}^{{{self._trits}}}"

    def confusion_witness(self, words: WordsLike) -> Confusion | None:
        """
        Return two of ``words`` that single errors can confuse, or ``None``.

        INPUT:

        - ``words`` -- strings, lists or vectors

        OUTPUT: a :class:`Confusion`, or ``None``

        EXAMPLES::

            sage: from sage_ad import TernaryChannel
            sage: TernaryChannel(2).confusion_witness(["01", "22"]) is None
            True
            sage: TernaryChannel(2).confusion_witness(["01", "20"])
            Confusion(first='01', second='20', received='00')
        """
        source_of: dict[str, str] = {}
        for word in checked_words(words, 3):
            for received in self.single_error_outputs(word):
                if source_of.setdefault(received, word) != word:
                    return Confusion(source_of[received], word, received)
        return None
