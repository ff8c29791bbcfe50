"""
The conditions for several decays: ours, on lowering operators, and the paper's.

The arguments with defaults are what is claimed; tests pass false variants.
"""

from functools import reduce
from itertools import product

import numpy as np
import scipy
import sympy
from sage.all import SR

from sage_ad.certificates.argument import known
from sage_ad.fidelity.damping import kraus_operators
from sage_ad.kernels.decay_errors import decay_errors, qubit_mask
from sage_ad.proofs.steps import Steps, checked, every
from sage_ad.quantum.concatenation import concatenated_code, shor_code, side_by_side
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.quantum.stabilizer import StabilizerCode

gamma = sympy.Symbol("gamma", positive=True)
level, spare = sympy.symbols("l s", integer=True, nonnegative=True)
LOWER = sympy.Matrix([[0, 1], [0, 0]])
_CONFUSED = ("0011", "1100"), ("0101", "1010")
_ONE, _Z = sympy.eye(2), sympy.diag(1, -1)


def _expansion() -> Steps:
    stay, fall = (
        sympy.Matrix(2, 2, [sympy.sympify(str(x), {"g": gamma}) for x in operator.list()])
        for operator in kraus_operators(SR.var("g"))
    )
    yield checked(
        "On one qubit, let $a$ be the lowering operator and $S$ the operator of no decay. A decay "
        r"is $\sqrt{\gamma} S a$; $S^\dagger S = 1 - \gamma a^\dagger a$; and $a^2 = 0$.",
        fall == sympy.sqrt(gamma) * stay * LOWER
        and stay.T * stay == _ONE - gamma * LOWER.T * LOWER
        and (LOWER * LOWER).is_zero_matrix,
    )
    yield known(
        r"So on $n$ qubits, the decay of those in $e$ is $\gamma^{|e|/2} S a_e$. Also "
        r"$S^\dagger S$ is the sum of $(-\gamma)^{|g|} a_g^\dagger a_g$ over all sets $g$; and "
        r"$a_g a_e$ is $0$, or the $a$ of their union. More than $t$ decays have the probability "
        r"$O(\gamma^{t+1})$, and "
        "are given up."
    )


def lowering_operators(order: int = 1) -> Steps:
    yield from _expansion()
    yield known(
        r"On the code, each $a_e^\dagger a_f$ with $|e|, |f| \le t$ is a number, which defines an "
        "inner product of the $a_e$. Apply Gram-Schmidt to them by rising $|e|$, and drop those "
        "that become $0$: this removes all degeneracy. It leaves isometries $B_i$ with orthogonal "
        "ranges. Each $B_i$ combines only $a_e$ with $|e|$ at most its level $l_i$, and $a_e$ only "
        r"$B_i$ with $l_i \le |e|$."
    )
    yield known(
        r"In $B_i^\dagger S^\dagger S B_j$, the terms with $|g| \le t - \max(l_i, l_j)$ are "
        "numbers by the conditions. They form a matrix that tends to $1$, so Gram-Schmidt for it, "
        "in the same order, has bounded coefficients. It turns the $S B_i$ into $F_i$ with "
        r"$F_i^\dagger F_j = \delta_{ij} + O(\gamma^{t + 1 - \max(l_i, l_j)})$. "
        r"Each error is still a sum of $F_j$ with factors $O(\gamma^{l_j/2})$."
    )
    yield known(
        r"Now factor $F_j = \sum_{i \le j} Q_i U_{ij}$, with isometries $Q_i$ of orthogonal "
        r"ranges. Here $U$ is the Cholesky factor of the matrix of operators $F_i^\dagger F_j$. "
        "Its columns up to $j$ depend smoothly on that matrix's corner up to $j$, so "
        r"$U_{ij} = \delta_{ij} + O(\gamma^{t + 1 - l_j})$. Take the $Q_i^\dagger$ as the "
        "recovery: it gives the likelier errors priority. Complete it in any way outside their "
        r"ranges, which no error with $|e| \le t$ reaches."
    )
    t = level + spare
    yield checked(
        "Recovery $i$ after an error is then a number, plus terms "
        r"$\gamma^{l/2} O(\gamma^{t + 1 - l})$ with $l \le t$. Their squares have the order "
        f"$2t + 2 - l$, which is at least $t + {order}$.",
        sympy.expand(2 * (level / 2 + t + 1 - level) - (t + order)).is_nonnegative,
    )
    yield known(
        r"The infidelity is the sum of $|RE - \operatorname{tr}(RE)/K|^2/K$ over recoveries $R$ "
        "and errors $E$, in the Frobenius norm. "
        "So it is at most the squares of those terms, plus the probability of the "
        "errors given up, which sets the order."
    )
    five = StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    # Some double decays annihilate dual rails, and two single ones act alike on |01> + |10>.
    codes = [five, shor_code(2, 3), concatenated_code(five, StabilizerCode(["-ZZ"]))]
    codes.append(side_by_side([five, StabilizerCode(["XX", "-ZZ"])], 7))
    yield every(
        r"Cross-check on four codes, two of them degenerate: from $\gamma = 10^{-4}$ to $10^{-5}$ "
        f"the transpose infidelity falls by $10^{{t + {order}}}$, within 2%",
        (abs(_fall(code) / 10.0 ** (code.corrected_decays() + order) - 1) < 0.02 for code in codes),
    )


def fixed_recovery(order: int = 1) -> Steps:
    yield known(
        r"Let the Knill-Laflamme conditions hold for the errors $a_e Z_u$ with $|e| + 2|u| \le t$. "
        "By the theorem of Knill and Laflamme, one recovery corrects each combination of them "
        "exactly. It depends on the code alone."
    )
    yield known(
        r"Let qubit $i$ decay at the rate $\gamma_i \le \gamma$. If it does not decay, it gets "
        r"$1 - h_i (1 - Z)/2$, with $h_i = 1 - \sqrt{1 - \gamma_i} \le \gamma$. So the operator "
        r"for the decay of those in $e$ is a sum of $a_e Z_u$, with factors "
        r"$O(\gamma^{|e|/2 + |u|})$."
    )
    t = level  # any natural number
    yield checked(
        r"The terms that are not corrected have $|e| + 2|u| \ge t + 1$. The infidelity is at most "
        f"a multiple of their squares, which have at least the order $t + {order}$.",
        sympy.expand(2 * (t + 1 + spare) / 2 - (t + order)).is_nonnegative,
    )
    rates = np.linspace(0.5, 1, 9)
    losses = [_fixed_infidelity(shor_code(2, 3), 2, scale * rates) for scale in (1e-2, 1e-3)]
    yield checked(
        "Cross-check on Shor's code, with nine unequal rates: as they fall by $10$, the infidelity "
        f"of one recovery falls by $10^{{{2 + order}}}$, within 5%.",
        abs(losses[0] / losses[1] / 10 ** (2 + order) - 1) < 0.05,
    )


def _fixed_infidelity(code: QuantumCode, decays: int, rates: np.ndarray) -> float:
    """Use the recovery of Knill and Laflamme: the adjoints of the errors, made orthonormal."""
    length, states = len(rates), np.array([list(map(float, s)) for s in code.basis_states()])
    words = np.arange(2**length)

    def after(decayed: int, factors: np.ndarray) -> np.ndarray:
        """Lower these qubits, and then scale each 1 that is left by the factor of its qubit."""
        bits = words[:, None] >> np.arange(length)[::-1] & 1
        lowered = states[:, words | decayed] * (words & decayed == 0)
        return (lowered * np.prod(factors**bits, axis=1)).ravel()

    errors = [
        after(qubit_mask(e, length), np.array([1 - 2 * (q in u) for q in range(length)]))
        for e, u in decay_errors(length, decays, fixed_recovery=True)
    ]
    recovery = scipy.linalg.orth(np.transpose(errors)).T
    fidelity = 0.0
    for e in range(2**length):
        probability = np.prod([rates[q] for q in range(length) if e & qubit_mask((q,), length)])
        recovered = recovery @ after(e, np.sqrt(1 - rates))
        fidelity += probability * np.sum(recovered**2) / len(states)
    return 1 - fidelity


def _fall(code: QuantumCode) -> float:
    return code.infidelity(1e-4, "transpose") / code.infidelity(1e-5, "transpose")


def condition_of_the_paper(
    lowering: sympy.Matrix = LOWER, decays: int = 1, pairs: tuple[tuple[str, str], ...] = _CONFUSED
) -> Steps:
    a = sympy.Matrix([[0, 1], [1, 0]]) + sympy.I * sympy.Matrix([[0, -sympy.I], [sympy.I, 0]])
    yield checked(
        r"With $A = X + iY$, the lowering operator $a$ is $A/2$, and $a^\dagger a = (1 - Z)/2$.",
        a == 2 * lowering and lowering.T * lowering == (_ONE - _Z) / 2,
    )
    yield known(
        r"So $a_e^\dagger a_f$ is a sum of products of $A^\dagger$ on $e \setminus f$, $A$ on "
        r"$f \setminus e$, and $Z$ on some of the qubits of both. With $p$ factors $A^\dagger$, "
        r"$q$ factors $A$ and $z$ factors $Z$, $|e|, |f| \le t$ gives $z + \max(p, q) \le t$. If "
        'all such products are detected, the claim "Lowering operators" applies.'
    )
    factors = {"I": _ONE, "A": lowering, "R": lowering.T, "Z": _Z}
    matrices = {letter: np.array(factor, float) for letter, factor in factors.items()}

    def detects(code: QuantumCode, letters: tuple[str, ...]) -> bool:
        states = np.array([[float(x) for x in state] for state in code.basis_states()])
        block = states @ reduce(np.kron, [matrices[letter] for letter in letters]) @ states.T
        return np.allclose(block, block[0, 0] * np.eye(2))

    known_codes = [["XXXX", "ZZII", "IIZZ"], ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]]
    yield every(
        "The four-qubit and five-qubit codes detect each such product for $t = 1$",
        (
            detects(code, letters)
            for code in map(StabilizerCode, known_codes)
            for letters in product("IARZ", repeat=code.length())
            if letters.count("Z") + max(letters.count("A"), letters.count("R")) <= decays
        ),
    )
    code = QuantumCode([dict.fromkeys(pair, 1) for pair in pairs])
    yield every(
        r"The adjoints must be mixed in. The span of $|0011\rangle + |1100\rangle$ and "
        r"$|0101\rangle + |1010\rangle$ detects each product of at most two $A$ and one $Z$",
        (
            detects(code, letters)
            for letters in product("IAZ", repeat=4)
            if letters.count("A") <= 2 and letters.count("Z") <= 1
        ),
    )
    yield every(
        "Yet one decay confuses its states: by the dual bound, at "
        r"$\gamma = 10^{-3}, 10^{-4}, 10^{-5}$, no recovery has an infidelity below $\gamma/4$",
        (1 - sum(code.optimal_fidelity(rate)) > rate / 4 for rate in (1e-3, 1e-4, 1e-5)),
    )
