"""
Deciding what kind of file a text is, and handing it to that kind's grammar.
"""

import re
from dataclasses import replace
from itertools import pairwise

from sage_ad.arguments import counted
from sage_ad.classical.code import BinaryCode
from sage_ad.files.binary_codes import (
    binary_code,
    check_symbols,
    image_of_ternary,
    words_of_numbers,
)
from sage_ad.files.headings import Outline, is_row
from sage_ad.files.json_yaml import json_groups, yaml_groups
from sage_ad.files.label_grammar import is_pauli
from sage_ad.files.label_meanings import (
    GENERATORS,
    STATES,
    Role,
    may_be_no_generators,
    mentions_checks,
    role_of,
    words_in,
)
from sage_ad.files.other_readings import AS_SUMS, AS_SYMPLECTIC, check_words, unreadable
from sage_ad.files.own_formats import NEWEST_FORMAT, is_list_of_ours, native_code, stated_format
from sage_ad.files.pauli_grammar import (
    FACTOR,
    has_split_rows,
    matrix_generators,
    parsed_generators,
    symplectic_row,
)
from sage_ad.files.pauli_spellings import respelled
from sage_ad.files.row_groups import Group, refusal, require_roles
from sage_ad.files.solver_answers import Answer, indicator_answer, solver_answer
from sage_ad.files.spreadsheets import groups_of_columns
from sage_ad.files.stabilizer_codes import (
    are_check_matrices,
    code_of_check_matrices,
    code_of_operators,
)
from sage_ad.files.stabilizer_matrices import matrix_groups
from sage_ad.files.state_codes import code_in_array, code_of_bit_states, code_of_states
from sage_ad.files.state_vectors import decimals_in_rows, printed_rows, refuse_corrupted_rows
from sage_ad.files.text import AS_WORDS, Code, CodeFileError, DoubtError, Entry, Request, Text
from sage_ad.files.tokens import Line, is_rule, lines_of_tokens
from sage_ad.files.word_grammar import has_empty_middle, parsed_table, table_entries

# A title in a file of numbers must hold none.
_NUMBER = r"(?<![^\s,;=:])\d+(?![^\s,;])"
_ROW_FORMATS = ("auto", "words", "stabilizers")
_PLAIN_FORMATS = (*_ROW_FORMATS, "states", "fock")


def code_in_text(text: Text, request: Request) -> Code:
    """Return the code in a native file, or in any other text that can be read."""
    is_plain = request.input_format in _PLAIN_FORMATS
    if is_plain and not request.add_complements and (code := native_code(text)) is not None:
        return code
    if request.input_format == "auto" and is_list_of_ours(text):
        request = replace(request, input_format="words")
    try:
        return _foreign_code(text, request)
    except DoubtError:
        raise
    except CodeFileError as error:
        raise unreadable(text, error) from None


def _foreign_code(text: Text, request: Request) -> Code:
    is_plain = request.input_format in _PLAIN_FORMATS
    if request.input_format == "states" and (rows := printed_rows(text)) is not None:
        text.decimals = decimals_in_rows(text)
        return code_in_array(text, rows, request)
    has_rows = request.input_format in _ROW_FORMATS
    has_groups = has_rows or request.input_format == "states"
    if has_groups and (groups := json_groups(text, request)):
        return _code_of_groups(text, groups, request)
    if has_rows and (groups := matrix_groups(text, request)):
        return code_of_operators(text, groups, replace(request, input_format="stabilizers"))
    if has_groups and (groups := yaml_groups(text, request)):
        return _code_of_groups(text, groups, request)
    if request.input_format in ("auto", "words", "vertices") and (
        answer := solver_answer(text, request.first_vertex)
    ):
        return _code_of_answer(text, answer, request)
    lines = [line for line in lines_of_tokens(text) if not is_rule(text, line)]
    lines = respelled(text, lines) if has_rows else lines
    if versions := set(range(2, NEWEST_FORMAT + 1)) & set(map(stated_format, text.comments)):
        raise CodeFileError(
            f"a file of format {max(versions)} must start with the line that says so, and be read "
            "as it is, with no complements added and no other input format"
        )
    if has_groups and (groups := groups_of_columns(text, lines)):
        return _code_of_groups(text, groups, request)
    outline = Outline(text, lines)
    if not outline.names:
        outline.finish()
        raise CodeFileError("the file holds no words, states or generators")
    if outline.ket_lines and is_plain:
        return code_of_states(text, outline, request)
    if request.input_format == "states":
        refuse_corrupted_rows(text)
    if request.input_format == "fock":
        raise CodeFileError("the file holds no kets, such as |4,0> + |0,4>")
    if has_rows and _has_paulis(outline.lines):
        groups = outline.groups(parsed_generators(text, outline.lines, request.length))
        outline.finish(FACTOR)
        return code_of_operators(text, groups, request)
    return _code_of_cells(text, outline, request)


def _has_paulis(lines: list[Line]) -> bool:
    """Each grammar refuses the other's rows. Going by most lines puts the error on the odd one."""
    rows = list(filter(is_row, lines))
    # GAP writes an element of GF(2) as Z(2).
    with_paulis = sum(
        any(is_pauli(token) and after.kind != "(" for token, after in pairwise([*row, row[-1]]))
        for row in rows
    )
    return 2 * with_paulis >= len(rows)


def _code_of_cells(text: Text, outline: Outline, request: Request) -> Code:
    numbers = request.input_format in ("integers", "vertices")
    table = parsed_table(text, sorted(outline.lines + outline.ket_lines, key=_start), numbers)
    titles = {part.text for name in outline.names for part in name}
    has_letters = any(
        role.kind == GENERATORS and role.letter for role in filter(None, map(role_of, titles))
    )
    is_split = request.input_format == "stabilizers" and not has_letters
    if request.input_format in _ROW_FORMATS and has_split_rows(text, table):
        is_named = request.input_format == "stabilizers" or any(map(mentions_checks, titles))
        is_split = is_named or not _are_pairs_of_words(text, table, request)
    if is_split:
        groups = outline.groups(matrix_generators(text, table))
        outline.finish()
        return code_of_operators(text, groups, request)
    # A column that numbers the rows has an empty header, or says so.
    has_index = bool(outline.headings) and outline.headings[-1][0].text.lower() in (
        ",",
        ";",
        "index",
        "row",
    )
    entries = table_entries(text, table, numbers, has_index)
    groups = outline.groups(entries)
    outline.finish(_NUMBER if numbers else rf"(?<![\w.])[012]{{{len(entries[0].text)}}}(?![\w.])")
    if request.is_open and not has_letters and all(map(has_empty_middle, table[-2:])):
        raise text.doubt(entries[0].start, "the rows with empty cells", AS_WORDS, AS_SYMPLECTIC)
    return _code_of_bits(text, groups, request)


def _start(line: Line) -> int:
    return line[0].start


def _code_of_groups(text: Text, groups: list[Group], request: Request) -> Code:
    """Read rows that a library has parsed. Each is a string of bits, or an operator."""
    kinds = {row.text.isdigit() for group in groups for row in group.rows}
    if len(kinds) > 1:
        raise refusal(text, groups, "Some rows are bits, and some operators", "keep one kind")
    if kinds == {False} and request.input_format == "states":
        raise CodeFileError("the file holds operators, and no states; leave out --input-format")
    if kinds == {False}:
        return code_of_operators(text, groups, request)
    if request.input_format == "stabilizers" and not are_check_matrices(groups):
        for group in groups:
            group.rows = [symplectic_row(text, row) for row in group.rows]
        return code_of_operators(text, groups, request)
    return _code_of_bits(text, groups, request)


def _code_of_bits(text: Text, groups: list[Group], request: Request) -> Code:
    entries = [row for group in groups for row in group.rows]
    if request.input_format == "states":
        return code_of_bit_states(text, groups, request)
    if are_check_matrices(groups):
        check_symbols(text, entries, "01")
        return code_of_check_matrices(text, groups, request)
    names_states = (re.search(r"(?i)\||psi|state|zero|logical.?[01]", g.title()) for g in groups)
    if len(groups) == 1 or not any(names_states):
        _check_one_list(text, groups, is_called_words=request.input_format == "words")
    elif not request.says_words:
        raise text.doubt(groups[1].rows[0].start, f"the {len(groups)} lists", AS_WORDS, AS_SUMS)
    code = _code_of_entries(text, entries, request)
    if request.is_open:
        check_words(text, groups)
    return code


def _check_one_list(text: Text, groups: list[Group], is_called_words: bool) -> None:
    """Refuse rows of bits whose names are not those of the words of one code."""
    if len(groups) > 1:
        require_roles(text, groups)
    if second := re.search(r"\]\s*+\]\)?[\s,]*+(?:\w++\()?\[\s*+\[", text.content):
        problem = "a second matrix follows; name the two, as in Hx = ..., Hz = ..."
        if not is_called_words:
            raise text.error(second.start(), f"{problem}; if each is a state, {AS_SUMS.remedy}")
    for group in [] if is_called_words and len(groups) == 1 else groups:
        names = [part.text for part in group.name if role_of(part.text) != Role(STATES)]
        if any(mentions_checks(name) or may_be_no_generators(name) for name in names):
            remedy = (
                "for an (X|Z) matrix put in the bar, or give --input-format stabilizers; for a CSS "
                "code name two matrices Hx and Hz; for a list of words take out the name"
            )
            raise refusal(text, groups, f"{group.title()!r} is no name of a list of words", remedy)
    if sum("complement" not in words_in(group.title()) for group in groups) > 1:
        remedy = "if they are of one code, make them one list, and else keep just one"
        raise refusal(text, groups, "More than one may hold the words", remedy)


def _are_pairs_of_words(text: Text, table: list[Line], request: Request) -> bool:
    """Tell 0000 | 1111, two words, from the row 1100|0011 of an (X|Z) matrix."""
    items = [item for line in table for item in line]
    cells = [item for item in items if item.kind == "cell"]
    words = [cell.text for cell in cells]
    if (
        any(item.kind in "([" for item in items)
        or 1 in map(len, words)
        or len(set(words)) < len(words)
    ):
        return False
    if request.says_words:
        return True
    if any(word.strip("01") for word in words) or len(words) % 2 or len(set(map(len, words))) > 1:
        return True  # the error is the same either way
    subject = f"rows such as {text.quoted(cells[0].start)}"
    raise text.doubt(cells[0].start, subject, AS_WORDS, AS_SYMPLECTIC)


def _code_of_entries(text: Text, entries: list[Entry], request: Request) -> BinaryCode:
    input_format, length = request.input_format, request.length
    add_complements = request.add_complements
    text.data_start = entries[0].start
    if input_format == "ternary":
        symbols = len(entries[0].text)
        text.contents.append(f"{counted(len(entries), 'ternary word')} of length {symbols}")
        return image_of_ternary(text, entries, length, add_complements)
    if input_format in ("integers", "vertices"):
        check_symbols(text, entries, "0123456789")
        answer = Answer(entries, 0)
        if input_format == "vertices":
            first = 1 if request.first_vertex is None else request.first_vertex
            answer = indicator_answer(text, entries, length) or Answer(entries, first)
        return _code_of_answer(text, answer, request)
    code = binary_code(text, entries, length, add_complements)
    text.contents.append(f"{counted(len(entries), 'word')} of length {code.length()}")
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
    text.contents.append(
        f"{counted(len(words), 'number')} for words of length {len(words[0].text)}"
    )
    return binary_code(text, words, None, request.add_complements)
