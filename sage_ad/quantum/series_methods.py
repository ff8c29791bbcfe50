"""
The methods by which a code gives its fidelity as a function of the damping rate.
"""

from collections.abc import Callable

from gmpy2 import mpq
from sage.all import QQ, RBF, SR, LaurentSeriesRing, PuiseuxSeriesRing, Rational, RealField
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.puiseux_series_ring_element import PuiseuxSeries
from sage.symbolic.expression import Expression

from sage_ad.arguments import PastLimitError, check_flags, checked_choice, checked_integer
from sage_ad.fidelity.engine import RECOVERIES, TUNED
from sage_ad.fidelity.fixed import RecoveryLike, syndrome_recovery
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.series_closed_forms import (
    fixed_polynomial,
    series_in_gamma,
    transpose_formula,
)
from sage_ad.fidelity.series_leading_term import LeadingTerm, extrapolated
from sage_ad.fidelity.series_transpose import exact_coefficients, floating_coefficients
from sage_ad.kernels.states import Number, SparseStates
from sage_ad.progress import may_take_long
from sage_ad.quantum.amplitudes import exact_amplitudes, unit_vector
from sage_ad.quantum.fidelities import Fidelities, recovery_name
from sage_ad.root_sums import RootSum

_HIGHEST_TRANSPOSE_ORDER = 8
_ROUNDING_OF_A_RECOVERY = 1e-13  # in a coefficient of its series
_EIGHT_DIGITS = RealField(30)


class SeriesMethods(Fidelities):
    length: Callable[[], int]
    tolerance: Callable[[], float]
    _corrects: Callable[[int], bool]
    _states_: Callable[[], SparseStates]
    _checked_pauli_recovery: Callable[[], PauliRecovery]
    _stabilizer_code: Callable[[], "SeriesMethods"]

    @may_take_long
    def fidelity_series(
        self, order: int = 3, recovery: RecoveryLike | None = None
    ) -> PowerSeries | PuiseuxSeries:
        r"""
        Return the entanglement fidelity under damping, as a series in `\gamma`.

        INPUT:

        - ``order`` -- the highest power to give; for the transpose recovery at most 8
        - ``recovery`` -- as for :meth:`entanglement_fidelity`

        OUTPUT: a series in ``gamma``, which depends on the recovery:

        - standard or syndrome: a power series over the rationals
        - your own: a power series in floating point. If rounding hides a coefficient, as it does
          one that should vanish, all are balls, which show their errors
        - transpose: a Puiseux series, as half-integer powers occur. It is exact if the work is
          small, and needs only square roots of rationals. Otherwise it has floats of about 8
          decimals, and is refused if one of those is below `10^{-7}` and not known to be 0
        - optimal: the leading term alone, with the estimated error of :meth:`leading_infidelity`

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: Q = reference_codes.leung()
            sage: Q.fidelity_series()
            1 - 5/2*gamma^2 + 2*gamma^3 + O(gamma^4)
            sage: Q.fidelity_series(2, "transpose")
            1 - 7/4*gamma^2 + O(gamma^(5/2))
        """
        name, order = self._checked_name(recovery), checked_integer(order, "the order", 0, 1000)
        if name == "optimal":
            power, coefficient, error = self.leading_infidelity(name)
            last = -RBF(coefficient).add_error(error)
            return _puiseux_series([RBF(1), *[RBF(0)] * int(2 * power - 1), last][: 2 * order + 1])
        if name == "transpose":
            checked_integer(order, "the order", most=_HIGHEST_TRANSPOSE_ORDER)
            return _puiseux_series(self._transpose_coefficients(order))
        return series_in_gamma(self._polynomial(name, recovery, order), order)

    @may_take_long
    def leading_infidelity(
        self, recovery: RecoveryLike | None = None, worst_case: bool = False
    ) -> LeadingTerm:
        r"""
        Return the leading term of the infidelity under damping, as `\gamma` goes to 0.

        It is exact where :meth:`fidelity_series` is that within seconds. Otherwise it is
        extrapolated from a few rates, and has an estimate of its error. The order is then checked
        against the conditions or the series, and the call is refused if they differ.

        INPUT:

        - ``recovery`` -- as for :meth:`entanglement_fidelity`
        - ``worst_case`` -- take that of :meth:`worst_case_infidelity`. The error then covers the
          width of its bracket

        OUTPUT: a :class:`LeadingTerm`, with the ``order``, the ``coefficient`` and its ``error``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: order, coefficient, error = reference_codes.leung().leading_infidelity("optimal")
            sage: order, round(coefficient, 5), error < 1e-5
            (2, 1.25, True)
        """
        check_flags(worst_case=worst_case)
        name = self._checked_name(recovery)
        if self.dimension() == 1:
            raise ValueError(f"the {self} holds no information, so it has no infidelity")
        used, exact = recovery if name == "given" else name, self._exact_leading_term(name)
        if exact and not worst_case:
            return exact

        first_rate = 0.1 / int(self.length())
        if name in TUNED and not self._engine_().is_quick(first_rate, name):
            raise PastLimitError(
                f"the leading term of the {self} needs its {name} recovery at seven rates, which "
                "takes minutes or more; take its infidelity at one small rate"
            )

        def bracket(rate: float) -> tuple[float, float]:
            if worst_case:
                return self.worst_case_infidelity(rate, used)[:2]
            if name == "syndrome":
                return self.syndrome_infidelity_bracket(rate)
            infidelity = self.infidelity(rate, used)
            return infidelity, infidelity

        term = extrapolated(bracket, first_rate)
        if self._has_term_below(term.order, name, recovery, exact):
            raise ValueError(
                f"the infidelity seems to have the order {term.order}, but a term of lower order "
                "is too small to see in floating point. If the amplitudes are rounded, give a "
                "tolerance"
            )
        return term

    def _has_term_below(
        self, order: Rational, name: str, recovery: RecoveryLike | None, exact: LeadingTerm | None
    ) -> bool:
        """Test an order that floating point suggests. The worst case has that of the mean."""
        if exact:
            return order > exact.order
        below = int(order.ceil()) - 1
        if name in TUNED:  # the conditions for t decays are necessary for the order t + 1
            return not self._corrects(below)
        if name == "given" and below >= 0:
            rest = 1 - self.fidelity_series(below, recovery)
            return any(not RBF(x).add_error(_ROUNDING_OF_A_RECOVERY).contains_zero() for x in rest)
        return False  # the terms of the standard and the syndrome recovery are not small

    def _checked_name(self, recovery: RecoveryLike | None) -> str:
        name = recovery_name(self, recovery)
        return (
            checked_choice(name, "the recovery", RECOVERIES) if isinstance(recovery, str) else name
        )

    def _exact_leading_term(self, name: str) -> LeadingTerm | None:
        if self.tolerance() or name not in ("standard", "syndrome", "transpose"):
            return None
        try:
            if name == "transpose":
                self._exact_states()  # a long code is past a limit here, and at once
                order = self._least_order(_HIGHEST_TRANSPOSE_ORDER)
                exact = self._exact_transpose(order, quickly=True)
                if exact is None or SR(exact[-1]).is_trivial_zero():
                    return None
                return LeadingTerm(QQ(order), -exact[-1], 0.0)
            corrected = 1 if name == "standard" else self._checked_pauli_recovery().decays
            for order in range(corrected + 1, _HIGHEST_TRANSPOSE_ORDER + 1):
                series = self.fidelity_series(order, name)
                for power in series.exponents()[1:2]:
                    return LeadingTerm(QQ(power), -series[power], 0.0)
        except PastLimitError:
            pass
        return None

    def _least_order(self, most: int) -> int:
        """Return the order of a tuned recovery's infidelity, or ``most`` if that is less."""
        return next((order for order in range(1, most) if not self._corrects(order)), most)

    def _formula(self, gamma: Expression, recovery: RecoveryLike | None) -> Expression:
        name = self._checked_name(recovery)
        if name == "optimal":
            raise ValueError(
                "the optimal recovery needs a number for gamma; see leading_infidelity"
            )
        if name != "transpose":
            return self._polynomial(name, recovery, int(self.length()))((1 - SR(gamma)).sqrt())
        states = self._exact_states()
        vectors = [unit_vector(states, index) for index in range(len(states))]
        places = zip(states.owners.tolist(), states.words.tolist(), strict=True)
        return transpose_formula(states, [vectors[j][word] for j, word in places], SR(gamma))

    def _polynomial(self, name: str, recovery: RecoveryLike | None, most: int) -> Polynomial:
        """Return the fidelity in the root of 1 - gamma. It may leave out over ``most`` decays."""
        if name == "standard":
            return self._engine_().standard_polynomial
        if name == "given":
            return fixed_polynomial(self._engine_().given(recovery), self._states_(), most, None)
        pauli_recovery, states = self._checked_pauli_recovery(), self._stabilizer_code()._states_()
        operators = syndrome_recovery(states.floating(), pauli_recovery)
        # Each state has so many words, all with one modulus.
        return fixed_polynomial(operators, states, most, int(states.offsets[1]))

    def _exact_states(self) -> SparseStates:
        self._engine_()  # refuses amplitudes with a symbol
        if self.tolerance():
            raise ValueError(
                f"the amplitudes of the {self} are rounded, which would change the orders of its "
                "transpose fidelity; give a number for gamma"
            )
        return self._states_()

    def _transpose_coefficients(self, order: int) -> list[Number]:
        if exact := self._exact_transpose(order):
            return exact
        found = floating_coefficients(self._exact_states(), order, self._least_order(order + 1))
        # An exact 0, since a series would print a floating one.
        return [SR(_EIGHT_DIGITS(x) if x else 0) for x in found]

    def _exact_transpose(self, order: int, quickly: bool = False) -> list[Number] | None:
        states = self._exact_states()
        amplitudes = exact_amplitudes(states)
        if not all(isinstance(x, RootSum) for x in amplitudes):
            return None
        if (found := exact_coefficients(states, amplitudes, order, quickly)) is None:
            return None
        sums = [x if isinstance(x, RootSum) else RootSum({1: mpq(x)}) for x in found]
        return list(map(QQ if all(x.is_rational() for x in sums) else SR, sums))


def _puiseux_series(coefficients: list[Number]) -> PuiseuxSeries:
    """Take the coefficients of the powers of the root of gamma."""
    field = coefficients[0].parent()
    series = LaurentSeriesRing(field, "gamma")(coefficients).add_bigoh(len(coefficients))
    return PuiseuxSeriesRing(field, "gamma")(series, e=2)
