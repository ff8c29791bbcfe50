"""
Which lines may be passed over: those above the data that cannot be data of any kind.
"""

import re

from sage_ad.files.text import Text
from sage_ad.files.tokens import Line

_CELL = re.compile(r"[^\s()\[\]{},;&|'\"\\⊗]+")


def own_text(text: Text, line: Line) -> str:
    return text.content[line[0].start : line[-1].end]


def has_letters(line: Line) -> bool:
    return any(token.kind in ("name", "command") for token in line)


def resembles_word(cell: str, length: int) -> bool:
    if len(cell) < 2 or abs(len(cell) - length) > min(2, length // 3):
        return False
    return 2 * sum(map(str.isdigit, cell)) > len(cell) or not cell.strip("012OolI")


def may_hold_words(text: Text, line: Line, length: int) -> bool:
    """Whether the line may hold a mistyped word of this length, or if that is 0, a number."""
    if any(token.kind in ("spoilt", "ket") for token in line):
        return True
    cells = _CELL.findall(own_text(text, line))
    if not length:
        least = 1 if len(cells) == 1 else 0  # a lone cell needs only half of it to be digits
        return any(2 * sum(map(str.isdigit, cell)) + least > len(cell) for cell in cells)
    if len(cells) <= length + 2 and 2 * sum(cell in ("0", "1", "2") for cell in cells) > max(
        length, 2
    ):
        return True
    if sum(cell in ("0", "1") for cell in cells) > max(length // 2, 2):
        return True
    # A lost line end leaves the first word on the title.
    if length > 3 and cells and re.search(rf"[^\W\d_][-.\d]?[01]{{{length}}}$", cells[-1]):
        return True
    return any(resembles_word(cell, length) for cell in cells)


def is_mostly_paulis(line: Line) -> bool:
    """Whether most of the letters in the line are those of Pauli operators."""
    signs = [place for place, token in enumerate(line[:-1]) if token.kind == "="]
    line, paulis, others = line[signs[0] + 1 :] if signs else line, 0, 0  # a label does not count
    for token, following in zip(line, [*line[1:], None], strict=True):
        is_of_gap = token.text == "Z" and following is not None and following.kind == "("
        if token.text in ("\\sigma", "σ", "PauliString", "PauliList", "Pauli"):
            paulis += 9 if token.text != "Pauli" or (following and following.kind == "(") else 0
        elif token.kind == "name" and not is_of_gap:
            own = sum(letter in "IXYZ" for letter in token.text)
            paulis, others = paulis + own, others + len(token.text) - own
    return paulis > others


def may_hold_paulis(text: Text, line: Line, length: int) -> bool:
    """Whether the line may hold a mistyped Pauli operator on this many qubits."""
    if is_mostly_paulis(line) or re.search(r"[XYZ]_?\{?\d", own_text(text, line)):
        return True
    cells = [cell.lstrip("+-") for cell in _CELL.findall(own_text(text, line))]
    if any(
        len(run) >= max(length - 1, 3) for cell in cells for run in re.findall("[IXYZ_]+", cell)
    ):
        return True
    if 2 * sum(cell.upper() in ("I", "X", "Y", "Z") for cell in cells) >= max(length, 2):
        return True
    return any(
        abs(len(cell) - length) <= 2
        and len(cell) > 1
        and 2 * sum(c in "IXYZ_" for c in cell) >= len(cell)
        for cell in (cell if cell.strip("ixyz_") else cell.upper() for cell in cells)
    )
