"""
The paper's unnumbered claims on the sizes of Constantin-Rao codes.
"""

import sympy

from sage_ad.certificates.argument import known
from sage_ad.classical.constantin_rao import (
    ConstantinRaoCode,
    ShortenedVarshamovTenengoltsCode,
    best_constantin_rao_code,
)
from sage_ad.proofs.census import CROSS_CHECK, Case, census, shortened_census
from sage_ad.proofs.steps import Steps, every, identity
from sage_ad.quantum.css import best_css_code

LONGEST_COMPARED = 128
a = sympy.Symbol("a", integer=True, nonnegative=True)
d = sympy.Symbol("d", integer=True, positive=True)


def _size_of_c0(case: Case) -> int:
    return next(c.size for c in census() if c.moduli == case.moduli and not any(c.g))


def size_formula(odd_product: sympy.Expr = 2, even_product: sympy.Expr = 0) -> Steps:
    yield known(
        "With $N = n + 1$, orthogonality of characters makes $2N |C_g|$ the sum, over all "
        r"characters $\chi$, of $\chi(-g)$ times the product of $1 + \chi(h)$ over the whole group."
    )
    yield known(
        "A character of order $d$ takes each $d$-th root of unity $N/d$ times. The product of "
        "$1 + z$ over those roots is $(-1)^d (x^d - 1)$ at $x = -1$."
    )
    product = (-1) ** d * ((-1) ** d - 1)
    yield identity("For odd $d$ that is", product.subs(d, 2 * a + 1), odd_product)
    yield identity("For even $d$ it is", product.subs(d, 2 * a + 2), even_product)
    yield every(
        f"{CROSS_CHECK}: the formula gives the size of every $C_g$",
        (ConstantinRaoCode(case.moduli, case.g).cardinality() == case.size for case in census()),
    )
    yield every(
        f"{CROSS_CHECK}: so does the formula for the shortened codes",
        (
            ShortenedVarshamovTenengoltsCode(case.n, r).cardinality() == case.size
            for r, case in shortened_census()
        ),
    )


def largest_coset() -> Steps:
    yield known(
        r'By the claim "Size formula", $2N (|C_0| - |C_g|)$ is the sum of '
        r"$2^{N/d} (1 - \cos \theta)$ "
        r"over the characters of odd order $d$, where $\theta$ is the argument of $\chi(g)$."
    )
    yield known(r"Each term is at least $0$, and is $0$ only if $\chi(g) = 1$.")
    yield known(
        "All characters of odd order are $1$ at $g$ exactly if the order of $g$ is a power of $2$."
    )
    yield every(
        f"{CROSS_CHECK}: $|C_g|$ is at most $|C_0|$, and equal just for those $g$",
        (
            case.size <= _size_of_c0(case)
            and (case.size == _size_of_c0(case)) == (case.order_of_g.bit_count() == 1)
            for case in census()
        ),
    )


def best_group() -> Steps:
    yield known(
        'By the claim "Largest coset", take $g = 0$. A group is isomorphic to its group of '
        "characters, so $2N |C_0|$ is the sum of $2^{N/d}$ over its elements of odd order $d$."
    )
    yield known(
        r"Match the group's part of each prime $p$ with a sum of copies of $\mathbb{Z}_p$, zero "
        r"with zero. An element of odd order $qd$ then goes to one of odd order $d$, and "
        r"$N/d \ge N/(qd)$."
    )
    best = {case.n: case.size for case in census() if case.is_elementary and not any(case.g)}
    yield every(
        f"{CROSS_CHECK}: no $C_g$ is larger than $C_0$ over that group",
        (case.size <= best[case.n] for case in census()),
    )


def typical_size() -> Steps:
    yield known(
        'In the claim "Size formula", the trivial character gives $2^N/(2N) = 2^n/(n + 1)$. At '
        "$g = 0$ no other term is negative, so $|C_0|$ is at least that."
    )
    yield known(
        "For any $g$, the other characters number less than $N$, and each has order at least $3$ "
        r"or gives $0$. So the relative error is below $N \cdot 2^{N/3}/2^N$, which tends to $0$."
    )
    yield every(
        f"{CROSS_CHECK}: $|C_0|$ is at least $2^n/(n + 1)$, and every $|C_g|$ is within "
        "$2^{N/3}/2$ of that",
        (
            (case.n + 1) * _size_of_c0(case) >= 2**case.n
            and abs(case.size - 2**case.n / (case.n + 1)) <= 2 ** ((case.n + 1) / 3) / 2
            for case in census()
        ),
    )


def comparison_with_css() -> Steps:
    lengths = range(4, LONGEST_COMPARED + 1)
    gains = {
        n: best_constantin_rao_code(n).cardinality() // 2 - best_css_code(n).dimension()
        for n in lengths
    }
    yield every(
        f"For $n = 4$ to ${LONGEST_COMPARED}$, Constantin-Rao ties with CSS at $n = 2^r - 1$ and "
        "is larger elsewhere",
        (gain == 0 if (n + 1).bit_count() == 1 else gain > 0 for n, gain in gains.items()),
    )
