"""
Certificates that go through every word of a code.
"""

from itertools import combinations

from sage.all import Graph
from sage.coding.abstract_code import AbstractCode

from sage_ad.certificates.argument import Step, found, known
from sage_ad.certificates.certificate import (
    ONE_DECAY,
    SELF_COMPLEMENTARY,
    TERNARY_FORM,
    Certificate,
)
from sage_ad.certificates.prose import abridged, word_name
from sage_ad.classical.witnesses import Confusion, MissingComplement
from sage_ad.classical.words import Pairing, bit_string, pair_mask, standard_pairing
from sage_ad.kernels.packed_words import PackedWords, contained

_METHOD = "exhaustion"
TERNARY_FORM_STEP = known(
    "Ternary form means that exchanging $00$ and $11$ on any one pair keeps a word in the code."
)


def complement_step(size: int, missing: MissingComplement | None) -> Step:
    if missing:
        word, complement = map(word_name, missing)
        return found(f"The code holds {word}, but not its complement, {complement}.")
    return found(f"The complement of each of the ${size}$ words is in the code.")


def confused(witness: Confusion) -> str:
    first, second, received = map(word_name, witness)
    return f"{first} and {second} can both be received as {received}"


def self_complementary_by_exhaustion(code: AbstractCode) -> Certificate:
    witness = code.complement_witness()
    steps = (complement_step(code.cardinality(), witness),)
    words = (witness.word,) if witness else ()
    return Certificate(code, SELF_COMPLEMENTARY, not words, _METHOD, steps, counterexample=words)


def one_decay_by_exhaustion(code: AbstractCode) -> Certificate:
    witness = code.confusion_witness()
    if witness is None:
        step = found(
            f"No two of the ${code.cardinality()}$ words become equal after at most one decay each."
        )
        return Certificate(code, ONE_DECAY, holds=True, method=_METHOD, steps=(step,))
    steps, words = (found(f"In the code, {confused(witness)}."),), (witness.first, witness.second)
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
    step = found(
        f"Of the pairs ${abridged(pairing)}$, take ${pair}$. The code holds {word_name(word)}, "
        "whose bits there are equal, but not the word with both flipped."
    )
    steps = (TERNARY_FORM_STEP, step)
    return Certificate(
        code,
        TERNARY_FORM,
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
    step = found(
        f"That holds for each of the ${code.cardinality()}$ words on each of the pairs "
        f"${abridged(pairing)}$."
    )
    steps = (TERNARY_FORM_STEP, step)
    return Certificate(code, TERNARY_FORM, holds=True, method=_METHOD, steps=steps, pairing=pairing)


def _find_pairing(code: AbstractCode, words: PackedWords) -> Certificate:
    length, needed = words.length, words.length // 2
    if standard := ternary_form_by_exhaustion(code, words, standard_pairing(length, needed)):
        return standard
    pairs = combinations(range(1, length + 1), 2)
    breakers = {pair: _word_that_breaks(words, pair) for pair in pairs}
    good = [pair for pair, word in breakers.items() if word is None]
    matching = Graph(good).matching(algorithm="Edmonds") if good else []
    if len(matching) == needed:
        pairing = tuple(sorted((min(i, j), max(i, j)) for i, j, _ in matching))
        return ternary_form_by_exhaustion(code, words, pairing)
    witnesses = tuple(sorted({word for word in breakers.values() if word}))
    steps = (
        TERNARY_FORM_STEP,
        found(
            f"That fails on ${len(breakers) - len(good)}$ of the ${len(breakers)}$ pairs of "
            f"coordinates, each time for one of the codewords ${abridged(witnesses)}$. A pairing "
            f"needs ${needed}$ disjoint pairs, and a largest matching among the others has "
            f"${len(matching)}$."
        ),
    )
    return Certificate(
        code, TERNARY_FORM, holds=False, method=_METHOD, steps=steps, counterexample=witnesses
    )
