"""
Binary and ternary codes in LaTeX, as a paper prints them. Each formula fits the width of a page.
"""

from collections.abc import Sequence

from sage_ad.certificates.prose import abridged
from sage_ad.classical.groups import Element, ResidueGroup

LINE_SYMBOLS = 52  # about so many digits fill a line
_MOST_WORDS = 32


def shortened_word(word: str, most: int = 36) -> str:
    return word if len(word) <= most else rf"{word[: most // 2]}\cdots {word[-most // 2 + 4 :]}"


def stacked(lines: Sequence[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return "\\begin{gathered}\n" + " \\\\\n".join(lines) + "\n\\end{gathered}"


def word_set_latex(first_words: Sequence[str], size: int) -> str:
    """Return the set of the words. Of a large code, only the first few are shown."""
    per_line = max(1, LINE_SYMBOLS // (min(len(first_words[0]), 36) + 2))
    words = list(map(shortened_word, first_words[: min(_MOST_WORDS, 8 * per_line)]))
    rows = [", ".join(words[i : i + per_line]) for i in range(0, len(words), per_line)]
    if len(words) < size:
        rows = [*rows[:3], rf"\ldots \text{{ ({size} words in all)}}"]
    if len(rows) == 1:
        return rf"\{{{rows[0]}\}}"
    return "\\left\\{\\begin{array}{l}\n" + ", \\\\\n".join(rows) + "\n\\end{array}\\right\\}"


def first_indices(size: int) -> range:
    return range(min(size, _MOST_WORDS))


def _element_latex(element: Element) -> str:
    if len(element) > 3 and max(element) < 10:
        return shortened_word("".join(map(str, element)), 16)
    return str(element[0]) if len(element) == 1 else f"({abridged(element, 6)})"


def equation_latex(
    group: ResidueGroup, labels: Sequence[Element], target: Element, space: str, letters: str = "xg"
) -> str:
    """Return the words of the ``space`` with this sum, and below that the labels."""
    x, g, n = *letters, len(labels)
    names = list(map(_element_latex, labels))
    most = max(3, LINE_SYMBOLS * 3 // 4 // (max(map(len, names)) + 1))
    equation = rf"\textstyle\sum_i {x}_i {g}_i = {_element_latex(target)}"
    return stacked(
        [
            rf"\bigl\{{{x} \in {space} : {equation} \text{{ in }} {group.latex_name()}\bigr\}},",
            rf"{g}_1, \ldots, {g}_{{{n}}} = {abridged(names, most)}",
        ]
    )
