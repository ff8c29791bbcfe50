"""
From text to entries: the words or numbers of a file, each with its line.
"""

import re
from statistics import median_low
from typing import NamedTuple

from sage_ad.files.kets import has_ket, ket_words
from sage_ad.files.notation import without_notation

# A spreadsheet's error values start with # too, and must not hide a word.
_ERROR_VALUE = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_COMMENT = re.compile(rf"(?!{_ERROR_VALUE.pattern})#|%|//")
ROUNDED = re.compile(r"\b1[.,]?\d*[eE]\+?\d+")  # as a spreadsheet shows a long word
_CELL = re.compile(r"[^\s()\[\]{},;&|]+")
_TOKEN = re.compile(rf"[()\[\]{{}}\n,;&]|{_CELL.pattern}")


class Entry(NamedTuple):
    text: str
    line: int


_Row = list[Entry]


class _Layout(NamedTuple):
    entries: list[Entry]
    comments: list[str]
    notes: list[str]  # what was decided, for the user to see


def split_entries(text: str, numbers: bool) -> _Layout:
    """Split ``text``. If the entries are ``numbers``, cells are never joined into words."""
    comments, lines = [], []
    for number, line in _numbered_lines(text):
        if not line.isdigit() and (mark := _COMMENT.search(line)):
            comments.append(line[mark.end() :].strip().rstrip(",;"))
            line = line[: mark.start()]
        if line and not (line := line.strip()).isdigit():
            line = without_notation(line, numbers)
        if line.strip(" \t\n,;"):
            lines.append(Entry(line, number))

    if any(has_ket(line.text) for line in lines if not line.text.isdigit()):
        start = next(i for i, x in enumerate(lines) if has_ket(x.text) or not _is_prose(x))
        kets = [Entry(*ket) for ket in ket_words([*lines[start:]])]
        return _Layout(kets, comments, list(map(_title_note, lines[:start])))

    start = next((i for i, line in enumerate(lines) if not _is_prose(line)), 0)
    has_index = start > 0 and lines[start - 1].text[0] in ",;"  # its heading is empty
    rows, notes = _without_numbering(_rows(lines[start:]), numbers, has_index)
    entries = _entries(rows, numbers)
    # A mistyped first word must not pass for a title.
    length = 0 if numbers or not entries else median_low(len(entry.text) for entry in entries)
    for index, title in enumerate(lines[:start]):
        if _resembles_data(title.text, length):
            return _Layout(_entries(_rows(lines[index:]), numbers), comments, [])
    if len(entries) == 1 and len(rows[0]) > 1:
        notes.append(f"line {entries[0].line}: all cells are taken as the symbols of one word")
    return _Layout(entries, comments, [*map(_title_note, lines[:start]), *notes])


def excerpt(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 60 else text[:57] + "..."


def _title_note(title: Entry) -> str:
    return f"line {title.line} is taken as a title or header: {excerpt(title.text)!r}"


def _numbered_lines(text: str) -> list[tuple[int, str]]:
    lines = list(enumerate(re.split(r"\r\n|\r|\n", text), 1))
    if "Z(" in text:  # GAP breaks long lines anywhere, with a backslash
        for index in reversed(range(len(lines) - 1)):
            number, line = lines[index]
            if line.endswith("\\"):
                lines[index : index + 2] = [(number, line[:-1] + lines[index + 1][1])]
    return lines


def _is_prose(line: Entry) -> bool:
    return any(character.isalpha() for character in ROUNDED.sub("", line.text))


def _resembles_data(line: str, length: int) -> bool:
    """Whether a line with letters may hold a word of this length, or if that is 0, a number."""
    cells = _CELL.findall(line)
    if _ERROR_VALUE.search(line):
        return True
    if not length:
        return any(
            2 * sum(map(str.isdigit, cell)) > len(cell) - (len(cells) == 1) for cell in cells
        )
    if len(cells) <= length + 2 and 2 * sum(cell in "012" for cell in cells) > max(length, 2):
        return True
    return any(
        2 * sum(map(str.isdigit, cell)) > len(cell) or not cell.strip("012OolI")
        for cell in cells
        if len(cell) > 1 and abs(len(cell) - length) <= min(2, length // 3)
    )


def _rows(lines: list[Entry]) -> list[_Row]:
    """Group the cells: by innermost brackets where they nest or recur, and otherwise by line."""
    openings = sum(line.text.count(b) for line in lines if not line.text.isdigit() for b in "([{")
    rows: list[_Row] = [[]]
    depth = 0
    for text, number in lines:
        if text.isdigit():
            rows[-1].append(Entry(text, number))
        else:
            row_ends = "()[]{}\n" + _stronger_separators(text)
            for token in _TOKEN.findall(text):
                depth += (token in "([{") - (token in ")]}")
                if token in row_ends:
                    rows.append([])
                elif token not in ",;&":
                    rows[-1].append(Entry(token, number))
        if depth <= 0 or openings < 2:
            rows.append([])
    return [row for row in rows if row]


def _stronger_separators(line: str) -> str:
    """Return the separators that end a row, since a weaker one stands between the cells."""
    if re.search(r"\d[^\S\n]+\d", line):
        return ",;&"
    return ";&" if re.search(r"\d\s*,\s*\d", line) else ""


def _counts_up(cells: _Row, to_at_least: int) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    if not cells or cells[0].text not in ("0", "1"):
        return False
    numbered = enumerate(cells, int(cells[0].text))
    return all(c.text == str(n) for n, c in numbered) and int(cells[-1].text) >= to_at_least


def _without_numbering(
    rows: list[_Row], numbers: bool, has_index: bool
) -> tuple[list[_Row], list[str]]:
    """Take off a header that numbers the columns, and a column that numbers the rows."""
    notes = []
    if not numbers and len(rows) > 1 and _counts_up(rows[0], 3):
        header, *rows = rows
        notes.append(_title_note(Entry(" ".join(cell.text for cell in header), header[0].line)))
        has_index = len(header) < len(rows[0])
    if all(len(row) > 1 for row in rows) and _counts_up(
        [r[0] for r in rows], 0 if has_index else 3
    ):
        rows = [row[1:] for row in rows]
        notes.append("the first column is taken as row numbers")
    return rows, notes


def _entries(rows: list[_Row], numbers: bool) -> list[Entry]:
    cells = [cell for row in rows for cell in row]
    if numbers or 2 * sum(len(cell.text) == 1 for cell in cells) <= len(cells):
        return cells
    # One symbol a cell. A longer cell stays apart, to be reported. GAP displays 0 as a dot.
    symbols = [[{".": "0"}.get(cell.text, cell.text) for cell in row] for row in rows]
    return [
        Entry(("" if all(len(s) == 1 for s in spelled) else " ").join(spelled), row[0].line)
        for spelled, row in zip(symbols, rows, strict=True)
    ]
