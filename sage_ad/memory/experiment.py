"""
The memory experiment: encode, wait, recover along the way, and decode.
"""

from dataclasses import dataclass
from typing import NamedTuple

from sage_ad.arguments import checked_integer, counted
from sage_ad.circuits.circuit import Circuit, estimated_cnots
from sage_ad.fidelity.bare import bare_infidelity
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.memory.compiling import Experiment, compiled
from sage_ad.memory.device import Device
from sage_ad.memory.schedule import qubits_of, with_noise
from sage_ad.memory.simulation import deferred, exact_infidelity, sampled_infidelity

MOST_SIMULATED = 21  # qubits, with the ancillas and a reference for each logical one
# The work of a shot is its gates times its amplitudes. A second does up to 10^8 of that.
_LEAST_AMPLITUDES = 2**9  # below this, a gate takes no less time
_DEFAULT_WORK, _MOST_WORK = 10**9, 3 * 10**10
_FEWEST_SHOTS, _MOST_DEFAULT_SHOTS = 400, 20_000


class MemoryInfidelity(NamedTuple):
    """
    The entanglement ``infidelity`` of a code's circuits, and the ``bare_infidelity`` without it.

    The ``standard_error`` is 0 if the figure is exact. ``float`` gives the infidelity.

    EXAMPLES::

        sage: from sage_ad import Device, reference_codes
        sage: Q = reference_codes.leung()
        sage: result = Q.memory_infidelity(Device(t1=100), 10)  # optional - qiskit_aer
        sage: round(float(result), 4), result.standard_error  # optional - qiskit_aer
        (0.0152, 0.0)
    """

    infidelity: float
    standard_error: float
    bare_infidelity: float

    def __float__(self) -> float:
        return self.infidelity


@dataclass(frozen=True)
class Memory:
    """Circuits to run in turn, with a wait between each two, that keep the ``logical`` qubits."""

    stages: tuple[Circuit, ...]
    length: int
    logical: int

    def width(self) -> int:
        return self.length + max(stage.ancilla_count() for stage in self.stages)

    def cnot_count(self) -> int:
        costs = {stage: estimated_cnots(stage) for stage in set(self.stages)}
        return sum(costs[stage] for stage in self.stages)

    def infidelity(
        self, device: Device, duration: float, shots: int | None = None, seed: int = 0
    ) -> MemoryInfidelity:
        """Return the exact figure if that is within reach, unless ``shots`` are asked for."""
        require_room(device, self.width(), self.logical)
        bare = bare_infidelity(device.relaxation(duration), 2**self.logical)
        _require_within_reach(self.cnot_count(), self.width() + self.logical, shots)
        coupling = tuple(device.coupling_map() or ())
        steps, inputs, outputs = compiled(self.stages, self.width(), coupling)
        inputs, outputs = inputs[: self.logical], outputs[: self.logical]
        noisy = with_noise(steps, outputs, device, duration / (len(self.stages) - 1))
        experiment = Experiment(noisy, inputs, outputs)
        if shots is None and (unsampled := deferred(experiment)):
            return MemoryInfidelity(exact_infidelity(unsampled), 0.0, bare)
        # Routing may have added gates and qubits.
        cnots = max(self.cnot_count(), sum(step.kind == "cx" for step in steps))
        shots = _require_within_reach(cnots, len(qubits_of(steps)) + self.logical, shots)
        return MemoryInfidelity(*sampled_infidelity(experiment, shots, seed), bare)


def require_room(device: Device, qubits: int, logical: int) -> None:
    if not isinstance(device, Device):
        raise TypeError(f"the device must be a Device, such as Device(t1=100), not {device!r}")
    if qubits > (device.length() or qubits):
        raise ValueError(
            f"the circuits need {qubits} qubits or more, ancillas included, and the device has "
            f"{device.length()}"
        )
    if qubits + logical > MOST_SIMULATED:
        raise TooLargeError(
            f"it is too large to simulate: {qubits} qubits or more, and a reference for each of "
            f"{counted(logical, 'logical qubit')}, are past the limit of {MOST_SIMULATED} in all"
        )


def _require_within_reach(cnots: int, qubits: int, shots: int | None) -> int:
    """Return the number of shots."""
    work = 4 * (cnots + qubits) * max(2**qubits, _LEAST_AMPLITUDES)  # with noise and other gates
    chosen = shots or min(max(_DEFAULT_WORK // work, _FEWEST_SHOTS), _MOST_DEFAULT_SHOTS)
    if qubits > MOST_SIMULATED or chosen * work > _MOST_WORK:
        most = _MOST_WORK // work if qubits <= MOST_SIMULATED else 0
        raise TooLargeError(
            f"it is too large to simulate: {chosen} shots of {cnots} CNOT gates on {qubits} "
            "qubits, references included, are past the limit"
            + (f"; {most} are not" if shots and most >= _FEWEST_SHOTS else "")
        )
    return chosen


def checked_sampling(shots: int | None, seed: int) -> tuple[int | None, int]:
    counted_shots = None if shots is None else checked_integer(shots, "the number of shots", 1)
    return counted_shots, checked_integer(seed, "the seed", 0)
