"""
The binary image of the solutions of a ternary equation, with no word listed.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np
from sage.all import Integer, cached_method

from sage_ad.certificates.argument import Step, found, known
from sage_ad.certificates.certificate import (
    ONE_DECAY,
    SELF_COMPLEMENTARY,
    TERNARY_FORM,
    Certificate,
)
from sage_ad.certificates.prose import abridged
from sage_ad.classical.code import AsymmetricCode, BinaryCode
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.exhaustion import TERNARY_FORM_STEP, confused, refuted_pairing
from sage_ad.classical.groups import Element, ResidueGroup
from sage_ad.classical.syndrome_code import SyndromeCode
from sage_ad.classical.ternary_certificates import (
    Reasoning,
    complement_reasoning,
    definition,
    error_reasoning,
    method_for,
)
from sage_ad.classical.ternary_channel import TernaryChannel
from sage_ad.classical.ternary_maps import in_pairing, to_binary
from sage_ad.classical.ternary_word_sets import Coset, Solutions, TernaryEquation, solutions_of
from sage_ad.classical.trellis import TrellisTooLargeError
from sage_ad.classical.witnesses import Confusion
from sage_ad.classical.words import (
    MOST_LISTED,
    Pairing,
    pair_mask,
    standard_pairing,
    unpaired_coordinates,
)
from sage_ad.kernels.packed_words import word_array


class BinaryImage(SyndromeCode, AsymmetricCode):
    """
    The binary words whose ternary image solves an equation, as for a linear ternary code.

    Size, membership, encoding, decoding and certificates list no words.

    EXAMPLES::

        sage: from sage_ad import binary_image
        sage: C = binary_image(codes.HammingCode(GF(3), 4)); C
        Binary code of length 80 with 14925010118699191894016 words
        sage: C.decode_to_message(C.encode(10^20)) == 10^20
        True
        sage: C.ternary_image().linear_code()
        [40, 36] linear code over GF(3)
        sage: TestSuite(binary_image(codes.HammingCode(GF(3), 2))).run()
    """

    def __init__(self, solutions: Solutions, pairing: Pairing) -> None:
        self._solutions, self._pairing = solutions, pairing
        super().__init__(solutions.equation.binary(pairing))

    def __reduce__(self) -> tuple[object, ...]:
        equation = self._solutions.equation
        return saved_image, (*equation.plain(), self._pairing)

    def _repr_(self) -> str:
        try:
            return AsymmetricCode._repr_(self)
        except TrellisTooLargeError:
            return f"Binary image of length {self._n}, too large to count"

    def _images(self, word: str, places: tuple[int, ...] = ()) -> list[str]:
        """Return the binary words of a ternary one that have 00 for each 0 outside ``places``."""
        bits = self._solutions.bits
        pairs = [{"0": "00", "1": "01", "2": "10"}[trit] for trit in word[bits:]]
        choices = [
            [pair, "11"] if pair == "00" and bits + i in places else [pair]
            for i, pair in enumerate(pairs)
        ]
        return in_pairing(
            [word[:bits] + "".join(chosen) for chosen in product(*choices)], self._pairing
        )

    @cached_method
    def _listing(self) -> np.ndarray:
        words = to_binary(self._solutions.words(), self._solutions.bits, self._pairing)
        return word_array(sorted(int(word, 2) for word in words), self._n)

    @cached_property
    def _has_trellis(self) -> bool:
        """A pairing that joins distant coordinates can make a list the shorter way."""
        try:
            self._equation.trellis.word_at(0)
        except TrellisTooLargeError:
            if self.cardinality() > MOST_LISTED:
                raise
            return False
        return True

    def _some_word(self) -> int:
        return int(self._images(self._solutions.some_word())[0], 2)

    def _certificate(
        self, claim: str, reasoning: Reasoning, step: Step, words: tuple[str, ...]
    ) -> Certificate:
        steps = (*reasoning.steps, step)
        return Certificate(
            self, claim, holds=not words, method=reasoning.method, steps=steps, counterexample=words
        )

    def _prove_ternary_form(self, pairing: Pairing | None) -> Certificate:
        given_pairs = {frozenset(pair) for pair in self._pairing}
        if len(given_pairs) == self._n // 2 and (
            pairing is None or set(map(frozenset, pairing)) == given_pairs
        ):
            pairing, equation = pairing or self._pairing, self._solutions.equation
            text = (
                f"The code is its binary image under the pairs ${abridged(pairing)}$. The two "
                "labels of each add up to $0$, so that exchange keeps the syndrome."
            )
            if TernaryEquation.from_binary(self._equation, pairing) is None:
                raise ArithmeticError("the labels of a pair are not opposite")
            steps = definition(equation), TERNARY_FORM_STEP, found(text)
            return Certificate(
                self,
                TERNARY_FORM,
                holds=True,
                method=method_for(equation),
                steps=steps,
                pairing=pairing,
            )
        for pair in pairing or ():
            mask = pair_mask(pair, self._n)
            for word in self._words_on(pair):
                if word[pair[0] - 1] == word[pair[1] - 1] and not self._holds(int(word, 2) ^ mask):
                    return refuted_pairing(self, "syndromes", pairing or (), pair, word)
        if self._equation.clash() is None:
            return super()._prove_ternary_form(pairing)
        return BinaryCode._prove_ternary_form(self, pairing)

    def _words_on(self, coordinates: tuple[int, ...]) -> Iterator[str]:
        """Yield a codeword of a coset for each way to fill in these coordinates."""
        if isinstance(self._solutions, Coset):
            bits = [(i,) for i in unpaired_coordinates(self._pairing, self._n)]
            symbols = [*bits, *self._pairing]
            places = tuple(p for p, symbol in enumerate(symbols) if set(symbol) & set(coordinates))
            for word in self._solutions.words_on(places):
                yield from self._images(word, places)

    def _channel(self) -> TernaryChannel:
        return TernaryChannel(len(self._pairing), bits=self._solutions.bits)

    def _size(self) -> Integer:
        return Integer(self._in_order.trellis.count)

    @cached_property
    def _in_order(self) -> SyndromeEquation:
        return self._solutions.equation.binary(standard_pairing(self._n, len(self._pairing)))

    def _confusion(self) -> Confusion | None:
        ternary = self._solutions.confusion(self._channel())
        if ternary is None:
            return None
        first, second, _ = ternary
        places = tuple(i for i, (x, y) in enumerate(zip(first, second, strict=True)) if x != y)
        images = self._images(first, places) + self._images(second, places)
        return AsymmetricCode(images).confusion_witness()

    def _prove_complements(self) -> Certificate:
        fact = "Fact 6" if self._solutions.bits else "Fact 5"
        text = (
            f"By {fact} of arXiv:0907.5149, the binary image is self-complementary exactly if the "
            "ternary code is."
        )
        witness = self.complement_witness()
        words = (witness.word,) if witness else ()
        return self._certificate(
            SELF_COMPLEMENTARY, complement_reasoning(self._solutions), known(text), words
        )

    def _prove_one_decay(self) -> Certificate:
        reasoning = error_reasoning(self._solutions, self._channel())
        if witness := self.confusion_witness():
            step = found(f"In the binary image, {confused(witness)}.")
            return self._certificate(ONE_DECAY, reasoning, step, (witness.first, witness.second))
        return Certificate(self, ONE_DECAY, True, reasoning.method, reasoning.steps)


def saved_image(
    moduli: tuple[int, ...],
    labels: tuple[Element, ...],
    target: Element,
    bits: int,
    pairing: Pairing,
) -> BinaryImage:
    """Saved objects name this function."""
    return BinaryImage(
        solutions_of(TernaryEquation(ResidueGroup(moduli), labels, target, bits)), pairing
    )
