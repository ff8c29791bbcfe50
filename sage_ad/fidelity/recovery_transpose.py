"""
The transpose recovery, or Petz map: the polar factor of the noise itself, with no weights.
"""

from functools import partial

import numpy as np
from gmpy2 import mpq
from sage.all import QQ, SR, RealField
from sage.rings.puiseux_series_ring_element import PuiseuxSeries
from sage.symbolic.expression import Expression

from sage_ad.arguments import PastLimitError, checked_integer
from sage_ad.fidelity.encoding_on_qubits import QubitCode, QubitEncoding, on_qubits
from sage_ad.fidelity.logical_channel import LogicalChannel, small_channel
from sage_ad.fidelity.matrices import one_thread
from sage_ad.fidelity.polar_by_blocks import BlockRecoveries
from sage_ad.fidelity.polar_by_pairs import LONGEST_BY_PAIRS, PairRecoveries, floor_of_pairs
from sage_ad.fidelity.qubit_channels import Channel, damping_channel
from sage_ad.fidelity.recovery_polar import PolarRecovery
from sage_ad.fidelity.rounding import FLOOR_OF_FLOATS, Figure, is_noiseless
from sage_ad.fidelity.series_closed_forms import puiseux_series, transpose_formula
from sage_ad.fidelity.series_leading_term import HIGHEST_EXACT_ORDER, LeadingTerm
from sage_ad.fidelity.series_transpose import exact_coefficients, floating_coefficients
from sage_ad.kernels import petz
from sage_ad.kernels.states import Number
from sage_ad.root_sums import RootSum

_EIGHT_DIGITS = RealField(30)
_COST_OF_AN_SVD = 8  # of a dense matrix, beside that of multiplying it


class TransposeRecovery(PolarRecovery):
    _longest_by_pairs, _longest_quick, _largest_quick = LONGEST_BY_PAIRS, 21, 2**23

    def serves(self, channels: list[Channel] | None) -> bool:
        if channels is None or self._is_trivial(channels):
            return True
        return not isinstance(self.code, QubitEncoding) or not self.code.excess(channels)

    def _weights(self, blocks: BlockRecoveries) -> None:
        return None

    def _operator_count(self, blocks: BlockRecoveries) -> int:
        return blocks.operator_count(None)

    def _is_trivial(self, channels: list[Channel]) -> bool:
        return self.code.dimension == 1 or is_noiseless(channels)

    def figure(self, channels: list[Channel], assumed: list[Channel] | None) -> Figure:
        if assumed is None and self._is_trivial(channels):
            return Figure(0.0, FLOOR_OF_FLOATS)
        if assumed is not None or not (found := self._words_and_rates(channels)):
            return super().figure(channels, assumed)
        words, rates = found
        if rates.max() < 1:
            return Figure(petz.infidelity(words.array, rates), floor_of_pairs(rates))
        pairs = PairRecoveries(words, rates)
        return Figure(pairs.infidelity(pairs.initial_weights()), floor_of_pairs(rates))

    def loses_nothing(self, channels: list[Channel]) -> bool:
        # A unitary on one qubit is undone.
        channels = [each if len(each.kraus) > 1 else damping_channel(0.0) for each in channels]
        return self.code.is_unharmed(channels, partial(self.figure, assumed=None))

    def _logical_channel(
        self, channels: list[Channel], assumed: list[Channel] | None
    ) -> LogicalChannel:
        code = self.code
        is_tiny = isinstance(code, QubitEncoding) and code.is_tiny(channels, _COST_OF_AN_SVD)
        if is_tiny and assumed is None:
            return small_channel(code.matrix, channels, None)
        return super()._logical_channel(channels, assumed)

    @one_thread()
    def return_probabilities(self, channels: list[Channel]) -> np.ndarray:
        return self._blocks(self.code.reduced(channels), channels).return_probabilities()

    def formula(self, gamma: Expression) -> Expression:
        code = self._exact_code()
        return transpose_formula(code.states(), code.unit_vector, SR(gamma))

    def series(self, order: int) -> PuiseuxSeries:
        checked_integer(order, "the order", most=HIGHEST_EXACT_ORDER)
        if exact := self._exact_coefficients(order):
            return puiseux_series(exact)
        states = self._exact_code().states()
        found = floating_coefficients(states, order, self._least_order(order + 1))
        # An exact 0, since a series would print a floating one.
        return puiseux_series([SR(_EIGHT_DIGITS(x) if x else 0) for x in found])

    def _exact_leading_term(self) -> LeadingTerm | None:
        if on_qubits(self.code).source.tolerance:
            return None
        try:
            self._exact_code().states()  # a long code is past a limit here, and at once
            order = self._least_order(HIGHEST_EXACT_ORDER)
            exact = self._exact_coefficients(order, quickly=True)
        except PastLimitError:
            return None
        if exact is None or SR(exact[-1]).is_trivial_zero():
            return None
        return LeadingTerm(QQ(order), -exact[-1], 0.0)

    def _least_order(self, most: int) -> int:
        """Return the order of the infidelity, or ``most`` if that is less."""
        return next((order for order in range(1, most) if not self.code.corrects(order)), most)

    def _exact_code(self) -> QubitCode:
        code = on_qubits(self.code).source
        if code.tolerance:
            raise ValueError(
                f"the amplitudes of the {code.label()} are rounded, which would change the orders "
                "of its transpose fidelity; give a number for gamma"
            )
        return code

    def _exact_coefficients(self, order: int, quickly: bool = False) -> list[Number] | None:
        code = self._exact_code()
        amplitudes = code.exact_amplitudes()
        if not all(isinstance(x, RootSum) for x in amplitudes):
            return None
        if (found := exact_coefficients(code.states(), amplitudes, order, quickly)) is None:
            return None
        sums = [x if isinstance(x, RootSum) else RootSum({1: mpq(x)}) for x in found]
        return list(map(QQ if all(x.is_rational() for x in sums) else SR, sums))
