"""The conditions for two decays on 14 qubits, from syndromes and from states, beside Qiskit."""

from itertools import combinations

import numpy as np
from qiskit.quantum_info import Operator, Statevector
from timing import timed

from sage_ad import QuantumCode, StabilizerCode, reference_codes

# K = 16, and it corrects two decays, so no test can stop early. Each state has 1024 words.
GENERATORS = [
    "XZIZIZIIIIIZIY", "IXIZIZZZZYIXII", "IIXZIIIIIXIZZY", "IZZYIIIZZXZYYY", "IZZIYIIIZZIIZI",
    "ZIZZIXIZZXIXXX", "IIIZZIXIZZIXYX", "ZZIIZIIYIIIXYI", "IZIZZIIIXIZIIY", "IZZIZIZZZIXZYI",
]  # fmt: skip


def dense(code: QuantumCode, decays: int) -> bool:
    """Lower Qiskit's statevectors, and form all their overlaps at once."""
    n, count = int(code.length()), int(code.dimension())
    states = np.zeros((count, 2**n), complex)
    for row, state in zip(states, code.basis_states(), strict=True):
        row[list(state.dict())] = list(map(complex, state.dict().values()))
    lowering, damaged = Operator([[0, 1], [0, 0]]), []
    for qubits in (q for t in range(decays + 1) for q in combinations(range(n), t)):
        for state in map(Statevector, states):
            for qubit in qubits:
                state = state.evolve(lowering, [qubit])
            damaged.append(state.data)
    overlaps = np.conj(damaged) @ np.transpose(damaged)
    return np.allclose(overlaps, np.kron(overlaps[::count, ::count], np.eye(count)))


if __name__ == "__main__":
    ours, holds = timed(lambda: bool(StabilizerCode(GENERATORS).knill_laflamme(2)), 3)
    listed = QuantumCode(StabilizerCode(GENERATORS))
    from_states, also = timed(lambda: bool(listed.knill_laflamme(2)), 2)
    theirs, expected = timed(lambda: dense(listed, 2))
    assert holds and also and expected
    print(f"dense: {theirs:.1f} s")
    print(f"from syndromes: {1e3 * ours:.2f} ms, {theirs / ours:.0f} times")
    print(f"from states: {from_states:.2f} s, {theirs / from_states:.0f} times")
    long = reference_codes.fletcher_shor_win(49)
    print(f"{long}: corrected decays in {timed(long.corrected_decays)[0]:.2f} s")
