r"""
The steps of an exact simulation, merged into few superoperators.

Each step takes a pass over the whole density matrix. So all that happens to two wires, up to and
with a gate between them, becomes one matrix `\sum_K \bar K \otimes K`. Aer can merge steps too, but
then it drops their parts below `10^{-10}`.
"""

from collections.abc import Sequence

import numpy as np

from sage_ad.circuits.memory_channels import kraus_operators
from sage_ad.circuits.memory_steps import Step

_IDLE = np.eye(4)


def merged(steps: Sequence[Step]) -> list[Step]:
    """Return steps with the same effect, most of which have the kind ``superop``."""
    done: list[Step] = []
    waiting: dict[int, np.ndarray] = {}  # what each wire has yet to get

    def flush(wires: Sequence[int]) -> None:
        done.extend(Step("superop", (w,), [waiting.pop(w)]) for w in wires if w in waiting)

    for step in steps:
        wires = step.qubits
        if step.kind == "diagonal" or len(wires) > 2:
            flush(wires)
            done.append(step)
        elif len(wires) == 1:
            waiting[wires[0]] = _superoperator(step) @ waiting.get(wires[0], _IDLE)
        else:
            low, high = (waiting.pop(wire, _IDLE) for wire in wires)
            matrix = _superoperator(step) @ _side_by_side(low, high)
            if done and (done[-1].kind, done[-1].qubits) == ("superop", wires):
                matrix = matrix @ done.pop().operators[0]
            done.append(Step("superop", wires, [matrix]))
    flush(list(waiting))
    return done


def _superoperator(step: Step) -> np.ndarray:
    operators = np.array(kraus_operators(step))
    size = operators.shape[1] ** 2
    return np.einsum("kab,kcd->acbd", operators.conj(), operators).reshape(size, size)


def _side_by_side(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return the superoperator on two wires. In Qiskit's order, the first is the low bit."""
    tensors = high.reshape(2, 2, 2, 2), low.reshape(2, 2, 2, 2)
    return np.einsum("ACBD,acbd->AaCcBbDd", *tensors).reshape(16, 16)
