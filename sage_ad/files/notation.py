"""
Taking off what LaTeX, Sage, numpy, GAP, Magma and spreadsheets print around the symbols.
"""

import re
from decimal import Decimal

_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        # LaTeX. A thin space between digits groups those of one word.
        (r"\\begin\{(?:array|tabular)\}(?:\[\w+\])?\{(?:[^{}]|\{[^{}]*\})*\}", " "),
        (r"\\(?:begin|end|label)\{[^{}]*\}|\\caption\{.*\}", " "),
        (r"\\\\(?:\[\w+\])?", "\n"),
        (r"\\(?:hline|(?:top|mid|bottom)rule|nonumber|centering|q?quad|mathtt|texttt)\b", " "),
        (r"\\(?:left|right|[bB]igg?[lr]?)\b\.?|(?<=\d)\\,(?=\d)", ""),
        (r"\\[\[\],;! ]|[$~]", " "),
        (r"\\([{}])", r"\1"),
        # GAP's field elements.
        (r"\b0\s*\*\s*Z\([23]\)", "0"),
        (r"\bZ\([23]\)\^0", "1"),
        (r"\*\s*Z\(2\)", " "),
        (r"\bZ\(3\)", "2"),
        # Constructors, and a name that is given to a list.
        (r"\bGF\([23]\)\s*,|,?\s*\b(?:dtype|order)='?[\w.<]+'?", " "),
        (r"\bnp\.\w+\(('?[\d.]+'?)\)", r"\1"),
        (r"\b(?:np\.|numpy\.)?(?:array|[mM]atrix|[vV]ector|GF)(?=\()", " "),
        (r"^[\s{\\]*[^\W\d](?:(?!\d{3})[\w\s\\{}^'])*[&:\s]*=[&\s]*(?=[\[({])", " "),
        (r"(?<=[)\]}])\s*\.\s*$", ""),
        # Markdown and spreadsheets.
        (r"^(?=.*(?:--|\|))[\s|:+-]*$|^sep=.$", " "),
        (r"=?[\"'\u201c\u201d\u2018\u2019`]", " "),
        # Other spellings of a symbol.
        (r"(?<![\w.])(\d)(?:\.0*)?(?:[eE][+-]?0+)?(?![\w.])", r"\1"),
        (r"(?<![\w.])(\d{2,})\.0+(?![\w.])", r"\1"),
        (r"\b(?:False|FALSE)\b", "0"),
        (r"\b(?:True|TRUE)\b", "1"),
    ]
]
# As numpy.savetxt writes a number below 10^15, with all its digits.
_FULL_FLOAT = re.compile(r"\b\d\.\d{18}e\+(?:0\d|1[0-4])\b")


def without_notation(line: str, numbers: bool) -> str:
    if numbers:
        line = _FULL_FLOAT.sub(lambda match: f"{Decimal(match[0]).normalize():f}", line)
    else:
        line = re.sub(r"\b0b(?=[01])", "", line)
    for pattern, replacement in _REWRITES:
        line = pattern.sub(replacement, line)
    return line
