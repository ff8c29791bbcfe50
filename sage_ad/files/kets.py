"""
Words written as kets.
"""

import re

from sage_ad.files.errors import CodeFileError

_KET = re.compile(
    r"\\ket\s*\{((?:[^{}]|\{[^{}]*\})*)\}"
    r"|(?:\||\\[lv]?vert)([^|<>=+\u27e9]*?)(?:>|[\u27e9\u232a\u3009]|\\rangle)"
)
_NAME = re.compile(rf"(?:(?:{_KET.pattern})(?:_\S*?)?|\\?[^\W\d]\w*(?:\{{\w*\}})?)[\s&:]*=")
_ROOT = r"(?:\\?sqrt|√)\s*[({]?\s*2\s*[)}]?"
_NORMALIZATION = re.compile(
    rf"\\[dt]?frac\s*\{{?1\}}?\s*\{{\s*{_ROOT}\s*\}}|(?:\b1\s*)?/\s*{_ROOT}|0?\.707\d*"
)
_DECORATION = re.compile(r"[\s*(){}\[\]&.·]")
_ELSEWHERE = "for other states, use knill_laflamme()"


def has_ket(line: str) -> bool:
    return _KET.search(line) is not None


def ket_words(lines: list[tuple[str, int]]) -> list[tuple[str, int]]:
    """Return the word in each ket, with its line. A name before an equals sign is passed over."""
    words, shape = [], ""
    for line, number in lines:
        states = _NAME.sub(",", line)
        marked = _NORMALIZATION.sub("", _KET.sub("\0", states))
        is_product = re.search(r"\x00[)*(]*\x00", marked)
        marked = _DECORATION.sub("", marked)
        if stray := "a product of kets" if is_product else re.sub("[\0+,;]", "", marked):
            raise CodeFileError(
                f"line {number}: {stray!r} is not part of a state |u> + |complement of u>; "
                f"correct it, or {_ELSEWHERE}"
            )
        shape += marked
        words += [(re.sub(r"[\s{}]", "", "".join(ket)), number) for ket in _KET.findall(states)]

    place = 0
    for state in re.findall("\0(?:\\++\0)*", shape):
        first, *others = (word for word, _ in words[place : place + state.count("\0")])
        if others not in ([], [first.translate(str.maketrans("01", "10"))]):
            raise CodeFileError(
                f"line {words[place][1]}: the sum of {first} and {' and '.join(others)} is not "
                f"that of a word and its complement; correct it, or {_ELSEWHERE}"
            )
        place += 1 + len(others)
    return words
