"""Fidelities beside a dense simulation and a solver, and the largest cases of each method."""

import warnings
from functools import partial

import numpy as np
from sage.all import GF, matrix
from timing import timed, with_peak_memory

from sage_ad import (
    AmplitudeDampingCode,
    ConstantinRaoCode,
    Noise,
    QuantumCode,
    StabilizerCode,
    best_known_code,
    reference_codes,
)

# isort: split
import slow
from qiskit.quantum_info import Kraus, random_clifford, random_quantum_channel


def dense_case(n: int, dimension: int) -> tuple[QuantumCode, Noise]:
    """Return random complex states, and a noise of 2% whose Kraus operators have no zero."""
    states = np.random.default_rng(0).normal(size=(dimension, 2**n, 2)) @ [1, 1j]
    operators = Kraus(random_quantum_channel(2, seed=0)).data
    noise = Noise.from_kraus([0.98**0.5 * np.eye(2), *(0.02**0.5 * k for k in operators)])
    return QuantumCode(states), noise


def rank_six(logical_qubits: int) -> tuple[QuantumCode, float]:
    """Return a code on 14 qubits with six generators of independent X parts, and others of Z."""
    generators = random_clifford(14, seed=0).to_labels(mode="S")[:6]
    for _ in range(8 - logical_qubits):
        generators.append(StabilizerCode(generators).logical_operators()[0][1])
    flips = [[letter in "XY" for letter in generator[1:]] for generator in generators]
    assert matrix(GF(2), flips).rank() == 6
    return StabilizerCode(generators), 0.1


warnings.simplefilter("ignore")  # the gaps are printed
UNEVEN = Noise.relaxation(np.linspace(80, 120, 20), np.linspace(50, 150, 20), 1, 0.01)
CASES = {
    "n = 20": (lambda: (best_known_code(20), 1e-6), "transpose", None),
    "n = 16, 0.01": (lambda: (best_known_code(16), 0.01), "optimal", 1e-8),
    "n = 16, 0.1": (lambda: (best_known_code(16), 0.1), "optimal", 1e-8),
    "n = 20, 0.1": (lambda: (best_known_code(20), 0.1), "optimal", 1e-6),
    "Shor": (lambda: (reference_codes.shor(), 0.1), "transpose", None),
    "Shor, too": (lambda: (reference_codes.shor(), 0.1), "optimal", 1e-10),
    "[[14, 4]]": (partial(rank_six, 4), "transpose", None),
    "[[14, 8]]": (partial(rank_six, 8), "transpose", None),
    "n = 20, uneven relaxation": (lambda: (best_known_code(20), UNEVEN), "standard", None),
    "dense ((8, 16))": (partial(dense_case, 8, 16), "transpose", None),
    "dense ((8, 16)), too": (partial(dense_case, 8, 16), "optimal", 1e-10),
    "dense ((11, 2))": (partial(dense_case, 11, 2), "transpose", None),
    "dense ((11, 2)), too": (partial(dense_case, 11, 2), "optimal", 1e-10),
}


def run(name: str) -> tuple[float, object]:
    build, recovery, gap = CASES[name]
    code, noise = build()
    best_known_code(4).optimal_fidelity(0.1)  # loads the kernels
    if gap:
        return timed(lambda: code.optimal_fidelity(noise, gap))
    return timed(lambda: code.infidelity(noise, recovery))


def beside_peers() -> None:
    code = AmplitudeDampingCode(ConstantinRaoCode([11]))
    ours, value = timed(lambda: code.entanglement_fidelity(0.1, "transpose"), 10)
    theirs, expected = timed(lambda: slow.transpose_fidelity(code, 0.1))
    assert abs(value - expected) < 1e-9
    print(f"n = 10: {1e3 * ours:.2f} ms, dense {theirs:.1f} s: {theirs / ours:.0f} times")
    code = best_known_code(6)
    ours, result = timed(lambda: code.optimal_fidelity(0.1), 10)
    theirs, expected = timed(lambda: slow.optimal_fidelity(code, 0.1, eps=1e-7, max_iters=200), 2)
    print(f"n = 6: after 200 iterations, SCS is still off by {abs(result.fidelity - expected):.0e}")
    print(
        f"n = 6: {result} in {1e3 * ours:.1f} ms, CVXPY {theirs:.1f} s: {theirs / ours:.0f} times"
    )
    seconds, _ = timed(best_known_code(20).dual_weight_enumerator, 2)
    print(f"n = 20: enumerators in {seconds:.2f} s")


if __name__ == "__main__":
    for name, (_, recovery, _) in CASES.items():
        (seconds, value), peak = with_peak_memory(partial(run, name))
        print(f"{name}, {recovery}: {value} in {seconds:.2f} s; peak {peak:.2f} GB", flush=True)
    beside_peers()  # last, as a new process would inherit the peak of its memory
