"""
Certificates for a code defined by a sum in a group. They list no words.
"""

from itertools import islice

from sage_ad.certificates.argument import Step, found, known
from sage_ad.certificates.certificate import (
    ONE_DECAY,
    SELF_COMPLEMENTARY,
    TERNARY_FORM,
    Certificate,
)
from sage_ad.certificates.prose import abridged, word_name
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.exhaustion import (
    TERNARY_FORM_STEP,
    refuted_pairing,
    ternary_form_by_exhaustion,
)
from sage_ad.classical.words import Pairing, bit_string, pair_mask, unpaired_coordinates

_METHOD = "syndromes"


def _definition(equation: SyndromeEquation) -> Step:
    group = equation.group
    labels = abridged([group.formula_of(label) for label in equation.labels])
    return known(
        r"The code is the set of words $x$ whose syndrome $s(x) = \sum_i x_i g_i$ is "
        f"$g = {group.formula_of(equation.target)}$ in ${group.latex_name()}$, where the $g_i$ are "
        f"${labels}$."
    )


def one_decay_by_syndromes(code: BinaryCode, equation: SyndromeEquation) -> Certificate:
    if equation.clash():
        raise ArithmeticError(f"the labels of {code} are not distinct and nonzero")
    steps = (
        _definition(equation),
        found(f"The ${equation.length}$ elements $g_i$ are distinct and nonzero."),
        known("A decay at coordinate $i$ lowers the syndrome by $g_i$, which therefore names $i$."),
    )
    return Certificate(code, ONE_DECAY, holds=True, method=_METHOD, steps=steps)


def self_complementary_by_syndromes(code: BinaryCode, equation: SyndromeEquation) -> Certificate:
    group, total = equation.group, equation.group.sum(equation.labels)
    image = group.difference(total, equation.target)
    holds = image == equation.target
    verdict = (
        "is $g$. So the complement of every" if holds else "is not $g$. So the complement of no"
    )
    steps = [
        _definition(equation),
        known(
            r"The complement of $x$ has the syndrome $\sum_i (1 - x_i) g_i = T - s(x)$, where $T$ "
            "is the sum of all $g_i$."
        ),
        found(
            f"Here $T = {group.formula_of(total)}$, and $T - g = {group.formula_of(image)}$ "
            f"{verdict} "
            "codeword is a codeword."
        ),
    ]
    witness = code.complement_witness()
    words = (witness.word,) if witness else ()
    if not all(equation.holds(int(word, 2)) for word in words):
        raise ArithmeticError(f"the witness is no word of {code}")
    steps += [found(f"For example, the code holds {word_name(word)}.") for word in words]
    return Certificate(code, SELF_COMPLEMENTARY, holds, _METHOD, tuple(steps), counterexample=words)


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
            return ternary_form_by_exhaustion(code, code._packed_words_(), pairing)
    left = "".join(
        f" Coordinate ${i}$ stays a bit." for i in unpaired_coordinates(pairing, equation.length)
    )
    steps = (
        _definition(equation),
        TERNARY_FORM_STEP,
        found(
            f"We have $g_i + g_j = 0$ for each of the ${len(pairing)}$ pairs "
            f"${abridged(pairing)}$, so that exchange keeps the syndrome.{left}"
        ),
        _source_of_ternary_form(equation),
    )
    return Certificate(code, TERNARY_FORM, holds=True, method=_METHOD, steps=steps, pairing=pairing)


def _source_of_ternary_form(equation: SyndromeEquation) -> Step:
    if equation.length % 2 == 0:
        statement = "Theorem 6"
    elif equation.group.order == equation.length + 2:  # as for a shortened code
        statement = "Fact 8"
    else:
        statement = "Theorem 7"
    return known(f"That is the argument of {statement} of arXiv:0907.5149.")


def _no_pairing(code: BinaryCode, equation: SyndromeEquation, opposite: Pairing) -> Certificate:
    light = list(islice(equation.light_words(), 3))
    if light[:1] == [0]:
        light, reason = [0], "The zero word is in the code, and is $00$ on that pair."
    elif len(light) == 3 and sum(light) == light[0] | light[1] | light[2]:
        names = ", ".join(word_name(bit_string(word, equation.length)) for word in light)
        reason = f"The code holds {names}. They have no $1$ in common, so one is $00$ on that pair."
    else:
        return ternary_form_by_exhaustion(code, code._packed_words_(), None)
    steps = (
        _definition(equation),
        TERNARY_FORM_STEP,
        found(
            f"Just ${len(opposite)}$ pairs have $g_i + g_j = 0$, and a pairing has "
            f"${equation.length // 2}$. So every pairing has a pair with another sum."
        ),
        found(reason),
        known("Setting that pair to $11$ changes the syndrome by that sum, so leaves the code."),
    )
    words = tuple(bit_string(word, equation.length) for word in light)
    return Certificate(
        code, TERNARY_FORM, holds=False, method=_METHOD, steps=steps, counterexample=words
    )
