r"""
The entanglement fidelity of a code under a noise: the choice of a method, and the limits on size.

Let `V` be the encoder of an `((n, K))` code, `E_e` the Kraus operators of the noise, and
`W_e = E_e V`. A recovery and the decoding together have Kraus operators `R_r`. Their entanglement
fidelity [Sch1996]_ is

.. MATH::

    F = \frac{1}{K^2} \sum_{r, e} |\mathrm{tr}(R_r W_e)|^2.

The standard recovery has closed forms, in :mod:`sage_ad.fidelity.standard`. The transpose and the
optimal recovery are computed block by block in :mod:`sage_ad.fidelity.recoveries`. For a
self-complementary code under damping the blocks are known, and :mod:`sage_ad.kernels.petz` and
:mod:`sage_ad.fidelity.pairs` need no large matrix. The syndrome recovery of a stabilizer code,
in :mod:`sage_ad.fidelity.syndrome`, needs no states.
"""

import warnings
from collections.abc import Callable
from functools import cached_property, partial
from math import prod
from typing import SupportsFloat

import numpy as np
from sage.rings.polynomial.polynomial_element import Polynomial

from sage_ad.arguments import PastLimitError, checked_choice, checked_integer
from sage_ad.fidelity import standard
from sage_ad.fidelity.blocks import TooLargeError, split_into_blocks
from sage_ad.fidelity.error_amplitudes import (
    LARGEST_DENSE,
    LONGEST_LISTED,
    ErrorAmplitudes,
    amplitudes_after_errors,
    can_list,
    floor_of_listing,
    memory_shares,
    on_common_support,
)
from sage_ad.fidelity.fixed import (
    FixedRecovery,
    RecoveryLike,
    given_recovery,
    standard_recovery,
    syndrome_recovery,
)
from sage_ad.fidelity.logical import (
    LARGEST_WORST_CASE,
    LogicalChannel,
    fixed_channel,
    fixed_infidelity,
    small_channel,
)
from sage_ad.fidelity.matrices import (
    CANCELLATION_LIMIT,
    Weights,
    adjoint,
    one_thread,
)
from sage_ad.fidelity.noise import NoiseLike, channels_on, damping_rates
from sage_ad.fidelity.optimal import (
    OptimalRecovery,
    StoppingRule,
    maximize_fidelity,
)
from sage_ad.fidelity.pairs import PairRecoveries, floor_of_pairs
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.qubit_channels import Channel, damping_channel
from sage_ad.fidelity.recoveries import BlockRecoveries
from sage_ad.fidelity.rounding import (
    FLOOR_OF_A_DIFFERENCE,
    FLOOR_OF_FLOATS,
    FLOOR_OF_SQUARES,
    BelowRoundingError,
    Figure,
    fidelity_below,
    has_hidden_flaw,
    is_harmless,
    is_noiseless,
    strongest_of_kind,
)
from sage_ad.fidelity.syndrome import Bracket, SyndromeFidelity
from sage_ad.fidelity.worst_case import WorstCase, worst_case
from sage_ad.kernels import petz
from sage_ad.kernels.packed_words import PackedWords
from sage_ad.kernels.states import SparseStates

RECOVERIES = ("standard", "transpose", "optimal", "syndrome")
TUNED = ("transpose", "optimal")
_MOST_DENSE = 2**15  # entries of all W_e, to which dense matrices are quickest
# A sum over subwords takes about 3^n / n steps, and the optimal recovery needs two in each round.
_LONGEST_BY_SUBWORDS = {"transpose": 24, "optimal": 22}
_LONGEST_QUICK = {"transpose": 21, "optimal": 18}
_LARGEST_QUICK = {"transpose": 2**23, "optimal": 2**21}  # entries of the dense blocks
_LONGEST_WITH_CROSS_TERMS = 12  # up to here, BlockRecoveries fits any self-complementary code
LONGEST_WITH_OPERATORS = 11  # completing them takes the eigenvectors of a 2^n by 2^n matrix
_MOST_OPERATOR_ENTRIES = 2**26  # 1 GB of complex numbers


class Engine:
    """
    The fidelities of one code.

    ``words`` gives its self-complementary 1-code, if it has one. ``pauli_recovery`` raises an error
    if it has none. These and ``states`` are called only when they are needed.
    """

    def __init__(
        self,
        length: int,
        dimension: int,
        words: Callable[[], PackedWords | None],
        states: Callable[[], SparseStates],
        pauli_recovery: Callable[[], PauliRecovery],
    ) -> None:
        self._length, self._dimension = int(length), int(dimension)
        self._list_words, self._list_states = words, states
        self._pauli_recovery = pauli_recovery
        self._fixed_recoveries: dict[str, FixedRecovery] = {}
        self._stacked_recoveries: dict[str, np.ndarray] = {}

    @property
    def _output_count(self) -> int:
        return 2**self._length

    def _reduced(self, channels: list[Channel]) -> ErrorAmplitudes | None:
        """Return fewer amplitudes with the same tuned fidelities, if the code has a symmetry."""
        return None

    def _dense_size(self, channels: list[Channel]) -> float:
        """Return the number of entries in all `W_e`."""
        return prod(2 * len(channel.kraus) for channel in channels) * self._dimension

    def _floor(self, channels: list[Channel]) -> float:
        """Return the least infidelity that has digits, when the errors are listed."""
        if self._dimension << self._length > LARGEST_DENSE:
            return FLOOR_OF_SQUARES
        return floor_of_listing(self._list_states(), channels)

    def _listed_figure(self, loss: float, channels: list[Channel]) -> Figure:
        # No floor is higher, and finding this one takes as long as a small figure does.
        is_small = loss < FLOOR_OF_A_DIFFERENCE
        return Figure(loss, self._floor(channels) if is_small else FLOOR_OF_A_DIFFERENCE)

    def _strongest(self, channel: Channel) -> Channel:
        return strongest_of_kind(channel)

    def _has_hidden_flaw(self, strongest: list[Channel]) -> bool:
        return has_hidden_flaw(self._list_states, strongest)

    def _loses_nothing(self, channels: list[Channel], recovery: str | FixedRecovery) -> bool:
        strongest = list(map(self._strongest, channels))
        figure = partial(self._figure, recovery=recovery)
        is_unharmed = is_harmless(strongest, figure, self._dimension)
        return is_unharmed and not self._has_hidden_flaw(strongest)

    def _require_few_outputs(self) -> None:
        checked_integer(self._length, "the length for Kraus operators", most=LONGEST_WITH_OPERATORS)

    @cached_property
    def _words(self) -> PackedWords | None:
        return self._list_words()

    def _standard_words(self) -> PackedWords:
        if self._words is None:
            raise ValueError(
                "the standard recovery is for the sums of a word and its complement, from a "
                "1-code; use the transpose recovery"
            )
        return self._words

    @cached_property
    def standard_polynomial(self) -> Polynomial:
        return standard.standard_polynomial(self._standard_words())

    @cached_property
    def _syndrome_fidelity(self) -> SyndromeFidelity:
        return SyndromeFidelity(self._pauli_recovery())

    @cached_property
    def _has_pauli_recovery(self) -> bool:
        try:
            self._pauli_recovery()
        except ValueError:
            return False
        return True

    def syndrome_bracket(self, noise: NoiseLike) -> Bracket:
        channels = channels_on(noise, self._length)
        lower, upper = self._syndrome_fidelity.bracket(channels)
        return Bracket(lower, self._settled(Figure(upper, FLOOR_OF_FLOATS), channels, "syndrome"))

    def default_recovery(self, noise: NoiseLike | None = None) -> str:
        """Under a noise for which the transpose recovery is too large, the syndrome one serves."""
        if self._words is not None:
            return "standard"
        if noise is not None and self._dimension > 1:
            channels = channels_on(noise, self._length)
            is_too_large = not is_noiseless(channels) and self._excess(channels)
            if is_too_large and self._has_pauli_recovery:
                return "syndrome"
        return "transpose"

    def _chosen(self, recovery: RecoveryLike | None, noise: NoiseLike) -> str | FixedRecovery:
        """Return a name, or the user's operators."""
        if not is_named(recovery):
            return self.given(recovery)
        chosen = str(recovery or self.default_recovery(noise))
        if chosen == "syndrome" and not recovery:
            warnings.warn(
                "the transpose recovery is too large here, so this is for the syndrome recovery, "
                "and may be an upper bound",
                stacklevel=6,
            )
        return checked_choice(chosen, "the recovery", RECOVERIES)

    def given(self, recovery: RecoveryLike) -> FixedRecovery:
        """Check a user's Kraus operators."""
        if isinstance(recovery, FixedRecovery):
            return recovery
        self._require_few_outputs()
        return given_recovery(recovery, self._encoder, self._length)

    @cached_property
    def _encoder(self) -> np.ndarray:
        """The states as the columns of a dense matrix."""
        states = self._list_states().floating()
        return np.real_if_close(states.matrix(np.arange(self._output_count)).toarray().T)

    def _fixed(self, name: str) -> FixedRecovery:
        """Return the operators of the standard or the syndrome recovery."""
        if name not in self._fixed_recoveries:
            if name == "standard":
                self._standard_words()
                found = standard_recovery(self._list_states().floating())
            else:
                pauli_recovery = self._pauli_recovery()
                found = syndrome_recovery(self._list_states().floating(), pauli_recovery)
            self._fixed_recoveries[name] = found
        return self._fixed_recoveries[name]

    def _stacked(self, name: str) -> np.ndarray:
        """Return the same operators, dense and one above the other."""
        if name not in self._stacked_recoveries:
            operators = self._fixed(name).dense(self._dimension, self._output_count)
            self._stacked_recoveries[name] = operators.reshape(-1, self._output_count)
        return self._stacked_recoveries[name]

    @one_thread()
    def infidelity(self, noise: NoiseLike, asked: RecoveryLike | None) -> float:
        channels = channels_on(noise, self._length)
        recovery = self._chosen(asked, noise)
        if recovery == "optimal":
            return self.optimum(noise, StoppingRule()).converged().infidelity
        return self._settled(self._figure(channels, recovery), channels, recovery)

    def fidelity(
        self, noise: NoiseLike, asked: RecoveryLike | None, infidelity: float
    ) -> SupportsFloat:
        """Return 1 minus the ``infidelity``, with digits even where that is nearly 1."""
        if infidelity < 1 - CANCELLATION_LIMIT:
            return 1 - infidelity
        rates = damping_rates(channels_on(noise, self._length))
        is_standard = is_named(asked) and (asked or self.default_recovery(noise)) == "standard"
        if is_standard and rates is not None and rates.min() == rates.max():
            return standard.damped_fidelity(self.standard_polynomial, float(rates[0]))
        if 1 - infidelity < FLOOR_OF_A_DIFFERENCE:
            raise fidelity_below(FLOOR_OF_A_DIFFERENCE)
        return 1 - infidelity

    def _figure(self, channels: list[Channel], recovery: str | FixedRecovery) -> Figure:
        """Compute the infidelity of any recovery but the optimal one."""
        if isinstance(recovery, FixedRecovery):
            loss = fixed_infidelity(recovery, self._listed(channels), self._dimension)
            return self._listed_figure(loss, channels)
        if recovery == "syndrome":
            return Figure(self._syndrome_fidelity.bracket(channels).upper, FLOOR_OF_FLOATS)
        if recovery == "standard":
            return self._standard_figure(channels)
        if self._dimension == 1 or is_noiseless(channels):
            return Figure(0.0, FLOOR_OF_FLOATS)
        rates = self._rates_for_subword_sums(channels, recovery)
        if rates is None:
            loss = self._block_recoveries(channels, recovery).infidelity(None)
            return self._listed_figure(loss, channels)
        if rates.max() < 1:
            loss = petz.infidelity(self._standard_words().array, rates)
        else:
            pairs = PairRecoveries(self._standard_words(), rates)
            loss = pairs.infidelity(pairs.initial_weights())
        return Figure(loss, floor_of_pairs(rates))

    def _settled(
        self, figure: Figure, channels: list[Channel], recovery: str | FixedRecovery
    ) -> float:
        """Return a figure that has digits, or a true 0. Refuse any other."""
        if figure.has_digits():
            return figure.value
        if recovery in TUNED:
            # A unitary on one qubit is undone. Where one tuned recovery loses nothing, both do.
            channels = [c if len(c.kraus) > 1 else damping_channel(0.0) for c in channels]
            recovery = "transpose"
        if self._loses_nothing(channels, recovery):
            return 0.0
        raise BelowRoundingError(figure.floor)

    @one_thread()
    def mistuned_infidelity(
        self, noise: NoiseLike, asked: RecoveryLike | None, tuned_to: NoiseLike
    ) -> float:
        """Return the infidelity under ``noise`` of the recovery that was made for another."""
        channels, assumed = (channels_on(each, self._length) for each in (noise, tuned_to))
        recovery = self.tunable(asked)
        if self._dimension == 1 or _are_equal(channels, assumed):
            return self.infidelity(noise, recovery)
        tuned, actual = self._tuned_and_actual(assumed, channels, recovery)
        loss = tuned.infidelity_under(actual, weights_of(tuned, recovery))
        return self._settled_mistuned(loss, channels)

    def tunable(self, asked: RecoveryLike | None) -> str:
        """Return the name of a recovery that is made for a noise, and refuse any other."""
        name = str(asked or self.default_recovery()) if is_named(asked) else None
        if name is None or checked_choice(name, "the recovery", RECOVERIES) not in TUNED:
            which = "your own recovery" if name is None else f"the {name} recovery"
            raise ValueError(
                f"{which} is the same for every noise, so tuned_to would change nothing; leave "
                "that out, or ask for the transpose or the optimal recovery"
            )
        return name

    def _settled_mistuned(self, loss: float, channels: list[Channel]) -> float:
        figure = self._listed_figure(loss, channels)
        if not figure.has_digits():
            raise BelowRoundingError(figure.floor)
        return loss

    def _tuned_and_actual(
        self, assumed: list[Channel], channels: list[Channel], recovery: str
    ) -> tuple[BlockRecoveries, BlockRecoveries]:
        try:
            first, second = self._reduced(assumed), self._reduced(channels)
            if first is None or second is None:
                first, second = self._entries(assumed, recovery), self._entries(channels, recovery)
            entries = on_common_support(first, second)
            tuned, actual = (
                BlockRecoveries(split_into_blocks(of_noise, self._dimension))
                for of_noise in entries
            )
        except TooLargeError as error:
            problem = f"with tuned_to, {error.problem}"
            raise TooLargeError(problem, within_reach="a shorter code, or a subcode") from None
        return tuned, actual

    @one_thread()
    def worst_case(
        self,
        noise: NoiseLike,
        asked: RecoveryLike | None,
        tuned_to: NoiseLike | None = None,
        stopping: StoppingRule | None = None,
    ) -> WorstCase:
        channels = channels_on(noise, self._length)
        assumed = None if tuned_to is None else channels_on(tuned_to, self._length)
        checked_integer(self._dimension, "the dimension for a worst case", most=LARGEST_WORST_CASE)
        if assumed is not None:
            asked = self.tunable(asked)
            assumed = None if self._dimension == 1 or _are_equal(channels, assumed) else assumed
        recovery = self._chosen(self.default_recovery() if asked is None else asked, noise)
        found = worst_case(self._logical_channel(channels, recovery, assumed, stopping))
        if assumed is not None:
            self._settled_mistuned(found.upper, channels)
        # No state loses anything if the entanglement infidelity is 0.
        elif not self._settled(self._listed_figure(found.upper, channels), channels, recovery):
            return found._replace(lower=0.0, upper=0.0)
        return found

    def _logical_channel(
        self,
        channels: list[Channel],
        recovery: str | FixedRecovery,
        assumed: list[Channel] | None,
        stopping: StoppingRule | None,
    ) -> LogicalChannel:
        size, dense_size = self._dimension, self._dense_size(channels)
        if isinstance(recovery, FixedRecovery):
            return fixed_channel(recovery, self._listed(channels), size)
        if recovery not in TUNED and dense_size <= _MOST_DENSE:
            return small_channel(self._encoder, channels, self._stacked(recovery))
        if recovery == "syndrome" and size == 2:
            channel = self._syndrome_fidelity.logical_channel(channels, self._list_states)
            if channel is not None:
                return channel
        if recovery == "transpose" and assumed is None and dense_size <= _MOST_DENSE // 8:
            return small_channel(self._encoder, channels, None)
        if recovery not in TUNED:
            return fixed_channel(self._fixed(recovery), self._listed(channels), size)
        entries = self._reduced(channels) or self._listed(channels)
        tuned, actual = BlockRecoveries(split_into_blocks(entries, size)), None
        if assumed is not None:
            tuned, actual = self._tuned_and_actual(assumed, channels, recovery)
        return tuned.logical_channel(weights_of(tuned, recovery, stopping), actual)

    def _listed(self, channels: list[Channel]) -> ErrorAmplitudes:
        """Return the amplitudes after all errors, for a figure that has no other method."""
        if excess := self._excess(channels):
            raise TooLargeError(
                f"this needs all errors of the (({self._length}, {self._dimension})) code, which "
                f"are too many to list: {excess[0]}",
                within_reach=f"a subcode, or any code with K 2^n at most {LARGEST_DENSE}",
            )
        return amplitudes_after_errors(self._list_states().floating(), channels)

    def _standard_figure(self, channels: list[Channel]) -> Figure:
        rates = damping_rates(channels)
        if rates is not None and rates.min() == rates.max():
            fidelity = standard.damped_fidelity(self.standard_polynomial, float(rates[0]))
            return Figure(float(1 - fidelity), FLOOR_OF_FLOATS)
        words = self._standard_words()
        if self._length > standard.LONGEST_STANDARD:
            raise TooLargeError(
                f"the standard recovery needs a length of at most {standard.LONGEST_STANDARD}, not "
                f"{self._length}, unless all qubits are damped at one rate"
            )
        return Figure(standard.noisy_infidelity(words, channels), FLOOR_OF_SQUARES)

    def _rates_for_subword_sums(self, channels: list[Channel], recovery: str) -> np.ndarray | None:
        if self._length > _LONGEST_BY_SUBWORDS[recovery] or self._words is None:
            return None
        return damping_rates(channels)

    @one_thread()
    def optimum(self, noise: NoiseLike, stopping: StoppingRule) -> OptimalRecovery:
        channels = channels_on(noise, self._length)
        if self._dimension == 1 or is_noiseless(channels):
            return OptimalRecovery([], 0.0, 0.0)
        rates = self._rates_for_subword_sums(channels, "optimal")
        # For a small infidelity, PairRecoveries omits cross terms that matter in a short code.
        is_short = self._length <= _LONGEST_WITH_CROSS_TERMS
        if rates is None or (
            is_short and self._figure(channels, "transpose").value < 2 * CANCELLATION_LIMIT
        ):
            found = maximize_fidelity(self._block_recoveries(channels, "optimal"), stopping)
            floor = self._floor(channels)
        else:
            found = maximize_fidelity(PairRecoveries(self._standard_words(), rates), stopping)
            floor = max(floor_of_pairs(rates), FLOOR_OF_SQUARES)
        infidelity = self._settled(Figure(found.infidelity, floor), channels, "optimal")
        return found._replace(infidelity=infidelity)

    def is_quick(self, noise: NoiseLike, recovery: str) -> bool:
        """Whether a tuned recovery takes a few seconds at most."""
        channels = channels_on(noise, self._length)
        if self._rates_for_subword_sums(channels, recovery) is not None:
            return self._length <= _LONGEST_QUICK[recovery]
        return self._block_recoveries(channels, recovery).size <= _LARGEST_QUICK[recovery]

    @one_thread()
    def recovery_operators(self, noise: NoiseLike, recovery: RecoveryLike) -> np.ndarray:
        if not isinstance(recovery, str):
            return self.given(recovery).dense(self._dimension, self._output_count)
        checked_choice(recovery, "the recovery", TUNED)
        self._require_few_outputs()
        channels = channels_on(noise, self._length)
        recoveries = self._in_blocks(self._entries(channels, recovery), channels, recovery)
        count = recoveries.operator_count(
            None if recovery == "transpose" else recoveries.initial_weights()
        )
        if count * self._dimension * self._output_count > _MOST_OPERATOR_ENTRIES:
            raise TooLargeError(
                f"{count} Kraus operators of {self._dimension} by {self._output_count} are past "
                "the limit of 2^26 entries; the fidelity can be had without them"
            )
        return _completed(
            recoveries.operators(weights_of(recoveries, recovery), self._output_count)
        )

    @one_thread()
    def return_probabilities(self, noise: NoiseLike) -> np.ndarray:
        """Return the probability that each basis state comes back under the default recovery."""
        channels = channels_on(noise, self._length)
        if self._words is None:
            return self._block_recoveries(channels, "transpose").return_probabilities()
        return standard.return_probabilities(self._words, channels)

    def _block_recoveries(self, channels: list[Channel], recovery: str) -> BlockRecoveries:
        if reduced := self._reduced(channels):
            return BlockRecoveries(split_into_blocks(reduced, self._dimension))
        return self._in_blocks(self._entries(channels, recovery), channels, recovery)

    def _in_blocks(
        self, entries: ErrorAmplitudes, channels: list[Channel], recovery: str
    ) -> BlockRecoveries:
        try:
            return BlockRecoveries(split_into_blocks(entries, self._dimension))
        except TooLargeError as error:
            states = self._list_states().floating()
            raise self._refusal(error.problem, channels, recovery, states) from None

    def _excess(self, channels: list[Channel]) -> tuple[str, SparseStates | None] | None:
        """Return why the errors cannot be listed, if so, with the states if those can."""
        if self._length > LONGEST_LISTED:
            return f"its length must be at most {LONGEST_LISTED}", None
        try:
            states = self._list_states().floating()
        except PastLimitError as error:
            return str(error), None
        if not can_list(states, channels):
            share = memory_shares(states, channels).sum()
            return f"the noise leaves {share:.3g} times as many amplitudes as the limit", states
        return None

    def _entries(self, channels: list[Channel], recovery: str) -> ErrorAmplitudes:
        if excess := self._excess(channels):
            problem, states = excess
            raise self._refusal(problem, channels, recovery, states)
        return amplitudes_after_errors(self._list_states().floating(), channels)

    def _refusal(
        self, problem: str, channels: list[Channel], recovery: str, states: SparseStates | None
    ) -> TooLargeError:
        """Return the error for a request that is too large, with the nearest ones that are not."""
        rates, ways = damping_rates(channels), []
        if self._words is not None:
            if rates is not None:
                problem += (
                    f", and sums over subwords need n at most {_LONGEST_BY_SUBWORDS[recovery]}"
                )
                if self._length <= _LONGEST_BY_SUBWORDS["transpose"]:
                    ways.append("the transpose recovery, and optimal_fidelity_bracket")
            if self._length <= standard.LONGEST_STANDARD:
                ways.append("the standard recovery")
            else:
                ways.append("the standard recovery, with all qubits damped at one rate")
            if rates is None and self._length <= _LONGEST_BY_SUBWORDS[recovery]:
                ways.append("this recovery under damping alone")
        elif states is not None:
            if (
                rates is None
                and memory_shares(states, [damping_channel(0.5)] * self._length).sum() <= 1
            ):
                ways.append("damping alone")
            fitting = int(np.sum(np.cumsum(memory_shares(states, channels)) <= 1))
            if fitting == len(states):  # then it is the blocks that are too large
                fitting = 0
            if 1 < (fitting := max(fitting, LARGEST_DENSE >> self._length)) < len(states):
                ways.append(f"the code of its first {fitting} basis states")
        if self._words is None and self._has_pauli_recovery:
            ways.append("the syndrome recovery")
        ways = ways or [f"any code with K 2^n at most {LARGEST_DENSE}"]
        return TooLargeError(
            f"the {recovery} recovery of this (({self._length}, {self._dimension})) code is too "
            f"large: {problem}",
            within_reach="; or ".join(ways),
        )


def is_named(recovery: RecoveryLike | None) -> bool:
    """Tell a name, or the default, from Kraus operators."""
    return recovery is None or isinstance(recovery, str)


def weights_of(
    family: BlockRecoveries, recovery: str, stopping: StoppingRule | None = None
) -> Weights | None:
    """Return the weights of the transpose or the optimal recovery."""
    if recovery == "transpose":
        return None
    return maximize_fidelity(family, stopping or StoppingRule()).converged().weights


def _are_equal(first: list[Channel], second: list[Channel]) -> bool:
    return all(np.array_equal(a.kraus, b.kraus) for a, b in zip(first, second, strict=True))


def _completed(operators: np.ndarray) -> np.ndarray:
    """Drop the operators that are zero, and add some for the outputs that none takes."""
    operators = operators[abs(operators).max(axis=(1, 2)) > 1e-14]
    _, dimension, words = operators.shape
    rows = operators.reshape(-1, words)
    values, vectors = np.linalg.eigh(np.eye(words) - adjoint(rows) @ rows)
    left_over = adjoint(vectors * np.sqrt(values.clip(0)))[values > 1e-12]
    padded = np.pad(left_over, ((0, -len(left_over) % dimension), (0, 0)))
    return np.concatenate([operators, padded.reshape(-1, dimension, words)])
