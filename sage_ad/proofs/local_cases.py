"""
Theorems 4 and 5, Facts 5 and 6 and the corollaries: reduced to two symbols, then enumerated.

The arguments with defaults are what the paper states; tests pass false variants.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

from sage_ad.certificates.argument import known
from sage_ad.classical.channel import asymmetric_distance
from sage_ad.classical.ternary_channel import TernaryChannel
from sage_ad.classical.ternary_code import TernaryCode
from sage_ad.classical.ternary_maps import binary_words, ternary_complement, ternary_word
from sage_ad.classical.words import standard_pairing
from sage_ad.proofs.census import CROSS_CHECK, Case, census, least_weight
from sage_ad.proofs.printed_in_paper import THEOREM_4_PAIRS
from sage_ad.proofs.steps import Steps, checked, every

_Shape = tuple[int, int]  # bits, trits


def all_words(bits: int, trits: int) -> list[str]:
    return ["".join(word) for word in product(*["01"] * bits, *["012"] * trits)]


def _confusable(first: str, second: str, bits: int) -> bool:
    channel = TernaryChannel(len(first) - bits, bits=bits)
    return channel.confusion_witness([first, second]) is not None


def hamming_distance(first: str, second: str) -> int:
    return sum(x != y for x, y in zip(first, second, strict=True))


def _allowed_pairs(bits: int, trits: int) -> list[tuple[str, str]]:
    """Return the pairs of two-symbol words that differ in both and cannot be confused."""
    pairs = combinations(all_words(bits, trits), 2)
    return [p for p in pairs if hamming_distance(*p) == 2 and not _confusable(*p, bits)]


def _conflicts_carry_over(shapes: list[_Shape]) -> Steps:
    yield known(
        "Two binary words at asymmetric distance $1$ differ in at most two bits, so their images "
        "agree outside at most two symbols. Errors that confuse those symbols confuse the whole "
        "images. So it is enough to go through windows of one or two symbols."
    )
    for bits, trits in shapes:
        pairing = standard_pairing(bits + 2 * trits, trits)
        images = [
            (ternary_word(x, pairing), ternary_word(y, pairing))
            for x, y in combinations(all_words(bits + 2 * trits, 0), 2)
            if asymmetric_distance(x, y) < 2
        ]
        yield every(
            rf"On $Z^{bits} \times T^{trits}$, binary words at asymmetric distance $1$ have "
            "distinct images that single errors can confuse",
            (x != y and _confusable(x, y, bits) for x, y in images),
        )


@cache
def _images() -> list[tuple[Case, TernaryCode]]:
    return [(case, case.code.ternary_image(case.opposite_pairs)) for case in census()]


def _with_bits(fewest: int, most: int) -> Iterator[tuple[Case, TernaryCode]]:
    for case, image in _images():
        if fewest <= case.n - 2 * len(case.opposite_pairs) <= most:
            yield case, image


def _cross_check_images(fewest: int, most: int) -> Steps:
    yield every(
        f"{CROSS_CHECK}: each $C_g$ of this shape is a 1-code, and is the binary image of a code "
        "that corrects one error",
        (
            case.code.corrects_one_decay()
            and image.corrects_one_error()
            and image.binary_image(case.opposite_pairs) == case.code
            for case, image in _with_bits(fewest, most)
        ),
    )


def theorem_4() -> Steps:
    yield from _conflicts_carry_over([(0, 1), (0, 2)])
    printed = sorted(tuple(sorted(pair.split(","))) for pair in THEOREM_4_PAIRS)
    yield checked("The paper's ten allowed pairs are all of them.", printed == _allowed_pairs(0, 2))
    yield from _cross_check_images(0, 0)


def theorem_5(allowed: tuple[tuple[str, str], ...] = (("01", "12"), ("02", "11"))) -> Steps:
    yield from _conflicts_carry_over([(1, 0), (0, 1), (1, 1), (0, 2)])
    yield checked(
        "The allowed pairs on a bit and a trit are $(01, 12)$ and $(02, 11)$; the paper prints "
        "the second as $(12, 11)$.",
        list(allowed) == _allowed_pairs(1, 1),
    )
    yield from _cross_check_images(1, 1)


def corollary_1(distance: int = 3) -> Steps:
    yield known(
        "An error changes one symbol, so two words that can be confused agree outside two "
        "symbols. Words at distance $3$ differ in a window of three."
    )
    pairs = combinations(all_words(0, 3), 2)
    yield every(
        f"No two words of three trits at Hamming distance ${distance}$ can be confused",
        (not _confusable(*pair, 0) for pair in pairs if hamming_distance(*pair) >= distance),
    )
    yield known(
        "So the code corrects one error of $T$, and Theorem 4 applies; linearity is not used."
    )
    linear = [image for _, image in _with_bits(0, 0) if len(image) > 1 and image.is_linear()]
    yield every(
        f"{CROSS_CHECK}: a linear ternary image has distance $3$, and its binary image is a 1-code",
        (
            least_weight(image.linear_code()) == 3 and image.binary_image().corrects_one_decay()
            for image in linear
        ),
    )


def corollary_2() -> Steps:
    yield from _conflicts_carry_over([(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)])
    yield from _cross_check_images(2, 16)


def _complements_commute(bits: int) -> Steps:
    yield known("Both maps and both complements act symbol by symbol, so one symbol is enough.")
    symbols = [(trit, 0) for trit in "012"] + [(bit, 1) for bit in ("01" if bits else "")]
    yield every(
        "The binary words of a symbol's complement are the complements of its binary words",
        (
            binary_words(ternary_complement(symbol, is_bit), is_bit)
            == sorted(
                word.translate(str.maketrans("01", "10")) for word in binary_words(symbol, is_bit)
            )
            for symbol, is_bit in symbols
        ),
    )
    yield known("So each map commutes with complementing, and keeps a code self-complementary.")
    yield every(
        f"{CROSS_CHECK}: each $C_g$ of this shape is self-complementary exactly if its image is",
        (
            case.code.is_self_complementary() == image.is_self_complementary()
            for case, image in _with_bits(bits, bits)
        ),
    )


def fact_5() -> Steps:
    return _complements_commute(0)


def fact_6() -> Steps:
    return _complements_commute(1)
