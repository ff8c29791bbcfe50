"""
A Sage binary linear code of distance at least 3, as a code for the Z-channel.
"""

import numpy as np
from sage.all import Integer, cached_method
from sage.coding.linear_code import AbstractLinearCode

from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.groups import ResidueGroup
from sage_ad.classical.syndrome_code import SyndromeCode
from sage_ad.classical.word_conversion import as_sage_code, bit_string, symbol_string
from sage_ad.kernels.packed_words import word_array


class BinaryLinearCode(SyndromeCode):
    """The coordinates' group elements are the columns of a parity check matrix."""

    def __init__(self, code: AbstractLinearCode) -> None:
        code = as_sage_code(code)
        if not isinstance(code, AbstractLinearCode) or code.base_ring().order() != 2:
            raise TypeError(f"the code must be a linear code over GF(2), not {code!r}")
        checks = code.parity_check_matrix()
        labels = [tuple(map(int, column)) for column in checks.columns()]
        group = ResidueGroup([2] * checks.nrows())
        first_place = {group.zero: -1}
        for place, label in enumerate(labels):
            if (earlier := first_place.setdefault(label, place)) != place:
                word = symbol_string(int(i in (earlier, place)) for i in range(len(labels)))
                raise ValueError(f"the code must have distance at least 3, but it holds {word}")
        self._linear = code
        # In echelon form, messages and words have the same order.
        echelon = code.generator_matrix().echelon_form().rows()[: code.dimension()]
        first = 2 ** (len(labels) - 1)
        self._basis = [sum(first >> i for i in row.support()) for row in reversed(echelon)]
        super().__init__(SyndromeEquation(group, tuple(labels), group.zero))

    def __reduce__(self) -> tuple[object, ...]:
        return BinaryLinearCode, (self._linear,)

    def _repr_(self) -> str:
        return f"Binary linear [{self._n}, {len(self._basis)}] code"

    @cached_method
    def _listing(self) -> np.ndarray:
        words = word_array([0], self._n)
        for row in self._basis:
            words = np.concatenate([words, words ^ row])
        return words

    def _word_at(self, index: int) -> str:
        word = 0
        for bit, row in enumerate(self._basis):
            if index >> bit & 1:
                word ^= row
        return bit_string(word, self._n)

    def _index_of(self, word: str) -> int:
        pivots = (word[self._n - row.bit_length()] for row in self._basis)
        return sum(int(pivot) << bit for bit, pivot in enumerate(pivots))

    def cardinality(self) -> Integer:
        """
        Return the number of words.

        EXAMPLES::

            sage: from sage_ad import css_code
            sage: C = css_code(codes.HammingCode(GF(2), 3)).classical_code()
            sage: C.cardinality()
            16
            sage: C.prove_self_complementary().check(), C.prove_ternary_form().holds
            (True, False)
            sage: TestSuite(C).run()
        """
        return Integer(2) ** len(self._basis)
