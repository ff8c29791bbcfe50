"""
The grammar of a file of stabilizer generators.

    file      := title* (generator | separator | bracket | constructor | label)*
    generator := [sign] (letters, in one string or one to a cell | factors such as X_1 Z_2)
    label     := a name before "=" or ":", or a letter with an index, such as g_1

A binary (X|Z) matrix is parsed as words are, and its rows are split at the bar.
"""

import re
from typing import NamedTuple

from sage_ad.files.errors import CodeFileError
from sage_ad.files.rows import CellLines, counts_up, grouped_rows, pass_over_titles
from sage_ad.files.text import LONGEST_WORD, Entry, Text
from sage_ad.files.titles import has_letters, may_hold_paulis, may_hold_words
from sage_ad.files.tokens import CLOSING, GROUP_SHAPE, SCRIPTS_SHAPE, Brackets, Cursor, Line, Token

_CELL_MARKS = (",", ";", "&", "|")
_STRING = re.compile("[IXYZ]++")
_LOGICAL = re.compile(
    r"\\(?:bar|overline|tilde)|[\u0304\u0305]|[XYZ]_?\{?(?:\\\w++\{)?L|(?i:logical)"
)
_LABEL = re.compile(rf"(?:a{{1,3}}[np]?|c*(?:[acp]|{GROUP_SHAPE})){SCRIPTS_SHAPE}&?=")
_ROW_LABEL = re.compile(rf"n[.)=]|a(?:_?n|_\{{n\}})|(?:c?p|c\{{p\}}){SCRIPTS_SHAPE}")


class _Piece(NamedTuple):
    """Letters that stand together, their qubit if it is given, and the gap before."""

    letters: str
    qubit: int | None
    gap: str
    start: int


class _Product(NamedTuple):
    sign: str
    pieces: list[_Piece]
    column: int  # of a table, at which it starts


def parsed_generators(text: Text, lines: list[Line], length: int | None) -> list[Entry]:
    """Return each generator as a sign and letters, qubit 0 first."""
    parser, titles = _Parser(text), []
    for line in lines:
        try:
            parser.take_line(line)
        except CodeFileError as error:
            numbering = counts_up([token.text for token in line if token.kind == "number"], 2)
            if parser.products or not (has_letters(line) or numbering):
                raise
            titles.append((line, error))
    parser.brackets.finish()
    if not parser.products:
        raise titles[-1][1] if titles else CodeFileError("the file holds no generators")
    if parser.products[0].pieces[0].qubit is None:
        generators = _from_letters(text, parser.products)
    else:
        generators = _from_factors(text, parser.products, length)
    if parser.is_from_qiskit:
        text.note("Qiskit prints qubit 0 last, so the strings are turned round")
        generators = [Entry(g.text[0] + g.text[:0:-1], g.start) for g in generators]
    qubits = len(generators[0].text) - 1
    for line, failure in titles:
        if has_letters(line) and (
            may_hold_paulis(text, line, qubits) or may_hold_words(text, line, qubits)
        ):
            raise failure
        text.note_title(line[0].start)
    return _checked(text, generators)


def _checked(text: Text, generators: list[Entry]) -> list[Entry]:
    seen, length = set(), len(generators[0].text) - 1
    for generator, start in generators:
        if len(generator) - 1 != length:
            problem = (
                f"the generator in {text.quoted(start)} has {len(generator) - 1} qubits, and the "
                f"first has {length}"
            )
            raise text.error(start, problem)
        if generator in seen:
            raise text.error(
                start, f"the generator in {text.quoted(start)} is repeated; remove or correct it"
            )
        seen.add(generator)
    return generators


class _Parser:
    def __init__(self, text: Text) -> None:
        self._text, self.brackets = text, Brackets(text)
        self.products: list[_Product] = []
        self.is_from_qiskit = False

    def take_line(self, line: Line) -> None:
        """Take all of the line, or raise and take none of it."""
        cursor, products, brackets = Cursor(self._text, line), [], []
        is_logical, column = False, 0
        while (token := cursor.peek()).kind != "end":
            if size := _label_size(cursor):
                is_logical = bool(
                    _LOGICAL.search(self._text.content[token.start : cursor.peek(size - 1).end])
                )
                cursor.place += size
            elif token.kind in ("+", "-") or _starts_piece(cursor):
                product = _product(cursor, column)
                if is_logical:
                    self._text.note(
                        f"the logical operator on line {self._text.line_of(token.start)} is left "
                        "out"
                    )
                else:
                    products.append(product)
                is_logical = False
            elif token.kind in (*CLOSING, *CLOSING.values()):
                brackets.append(cursor.take())
            elif token.kind in (*_CELL_MARKS, "break"):
                column = 0 if cursor.take().kind == "break" else column + 1
            elif token.kind == "'" or (token.kind == "." and cursor.peek(1).kind == "end"):
                cursor.take()
            elif cursor.takes("stim", ".") or cursor.takes("PauliString") or cursor.takes("and"):
                continue
            elif token.text in ("Pauli", "PauliList") and cursor.peek(1).kind == "(":
                self.is_from_qiskit = bool(cursor.take())
            else:
                raise self._text.stray(token.start)
        for bracket in brackets:
            self.brackets.see(bracket)
        self.products += products


def _starts_piece(cursor: Cursor, ahead: int = 0) -> bool:
    token = cursor.peek(ahead)
    if token.kind == "name":
        return token.text == "σ" or _STRING.fullmatch(token.text) is not None
    return token.kind == "_" or token.text == "\\sigma"


def _letter_of(token: Token) -> str:
    if token.kind == "name":
        paulis = sum(letter in "IXYZ" for letter in token.text)
        if len(token.text) == 1:
            return "p" if paulis else "a"
        return "?" if 2 * paulis >= len(token.text) else "a"
    if token.text == "\\sigma":
        return "?"
    letters = {"command": "c", "number": "n", ":": "=", "\u0304": "'", "\u0305": "'"}
    return letters.get(token.kind, token.kind[0] if token.kind[0] in "_^,{}&|=.)" else "?")


def _label_size(cursor: Cursor) -> int:
    """Return the number of tokens in a label that starts here, with its = or colon, or 0."""
    shape = cursor.shape(_letter_of)
    starts_row = cursor.place == 0 or cursor.peek(-1).kind in ("break", "|")
    match = _LABEL.match(shape) or (_ROW_LABEL.match(shape) if starts_row else None)
    if match is None:
        return 0
    # Only a logical operator is named by a Pauli letter.
    own = cursor.text.content[cursor.peek().start : cursor.peek(match.end() - 1).end]
    has_pauli = re.match(r"c*\{?p", shape)
    return 0 if has_pauli and not _LOGICAL.search(own) else match.end()


def _product(cursor: Cursor, column: int) -> _Product:
    """Take a sign and the pieces after it, up to what surely ends a generator."""
    sign = cursor.take().kind if cursor.peek().kind in ("+", "-") else "+"
    pieces: list[_Piece] = []
    while True:
        marks = 0
        while cursor.peek(marks).kind in (*_CELL_MARKS, "⊗", "*"):
            marks += 1
        if not _starts_piece(cursor, marks):
            break
        gap = "".join(cursor.peek(ahead).kind for ahead in range(marks))
        start = cursor.place
        cursor.place += marks
        if not gap and pieces:
            blank = cursor.text.content[cursor.peek(-1).end : cursor.peek().start]
            gap = "" if blank in ("", "\\,") else blank
        piece = None if _label_size(cursor) else _piece(cursor, gap)
        # Commas and the like stand between the cells of one generator only if each holds a letter.
        is_cell = piece is not None and len(piece.letters) == 1 and piece.qubit is None
        is_list = (
            bool(pieces)
            and gap[:1] in _CELL_MARKS
            and not (is_cell and len(pieces[-1].letters) == 1)
        )
        if piece is None or (is_list and not (gap[0] == "&" and piece.qubit is not None)):
            cursor.place = start
            break
        if pieces and gap in ("", "⊗") and piece.qubit is None and pieces[-1].qubit is None:
            pieces[-1] = _Piece(pieces[-1].letters + piece.letters, None, *pieces[-1][2:])
        else:
            pieces.append(piece)
        if len(pieces[-1].letters) + len(pieces) > LONGEST_WORD:
            raise cursor.text.error(
                piece.start, f"a generator may have {LONGEST_WORD} qubits at most"
            )
    # A sign that touches the letters before it is a slip, or a sum.
    if not pieces or (cursor.is_glued() and cursor.peek().kind in ("+", "-", "name", "number")):
        raise cursor.text.stray(cursor.peek().start)
    return _Product(sign, pieces, column + len(pieces[0].gap))


def _piece(cursor: Cursor, gap: str) -> _Piece:
    token = cursor.take()
    letters = "I" if token.kind == "_" else token.text
    if token.text in ("\\sigma", "σ"):
        cursor.expect("_")
        letters = _script(cursor, "name").upper()
        if letters not in ("X", "Y", "Z"):
            raise cursor.text.stray(cursor.peek(-1).start)
    index = None
    has_underscore = cursor.peek().kind == "_" and cursor.peek(1).kind in ("number", "{")
    if token.kind != "_" and (
        has_underscore or (cursor.is_glued() and cursor.peek().kind == "number")
    ):
        cursor.takes("_")
        index = _small_number(cursor, _script(cursor, "number"))
        if len(letters) > 1:
            raise cursor.text.stray(cursor.peek(-1).start)
    elif len(letters) == 1 and cursor.takes("^"):
        is_braced = cursor.takes("{")
        cursor.expect("⊗")
        letters *= _small_number(cursor, cursor.expect("number").text)
        if is_braced:
            cursor.expect("}")
    return _Piece(letters, index, gap, token.start)


def _script(cursor: Cursor, kind: str) -> str:
    if not cursor.takes("{"):
        return cursor.expect(kind).text
    text = cursor.expect(kind).text
    cursor.expect("}")
    return text


def _small_number(cursor: Cursor, digits: str) -> int:
    if not digits.isdigit() or len(digits) > 4 or int(digits) > LONGEST_WORD:
        raise cursor.text.error(
            cursor.peek(-1).start, f"a qubit's number may be {LONGEST_WORD} at most"
        )
    return int(digits)


def _from_letters(text: Text, products: list[_Product]) -> list[Entry]:
    generators, columns = [], set()
    for sign, pieces, column in products:
        start = pieces[0].start
        if indexed := [piece for piece in pieces if piece.qubit is not None]:
            raise text.error(
                indexed[0].start,
                f"{text.quoted(indexed[0].start)} has numbered qubits, unlike the first generator",
            )
        if len(pieces) > 1 and any(len(piece.letters) > 1 for piece in pieces):
            generators += _listed_with_blanks(text, products, sign, pieces)
            continue
        if len(pieces) > 1:
            # An empty cell, or a wider gap, may stand for I.
            gaps = {piece.gap for piece in pieces[1:]}
            columns.add(column)
            if len(gaps) > 1 or len(columns) > 1 or pieces[1].gap[:2] in ("&&", ",,", ";;", "||"):
                problem = f"the cells in {text.quoted(start)} are uneven; write I for each identity"
                raise text.error(start, problem)
        generators.append(Entry(sign + "".join(piece.letters for piece in pieces), start))
    return generators


def _listed_with_blanks(
    text: Text, products: list[_Product], sign: str, pieces: list[_Piece]
) -> list[Entry]:
    lines = {text.line_of(product.pieces[0].start) for product in (products[0], products[-1])}
    if len(lines) > 1:
        raise text.error(
            pieces[1].start,
            f"the blank in {text.quoted(pieces[1].start)} may part two generators, or blocks of "
            "one; put in a comma, or take it out",
        )
    text.note("the blanks are taken to part the generators")
    signs = [sign] + ["+"] * (len(pieces) - 1)
    return [
        Entry(own + piece.letters, piece.start) for own, piece in zip(signs, pieces, strict=True)
    ]


def _from_factors(text: Text, products: list[_Product], length: int | None) -> list[Entry]:
    indices = []
    for piece in (piece for product in products for piece in product.pieces):
        if piece.qubit is None:
            raise text.error(
                piece.start, f"a factor in {text.quoted(piece.start)} lacks the number of its qubit"
            )
        indices.append(piece.qubit)
    first = min(*indices, 1)
    text.note(f"the qubits are taken as numbered from {first}")
    if length is None:
        length = max(indices) + 1 - first
        text.note(f"the length is taken as {length}, the least that fits")
    if len(products) > 4 * LONGEST_WORD:
        raise CodeFileError(f"a file may have {4 * LONGEST_WORD} generators at most")
    generators = []
    for sign, pieces, _ in products:
        letters: dict[int, str] = {}
        for piece in pieces:
            qubit = (piece.qubit or 0) - first
            if qubit >= length:
                raise text.error(
                    piece.start, f"{text.quoted(piece.start)} has more than {length} qubits"
                )
            has_mixed_gaps = bool(letters) and bool(piece.gap) != bool(pieces[1].gap)
            if qubit in letters or has_mixed_gaps:
                problem = (
                    f"{text.quoted(piece.start)} may hold two generators; put a comma between them"
                )
                raise text.error(piece.start, problem)
            letters[qubit] = piece.letters
        generators.append(
            Entry(sign + "".join(letters.get(q, "I") for q in range(length)), pieces[0].start)
        )
    return generators


def has_split_rows(text: Text, table: CellLines) -> bool:
    """Whether some row of cells has one bar, in its middle, or the LaTeX array draws one there."""
    if any(
        len(left) == len(right)
        for left, right in re.findall(
            r"\\begin\{array\}\{\|?([lcr]{2,}+)\|([lcr]++)\|?\}", text.content
        )
    ):
        return all(
            len(item.text) == 1 for line in table.lines for item in line if item.kind == "cell"
        )
    if not any(item.kind == "|" for line in table.lines for item in line):
        return False
    halves = map(_halves, grouped_rows(text, table.lines, kept="|"))
    return any(len(parts) == 2 and len(parts[0]) == len(parts[1]) > 1 for parts in halves)


def _halves(row: list[Token]) -> list[str]:
    return "".join("|" if cell.kind == "|" else cell.text for cell in row).split("|")


def matrix_generators(text: Text, table: CellLines) -> list[Entry]:
    """Return the generators of a binary (X|Z) matrix, with or without its bar."""
    generators = []
    for row in grouped_rows(text, table.lines, kept="|"):
        parts, start = _halves(row), row[0].start
        bits = "".join(parts)
        if wrong := [cell for cell in row if cell.kind == "cell" and cell.text.strip("01")]:
            raise text.error(
                wrong[0].start,
                f"an (X|Z) matrix has only 0 and 1, unlike {text.quoted(wrong[0].start)}",
            )
        half = len(bits) // 2
        if not bits or len(bits) % 2 or parts not in ([bits], [bits[:half], bits[half:]]):
            raise text.error(
                start, f"the row {text.quoted(start)} of an (X|Z) matrix must have two equal halves"
            )
        letters = (
            "IXZY"[int(x) + 2 * int(z)] for x, z in zip(bits[:half], bits[half:], strict=True)
        )
        generators.append(Entry("+" + "".join(letters), start))
    if not generators:
        raise CodeFileError("the file holds no generators")
    pass_over_titles(text, table, 2 * len(generators[0].text) - 2)
    text.note("the rows are taken as an (X|Z) matrix, each with the sign +")
    return _checked(text, generators)
