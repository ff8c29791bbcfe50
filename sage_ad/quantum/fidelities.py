"""
The methods by which every code tells how well it protects.
"""

import warnings
from functools import partial
from math import sqrt
from typing import NamedTuple, SupportsFloat

import numpy as np
from sage.all import Integer
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from sage_ad.arguments import PastLimitError
from sage_ad.fidelity.bare import break_even
from sage_ad.fidelity.channel import is_symbolic
from sage_ad.fidelity.engine import Engine, is_named
from sage_ad.fidelity.fixed import RecoveryLike
from sage_ad.fidelity.noise import NoiseLike
from sage_ad.fidelity.optimal import (
    DEFAULT_GAP,
    DEFAULT_SECONDS,
    OptimalFidelity,
    StoppingRule,
    checked_stopping_rule,
)
from sage_ad.fidelity.rounding import FLOOR_OF_FLOATS, BelowRoundingError, fidelity_below
from sage_ad.fidelity.worst_case import WorstCase
from sage_ad.progress import may_take_long, progress_of


class Assessment(NamedTuple):
    recovery: str
    infidelity: float
    duality_gap: float | None = None
    least_infidelity: float | None = None  # where the other figure is only an upper bound


class Fidelities(SageObject):
    """The part of a quantum code that asks the fidelity engine."""

    def _engine_(self) -> Engine:
        raise NotImplementedError("a code hands over its states")

    def dimension(self) -> Integer:
        raise NotImplementedError("a code counts its states")

    def _formula(self, gamma: Expression, recovery: RecoveryLike | None) -> Expression:
        raise NotImplementedError("see series_methods.py")

    def entanglement_fidelity(
        self,
        noise: NoiseLike,
        recovery: RecoveryLike | None = None,
        tuned_to: NoiseLike | None = None,
    ) -> float:
        """
        Return the entanglement fidelity [Sch1996]_ after noise on every qubit and a perfect
        recovery.

        That is the limit for perfect circuits; ``memory_infidelity`` runs the real ones.

        INPUT:

        - ``noise`` -- a :class:`~sage_ad.fidelity.noise.Noise`, or a damping rate. It may be a Sage
          symbol, but not for the optimal recovery, and for the transpose one only if damping mixes
          no more than two words, as in a self-complementary code
        - ``recovery`` -- ``"standard"``: find the decayed qubit and correct it, and leave any other
          word alone; ``"transpose"``: the Petz map; ``"optimal"``: see :meth:`optimal_fidelity`;
          ``"syndrome"``: see :meth:`syndrome_infidelity_bracket`. The first is defined for the code
          of a self-complementary 1-code, and is then the default. For any other code the default is
          the second; or where that is too large, the last, with a warning. Or give your own Kraus
          operators, or a Qiskit channel, to `n = 11`: of `K` by `2^n` to decode, or of `2^n` by
          `2^n` to return to the code
        - ``tuned_to`` -- the rate or noise for which the transpose or the optimal recovery is made;
          by default the true one. An output that this noise cannot give counts as lost

        OUTPUT: a float, or a symbolic expression

        EXAMPLES::

            sage: from sage_ad import Noise, reference_codes
            sage: five = reference_codes.five_qubit()
            sage: five.entanglement_fidelity(0.1)
            0.98270620...
            sage: five.entanglement_fidelity(Noise.relaxation(100, 100, 1), "optimal")
            0.99952663...
        """
        if is_symbolic(noise) and tuned_to is None:
            return self._formula(noise, recovery)
        try:
            infidelity = self.infidelity(noise, recovery, tuned_to)
        except BelowRoundingError:  # so the fidelity is 1 to twelve digits or more
            return 1.0
        if infidelity == 1 and recovery_name(self, recovery, noise) == "syndrome":
            return 0.0  # a lower bound, as that is an upper one
        fidelity = self._engine_().fidelity(noise, recovery, infidelity)
        if fidelity and float(fidelity) < FLOOR_OF_FLOATS:
            raise fidelity_below(FLOOR_OF_FLOATS)
        return float(fidelity)

    @may_take_long
    def infidelity(
        self,
        noise: NoiseLike,
        recovery: RecoveryLike | None = None,
        tuned_to: NoiseLike | None = None,
    ) -> float:
        """
        Return 1 minus :meth:`entanglement_fidelity`, keeping its relative accuracy when small.

        A 0 means 0. An infidelity whose digits rounding hides, mostly one below `10^{-25}`, is
        refused with a ``ValueError`` that has the attribute ``ceiling``.

        INPUT:

        - ``noise`` -- a damping rate, or a :class:`Noise`
        - ``recovery`` -- as for :meth:`entanglement_fidelity`. For ``"syndrome"`` and a long code,
          the figure is an upper bound
        - ``tuned_to`` -- as for :meth:`entanglement_fidelity`

        OUTPUT: a float

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"0000": 1, "1111": 1}, {"0011": 1, "1100": -1}]).infidelity(1e-6)
            1.75000...e-12
        """
        if is_symbolic(noise):
            raise TypeError(
                f"the rate must be a real number, not {noise}; entanglement_fidelity takes a "
                "symbol, unless the recovery is tuned to another rate"
            )
        engine = self._engine_()
        if tuned_to is None:
            return engine.infidelity(noise, recovery)
        return engine.mistuned_infidelity(noise, recovery, tuned_to)

    @may_take_long
    def worst_case_infidelity(
        self,
        noise: NoiseLike,
        recovery: RecoveryLike | None = None,
        tuned_to: NoiseLike | None = None,
    ) -> WorstCase:
        r"""
        Return bounds on the largest infidelity of any pure state of the code.

        The bounds are equal if `K = 2`. The encoder and the recovery are noiseless. `K` is at most
        256, and the errors must be few enough to list, as they are for `K 2^n \le 4096`.

        INPUT:

        - ``noise`` -- a damping rate, or a :class:`Noise`
        - ``recovery``, ``tuned_to`` -- as for :meth:`entanglement_fidelity`. The ``"optimal"`` one
          is that for the entanglement fidelity, so another may have a better worst case

        OUTPUT: a :class:`WorstCase`, with the bounds ``lower`` and ``upper``, and a ``state``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.leung().worst_case_infidelity(0.1, "transpose")
            WorstCase(lower=0.01668087..., upper=0.01668087..., state=array([...]))
        """
        return self._engine_().worst_case(noise, recovery, tuned_to)

    def optimal_fidelity(
        self,
        noise: NoiseLike,
        gap: SupportsFloat = DEFAULT_GAP,
        seconds: SupportsFloat | None = DEFAULT_SECONDS,
        progress: bool | None = None,
    ) -> OptimalFidelity:
        """
        Return the fidelity of the best recovery that was found, and how much better one can be.

        INPUT:

        - ``noise`` -- a noise, or a damping rate
        - ``gap`` -- the duality gap to reach, from `10^{-11}` to 0.1
        - ``seconds`` -- after these, stop with a warning, and with the gap that was reached
        - ``progress`` -- whether to show a progress bar; by default, in a terminal or notebook

        OUTPUT: an :class:`OptimalFidelity`

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(8).optimal_fidelity(0.1)
            OptimalFidelity(fidelity=0.944379474..., duality_gap=...)
        """
        stopping = checked_stopping_rule(gap, seconds)
        with progress_of("optimal_fidelity", progress):
            try:
                optimum = self._engine_().optimum(noise, stopping)
            except BelowRoundingError as error:
                return OptimalFidelity(1.0, error.ceiling)
        if optimum.gap > stopping.gap:
            warnings.warn(
                f"the optimal recovery reached a duality gap of {optimum.gap:.1e}, and not "
                f"{stopping.gap:.1e}; give more seconds, or a wider gap",
                stacklevel=2,
            )
        return OptimalFidelity(1 - optimum.infidelity, optimum.gap)

    def optimal_fidelity_bracket(self, noise: NoiseLike) -> tuple[float, float]:
        """
        Return the transpose fidelity and its square root, between which the optimal one lies
        [BK2002]_.

        INPUT:

        - ``noise`` -- a damping rate, or a :class:`Noise`

        OUTPUT: a pair of floats

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(4).optimal_fidelity_bracket(0.1)
            (0.98237612..., 0.99114888...)
        """
        transpose = self.entanglement_fidelity(noise, "transpose")
        return transpose, sqrt(transpose)

    @may_take_long
    def syndrome_infidelity_bracket(self, noise: NoiseLike) -> tuple[float, float]:
        """
        Return bounds on the infidelity of measuring the generators and applying ``correction``.

        Both are noiseless, and a syndrome without a correction counts as a loss. The bounds are
        equal, and exact, up to about `n + k = 22`. ``infidelity(noise, "syndrome")`` is the upper.

        INPUT:

        - ``noise`` -- a damping rate, or a :class:`Noise`

        OUTPUT: a pair of floats, the lower bound first

        EXAMPLES::

            sage: from sage_ad import best_known_code, reference_codes
            sage: reference_codes.five_qubit().syndrome_infidelity_bracket(0.001)
            (2.4978...e-06, 2.4978...e-06)
            sage: best_known_code(127, decays=2).syndrome_infidelity_bracket(0.001)
            (4.02...e-05, 4.02...e-05)
        """
        lower, upper = self._engine_().syndrome_bracket(noise)
        return lower, upper

    @may_take_long
    def recovery_operators(
        self, noise: NoiseLike, recovery: RecoveryLike = "optimal"
    ) -> np.ndarray:
        """
        Return the Kraus operators of a recovery and the decoding.

        The length is at most 11, and the array has at most `2^{26}` entries.

        INPUT:

        - ``noise`` -- a damping rate, or a :class:`Noise`
        - ``recovery`` -- ``"optimal"`` or ``"transpose"``. Your own operators are checked, and
          followed by the decoding; they preserve the trace if they return every state to the code

        OUTPUT: a numpy array of `K` by `2^n` matrices, each of which takes the qubits to the
        amplitudes of the basis states. Together they preserve the trace

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.five_qubit().recovery_operators(0.1).shape[1:]
            (2, 32)
        """
        return self._engine_().recovery_operators(noise, recovery)

    @may_take_long
    def break_even(self, recovery: RecoveryLike | None = None) -> float | None:
        r"""
        Return the least damping rate at which `\log_2 K` bare qubits do as well as the code.

        The crossing is found on a grid of 27 rates up to 0.999, then refined. The answer is
        ``None`` if the code is no worse at any of them, and 0 if it is worse from the start.

        INPUT:

        - ``recovery`` -- as for :meth:`entanglement_fidelity`

        OUTPUT: a float, or ``None``

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"000": 1}, {"111": 1}]).break_even()
            0.0
        """
        engine, dimension = self._engine_(), self.dimension()
        name = recovery_name(self, recovery, 0.5)
        used = name if is_named(recovery) else recovery
        infidelity = partial(self.infidelity, recovery=used)
        rate = break_even(infidelity, lambda g: engine.fidelity(g, used, infidelity(g)), dimension)
        if name == "syndrome" and rate is not None:
            lower, upper = engine.syndrome_bracket(rate or 1e-9)
            if upper - lower > 1e-6 * min(upper, 1 - lower):
                raise PastLimitError(
                    f"the {self} beats bare qubits up to gamma = {rate:.3g}; from there on, the "
                    "bounds on its infidelity are too far apart to tell"
                )
        return rate


def recovery_name(
    code: Fidelities, recovery: RecoveryLike | None, noise: NoiseLike | None = None
) -> str:
    """Return the name of the recovery, by default the code's. A user's own is ``"given"``."""
    if not is_named(recovery):
        return "given"
    return str(recovery or code._engine_().default_recovery(noise))


def assessed(
    code: Fidelities, noise: NoiseLike, recovery: RecoveryLike | None, stopping: StoppingRule
) -> Assessment:
    """Return the infidelity under a recovery, by default the code's, with its name and gap."""
    engine, name = code._engine_(), recovery_name(code, recovery, noise)
    if name == "syndrome":
        lower, upper = engine.syndrome_bracket(noise)
        return Assessment(name, upper, least_infidelity=lower if lower < upper else None)
    if name != "optimal":
        return Assessment(name, engine.infidelity(noise, recovery if name == "given" else name))
    optimum = engine.optimum(noise, stopping)
    least = None if optimum.has_converged else optimum.least_infidelity()
    return Assessment(name, optimum.infidelity, optimum.gap, least)
