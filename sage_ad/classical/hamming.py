"""
A binary code under the Hamming metric, with the methods that a linear code has in ``sage.coding``.
"""

from collections.abc import Callable, Iterable
from itertools import combinations
from math import comb

import numpy as np
from sage.all import ZZ, Integer, PolynomialRing, log
from sage.coding.abstract_code import AbstractCode
from sage.structure.element import Element

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.kernels.packed_words import PackedWords, contained, weights, word_array
from sage_ad.progress import may_take_long


class HammingMethods:
    """These are all derived from the list of words, unless a subclass knows better."""

    _n: int
    _packed_words_: Callable[[], PackedWords]
    cardinality: Callable[[], Integer]

    def _counts_by_weight(self) -> list[int]:
        return np.bincount(self._packed_words_().weights(), minlength=self._n + 1).tolist()

    def _least_distance(self) -> int:
        words = self._packed_words_().array
        # Look around each word in ever larger spheres, while those are smaller than the code.
        radius = 1
        while comb(self._n, radius) < len(words):
            for bits in combinations(range(self._n), radius):
                if contained(words ^ sum(1 << bit for bit in bits), words).any():
                    return radius
            radius += 1
        differences = (words[:place] ^ words[place] for place in range(1, len(words)))
        return min(int(weights(difference, self._n).min()) for difference in differences)

    def _without(self, coordinates: int | Iterable[int], only_zeros: bool) -> AbstractCode:
        from sage_ad.classical.listed import AsymmetricCode  # which is a subclass

        given = coordinates if isinstance(coordinates, Iterable) else [coordinates]
        places = {checked_integer(i, "a coordinate", 0, self._n - 1) for i in given}
        length = checked_integer(self._n - len(places), "the length that is left", 1)
        words = self._packed_words_().array
        for bit in sorted((self._n - 1 - place for place in places), reverse=True):
            if only_zeros:
                words = words[words >> bit & 1 == 0]
            words = words >> (bit + 1) << bit | words & (2**bit - 1)
        if not len(words):
            raise ValueError(f"no word is 0 at the coordinates {sorted(places)}")
        return AsymmetricCode(np.unique(word_array(words, length)), length)

    @may_take_long
    def weight_distribution(self) -> list[Integer]:
        """
        Return the number of words of each weight from 0 to `n`.

        No words are listed for a Constantin-Rao code, to `n = 9999`; nor for a partition code or
        one with a short syndrome, which are counted on their trellises to about `n = 500`.

        OUTPUT: a list of integers

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).weight_distribution()
            [1, 0, 2, 0, 1]
            sage: VarshamovTenengoltsCode(100).weight_distribution()[:4]
            [1, 0, 50, 1600]
        """
        return list(map(Integer, self._counts_by_weight()))

    def weight_enumerator(
        self, names: str | Iterable[str] | None = None, bivariate: bool = True
    ) -> Element:
        r"""
        Return `\sum_w A_w x^w y^{n - w}`, for the :meth:`weight_distribution` `A_w`.

        INPUT:

        - ``names`` -- those of the variables; by default ``x`` and ``y``
        - ``bivariate`` -- if false, leave out `y`

        OUTPUT: a polynomial over the integers

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).weight_enumerator()
            x^4 + 2*x^2*y^2 + y^4
            sage: VarshamovTenengoltsCode(4).weight_enumerator("z", bivariate=False)
            z^4 + 2*z^2 + 1
        """
        check_flags(bivariate=bivariate)
        counts = self.weight_distribution()
        if not bivariate:
            return PolynomialRing(ZZ, names or "x")(counts)
        terms = {(w, self._n - w): count for w, count in enumerate(counts)}
        return PolynomialRing(ZZ, 2, names or "xy")(terms)

    @may_take_long
    def minimum_distance(self) -> Integer:
        """
        Return the least Hamming distance between two words.

        One decay is corrected at the *asymmetric* distance 2, so a 1-code may well have the
        Hamming distance 2.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import ConstantinRaoCode
            sage: [ConstantinRaoCode(G).minimum_distance() for G in ([32], [2] * 5)]
            [2, 3]
        """
        if self.cardinality() < 2:
            raise ValueError("a code of one word has no minimum distance")
        return Integer(self._least_distance())

    def rate(self) -> Element:
        r"""
        Return `\log_2 M / n`, for a code of `M` words.

        OUTPUT: a rational number if `M` is a power of 2, and else a symbolic expression

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).rate(), VarshamovTenengoltsCode(6).rate().n(digits=3)
            (1/2, 0.554)
        """
        return log(self.cardinality(), 2) / Integer(self._n)

    def punctured(self, L: int | Iterable[int]) -> AbstractCode:
        """
        Return the code with some coordinates deleted. It need not correct a decay.

        INPUT:

        - ``L`` -- a coordinate or a list of them, numbered from 0 as in ``sage.coding``

        OUTPUT: an :class:`AsymmetricCode`, of at most `2^{24}` words

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).punctured([0]).words()
            ['000', '001', '110', '111']
        """
        return self._without(L, only_zeros=False)

    def shortened(self, L: int | Iterable[int]) -> AbstractCode:
        """
        Return the words that are 0 at some coordinates, with those deleted. A 1-code stays one.

        INPUT:

        - ``L`` -- a coordinate or a list of them, numbered from 0 as in ``sage.coding``

        OUTPUT: an :class:`AsymmetricCode`, from a code of at most `2^{24}` words

        EXAMPLES::

            sage: from sage_ad import VarshamovTenengoltsCode
            sage: VarshamovTenengoltsCode(4).shortened([0]).words()
            ['000', '110']
        """
        return self._without(L, only_zeros=True)
