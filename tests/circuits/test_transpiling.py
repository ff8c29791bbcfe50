"""An exported circuit acts as it should after Qiskit's transpile, with no option given."""

from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.quantum_info import Operator, Statevector, random_statevector
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from sage_ad import (
    AmplitudeDampingCode,
    ConstantinRaoCode,
    QuantumCode,
    best_known_code,
    reference_codes,
)
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.decomposition import borrowing_x
from sage_ad.circuits.gates import Gate
from sage_ad.quantum.codeword_stabilized import CodewordStabilizedCode

AER = AerSimulator(method="statevector", max_parallel_threads=1)
BASIS = ["cx", "rz", "sx", "x", "if_else"]
LEVELS = range(4)
FORMS = {"qiskit": Circuit.qiskit, "qasm3": lambda circuit: qasm3.loads(circuit.qasm())}


def outputs(circuit, state, shots=1):
    """Return the state of all qubits after each shot. Those past the given state start in 0."""
    whole = QuantumCircuit(circuit.qubits, circuit.clbits, *circuit.cregs)
    whole.set_statevector(np.pad(state.data, (0, 2**circuit.num_qubits - state.dim)))
    whole.compose(circuit, inplace=True)
    whole.save_statevector(pershot=True)
    return AER.run(whole, shots=shots, seed_simulator=0).result().data()["statevector"]


def gives(circuit, state, expected):
    overlaps = (np.vdot(expected.data, end.data[: expected.dim]) for end in outputs(circuit, state))
    return all(abs(abs(overlap) - 1) < 1e-6 for overlap in overlaps)


def states_of(code, qubit):
    """Return a logical state as it is before encoding, after it, and after a decay."""
    plain = np.zeros(2 ** int(code.length()), complex)
    plain[: code.dimension()] = random_statevector(int(code.dimension()), seed=1).data
    basis = np.array([[complex(x) for x in state] for state in code.basis_states()])
    encoded = Statevector(plain[: code.dimension()] @ basis).reverse_qargs()
    decayed = encoded.evolve(Operator([[0, 1], [0, 0]]), [qubit])
    return Statevector(plain), encoded, decayed / np.linalg.norm(decayed.data)


def plainly(circuit, level):
    return transpile(circuit, basis_gates=BASIS, optimization_level=level, seed_transpiler=0)


@cache
def constantin_rao():
    return AmplitudeDampingCode(ConstantinRaoCode([9]))


@pytest.mark.long
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("level", LEVELS)
def test_a_recovery_does_not_lose_its_data_qubits_as_ancillas(form, level):
    _, encoded, decayed = states_of(constantin_rao(), 5)
    recovery = FORMS[form](constantin_rao().recovery_circuit())
    assert gives(plainly(recovery, level), decayed, encoded)


@pytest.mark.parametrize("level", LEVELS)
def test_qiskit_would_take_an_idle_qubit_if_it_could(level):
    circuit = Circuit("Encoder", 7, 0, [Gate("x", 4, (0, 1, 2, 3))])
    state, text = random_statevector(2**7, seed=0), circuit.qasm()
    expected = state.evolve(qasm3.loads(text))
    assert gives(plainly(qasm3.loads(text), level), state, expected)
    assert gives(plainly(circuit.qiskit(), level), state, expected)
    unguarded = text.replace("p(0) q;\nbarrier q;\n", "")
    assert not gives(plainly(qasm3.loads(unguarded), level), state, expected)


CODES = {
    "leung": reference_codes.leung,
    "five": reference_codes.five_qubit,
    "reordered": lambda: QuantumCode([best_known_code(6).basis_state(i) for i in (3, 0, 4, 2, 1)]),
}


@pytest.mark.long
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", CODES)
def test_each_circuit_at_each_level(name, form):
    code = CODES[name]()
    plain, encoded, decayed = states_of(code, 1)
    cases = [
        (code.encoder_circuit(), plain, encoded),
        (code.encoder_circuit().inverse(), encoded, plain),
        (code.recovery_circuit(), decayed, encoded),
        (code.recovery_circuit(measured=True), decayed, encoded),
        (code.correcting_decoder_circuit(), decayed, plain),
        (code.correcting_decoder_circuit().for_ibm(), decayed, plain),
    ]
    if code.is_additive():
        cases += [(code.syndrome_circuit(), encoded, encoded)]
        cases += [(code.detecting_decoder_circuit(), encoded, plain)]
    for circuit, state, expected in cases:
        exported = FORMS[form](circuit)
        for level in LEVELS:
            assert gives(plainly(exported, level), state, expected), (circuit, level)


@pytest.mark.long
@pytest.mark.parametrize("form", FORMS)
def test_circuits_in_a_row(form):
    code = CODES["reordered"]()
    plain, _, decayed = states_of(code, 3)
    recovery, inverse = code.recovery_circuit(), code.encoder_circuit().inverse()
    whole = FORMS[form](recovery).compose(FORMS[form](inverse), range(6))
    assert gives(plainly(whole, 3), decayed, plain)


@pytest.mark.parametrize("level", LEVELS)
def test_two_blocks_side_by_side_leave_each_other_alone(level):
    block = Circuit("Encoder", 5, 0, [Gate("x", 4, (0, 1, 2, 3))]).qiskit()
    state = random_statevector(2**10, seed=0)
    expected = state.evolve(block, range(5)).evolve(block, range(5, 10))
    assert gives(plainly(block.tensor(block), level), state, expected)


def test_a_routed_encoder_gives_the_states():
    numbers = [*range(14), 15, 14]  # an exchange of two among sixteen takes three controls
    words = [f"{number:05b}".replace("0", "I").replace("1", "Z") for number in numbers]
    code = CodewordStabilizedCode(["XZIIZ", "ZXZII", "IZXZI", "IIZXZ", "ZIIZX"], words)
    encoder = code.encoder_circuit()
    assert "c3x" in encoder.gate_counts()
    plain, encoded, _ = states_of(code, 0)
    for export in FORMS.values():
        line = CouplingMap.from_line(5)
        routed = transpile(export(encoder), coupling_map=line, basis_gates=BASIS, seed_transpiler=0)
        assert plain.evolve(Operator.from_circuit(routed)).equiv(encoded)


def test_openqasm_2_survives_too():
    code = best_known_code(6)
    plain, _, decayed = states_of(code, 2)
    decoder = qasm2.loads(code.correcting_decoder_circuit().qasm(2))
    assert gives(plainly(decoder, 3), decayed, plain)


@pytest.mark.parametrize(("controls", "width"), [(3, 4), (4, 5), (4, 6), (5, 7), (5, 30)])
def test_a_borrowing_x_is_an_x_whatever_the_borrowed_qubits_hold(controls, width):
    circuit = borrowing_x(controls, width)
    expected = QuantumCircuit(circuit.num_qubits)
    expected.mcx(list(range(controls)), controls)
    assert circuit.num_qubits <= width and set(circuit.count_ops()) == {"cx", "u"}
    state = random_statevector(2**circuit.num_qubits, seed=0)
    assert np.allclose(state.evolve(circuit).data, state.evolve(expected).data)
