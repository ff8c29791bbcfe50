r"""
Recoveries that do not depend on the noise, as Kraus operators: the standard and the syndrome
recovery, and one that the user gives.

Each is held by the nonzero amplitudes of `R_r^* |j\rangle`, where `R_r` takes the qubits to the
logical basis. What it does not bring back to the code counts as lost.
"""

from collections.abc import Iterable
from itertools import product
from math import sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

from sage_ad.arguments import checked_integer, counted
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes, concatenated
from sage_ad.fidelity.matrices import adjoint
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.qubit_channels import trace_preserving
from sage_ad.foreign import MOST_OPERATOR_ENTRIES, kraus_operators_of
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.states import SparseStates
from sage_ad.progress import tracked

# A name, or Kraus operators: matrices of any library, or a channel; see foreign.py.
RecoveryLike: TypeAlias = str | Iterable[object] | object
_MOST_AMPLITUDES = 2**23
_MOST_SYNDROME_BITS = 16


class FixedRecovery(NamedTuple):
    r"""
    The ``operators``, and a dense ``remainder`` `B` with `B^* B = 1 - \sum R^* R`.

    That is ``None`` if the sum is a projector.
    """

    operators: ErrorAmplitudes
    remainder: np.ndarray | None = None

    def dense(self, dimension: int, outputs: int) -> np.ndarray:
        """Return the `R_r`, by number, logical state and output."""
        words, numbers, states, values = self.operators
        matrices = np.zeros((numbers.max() + 1, dimension, outputs), values.dtype)
        matrices[numbers, states, words] = values.conj()
        return matrices


def standard_recovery(states: SparseStates) -> FixedRecovery:
    r"""
    Operator 0 is the projection. Operator `i + 1` undoes a decay of qubit `i`.

    Half of each normalized state has a 1 on that qubit, so `R^* = \sqrt{2} \, a_i V`.
    """
    words, owners, values = states.words, states.owners, np.real_if_close(states.amplitudes)
    parts = [ErrorAmplitudes(words, np.zeros_like(owners), owners, values)]
    for qubit in range(states.length):
        bit = 1 << (states.length - 1 - qubit)
        hit = np.flatnonzero(words & bit)
        number = np.full(len(hit), qubit + 1)
        parts.append(ErrorAmplitudes(words[hit] ^ bit, number, owners[hit], sqrt(2) * values[hit]))
    return FixedRecovery(concatenated(parts))


def syndrome_recovery(states: SparseStates, recovery: PauliRecovery) -> FixedRecovery:
    """There is an operator `R^* = C V` for each syndrome with a correction `C`."""
    bits = recovery.generator_count
    if bits > _MOST_SYNDROME_BITS or len(states.words) << bits > _MOST_AMPLITUDES:
        raise TooLargeError(
            f"the syndrome recovery has too many operators to list: the limits are "
            f"{_MOST_SYNDROME_BITS} generators, and 2^23 amplitudes for all syndromes",
            within_reach="its entanglement fidelity at one noise",
        )
    syndromes = tracked(product((0, 1), repeat=bits), "syndromes", [1] * 2**bits)
    corrections = [found[:2] for found in map(recovery.correction, syndromes) if found is not None]
    flips, phases = np.array(corrections).T[:, :, None]
    signs = 1 - 2 * (weights((states.words & phases).ravel(), states.length).astype(int) % 2)
    count, values = len(corrections), np.real_if_close(states.amplitudes)
    numbers = np.repeat(np.arange(count), len(states.words))
    outputs, owners = (states.words ^ flips).ravel(), np.tile(states.owners, count)
    return FixedRecovery(ErrorAmplitudes(outputs, numbers, owners, signs * np.tile(values, count)))


def given_recovery(given: RecoveryLike, encoder: np.ndarray, subsystems: int) -> FixedRecovery:
    """
    Check a user's Kraus operators. The ``encoder`` has a column for each basis state, on so many
    equal ``subsystems``.
    """
    outputs, dimension = encoder.shape
    operators, found, rounding = kraus_operators_of(given)
    if operators.shape[1:] not in ((dimension, outputs), (outputs, outputs)):
        rows, columns = operators.shape[1:]
        raise ValueError(
            f"each Kraus operator of the recovery must be {dimension} by {outputs}, to decode, or "
            f"{outputs} by {outputs}, to return to the code; these are {rows} by {columns}"
        )
    for dimensions in found:
        if len(dimensions) != subsystems or len(set(dimensions)) > 1:
            raise ValueError(
                f"the recovery acts on subsystems of the dimensions {dimensions}, and the code has "
                f"{counted(subsystems, 'equal subsystem')}; give it those, or give plain matrices"
            )
    checked_integer(operators.size, "the entries of the recovery", most=MOST_OPERATOR_ENTRIES)
    operators = trace_preserving(operators, rounding)
    remainder = None
    if dimension < outputs == operators.shape[1]:
        decoded = adjoint(encoder) @ operators
        outside = (operators - encoder @ decoded).reshape(-1, outputs)
        operators, remainder = decoded, np.asarray(np.linalg.qr(outside, mode="r"))
    numbers, states, words = np.nonzero(operators)
    if not len(numbers):
        raise ValueError("the recovery takes every state out of the code, so its fidelity is 0")
    values = np.real_if_close(operators[numbers, states, words].conj())
    return FixedRecovery(ErrorAmplitudes(words, numbers, states, values), remainder)
