"""
Certificates for a code defined by a sum in a group. They list no words.
"""

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING

from sage_ad.classical.certificate import ONE_DECAY, Certificate, Step, abridged, word_name
from sage_ad.classical.code import BinaryCode, packed_words
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.exhaustion import (
    TERNARY_FORM_STEP,
    refuted_pairing,
    ternary_form_by_exhaustion,
)
from sage_ad.classical.groups import Element, ResidueGroup
from sage_ad.classical.pairing import Pairing, pair_mask, unpaired_coordinates
from sage_ad.classical.words import bit_string

_METHOD = "syndromes"

if TYPE_CHECKING:
    import sympy


def _definition(equation: SyndromeEquation) -> Step:
    group = equation.group
    labels = abridged([group.name_of(label) for label in equation.labels])
    return Step(
        f"The code is the set of words x with syndrome s(x) = sum of x_i g_i equal to "
        f"g = {group.name_of(equation.target)} in {group.name()}, where the g_i are {labels}.",
        False,
        rf"s(x) = \sum_{{i=1}}^{{{equation.length}}} x_i g_i = {group.name_of(equation.target)} "
        rf"\quad\text{{in }} {group.latex_name()}",
    )


def sums_to(
    group: ResidueGroup,
    labels: Sequence[Element],
    words: list[Sequence["sympy.Expr"]],
    total: Element,
) -> bool:
    """Whether the syndromes of symbolic ``words`` add up to ``total``, in each cyclic factor."""
    import sympy  # slow to import, and seldom needed

    for factor, modulus in enumerate(group.moduli):
        pairs = (pair for word in words for pair in zip(labels, word, strict=True))
        terms = (label[factor] * symbol for label, symbol in pairs if label[factor])
        difference = sympy.Add(*terms, -total[factor])
        if any(value % modulus for value in difference.as_coefficients_dict().values()):
            return False
    return True


def one_decay_by_syndromes(code: BinaryCode, equation: SyndromeEquation) -> Certificate:
    if equation.clash():
        raise ArithmeticError(f"the labels of {code} are not distinct and nonzero")
    steps = (
        _definition(equation),
        Step(f"The {equation.length} elements g_i are distinct and nonzero.", True),
        Step(
            "A decay at coordinate i lowers the syndrome by g_i, which therefore names i.",
            False,
            "s(x - e_i) = g - g_i",
        ),
    )
    return Certificate(code, ONE_DECAY, holds=True, method=_METHOD, steps=steps)


def self_complementary_by_syndromes(code: BinaryCode, equation: SyndromeEquation) -> Certificate:
    group, total = equation.group, equation.group.sum(equation.labels)
    import sympy  # slow to import, and seldom needed

    bits = sympy.symbols(f"x1:{equation.length + 1}")
    if not sums_to(group, equation.labels, [bits, [1 - bit for bit in bits]], total):
        raise ArithmeticError(f"the complement identity failed for {code}")
    image = group.difference(total, equation.target)
    holds = image == equation.target
    steps = [
        _definition(equation),
        Step(
            f"The g_i add up to T = {group.name_of(total)}, and the complement of x has "
            f"syndrome T - s(x): an identity in the {equation.length} symbolic bits.",
            True,
            r"s(\bar{x}) = \sum_i (1 - x_i)\, g_i = T - s(x)",
        ),
        Step(
            f"T - g = {group.name_of(image)}, which is {'g' if holds else 'not g'}, so the "
            f"complement of {'every' if holds else 'no'} codeword is a codeword.",
            True,
            rf"T - g = {group.name_of(image)} {'=' if holds else chr(92) + 'ne'} g",
        ),
    ]
    witness = code.complement_witness()
    words = (witness.word,) if witness else ()
    steps += [Step(f"For example, the code holds {word_name(word)}.", True) for word in words]
    return Certificate(
        code, "self-complementary", holds, _METHOD, tuple(steps), counterexample=words
    )


def ternary_form_by_syndromes(
    code: BinaryCode, equation: SyndromeEquation, pairing: Pairing | None
) -> Certificate:
    opposite = equation.opposite_pairs()
    if pairing is None and len(opposite) == equation.length // 2:
        pairing = opposite
    if pairing is None:
        return _no_pairing(code, equation, opposite)
    for pair in pairing:
        if any(equation.group.sum([equation.labels[i - 1] for i in pair])):
            mask = pair_mask(pair, equation.length)
            for word in islice(equation.light_words(), 3):
                if word & mask == 0 and not equation.holds(word ^ mask):
                    return refuted_pairing(
                        code, _METHOD, pairing, pair, bit_string(word, equation.length)
                    )
            # Only a very short code has so few light words. Its pair may never be equal.
            return ternary_form_by_exhaustion(code, packed_words(code), pairing)
    left = "".join(
        f" Coordinate {i} stays a bit." for i in unpaired_coordinates(pairing, equation.length)
    )
    steps = (
        _definition(equation),
        TERNARY_FORM_STEP,
        Step(
            f"g_i + g_j = 0 for each of the {len(pairing)} pairs {abridged(pairing)}, so that "
            f"exchange keeps the syndrome.{left}",
            True,
            r"s(x + e_i + e_j) = s(x) \pm (g_i + g_j) = s(x)",
        ),
    )
    return Certificate(
        code, "ternary form", holds=True, method=_METHOD, steps=steps, pairing=pairing
    )


def _no_pairing(code: BinaryCode, equation: SyndromeEquation, opposite: Pairing) -> Certificate:
    light = list(islice(equation.light_words(), 3))
    if light[:1] == [0]:
        light, reason = [0], "The zero word is in the code, and is 00 on that pair."
    elif len(light) == 3 and sum(light) == light[0] | light[1] | light[2]:
        names = ", ".join(word_name(bit_string(word, equation.length)) for word in light)
        reason = f"The code holds {names}. They have no 1 in common, so one is 00 on that pair."
    else:
        return ternary_form_by_exhaustion(code, packed_words(code), None)
    steps = (
        _definition(equation),
        TERNARY_FORM_STEP,
        Step(
            f"Just {len(opposite)} pairs have g_i + g_j = 0, and a pairing has "
            f"{equation.length // 2}. So every pairing has a pair with another sum.",
            True,
        ),
        Step(reason, True),
        Step(
            "Setting that pair to 11 changes the syndrome by that sum, so leaves the code.", False
        ),
    )
    words = tuple(bit_string(word, equation.length) for word in light)
    return Certificate(
        code, "ternary form", holds=False, method=_METHOD, steps=steps, counterexample=words
    )
