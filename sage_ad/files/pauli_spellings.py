"""
Pauli operators as other programs print them, rewritten to the tokens of ``pauli_grammar.py``.

    X(0) @ Z(1), X(q(0))*Z(q(1))                X0 * Z1
    ZZ..                                        ZZ__
    SparsePauliOp(['XX'], coeffs=[-1.+0.j])     SparsePauliOp(['-XX'])
"""

import re
from bisect import bisect_right

from sage_ad.files.label_grammar import is_pauli
from sage_ad.files.text import COMMENT, Text
from sage_ad.files.tokens import Line, Token

_INDEXED = re.compile(
    r"(?<![\w.])(?:(?:qml|cirq)\.)?(?:Pauli)?([IXYZ])"
    r"(?:\((?:wires=)?\[?q?(\d++)\]?\)|\[(\d++)\]|\((?:q|(?:cirq\.)?LineQubit)\((\d++)\)\))"
)
_GAP_ELEMENT = re.compile(r"[0\]]\s*+\*\s*+Z\(|Z\(\d++(?:\^|\)\^)")
# Neither a full stop, nor the ellipsis in X...X
_DOT_FOR_I = re.compile(r"(?<![\w.])\.++ ?[XYZ]|[XYZ](?:\.\.(?!\.)| \. [XYZ.])")
_SUM = re.compile(r"SparsePauliOp\(\[([^\[\]]*+)\](,\s*+coeffs=\[([^\[\]]*+)\])\)")


def respelled(text: Text, lines: list[Line]) -> list[Line]:
    """Return the lines with each of those spellings rewritten."""
    data = COMMENT.sub("", text.content)
    if _INDEXED.search(data) and not _GAP_ELEMENT.search(data):
        lines = _replaced(lines, _indexed_factors(text))
    if "SparsePauliOp" in data:
        lines = _replaced(lines, _coefficients_as_signs(text))
    if _DOT_FOR_I.search(data) and not re.search(r"[XYZ.][I_]|[I_][XYZ.]|[|>⟩]|\d\.\d", data):
        text.note("dots are taken for the identity")
        lines = [_dots_as_underscores(line) for line in lines]
    return lines


Replacement = tuple[int, int, Line]  # the tokens from one offset up to another give way to these


def _replaced(lines: list[Line], replacements: list[Replacement]) -> list[Line]:
    starts = [start for start, _, _ in replacements]
    result = []
    for line in lines:
        tokens: Line = []
        for token in line:
            place = bisect_right(starts, token.start) - 1
            start, end, others = replacements[place] if place >= 0 else (0, 0, [])
            if token.start >= end or token.kind == "comment":
                tokens.append(token)
            elif token.start == start:
                tokens += others
        if tokens:
            result.append(tokens)
    return result


def _indexed_factors(text: Text) -> list[Replacement]:
    signs = (times.span() for times in re.finditer("@", text.content))
    replacements = [(start, end, [Token("*", "@", start, end)]) for start, end in signs]
    for factor in _INDEXED.finditer(text.content):
        (start, end), middle = factor.span(), factor.end(1)
        qubit = factor[2] or factor[3] or factor[4]
        tokens = [Token("name", factor[1], start, middle), Token("number", qubit, middle, end)]
        replacements.append((start, end, tokens))
    return sorted(replacements)


def _coefficients_as_signs(text: Text) -> list[Replacement]:
    replacements: list[Replacement] = []
    for terms in _SUM.finditer(text.content):
        strings = list(re.compile("[IXYZ]++").finditer(text.content, *terms.span(1)))
        signs = [re.fullmatch(r"(-?)1(?:\.0*[+-]0\.0*j)?", c.strip()) for c in terms[3].split(",")]
        negative = [
            string for string, sign in zip(strings, signs, strict=False) if sign and sign[1]
        ]
        if len(signs) != len(strings) or not all(signs):
            raise text.error(terms.start(3), "each generator must have the coefficient 1 or -1")
        if len(negative) == len(strings) > 1:
            problem = (
                "may be signs, or make a Hamiltonian of the generators; list them in a PauliList"
            )
            raise text.error(terms.start(3), f"the coefficients -1 {problem}")
        for string in negative:
            start, end = string.span()
            tokens = [Token("-", "-", start, start), Token("name", string[0], start, end)]
            replacements.append((start, end, tokens))
        replacements.append((*terms.span(2), []))
    return replacements


def _dots_as_underscores(line: Line) -> Line:
    tokens: Line = []
    for token in line:
        before = tokens[-1] if tokens else token
        ends_prose = before.kind in ("number", "name") and not is_pauli(before)
        if token.text in (".", "...") and not (ends_prose and before.end == token.start):
            tokens += [Token("_", "_", place, place + 1) for place in range(token.start, token.end)]
        else:
            tokens.append(token)
    return tokens
