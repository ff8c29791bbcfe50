"""
Larger operations as CNOT gates and gates on one qubit, by Qiskit's synthesis.

Qiskit's transpiler assumes that every qubit starts in 0. To decompose an X with many controls, it
takes any qubit that has had no gate yet for a clean ancilla. But a recovery starts with data on its
qubits, and so may a second block beside it. So we decompose such an X ourselves, with *borrowed*
qubits: they may be in any state, and are given back unchanged.
"""

from functools import cache
from typing import Any

from sage_ad.optional import require_module

QiskitCircuit = Any  # Qiskit is optional, so its classes cannot be named


def decomposed(circuit: QiskitCircuit) -> QiskitCircuit:
    """Return the same operator in the gates ``cx`` and ``u``."""
    passes = require_module("qiskit.transpiler.passes")
    # Unlike transpile, these passes do not spend seconds on importing every installed provider.
    steps = [
        passes.HighLevelSynthesis(basis_gates=["cx", "u"], qubits_initially_zero=False),
        passes.Optimize1qGatesDecomposition(["u"]),
        passes.InverseCancellation([require_module("qiskit.circuit.library").CXGate()]),
        passes.Optimize1qGatesDecomposition(["u"]),
    ]
    return require_module("qiskit.transpiler").PassManager(steps).run(circuit)


def borrowing_x(controls: int, width: int) -> QiskitCircuit:
    """
    Return an X with many controls, for use in a circuit on ``width`` qubits.

    Its qubits are the controls, the target, and then those that it borrows.
    """
    return _borrowing_x(controls, min(width, 2 * controls))  # more qubits would not shorten it


@cache
def _borrowing_x(controls: int, width: int) -> QiskitCircuit:
    qiskit = require_module("qiskit")
    whole = qiskit.QuantumCircuit(width)
    whole.mcx(list(range(controls)), controls)
    whole = decomposed(whole)
    in_use = {qubit for instruction in whole.data for qubit in instruction.qubits}
    used = [qubit for qubit in whole.qubits if qubit in in_use]
    name = f"c{controls}x_borrowing_{len(used) - controls - 1}"
    circuit = qiskit.QuantumCircuit(used, name=name, global_phase=whole.global_phase)
    for instruction in whole.data:
        circuit.append(instruction)
    return circuit
