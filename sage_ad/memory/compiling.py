"""
From exported circuits to the steps of one experiment, by Qiskit's transpiler.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sage_ad.circuits.circuit import Circuit
from sage_ad.memory.schedule import Step, qubits_of
from sage_ad.optional import require_module

_BASIS = ["cx", "u", "measure", "reset", "if_else"]


class Experiment(NamedTuple):
    """Its ``steps`` are to take the qubits ``inputs`` to the ``outputs``, in their order."""

    steps: list[Step]
    inputs: list[int]
    outputs: list[int]


@lru_cache(maxsize=32)
def compiled(
    stages: tuple[Circuit, ...], width: int, coupling: tuple[tuple[int, int], ...]
) -> Experiment:
    """Join the circuits, with a wait between each two. On a coupling map, place and route them."""
    qiskit = require_module("qiskit")
    whole = qiskit.QuantumCircuit(width)
    exported = {stage: stage.qiskit() for stage in stages}
    for number, stage in enumerate(exported[circuit] for circuit in stages):
        if number:
            whole.barrier()
        bits = []
        for register in stage.cregs:
            whole.add_register(
                renamed := qiskit.ClassicalRegister(len(register), f"{register.name}{number}")
            )
            bits += renamed
        whole.compose(stage, range(stage.num_qubits), bits, inplace=True)
    both_ways = [list(edge) for pair in coupling for edge in (pair, pair[::-1])]
    plain = qiskit.transpile(
        whole,
        basis_gates=_BASIS,
        coupling_map=both_ways or None,
        optimization_level=1 if coupling else 0,
        seed_transpiler=0,
        qubits_initially_zero=False,
    )
    steps = list(_steps(plain, range(plain.num_qubits), range(plain.num_clbits)))
    if plain.layout is None:
        return Experiment(steps, list(range(width)), list(range(width)))
    inputs = plain.layout.initial_index_layout(filter_ancillas=True)
    return Experiment(steps, inputs, plain.layout.final_index_layout())


def _steps(circuit: Any, qubits: Sequence[int], bits: Sequence[int]) -> Iterator[Step]:
    """The circuit is Qiskit's, and its qubits and bits have these numbers."""
    for instruction in circuit.data:
        operation = instruction.operation
        targets = tuple(qubits[circuit.find_bit(qubit).index] for qubit in instruction.qubits)
        results = tuple(bits[circuit.find_bit(bit).index] for bit in instruction.clbits)
        if operation.name == "barrier":
            yield Step("wait")
        elif operation.name == "if_else":
            tested, value = operation.condition
            tested = tested if hasattr(tested, "size") else [tested]
            controls = tuple(bits[circuit.find_bit(bit).index] for bit in tested)
            if inner := list(_steps(operation.blocks[0], targets, results)):
                touched = tuple(sorted(qubits_of(inner)))
                yield Step("if", touched, bits=controls, value=int(value), steps=inner)
        elif operation.name in ("cx", "measure", "reset"):
            yield Step(operation.name, targets, bits=results)
        else:
            yield Step("unitary", targets, [operation.to_matrix()])
