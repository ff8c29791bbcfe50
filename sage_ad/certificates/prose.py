r"""
Prose with mathematics in it, written once with LaTeX between dollar signs, as in ``$g_i \ne 0$``.

It is shown as plain text at a prompt, as HTML in a notebook, and as LaTeX for a paper.
"""

import re
from collections.abc import Iterator, Sequence
from html import escape

# The classes of HTML within which MathJax, in its versions 2 and 3, leaves dollar signs alone.
NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
_MOST_SHOWN = 8
_FONTS = (r"\mathbb", r"\mathcal", r"\mathrm", r"\text", r"\operatorname")
_NAMES = r"\gamma \chi \theta \delta \sum \prod \max \min \log \dim \cos \sin \in \epsilon"
_SYMBOLS = {name: name[1:] for name in _NAMES.split()} | {
    r"\le": "<=",
    r"\ge": ">=",
    r"\ne": "!=",
    r"\pm": "+-",
    r"\times": "x",
    r"\otimes": "(x)",
    r"\to": "->",
    r"\cdot": "*",
    r"\ldots": "...",
    r"\setminus": "-",
    r"\langle": "<",
    r"\rangle": ">",
    r"\lfloor": "floor(",
    r"\rfloor": ")",
    r"\left": "",
    r"\right": "",
    r"\,": " ",
    r"\{": "{",
    r"\}": "}",
}
# Before another blank or a closing bracket; after an opening one, a leading minus or a bra.
_SPARE_BLANKS = re.compile(r" +(?=[ )])|(?<=\() +|(?<=^-) |(?<=\(-) |(?<=<) (?=\w\|)")
_ESCAPES = {char: "\\" + char for char in "_%&#{}$"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
}
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))


def formulas_in(source: str) -> list[str]:
    """Return what stands between dollar signs."""
    return source.split("$")[1::2]


def as_plain_text(source: str) -> str:
    """Return the prose with its formulas spelled in ASCII."""
    parts = source.split("$")
    for place in range(1, len(parts), 2):
        formula = parts[place].replace(r"^\dagger", "*")
        plain = _plain_formula(iter(re.findall(r"\\[A-Za-z]+|\\.|.", formula)))
        parts[place] = _SPARE_BLANKS.sub("", plain).strip()
    return "".join(parts)


def _plain_formula(tokens: Iterator[str]) -> str:
    """Spell the tokens up to the brace that closes their group."""
    parts = []
    for token in tokens:
        if token == "}":
            break
        parts.append(_plain_token(token, tokens))
    return "".join(parts)


def _plain_token(token: str, following: Iterator[str]) -> str:
    def argument() -> str:
        return _plain_token(next(after for after in following if after != " "), following)

    def bracketed(text: str) -> str:
        return (
            text
            if re.fullmatch(r"-?\w+", text) or re.fullmatch(r"\([^()]*\)", text)
            else f"({text})"
        )

    if token == "{":
        return _plain_formula(following)
    if token in ("_", "^"):
        return token + bracketed(argument())
    if token == r"\frac":
        return f"{bracketed(argument())}/{bracketed(argument())}"
    if token == r"\sqrt":
        return f"sqrt({argument()})"
    if token in _FONTS:
        return argument()
    return _SYMBOLS[token] if token.startswith("\\") else token


def as_html(source: str) -> str:
    """Return the prose for a notebook."""
    return escape(source, quote=False)  # a notebook sets what is between dollar signs


def as_latex(source: str) -> str:
    """Return text for a paragraph. A long word, number or tuple may break across lines."""
    parts = source.split("$")
    parts[::2] = map(escaped_for_latex, parts[::2])
    parts[1::2] = map(_breakable_formula, parts[1::2])
    return re.sub(r'"([^"]*)"', r"``\1''", "$".join(parts))


def _breakable_formula(formula: str) -> str:
    """Allow a break after each comma, but for those within a short tuple."""
    commas = re.sub(r"(\([^()]{0,20}\))|, ", lambda m: m[1] or r",\allowbreak ", formula)
    return _breakable(commas)


def escaped_for_latex(text: str) -> str:
    """Return plain text that LaTeX prints as it is."""
    return _breakable("".join(_ESCAPES.get(char, char) for char in text).replace("--", "-{}-"))


def _breakable(text: str) -> str:
    return re.sub(r"\d{21,}", lambda m: r"\allowbreak{}".join(re.findall(r"\d{1,10}", m[0])), text)


def abridged(items: Sequence[object], most: int = _MOST_SHOWN) -> str:
    """List some formulas, with dots for the middle of a long list."""
    if len(items) > most:
        items = [*items[: max(most - 2, 1)], r"\ldots", items[-1]]
    return ", ".join(map(str, items))


def word_name(word: str) -> str:
    """Name a word, by the places of its ones if it is long."""
    if len(word) <= 40 or "2" in word:
        return f"${word}$"
    ones = [i for i, bit in enumerate(word, 1) if bit == "1"]
    return rf"the word with ones at $\{{{abridged(ones)}\}}$" if ones else "the zero word"


def latex_text(text: str) -> str:
    """Return plain text for math mode, in a form that both LaTeX and MathJax show."""
    special = {char: rf"}}\{char}\text{{" for char in "_%&#{}$"} | {
        "\\": r"}\backslash\text{",
        "~": r"}\sim\text{",
        "\n": " ",
        "\r": " ",
        "^": r"}\hat{\ }\text{",
        "|": r"}|\text{",
        "<": r"}<\text{",
        ">": r"}>\text{",
        "−": "-",
    }
    special |= {letter: rf"}}\{name}\text{{" for letter, name in _GREEK.items()}
    escaped = "".join(special.get(char, char) for char in text)
    # TeX would join -- to a dash, and make other signs of '', ``, !` and ?`.
    unjoined = re.sub(r"(?<=-)(?=-)|(?<=')(?=')|(?<=[`!?])(?=`)", r"}\\text{", escaped)
    return rf"\text{{{unjoined}}}"
