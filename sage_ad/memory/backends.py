"""
The gates, measurements and resets that a Qiskit ``Target`` reports for some of its qubits.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from sage_ad.fidelity.bare import bare_infidelity
from sage_ad.fidelity.noise import Noise

# Past these, a depolarizing channel would do worse than forget its qubits. A gate that is out of
# order reports the error 1.
WORST_CNOT_ERROR = 0.75
_WORST_ONE_QUBIT_ERROR = 0.5
_CNOT_EQUIVALENTS = ("cx", "cz", "ecr")
Qubits = tuple[int, ...]


class Operation(NamedTuple):
    """
    The ``error`` of a gate, a measurement or a reset, and the ``time`` that it takes.

    EXAMPLES::

        sage: from sage_ad import Device
        sage: Device(cnot_time=0.3).cnot(0, 1)
        Operation(error=0.0, time=0.3)
    """

    error: float
    time: float


class BackendReader:
    """The ``chosen`` qubits become 0, 1, ... What the target lacks is put in ``gaps``, as text."""

    def __init__(self, target: Any, chosen: list[int]) -> None:
        self._target, self._chosen = target, chosen
        self.gaps: list[str] = []
        self._require_working_qubits()
        if "if_else" not in target.operation_names:
            self.gaps.append("no if_else, so it cannot run a circuit that acts on a measurement")

    def _reported(self, kinds: tuple[str, ...], size: int) -> list[tuple[Qubits, Any]]:
        """Return the properties of these instructions, each with its chosen qubits."""
        found = []
        for name in self._target.operation_names:
            if getattr(self._target.operation_from_name(name), "name", None) not in kinds:
                continue
            for qubits, properties in self._target[name].items():
                if qubits is None:  # the instruction is on all qubits alike
                    found += [(some, properties) for some in combinations(self._chosen, size)]
                elif set(qubits) <= set(self._chosen):
                    found.append((qubits, properties))
        return found

    def _require_working_qubits(self) -> None:
        for name in sorted(set(self._target.operation_names) - {"measure", "reset"}):
            if getattr(self._target.operation_from_name(name), "num_qubits", None) != 1:
                continue
            for (qubit,), properties in self._reported((name,), 1):
                if (error := getattr(properties, "error", None) or 0) > _WORST_ONE_QUBIT_ERROR:
                    raise ValueError(
                        f"the gate {name} on qubit {qubit} of the backend is out of order: it "
                        f"reports the error {error:g}; choose another qubit"
                    )

    def _operations(self, kinds: tuple[str, ...], size: int) -> dict[Qubits, Operation]:
        """Return the best of these instructions for each set of qubits, in the new numbers."""
        reported, best = self._reported(kinds, size), dict[Qubits, Operation]()
        for qubits, properties in reported:
            values = (getattr(properties, field, None) or 0 for field in ("error", "duration"))
            operation, key = Operation(*values), tuple(sorted(map(self._chosen.index, qubits)))
            best[key] = min(operation, best.get(key, operation))
        # No backend measures the error of a reset, so its absence is a stated limit, and no gap.
        for field in ("duration",) if kinds == ("reset",) else ("error", "duration"):
            if lacking := [q for q, given in reported if getattr(given, field, None) is None]:
                names = " or ".join(kinds)
                self.gaps.append(f"no {field} for {names} on {_listed(lacking)}, taken as 0")
        return best

    def on_each_qubit(self, name: str) -> list[Operation | None]:
        operations = self._operations((name,), 1)
        found = [operations.get((place,)) for place in range(len(self._chosen))]
        if lacking := [(q,) for q, given in zip(self._chosen, found, strict=True) if given is None]:
            self.gaps.append(f"no {name} on {_listed(lacking)}")
        return found

    def cnots(self, relaxation: Noise) -> dict[Qubits, Operation]:
        """Return the working gates, less the relaxation that a reported error includes."""
        cnots = {}
        for pair, (error, time) in self._operations(_CNOT_EQUIVALENTS, 2).items():
            if error <= WORST_CNOT_ERROR:
                # An average gate infidelity on two qubits is 4/5 of the entanglement one.
                relaxed = 0.8 * bare_infidelity(relaxation.with_duration(time).on_qubits(pair), 4)
                cnots[pair] = Operation(max(error - relaxed, 0), time)
        reached = {0}
        for _ in self._chosen:
            reached |= {qubit for pair in cnots if reached & set(pair) for qubit in pair}
        if apart := [qubit for place, qubit in enumerate(self._chosen) if place not in reached]:
            raise ValueError(
                f"no working {', '.join(_CNOT_EQUIVALENTS)} gates among the chosen qubits connect "
                f"qubit {self._chosen[0]} of the backend with {apart}; choose other qubits"
            )
        return cnots


def _listed(places: Sequence[Qubits]) -> str:
    names = ["-".join(map(str, qubits)) for qubits in sorted(set(places))]
    noun = "qubit" if len(places[0]) == 1 else "pair"
    return f"{noun}{'s' if len(names) > 1 else ''} {', '.join(names)}"
