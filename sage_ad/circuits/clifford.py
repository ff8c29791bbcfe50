"""
The encoder of a stabilizer code.

CNOT gates take the logical index to the seed of its basis state. Each row with an X then doubles
the words: its pivot, still 0, is put in an even sum, and controls the rest of the row.
"""

from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.encoders import map_linearly
from sage_ad.circuits.gates import CircuitBuilder
from sage_ad.classical.words import bit_string
from sage_ad.kernels.pauli import StandardForm, single_bits

_PHASE_GATES = {1: "s", 2: "z", 3: "sdg"}


def stabilizer_encoder(form: StandardForm) -> Circuit:
    length, builder = form.length, CircuitBuilder()

    def qubits(mask: int) -> list[int]:
        return [length - bit.bit_length() for bit in single_bits(mask)]

    images = [int(bit_string(operator.x, length)[::-1], 2) for operator in form.logical_x]
    map_linearly(builder, images, length)
    for qubit in qubits(form.seed(0)):
        builder.add("x", qubit)
    still_zero = sum(form.x_rows)
    for pivot, row in form.x_rows.items():
        (control,) = qubits(pivot)
        builder.add("h", control)
        if row.phase:
            builder.add(_PHASE_GATES[row.phase], control)
        for qubit in qubits(row.z & ~still_zero):
            builder.add("z", qubit, {control: 1})
        for qubit in qubits(row.x ^ pivot):
            builder.add("x", qubit, {control: 1})
        still_zero ^= pivot
    return Circuit("Encoder", length, 0, builder.gates())
