"""
Words written as kets.
"""

import re

from sage_ad.files.errors import CodeFileError

_KET = re.compile(
    r"\\ket\s*\{([^{}]*)\}|(?:\||\\[lv]?vert)\s*\{?([^|<>{}\\]*?)\}?\s*(?:>|⟩|〉|〉|\\rangle)"
)
_ROOT = r"(?:\\?sqrt|√)\s*[({]?\s*2\s*[)}]?"
_NORMALIZATION = re.compile(
    rf"\\[dt]?frac\s*\{{?1\}}?\s*\{{\s*{_ROOT}\s*\}}|(?:\b1\s*)?/\s*{_ROOT}|0?\.707\d*"
)
_DECORATION = re.compile(r"\\(?:left|right)\b|[\s*(){}\[\],;&$.·]")


def _has_ket(line: str) -> bool:
    return _KET.search(line) is not None


def _ket_words(line: str, number: int) -> list[str]:
    """Return the words in the kets of a line. A name before an equals sign is passed over."""
    words = []
    for statement in re.split(r"[,;]", line):
        states = _NORMALIZATION.sub(
            " ", re.sub(r"\\(?:left|right)\b", "", statement.split("=")[-1])
        )
        found = [re.sub(r"\s", "", braced or plain) for braced, plain in _KET.findall(states)]
        shape = _DECORATION.sub("", _KET.sub("\0", states))
        if stray := shape.replace("\0", "").replace("+", ""):
            raise CodeFileError(
                f"line {number}: {stray!r} is not part of a state |u> + |complement of u>; for "
                "states with other signs or amplitudes, use knill_laflamme()"
            )
        place = 0
        for state in re.findall("\0(?:\\+\0)*", shape):
            terms = found[place : place + state.count("\0")]
            place += len(terms)
            if terms[1:] not in ([], [terms[0].translate(str.maketrans("01", "10"))]):
                raise CodeFileError(
                    f"line {number}: the sum of {' and '.join(terms)} is not that of a word and "
                    "its complement; correct it, or for other states use knill_laflamme()"
                )
        words += found
    return words
