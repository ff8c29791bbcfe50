r"""
What a label, heading or key says that its rows are: ``H_X``, ``Logical Z``, ``\bar X_1``.

A name has a role only if each of its words is known. So "gauge generators" has none.
"""

import re
import unicodedata
from typing import NamedTuple

from sage_ad.files.text import Text

GENERATORS, LOGICAL, DESTABILIZERS = "generators", "logical operators", "destabilizers"
STATES, CODE = "states", "code"  # the last is the code itself, in whatever form
_KIND_OF = {
    word: kind
    for kind, words in {
        GENERATORS: "stabilizer stabiliser stab generator gen check pcm g h k m s",
        LOGICAL: "logical observable encoded bar l",
        DESTABILIZERS: "destabilizer destabiliser destab d",
        STATES: "state basis ket zero one",
        CODE: "code codeword word complement",
    }.items()
    for word in words.split()
}
_FILLERS = (
    "the are is and of its type operator op pauli string matrix matrice parity group list set"
)
_NEUTRAL = frozenset([*_FILLERS.split(), "x", "y", "z"])
# These name further operators, which we can neither check against the code nor make.
_OTHERS = "gauge normalizer normaliser centralizer centraliser dressed shift permutation"
_OTHER = frozenset(_OTHERS.split())
_CHANGES_ROWS = re.compile(
    r"(?i)\b(?:signs?|phases?|amplitudes?|coeff\w*|order|\w*endian\w*|q|field)\b"
)
_OF_ERRORS = frozenset(["error", "syndrome", "correction"])

_BAR = re.compile(r"\\(?:bar|overline|tilde)(?![A-Za-z])|[\u0304\u0305]")
_TYPESETTING = re.compile(
    r"\\(?:math\w+|text\w*|\w*section|mbox|[kK]et|rangle|left|right|l?vert|pm)"
)
_SAYS_NO_ROLE = re.compile(
    r"\b(?:of|for) (?:the|an?|this|our) .{0,60}code\b|\b(?:logical|encoded) (?:qu)?bits?\b"
    r"|\berror.(?:correct|detect)\w*"
)
_REMARKS = (
    "name|title|description|comment|source|reference|authors?|url|date|last (?:modified|change)"
)
_REMARK = re.compile(rf"""(?i)['"]?(?:{_REMARKS})['"]?\s*+[=:]\s*+[^\s\[({{].*""")
_PARAMETER = r"""['"]?(n|k|d|distance)['"]?\s*+[=:]\s*+(0|[1-9][0-9]{0,3})(?![0-9])[,;\s]*+"""


class Role(NamedTuple):
    kind: str
    letter: str = ""  # X or Z, if the name has just one of them


CHECK_MATRICES = Role(GENERATORS, "X"), Role(GENERATORS, "Z")


def words_in(name: str) -> list[str]:
    """Return the words of a name, in the singular and in lower case. ``Hx`` has two."""
    name = _TYPESETTING.sub(" ", _BAR.sub(" bar ", unicodedata.normalize("NFKC", name[:300])))
    name = _SAYS_NO_ROLE.sub(" ", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
    words = []
    for word in re.findall(r"[^\W\d_]+", name):
        if re.fullmatch("[ghlms][xz]|[xz](?:l|bar)", word):
            words += [word[0], word[1:]]
        else:
            singular = word.removesuffix("s")
            words.append(singular if len(word) > 2 and is_known(singular) else word)
    return words


def is_known(word: str) -> bool:
    """Whether a word of a name has a meaning for the reader."""
    return word in _KIND_OF or word in _NEUTRAL or word in _OTHER or word in _OF_ERRORS


def letter_in(name: str) -> str:
    """Return X or Z if the name has just one of them."""
    letters = {"x", "z"}.intersection(words_in(name))
    return letters.pop().upper() if len(letters) == 1 else ""


def role_of(name: str) -> Role | None:
    """Return what rows with this name are, or ``None`` if that is not known."""
    words = [word for word in words_in(name) if word not in _NEUTRAL]
    kinds = {_KIND_OF.get(word) for word in words}
    if None in kinds:
        is_named_code = words[-1] == "code" and not may_be_no_generators(name)
        return Role(CODE) if is_named_code and not mentions_checks(name) else None
    if kinds in ({LOGICAL, STATES}, {LOGICAL, CODE}, {LOGICAL, STATES, CODE}):
        return Role(STATES)  # as in "logical basis"
    if len(kinds) > 1:
        kinds.discard(CODE)
    return Role(kinds.pop() or "", letter_in(name)) if len(kinds) == 1 else None


def mentions_checks(name: str) -> bool:
    """Whether bits with this name may be a check or generator matrix, and so no list of words."""
    words = words_in(name)
    if set(words) - _NEUTRAL in ({"g"}, {"h"}):
        return True
    return any(len(word) > 1 and _KIND_OF.get(word) == GENERATORS for word in words)


def may_be_no_generators(name: str) -> bool:
    """Whether the name speaks of operators that do not fix the code's states."""
    words = words_in(name)
    if sorted(words) in (["l", "x"], ["l", "z"]) or (len(words) < 3 and speaks_of_errors(name)):
        return True
    kinds = {_KIND_OF.get(word) for word in words if len(word) > 1}
    return not kinds.isdisjoint((LOGICAL, DESTABILIZERS)) or not _OTHER.isdisjoint(words)


def speaks_of_errors(name: str) -> bool:
    """Whether the name is one of errors or syndromes, and so of no code."""
    return not _OF_ERRORS.isdisjoint(words_in(name))


def may_change_rows(name: str) -> bool:
    """Whether a value with this name may change what the rows mean, and so is no remark."""
    return bool(_CHANGES_ROWS.search(name.replace("_", " ")))


def is_remark(key: str) -> bool:
    """Whether a key's value says nothing that could change the code."""
    return re.fullmatch(f"(?i){_REMARKS}|d|distance|parameters|metadata", key) is not None


def takes_field(text: Text, line: str, start: int) -> bool:
    """Take a line that states parameters, which the code must then have, or a remark."""
    if re.fullmatch(f"(?:{_PARAMETER}){{1,4}}", line):
        text.stated += [(key, int(value)) for key, value in re.findall(_PARAMETER, line)]
        return True
    if _REMARK.fullmatch(line):
        text.note(f"line {text.line_of(start)} is taken as a remark: {text.quoted(start)}")
        return True
    return False
