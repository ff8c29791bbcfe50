"""
Deciding what kind of file a text is, and handing it to that kind's grammar.
"""

import operator
import re
from itertools import combinations
from typing import NamedTuple, SupportsFloat

import numpy as np

from sage_ad.classical.code import BinaryCode
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.classical.words import bit_string
from sage_ad.files.answers import Answer, indicator_answer, solver_answer
from sage_ad.files.errors import CodeFileError
from sage_ad.files.own import own_code, stated_format
from sage_ad.files.rows import CellLines, column_of_words, parsed_table, table_entries
from sage_ad.files.stabilizers import has_split_rows, matrix_generators, parsed_generators
from sage_ad.files.states import ParsedState, parsed_states
from sage_ad.files.text import Entry, Text
from sage_ad.files.titles import is_mostly_paulis
from sage_ad.files.tokens import Line, is_rule, lines_of_tokens
from sage_ad.files.words import binary_code, check_symbols, image_of_ternary, words_of_numbers
from sage_ad.kernels.pauli import Pauli
from sage_ad.kernels.states import State
from sage_ad.quantum.amplitudes import DEFAULT_TOLERANCE
from sage_ad.quantum.general import QuantumCode
from sage_ad.quantum.stabilizer import StabilizerCode
from sage_ad.ternary.maps import ternary_complement

Code = BinaryCode | QuantumCode
INPUT_FORMATS = ("words", "integers", "vertices", "ternary", "states", "stabilizers")


class Request(NamedTuple):
    """What the user has said about a file. ``words`` leaves its kind to be found."""

    input_format: str = "words"
    length: int | None = None
    add_complements: bool = False
    first_vertex: int | None = None
    tolerance: SupportsFloat | None = None
    wants_binary: bool = False


def code_in_text(text: Text, request: Request) -> Code:
    is_plain = request.input_format in ("words", "states", "stabilizers")
    if is_plain and not request.add_complements and (own := own_code(text)) is not None:
        return own
    if request.input_format in ("words", "vertices") and (
        answer := solver_answer(text, request.first_vertex)
    ):
        return _code_of_answer(text, answer, request)
    lines = [line for line in lines_of_tokens(text) if not is_rule(text, line)]
    if 2 in map(stated_format, text.comments):
        raise CodeFileError(
            "a file of format 2 must start with the line that says so, and be read as it is"
        )
    if not lines:
        raise CodeFileError("the file holds no words, states or generators")
    if request.input_format in ("integers", "vertices", "ternary"):
        return _code_of_entries(text, _entries(text, lines, request.input_format), request)
    if any(token.kind == "ket" for line in lines for token in line):
        return _code_of_kets(text, parsed_states(text, lines), request)
    if request.input_format == "states":
        raise CodeFileError("the file has no kets, such as |0011> or \\ket{0011}")
    if _has_paulis(lines):
        return _code_of_generators(parsed_generators(text, lines, request.length))
    if request.input_format == "words" and (column := column_of_words(text, lines)):
        return _code_of_entries(text, column, request)
    table = parsed_table(text, lines, numbers=False)
    if request.input_format == "stabilizers" or (
        has_split_rows(text, table) and not _are_pairs_of_words(text, table, request)
    ):
        return _code_of_generators(matrix_generators(text, table))
    return _code_of_entries(text, table_entries(text, table, numbers=False), request)


def _has_paulis(lines: list[Line]) -> bool:
    """Go by most lines, and in a tie by the last: titles stand above."""
    votes = []
    for line in lines:
        if len(line) == 1 and line[0].kind == "number":
            votes.append(False)
        elif (is_pauli := is_mostly_paulis(line)) or any(token.kind == "number" for token in line):
            votes.append(is_pauli)
    return bool(votes) and (2 * sum(votes), votes[-1]) > (len(votes), False)


def _are_pairs_of_words(text: Text, table: CellLines, request: Request) -> bool:
    """Tell 0000 | 1111, two words, from the row 1100|0011 of an (X|Z) matrix."""
    items = [item for line in table.lines for item in line]
    cells = [item for item in items if item.kind == "cell"]
    words = [cell.text for cell in cells]
    if (
        any(item.kind in "([" for item in items)
        or 1 in map(len, words)
        or len(set(words)) < len(words)
    ):
        return False
    if request.wants_binary or request.add_complements:
        return True
    if any(word.strip("01") for word in words) or len(words) % 2 or len(set(map(len, words))) > 1:
        return True  # the error is the same either way
    rows = [Pauli(int(x, 2), int(z, 2)) for x, z in zip(words[::2], words[1::2], strict=True)]
    are_complements = set(words) == {ternary_complement(word, len(word)) for word in words}
    if (
        are_complements
        or len(rows) > len(words[0])
        or not all(a.commutes_with(b) for a, b in combinations(rows, 2))
    ):
        text.note(
            "the bars are taken to part words; for an (X|Z) matrix, give --input-format stabilizers"
        )
        return True
    raise text.error(
        cells[0].start,
        f"{text.quoted(cells[0].start)} may be two words, or a row of an (X|Z) matrix; put commas "
        "for the bars, or give --input-format stabilizers",
    )


def _entries(text: Text, lines: list[Line], input_format: str) -> list[Entry]:
    numbers = input_format != "ternary"
    return table_entries(text, parsed_table(text, lines, numbers), numbers)


def _code_of_entries(text: Text, entries: list[Entry], request: Request) -> BinaryCode:
    input_format, length, add_complements = request[:3]
    text.data_start = entries[0].start
    if input_format == "ternary":
        return image_of_ternary(text, entries, length, add_complements)
    if input_format in ("integers", "vertices"):
        check_symbols(text, entries, "0123456789")
        answer = Answer(entries, 0)
        if input_format == "vertices":
            first = 1 if request.first_vertex is None else request.first_vertex
            answer = indicator_answer(text, entries, length) or Answer(entries, first)
        return _code_of_answer(text, answer, request)
    code = binary_code(text, entries, length, add_complements)
    if len(entries) == 1 and code.length() >= 4 and int(code.length()).bit_count() == 1:
        text.note(
            f"this one word of length {code.length()} may be a solver's 0 or 1 for each vertex; "
            "if so, give --input-format vertices"
        )
    return code


def _code_of_answer(text: Text, answer: Answer, request: Request) -> BinaryCode:
    if not answer.vertices:
        raise CodeFileError("the answer has no vertex")
    # A solver may have left out the last variables, so the user's length wins if it is longer.
    length = request.length or answer.length
    if answer.length and request.length and request.length < answer.length:
        raise CodeFileError(
            f"the file has 2^{answer.length} vertices, which does not fit the length "
            f"{request.length}"
        )
    if length is None and request.add_complements:
        raise CodeFileError("complements of numbers depend on the length; give it (--length N)")
    words = words_of_numbers(text, answer.vertices, length, answer.first)
    return binary_code(text, words, None, request.add_complements)


def _code_of_generators(generators: list[Entry]) -> StabilizerCode:
    return StabilizerCode([generator.text for generator in generators])


def _code_of_kets(text: Text, states: list[ParsedState], request: Request) -> Code:
    length = states[0].length
    text.data_start, text.has_states = states[0].start, True
    words = [Entry(bit_string(word, length), s.start) for s in states for word in s.amplitudes]
    are_single = all(len(state.amplitudes) == 1 for state in states)
    are_words = are_single and (
        request.add_complements or not (states[0].is_named or request.input_format == "states")
    )
    are_pairs = all(_is_pair(state.amplitudes, length) for state in states)
    is_list = (are_words or are_pairs) and len({word.text for word in words}) == len(words)
    if doubtful := [state for state in states if state.follows_a_blank]:
        if not is_list:
            start = doubtful[0].start
            problem = (
                f"the blank in {text.quoted(start)} may part two states, or the factors of one; "
                "put in a comma or ⊗"
            )
            raise text.error(start, problem)
        text.note("the blanks are taken to part states; for a product, put in ⊗")
    if are_words and not request.add_complements:
        text.note(
            "the kets are taken as the words of a binary code; to make each a state, name them"
        )
    if are_words or (are_pairs and request.tolerance is None):
        return binary_code(text, words, None, request.add_complements)
    if request.tolerance is None and re.search(r"\.[0-9]{3}", text.content[text.data_start :]):
        text.note(
            "decimals are taken as exact; if they are rounded, give a tolerance (--tolerance 1e-7 "
            "for 8 digits)"
        )
    spelled = [{bit_string(word, length): x for word, x in s.amplitudes.items()} for s in states]
    return QuantumCode(spelled, request.tolerance)


def _is_pair(state: State, length: int) -> bool:
    """Whether this is a multiple of the sum of a word and its complement."""
    return len(state) == 2 and sum(state) == 2**length - 1 and operator.eq(*state.values())


def code_in_array(rows: np.ndarray, request: Request) -> Code:
    length = rows.shape[1].bit_length() - 1
    states = [
        dict(zip(np.flatnonzero(row).tolist(), row[row != 0].tolist(), strict=True)) for row in rows
    ]
    words = [word for state in states for word in state]
    if all(_is_pair(state, length) for state in states) and len(set(words)) == len(words):
        return AsymmetricCode(words, length)
    tolerance = request.tolerance
    if tolerance is None and rows.dtype.kind in "fc":
        tolerance = min(max(DEFAULT_TOLERANCE, 10 * float(np.finfo(rows.dtype).eps)), 0.01)
    spelled = [
        {bit_string(word, length): x for word, x in state.items()} or {"0" * length: 0}
        for state in states
    ]
    return QuantumCode(spelled, tolerance)
