"""
The plain text of a table's cell or note, as LaTeX mathematics and as Markdown.
"""

import re
from collections.abc import Callable

from sage_ad.certificates.prose import latex_text


def _group(found: re.Match[str]) -> str:
    return r" \times ".join(rf"\mathbb{{Z}}_{{{m}}}" for m in re.findall(r"\d+", found[0]))


def _scientific(found: re.Match[str]) -> str:
    mantissa, _, exponent = found[0].partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}"


def _pair_in_double_brackets(found: re.Match[str]) -> str:
    """Set ((n, K)) and [[n, k]] as papers do, with the brackets close together."""
    text = found[0]
    return rf"{text[0]}\!{text[1:-1]}\!{text[-1]}"


# What is mathematics in a cell, and how each kind is set.
_FORMULAS: dict[str, Callable[[re.Match[str]], str]] = {
    r"Z_\d+(?: x Z_\d+)*": _group,
    r"GF\(\d\)": lambda found: rf"\mathrm{{GF}}{found[0][2:]}",
    r"-?\d(?:\.\d+)?e[+-]\d+": _scientific,
    r"\(\(\d+, \d+\)\)|\[\[\d+(?:, \d+)+\]\]": _pair_in_double_brackets,
    r"\(\d+(?:, \d+)+\)|\[\d+\]|-?\d+(?:\.\d+)?": lambda found: found[0],
    r"gamma|γ": lambda _: r"\gamma",
    r"T[12]": lambda found: f"T_{found[0][1]}",
    r"C_g|[nKg]": lambda found: found[0],
    r"-g": lambda _: "{-g}",
}
# A formula stands between blanks, so that a name such as code-1.txt stays text.
_ANY_FORMULA = re.compile(rf"(?<!\S)(?:{'|'.join(_FORMULAS)})(?=[,;:]?(?:\s|$))")


def cell_as_latex(cell: str) -> str:
    """Return the cell for math mode. Its numbers and symbols are mathematics, and the rest text."""
    if cell == "-":
        return r"\text{--}"
    parts, end = [], 0
    for found in _ANY_FORMULA.finditer(cell):
        parts += [_text(cell[end : found.start()]), _formula(found)]
        end = found.end()
    starred = re.fullmatch(r"([\w -]+)\*", cell[end:])  # the mark of a note
    parts.append(f"{_text(starred[1])}^*" if starred else _text(cell[end:]))
    latex = "".join(parts)
    return f"{{{latex}}}" if latex.startswith("[") else latex  # or it would be an option of \\


def _text(text: str) -> str:
    return latex_text(text) if text else ""


def _formula(found: re.Match[str]) -> str:
    setter = next(setter for kind, setter in _FORMULAS.items() if re.fullmatch(kind, found[0]))
    return setter(found)


def as_markdown(text: str) -> str:
    """Escape what Markdown would take for emphasis, code, a link, a formula, HTML or a new cell."""
    special = r"[\\`*<>|~$]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])"
    return re.sub(special, lambda found: "\\" + found[0], " ".join(text.splitlines()))
