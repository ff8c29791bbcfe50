"""
Certificates for a partition code. They go through its colourings, and list no words.
"""

from collections import Counter
from collections.abc import Iterator
from random import Random

from sage_ad.certificates.argument import Step, found, known
from sage_ad.certificates.certificate import (
    ONE_DECAY,
    SELF_COMPLEMENTARY,
    TERNARY_FORM,
    Certificate,
)
from sage_ad.certificates.prose import abridged
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.exhaustion import (
    TERNARY_FORM_STEP,
    refuted_pairing,
    ternary_form_by_exhaustion,
)
from sage_ad.classical.partition_equations import PartitionEquations
from sage_ad.classical.words import Pairing, bit_string, pair_mask

_METHOD = "colourings"
_MOST_WITNESSES = 60
_LONGEST_EXHAUSTED = 16

SAME_WEIGHTS = known(
    "Let two codewords become equal after at most one decay each. The first sum falls by $g_j$ for "
    "a decay in block $j$, and by $0$ otherwise, so one block decays in both words, or none in "
    "either. They agree outside that block, or the head, and their blocks have the same weights."
)
SAME_COLOUR = known(
    "So both fall under one colour equation, or both complements do, and complementing keeps two "
    "words confusable. By that equation, the parts in which they differ have one colour."
)
COMPLEMENTS = known(
    "Complementing turns the first block that is not balanced from light to heavy, or back. So a "
    "word with such a block is a codeword exactly if its complement is."
)


def _definition(code: PartitionEquations) -> Step:
    counts = Counter(code.lengths[1:]).items()
    blocks = ", ".join(f"${count}$ of length ${length}$" for length, count in counts)
    text = (
        f"A word is a head $x_0$ of length ${code.lengths[0]}$, and blocks $x_j$ ({blocks}) with "
        rf"the labels $g_j = {abridged(code.labels)}$. It is a codeword if $\sum_j w(x_j) g_j = "
        f"{code.weight_sum}$ modulo ${code.modulus}$, for the weights $w$, and the head's colour "
        "is the sum of the blocks' colours modulo $k$. The weights of the blocks choose $k$, from "
        f"${abridged([colours for colours, _ in code.heads])}$, and the head's colouring."
    )
    if code.by_complements:
        text += (
            " If the first block that is not balanced (half ones) is heavy, the complement is "
            "tested instead. Words with balanced blocks alone "
        )
        text += "have colourings of their own." if code.balanced else "are left out."
    return known(text)


def one_decay_by_colourings(code: BinaryCode, equations: PartitionEquations) -> Certificate:
    """Return the certificate that the two equations define a 1-code."""
    equations.verify()
    steps = (
        _definition(equations),
        found(f"The labels $g_j$ are distinct and nonzero modulo ${equations.modulus}$."),
        SAME_WEIGHTS,
        SAME_COLOUR,
        found(
            "But each colour of a head is a 1-code. In each block, two words of one weight and "
            "colour are at distance $4$ or more, and the colours are below $k$."
        ),
    )
    return Certificate(code, ONE_DECAY, holds=True, method=_METHOD, steps=steps)


def self_complementary_by_colourings(
    code: BinaryCode, equations: PartitionEquations
) -> Certificate:
    """Return the certificate for equations that are defined through complements."""
    equations.verify()
    if not equations.by_complements or equations.balanced_word_without_complement() is not None:
        raise ArithmeticError(f"the {code} is not defined by complements")
    steps = [
        _definition(equations),
        found(
            r"The first sums of a word and its complement add up to $\sum_j m_j g_j$, for the "
            f"lengths $m_j$. That is twice ${equations.weight_sum}$ modulo ${equations.modulus}$, "
            "so complementing keeps the first equation."
        ),
        COMPLEMENTS,
    ]
    if equations.balanced and equations.has_balanced_words():
        steps.append(
            found(
                "For each colour sum of balanced blocks, and each head of that colour, the "
                "complements of head and blocks again meet the equation."
            )
        )
    elif equations.balanced:
        steps.append(found("No word with balanced blocks alone meets the first equation."))
    return Certificate(code, SELF_COMPLEMENTARY, holds=True, method=_METHOD, steps=tuple(steps))


def sample_words(code: BinaryCode) -> Iterator[int]:
    """Yield scattered codewords, the same ones each time."""
    rng, size = Random(0), int(code.cardinality())
    return (code._packed_word_(rng.randrange(size)) for _ in range(_MOST_WITNESSES))


def ternary_form_by_samples(
    code: BinaryCode, equations: PartitionEquations, pairing: Pairing | None
) -> Certificate:
    """Refute ternary form from a few words. Only if they do not settle it are all words listed."""
    length = equations.length
    if length <= _LONGEST_EXHAUSTED:
        return ternary_form_by_exhaustion(code, code._packed_words_(), pairing)

    def breaks(word: int, pair: tuple[int, int]) -> bool:
        mask = pair_mask(pair, length)
        return word & mask in (0, mask) and not equations.holds(word ^ mask)

    # A pairing leaves one coordinate out at odd length, and none at even length.
    # The last ones lie in a block; a head from a formula does have pairs that keep the code.
    lasts = range(length - length % 2, length + 1)
    pairs = pairing or [(i, j) for j in lasts for i in range(1, j)]
    witnesses = []
    for word in sample_words(code):
        left = [pair for pair in pairs if not breaks(word, pair)]
        if len(left) < len(pairs):
            witnesses.append(bit_string(word, length))
        if pairing and witnesses:
            pair = next(pair for pair in pairing if pair not in left)
            return refuted_pairing(code, _METHOD, pairing, pair, witnesses[0])
        if not (pairs := left):
            step = found(
                f"Each pair that holds coordinate {' or '.join(f'${i}$' for i in lasts)} takes "
                f"one of ${len(witnesses)}$ codewords out of the code, and every pairing has such "
                "a pair."
            )
            steps = TERNARY_FORM_STEP, step
            return Certificate(code, TERNARY_FORM, False, _METHOD, steps, None, tuple(witnesses))
    return ternary_form_by_exhaustion(code, code._packed_words_(), pairing)
