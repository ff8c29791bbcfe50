"""
Reading a code from a file.
"""

import re
import warnings
from collections import Counter
from typing import NamedTuple

from sage_ad.arguments import checked_choice, checked_integer
from sage_ad.classical.code import packed_words
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.files.decoding import Source, text_of
from sage_ad.files.errors import CodeFileError
from sage_ad.files.layout import ROUNDED, Entry, excerpt, split_entries
from sage_ad.kernels.words import contained
from sage_ad.ternary.code import TernaryCode
from sage_ad.ternary.maps import ternary_complement

_INPUT_FORMATS = ("words", "integers", "vertices", "ternary")
FORMAT_VERSION = 1
FORMAT_LINE = "sage_ad code format"
LONGEST_READ = 4096


class CodeFile(NamedTuple):
    code: AsymmetricCode
    first_line: int
    comments: list[str]
    notes: list[str]  # what the reader decided, for the user to see

    def _comments_on(self, name: str) -> list[str]:
        return [c.partition(":")[2].strip() for c in self.comments if c.startswith(f"{name}:")]

    def origin(self) -> str | None:
        return next(iter(self._comments_on("origin")), None)

    def symmetries(self) -> list[list[int]]:
        """Return the permutations that the comments claim as symmetries."""
        rows = [
            list(map(int, re.findall(r"\d{1,4}", text))) for text in self._comments_on("symmetry")
        ]
        return [row for row in rows if sorted(row) == list(range(1, int(self.code.length()) + 1))]

    def lacks_all_complements(self) -> bool:
        words = packed_words(self.code)
        return not contained(words.complements(), words.array).any()


def read_code(
    source: Source,
    input_format: str = "words",
    length: int | None = None,
    add_complements: bool = False,
) -> AsymmetricCode:
    r"""
    Return the binary code in a text file of at most 100 MB, whether or not it is valid.

    ``docs/file-formats.md`` lists the layouts. A title or a column of row numbers that is
    passed over is reported by a warning.

    INPUT:

    - ``source`` -- a path, or an open file
    - ``input_format`` -- ``"words"``; ``"integers"``; ``"vertices"`` of the conflict graph,
      each 1 more than its word; or ``"ternary"`` words, whose binary image is returned
    - ``length`` -- the length in bits. Words that have lost leading zeros are filled to it.
      Ternary words start with as many bits as it implies. For numbers, the default is the least
      that fits, with a warning.
    - ``add_complements`` -- add the complement of each word

    EXAMPLES::

        sage: from io import StringIO
        sage: from sage_ad import read_code
        sage: read_code(StringIO("|0000> + |1111>, |0011> + |1100>")).words()
        ['0000', '0011', '1100', '1111']
        sage: read_code(StringIO("0\n11\n1100\n1111"))
        Traceback (most recent call last):
        ...
        sage_ad.files.errors.CodeFileError: line 1: 0 is shorter than the longest word, as if a
        spreadsheet had dropped leading zeros; to put them back, give the length (--length 4)
        sage: read_code(StringIO("0\n11"), length=4, add_complements=True).words()
        ['0000', '0011', '1100', '1111']
    """
    file = read_code_file(source, input_format, length, add_complements)
    for note in file.notes:
        warnings.warn(note, stacklevel=2)
    return file.code


def read_code_file(
    source: Source, input_format: str, length: int | None, add_complements: bool
) -> CodeFile:
    numbers = checked_choice(input_format, "the input format", _INPUT_FORMATS) in (
        "integers",
        "vertices",
    )
    if length is not None:
        length = checked_integer(length, "the length", 1, LONGEST_READ)
    entries, comments, notes = split_entries(text_of(source), numbers)
    _check_version(comments)
    if not entries:
        raise CodeFileError("the file holds no words")
    _check_symbols(entries, "0123456789" if numbers else "01" if input_format == "words" else "012")

    if numbers:
        if length is None and add_complements:
            raise CodeFileError("complements of numbers depend on the length; give it (--length N)")
        entries = _from_numbers(entries, length, int(input_format == "vertices"))
        if length is None:
            notes.append(f"the length is taken as {len(entries[0].text)}, the least that fits")
    elif input_format == "words" and length is not None:
        entries = [Entry(_filled(entry.text, length), entry.line) for entry in entries]
    _check_lengths(entries, None if input_format == "ternary" else length)
    _check_distinct(entries)

    words = [entry.text for entry in entries]
    bits = _leading_bits(entries, length) if input_format == "ternary" else len(words[0])
    if add_complements:
        words = list({*words, *(ternary_complement(word, bits) for word in words)})
    is_ternary = input_format == "ternary"
    code = TernaryCode(words, bits).binary_image() if is_ternary else AsymmetricCode(words)
    return CodeFile(code, entries[0].line, comments, notes)


def _check_version(comments: list[str]) -> None:
    for comment in comments:
        match = re.fullmatch(rf"{FORMAT_LINE} (\d{{1,9}})", comment)
        if match and int(match[1]) > FORMAT_VERSION:
            raise CodeFileError(f"the file has format {match[1]}; update sage_ad to read it")


def _check_symbols(entries: list[Entry], allowed: str) -> None:
    for text, line in entries:
        if not text:
            raise CodeFileError(f"line {line}: a ket is empty; put a word in it")
        if not (rest := text.strip(allowed)):
            continue
        if ROUNDED.fullmatch(text):
            problem = f"{text} is a rounded number; save the words as text, not as numbers"
        elif "..." in text or "…" in text:
            problem = "the list was cut short with '...'; print or save all of it"
        elif rest[0] == " ":
            problem = f"{excerpt(text)!r} has a cell with several symbols; give each its own cell"
        else:
            remedy = "start the line with # if it is a comment"
            if rest[0].isdigit():
                remedy = "name another input format (--input-format integers, vertices or ternary)"
            problem = f"stray symbol {rest[0]!r} in {excerpt(text)!r}; correct it, or {remedy}"
        raise CodeFileError(f"line {line}: {problem}")


def _from_numbers(entries: list[Entry], length: int | None, first: int) -> list[Entry]:
    if length is None:
        # For a self-complementary code this is the only choice, as some word starts with 1.
        largest = max(int(entry.text[:LONGEST_READ]) for entry in entries) - first
        length = min(max(largest.bit_length(), 1), LONGEST_READ)
    for text, line in entries:
        if len(text) > LONGEST_READ or not first <= int(text) < first + 2**length:
            raise CodeFileError(
                f"line {line}: {excerpt(text)} is not between {first} and "
                f"{'2^' + str(length) + ' - 1' * (1 - first)}; check the length and input format"
            )
    return [Entry(format(int(text) - first, f"0{length}b"), line) for text, line in entries]


def _is_numeral(word: str) -> bool:
    return word == "0" or not word.startswith("0")


def _filled(word: str, length: int) -> str:
    return word.zfill(length) if _is_numeral(word) else word


def _check_lengths(entries: list[Entry], stated: int | None) -> None:
    counts = Counter(len(entry.text) for entry in entries)
    if stated is None and len(counts) > 1 and all(_is_numeral(entry.text) for entry in entries):
        short = next(entry for entry in entries if len(entry.text) < max(counts))
        raise CodeFileError(
            f"line {short.line}: {excerpt(short.text)} is shorter than the longest word, as if a "
            "spreadsheet had dropped leading zeros; to put them back, give the length "
            f"(--length {max(counts)})"
        )
    length = stated or counts.most_common(1)[0][0]
    for text, line in entries:
        if len(text) != length:
            raise CodeFileError(
                f"line {line}: {excerpt(text)} has length {len(text)}, but the words must have "
                f"equal length, here {length}; correct it"
            )
    if length > LONGEST_READ:
        raise CodeFileError(
            f"line {entries[0].line}: a word must have at most {LONGEST_READ} symbols, not "
            f"{length}; put each word on its own line"
        )


def _check_distinct(entries: list[Entry]) -> None:
    line_of: dict[str, int] = {}
    for text, line in entries:
        if text in line_of:
            raise CodeFileError(
                f"line {line}: the word {excerpt(text)} is repeated from line {line_of[text]}; "
                "remove or correct one of them"
            )
        line_of[text] = line


def _leading_bits(entries: list[Entry], length: int | None) -> int:
    symbols = len(entries[0].text)
    bits = 0 if length is None else 2 * symbols - length
    if not 0 <= bits <= symbols:
        raise CodeFileError(
            f"ternary words of {symbols} symbols stand for {symbols} to {2 * symbols} bits, "
            f"not {length}; correct the length"
        )
    for text, line in entries:
        if "2" in text[:bits]:
            raise CodeFileError(
                f"line {line}: at length {length} the first {bits} of the symbols must be bits, "
                f"but {excerpt(text)} has a 2 there; correct the word or the length"
            )
    return bits
