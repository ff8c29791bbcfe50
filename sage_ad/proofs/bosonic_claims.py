"""
Why the paper's construction corrects a lost photon, with any number of levels.

The arguments with defaults are what is claimed; tests pass false variants.
"""

from itertools import product

import sympy

from sage_ad.certificates.argument import known
from sage_ad.classical.groups import Element, ResidueGroup, abelian_groups
from sage_ad.proofs.steps import Steps, every, identity
from sage_ad.quantum.bosonic_code import BosonicCode

q, u, label, total, g = sympy.symbols("q u_i g_i T g", integer=True)


def construction(top: sympy.Expr = q - 1, lost: int = 1, halves: int = 2) -> Steps:
    yield known(
        r"Let $S(u) = \sum_i u_i g_i$ and $T = \sum_i g_i$. The complement of $u$ has the digits "
        f"${sympy.latex(top)} - u_i$. An identity over the integers holds in any abelian group."
    )
    yield identity(
        "In each mode, a word and its complement together add to $S$ the term",
        u * label + (top - u) * label,
        (q - 1) * label,
    )
    yield identity(
        "So where $(q - 1) T = 2g$, the complement of a word has the sum",
        ((q - 1) * total - g).subs(total, halves * g / (q - 1)),
        g,
    )
    yield identity(
        "A photon that is lost from mode $i$ changes $S$ by", (u - lost) * label - u * label, -label
    )
    yield known(
        "The $g_i$ are distinct and nonzero, so the errors $1, a_1, \\ldots, a_n$ leave words with "
        r"different sums. So $\langle j| E^\dagger F |k\rangle = 0$ for two different errors. "
        r"For equal ones, $E^\dagger E$ is $1$ or the photon number of a mode. That is diagonal, "
        "and two states share no word."
    )
    yield identity(
        "In each state, also one whose word is its own complement, a mode's mean photon number is",
        (u + (top - u)) / 2,
        (q - 1) / 2,
    )
    yield known("That is the same for all states, so the conditions for one loss hold.")
    yield every(
        "Cross-check by the exact conditions on the listed states, for $q = 2$ to $5$, each "
        "abelian group of order up to $5$, and each such $g$",
        (
            code.knill_laflamme()
            for order, levels in product(range(2, 6), repeat=2)
            for moduli in abelian_groups(order)
            for code in _listed_codes(ResidueGroup(moduli), levels, halves)
        ),
    )


def _listed_codes(group: ResidueGroup, levels: int, halves: int) -> list[BosonicCode]:
    labels = list(group.elements())[1:]
    words: dict[Element, list[tuple[int, ...]]] = {}
    for word in product(range(levels), repeat=len(labels)):
        terms = (h for h, digit in zip(labels, word, strict=True) for _ in range(digit))
        words.setdefault(group.sum(terms), []).append(word)
    codes = []
    for target, alike in words.items():
        if group.sum([target] * halves) == group.sum(labels * (levels - 1)):
            pairs = {frozenset([w, tuple(levels - 1 - digit for digit in w)]) for w in alike}
            codes.append(BosonicCode([dict.fromkeys(pair, 1) for pair in pairs]))
    return codes
