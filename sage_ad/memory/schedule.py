"""
Putting the noise of a device into a circuit.

Each gate starts as soon as its qubits, and the bits that control it, are ready. Every qubit relaxes
all the time, during a gate too. A measurement takes the value at its start, and ends with a reset.
A branch with two-qubit gates holds up all qubits, but only when it is taken.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sage_ad.fidelity.noise import channels_on
from sage_ad.memory.device import Device


class Step(NamedTuple):
    """
    One operation. The kinds, and the fields that they use beside ``qubits``, are:

    - ``cx``, ``reset``, ``wait``: none
    - ``unitary``, ``kraus``: the ``operators``
    - ``depolarize``, ``flip``: the ``probability``
    - ``measure``: one of the ``bits``
    - ``if``: the ``bits``, least significant first; their ``value``; and the ``steps`` to take then
    """

    kind: str
    qubits: tuple[int, ...] = ()
    operators: Sequence[np.ndarray] = ()
    probability: float = 0
    bits: tuple[int, ...] = ()
    value: int = 0
    steps: Sequence["Step"] = ()


def qubits_of(steps: Sequence[Step]) -> set[int]:
    return {qubit for step in steps for qubit in step.qubits}


def with_noise(
    steps: Sequence[Step], outputs: Sequence[int], device: Device, wait: float
) -> list[Step]:
    """Return the steps with their noise, until the ``outputs`` are done."""
    timeline = _Timeline(device, qubits_of(steps) | set(outputs), wait)
    noisy = [part for step in steps for part in timeline.run(step)]
    return noisy + list(timeline.relax(outputs))


class _Timeline:
    def __init__(self, device: Device, qubits: set[int], wait: float) -> None:
        self._device, self._qubits, self._wait = device, sorted(qubits), wait
        self._free_at = dict.fromkeys(qubits, 0.0)
        self._relaxed_until = dict.fromkeys(qubits, 0.0)
        self._known_at: dict[int, float] = defaultdict(float)  # for each bit

    def relax(self, qubits: Sequence[int]) -> Iterator[Step]:
        """Yield the relaxation that these qubits are owed. One channel covers all that time."""
        for qubit in qubits:
            time = self._free_at[qubit] - self._relaxed_until[qubit]
            self._relaxed_until[qubit] = self._free_at[qubit]
            if time > 0:
                (channel,) = channels_on(self._device.relaxation(time).on_qubits([qubit]), 1)
                if channel.rate != 0:
                    yield Step("kraus", (qubit,), list(channel.kraus))

    def _meet(self, qubits: Sequence[int], bits: Sequence[int] = (), then: float = 0) -> None:
        """Let these qubits wait for one another and for the bits, and ``then`` so much longer."""
        ready = max([self._free_at[q] for q in qubits] + [self._known_at[bit] for bit in bits])
        self._free_at |= dict.fromkeys(qubits, ready + then)

    def run(self, step: Step) -> Iterator[Step]:
        if step.kind == "wait":
            self._meet(self._qubits, then=self._wait)
        elif step.kind == "reset":  # whatever came before is forgotten
            yield from self._with_errors(step)
            self._relaxed_until |= {qubit: self._free_at[qubit] for qubit in step.qubits}
        elif step.kind == "if" and any(inner.kind == "cx" for inner in step.steps):
            self._meet(self._qubits, step.bits)
            yield from self.relax(self._qubits)
            branch = _Timeline(self._device, set(self._qubits), self._wait)
            noisy = branch.run_together(step.steps)
            yield Step("if", tuple(self._qubits), bits=step.bits, value=step.value, steps=noisy)
        else:
            self._meet(step.qubits, step.bits if step.kind == "if" else ())
            yield from self.relax(step.qubits)
            yield from self._with_errors(step)

    def run_together(self, steps: Sequence[Step]) -> list[Step]:
        """Return the noisy steps, after which all qubits end at one time."""
        noisy = [part for step in steps for part in self.run(step)]
        self._meet(self._qubits)
        return [*noisy, *self.relax(self._qubits)]

    def _with_errors(self, step: Step) -> Iterator[Step]:
        if step.kind == "cx":
            error, time = self._device.cnot(*step.qubits)
            self._meet(step.qubits, then=time)
            yield step
            if error:
                yield Step("depolarize", step.qubits, probability=4 * error / 3)
        elif step.kind == "measure":
            (qubit,), (bit,) = step.qubits, step.bits
            error, time = self._device.readout(qubit)
            self._meet(step.qubits, then=time)
            self._known_at[bit] = self._relaxed_until[qubit] = self._free_at[qubit]
            if error:
                yield Step("flip", step.qubits, probability=error)
            yield step
        elif step.kind == "reset":
            error, time = self._device.reset(*step.qubits)
            self._meet(step.qubits, then=time)
            yield step
            if error:
                yield Step("flip", step.qubits, probability=error)
        elif step.kind == "if":  # its resets take their time, whether or not they run
            noisy = [part for inner in step.steps for part in self._with_errors(inner)]
            yield Step("if", step.qubits, bits=step.bits, value=step.value, steps=noisy)
        else:
            yield step
