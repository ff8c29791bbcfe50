"""
Certificates that go through every word of a code.
"""

from itertools import combinations

from sage.all import Graph
from sage.coding.abstract_code import AbstractCode

from sage_ad.classical.certificate import ONE_DECAY, Certificate, Step, abridged, word_name
from sage_ad.classical.pairing import Pairing, pair_mask, standard_pairing
from sage_ad.classical.words import bit_string
from sage_ad.kernels.words import PackedWords, contained

_METHOD = "exhaustion"
TERNARY_FORM_STEP = Step(
    "Ternary form means that exchanging 00 and 11 on any one pair keeps a word in the code.",
    False,
    r"x \in C,\ x_i = x_j \implies x + e_i + e_j \in C",
)


def self_complementary_by_exhaustion(code: AbstractCode) -> Certificate:
    witness = code.complement_witness()
    if witness is None:
        text = f"The complement of each of the {code.cardinality()} words is in the code."
        step = Step(text, True, r"\bar{C} = C")
        return Certificate(code, "self-complementary", holds=True, method=_METHOD, steps=(step,))
    step = Step(f"{witness}.", True)
    return Certificate(
        code,
        "self-complementary",
        holds=False,
        method=_METHOD,
        steps=(step,),
        counterexample=(witness.word,),
    )


def one_decay_by_exhaustion(code: AbstractCode) -> Certificate:
    witness = code.confusion_witness()
    if witness is None:
        text = (
            f"No two of the {code.cardinality()} words become equal after at most one decay each."
        )
        return Certificate(code, ONE_DECAY, holds=True, method=_METHOD, steps=(Step(text, True),))
    steps, words = (Step(f"The codewords {witness}.", True),), (witness.first, witness.second)
    return Certificate(
        code, ONE_DECAY, holds=False, method=_METHOD, steps=steps, counterexample=words
    )


def _word_that_breaks(packed: PackedWords, pair: tuple[int, int]) -> str | None:
    words, length = packed.array, packed.length
    mask = pair_mask(pair, length)
    # Most pairs fail on an early word.
    for sample in (words[:64], words):
        equal = sample[((sample & mask) == 0) | ((sample & mask) == mask)]
        broken = equal[~contained(equal ^ mask, words)]
        if len(broken):
            return bit_string(broken[0], length)
    return None


def refuted_pairing(
    code: AbstractCode, method: str, pairing: Pairing, pair: tuple[int, int], word: str
) -> Certificate:
    text = f"The code holds {word_name(word)}, equal on the pair {pair}, but not with both flipped."
    steps = (TERNARY_FORM_STEP, Step(text, True))
    return Certificate(
        code,
        "ternary form",
        holds=False,
        method=method,
        steps=steps,
        pairing=pairing,
        counterexample=(word,),
    )


def ternary_form_by_exhaustion(
    code: AbstractCode, words: PackedWords, pairing: Pairing | None
) -> Certificate:
    if pairing is None:
        return _find_pairing(code, words)
    for pair in pairing:
        if word := _word_that_breaks(words, pair):
            return refuted_pairing(code, _METHOD, pairing, pair, word)
    text = (
        f"That holds for each of the {code.cardinality()} words "
        f"on each of the pairs {abridged(pairing)}."
    )
    steps = (TERNARY_FORM_STEP, Step(text, True))
    return Certificate(
        code, "ternary form", holds=True, method=_METHOD, steps=steps, pairing=pairing
    )


def _find_pairing(code: AbstractCode, words: PackedWords) -> Certificate:
    length, needed = words.length, words.length // 2
    if standard := ternary_form_by_exhaustion(code, words, standard_pairing(length, needed)):
        return standard
    pairs = combinations(range(1, length + 1), 2)
    breakers = {pair: _word_that_breaks(words, pair) for pair in pairs}
    good = [pair for pair, word in breakers.items() if word is None]
    matching = Graph(good).matching(algorithm="Edmonds") if good else []
    if len(matching) == needed:
        found = tuple(sorted((min(i, j), max(i, j)) for i, j, _ in matching))
        return ternary_form_by_exhaustion(code, words, found)
    witnesses = tuple(sorted({word for word in breakers.values() if word}))
    steps = (
        TERNARY_FORM_STEP,
        Step(
            f"That fails on {len(breakers) - len(good)} of the {len(breakers)} pairs of "
            f"coordinates, each time for one of {abridged(list(map(word_name, witnesses)))}.",
            True,
        ),
        Step(
            f"A pairing needs {needed} disjoint pairs, and a largest matching among the "
            f"others has {len(matching)}.",
            True,
        ),
    )
    return Certificate(
        code, "ternary form", holds=False, method=_METHOD, steps=steps, counterexample=witnesses
    )
