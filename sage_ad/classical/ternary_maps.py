"""
The maps between binary and ternary words.

A pair of bits is the trit 0 if they are equal, 1 for 01, and 2 for 10. A generalized
ternary word starts with some bits, which stand for the unpaired coordinates in order.
"""

from itertools import product

from sage_ad.arguments import checked_integer
from sage_ad.classical.words import (
    Pairing,
    PairingLike,
    WordLike,
    check_listable,
    checked_pairing,
    standard_pairing,
    unpaired_coordinates,
    word_string,
)

_TRIT_OF = {"00": "0", "11": "0", "01": "1", "10": "2"}
_PAIRS_OF = {"0": ("00", "11"), "1": ("01",), "2": ("10",)}


def checked_generalized_word(word: WordLike, bits: int) -> tuple[str, int]:
    """Return the word as a string, and the number of its leading bits, both checked."""
    symbols = word_string(word, 3)
    bits = checked_integer(bits, "the number of bits", 0, len(symbols))
    if "2" in symbols[:bits]:
        place = symbols.index("2") + 1
        raise ValueError(f"coordinate {place} is a bit, but {symbols} has a 2 there")
    return symbols, bits


def to_ternary(word: str, pairing: Pairing, unpaired: list[int]) -> str:
    trits = (_TRIT_OF[word[i - 1] + word[j - 1]] for i, j in pairing)
    return "".join([*(word[i - 1] for i in unpaired), *trits])


def to_binary(words: list[str], bits: int, pairing: PairingLike | None) -> list[str]:
    trits = len(words[0]) - bits
    length = bits + 2 * trits
    check_listable(sum(2 ** word.count("0", bits) for word in words))
    images = [
        word[:bits] + "".join(pairs)
        for word in words
        for pairs in product(*(_PAIRS_OF[trit] for trit in word[bits:]))
    ]
    if pairing is None:
        return images
    return in_pairing(images, checked_pairing(pairing, length, trits))


def in_pairing(images: list[str], pairing: Pairing) -> list[str]:
    """Reorder binary words, which have their bits first and then their pairs as neighbours."""
    length = len(images[0])
    order = unpaired_coordinates(pairing, length) + [i for pair in pairing for i in pair]
    places = sorted(range(length), key=order.__getitem__)
    return ["".join(image[place] for place in places) for image in images]


def ternary_word(word: WordLike, pairing: PairingLike | None = None) -> str:
    """
    Return the ternary image of a binary word.

    INPUT:

    - ``word`` -- a binary word: a string, list or vector
    - ``pairing`` -- disjoint pairs of coordinates, numbered from 1; by default neighbours,
      with coordinate 1 left a bit at odd length

    OUTPUT: a string

    EXAMPLES::

        sage: from sage_ad import ternary_word
        sage: ternary_word("110110"), ternary_word("10110")
        ('012', '112')
        sage: ternary_word("0110", [(1, 4), (2, 3)])
        '00'
    """
    symbols = word_string(word, 2)
    length = len(symbols)
    if pairing is None:
        pairing = standard_pairing(length, length // 2)
    pairing = checked_pairing(pairing, length)
    return to_ternary(symbols, pairing, unpaired_coordinates(pairing, length))


def binary_words(word: WordLike, bits: int = 0, pairing: PairingLike | None = None) -> list[str]:
    """
    Return all binary words with a given ternary image.

    INPUT:

    - ``word`` -- the image: a string, list or vector
    - ``bits`` -- the number of leading symbols that are bits
    - ``pairing`` -- for each trit, its two coordinates, numbered from 1; by default the bits come
      first and then the pairs in order

    OUTPUT: a list of strings

    EXAMPLES::

        sage: from sage_ad import binary_words
        sage: binary_words("012"), binary_words("012", bits=1)
        (['000110', '110110'], ['00110'])
        sage: binary_words("01", pairing=[(1, 4), (2, 3)])
        ['0010', '1011']
    """
    symbols, bits = checked_generalized_word(word, bits)
    return sorted(to_binary([symbols], bits, pairing))


def ternary_complement(word: WordLike, bits: int = 0) -> str:
    """
    Return a word with its bits flipped and its trits negated.

    INPUT:

    - ``word`` -- a string, list or vector
    - ``bits`` -- the number of leading symbols that are bits

    OUTPUT: a string

    EXAMPLES::

        sage: from sage_ad import ternary_complement
        sage: ternary_complement("012"), ternary_complement("012", bits=1)
        ('021', '121')
    """
    symbols, bits = checked_generalized_word(word, bits)
    flipped = symbols[:bits].translate(str.maketrans("01", "10"))
    return flipped + symbols[bits:].translate(str.maketrans("12", "21"))
