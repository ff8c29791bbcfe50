"""
Circuits as lists of gates, written out for Qiskit or as OpenQASM 3.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sage.structure.sage_object import SageObject

from sage_ad.optional import require_module

_INVERSES = {"s": "sdg", "sdg": "s"}


class Gate(NamedTuple):
    kind: str  # "x", "h", "z", "s", "sdg" or "reset"
    target: int
    controls: tuple[int, ...] = ()

    def inverse(self) -> "Gate":
        return self._replace(kind=_INVERSES.get(self.kind, self.kind))

    def name(self) -> str:
        count = len(self.controls)
        return ("c" * count if count < 3 else f"c{count}") + self.kind


class CircuitBuilder:
    """
    Collects gates whose controls may be 0 or 1.

    A control on 0 needs an X before and after. The X after is held back until the qubit
    is next used, since it often cancels.
    """

    def __init__(self) -> None:
        self._gates: list[Gate] = []
        self._flipped: set[int] = set()

    def _set_flipped(self, qubit: int, flipped: bool) -> None:
        if (qubit in self._flipped) != flipped:
            self._gates.append(Gate("x", qubit))
            self._flipped ^= {qubit}

    def add(self, kind: str, target: int, controls: Mapping[int, int] | None = None) -> None:
        controls = controls or {}
        for qubit, value in controls.items():
            self._set_flipped(qubit, not value)
        if kind == "reset":
            self._flipped.discard(target)
        elif kind != "x":
            self._set_flipped(target, False)
        self._gates.append(Gate(kind, target, tuple(controls)))

    def finished(self, name: str, data_qubits: int, ancillas: int) -> "Circuit":
        for qubit in sorted(self._flipped):
            self._set_flipped(qubit, False)
        return Circuit(name, data_qubits, ancillas, self._gates)


class Circuit(SageObject):
    """
    A circuit of X gates with any number of controls, H, Z and S gates, and resets.

    Qubit `i` is coordinate `i + 1`. Ancillas follow the data qubits, and start and end in
    `|0\\rangle`. Circuits come from the methods of a code; they are not built by hand.

    EXAMPLES::

        sage: from sage_ad import AmplitudeDampingCode
        sage: AmplitudeDampingCode(["00", "11"]).encoder_circuit()
        Encoder on 2 qubits and 0 ancillas: 1 cx, 1 h
    """

    def __init__(self, name: str, data_qubits: int, ancillas: int, gates: Iterable[Gate]) -> None:
        self._title, self._data_qubits, self._ancillas = name, data_qubits, ancillas
        self._gates = tuple(gates)

    def _repr_(self) -> str:
        counts = ", ".join(f"{count} {name}" for name, count in self.gate_counts().items())
        return (
            f"{self._title} on {self._data_qubits} qubits and {self._ancillas} ancillas: {counts}"
        )

    def ancilla_count(self) -> int:
        """
        Return the number of ancillas.

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: Q = AmplitudeDampingCode(VarshamovTenengoltsCode(6))
            sage: Q.recovery_circuit().ancilla_count()
            4
        """
        return self._ancillas

    def gate_counts(self) -> dict[str, int]:
        """
        Return the number of gates of each kind; ``c5x`` is one X with five controls.

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode
            sage: AmplitudeDampingCode(["00", "11"]).encoder_circuit().gate_counts()
            {'cx': 1, 'h': 1}
        """
        gates = sorted(self._gates, key=lambda gate: (-len(gate.controls), gate.kind))
        return dict(Counter(gate.name() for gate in gates))

    def inverse(self) -> "Circuit":
        """
        Return the inverse circuit. That of an encoder gives the logical index back.

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode
            sage: Q = AmplitudeDampingCode(["00", "11"])
            sage: Q.encoder_circuit().inverse()
            Inverse encoder on 2 qubits and 0 ancillas: 1 cx, 1 h
            sage: Q.recovery_circuit().inverse()
            Traceback (most recent call last):
            ...
            ValueError: the circuit resets qubits, so it has no inverse
        """
        if any(gate.kind == "reset" for gate in self._gates):
            raise ValueError("the circuit resets qubits, so it has no inverse")
        name = "Inverse encoder" if self._title == "Encoder" else "Encoder"
        gates = [gate.inverse() for gate in reversed(self._gates)]
        return Circuit(name, self._data_qubits, self._ancillas, gates)

    def qasm(self) -> str:
        """
        Return the circuit as OpenQASM 3. This needs no Qiskit.

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode
            sage: print(AmplitudeDampingCode(["00", "11"]).encoder_circuit().qasm())
            OPENQASM 3.0;
            include "stdgates.inc";
            // Encoder on 2 qubits and 0 ancillas: 1 cx, 1 h
            qubit[2] q;
            h q[1];
            cx q[1], q[0];
        """
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"// {self}"]
        lines.append(f"qubit[{self._data_qubits + self._ancillas}] q;")
        for gate in self._gates:
            count = len(gate.controls)
            name = gate.name() if count < 3 else f"ctrl({count}) @ {gate.kind}"
            lines.append(f"{name} {', '.join(f'q[{i}]' for i in (*gate.controls, gate.target))};")
        return "\n".join(lines) + "\n"

    def qiskit(self) -> Any:
        """
        Return the circuit as a Qiskit ``QuantumCircuit``.

        Qiskit prints bit strings with qubit 0 last: the reverse of a word.

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode
            sage: encoder = AmplitudeDampingCode(["00", "11"]).encoder_circuit()
            sage: encoder.qiskit().depth()  # optional - qiskit
            2
        """
        circuit = require_module("qiskit").QuantumCircuit(self._data_qubits + self._ancillas)
        for gate in self._gates:
            if len(gate.controls) < 3:
                getattr(circuit, gate.name())(*gate.controls, gate.target)
            else:
                circuit.mcx(list(gate.controls), gate.target)
        return circuit
