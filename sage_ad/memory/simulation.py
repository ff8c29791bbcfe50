"""
The infidelity of an experiment in Qiskit Aer: from one density matrix, or sampled shot by shot.

Each logical qubit starts in a Bell pair with a reference qubit that has no noise. The probability
that all pairs are still in their Bell state at the end is the entanglement fidelity [Sch1996]_.

By the principle of deferred measurement, a measured qubit is dephased and kept as the bit, and
gates under classical control become controlled gates. That is done for Pauli operators under any
condition, and for resets under one bit. A branch with other gates has noise of its own, and is left
to sampling.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from sage_ad.memory.compiling import Experiment
from sage_ad.memory.schedule import Step, qubits_of
from sage_ad.optional import require_module
from sage_ad.progress import tracked

MOST_WIRES = 11  # a matrix of 64 MB; with more, sampling is faster
_STEPS_IN_A_PART = 50  # some two seconds, on the most wires
_X, _Z, _H = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.array([[1, 1], [1, -1]]) / np.sqrt(2)
_DEPHASING = [np.diag([1, 0]), np.diag([0, 1])]
# On a bit and a qubit; in Qiskit's order, the first is the less significant.
_RESET_IF_ONE = [
    np.kron(np.eye(2), _DEPHASING[0]),
    *(np.kron(np.outer([1, 0], row), _DEPHASING[1]) for row in np.eye(2)),
]
_BATCHES = 10  # Aer lets nothing else run meanwhile; these make room for progress, and Ctrl-C


def simulator(method: str) -> Any:
    # More threads make it far slower on a busy machine.
    return require_module("qiskit_aer").AerSimulator(method=method, max_parallel_threads=1)


def append_step(circuit: Any, step: Step, wires: Sequence[int]) -> None:
    """Append a step that has no bits to a Qiskit circuit."""
    if step.kind in ("unitary", "kraus"):
        operators = [operator.astype(complex) for operator in step.operators]
        instruction = require_module("qiskit.circuit").Instruction(
            step.kind, len(wires), 0, operators
        )
        circuit.append(instruction, wires, copy=False)
    elif step.kind == "diagonal":
        gate = require_module("qiskit.circuit.library").DiagonalGate(step.operators[0].tolist())
        circuit.append(gate, wires, copy=False)
    elif step.kind in ("depolarize", "flip"):
        circuit.append(_pauli_channel(step.kind, step.probability), wires, copy=False)
    else:
        getattr(circuit, step.kind)(*wires)


@lru_cache(maxsize=256)
def _pauli_channel(kind: str, probability: float) -> Any:
    noise = require_module("qiskit_aer.noise")
    if kind == "depolarize":
        return noise.depolarizing_error(probability, 2).to_instruction()
    return noise.pauli_error([("X", probability), ("I", 1 - probability)]).to_instruction()


def make_pair(circuit: Any, reference: int, wire: int) -> None:
    circuit.h(reference)
    circuit.cx(reference, wire)


def unmake_pair(circuit: Any, reference: int, wire: int) -> None:
    """Take a Bell pair that is whole to 00."""
    circuit.cx(reference, wire)
    circuit.h(reference)


class Deferred(NamedTuple):
    """Steps on numbered wires, without bits. The operator of a ``diagonal`` one is a vector."""

    wires: int
    steps: list[Step]
    pairs: list[tuple[int, int]]  # of a reference and an output


def deferred(experiment: Experiment) -> Deferred | None:
    """Return None if a branch cannot be deferred, or there would be too many wires."""
    steps, inputs, outputs = experiment
    if not all(map(_can_defer, steps)):
        return None
    wires = _Wires(len(inputs))
    for qubit in inputs:  # input j is on the wire after the references
        wires.of(qubit)
    runs = [list(run) for _, run in groupby(steps, key=lambda s: s.bits if _is_pauli(s) else id(s))]
    last_use = {bit: number for number, run in enumerate(runs) for bit in run[0].bits}
    for number, run in enumerate(runs):
        wires.take(run)
        if wires.count > MOST_WIRES:
            return None
        wires.forget([bit for bit in run[0].bits if last_use[bit] == number])
    pairs = list(enumerate(map(wires.of, outputs)))
    return Deferred(wires.count, wires.steps, pairs) if wires.count <= MOST_WIRES else None


def _pauli_parts(step: Step) -> tuple[int, int] | None:
    """Return (x, z) if the step is X^x Z^z, up to a phase."""
    for x, z in ((0, 0), (0, 1), (1, 0), (1, 1)) if step.kind == "unitary" else ():
        pauli = np.linalg.matrix_power(_X, x) @ np.linalg.matrix_power(_Z, z)
        if abs(np.vdot(pauli, step.operators[0])) > 2 - 1e-12:
            return x, z
    return None


def _is_pauli(step: Step) -> bool:
    return step.kind == "if" and all(map(_pauli_parts, step.steps))


def _can_defer(step: Step) -> bool:
    is_reset = len(step.bits) == step.value == 1 and all(
        inner.kind == "reset" for inner in step.steps
    )
    return step.kind != "if" or is_reset or _is_pauli(step)


class _Wires:
    """A qubit has a wire only while it may differ from 0, and a bit until its last use."""

    def __init__(self, references: int) -> None:
        self.count, self.steps = references, list[Step]()
        self._of_qubit: dict[int, int] = {}
        self._of_bit: dict[int, int] = {}
        self._unused: list[int] = []

    def of(self, qubit: int) -> int:
        if qubit not in self._of_qubit:
            if self._unused:
                self.steps.append(Step("reset", (wire := self._unused.pop(),)))
            else:
                wire, self.count = self.count, self.count + 1
            self._of_qubit[qubit] = wire
        return self._of_qubit[qubit]

    def forget(self, bits: Sequence[int]) -> None:
        self._unused += [self._of_bit.pop(bit) for bit in bits]

    def take(self, run: list[Step]) -> None:
        """Take one step, or several branches of Pauli operators on the same bits."""
        step = run[0]
        if step.kind == "reset":
            self._unused += [self._of_qubit.pop(q) for q in step.qubits if q in self._of_qubit]
        elif step.kind == "measure":
            self.steps.append(Step("kraus", (self.of(*step.qubits),), _DEPHASING))
            self._of_bit[step.bits[0]] = self._of_qubit.pop(*step.qubits)
        elif _is_pauli(step):
            self._take_table(run)
        elif step.kind == "if":
            for qubit in step.qubits:
                wires = self._of_bit[step.bits[0]], self.of(qubit)
                self.steps.append(Step("kraus", wires, _RESET_IF_ONE))
        elif not self._leaves_zero(step):
            wires_of_step = tuple(map(self.of, step.qubits))
            self.steps.append(Step(step.kind, wires_of_step, step.operators, step.probability))

    def _leaves_zero(self, step: Step) -> bool:
        is_zero = step.kind == "kraus" and step.qubits[0] not in self._of_qubit
        return is_zero and not any(operator[1, 0] for operator in step.operators)

    def _take_table(self, branches: list[Step]) -> None:
        """All Z on one qubit make one diagonal gate on it and the bits; so do all X, between H."""
        controls = [self._of_bit[bit] for bit in branches[0].bits]
        signs: dict[tuple[int, str], np.ndarray] = defaultdict(
            lambda: np.ones((2, 2 ** len(controls)))
        )
        for branch in branches:
            for step in branch.steps:
                for letter, is_there in zip("XZ", _pauli_parts(step) or (), strict=True):
                    if is_there:
                        signs[step.qubits[0], letter][1, branch.value] *= -1
        for (qubit, letter), entries in signs.items():
            wire = self.of(qubit)
            turn = [Step("unitary", (wire,), [_H])] if letter == "X" else []
            self.steps += [*turn, Step("diagonal", (*controls, wire), [entries.ravel()]), *turn]


def exact_infidelity(experiment: Deferred) -> float:
    """Return the probability that some Bell pair is broken, from the density matrix."""
    wires, steps, pairs = experiment
    qiskit, backend = require_module("qiskit.circuit"), simulator("density_matrix")
    # Aer lets nothing else run meanwhile, so a long run goes in parts: for progress, and Ctrl-C.
    part_size = _STEPS_IN_A_PART * 4 ** (MOST_WIRES - wires)
    parts = [steps[first : first + part_size] for first in range(0, len(steps) or 1, part_size)]
    circuit = qiskit.QuantumCircuit(wires)
    for reference in range(len(pairs)):
        make_pair(circuit, reference, len(pairs) + reference)
    for part in tracked(parts, "density matrix", [1] * len(parts)):
        for step in part:
            append_step(circuit, step, step.qubits)
        if part is not parts[-1]:
            circuit.save_density_matrix()
            state = np.asarray(backend.run(circuit, shots=1).result().data()["density_matrix"])
            circuit = qiskit.QuantumCircuit(wires)
            circuit.append(
                qiskit.Instruction("set_density_matrix", wires, 0, [state]), range(wires)
            )
    for pair in pairs:
        unmake_pair(circuit, *pair)
    circuit.save_probabilities([wire for pair in pairs for wire in pair])
    probabilities = backend.run(circuit, shots=1).result().data()["probabilities"]
    # This keeps more digits than 1 - probabilities[0].
    return float(max(probabilities[1:].sum(), 0))


def sampled_infidelity(experiment: Experiment, shots: int, seed: int) -> tuple[float, float]:
    """Return the share of shots that fail, and its standard error."""
    circuit, results = _circuit(experiment)
    backend, failures = simulator("statevector"), 0
    # Aer gives shot i the seed plus i, so the seeds of the batches must be far apart.
    seeds = np.random.default_rng(seed).integers(2**62, size=_BATCHES).tolist()
    sizes = [len(batch) for batch in np.array_split(np.arange(shots), _BATCHES)]
    for size, batch_seed in tracked(list(zip(sizes, seeds, strict=True)), "shots", sizes):
        if size:
            counts = (
                backend.run(circuit, shots=size, seed_simulator=batch_seed).result().get_counts()
            )
            failures += sum(count for key, count in counts.items() if "1" in key[:results])
    # Laplace's rule keeps the error above 0 when no shot fails, as 0 would mean exact.
    share = (failures + 1) / (shots + 2)
    return failures / shots, sqrt(share * (1 - share) / shots)


def _circuit(experiment: Experiment) -> tuple[object, int]:
    """Return the Qiskit circuit, and the number of its last bits, which test the Bell pairs."""
    qiskit, (steps, inputs, outputs) = require_module("qiskit"), experiment
    wire_of = {
        qubit: wire for wire, qubit in enumerate(sorted(qubits_of(steps) | {*inputs, *outputs}))
    }
    circuit = qiskit.QuantumCircuit(len(wire_of) + len(inputs))
    bits = {step.bits[0]: qiskit.circuit.Clbit() for step in steps if step.kind == "measure"}
    circuit.add_bits(bits.values())
    registers = {}
    for tested in dict.fromkeys(step.bits for step in steps if step.kind == "if"):
        registers[tested] = qiskit.ClassicalRegister(bits=[bits[bit] for bit in tested])
        circuit.add_register(registers[tested])

    def append(some: Sequence[Step]) -> None:
        for step in some:
            wires = [wire_of[qubit] for qubit in step.qubits]
            if step.kind == "if":
                with circuit.if_test((registers[step.bits], step.value)):
                    append(step.steps)
            elif step.kind == "measure":
                circuit.measure(wires[0], bits[step.bits[0]])
                circuit.reset(wires[0])
            else:
                append_step(circuit, step, wires)

    for reference, qubit in enumerate(inputs, len(wire_of)):
        make_pair(circuit, reference, wire_of[qubit])
    append(steps)
    circuit.add_register(results := qiskit.ClassicalRegister(2 * len(inputs)))
    for place, qubit in enumerate(outputs):
        unmake_pair(circuit, len(wire_of) + place, wire_of[qubit])
        circuit.measure([len(wire_of) + place, wire_of[qubit]], results[2 * place : 2 * place + 2])
    return circuit, len(results)
