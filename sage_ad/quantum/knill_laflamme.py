"""
The Knill-Laflamme conditions [KL1997]_ for decays, from state vectors.

Nothing here uses the classical test, or assumes a form for the states.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import NamedTuple, SupportsFloat, cast

import numpy as np
from sage.all import QQ, Rational

from sage_ad.arguments import PastLimitError, check_flags, checked_integer, counted
from sage_ad.kernels.decay_errors import DecayError, Qubits, decay_errors, qubit_mask
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.states import Number, SparseStates
from sage_ad.progress import may_take_long
from sage_ad.quantum.amplitudes import (
    DEFAULT_TOLERANCE,
    StatesLike,
    SymbolLike,
    given_states,
    numeric_states,
)
from sage_ad.quantum.overlaps import Error, Images, OverlapTest, dense_suspects, images
from sage_ad.quantum.subspaces import least_eigenvalue

_MOST_IMAGES = 3 * 10**7
_MOST_ERRORS = 50_000
# The qubit that decays, several, or none; or the qubits that decay, and those with a Z.
Decay = int | Qubits | None | tuple[Qubits, Qubits]


class Violation(NamedTuple):
    """
    A pair of ``states`` and of ``errors`` at which the conditions fail.

    An error is the qubit that decays, from 0; a tuple of several; or ``None`` for no decay. For
    a fixed recovery it may be two tuples: the qubits that decay, and those with an operator Z. In
    the matrix element of the two errors, the coefficient of this ``power`` of `\\gamma` is
    ``value``; to agree with that of state 0 with itself, it would have to be ``expected``. Both are
    for normalized states.

    EXAMPLES::

        sage: from sage_ad import knill_laflamme
        sage: knill_laflamme([{"000": 1}, {"111": 1}]).witness
        Violation(states=(1, 1), errors=(None, None), power=1, value=-3, expected=0)
    """

    states: tuple[int, int]
    errors: tuple[Decay, Decay]
    power: Rational
    value: Number
    expected: Number

    def size(self) -> float:
        """
        Return the distance of the value from the expected one.

        OUTPUT: a float

        EXAMPLES::

            sage: from sage_ad import knill_laflamme
            sage: knill_laflamme([{"000": 1}, {"111": 1}]).witness.size()
            3.0
        """
        return abs(complex(self.value - self.expected))

    def _names(self) -> list[str]:
        return list(map(_decay_name, self.errors))

    def __str__(self) -> str:
        first, second = self._names()
        power = self.power if QQ(self.power).is_integer() else f"({self.power})"
        values = f"{self.value}, not {self.expected}"
        if isinstance(self.value, complex):
            value, expected = (x if x.imag else x.real for x in (self.value, self.expected))
            values = f"{value:.10g}, not {expected:.10g}: off by {self.size():.1e}"
        return (
            f"between state {self.states[0]} after {first} and state {self.states[1]} after "
            f"{second}, the term in gamma^{power} is {values}"
        )


def _decay_name(decay: Decay) -> str:
    if isinstance(decay, tuple) and isinstance(decay[0], tuple):
        decayed, dephased = (", ".join(map(str, qubits)) for qubits in cast(DecayError, decay))
        return f"Z on {dephased}" + (f" with decay of {decayed}" if decayed else "")
    if isinstance(decay, tuple):
        return f"decay of qubits {', '.join(map(str, decay))}"
    return "no decay" if decay is None else f"decay of qubit {decay}"


@dataclass(frozen=True)
class KnillLaflammeResult:
    """
    Whether the conditions hold (its truth value), and if not, the ``witness``.

    They are those for this many ``decays``, with or without a ``fixed_recovery``.
    ``exact`` says that no number was rounded; otherwise
    the ``tolerance`` applied. The ``symbol`` is the one that ``at_zero`` set to 0, if any.

    EXAMPLES::

        sage: from sage_ad import knill_laflamme
        sage: knill_laflamme([[1.0, 0, 0, 1.0]]).exact
        False
    """

    witness: Violation | None
    exact: bool
    decays: int = 1
    tolerance: float = DEFAULT_TOLERANCE
    symbol: str | None = None
    fixed_recovery: bool = False

    def __bool__(self) -> bool:
        return self.witness is None

    def __repr__(self) -> str:
        subject = "The first-order Knill-Laflamme conditions"
        if self.decays != 1:
            subject = f"The Knill-Laflamme conditions for {self.decays} decays"
        if self.fixed_recovery:
            subject += " with a fixed recovery"
        if self.symbol:
            subject += f", on the states at {self.symbol} = 0,"
        if self.witness is not None:
            return f"{subject} fail: {self.witness}"
        return f"{subject} hold {'exactly' if self.exact else f'to within {self.tolerance}'}"


@may_take_long
def knill_laflamme(
    states: StatesLike,
    decays: int = 1,
    tolerance: SupportsFloat | None = None,
    fixed_recovery: bool = False,
    at_zero: SymbolLike | None = None,
) -> KnillLaflammeResult:
    r"""
    Test whether the span of ``states`` corrects this many ``decays``.

    Let `E` and `F` be products of at most that many lowering operators. Then
    `\langle i | E^* F | j \rangle` must be `c_{EF} \langle i | j \rangle`.

    INPUT:

    - ``states`` -- as for :class:`~sage_ad.quantum.quantum_code.QuantumCode`; they must be
      independent, but need be neither normalized nor orthogonal
    - ``decays`` -- the number `t` of decays to correct
    - ``tolerance`` -- the largest violation that counts as rounding. By default, exact states
      are tested exactly, and doubles to `10^{-9}`. A smaller violation counts too, if an error
      of that size in each nonzero amplitude could not account for it
    - ``fixed_recovery`` -- ask for one recovery for all rates, and not one for each `\gamma`. Then
      `E` and `F` are products of `e` lowering operators and `s` operators Z, with `e + 2s \le t`
    - ``at_zero`` -- for states that are tuned to the damping rate, its symbol or the name of that.
      They are then judged at the rate 0. Any other symbol is refused

    OUTPUT: a :class:`KnillLaflammeResult`, which is true if the conditions hold

    The work is the number of products of amplitudes, and at most `2 \cdot 10^9`. It is at most
    `2 \cdot 10^7` for exact states that are no multiples of small Gaussian integers.

    EXAMPLES::

        sage: from sage_ad import knill_laflamme
        sage: knill_laflamme([{"0000": 1, "1111": 1}, {"0011": 1, "1100": 1}])
        The first-order Knill-Laflamme conditions hold exactly
        sage: knill_laflamme([{"000": 1}, {"111": 1}])
        The first-order Knill-Laflamme conditions fail: between state 1 after no decay and
        state 1 after no decay, the term in gamma^1 is -3, not 0

    Amplitudes that a paper has rounded, or that depend on the rate::

        sage: rounded = [{"0000": 0.70710679, "1111": 0.70710677}, {"0011": 1, "1100": 1}]
        sage: knill_laflamme(rounded)
        The first-order Knill-Laflamme conditions fail: ... off by 5.7e-08
        sage: knill_laflamme(rounded, tolerance=1e-6)
        The first-order Knill-Laflamme conditions hold to within 1e-06
        sage: tuned = [{"0000": 1 - var("g"), "1111": 1}, {"0011": 1, "1100": 1}]
        sage: knill_laflamme(tuned, at_zero="g")
        The first-order Knill-Laflamme conditions, on the states at g = 0, hold exactly
    """
    check_flags(fixed_recovery=fixed_recovery)
    decays = checked_decays(decays)
    numeric, allowed, symbol = numeric_states(given_states(states), tolerance, at_zero)
    is_fixed = bool(fixed_recovery)
    witness = first_violation(numeric, decays, allowed * least_eigenvalue(numeric), is_fixed)
    return KnillLaflammeResult(witness, numeric.exact, decays, allowed, symbol, is_fixed)


def checked_decays(decays: int) -> int:
    return checked_integer(decays, "the number of decays", 0)


def decay_violation(
    states: tuple[int, int], errors: tuple[DecayError, DecayError], value: Number, expected: Number
) -> Violation:
    """Return the witness for a wrong overlap after two errors."""
    power = QQ(sum(error.order() for error in errors)) / 2
    return Violation(states, (_as_decay(errors[0]), _as_decay(errors[1])), power, value, expected)


def _as_decay(error: DecayError) -> Decay:
    if error.dephased:
        return error.decayed, error.dephased
    return error.decayed[0] if len(error.decayed) == 1 else error.decayed or None


def most_corrected(violation: Callable[[int], Violation | None]) -> int:
    """Return the largest number of decays without a violation. There must be two states or more."""
    corrected = 0
    try:
        while violation(corrected + 1) is None:
            corrected += 1
    except ValueError as error:  # past a limit
        raise PastLimitError(
            f"the code corrects at least {counted(corrected, 'decay')}, but {error}"
        ) from None
    return corrected


def errors_of(violation: Violation) -> list[DecayError]:
    """Undo the short form that a witness gives its errors."""
    errors = []
    for decay in violation.errors:
        if isinstance(decay, tuple) and isinstance(decay[0], tuple):
            errors.append(DecayError(*cast(DecayError, decay)))
        elif isinstance(decay, tuple):
            errors.append(DecayError(cast(Qubits, decay)))
        else:
            errors.append(DecayError(() if decay is None else (decay,)))
    return errors


def _as_masks(error: DecayError, length: int) -> Error:
    decayed = qubit_mask(error.decayed, length)
    return Error(decayed, decayed, qubit_mask(error.dephased, length))


def first_violation(
    states: SparseStates, decays: int, tolerance: float, fixed_recovery: bool = False
) -> Violation | None:
    """Return a violation among as few decays as there is one, or ``None``."""
    if len(states) == 1 or decays == 0:
        return None
    decays = min(decays, states.length)
    if _is_dense(states, decays):
        errors = list(decay_errors(states.length, decays, fixed_recovery))
        return _first_dense_violation(states, errors, tolerance)
    word_weights = weights(states.words, states.length)
    _check_size(word_weights, states.length, decays)
    test = OverlapTest(states, tolerance)

    # The mean weight is a sum of conditions that come below, and the plainest witness.
    factors = word_weights.astype(states.amplitudes.dtype)
    weighted = Images(
        errors=2,
        words=np.tile(states.words, 2),
        columns=np.concatenate([states.owners, states.owners + len(states)]),
        amplitudes=np.concatenate([states.amplitudes, -states.amplitudes * factors]),
    )
    if found := next(test.mismatches(weighted)):
        return Violation(found.states, (None, None), 1, found.value, found.expected)
    return violation_by_errors(test, decays, fixed_recovery)


def violation_by_errors(test: OverlapTest, decays: int, fixed_recovery: bool) -> Violation | None:
    """Return a violation between two errors, and never one of the mean weight."""
    states = test.states
    for most in range(1, decays + 1):
        errors = list(decay_errors(states.length, most, fixed_recovery))
        outputs = images(states, (_as_masks(error, states.length) for error in errors))
        if found := test.first_mismatch(outputs):
            pair = errors[found.errors[0]], errors[found.errors[1]]
            return decay_violation(found.states, pair, found.value, found.expected)
    return None


def _is_dense(states: SparseStates, decays: int) -> bool:
    """Whether the states share so many words that dense matrices are faster, and fast enough."""
    if states.has_sage_numbers or states.length > 20 or len(states.words) < 2**12:
        return False
    size = len(states.support()) * len(states)
    # Two patterns leave about this share of the words.
    shares = sum(comb(states.length, count) / 2**count for count in range(decays + 1)) ** 2 / 2
    pairs = sum(comb(states.length, count) for count in range(decays + 1)) ** 2 / 2
    return size <= 2 * len(states.words) and shares * size * len(states) + 10**6 * pairs < 10**12


def _first_dense_violation(
    states: SparseStates, errors: list[DecayError], tolerance: float
) -> Violation | None:
    masks = [_as_masks(error, states.length) for error in errors]
    for pair in dense_suspects(states, masks, tolerance):
        outputs = images(states, (masks[number] for number in pair))
        if found := OverlapTest(states, tolerance).first_mismatch(outputs):
            first, second = (errors[pair[number]] for number in found.errors)
            return decay_violation(found.states, (first, second), found.value, found.expected)
    return None


def _check_size(word_weights: np.ndarray, length: int, decays: int) -> None:
    errors, terms = 0, 0
    distribution = list(enumerate(np.bincount(word_weights).tolist()))
    for count in range(decays + 1):
        errors += comb(length, count)
        terms += sum(words * comb(weight, count) for weight, words in distribution if words)
        if errors > _MOST_ERRORS or terms > _MOST_IMAGES:
            raise ValueError(
                f"these states are too large to test for {counted(count, 'decay')}: the limits "
                f"are {_MOST_ERRORS} patterns of decay, and {_MOST_IMAGES:.0e} amplitudes in all"
            )
