"""
The certificate that a stabilizer code corrects some decays, or does not.
"""

from math import comb
from typing import cast

from sage.structure.sage_object import SageObject

from sage_ad.certificates.argument import found, known
from sage_ad.certificates.certificate import Certificate, claim_on_decays
from sage_ad.quantum.knill_laflamme import Decay, Violation


def decays_by_syndromes(code: SageObject, decays: int, violation: Violation | None) -> Certificate:
    length, count = int(code.length()), len(code.stabilizer_generators())
    steps = [
        found(
            f"The ${count}$ generators commute and are independent, so they fix a space of "
            f"dimension $2^{{{length - count}}}$ on ${length}$ qubits. Let $P$ project on it."
        ),
        known(
            "Write $a_e$ for the product of the lowering operators on the qubits in $e$. The code "
            r"corrects $t$ decays if $P a_e^\dagger a_f P$ is a multiple of $P$ whenever "
            r"$|e|, |f| \le t$."
        ),
        known(
            r"As $a = (X + iY)/2$, each $a_e^\dagger a_f$ is a sum of Pauli operators. One that "
            "anticommutes with a generator gives $0$, and one in the stabilizer a multiple of $P$. "
            "The others act as logical operators, and must cancel."
        ),
    ]
    sets: tuple[tuple[int, ...], ...] = ()
    if violation is None:
        patterns = sum(comb(length, size) for size in range(min(decays, length) + 1))
        steps += [
            found(rf"They cancel for all pairs of the ${patterns}$ sets with $|e| \le {decays}$."),
            known(
                "Under damping alone, a noiseless recovery that is tuned to the rate "
                rf"$\gamma$ then has the infidelity $O(\gamma^{{{decays + 1}}})$."
            ),
        ]
    else:
        sets = tuple(map(_qubits, violation.errors))
        e, f = (rf"\{{{', '.join(map(str, qubits))}\}}" for qubits in sets)
        steps.append(
            found(f"With qubits from $0$, they do not cancel for $e = {e}$ and $f = {f}$.")
        )
    return Certificate(
        code, claim_on_decays(decays), not sets, "syndromes", tuple(steps), counterexample=sets
    )


def _qubits(decay: Decay) -> tuple[int, ...]:
    if decay is None:
        return ()
    return cast(tuple[int, ...], decay) if isinstance(decay, tuple) else (decay,)
