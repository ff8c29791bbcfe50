"""
Codes whose words are the solutions of one equation in a finite abelian group, such as linear ones.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from sage.all import Integer, cached_method
from sage.coding.linear_code import AbstractLinearCode

from sage_ad.certificates.certificate import Certificate, Record
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.groups import ResidueGroup
from sage_ad.classical.syndrome_proofs import (
    one_decay_by_syndromes,
    self_complementary_by_syndromes,
    ternary_form_by_syndromes,
)
from sage_ad.classical.trellis import TrellisTooLargeError
from sage_ad.classical.typeset import equation_latex
from sage_ad.classical.witnesses import Confusion, MissingComplement
from sage_ad.classical.words import (
    MOST_LISTED,
    Pairing,
    bit_string,
    check_listable,
    pair_mask,
    symbol_string,
)
from sage_ad.foreign import as_sage_code
from sage_ad.kernels.packed_words import word_array


class SyndromeCode(BinaryCode):
    """The solutions of a :class:`~sage_ad.classical.equation.SyndromeEquation`."""

    def __init__(self, equation: SyndromeEquation) -> None:
        self._equation = equation
        BinaryCode.__init__(self, equation.length)

    def _syndrome_equation_(self) -> SyndromeEquation:
        """Return the group, the labels g_i and the sum g of the equation that defines the code."""
        return self._equation

    def _definition(self) -> object:
        return self._equation.canonical()

    def _defining_data_(self) -> Record:
        group, labels, target = self._equation.group, self._equation.labels, self._equation.target
        return {"type": "equation", "moduli": group.moduli, "labels": labels, "sum": target}

    def _latex_(self) -> str:
        equation, space = self._equation, rf"\{{0, 1\}}^{{{self._n}}}"
        return equation_latex(equation.group, equation.labels, equation.target, space)

    def _holds(self, word: int) -> bool:
        return self._equation.holds(word)

    def _sources(self, received: str) -> list[str]:
        return self._equation.sources(received)

    def _array(self) -> np.ndarray:
        check_listable(self.cardinality())
        return self._listing()

    @cached_method
    def _listing(self) -> np.ndarray:
        return self._equation.solutions()

    @property
    def _has_trellis(self) -> bool:
        """Whether the words are numbered by the trellis, and not by a list of them."""
        return True

    def _word_at(self, index: int) -> str:
        if self._has_trellis:
            return self._equation.trellis.word_at(index)
        return super()._word_at(index)

    def _index_of(self, word: str) -> int:
        if self._has_trellis:
            return self._equation.trellis.index_of(word)
        return super()._index_of(word)

    def _counts_by_weight(self) -> list[int]:
        try:
            return self._equation.counts_by_weight()
        except TrellisTooLargeError:
            if self.cardinality() > MOST_LISTED:
                raise
        return super()._counts_by_weight()

    def _least_distance(self) -> int:
        equation, word = self._equation, self._some_word()
        if set(equation.group.moduli) == {2}:  # a coset of a linear code
            linear = replace(equation, target=equation.group.zero)
            if not equation.clash() and linear.has_three_labels_with_sum_zero():
                return 3
            with suppress(TrellisTooLargeError):
                return next(w for w, count in enumerate(linear.counts_by_weight()) if w and count)
        elif equation.group.zero not in equation.labels:  # so no two words are at distance 1
            masks = (pair_mask(pair, self._n) for pair in equation.opposite_pairs())
            if any(self._holds(word ^ mask) for mask in masks):
                return 2
        return super()._least_distance()

    def _some_word(self) -> int:
        return next(self._equation.light_words())

    def _prove_ternary_form(self, pairing: Pairing | None) -> Certificate:
        return ternary_form_by_syndromes(self, self._equation, pairing)

    def _confusion(self) -> Confusion | None:
        """The constructor checked that the labels are distinct and nonzero."""
        return None

    def _missing_word(self) -> MissingComplement | None:
        group, target = self._equation.group, self._equation.target
        if group.sum(self._equation.labels) == group.sum([target, target]):
            return None
        return self._missing_complement(self._some_word())

    def _prove_complements(self) -> Certificate:
        return self_complementary_by_syndromes(self, self._equation)

    def _prove_one_decay(self) -> Certificate:
        return one_decay_by_syndromes(self, self._equation)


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

    def _size(self) -> Integer:
        return Integer(2) ** len(self._basis)
