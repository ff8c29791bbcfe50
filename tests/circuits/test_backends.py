"""The circuit that is judged is the one that is handed out: predictions against Aer's own noise."""

import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit import Instruction
from qiskit.circuit.library import XGate
from qiskit.providers import QubitProperties
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties
from qiskit_aer import AerSimulator
from simulators import run_of, simulator_of

from circuits.test_memory import target_with
from sage_ad import Device, reference_codes
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.device_backends import snapshot
from sage_ad.circuits.gates import Bit, CircuitBuilder, Gate, RegisterIs
from sage_ad.circuits.memory import Memory
from sage_ad.circuits.memory_compiling import Program, compiled

LEUNG, FIVE = reference_codes.leung(), reference_codes.five_qubit()
BARE, RAILS = reference_codes.repetition(1), reference_codes.dual_rail()
DETECT = {"post_select": True}


def assert_agrees(run, predicted, slack=0.0):
    assert abs(run.infidelity - predicted.infidelity) <= slack + 4 * run.standard_error
    assert abs(run.acceptance - predicted.acceptance) <= slack + 4 * run.acceptance_error


def instructions(circuit, qubits=None):
    """Yield the name and the backend's qubits of each instruction, in branches too."""
    for each in circuit.data:
        on = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
        on = on if qubits is None else tuple(qubits[place] for place in on)
        if each.name == "if_else":
            yield from instructions(each.operation.blocks[0], on)
        elif each.name != "barrier":
            yield each.name, on


@pytest.mark.parametrize(
    ("name", "code", "wait", "options"),
    [
        ("FakeHanoiV2", LEUNG, 2e-5, {}),
        ("FakeHanoiV2", RAILS, 2e-5, DETECT | {"qubits": [19, 20]}),  # dead in one direction
        ("FakeBrisbane", BARE, 2e-6, DETECT | {"qubits": [95]}),  # sx has the error 0.141
        ("FakeRochesterV2", RAILS, 2e-5, DETECT | {"qubits": [0, 1], "echo": True}),
        pytest.param("FakeBrisbane", FIVE, 2e-5, {}, marks=pytest.mark.long),
        pytest.param("FakeCairoV2", LEUNG, 2e-5, DETECT | {"rounds": 2}, marks=pytest.mark.long),
        pytest.param("FakeKingston", LEUNG, 2e-5, {"rounds": 2}, marks=pytest.mark.long),
    ],
)
def test_a_prediction_agrees_with_the_run_on_a_snapshot(name, code, wait, options):
    backend = snapshot(name)
    experiment = code.memory_experiment(backend, wait, cap_t2=True, **options)
    for gate, qubits in instructions(experiment.circuits[-1]):
        assert gate == "delay" or (backend.target[gate][qubits].error or 0) < 1
    run = run_of(experiment, simulator_of(backend, experiment.circuits, two_rates=True), 800)
    assert_agrees(run, experiment.prediction(), slack=0.005)


def one_way_line(gates, qubits, pulse_error=0.03):
    """Return a backend with poor gates on one qubit, whose other gate has one direction."""
    pairs = [[q + 1, q] for q in range(qubits - 1)]
    backend = GenericBackendV2(qubits, [*gates], coupling_map=pairs, control_flow=True, seed=1)
    target = backend.target
    target.qubit_properties = [QubitProperties(2e-4, 1e-4 + 2e-5 * q) for q in range(qubits)]
    values = {gates[0]: (3e-7, 0.01), "measure": (1e-6, 0.02), "reset": (1e-6, 0), "rz": (0, 0)}
    for name in (*gates, "measure", "reset"):
        for on in target[name]:
            properties = InstructionProperties(*values.get(name, (5e-8, pulse_error)))
            target.update_instruction_properties(name, on, properties)
    return backend


def exact_run(experiment, backend):
    """Return the figures of a detector from Aer's density matrices, without shots."""
    simulator = AerSimulator.from_backend(backend, method="density_matrix")
    all_counts = []
    for circuit in experiment.circuits:
        read = {
            circuit.find_bit(*each.clbits).index: circuit.find_bit(*each.qubits).index
            for each in circuit.data
            if each.name == "measure"
        }
        unread = circuit.copy_empty_like()
        for each in (each for each in circuit.data if each.name != "measure"):
            unread.append(each)
        unread.save_probabilities([read[bit] for bit in sorted(read)])
        chances = simulator.run(unread, shots=1).result().data()["probabilities"]
        misread = np.ones((1, 1))
        for _ in read:
            misread = np.kron(misread, [[0.98, 0.02], [0.02, 0.98]])
        all_counts.append({f"{i:0{len(read)}b}": p for i, p in enumerate(misread @ chances)})
    return experiment.result(all_counts)


@pytest.mark.parametrize(
    "gates",
    [["cx", "rz", "sx", "x"], ["ecr", "rz", "sx", "x"], ["cz", "rz", "sx"], ["ecr", "u"]],
)
def test_each_set_of_gates_has_the_noise_that_aer_gives_it(gates):
    backend = one_way_line(gates, 3)
    experiment = reference_codes.three_qubit().memory_experiment(backend, 1e-5, echo=True, **DETECT)
    for gate, qubits in instructions(experiment.circuits[0]):
        assert backend.target.instruction_supported(gate, qubits)
    assert exact_run(experiment, backend)[:2] == pytest.approx(
        experiment.prediction()[:2], abs=1e-4
    )


@pytest.mark.parametrize("shots", [None, 4000])
def test_the_gates_of_a_correction_have_their_noise_only_when_they_run(shots):
    # A coin on qubit 1 flips qubit 0, and in half of the runs a table flips it back.
    builder = CircuitBuilder()
    builder.measure(1, Bit("syndrome", 0))
    builder.measure(2, Bit("syndrome", 1))
    with builder.only_if(RegisterIs("syndrome", 1)):
        builder.add("x", 0)
    coin = Circuit("", 3, 0, [Gate("h", 1), Gate("x", 0, (1,))])
    program = Program((coin, Circuit("", 3, 0, builder.gates())), 3, 1)
    target = target_with(cx={None: (0, 0)}, measure={None: (0, 0)})
    target.add_instruction(XGate(), {None: InstructionProperties(0, 0.2)})
    memory = Memory(program, compiled(program), Device.from_backend(target), 0)
    figures = memory.figures(shots)
    assert (figures.standard_error == 0) == (shots is None)
    assert figures.infidelity == pytest.approx(
        1.5 * 0.2 / 2, abs=1e-12 + 4 * figures.standard_error
    )


def test_a_readout_has_two_rates_where_the_backend_reports_them():
    backend = snapshot("FakeRochesterV2")
    reported = backend.properties().qubit_property(0)
    up, down = reported["prob_meas1_prep0"][0], reported["prob_meas0_prep1"][0]
    assert down > 10 * up
    # These are the counts of a perfect memory.
    counts = [{"0": 1 - up, "1": up}, {"0": down, "1": 1 - down}] * 3
    bare = BARE.memory_experiment(backend, 2e-5, qubits=[0], cap_t2=True, **DETECT)
    assert bare.result(counts).infidelity == pytest.approx(0, abs=1e-9)
    # A Target has the mean alone, which discards far more runs that are good.
    two, one = (
        LEUNG.post_selected_memory(Device.from_backend(given, range(4), cap_t2=True), 1e-6)
        for given in (backend, backend.target)
    )
    assert two.acceptance > one.acceptance + 0.03


def test_measure_2_is_used_in_the_middle_of_a_circuit_where_it_is_better():
    def experiment_with(error):
        target = one_way_line(["cx", "rz", "sx", "x"], 4, pulse_error=0).target
        properties = {(q,): InstructionProperties(5e-7, error) for q in range(4)}
        target.add_instruction(Instruction("measure_2", 1, 1, []), properties)
        return LEUNG.memory_experiment(target, 1e-5)

    good, poor = experiment_with(0.001), experiment_with(0.9)
    assert good.circuits[0].count_ops()["measure"] == 1 < good.circuits[0].count_ops()["measure_2"]
    assert "measure_2" not in poor.circuits[0].count_ops()
    assert good.prediction().infidelity < poor.prediction().infidelity - 0.01


@pytest.mark.parametrize("options", [{}, DETECT | {"rounds": 2, "echo": True}])
def test_the_circuits_survive_a_default_transpile(options):
    backend = one_way_line(["ecr", "rz", "sx", "x"], 5)
    experiment = LEUNG.memory_experiment(backend, 1e-5, **options)
    circuits = transpile(experiment.circuits, backend, seed_transpiler=1)
    for before, after in zip(experiment.circuits, circuits, strict=True):
        assert after.count_ops()["ecr"] == before.count_ops()["ecr"]
        assert after.count_ops()["delay"] == before.count_ops()["delay"]
    noiseless = AerSimulator(seed_simulator=1).run(circuits, shots=20).result()
    assert experiment.result(noiseless, correct_readout=False)[:2] == (1, 0)


def test_with_their_layout_the_circuits_keep_their_qubits_and_their_figures():
    backend = snapshot("FakeManilaV2")
    experiment = RAILS.memory_experiment(backend, 2e-5, qubits=[2, 3], **DETECT)
    circuits = transpile(experiment.circuits, backend, initial_layout=range(backend.num_qubits))
    assert {qubit for _, on in instructions(circuits[0]) for qubit in on} == {2, 3}
    run = experiment.result(backend.run(circuits, shots=1000, seed_simulator=1).result())
    assert_agrees(run, experiment.prediction())
