"""
Certificates for a code defined by a sum in a group. They list no words.
"""

from itertools import islice
from typing import Any

import sympy

from sage_ad.classical.certificate import Certificate, Step, abridged, word_name
from sage_ad.classical.exhaustion import (
    TERNARY_FORM_STEP,
    refuted_pairing,
    ternary_form_by_exhaustion,
)
from sage_ad.classical.pairing import Pairing, pair_mask, unpaired_coordinates
from sage_ad.classical.words import bit_string

_METHOD = "syndromes"


def _definition(code: Any) -> Step:
    group = code._group
    labels = abridged([group.name_of(label) for label in code._labels])
    return Step(
        f"The code is the set of words x with syndrome s(x) = sum of x_i g_i equal to "
        f"g = {group.name_of(code._target)} in {group.name()}, where the g_i are {labels}.",
        False,
        rf"s(x) = \sum_{{i=1}}^{{{code._n}}} x_i g_i = {group.name_of(code._target)} "
        rf"\quad\text{{in }} {group.latex_name()}",
    )


def _complement_identity_holds(code: Any, total: tuple[int, ...]) -> bool:
    """Expand s(1 - x) + s(x) - T in symbolic bits, in each cyclic factor."""
    bits = sympy.symbols(f"x1:{code._n + 1}")

    def syndrome(word: Any, factor: int) -> Any:
        terms = zip(code._labels, word, strict=True)
        return sympy.Add(*(label[factor] * bit for label, bit in terms if label[factor]))

    complement = [1 - bit for bit in bits]
    for factor, modulus in enumerate(code._group.moduli):
        difference = syndrome(complement, factor) + syndrome(bits, factor) - total[factor]
        if any(value % modulus for value in difference.as_coefficients_dict().values()):
            return False
    return True


def self_complementary_by_syndromes(code: Any) -> Certificate:
    group, total = code._group, code._group.sum(code._labels)
    if not _complement_identity_holds(code, total):
        raise ArithmeticError(f"the complement identity failed for {code}")
    image = group.difference(total, code._target)
    holds = image == code._target
    steps = [
        _definition(code),
        Step(
            f"The g_i add up to T = {group.name_of(total)}, and the complement of x has "
            f"syndrome T - s(x): an identity in the {code._n} symbolic bits.",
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
    words = () if holds else (code.complement_witness().word,)
    steps += [Step(f"For example, the code holds {word_name(word)}.", True) for word in words]
    return Certificate(code, "self-complementary", holds, _METHOD, tuple(steps), None, words)


def ternary_form_by_syndromes(code: Any, pairing: Pairing | None) -> Certificate:
    opposite = code._opposite_pairs()
    if pairing is None and len(opposite) == code._n // 2:
        pairing = opposite
    if pairing is None:
        return _no_pairing(code, opposite)
    for pair in pairing:
        if any(code._group.sum([code._labels[i - 1] for i in pair])):
            mask = pair_mask(pair, code._n)
            for word in islice(code._light_words(), 3):
                if word & mask == 0 and not code._holds(word ^ mask):
                    return refuted_pairing(code, _METHOD, pairing, pair, bit_string(word, code._n))
            # Only a very short code has so few light words. Its pair may never be equal.
            return ternary_form_by_exhaustion(code, pairing)
    left = "".join(f" Coordinate {i} stays a bit." for i in unpaired_coordinates(pairing, code._n))
    steps = (
        _definition(code),
        TERNARY_FORM_STEP,
        Step(
            f"g_i + g_j = 0 for each of the {len(pairing)} pairs {abridged(pairing)}, so that "
            f"exchange keeps the syndrome.{left}",
            True,
            r"s(x + e_i + e_j) = s(x) \pm (g_i + g_j) = s(x)",
        ),
    )
    return Certificate(code, "ternary form", True, _METHOD, steps, pairing)


def _no_pairing(code: Any, opposite: Pairing) -> Certificate:
    light = list(islice(code._light_words(), 3))
    if light[:1] == [0]:
        light, reason = [0], "The zero word is in the code, and is 00 on that pair."
    elif len(light) == 3 and sum(light) == light[0] | light[1] | light[2]:
        names = ", ".join(word_name(bit_string(word, code._n)) for word in light)
        reason = f"The code holds {names}. They have no 1 in common, so one is 00 on that pair."
    else:
        return ternary_form_by_exhaustion(code, None)
    steps = (
        _definition(code),
        TERNARY_FORM_STEP,
        Step(
            f"Just {len(opposite)} pairs have g_i + g_j = 0, and a pairing has {code._n // 2}. "
            "So every pairing has a pair with another sum.",
            True,
        ),
        Step(reason, True),
        Step(
            "Setting that pair to 11 changes the syndrome by that sum, so leaves the code.", False
        ),
    )
    words = tuple(bit_string(word, code._n) for word in light)
    return Certificate(code, "ternary form", False, _METHOD, steps, None, words)
