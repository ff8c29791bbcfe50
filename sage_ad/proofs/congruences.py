"""
Facts 1-4, 7 and 8 and Theorems 6 and 7: congruences, with every parameter a symbol.

The arguments with defaults are what the paper states; tests pass false variants.
"""

import sympy
from sympy import Sum

from sage_ad.certificates.argument import known
from sage_ad.proofs.census import CROSS_CHECK, census, shortened_census
from sage_ad.proofs.steps import Steps, every, formula, identity, multiple

a, b, c, i, j, k, m, s = sympy.symbols("a b c i j k m s", integer=True, nonnegative=True)


def _complement_criterion() -> Steps:
    yield known(
        "At coordinate $i$, a word and its complement together contribute $g_i$. So complementing "
        "takes the syndrome $s$ to $T - s$, where $T$ is the sum of the $g_i$, and $C_g$ is "
        "self-complementary if and only if $T = 2g$."
    )


def _component_of_total(order: sympy.Expr, cofactor: sympy.Expr) -> sympy.Expr:
    """The sum of all elements, in a cyclic factor: each residue occurs ``cofactor`` times."""
    return cofactor * Sum(i, (i, 0, order - 1))


def fact_1(order: sympy.Expr = 2 * a + 1) -> Steps:
    yield from _complement_criterion()
    yield known(
        "The group has odd order (the paper prints even), so it is a sum of cyclic groups of "
        "odd orders $2a + 1$. Each residue of one occurs in the same number $c$ of elements."
    )
    yield multiple("So $T$ is $0$ in that factor", _component_of_total(order, c), order)
    cases = (case for case in census() if case.n % 2 == 0)
    yield every(
        f"{CROSS_CHECK}: at even $n$, $C_g$ is self-complementary just for $g = 0$",
        (case.code.is_self_complementary() != any(case.g) for case in cases),
    )


def fact_2(cofactor: sympy.Expr = 2 * b) -> Steps:
    yield from _complement_criterion()
    yield known(
        "The paper's largest $C_0$ is that over the sum of groups of prime order; others of the "
        "same size need not be self-complementary. As $4$ divides $n + 1$, each residue of a "
        "factor of any order $m$ occurs in an even number $2b$ of elements."
    )
    yield multiple("So $T$ is $0$ in that factor", _component_of_total(m, cofactor), m)
    cases = (case for case in census() if case.n % 4 == 3 and case.is_elementary)
    yield every(
        f"{CROSS_CHECK}: over those groups, $C_g$ is self-complementary just where $2g = 0$",
        (case.code.is_self_complementary() == (case.order_of_g <= 2) for case in cases),
    )


def fact_3(residue: sympy.Expr = k + 1) -> Steps:
    n = 4 * k + 3
    yield from _complement_criterion()
    yield multiple(
        "With $n = 4k + 3$ and $g = k + 1$, $T - 2g$ is $0$", Sum(i, (i, 1, n)) - 2 * residue, n + 1
    )
    yield multiple("Also $4g$ is $0$, so the order of $g$ is a power of $2$", 4 * residue, n + 1)
    yield known('By the claim "Largest coset", no $V_h$ is then larger than $V_g$.')
    cases = (case for case in census() if case.n % 4 == 3 and case.is_cyclic)
    yield every(
        f"{CROSS_CHECK}: $V_g$ is self-complementary just for $g = (n + 1)/4$ and its negative",
        (case.code.is_self_complementary() == (case.order_of_g == 4) for case in cases),
    )


def fact_4(r: sympy.Expr = 2 * j + 1, offset: int = 2) -> Steps:
    n = 4 * k + 1
    twice_g = n + offset - r
    yield from _complement_criterion()
    yield multiple(
        "With $n = 4k + 1$ and $r = 2j + 1$, $g = (n + 2 - r)/2$ is an integer", twice_g, 2
    )
    yield multiple("And $T - 2g$ is $0$", Sum(i, (i, 1, n + 1)) - r - twice_g, n + 2)
    yield every(
        f"{CROSS_CHECK}: the shortened code is self-complementary for each odd $r$",
        (case.code.is_self_complementary() for _, case in shortened_census()),
    )


def none_at_4k_plus_1(cofactor: sympy.Expr = 2 * k + 1) -> Steps:
    yield from _complement_criterion()
    yield known(
        "A group of order $4k + 2$ is $\\mathbb{Z}_2$ times one of odd order. There $2g$ is $0$."
    )
    yield multiple(
        "But $T$ is $1$ there, as $T - 1$ is even", _component_of_total(2, cofactor) - 1, 2
    )
    yield every(
        f"{CROSS_CHECK}: no $C_g$ is self-complementary at $n = 4k + 1$",
        (not case.code.is_self_complementary() for case in census() if case.n % 4 == 1),
    )


def _cyclic_pairing(modulus: sympy.Expr, partner: sympy.Expr | None = None) -> Steps:
    partner = modulus - i if partner is None else partner
    yield known(
        "If $g_i + g_j = 0$, then exchanging $00$ and $11$ on that pair keeps the syndrome. So a "
        "pairing of such pairs gives ternary form, for every $g$."
    )
    yield multiple(
        f"Coordinate $i$ and its partner ${formula(partner)}$ add up to $0$", i + partner, modulus
    )
    yield identity("The partner of the partner of $i$ is", partner.subs(i, partner), i)
    yield identity(
        "All partners are coordinates, since that of $1$ is the last one,",
        partner.subs(i, 1),
        modulus - 1,
    )


def theorem_6(partner: sympy.Expr | None = None, order: sympy.Expr = 2 * a + 1) -> Steps:
    yield from _cyclic_pairing(order, partner)
    yield known(
        "Any group of odd order is a sum of such cyclic groups, so pair each element with its "
        "negative. No nonzero element is its own partner if $2s = 0$ forces $s = 0$ in each factor."
    )
    yield multiple("It does, since $s$ is $(a + 1) \\cdot 2s$", (a + 1) * 2 * s - s, order)
    yield every(
        f"{CROSS_CHECK}: at even $n$, every $C_g$ has ternary form under that pairing",
        (c.code.has_ternary_form(c.opposite_pairs) for c in census() if c.n % 2 == 0),
    )


def _one_coordinate_left(order: sympy.Expr, partner: sympy.Expr) -> Steps:
    yield from _cyclic_pairing(order, partner)
    middle = sympy.expand(order / 2)
    yield known(
        f"As $0 < i < {formula(order)}$, only $i = {formula(middle)}$ can be its own partner."
    )
    yield multiple("That is a coordinate, since the order is even", order, 2)


def theorem_7(partner: sympy.Expr | None = None, order: sympy.Expr = 2 * a + 2) -> Steps:
    yield from _one_coordinate_left(order, partner)
    cases = (case for case in census() if case.n % 2 and case.is_cyclic)
    yield every(
        f"{CROSS_CHECK}: at odd $n$, every $V_g$ has generalized ternary form under that pairing",
        (case.code.has_ternary_form(case.opposite_pairs) for case in cases),
    )


def fact_7(partner: sympy.Expr | None = None, order: sympy.Expr = 4 * k + 4) -> Steps:
    yield from _one_coordinate_left(order, partner)
    cases = (case for case in census() if case.is_cyclic and 4 * case.g[0] == case.n + 1)
    yield every(
        f"{CROSS_CHECK}: $V_{{(n+1)/4}}$ has generalized ternary form under that pairing",
        (case.code.has_ternary_form(case.opposite_pairs) for case in cases),
    )


def fact_8(partner: sympy.Expr | None = None, order: sympy.Expr = 4 * k + 3) -> Steps:
    yield from _cyclic_pairing(order, partner)
    yield multiple(
        "No coordinate is its own partner, as $n + 1 - 2i$ is even", order - 2 * i - 1, 2
    )
    yield known(
        "Deleting $r$ leaves its partner $n + 2 - r$ as the one bit, and keeps the other pairs."
    )
    yield every(
        f"{CROSS_CHECK}: the shortened code has generalized ternary form for each odd $r$",
        (case.code.has_ternary_form(case.opposite_pairs) for _, case in shortened_census()),
    )
