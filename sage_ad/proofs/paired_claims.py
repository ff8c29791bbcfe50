"""
Paired codes: why the effective weight suffices, and why all pairs of a field commute.

The arguments with defaults are what is claimed; tests pass false variants.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
import sympy

from sage_ad.certificates.argument import known
from sage_ad.fidelity.noise import Noise
from sage_ad.kernels.effective_weight import generators_of
from sage_ad.proofs.steps import Steps, every
from sage_ad.quantum.dual_rail import on_dual_rails, outer_codes
from sage_ad.quantum.paired_columns import bch_columns
from sage_ad.quantum.paired_witnesses import anticommuting_rows
from sage_ad.quantum.stabilizer import StabilizerCode

_PAULIS = {
    "1": sympy.eye(2),
    "X": sympy.Matrix([[0, 1], [1, 0]]),
    "Y": sympy.Matrix([[0, -sympy.I], [sympy.I, 0]]),
    "Z": sympy.diag(1, -1),
}


def effective_weight(weights: tuple[int, ...] = (0, 1, 1, 2), order: int = 1) -> Steps:
    root = sympy.Symbol("s", positive=True)  # of gamma
    kraus = sympy.diag(1, sympy.sqrt(1 - root**2)), sympy.Matrix([[0, root], [0, 0]])
    yield every(
        r"On one qubit, write each Kraus operator of damping as a sum of $1, X, Y, Z$. The factor "
        r"of each is $O(\gamma^{w/2})$, for the weights "
        f"$w = {', '.join(map(str, weights))}$ in turn",
        (
            sympy.limit((pauli * operator).trace() / root**weight, root, 0).is_finite
            for operator in kraus
            for pauli, weight in zip(_PAULIS.values(), weights, strict=True)
        ),
    )
    yield known(
        r"Factors multiply over the qubits, and weights add. So at any rates up to $\gamma$, each "
        r"Kraus operator on $n$ qubits is a sum of Pauli operators with factors $O(\gamma^{w/2})$, "
        "where $w$ is the effective weight."
    )
    yield known(
        "Measure the generators. If some error of effective weight at most $t$ has that syndrome, "
        "apply it. Any other such error with that syndrome differs from it by a stabilizer, so "
        "each of them is undone up to a phase. This recovery does not depend on the rates."
    )
    yield known(
        "What is not a multiple of the identity on the code then comes from terms with $w > t$. "
        "The infidelity is at most a multiple of their squares, which have at least the order "
        f"$t + {order}$."
    )
    # Short codes, since the bounds for a long one rest on this very claim.
    five = StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    codes = {1: five, 2: on_dual_rails(five), 3: on_dual_rails(outer_codes(4)[0])}
    yield every(
        "Cross-check by the exact infidelity at unequal rates, for $t = 1, 2, 3$ on $5$, $9$ and "
        f"$19$ qubits: as the rates fall by $10$, it falls by $10^{{t + {order}}}$, within 2%",
        (abs(_tenfold_ratio(code) / 10 ** (t + order) - 1) < 0.02 for t, code in codes.items()),
    )


def _tenfold_ratio(code: StabilizerCode) -> float:
    """Divide the lower bound at some rates by the upper one at a tenth of them."""
    rates = np.linspace(5e-4, 1e-3, int(code.length()))
    high, _ = code.syndrome_infidelity_bracket(Noise.damping(rates))
    _, low = code.syndrome_infidelity_bracket(Noise.damping(rates / 10))
    return high / low


def _degree_bound(decays: int) -> int:
    return (2 * decays).bit_length() - 1


def infinite_family(
    form: Callable[[int, int, int, int], int] = lambda x, y, u, v: x * v + y * u,
    degree_bound: Callable[[int], int] = _degree_bound,
    margin: int = 1,
) -> Steps:
    yield known(
        r"Give each $a$ in $GF(2^m)$ the column $c(a) = (a, a^3, \ldots, a^{2t - 1})$, of $tm$ "
        "bits. By the BCH bound, the sums of at most $t$ nonzero columns are distinct. Give a "
        "qubit the columns $c(a)$ and $c(a + 1)$ as its syndromes of $X$ and $Y$, for each such "
        "pair but $0, 1$. Errors of effective weight at most $t$ then have distinct syndromes."
    )
    yield every(
        "Let two rows have the bits $x, y$ and $u, v$ on the two columns of a qubit. Their letters "
        "there anticommute just if $xv + yu$ is odd",
        (
            _anticommute(x + 2 * u, y + 2 * v) == form(x, y, u, v) % 2
            for x, y, u, v in product((0, 1), repeat=4)
        ),
    )
    yield known(
        "Write the rows as functions $f, g$ of $a$. So their generators commute just if the sum of "
        "$f(a) g(a + 1)$ over the whole field is $0$. The pair $0, 1$ adds nothing, as $c(0) = 0$."
    )
    yield known(
        "Squaring is linear, so a bit of $a^i$ is a polynomial in the $m$ bits of $a$, whose "
        "degree is at most the number of ones in $i$. For $i < 2t$ that is at most "
        r"$w = \lfloor \log_2 2t \rfloor$."
    )
    yield every(
        "Cross-check at $m = 7$, for $t$ up to $5$: each row has a degree of at most $w$",
        (
            _degree(row << 1, 7) <= degree_bound(t)
            for t in range(1, 6)
            for row in bch_columns(7, t).on_points(range(1, 2**7)).rows
        ),
    )
    yield known(
        "So $f(a) g(a + 1)$ has a degree of at most $2w$. If that is below $m$, each of its "
        "monomials lacks a variable, and is $1$ at an even number of points. The generators then "
        'commute, there are at most $tm$ of them, and the claim "Effective weight" applies.'
    )
    yield every(
        "Cross-check for $t$ up to $5$ and $m$ up to $9$: the generators commute",
        (
            anticommuting_rows(columns.vectors, len(columns.rows)) is None
            for t in range(1, 6)
            for m in range(2 * _degree_bound(t) + margin, 10)
            for columns in [bch_columns(m, t)]
        ),
    )


def _anticommute(of_x: int, of_y: int) -> bool:
    first, second = generators_of([of_x, of_y], 2)
    return not first.commutes_with(second)


def _degree(values: int, variables: int) -> int:
    """Return the degree of the function whose value at `a` is bit `a`, by Moebius's transform."""
    table = [values >> a & 1 for a in range(2**variables)]
    for variable, a in product(range(variables), range(2**variables)):
        if a >> variable & 1:
            table[a] ^= table[a ^ 1 << variable]
    return max(a.bit_count() for a, coefficient in enumerate(table) if coefficient)
