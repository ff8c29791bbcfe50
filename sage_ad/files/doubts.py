"""
What else a file may hold: besides the code that it was read as, or when it cannot be read.

Rows of bits do not say what they are. They are read as words; where they also make sense as
something else, the reader says so and names what settles it. It refuses the file where words are
the less likely reading, and would get the verdict "valid".
"""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache, reduce
from itertools import combinations, islice, pairwise
from operator import or_

from sage_ad.files.arrays import printed_rows
from sage_ad.files.groups import Group
from sage_ad.files.roles import words_in
from sage_ad.files.text import COMMENT, CodeFileError, Entry, Request, Text
from sage_ad.ternary.maps import ternary_complement

AS_TRANSLATES = (
    "write the generators of the graph state, and each word as a string of I and Z, in a file of "
    "'translates on N qubits' (see docs/file-formats.md), or give both to CodewordStabilizedCode"
)
_AS_GENERATORS = "give --input-format stabilizers"
_AS_STATES = "give --input-format states"
_AS_HALVES = f"each line may be two halves of a row of an (X|Z) matrix; if so, {_AS_GENERATORS}"
_AS_ALL_WORDS = "list all the words of the code"
_AS_CSS = "write the two check matrices of a CSS code as Hx = ... and Hz = ..."

# Terms that change what the rows mean: a pattern, what the rows then are, and the remedy.
_REFUSED_BESIDE_WORDS = [
    (r"symplectic|tableau(?! *\d)|\bbsf\b", "an (X|Z) matrix", _AS_GENERATORS),
    (
        r"""graph\w*['"]?\s*+[:=]|graph[ _-](?:code|state)|adjacency|\bedges\b""",
        "the words of a graph code",
        AS_TRANSLATES,
    ),
]
_NOTED_BESIDE_WORDS = [
    (
        r"\b(?:graph|cws|cycle|cluster|word operator|on a ring|codeword.stabili[sz]ed)",
        "the words of a graph code",
        AS_TRANSLATES,
    ),
    (r"stabili[sz]er|pauli|\bx ?\| ?z\b|\bxz\b", "an (X|Z) matrix", _AS_GENERATORS),
    (r"\bchecks?\b|\bpcm\b|\bh_?[xz]\b", "a check matrix", _AS_CSS),
    (r"support|superposition|state.?vector|amplitudes|\bpsi", "states", _AS_STATES),
    (
        r"leader|representative|orbit|\bspan|\bbasis(?! state)"
        r"|generat(?:ors?\b(?!\.)|ing)|cyclic|shift",
        "only some of the words",
        _AS_ALL_WORDS,
    ),
]
_NOTED_BESIDE_OPERATORS = [
    (
        r"\bsigns?\b|\bphases?\b|eigenvalue|negat|[#%/] *+[-−]1? *+$",
        "without their signs",
        "put each in its row",
    ),
    (r"cyclic|\bshift", "only some of the generators", "list them all"),
    (r"subsystem|gauge", "those of a subsystem code", "list the stabilizers alone"),
    (r"graph.state|\bcws\b|codeword.stabili[sz]ed", "those of a graph code", AS_TRANSLATES),
]
_FORMS = (
    "What can be read: words (0011), states (|0011> + |1100>), Pauli strings (XXZZ) or products "
    "(X0 Z1), an (X|Z) matrix with its bar, matrices named Hx and Hz, these in JSON or a table, "
    "MatrixMarket, .npy, and a solver's answer; see docs/file-formats.md"
)
_AS_STABILIZERS = "list the code's stabilizer generators, one Pauli string a line"
_TABLEAU_OR_CIRCUIT = re.compile(
    r"(?m)\+-xz-|\bstim\.(?:Tableau|Circuit)|^\s*+(?:OPENQASM|QUBIT_COORDS|MPP )|QuantumCircuit"
    r"|^\s*+(?:H|S|R|CX|CZ|CNOT)(?: \d++)+ *+\n\s*+(?:H|S|M|CX|CZ|CNOT|TICK)\b|\bq_?\d++: ─"
)
# Our own comments, and talk of the graph whose independent sets are the 1-codes.
_HARMLESS = re.compile(r"(?i)^[#%/ ]*+(?:origin|symmetry|partition):|conflict|independent set")
_MOST_COMPARED = 256  # rows, which is plenty to tell
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


def check_words(text: Text, groups: list[Group], request: Request) -> None:
    """Note or refuse each other reading of rows that have been read as the words of one code."""
    entries = [row for group in groups for row in group.rows]
    _check_terms(text, _REFUSED_BESIDE_WORDS, refuses=not request.wants_binary)
    _check_terms(text, _NOTED_BESIDE_WORDS)
    if not request.wants_binary:
        _check_lists(text, entries, is_named=any(group.name.label.text for group in groups))
    if not any("word" in term for group in groups for term in words_in(group.title())):
        _check_matrix(text, entries, request)


def check_operators(text: Text) -> None:
    """Note each term that speaks against rows that have been read as all the generators."""
    _check_terms(text, _NOTED_BESIDE_OPERATORS)


def unreadable(text: Text, error: CodeFileError) -> CodeFileError:
    """Return the one error for a file that was not read, with its likely cause if that is known."""
    data = COMMENT.sub(lambda comment: " " * len(comment[0]), text.content)
    if found := _TABLEAU_OR_CIRCUIT.search(data):
        problem = "this is a tableau or a circuit, which does not say which qubits hold the data"
        error = text.error(found.end() - len(found[0].lstrip()), f"{problem}; {_AS_STABILIZERS}")
    elif (found := re.search(r"-?\d\.\d*[1-9]|-\d|\d[ij]", data)) and printed_rows(
        text
    ) is not None:
        error = text.error(found.start(), f"the rows may be state vectors; if so, {_AS_STATES}")
    elif _halves_that_commute(data):
        error = CodeFileError(f"{error}. Or {_AS_HALVES}")
    elif found := _words_beside_one_state(data):
        problem = "words beside the generators of one state may be a code on a graph state"
        error = text.error(found.start(), f"{problem}; if so, {AS_TRANSLATES}")
    return CodeFileError(f"{error}. {_FORMS}")


def _words_beside_one_state(data: str) -> re.Match[str] | None:
    """Return the first word of n bits, if there are also n operators on n qubits."""
    operators = re.findall(r"\b[IXYZ_]{3,}\b", data)
    if not operators or any(len(operator) != len(operators) for operator in operators):
        return None
    return re.search(rf"\b[01]{{{len(operators)}}}\b", data)


def _check_terms(text: Text, terms: list[tuple[str, str, str]], refuses: bool = False) -> None:
    # Rows hold no prose, so a term can only stand in a title, label, key, remark or comment.
    lines = re.finditer(r"[#%/A-Za-z][^\n]*+", text.content)
    prose = [line for line in lines if not _HARMLESS.search(line[0])]
    for pattern, meaning, remedy in terms:
        found = re.compile(pattern, re.IGNORECASE)
        for line in prose:
            if not (term := found.search(line[0].replace("_", " "))):
                continue
            start = line.start() + term.start()
            problem = f"by {text.quoted(start)}, the rows may be {meaning}; if so, {remedy}"
            if refuses and not COMMENT.search(line[0][: term.start()]):
                raise text.error(start, f"{problem}. If they are not, put that in a # comment")
            text.doubt(f"line {text.line_of(start)}: {problem}")
            break


class Gap(IntEnum):
    """What stands between two words, from the weakest."""

    BLANK = 0
    SEMICOLON = 1
    LINE = 2
    BLOCK = 3  # an empty line, a rule, a comment or a heading
    BRACKET = 4  # and one more for each further bracket that closes


def lists_of_words(text: Text, entries: list[Entry]) -> tuple[list[list[Entry]], int]:
    """Return the words as the strongest gaps between them group them, and that strength."""
    gaps = (text.content[word.start : after.start] for word, after in pairwise(entries))
    strengths = [_strength(gap.translate(_WITHOUT_DIGITS)) for gap in gaps]
    strongest = max(strengths, default=Gap.BLANK)
    lists = [[entries[0]]]
    for entry, strength in zip(entries[1:], strengths, strict=True):
        if strength == strongest:
            lists.append([])
        lists[-1].append(entry)
    return lists, strongest


@lru_cache(maxsize=256)
def _strength(gap: str) -> int:
    depth = lowest = 0
    for bracket in re.findall(r"[][(){}]", COMMENT.sub("", gap)):
        depth += 1 if bracket in "([{" else -1
        lowest = min(lowest, depth)
    if lowest:
        return Gap.BRACKET - 1 - lowest
    if gap.count("\n") > 1:
        return Gap.BLOCK
    if "\n" in gap or "\\\\" in gap:
        return Gap.LINE
    return Gap.SEMICOLON if ";" in gap else Gap.BLANK


def _check_lists(text: Text, entries: list[Entry], is_named: bool) -> None:
    """Each of several lists may be the support of a state, unless the two readings agree."""
    lists, gap = lists_of_words(text, entries)
    if len(lists) == len(entries) or all(map(_is_complementary_pair, lists)):
        return
    second = lists[1][0].start
    problem = f"each of the {len(lists)} lists may be a state, the sum of its words"
    if gap >= Gap.BRACKET and not is_named:
        raise text.error(second, f"a second list starts here, and {problem}; if so, {_AS_STATES}")
    if gap == Gap.LINE and _halves_that_commute(text.content):
        text.doubt(f"all words are taken as one list, but {_AS_HALVES}")
    # Lines mean nothing in a table, or in one long list that was wrapped.
    is_wrapped = re.search(r"[\[({]", COMMENT.sub("", text.content[: entries[0].start]))
    is_table = re.search("[&|]", COMMENT.sub("", text.content[entries[0].start : second]))
    if gap >= Gap.BRACKET or not (is_wrapped or is_table):
        text.doubt(f"all words are taken as one list, but {problem}; if so, {_AS_STATES}")


def _halves_that_commute(content: str) -> re.Match[str] | None:
    """Return the first of some lines of two words each, if those commute as (X|Z) rows."""
    rows = list(
        islice(re.finditer(r"(?m)^ *([01]{2,}+)[ \t]+([01]{2,}+) *$", content), _MOST_COMPARED)
    )
    are_even = len({len(half) for row in rows for half in row.groups()}) == 1
    return (
        rows[0] if len(rows) > 1 and are_even and _commute([(r[1], r[2]) for r in rows]) else None
    )


def _is_complementary_pair(entries: list[Entry]) -> bool:
    word = entries[0].text
    return [entry.text for entry in entries] == [word, ternary_complement(word, len(word))]


def _check_matrix(text: Text, entries: list[Entry], request: Request) -> None:
    length = len(entries[0].text)
    # Redundant checks are common, but not this many. Each test below is then quick.
    if len(entries) > 4 * length or any(len(entry.text) != length for entry in entries):
        return
    words = [entry.text for entry in entries]
    has_cells = words[0] not in text.content[entries[0].start : entries[0].start + 4 * length]
    complements = {ternary_complement(word, length) for word in words}
    if has_cells and len(words) > 3 and "1" not in words[-1] and complements.isdisjoint(words):
        words.pop()  # an echelon form ends in zeros
    is_closed = complements == set(words)
    if "0" * length in words or (is_closed and len(words) > 2):
        return
    if request.wants_binary and not has_cells:
        return
    readings = list(_other_readings(words))
    if not readings and has_cells and len(words) <= length and complements.isdisjoint(words):
        readings = [f"may be a check or generator matrix; if so, {_AS_CSS}, or {_AS_ALL_WORDS}"]
    if readings and has_cells and is_closed and not request.wants_binary:
        # As words, these two rows would be one state, which always passes the test.
        raise text.error(entries[0].start, "the two rows " + ". They also ".join(readings))
    for reading in readings:
        text.doubt(f"the rows are taken as words, but {reading}")


def _other_readings(words: list[str]) -> Iterator[str]:
    length, half = len(words[0]), len(words[0]) // 2
    rows = [int(word, 2) for word in words]
    are_disjoint = sum(rows) == reduce(or_, rows)
    if are_disjoint and length >= 4 and length.bit_count() == 1:
        qubits = length.bit_length() - 1
        yield f"may be state vectors on {qubits} qubits; if so, {_AS_STATES}"
    if length < 4:
        return
    if length % 2 == 0 and _commute([(word[:half], word[half:]) for word in words]):
        yield f"commute as an (X|Z) matrix on {half} qubits; if they are one, {_AS_GENERATORS}"
    elif length % 2 == 0 and _commute([(word[::2], word[1::2]) for word in words]):
        yield "commute as pairs of bits (x, z); if they are generators, write Pauli strings"
    elif length % 2 and _commute([(word[:half], word[half:-1]) for word in words]):
        yield "commute as an (X|Z) matrix with signs; if they are one, write Pauli strings"
    if all((u & v).bit_count() % 2 == 0 for u, v in combinations(rows[:64] * 2, 2)):
        yield f"are orthogonal, as checks are; if they are checks, {_AS_CSS}"
    if words == ["".join(column) for column in zip(*words, strict=True)] and all(
        word[place] == "0" for place, word in enumerate(words)
    ):
        yield f"may be the adjacency matrix of a graph; if so, {AS_TRANSLATES}"


def _commute(halves: list[tuple[str, str]]) -> bool:
    """
    Whether rows (x|z) commute as generators do, perhaps beside logical operators or destabilizers.

    Two rows commute if x.z' + z.x' is even.
    """
    rows = [(int(x, 2), int(z, 2)) for x, z in halves[:_MOST_COMPARED]]
    clashes = [sum(((x & v) ^ (z & u)).bit_count() % 2 for u, v in rows) for x, z in rows]
    if len(rows) < 4:
        return not any(clashes)
    return max(clashes) <= 1 or clashes.count(0) >= 2
