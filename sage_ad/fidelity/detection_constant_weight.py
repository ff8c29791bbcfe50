"""
Codes that lose nothing to damping after post-selection, as their words have one weight.

A run without a decay then shrinks all words alike. A run with more decays than are corrected has
too few excitations to be kept. Where the rates differ, the same holds if the weight is constant on
each set of qubits that share a rate.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sage_ad.fidelity.noise import damping_rates
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.kernels.decay_errors import qubit_mask
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.pauli import Pauli, StandardForm
from sage_ad.kernels.states import SparseStates


def _sets_at_one_rate(channels: Sequence[Channel]) -> list[list[int]] | None:
    """Return the damped qubits by rate, or ``None`` under another noise."""
    if (rates := damping_rates(channels)) is None:
        return None
    return [np.flatnonzero(rates == rate).tolist() for rate in np.unique(rates[rates > 0])]


def has_constant_counts(counts: np.ndarray, channels: Sequence[Channel]) -> bool:
    """Take the excitations of each word, with a column for each mode."""
    sets = _sets_at_one_rate(channels)
    return sets is not None and not any(np.ptp(counts[:, modes].sum(axis=1)) for modes in sets)


def has_constant_words(states: SparseStates, channels: Sequence[Channel]) -> bool:
    if (sets := _sets_at_one_rate(channels)) is None:
        return False
    masks = (qubit_mask(tuple(qubits), states.length) for qubits in sets)
    return not any(np.ptp(weights(states.words & mask, states.length)) for mask in masks)


def has_constant_form(form: StandardForm, channels: Sequence[Channel]) -> bool:
    """The sum of the operators Z is constant on the code if those that are not cancel in pairs."""
    if (sets := _sets_at_one_rate(channels)) is None:
        return False
    signs: Counter[tuple[int, int]] = Counter()
    for number, qubits in enumerate(sets):
        for qubit in qubits:
            _, z, phase = form.reduced(Pauli(0, qubit_mask((qubit,), form.length)))
            if z:
                signs[number, z] += -1 if phase else 1
    return not any(signs.values())
