"""Aer's own simulation of a backend, as a peer for the predictions."""

import copy

from qiskit.transpiler import InstructionProperties
from qiskit_aer import AerSimulator


class TwoRates(InstructionProperties):
    """A readout with the two chances that Aer looks for in a Target."""


def simulator_of(backend, circuits, two_rates=False):
    """
    Return ``AerSimulator.from_backend`` for the qubits of these circuits.

    Aer takes ten seconds over the noise of all other qubits, so that is left out. It reads the two
    chances of a wrong bit only from a Target, so ``two_rates`` copies them from the properties.
    """
    used = {c.find_bit(q).index for c in circuits for each in c.data for q in each.qubits}
    part = copy.copy(backend)
    part._target = target = copy.deepcopy(backend.target)
    for name in target:
        for qubits in list(target[name]):
            if qubits and not used.issuperset(qubits):
                blank = InstructionProperties(0, 0) if name == "measure" else None
                target.update_instruction_properties(name, qubits, blank)
    for qubit in used if two_rates else ():
        given, reported = target["measure"][qubit,], backend.properties().qubit_property(qubit)
        readout = TwoRates(given.duration, given.error)
        readout.prob_meas1_prep0 = reported["prob_meas1_prep0"][0]
        readout.prob_meas0_prep1 = reported["prob_meas0_prep1"][0]
        target.update_instruction_properties("measure", (qubit,), readout)
    # Without branches, one density matrix serves all shots.
    method = "statevector" if "if_else" in circuits[0].count_ops() else "density_matrix"
    return AerSimulator.from_backend(part, method=method, max_parallel_threads=1)


def run_of(experiment, simulator, shots):
    """Return the figures of a seeded run. Past 2000 shots, branching circuits would share seeds."""
    return experiment.result(
        simulator.run(experiment.circuits, shots=shots, seed_simulator=1).result()
    )
