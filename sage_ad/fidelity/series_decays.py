r"""
A code's states after each set of decays, with the damping rate left open.

The Kraus operator for the decay of the set `e` is `\gamma^{|e|/2} s^N a_e`. Here
`s = \sqrt{1 - \gamma}`, and `N` counts the ones that are left.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from sage_ad.arguments import counted
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.error_amplitudes import LONGEST_LISTED
from sage_ad.fidelity.matrices import connected_blocks, places_by_label, renumbered
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.states import SparseStates


class Decayed(NamedTuple):
    """Entry `i` is amplitude number ``sources[i]``, after the decay of the set ``errors[i]``."""

    outputs: np.ndarray
    errors: np.ndarray
    states: np.ndarray
    sources: np.ndarray
    decays: np.ndarray  # the power of the root of gamma
    left: np.ndarray  # the power of s

    def at(self, places: np.ndarray) -> "Decayed":
        return Decayed(*(field[places] for field in self))

    def blocks(self) -> Iterator["Decayed"]:
        """Yield the parts that share no output, and no pair of an error and a state."""
        columns = renumbered(renumbered(self.errors) * (self.states.max() + 1) + self.states)
        return map(self.at, places_by_label(connected_blocks(columns, self.outputs)[columns]))


def after_decays(states: SparseStates, most: int, limit: int) -> Decayed:
    """Return the entries for up to ``most`` decays, unless they are more than the ``limit``."""
    by_weight = enumerate(np.bincount(weights(states.words, states.length)).tolist())
    size = sum(words * comb(w, d) for w, words in by_weight for d in range(min(most, w) + 1))
    if size > limit or states.length > LONGEST_LISTED:
        raise TooLargeError(
            f"up to {counted(min(most, states.length), 'decay')} leave {size} amplitudes, and the "
            f"limits here are {limit} amplitudes and {LONGEST_LISTED} qubits",
            within_reach="a lower order, or the fidelity at one rate",
        )
    sources = np.arange(len(states.words))
    errors, decays = np.zeros((2, len(sources)), np.int64)
    for bit in (1 << shift for shift in range(states.length)):
        hit = (states.words[sources] & bit != 0) & (decays < most)
        sources, errors = np.r_[sources, sources[hit]], np.r_[errors, errors[hit] | bit]
        decays = np.r_[decays, decays[hit] + 1]
    outputs = states.words[sources] ^ errors
    left = weights(outputs, states.length).astype(np.int64)
    return Decayed(outputs, errors, states.owners[sources], sources, decays, left)
