"""
The maps between binary and ternary words.

A pair of bits is the trit 0 if they are equal, 1 for 01, and 2 for 10. A generalized
ternary word starts with some bits, which stand for the unpaired coordinates in order.
"""

from itertools import product
from typing import Any

from sage_ad.arguments import _integer
from sage_ad.classical.pairing import _checked_pairing, _Pairing, _standard_pairing, _unpaired
from sage_ad.classical.words import _check_listable, _spelled, _symbols

_TRIT_OF = {"00": "0", "11": "0", "01": "1", "10": "2"}
_PAIRS_OF = {"0": ("00", "11"), "1": ("01",), "2": ("10",)}


def _generalized(word: Any, bits: Any) -> tuple[str, int]:
    """Return the word spelled out, and the number of its leading bits, both checked."""
    spelled = _spelled(_symbols(word, 3))
    bits = _integer(bits, "the number of bits", 0, len(spelled))
    if "2" in spelled[:bits]:
        place = spelled.index("2") + 1
        raise ValueError(f"coordinate {place} is a bit, but {spelled} has a 2 there")
    return spelled, bits


def _to_ternary(word: str, pairing: _Pairing, unpaired: list[int]) -> str:
    trits = (_TRIT_OF[word[i - 1] + word[j - 1]] for i, j in pairing)
    return "".join([*(word[i - 1] for i in unpaired), *trits])


def _to_binary(words: list[str], bits: int, pairing: Any) -> list[str]:
    trits = len(words[0]) - bits
    length = bits + 2 * trits
    _check_listable(sum(2 ** word.count("0", bits) for word in words))
    images = [
        word[:bits] + "".join(pairs)
        for word in words
        for pairs in product(*(_PAIRS_OF[trit] for trit in word[bits:]))
    ]
    if pairing is None:
        return images
    pairing = _checked_pairing(pairing, length, trits)
    order = _unpaired(pairing, length) + [i for pair in pairing for i in pair]
    places = sorted(range(length), key=order.__getitem__)
    return ["".join(image[place] for place in places) for image in images]


def ternary_word(word: Any, pairing: Any = None) -> str:
    """
    Return the ternary image of a binary word.

    INPUT:

    - ``pairing`` -- disjoint pairs of coordinates, numbered from 1; by default neighbours,
      with coordinate 1 left a bit at odd length

    EXAMPLES::

        sage: from sage_ad import ternary_word
        sage: ternary_word("110110"), ternary_word("10110")
        ('012', '112')
        sage: ternary_word("0110", [(1, 4), (2, 3)])
        '00'
    """
    spelled = _spelled(_symbols(word, 2))
    length = len(spelled)
    if pairing is None:
        pairing = _standard_pairing(length, length // 2)
    pairing = _checked_pairing(pairing, length)
    return _to_ternary(spelled, pairing, _unpaired(pairing, length))


def binary_words(word: Any, bits: int = 0, pairing: Any = None) -> list[str]:
    """
    Return all binary words with the image ``word``, whose first ``bits`` symbols are bits.

    EXAMPLES::

        sage: from sage_ad import binary_words
        sage: binary_words("012"), binary_words("012", bits=1)
        (['000110', '110110'], ['00110'])
        sage: binary_words("01", pairing=[(1, 4), (2, 3)])
        ['0010', '1011']
    """
    spelled, bits = _generalized(word, bits)
    return sorted(_to_binary([spelled], bits, pairing))


def ternary_complement(word: Any, bits: int = 0) -> str:
    """
    Return ``word`` with its first ``bits`` symbols flipped and its trits negated.

    EXAMPLES::

        sage: from sage_ad import ternary_complement
        sage: ternary_complement("012"), ternary_complement("012", bits=1)
        ('021', '121')
    """
    spelled, bits = _generalized(word, bits)
    flipped = spelled[:bits].translate(str.maketrans("01", "10"))
    return flipped + spelled[bits:].translate(str.maketrans("12", "21"))
