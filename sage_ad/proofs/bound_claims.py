"""
Why the bounds for codes of any form hold, and why the conditions behind them are necessary.

The arguments with defaults are what is claimed; tests pass false variants.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import sympy

from sage_ad.certificates.argument import known
from sage_ad.check_certificate import is_positive_definite, schrijver_blocks
from sage_ad.classical.constantin_rao import ConstantinRaoCode
from sage_ad.proofs.bound_exact_rounding import counting_bound
from sage_ad.proofs.bound_on_dimension import dimension_bound
from sage_ad.proofs.bound_semidefinite import Conditions, pair_types
from sage_ad.proofs.steps import Steps, checked, every
from sage_ad.quantum.concatenation import shor_code, side_by_side
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.quantum.self_complementary import AmplitudeDampingCode
from sage_ad.quantum.stabilizer import StabilizerCode

_FOUR = ["XXXX", "ZZII", "IIZZ"]
_FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
_PATTERNS = ("0000", "1111", "0011", "1100", "0110", "1001")
# How (x, x', y, y') gives the rows and columns of the forms.
_LAYOUTS = {"first": (0, 2, 1, 3), "second": (0, 1, 3, 2), "third": (0, 3, 1, 2)}


def semidefinite_bound(
    third_layout: tuple[int, ...] = _LAYOUTS["third"], shift: float = 0, extra_z: int = 0
) -> Steps:
    yield known(
        r"Let $P$ project on a code of dimension $K$. The operators $P \otimes P$ and "
        r"$|P\rangle\langle P|$ are positive semidefinite. So is "
        r"$F = P \otimes P^T - |P\rangle\langle P|/K$, for "
        r"$\langle E|F|E\rangle = |PEP - P \operatorname{tr}(PE)/K|^2$ in the Frobenius norm. That "
        "is $0$ exactly if the code detects $E$."
    )
    yield checked(
        r"Each entry of the three is made of products $P_{xx'} P_{yy'}$. The rows of $P \otimes P$ "
        r"are the $(x, y)$, those of $|P\rangle\langle P|$ the $(x, x')$, and those of "
        r"$P \otimes P^T$ the $(x, y')$. Cross-check on a random complex subspace.",
        _has_these_rows(_LAYOUTS | {"third": third_layout}),
    )
    yield known(
        r"Let a product $E$ raise the $p$ qubits in $e$, lower the $q$ in $f$, and have $Z$ on $z$ "
        r"others. As $Z = 1 - 2a^\dagger a$, it combines operators $a_{e'}^\dagger a_{f'}$ in "
        r"which $e$ and $f$ have gained some of those. So it is detected if $z + \max(p, q) \le t$."
    )
    yield every(
        r"For a fixed recovery, let $p, q \le t$ and $p + q + 2z \le 2t$. Split the $z$ qubits "
        r"into $u$ and $v$, with $p + 2|u| \le t$ and $q + 2|v| \le t$. Then "
        r"$E = (a_e Z_u)^\dagger a_f Z_v$ is detected. If $t - p$ and $t - q$ are both odd, one "
        r"qubit may be left over; write its $Z$ as before, which adds it to $e$ and $f$. "
        "Cross-check to $t = 6$",
        (
            Conditions(0, t, True).most_z(p, q) + extra_z
            == (t - p) // 2 + (t - q) // 2 + (t - p) * (t - q) % 2
            for t in range(1, 7)
            for p, q in product(range(t + 1), repeat=2)
        ),
    )
    yield known(
        "Let $(x, x', y, y')$ be $0000$, $1111$, $0011$, $1100$, $0110$ and $1001$ at $a$, $b$, "
        "$c$, $d$, $e$ and $f$ qubits. A certificate gives two functions $A$ and $B$ of these "
        "numbers, which are $0$ if another pattern occurs. Take them as matrices with the rows "
        "$(x, x')$. "
        r"Let $G$ be the sum of $|E\rangle\langle E|$ over the products above, so that "
        r"$\operatorname{tr}(GF) = 0$. If $A$ and $B + MG$ are positive semidefinite, for some "
        r"number $M$, then $\langle P|A|P\rangle + \operatorname{tr}(BF) \ge 0$."
    )
    yield checked(
        r"Collect the terms of that sum by their $P_{xx'} P_{yy'}$. It is "
        r"$-\operatorname{tr}(C(P \otimes P))/K$, for the matrix with the rows $(x, y)$ and the "
        "entries $C(a, b, c, d, e, f) = B(a, b, c, d, e, f) - K A(a, b, c, d, e, f) - "
        "K B(a, b, e, f, c, d)$. Cross-check on random data for two qubits.",
        _terms_cancel(third_layout),
    )
    yield known(
        "If $C$ is positive definite, the sum is negative. Then there is no code of dimension $K$, "
        "nor a larger one, which would hold one."
    )
    yield every(
        "By the patterns, each of these matrices is a direct sum of matrices on $\\{0, 1\\}^r$ "
        "that commute with permutations. The checker tests those by Schrijver's blocks and "
        "Sylvester's criterion, in integers. Cross-check against the least eigenvalue of the whole "
        "matrix, on random ones with $r \\le 5$",
        _block_tests_agree(shift),
    )


def _random_projector() -> np.ndarray:
    rng = np.random.default_rng(0)
    states = np.linalg.qr(rng.normal(size=(4, 2)) + 1j * rng.normal(size=(4, 2)))[0]
    return states @ states.conj().T


def _terms_cancel(third_layout: tuple[int, ...]) -> bool:
    projector, size = _random_projector(), 2
    values = np.random.default_rng(0).normal(size=(2, *[3] * 6))
    values = values + values.swapaxes(3, 4)
    A, B = values + values.swapaxes(5, 6)
    C = B - size * (A + B.transpose(0, 1, 4, 5, 2, 3))

    def matrix(entries: np.ndarray, layout: str) -> np.ndarray:
        whole = np.zeros([4] * 4)
        for chosen in product(_PATTERNS, repeat=2):
            words = tuple(int(high + low, 2) for high, low in zip(*chosen, strict=True))
            whole[words] = entries[tuple(map(chosen.count, _PATTERNS))]
        return whole.transpose(_LAYOUTS[layout]).reshape(16, 16)

    second = np.outer(projector, projector.conj())
    third = np.multiply.outer(projector, projector).transpose(third_layout).reshape(16, 16)
    total = matrix(A, "second") @ second + matrix(B, "second") @ (third - second / size)
    return abs(np.trace(total + matrix(C, "first") @ np.kron(projector, projector) / size)) < 1e-9


def _has_these_rows(layouts: dict[str, tuple[int, ...]]) -> bool:
    projector = _random_projector()
    products = np.multiply.outer(projector, projector)
    forms = {
        "first": np.kron(projector, projector),
        "second": np.outer(projector, projector.conj()),
        "third": np.kron(projector, projector.T),
    }
    return all(
        np.allclose(products.transpose(layouts[name]).reshape(16, 16), form)
        for name, form in forms.items()
    )


def _block_tests_agree(shift: float) -> Iterator[bool]:
    """Move the least eigenvalue to just above 0, and to just below."""
    rng = np.random.default_rng(0)
    for r, _ in product(range(1, 6), range(4)):
        values = {kind: int(rng.integers(-999, 999)) for kind in pair_types(r)}
        entries = {kind: x + values[(*kind[:2], kind[3], kind[2])] for kind, x in values.items()}
        ones, words = 2**r - 1, range(2**r)
        pairs = ((ones & ~(x | y), x & y, y & ~x, x & ~y) for x in words for y in words)
        whole = np.reshape(
            [entries[tuple(map(int.bit_count, kinds))] for kinds in pairs], (2**r, -1)
        )
        least = np.linalg.eigvalsh(whole)[0] + shift
        for added, is_positive in ((int(-least) + 2, True), (int(-least) - 2, False)):
            moved = {kind: x + added * (kind[2:] == (0, 0)) for kind, x in entries.items()}
            yield all(map(is_positive_definite, schrijver_blocks(r, moved))) == is_positive


def counting(spare_qubits: int = 0, sign: int = 1) -> Steps:
    yield known(
        "The lowering operators commute and square to $0$. They generate an algebra with the basis "
        "$a_e$, for the sets $e$ of qubits. Let $I$ be the ideal of its elements that annihilate "
        "the code. Order the $a_e$ by $|e|$ and then lexicographically, and let $D$ hold the sets "
        "$e$ that lead no element of $I$. Then $D$ holds each subset of its members, and "
        r"$|D| = 2^n - \dim I$."
    )
    yield known(
        r"The $a_e$ with $e$ in $D$ and $|e| \le t$, say $m$ of them, are independent modulo $I$. "
        "By the conditions, a combination of them has one norm on all states of the code. So they "
        "take the code to a space of dimension $Km$."
    )
    yield known(
        r"The ideal annihilates that space too. The pairing $\langle 0|f|v\rangle$ of the algebra "
        r"with the states is nondegenerate, so $Km \le 2^n - \dim I = |D|$."
    )
    yield every(
        "Both $D$ and the family of the $V$ sets with $|e| \\le t$ hold the subsets of their "
        r"members. So $m \ge |D| V/2^n$, by the inequality of Harris and Kleitman, and "
        r"$KV \le 2^n$. Cross-check of that inequality on all such $D$ for $n = 3$",
        (
            sign * (8 * len(family & ball) - len(family) * len(ball)) >= 0
            for family in _closed_families(3)
            for ball in ({e for e in range(8) if e.bit_count() <= t} for t in (1, 2))
        ),
    )
    five = StabilizerCode(_FIVE)
    codes = [StabilizerCode(_FOUR), five, shor_code(2, 3), side_by_side([five], 6), _eight()]
    yield every(
        "Cross-check on five codes, one of them with an idle qubit",
        (
            code.dimension()
            <= counting_bound(int(code.length()) - spare_qubits, int(code.corrected_decays()))
            for code in codes
        ),
    )


def _closed_families(n: int) -> Iterator[set[int]]:
    for members in range(2**2**n):
        family = {e for e in range(2**n) if members >> e & 1}
        if all(e & ~(1 << i) in family for e in family for i in range(n)):
            yield family


def _eight() -> QuantumCode:
    return AmplitudeDampingCode(ConstantinRaoCode([3, 3]))


def necessity(slack: int = 0, order: int = 1) -> Steps:
    yield known(
        r"Let $P$ project on the code, and let $E_e = \gamma^{|e|/2} S a_e$ be the decay of the "
        r"qubits in $e$, where $S^\dagger S = 1 + O(\gamma)$. Take any recovery that keeps the "
        r"trace, with operators $R_r$. Write $R_r E_e P = c_{re} P + D_{re}$, with "
        r"$\operatorname{tr}(P D_{re}) = 0$. The infidelity $\epsilon$ is the sum of all "
        r"$|D_{re}|^2/K$, in the Frobenius norm."
    )
    yield known(
        r"Now $P E_e^\dagger E_f P$ is the sum over $r$ of $(R_r E_e P)^\dagger R_r E_f P$. By "
        "Cauchy-Schwarz, it differs from a multiple of $P$ by "
        r"$O(\sqrt{\epsilon} \gamma^{\min(|e|, |f|)/2})$. It is also "
        r"$\gamma^{(|e| + |f|)/2} (P a_e^\dagger a_f P + O(\gamma))$."
    )
    fewer, more, spare = sympy.symbols("l d s", integer=True, nonnegative=True)
    larger = fewer + more
    t = larger + spare - slack
    yield checked(
        r"So $P a_e^\dagger a_f P$ differs from a multiple of $P$ by $O(\gamma)$, plus "
        r"$\sqrt{\epsilon/\gamma^t}$ times a power of $\gamma$. For $|e|, |f| \le t$, that power "
        "is not negative.",
        sympy.expand(t / 2 + fewer / 2 - (fewer + larger) / 2).is_nonnegative,
    )
    yield known(
        r"If $\epsilon/\gamma^t$ tends to $0$ with $\gamma$, the conditions follow. The recovery "
        r"may depend on $\gamma$. A code that is tuned to $\gamma$ need not meet them. But the "
        "constants above do not depend on the code, and the subspaces of one dimension form a "
        r"compact set. So a family of such codes with $\epsilon/\gamma^t \to 0$ has a limit point "
        "of the same dimension that does."
    )
    yield known(
        r"Now let one recovery have $\epsilon = O(\gamma^{t+1})$ for all rates "
        r"$\gamma_i \le \gamma$, chosen independently. With $1 - h_i = \sqrt{1 - \gamma_i}$, "
        r"expand $R_r E_e P$ in the $h_i$. The term of a set $u$ outside $e$ is "
        r"$R_r a_e a_u^\dagger a_u P$, of the order $\gamma^{|e|/2 + |u|}$, and no two terms have "
        r"the same monomial. So those with $|e| + 2|u| \le t$ are multiples of $P$: the recovery "
        "corrects these errors exactly, and the conditions for a fixed recovery follow."
    )
    codes = [StabilizerCode(["-ZZ"]), StabilizerCode(_FOUR), StabilizerCode(_FIVE)]
    yield every(
        "Cross-check on three codes that meet the conditions for $t$ decays and no more: by the "
        r"dual bound, at $\gamma = 10^{-2}$ and $10^{-3}$, no recovery has an infidelity below "
        rf"$\gamma^{{t + {order}}}/10$",
        (
            1 - sum(code.optimal_fidelity(rate)) > rate ** (code.corrected_decays() + order) / 10
            for code in codes
            for rate in (1e-2, 1e-3)
        ),
    )


def fewest_qubits(length: int = 6, decays: int = 2) -> Steps:
    bound = dimension_bound(length, decays)
    yield checked(
        f'By the claim "Semidefinite bound", an exact certificate rules out $K = 2$ on ${length}$ '
        f"qubits for ${decays}$ decays.",
        bound.dimension == 1 and bound.certificate().check(),
    )
    yield known("A shorter code would give one of that length, with idle qubits.")


def most_qubits_in_eight(logical_qubits: int = 4) -> Steps:
    bound, size = dimension_bound(8), _eight().dimension()
    yield checked(
        f'By the claim "Semidefinite bound", an exact certificate gives '
        f"$K \\le {bound.dimension}$, "
        f"which is below $2^{logical_qubits + 1}$. The code of Example 1 has $K = {size}$.",
        2**logical_qubits <= size <= bound.dimension < 2 ** (logical_qubits + 1)
        and bound.certificate().check(),
    )
