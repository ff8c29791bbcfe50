"""
Telling names from data within one line.

    line    := [list mark] (heading | header | (label? data)*)
    heading := prose: it has a word, and nothing that is written as data is
    header  := names of columns, such as q1, q2, q3 or a, b, c
    label   := a name before "=" or ":", or at the start of a row one such as g_1 or X_L
"""

import re
from string import ascii_lowercase

from sage_ad.files.label_meanings import is_known, role_of, words_in
from sage_ad.files.text import Text
from sage_ad.files.tokens import Line, Token, text_of
from sage_ad.files.word_grammar import counts_up

_CELL_MARKS = (",", ";", "&", "|")
_IN_LABELS = ("name", "command", "number", "_", "^", "'", "-", "\u0304", "\u0305")
_LONGEST_LABEL = 40  # tokens
# Programs print these around their data, so they are neither prose nor labels.
_OF_PROGRAMS = re.compile(
    "array|numpy|dtype|order|u?int|float|str|stim|and|exp|gamma|True|False|TRUE|FALSE"
    "|Pauli(?:List|String)"
)
# Two Pauli letters together, or an operator with one letter mistyped. "Table II" has neither.
_OPERATOR = re.compile("(?!I+$)(?:.*[IXYZ]{2}|[IXYZ].[IXYZ]$)")
_ROW_OF_CELLS = re.compile(
    r"^\W*[01]\w"  # the start of a word
    r"|(?<![\w.])[01](?:[\s,;&|]+[01]){2}(?![\w.])"  # three bits
    r"|(?<![\w(])[IXYZ](?:_?\{?\d+\}?\*?|[\s,;&|⊗]|\\otimes)[\s,;&|⊗]*[IXYZ](?![A-Za-z])"
    r"|\\[kK]et|\\rangle|⟩|\|\d|\d>"  # part of a ket
)


def is_pauli(token: Token) -> bool:
    return token.text in ("\\sigma", "σ") or (token.kind == "name" and not token.text.strip("IXYZ"))


def _is_data(token: Token) -> bool:
    if token.kind == "number":
        return len(token.text) > 2 and not token.text.strip("01")
    if token.kind == "name" and _OPERATOR.match(token.text):
        return not all(map(is_known, words_in(token.text)))  # STABILIZERS
    return token.kind in ("ket", "corrupted") or token.text in ("\\sigma", "σ")


def _has_word(tokens: Line) -> bool:
    """A word has some letter that cannot stand for a bit, a Pauli letter or an element of GF(4)."""
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        is_called = following is not None and following.kind == "(" and following.start == token.end
        if token.kind == "name" and not is_called and not _OF_PROGRAMS.fullmatch(token.text):
            is_long = len(token.text) > (2 if token.text.isascii() else 1)
            if is_long and token.text.lower().strip("ixyzolwω") and not _is_data(token):
                return True
    return False


def is_heading(text: Text, line: Line) -> bool:
    written = text_of(text, line)
    if any(map(_is_data, line)) or _ROW_OF_CELLS.search(written[:1000]):
        return False
    signs = [place for place, token in enumerate(line) if token.kind in ("=", ":")]
    value = line[signs[-1] + 1 :] if signs else line
    value = [token for token in value if token.kind not in (*_CELL_MARKS, "break", "^", "'")]
    if signs and not value:
        return line[signs[-1]].kind == ":"
    if signs and [token.kind for token in value] == ["number"]:
        return _has_word(line)  # a title that ends in n = 6
    role = role_of(written) if not signs and len(words_in(written)) == 2 else None
    return _has_word(value) or bool(role and role.letter)  # such as Hx


def is_header(text: Text, line: Line, following: Line) -> bool:
    cells = re.findall(r"[^\s,;&|]+", re.sub(r"""[_{}$'"]|\\\w+|\\\\""", "", text_of(text, line)))
    if len(cells) < 2 or len(set(cells)) < len(cells):
        return False
    kinds_below = {token.kind for token in following}
    if any(map(is_pauli, line)) and ("name" in kinds_below or "number" not in kinds_below):
        return False  # X1, X2 heads columns of bits only
    stems = {re.sub(r"\d{1,4}$", "", cell) for cell in cells}
    stem = stems.pop() if len(stems) == 1 else ""
    # Above operators, g1, g2 or q2, q1 would say that the table is to be read another way.
    is_plain = not role_of(stem) and counts_up([cell[len(stem) :] for cell in cells], 0)
    is_numbered = stem.isalpha() and (is_plain or not any(map(is_pauli, following)))
    return is_numbered or (len(cells[0]) == 1 and "".join(cells).lower() in ascii_lowercase)


def list_mark_size(text: Text, line: Line) -> int:
    """Return the number of tokens in a mark such as ``*``, ``-`` or ``1.`` that starts the line."""
    kinds = tuple(token.kind for token in line[:3])
    size = 1 if line[0].text in ("*", "•", "◦", "-", "–", "+") else 0
    if kinds[:2] in (("number", "."), ("number", ")"), ("number", ":")):
        size = 2 if len(line[0].text) < 4 and line[0].end == line[1].start else 0
    elif kinds == ("(", "number", ")") and len(line[1].text) < 3:
        size = 3
    if not 0 < size < len(line) or not text.content[line[size - 1].end].isspace():
        return 0
    if size > 1 and all(token.kind in (*_CELL_MARKS, "break") for token in line[size:]):
        return 0  # it marks nothing, so it is a mistyped word
    # Neither the sign in "- & X & Z", nor numpy's "1. 0. 1."
    is_cell = line[size].kind in ("&", ",", ";") or (size > 1 and line[size].text.isdigit())
    return 0 if is_cell and len(line[size].text) == 1 else size


def equation_number_size(line: Line) -> int:
    """Return the number of tokens in a number such as (3.1), after a state or an operator."""
    if len(line) < 4 or [token.kind for token in line[-3:]] != ["(", "number", ")"]:
        return 0
    last = line[-4]
    ends_row = is_pauli(last) or last.kind in ("ket", "number", ")", "}", ",", ".")
    has_row = any(is_pauli(token) or token.kind == "ket" for token in line)
    return 3 if ends_row and has_row and last.end < line[-3].start else 0


def _adjacent_size(tokens: Line) -> int:
    r"""Count the first tokens that make one name, as those of ``\bar X_1`` do."""
    size = braces = 0
    for token in tokens[:_LONGEST_LABEL]:
        before = tokens[size - 1]
        is_apart = size and not braces and before.end < token.start and before.kind != "command"
        fits = token.kind in (*_IN_LABELS, "{", "}") and token.text != '"'
        if is_apart or not fits or _is_data(token):
            break
        braces += (token.kind == "{") - (token.kind == "}")
        size += 1
    return 0 if braces else size


def row_label_size(text: Text, line: Line) -> int:
    """Return the number of tokens in a label that starts the row, and has no "=" after it."""
    if line[0].kind not in ("name", "command", "{") or any(t.kind in ("=", ":") for t in line):
        return 0
    size = _adjacent_size(line)
    cell = next((place for place, token in enumerate(line) if token.kind in _CELL_MARKS), 0)
    if _has_word(line[:2]) and size < cell < 6 and not any(map(_is_data, line[:cell])):
        size = cell  # logical X & X & X
    if not size or all(token.kind in (*_CELL_MARKS, "break") for token in line[size:]):
        return 0
    name = text_of(text, line[:size])
    is_numbered = re.fullmatch(r"[^\W\dIXYZ_](?:_?\d{1,3}|_\{\d{1,3}\}|[₀-₉]+)", name)
    has_role = len(name) > 1 and role_of(name)
    return size if is_numbered or has_role else 0


def label_size(text: Text, before: Line) -> int:
    """Return the number of tokens in the label that ends ``before``, where "=" or ":" follows."""
    start, brackets = len(before), 0
    for token in reversed(before[-_LONGEST_LABEL:]):
        brackets += (token.kind in ("}", ")")) - (token.kind in ("{", "("))
        fits = brackets > 0 or token.kind in (*_IN_LABELS, "{", "(")
        is_alignment = token.kind == "&" and start == len(before)
        if brackets < 0 or _is_data(token) or not (fits or is_alignment):
            break
        start -= 1
    label = before[start:]
    while label and label[0].kind in ("number", "-", "_"):
        label = label[1:]
    names = [token for token in label if token.kind in ("name", "command")]
    is_option = bool(names) and names[-1].text in ("dtype", "order")
    is_closed = sum((t.kind in ("{", "(")) - (t.kind in ("}", ")")) for t in label) == 0
    if names and sum(map(is_pauli, label)) > 1:
        problem = "may hold a row and the next label; put a comma between them"
        raise text.error(label[-1].start, f"{text.quoted(label[-1].start)} {problem}")
    return len(label) if names and is_closed and not is_option else 0
