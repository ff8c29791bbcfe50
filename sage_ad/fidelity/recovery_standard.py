"""
The standard recovery of a self-complementary code: find the qubit that decayed, and restore it.
"""

from functools import cached_property
from math import sqrt
from typing import SupportsFloat

import numpy as np
from sage.rings.polynomial.polynomial_element import Polynomial

from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.decayed_states import after_decays
from sage_ad.fidelity.encoding_on_qubits import on_qubits
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes
from sage_ad.fidelity.logical_channel import RecoveryOperators
from sage_ad.fidelity.matrices import one_thread, renumbered
from sage_ad.fidelity.noise import damping_rates
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.fidelity.recovery_fixed import RationalRecovery
from sage_ad.fidelity.rounding import FLOOR_OF_FLOATS, FLOOR_OF_SQUARES, Figure
from sage_ad.fidelity.standard_formulas import (
    LONGEST_STANDARD,
    damped_fidelity,
    noisy_infidelity,
    return_probabilities,
    standard_polynomial,
)


class StandardRecovery(RationalRecovery):
    def serves(self, channels: list[Channel] | None) -> bool:
        return on_qubits(self.code).is_self_complementary()

    def fixed_operators(self) -> RecoveryOperators:
        r"""
        One operator is the projection. Each other undoes the decay of a qubit `i`.

        Half of each normalized state has a 1 on that qubit, so `R^* = \sqrt{2} \, a_i V`.
        """
        on_qubits(self.code).listed_words()  # refuses any other code
        states = self.code.states()
        outputs, errors, owners, sources, decays, _ = after_decays(states, 1)
        values = np.real_if_close(states.amplitudes)[sources] * sqrt(2) ** decays
        return RecoveryOperators(ErrorAmplitudes(outputs, renumbered(errors), owners, values))

    def figure(self, channels: list[Channel], assumed: list[Channel] | None) -> Figure:
        if (rate := _common_rate(channels)) is not None:
            return Figure(float(1 - damped_fidelity(self.polynomial, rate)), FLOOR_OF_FLOATS)
        words = on_qubits(self.code).listed_words()
        if words.length > LONGEST_STANDARD:
            raise TooLargeError(
                f"the standard recovery needs a length of at most {LONGEST_STANDARD}, not "
                f"{words.length}, unless all qubits are damped at one rate"
            )
        return Figure(noisy_infidelity(words, channels), FLOOR_OF_SQUARES)

    def _precise_fidelity(self, channels: list[Channel], infidelity: float) -> SupportsFloat:
        if (rate := _common_rate(channels)) is not None:
            return damped_fidelity(self.polynomial, rate)
        return super()._precise_fidelity(channels, infidelity)

    @one_thread()
    def return_probabilities(self, channels: list[Channel]) -> np.ndarray:
        return return_probabilities(on_qubits(self.code).listed_words(), channels)

    @cached_property
    def polynomial(self) -> Polynomial:
        code = on_qubits(self.code)
        return standard_polynomial(code.decay_counts(), code.length, code.dimension)

    def _polynomial(self, most: int) -> Polynomial:
        return self.polynomial

    def _corrected_decays(self) -> int:
        return 1


def _common_rate(channels: list[Channel]) -> float | None:
    """Return the rate, if the noise is damping at one rate for all qubits."""
    rates = damping_rates(channels)
    return float(rates[0]) if rates is not None and rates.min() == rates.max() else None
