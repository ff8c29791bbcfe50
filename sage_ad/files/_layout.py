"""
From text to entries: the words or numbers of a file, each with its line.
"""

import re
from statistics import median_low
from typing import NamedTuple

from sage_ad.files._kets import _has_ket, _ket_words

# A spreadsheet's error values start with # too, and must not hide a word.
_ERROR_VALUE = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_COMMENT = re.compile(rf"(?!{_ERROR_VALUE.pattern})#|%|//")
# What LaTeX, Sage, numpy, GAP, Magma and spreadsheets print around or instead of a symbol.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\\begin\{(?:array|tabular)\}(?:\[\w+\])?\{(?:[^{}]|\{[^{}]*\})*\}", " "),
        (r"\\(?:begin|end|label)\{[^{}]*\}|\\(?:caption)\{.*\}", " "),
        (r"\\\\(?:\[\w+\])?", "\n"),
        (r"\\(?:hline|(?:top|mid|bottom)rule|nonumber|centering|q?quad|mathtt|texttt)\b", " "),
        (r"\\(?:left|right)(?:\\[{}]|[()\[\].])|\\[\[\]{},;! ]|[$~]", " "),
        (r"\b0\s*\*\s*Z\([23]\)", "0"),
        (r"\bZ\([23]\)\^0", "1"),
        (r"\*\s*Z\(2\)|\bGF\([23]\)\s*,|,?\s*\b(?:dtype|order)=[\w.]+", " "),
        (r"\bZ\(3\)", "2"),
        (r"\bnp\.\w+\(('?[\d.]+'?)\)", r"\1"),
        (r"\b(?:np\.|numpy\.)?(?:array|[mM]atrix|[vV]ector|GF)(?=\()", " "),
        (r"^\s*[A-Za-z_]\w*\s*:?=\s*(?=[\[({])", " "),
        (r"^[\s|:+-]*---[\s|:+-]*$|^sep=.$", " "),
        (r"=?[\"'“”‘’`]", " "),  # noqa: RUF001 (quotes as word processors type them)
        (r"(?<![\w.])(\d)(?:\.0*)?(?:[eE][+-]?0+)?(?![\w.])", r"\1"),
        (r"(?<![\w.])(\d{2,})\.0+(?![\w.])", r"\1"),
        (r"\b(?:False|FALSE)\b", "0"),
        (r"\b(?:True|TRUE)\b", "1"),
        (r"\b0b(?=[01])", ""),
    ]
]
_ROUNDED = re.compile(r"\b1[.,]?\d*[eE]\+?\d+")  # as a spreadsheet shows a long word
_TOKEN = re.compile(r"[()\[\]{}\n;]|[^\s()\[\]{},;&|]+")
_BRACKETS = frozenset("()[]{}")


class _Entry(NamedTuple):
    text: str
    line: int


class _Layout(NamedTuple):
    entries: list[_Entry]
    comments: list[str]
    titles: list[_Entry]  # the lines above the data that were passed over


def _layout(text: str, numbers: bool) -> _Layout:
    """Split ``text``. If the entries are ``numbers``, cells are never joined into words."""
    comments, lines = [], []
    for number, line in _numbered_lines(text):
        if not line.isdigit() and (mark := _COMMENT.search(line)):
            comments.append(line[mark.end() :].strip().rstrip(",;"))
            line = line[: mark.start()]
        if line and not (line := line.strip()).isdigit():
            for pattern, replacement in _REWRITES:
                line = pattern.sub(replacement, line)
        if line.strip(" \t\n,;"):
            lines.append(_Entry(line, number))

    if any(_has_ket(line.text) for line in lines if not line.text.isdigit()):
        start = next(
            i for i, line in enumerate(lines) if _has_ket(line.text) or not _is_prose(line)
        )
        kets = [_Entry(*ket) for ket in _ket_words([*lines[start:]])]
        return _Layout(kets, comments, lines[:start])

    start = next((i for i, line in enumerate(lines) if not _is_prose(line)), 0)
    rows = _rows(lines[start:])
    titles = lines[:start]
    if not numbers:
        rows, header = _without_numbering(rows)
        titles += header
    entries = _entries(rows, numbers)
    # A mistyped first word must not pass for a title.
    length = 0 if numbers or not entries else median_low(len(entry.text) for entry in entries)
    for index, title in enumerate(lines[:start]):
        if _resembles_data(title.text, length):
            return _Layout(_entries(_rows(lines[index:]), numbers), comments, lines[:index])
    return _Layout(entries, comments, titles)


def _numbered_lines(text: str) -> list[tuple[int, str]]:
    lines = list(enumerate(re.split(r"\r\n|\r|\n", text), 1))
    if "Z(" in text:  # GAP breaks long lines anywhere, with a backslash
        for index in reversed(range(len(lines) - 1)):
            number, line = lines[index]
            if line.endswith("\\"):
                lines[index : index + 2] = [(number, line[:-1] + lines[index + 1][1])]
    return lines


def _is_prose(line: _Entry) -> bool:
    return any(character.isalpha() for character in _ROUNDED.sub("", line.text))


def _resembles_data(line: str, length: int) -> bool:
    """Whether a line with letters is nearer to a word of this length than to a title."""
    cells = [cell for cell in _TOKEN.findall(line) if cell not in _BRACKETS and cell not in "\n;"]
    digits = [sum(character in "012OolI" for character in cell) for cell in cells]
    if _ERROR_VALUE.search(line):
        return True
    if not length:
        return all(2 * sum(map(str.isdigit, cell)) >= len(cell) for cell in cells)
    if 2 * sum(cell in ("0", "1", "2") for cell in cells) > max(length, 2):
        return True
    return any(
        2 * count > max(length, len(cell)) and abs(len(cell) - length) <= 2
        for cell, count in zip(cells, digits, strict=True)
    )


def _rows(lines: list[_Entry]) -> list[list[_Entry]]:
    """Group the cells: by innermost brackets where they nest or recur, and otherwise by line."""
    openings = sum(line.text.count(b) for line in lines if not line.text.isdigit() for b in "([{")
    rows: list[list[_Entry]] = [[]]
    depth = 0
    for line in lines:
        # A semicolon ends a row only where something else separates the cells.
        semicolon_ends = ";" in line.text and re.search(r"\d[\s,]+\d", line.text)
        for token in [line.text] if line.text.isdigit() else _TOKEN.findall(line.text):
            if token in _BRACKETS:
                depth += 1 if token in "([{" else -1
                rows.append([])
            elif token == "\n" or (token == ";" and semicolon_ends):
                rows.append([])
            elif token != ";":
                rows[-1].append(_Entry(token, line.line))
        if depth <= 0 or openings < 2:
            rows.append([])
    return [row for row in rows if row]


def _counts_up(cells: list[_Entry]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., far enough to be no word."""
    if len(cells) < 3 or cells[0].text not in ("0", "1"):
        return False
    numbered = enumerate(cells, int(cells[0].text))
    return all(cell.text == str(number) for number, cell in numbered) and cells[-1].text != "2"


def _without_numbering(rows: list[list[_Entry]]) -> tuple[list[list[_Entry]], list[_Entry]]:
    """Take off a header that numbers the columns, and a column that numbers the rows."""
    header = []
    if len(rows) > 1 and _counts_up(rows[0]):
        header, rows = [_Entry(" ".join(cell.text for cell in rows[0]), rows[0][0].line)], rows[1:]
    if all(len(row) > 1 for row in rows) and _counts_up([row[0] for row in rows]):
        rows = [row[1:] for row in rows]
    return rows, header


def _entries(rows: list[list[_Entry]], numbers: bool) -> list[_Entry]:
    cells = [cell for row in rows for cell in row]
    if numbers or 2 * sum(len(cell.text) == 1 for cell in cells) <= len(cells):
        return cells
    # One symbol a cell. A longer cell stays apart, to be reported. GAP displays 0 as a dot.
    symbols = [[{".": "0"}.get(cell.text, cell.text) for cell in row] for row in rows]
    return [
        _Entry(("" if all(len(s) == 1 for s in spelled) else " ").join(spelled), row[0].line)
        for spelled, row in zip(symbols, rows, strict=True)
    ]
