"""
The syndrome recovery of a stabilizer code: measure the generators, and apply a Pauli operator.

For a long code its infidelity is an upper bound, and its bracket has a lower one too.
"""

from functools import cached_property
from itertools import product

import numpy as np
from sage.rings.polynomial.polynomial_element import Polynomial

from sage_ad.arguments import PastLimitError
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.encoding_on_qubits import on_qubits
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes
from sage_ad.fidelity.logical_channel import LogicalChannel, RecoveryOperators
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.fidelity.recovery_fixed import RationalRecovery
from sage_ad.fidelity.rounding import FLOOR_OF_FLOATS, Figure
from sage_ad.fidelity.series_closed_forms import fixed_polynomial
from sage_ad.fidelity.syndrome_sums import SyndromeFidelity
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.states import SparseStates
from sage_ad.progress import tracked

_MOST_AMPLITUDES = 2**23
_MOST_SYNDROME_BITS = 16


class SyndromeRecovery(RationalRecovery):
    def serves(self, channels: list[Channel] | None) -> bool:
        return on_qubits(self.code).has_pauli_recovery

    @cached_property
    def _corrections(self) -> PauliRecovery:
        return on_qubits(self.code).source.checked_pauli_recovery()

    @cached_property
    def _sums(self) -> SyndromeFidelity:
        return SyndromeFidelity(self._corrections)

    def fixed_operators(self) -> RecoveryOperators:
        return pauli_operators(self._corrections, self.code.states())

    def figure(self, channels: list[Channel], assumed: list[Channel] | None) -> Figure:
        return Figure(self._sums.bracket(channels).upper, FLOOR_OF_FLOATS)

    def bracket(self, channels: list[Channel]) -> tuple[float, float]:
        lower, upper = self._sums.bracket(channels)
        return lower, self._settled(Figure(upper, FLOOR_OF_FLOATS), channels)

    def fidelity(self, channels: list[Channel], infidelity: float) -> float:
        if infidelity == 1:
            return 0.0  # a lower bound, as that is an upper one
        return super().fidelity(channels, infidelity)

    def _logical_channel(
        self, channels: list[Channel], assumed: list[Channel] | None
    ) -> LogicalChannel:
        code, found = on_qubits(self.code), None
        if code.dimension == 2 and not code.is_tiny(channels):
            found = self._sums.logical_channel(channels, code.states)
        return found or super()._logical_channel(channels, assumed)

    def break_even(self) -> float | None:
        if (rate := super().break_even()) is None:
            return None
        lower, upper = self.bracket(self._damping(rate or 1e-9))
        if upper - lower > 1e-6 * min(upper, 1 - lower):
            raise PastLimitError(
                f"the {self.code.label()} beats bare qubits up to gamma = {rate:.3g}; from there "
                "on, the bounds on its infidelity are too far apart to tell"
            )
        return rate

    def _polynomial(self, most: int) -> Polynomial:
        corrections, states = self._corrections, on_qubits(self.code).source.stabilizer_states()
        operators = pauli_operators(corrections, states.floating())
        # Each state has so many words, all with one modulus.
        return fixed_polynomial(operators, states, most, int(states.offsets[1]))

    def _corrected_decays(self) -> int:
        return self._corrections.decays


def pauli_operators(recovery: PauliRecovery, states: SparseStates) -> RecoveryOperators:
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
    count = len(corrections)
    amplitudes = ErrorAmplitudes(
        outputs=(states.words ^ flips).ravel(),
        errors=np.repeat(np.arange(count), len(states.words)),
        states=np.tile(states.owners, count),
        values=signs * np.tile(np.real_if_close(states.amplitudes), count),
    )
    return RecoveryOperators(amplitudes)
