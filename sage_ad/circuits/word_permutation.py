r"""
A circuit that maps `K` given basis states to `K` others, at about `K` CNOT gates for each qubit.

The qubits are set one at a time. A rotation about Y by `\pm\pi` flips a qubit whose value is known,
with no phase. So we need a rotation whose angle `\theta(x)` depends on the other qubits `x`: a
uniformly controlled rotation [MVBS2005]_. Rotations by `\alpha_m`, with CNOT gates between them,
give

.. MATH::

    \theta(x) = \sum_m \alpha_m (-1)^{m \cdot x},

at one CNOT gate for each bit in which successive masks `m` differ. In general that takes all masks.
But `\theta` matters at `K` points only, so at most `K` masks interpolate it. They are chosen
greedily, each next to the one before, to reduce the residual most.

A basis state is an integer whose bit `i` is qubit `i`.
"""

from math import pi

import numpy as np

from sage_ad.circuits.gates import CircuitBuilder
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.pauli import single_bits

_NEGLIGIBLE = 1e-9  # the error of an angle, in radians
_LEAST_NORM = 0.02  # a parity that nearly depends on the earlier ones would need huge angles
_Terms = list[tuple[int, float]]  # a mask of qubits, and the angle for its parity


def interpolate(
    builder: CircuitBuilder, starts: list[int], images: list[int], order: list[int]
) -> None:
    """Set the qubits in this order. Each time, the other qubits must tell the states apart."""
    states, goals = np.array(starts), np.array(images)
    signs = 1 - 2 * (weights(np.arange(2 ** len(order)), len(order)).astype(int) & 1)
    for qubit in order:
        bit = 1 << qubit
        if len(np.unique(states & ~bit)) < len(states):
            raise ArithmeticError(f"two states differ on qubit {qubit} alone")
        controls = int(np.bitwise_or.reduce(states)) & ~bit
        changes = ((goals & bit) - (states & bit)) >> qubit
        if not _flip_by_parity(builder, qubit, states, changes != 0, signs):
            terms = _greedy_parities(states, pi * changes, controls, signs)
            rotate_by_parities(builder, "ry", qubit, terms)
        states = states & ~bit | goals & bit


def _flip_by_parity(
    builder: CircuitBuilder, qubit: int, states: np.ndarray, flips: np.ndarray, signs: np.ndarray
) -> bool:
    """Use CNOT gates alone, as few as can be, if the ``flips`` are a parity of other qubits."""
    masks = np.arange(len(signs))
    masks = masks[masks >> qubit & 1 == 0]
    for state, flip in zip(states, flips, strict=True):
        masks = masks[(signs[masks & (state ^ states[0])] < 0) == (flip != flips[0])]
    if not len(masks):
        return False
    mask = min(masks.tolist(), key=int.bit_count)
    _add_parity(builder, qubit, mask)
    if (signs[mask & states[0]] < 0) != flips[0]:
        builder.add("x", qubit)
    return True


def _greedy_parities(
    states: np.ndarray, angles: np.ndarray, controls: int, signs: np.ndarray
) -> _Terms:
    """Return parities, each close to the one before, and the angles that add up to ``angles``."""
    basis = np.zeros((len(states), len(states)))  # orthonormal rows that span the parities so far
    masks: list[int] = []
    residual, candidates = angles.astype(float), [0]
    seen: set[int] = set()
    while abs(residual).max() > _NEGLIGIBLE:
        known = basis[: len(masks)]
        projected = signs[np.array(candidates)[:, None] & states].astype(float)
        for _ in range(2):  # once more, for what rounding left
            projected -= projected @ known.T @ known
        norms = np.linalg.norm(projected, axis=1)
        usable = norms > _LEAST_NORM
        if not usable.any():
            seen.update(candidates)
            candidates = sorted(
                {c ^ bit for c in candidates for bit in single_bits(controls)} - seen
            )
            continue
        gains = np.where(usable, abs(projected @ residual) / norms.clip(_LEAST_NORM), -1)
        best = int(np.argmax(gains.round(7)))  # ties must not depend on the machine
        basis[len(masks)] = direction = projected[best] / norms[best]
        residual -= (direction @ residual) * direction
        masks.append(candidates[best])
        seen, candidates = {masks[-1]}, [masks[-1] ^ bit for bit in single_bits(controls)]
    parities = signs[np.array(masks)[:, None] & states].T
    factors = np.linalg.lstsq(parities, angles, rcond=None)[0]
    if abs(parities @ factors - angles).max() > _NEGLIGIBLE:
        raise ArithmeticError("the angles of an encoder were lost to rounding")
    return [(m, float(x)) for m, x in zip(masks, factors, strict=True) if abs(x) > 1e-12]


def rotate_by_parities(builder: CircuitBuilder, kind: str, qubit: int, terms: _Terms) -> None:
    """Rotate the qubit by each angle, while the parity of that angle's mask is added to it."""
    applied = 0
    for mask, angle in terms:
        _add_parity(builder, qubit, applied ^ mask)
        builder.add(kind, qubit, angle=angle)
        applied = mask
    _add_parity(builder, qubit, applied)


def _add_parity(builder: CircuitBuilder, qubit: int, mask: int) -> None:
    for bit in single_bits(mask):
        builder.add("x", qubit, {bit.bit_length() - 1: 1})
