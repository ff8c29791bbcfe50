import numpy as np
from qiskit.quantum_info import Kraus, SuperOp, random_quantum_channel

from sage_ad.circuits.memory_channels import kraus_operators
from sage_ad.circuits.memory_steps import Step
from sage_ad.circuits.memory_superoperators import merged


def channel_of(steps):
    whole = SuperOp(np.eye(64))
    for step in steps:
        own = SuperOp(*step.operators) if step.kind == "superop" else Kraus(kraus_operators(step))
        whole = whole.compose(own, list(step.qubits))
    return whole


def test_merged_steps_are_the_same_channel():
    places = [(0,), (1,), (0, 1), (1,), (0, 1), (2,), (1, 0), (2, 0), (1,), (0, 1, 2), (2,)]
    steps = [
        Step("kraus", wires, Kraus(random_quantum_channel(2 ** len(wires), rank=2, seed=seed)).data)
        for seed, wires in enumerate(places)
    ]
    steps[3:3] = [Step("cx", (0, 1)), Step("reset", (0,))]
    assert len(merged(steps)) == 6
    assert channel_of(merged(steps)) == channel_of(steps)
