"""
Theorems 1-3: the Knill-Laflamme conditions to first order, with the damping rate a symbol.

The arguments with defaults are what the paper states; tests pass false variants.
"""

from itertools import combinations, product

import sympy
from sage.all import GF, SR, codes

from sage_ad.certificates.argument import known
from sage_ad.classical.channel import asymmetric_distance
from sage_ad.classical.code import AsymmetricCode
from sage_ad.fidelity.damping import kraus_operators
from sage_ad.proofs.census import CROSS_CHECK, census
from sage_ad.proofs.local_cases import all_words, hamming_distance
from sage_ad.proofs.steps import Steps, checked, every, formula, identity
from sage_ad.quantum.css import css_code
from sage_ad.quantum.knill_laflamme import knill_laflamme

gamma = sympy.Symbol("gamma", positive=True)
n, w = sympy.symbols("n w", integer=True, nonnegative=True)


def _first_order(expression: sympy.Expr) -> sympy.Expr:
    return sympy.expand(expression.subs(gamma, 0) + gamma * expression.diff(gamma).subs(gamma, 0))


def _conditions_hold(partner_weight: sympy.Expr = n - w) -> Steps:
    rate = SR.var("g")
    stay, fall = kraus_operators(rate)
    yield checked(
        r"On one qubit, no decay keeps $|0\rangle$ and multiplies $|1\rangle$ by "
        r"$\sqrt{1 - \gamma}$. A decay removes $|0\rangle$, and takes $|1\rangle$ to "
        r"$\sqrt{\gamma} |0\rangle$.",
        [(x**2).expand() for x in stay.list() + fall.list()] == [1, 0, 0, 1 - rate, 0, rate, 0, 0],
    )
    yield known(
        "So no decay, or one, takes a word to a multiple of one word, and different errors take "
        "it to different words. Without confusion, every term "
        r"$\langle u|E^\dagger F|v\rangle$ is then $0$ unless $u = v$ and $E = F$. That leaves the "
        "diagonal terms, for a word of weight $w$ and its complement."
    )
    kept = ((1 - gamma) ** w + (1 - gamma) ** partner_weight) / 2
    text = f"With no decay the term is ${formula(kept)}$. To first order that is free of $w$:"
    yield identity(text, _first_order(kept), 1 - n * gamma / 2)
    fall_rate = sympy.sympify(str(fall[0, 1] ** 2), {"g": gamma})
    for bit in (0, 1):
        hit = fall_rate * (
            bit * (1 - gamma) ** (w - 1) + (1 - bit) * (1 - gamma) ** (partner_weight - 1)
        )
        text = (
            f"With a decay where the word has a ${bit}$ it is ${formula(hit / 2)}$, or to first "
            "order"
        )
        yield identity(text, _first_order(hit / 2), gamma / 2)
    yield known(
        r"Where these conditions hold, a recovery has fidelity $1 - O(\gamma^2)$ (Leung, Nielsen, "
        "Chuang and Yamamoto, 1997)."
    )


def _complementary_pairs(words: list[str]) -> list[tuple[str, str]]:
    """Complementing reverses the order of sorted words."""
    return list(zip(words[: len(words) // 2], reversed(words), strict=False))


def _sums_meet_the_conditions(code: AsymmetricCode) -> bool:
    pairs = _complementary_pairs(code.words())
    return bool(knill_laflamme([dict.fromkeys(pair, 1) for pair in pairs]))


def theorem_3(partner_weight: sympy.Expr = n - w) -> Steps:
    yield from _conditions_hold(partner_weight)
    yield known("No word is its own complement, so $K$ words give $K/2$ orthogonal states.")
    closed = (case.code for case in census() if case.code.is_self_complementary())
    yield every(
        f"{CROSS_CHECK}: the states of each self-complementary $C_g$ meet the conditions",
        map(_sums_meet_the_conditions, closed),
    )


def theorem_2(partner_weight: sympy.Expr = n - w) -> Steps:
    yield from _conditions_hold(partner_weight)
    yield known(
        "Confused words differ in at most two places, so for $n > 2$ they are not complements. "
        r"(The paper has no such condition; at $n = 2$, $|01\rangle + |10\rangle$ alone is a "
        "trivial exception.)"
    )
    yield known(
        "Conversely, then, a confusion is between two different states. Its term is part of an "
        "off-diagonal element in which no term is negative, so nothing cancels it."
    )
    yield known(
        r"If $d$ of the two words have decayed, that term is $\gamma^{d/2} (1 - \gamma)^w / 2$ for "
        r"some $w$. With $d = 1$ or $2$, it is not $O(\gamma^2)$."
    )
    yield every(
        "Cross-check on all self-complementary sets of words at $n = 3$ and $4$: the conditions "
        "hold exactly for the 1-codes",
        (
            bool(knill_laflamme([dict.fromkeys(pair, 1) for pair in pairs]))
            == AsymmetricCode([word for pair in pairs for word in pair]).corrects_one_decay()
            for words in (all_words(3, 0), all_words(4, 0))
            for count in range(1, len(words) // 2 + 1)
            for pairs in combinations(_complementary_pairs(words), count)
        ),
    )


def theorem_1(distance: int = 3, partner_weight: sympy.Expr = n - w, checks: int = 3) -> Steps:
    yield known("A linear code that holds the all-ones word is self-complementary.")
    yield known(
        "The counts $N(x, y)$ and $N(y, x)$ only grow with more coordinates, so three are enough."
    )
    yield every(
        f"Words of three bits at Hamming distance ${distance}$ have asymmetric distance $2$ or "
        "more",
        (
            asymmetric_distance(x, y) >= 2
            for x, y in product(all_words(3, 0), repeat=2)
            if hamming_distance(x, y) >= distance
        ),
    )
    yield known(
        "So it is a self-complementary 1-code of $2^k$ words, which gives $2^{k-1}$ states."
    )
    yield from _conditions_hold(partner_weight)
    hamming = codes.HammingCode(GF(2), checks)
    yield known(
        r"The only $[7, 4, 3]$ code is Hamming's, so any other of length $7$ gives $K \le 4$."
    )
    yield checked(
        "It holds the all-ones word and gives the paper's $K = 8$. Its dual does not hold that "
        "word, so the printed condition, on the dual, would leave it out.",
        css_code(hamming).dimension() == 8
        and hamming.ambient_space()([1] * hamming.length()) not in hamming.dual_code(),
    )
    linear = (
        case for case in census() if set(case.moduli) == {2} and case.n > 1 and not any(case.g)
    )
    yield every(
        f"{CROSS_CHECK}: the linear codes $C_0$ over $\\mathbb{{Z}}_2^r$ meet the conditions",
        (_sums_meet_the_conditions(case.code) for case in linear),
    )
