r"""
The acceptance of a code as a detector, and the fidelity of the runs that it keeps.

Half of a maximally entangled state is encoded by `V`, and suffers a noise with the Kraus operators
`E`. A recovery that may discard has operators `R_r` with `\sum_r R_r^* R_r \le 1`. The acceptance
`a`, and the entanglement fidelity `F` of what is kept, are given by

.. MATH::

    K a = \sum_{r, E} \|R_r E V\|^2, \qquad K^2 a F = \sum_{r, E} |\mathrm{tr}(R_r E V)|^2.

Where the errors can be listed, `a (1 - F)` is a sum of squares, and keeps its digits when it is
small. Otherwise the sums go by the differences of words, or by syndromes.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple, cast

from sage_ad.arguments import PastLimitError, counted
from sage_ad.fidelity import detection_by_differences as by_differences
from sage_ad.fidelity import detection_by_syndromes as by_syndromes
from sage_ad.fidelity import detection_recoveries as recoveries
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.detection_constant_weight import has_constant_form, has_constant_words
from sage_ad.fidelity.error_amplitudes import (
    LONGEST_LISTED,
    ErrorAmplitudes,
    amplitudes_after_errors,
    can_list,
    floor_of_listing,
)
from sage_ad.fidelity.logical import logical_operators
from sage_ad.fidelity.matrices import one_thread
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.fidelity.rounding import (
    FLOOR_OF_A_DIFFERENCE,
    FLOOR_OF_FLOATS,
    FLOOR_OF_SQUARES,
    BelowRoundingError,
    Figure,
    has_hidden_flaw,
    is_harmless,
    is_noiseless,
    strongest_of_kind,
)
from sage_ad.kernels.pauli import StandardForm
from sage_ad.kernels.states import SparseStates

_NOTHING_KEPT = "every run is discarded, or all but a share below {:.0e}, so there is no infidelity"
_LONGEST_BY_STATES_FIRST = 14  # for a longer stabilizer code, syndromes are faster


class PostSelected(NamedTuple):
    """
    The ``acceptance``, or share of the runs that are kept, and their entanglement ``infidelity``.

    The ``recovery`` is ``"projection"``, ``"transpose"``, ``"probabilistic"`` or ``"syndrome"``.

    EXAMPLES::

        sage: from sage_ad import reference_codes
        sage: reference_codes.dual_rail().post_selected(0.25)
        PostSelected(acceptance=0.7..., infidelity=0.0, recovery='projection')
    """

    acceptance: float
    infidelity: float
    recovery: str


class Kept(NamedTuple):
    """The figures of post-selection as they were computed."""

    acceptance: float
    figure: Figure
    recovery: str

    def settled(self, loses_nothing: Callable[[], bool]) -> PostSelected:
        """Return an infidelity that has digits, or a true 0. Refuse any other."""
        if self.figure.has_digits():
            return PostSelected(self.acceptance, self.figure.value, self.recovery)
        if loses_nothing():
            return PostSelected(self.acceptance, 0.0, self.recovery)
        raise BelowRoundingError(self.figure.floor, self.acceptance, self.recovery)


class Detector(NamedTuple):
    """What is needed of a code. ``form`` and ``pauli_recovery`` are for an additive one."""

    length: int
    dimension: int
    states: Callable[[], SparseStates]
    corrects: Callable[[int], bool]
    form: Callable[[], StandardForm | None]
    pauli_recovery: Callable[[], PauliRecovery]


@one_thread()
def post_selected(code: Detector, channels: list[Channel], decays: int) -> PostSelected:
    """Correct up to so many decays, and discard the rest."""
    return _kept(code, channels, decays).settled(lambda: _loses_nothing(code, channels, decays))


def _loses_nothing(code: Detector, channels: list[Channel], decays: int) -> bool:
    if code.dimension == 1 or is_noiseless(channels):
        return True
    # The form of a floating code may have lost a tiny amplitude, so the words come first.
    try:
        is_constant = has_constant_words(code.states(), channels)
    except PastLimitError:
        form = code.form()
        is_constant = form is not None and has_constant_form(form, channels)
    if is_constant:
        return True
    strongest = list(map(strongest_of_kind, channels))
    if not is_harmless(strongest, lambda noise: _kept(code, noise, decays).figure, code.dimension):
        return False
    return not has_hidden_flaw(code.states, strongest)


def _kept(code: Detector, channels: list[Channel], decays: int) -> Kept:
    found = None
    if not decays and code.length > _LONGEST_BY_STATES_FIRST and code.form():
        with suppress(PastLimitError):
            found = _by_syndromes(code, channels, decays)
        if found and found.figure.has_digits():
            return found
    try:
        by_states = _by_states(code, channels, decays)  # whose floor may be lower
        return min(by_states, found or by_states, key=lambda kept: kept.figure.floor)
    except PastLimitError as error:
        problem = str(error)
    if found:
        return found
    if code.form():
        try:
            return _by_syndromes(code, channels, decays)
        except PastLimitError as error:
            problem = str(error)
    raise TooLargeError(
        f"this code on {code.length} qubits is too large for post-selection: {problem}",
        within_reach="any code with K 2^n at most 4096; a self-complementary one to n = "
        f"{by_differences.LONGEST_BY_DIFFERENCES}; or a stabilizer code with about 20 generators, "
        "where one made only of Z counts as two",
    )


def of_factors(parts: Iterable[Callable[[], PostSelected]]) -> PostSelected:
    """In a tensor product of codes, the acceptances multiply, and so do the fidelities."""
    kept, infidelity, hidden = 1.0, 0.0, 0.0
    for part in parts:
        try:
            acceptance, loss, _ = part()
        except BelowRoundingError as error:
            acceptance, loss, hidden = cast(float, error.acceptance), 0.0, hidden + error.ceiling
        kept *= acceptance
        infidelity += loss * (1 - infidelity)
    if kept < FLOOR_OF_FLOATS:
        raise ValueError(_NOTHING_KEPT.format(FLOOR_OF_FLOATS))
    if infidelity < 1000 * hidden:
        raise BelowRoundingError(infidelity + hidden, kept, "projection")
    return PostSelected(kept, infidelity, "projection")


def _by_states(code: Detector, channels: list[Channel], decays: int) -> Kept:
    if code.length > LONGEST_LISTED:
        raise TooLargeError(f"its length is over {LONGEST_LISTED}")
    states = code.states().floating()
    is_listed = can_list(states, channels)
    if not is_listed and code.length > by_differences.LONGEST_BY_DIFFERENCES:
        raise TooLargeError("its errors are too many to list")
    images = recoveries.after_decays(states, channels, decays) if decays else None
    name, recovery = chosen_recovery(states, images, code.corrects, decays)
    if is_listed:
        noise = amplitudes_after_errors(states, channels)
        return listed_result(name, recovery, noise, len(states), floor_of_listing(states, channels))
    encoder = recoveries.projection(states)
    kept, lost = by_differences.kept_and_lost(encoder, recovery, code.dimension, channels)
    return _result(kept, lost, FLOOR_OF_A_DIFFERENCE * kept, name)


def chosen_recovery(
    states: SparseStates,
    images: ErrorAmplitudes | None,
    corrects: Callable[[int], bool],
    decays: int,
) -> tuple[str, ErrorAmplitudes]:
    """Return the recovery with its name. The ``images`` are those after up to so many decays."""
    if images is None:
        return "projection", recoveries.projection(states)
    if not len(images.values):
        raise ValueError(_NOTHING_KEPT.format(FLOOR_OF_FLOATS))
    if corrects(decays):
        return "transpose", recoveries.transpose_recovery(images, len(states))
    if found := recoveries.probabilistic_recovery(images, len(states)):
        return "probabilistic", found
    raise ValueError(
        f"the code does not correct {counted(decays, 'decay')}, not even by a recovery that may "
        "fail; correct fewer, or none"
    )


def listed_result(
    name: str,
    recovery: ErrorAmplitudes,
    noise: ErrorAmplitudes,
    dimension: int,
    floor: float = FLOOR_OF_SQUARES,
) -> Kept:
    """The ``floor`` is that of the listed ``noise``."""
    operators = logical_operators(recovery, noise, dimension)
    kept, lost = operators.acceptance(), operators.loss()
    if lost < floor and floor == FLOOR_OF_SQUARES:
        # Rounding is relative to the amplitudes that are kept, before any of them cancel.
        first, second = (
            entries._replace(values=abs(entries.values)) for entries in (recovery, noise)
        )
        floor *= min(logical_operators(first, second, dimension).acceptance(), 1)
    return _result(kept, lost, floor, name)


def _by_syndromes(code: Detector, channels: list[Channel], decays: int) -> Kept:
    if not decays and (form := code.form()):
        figures = by_syndromes.kept_and_lost(form, range(code.length), channels, 0)
        return _result(*figures, "projection")
    recovery = code.pauli_recovery()
    if not recovery.covers(decays):
        raise TooLargeError(
            "its states are too many, and a Pauli operator for each syndrome is not shown to "
            f"correct {counted(decays, 'decay')}"
        )
    figures = by_syndromes.kept_and_lost(recovery.form, recovery.qubits, channels, decays)
    return _result(*figures, "syndrome")


def _result(kept: float, lost: float, floor: float, recovery: str) -> Kept:
    """The ``floor`` is that of what is ``lost``, as a share of all runs."""
    floor = max(floor, FLOOR_OF_FLOATS)
    if kept < floor:
        raise ValueError(_NOTHING_KEPT.format(2 * floor))
    return Kept(min(kept, 1.0), Figure(min(lost / kept, 1.0), floor / kept), recovery)
