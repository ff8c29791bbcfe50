"""
Files with a format of their own: JSON, MatrixMarket, and the pages of codetables.de.
"""

import io
import json
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from sage_ad.files.groups import Group, Name, groups_of
from sage_ad.files.roles import is_remark, may_change_rows, role_of
from sage_ad.files.spellings import respelled
from sage_ad.files.stabilizers import parsed_generators, symplectic_row
from sage_ad.files.tables import plain_row
from sage_ad.files.text import LONGEST_WORD, CodeFileError, Entry, Request, Text, excerpt
from sage_ad.files.tokens import lines_of_tokens

_NO_NAME = Entry("", -1)
_RECORD = re.compile(r'\s*+\[?\s*+\{\s*+"[^"]*+"\s*+:')
_PRODUCT = re.compile(r"[+-]?(?>(?:[IXYZ](?:_?\d++|\(\d++\))[ *@]*+)+)")
_HOW_TO_GIVE_CSS = (
    "give StabilizerCode.from_css(hx, hz) the two check matrices, or write them in one file as "
    "Hx = [[...]] and Hz = [[...]]"
)


class _Record(list[tuple[str, object]]):
    """A JSON object as its pairs, so that a repeated key loses nothing."""


class _Products(Text):
    """Strings of a record, one a line. Errors and notes go to the file that holds the record."""

    def __init__(self, file: Text, rows: list[Entry]) -> None:
        super().__init__("\n".join(row.text for row in rows))
        self._file, self._rows, self.notes = file, rows, file.notes

    def error(self, offset: int, problem: str) -> CodeFileError:
        return self._file.error(self._rows[self.line_of(offset) - 1].start, problem)


def structured_groups(text: Text, request: Request) -> list[Group] | None:
    """Return the rows of such a file, or ``None`` if it is of another kind."""
    start = text.content[:1000].lstrip()
    if start.lower().startswith("%%matrixmarket"):
        return _unnamed(_matrix_market(text, request.input_format == "stabilizers"))
    if span := _json_span(text):
        return groups_of(text, _with_letters(text, list(_json_rows(text, *span)), request.length))
    if re.search(r"(?:Construction of a|Bounds on) \[\[\d+, ?\d+", text.content[:5000]) and (
        "stabilizer matrix:" in text.content or "lower bound" in text.content
    ):
        return _unnamed(_codetables_page(text))
    _refuse_alist(text)
    return None


def _unnamed(rows: list[Entry]) -> list[Group]:
    return [Group(Name(_NO_NAME, _NO_NAME), rows)]


def _json_span(text: Text) -> tuple[int, int] | None:
    """Return the offsets of a record: the whole file, or the one block of a Markdown page."""
    if _RECORD.match(text.content):
        return 0, len(text.content)
    fences = list(re.finditer(r"(?m)^```[^\n]*+", text.content))
    if len(fences) != 2 or not _RECORD.match(text.content, fences[0].end()):
        return None
    for start, end in (0, fences[0].start()), (fences[1].end(), len(text.content)):
        if row := re.compile(r"[IXYZ]{3}|[01]{3}").search(text.content, start, end):
            raise text.error(
                row.start(), "there are rows outside the JSON; keep just one of the two"
            )
        if prose := re.compile(r"\S").search(text.content, start, end):
            text.note_title(prose.start())
    return fences[0].end(), fences[1].start()


def _json_rows(text: Text, start: int, end: int) -> Iterator[tuple[Name, Entry]]:
    try:
        record = json.loads(text.content[start:end], object_pairs_hook=_Record)
    except json.JSONDecodeError as error:
        raise text.error(start + error.pos, f"this is no JSON: {error.msg}") from None
    except RecursionError:
        raise CodeFileError("the JSON nests past the limit") from None
    if not isinstance(record, _Record) and len(record) > 1:
        raise CodeFileError(f"the file lists {len(record)} records; keep just one")
    place, found = start, False
    for outer, key, value in _fields(record if isinstance(record, _Record) else record[0], ""):
        place = max(text.content.find(json.dumps(key), place + 1), place + 1)
        name = Name(Entry(outer, 0) if outer else _NO_NAME, Entry(key, place))
        if key in ("n", "k") and type(value) is int:
            text.stated.append((key, value))
        elif may_change_rows(key) and value not in (2, "GF(2)"):
            raise text.error(place, f"{key!r} may change what the rows mean; put that into them")
        elif isinstance(value, list) and not is_remark(key):
            for row in value:
                found = True
                yield name, Entry(_json_row(text, key, place, row), place)
        elif isinstance(value, str) and not is_remark(key) and (rows := _rows_in(key, value)):
            found = True
            yield from ((name, Entry(_json_row(text, key, place, row), place)) for row in rows)
        elif not is_remark(key):
            text.note(f"the key {excerpt(key)!r} is passed over")
    if not found:
        raise CodeFileError("the record has no list of operators or words")


def _fields(record: _Record, outer: str) -> Iterator[tuple[str, str, object]]:
    for key, value in record:
        if isinstance(value, _Record) and not is_remark(key):
            yield from _fields(value, f"{outer} {key}".strip())
        else:
            yield outer, key, value


def _rows_in(key: str, value: str) -> list[str]:
    """Return the rows that one string lists. Under an unknown key, it may be a mere remark."""
    if role_of(key) is None:
        return [value] if re.fullmatch("[+-]?[IXYZ_]{2,}", value) else []
    parts = [part.strip() for part in re.split("[,;\n]", value) if part.strip()]
    if all(map(_PRODUCT.fullmatch, parts)):
        return parts
    rows = " ".join(parts).split()
    return rows if all(re.fullmatch("[01]{2,}|[+-]?[IXYZ_]{2,}", row) for row in rows) else []


def _with_letters(
    text: Text, named: list[tuple[Name, Entry]], length: int | None
) -> list[tuple[Name, Entry]]:
    """Spell out products such as X0 X1. They are parsed together, as they share a numbering."""
    places = [place for place, (_, row) in enumerate(named) if _PRODUCT.fullmatch(row.text)]
    if not places:
        return named
    products = _Products(text, [named[place][1] for place in places])
    lines = respelled(products, lines_of_tokens(products))
    rows = parsed_generators(products, lines, length or dict(text.stated).get("n"))
    for place, row in zip(places, rows, strict=True):
        name, product = named[place]
        named[place] = name, Entry(row.text, product.start)
    return named


def _json_row(text: Text, key: str, place: int, row: object) -> str:
    if type(row) is list and row and all(bit in (0, 1) for bit in row):
        return "".join(str(int(bit)) for bit in row)
    if isinstance(row, str) and re.fullmatch("[01]+|[+-]?[IXYZ_]+", row):
        return plain_row(row)
    if isinstance(row, str) and _PRODUCT.fullmatch(row):
        return row
    if type(row) is list and row and all(isinstance(word, str) and word.isdigit() for word in row):
        problem = f"each list under the key {key!r} may be a state, the sum of its words"
        raise text.error(place, f"{problem}; if so, give --input-format states")
    raise text.error(
        place,
        f"{excerpt(json.dumps(row))} under the key {key!r} is no Pauli string or row of bits; "
        "correct it, or take the key out",
    )


def _matrix_market(text: Text, is_symplectic: bool) -> list[Entry]:
    """QDistRnd writes a generator as a row of complex numbers x + iz."""
    field = re.search(r"Field: *(GF\([^)]*\))", text.content)
    if field and field[1] != "GF(2)":
        raise text.error(field.start(), f"the matrix is over {field[1]}; only qubits are supported")
    content = (text.content.strip() + "\n").encode()
    rows, columns, entries, layout, kind, _ = _through_scipy("mminfo", content)
    if not (0 < rows <= LONGEST_WORD and 0 < columns <= LONGEST_WORD and entries <= len(content)):
        raise CodeFileError(
            f"a matrix may have {LONGEST_WORD} rows and columns at most, and must list its entries"
        )
    if kind != "complex" and not is_symplectic:
        raise CodeFileError(
            "a MatrixMarket file without complex entries may be one check matrix of a CSS code, or "
            f"an (X|Z) matrix; {_HOW_TO_GIVE_CSS}. If the first half of the columns is X and the "
            "second Z, give --input-format stabilizers"
        )
    _check_entries(text, kind, entries if layout == "coordinate" else None)
    matrix = _through_scipy("mmread", content)
    matrix = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    bits = np.abs(np.hstack([matrix.real, matrix.imag]) if kind == "complex" else matrix)
    if not np.isin(bits, (0, 1)).all():
        raise CodeFileError(
            "the entries of the matrix must be 0, 1 or -1; only qubits are supported"
        )
    spelled = ("".join(np.where(row, "1", "0")) for row in bits)
    return [symplectic_row(text, Entry(row, 0)) for row in spelled]


def _check_entries(text: Text, kind: str, coordinates: int | None) -> None:
    """SciPy rounds down what should be an integer, and drops what it does not expect."""
    real = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
    values = {"pattern": [], "real": [real], "complex": [real, real]}.get(kind, [r"[+-]?\d++"])
    numbers = values if coordinates is None else [r"\d++", r"\d++", *values]
    _, *lines = re.finditer(r"(?m)^[ \t]*+([^%\s][^\n]*+)", text.content)  # the first has the sizes
    for line in lines:
        if not re.fullmatch(r"\s++".join(numbers), line[1].rstrip()):
            problem = f"is no entry of a matrix of the kind {kind!r}, as the header says"
            raise text.error(line.start(1), f"{text.quoted(line.start(1))} {problem}")
    if coordinates is not None and len(lines) > coordinates:
        raise text.error(lines[coordinates].start(1), f"the header says {coordinates} entries")


def _through_scipy(function: str, content: bytes) -> Any:
    try:
        return getattr(import_module("scipy.io"), function)(io.BytesIO(content))
    except (ValueError, IndexError, OverflowError, RuntimeError) as error:
        raise CodeFileError(f"the MatrixMarket file is damaged: {error}") from None


def _codetables_page(text: Text) -> list[Entry]:
    """The page, as text or as HTML, has the matrix after its construction, and then a footer."""
    parts = text.content.split("stabilizer matrix:")
    if len(parts) != 2:
        raise CodeFileError(
            f"this page of codetables.de has {len(parts) - 1} stabilizer matrices, not 1"
        )
    if field := re.search(r"quantum code over GF\((?!2\^2\)|4\))[^)]*\)", parts[0]):
        raise text.error(field.start(), f"this is a {field[0]}; only qubits are supported")
    rows, place = [], len(text.content) - len(parts[1])
    for row in re.compile(r"\[([^\[\]|]*+)\|([^\[\]|]*+)\]").finditer(text.content, place):
        x, z = ("".join(half.split()) for half in row.groups())
        if text.content[place : row.start()].strip() or len(x) != len(z) or (x + z).strip("01"):
            problem = f"{text.quoted(row.start())} does not go on with the binary (X|Z) matrix"
            raise text.error(row.start(), problem)
        rows.append(symplectic_row(text, Entry(x + z, row.start())))
        place = row.end()
    if not rows:
        raise text.error(place, "the stabilizer matrix has no rows")
    # These show whether a row is missing.
    stated = re.findall(r"(?:Construction of a|Bounds on) \[\[(\d{1,4}), ?(\d{1,4})", parts[0])
    text.stated += [
        (key, int(value)) for pair in stated[-1:] for key, value in zip("nk", pair, strict=True)
    ]
    text.note("the file is taken as a page of codetables.de, and its stabilizer matrix is read")
    return rows


def _refuse_alist(text: Text) -> None:
    """MacKay's format starts with the sizes, the largest weights, and then all weights."""
    lines = [line.split() for line in text.content[: 10**5].strip().split("\n", 4)[:4]]
    if (
        len(lines) == 4
        and lines[0] == [str(len(line)) for line in lines[2:]]
        and len(lines[1]) == 2
    ):
        raise CodeFileError(
            f"this is an alist file, which holds one sparse check matrix and is not read; "
            f"{_HOW_TO_GIVE_CSS}"
        )
