r"""
Bare qubits as a memory, with the same turns, wait and echo as a code gets.

Relaxation over a time `t` shrinks X and Y by `e^{-t/T_2}`, and Z by `e^{-t/T_1}`. The errors of the
gates shrink all three alike, by a factor `\lambda`. So the entanglement fidelity of a qubit is
`(1 + 2 \lambda e^{-t/T_2} + \lambda e^{-t/T_1}) / 4`.
"""

from typing import NamedTuple

import numpy as np

from sage_ad.circuits.device import Device, as_delay, lifetimes_of, qubit_numbers
from sage_ad.circuits.device_instructions import Instructions
from sage_ad.circuits.memory_channels import X


class BareMemory(NamedTuple):
    infidelity: float
    placement: list[int] | None  # unless all qubits are alike


def bare_memory(device: Device, duration: float, logical: int, echoes: int) -> BareMemory:
    """Take the qubits that lose least. Each echo is an X gate after an equal part of the wait."""
    numbers = qubit_numbers(device)
    losses, refusals = [], []
    for qubit in range(device.length() or logical):
        try:
            losses.append(
                (_loss(device, qubit, duration, echoes), numbers[qubit] if numbers else 0)
            )
        except ValueError as refusal:
            refusals.append(refusal)
    if len(losses) < logical:
        raise refusals[0]
    best, placement = zip(*sorted(losses)[:logical], strict=True)
    infidelity = abs(float(np.expm1(np.log1p(-np.array(best)).sum())))
    return BareMemory(infidelity, list(placement) if numbers else None)


def _loss(device: Device, qubit: int, duration: float, echoes: int) -> float:
    own = Instructions(device)
    own.last_measurement(qubit)  # refuses one that cannot be read
    pulses = echoes * own.rotation(X, qubit)
    waits = max(echoes, 1)
    time = waits * as_delay(device, duration / waits) + sum(pulse.time for pulse in pulses)
    strengths = np.array([step.probability for step in [*pulses, *2 * [own.turn(qubit)]]])
    with np.errstate(divide="ignore"):  # a gate may forget its qubit
        shrinking = np.log1p(-strengths).sum()
    t1, t2 = lifetimes_of(device, qubit)
    return -float(2 * np.expm1(shrinking - time / t2) + np.expm1(shrinking - time / t1)) / 4
