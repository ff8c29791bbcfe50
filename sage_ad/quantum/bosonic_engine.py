"""
The fidelity engine, fed with the amplitudes of photon loss.
"""

from collections.abc import Callable
from functools import cached_property
from math import inf
from typing import NoReturn

import numpy as np

from sage_ad.arguments import checked_integer
from sage_ad.fidelity.blocks import split_into_blocks
from sage_ad.fidelity.detection_constant_weight import has_constant_counts
from sage_ad.fidelity.engine import LONGEST_WITH_OPERATORS, Engine
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes
from sage_ad.fidelity.matrices import one_thread
from sage_ad.fidelity.noise import NoiseLike, channels_on, damping_rates
from sage_ad.fidelity.post_selection import PostSelected, chosen_recovery, listed_result
from sage_ad.fidelity.qubit_channels import Channel, damping_channel
from sage_ad.fidelity.recoveries import BlockRecoveries
from sage_ad.fidelity.rounding import FLOOR_OF_SQUARES, tells_states_apart
from sage_ad.quantum.bosonic_losses import FockStates, LossAmplitudes, numbers_of

# At this rate the environment learns more of a mode than is left in it.
_STRONG_LOSS = 0.618


def _for_qubits_only() -> NoReturn:
    raise ValueError("a bosonic code has the transpose and the optimal recovery, or your own")


class LossEngine(Engine):
    """A channel stands for its mode's rate of loss. The ``fock`` states are listed when needed."""

    def __init__(self, modes: int, dimension: int, fock: Callable[[], FockStates]) -> None:
        super().__init__(modes, dimension, lambda: None, _for_qubits_only, _for_qubits_only)
        self._fock = fock

    @cached_property
    def _amplitudes(self) -> LossAmplitudes:
        return LossAmplitudes(self._fock())

    @property
    def _output_count(self) -> int:
        return self._fock().levels() ** self._length

    @cached_property
    def _encoder(self) -> np.ndarray:
        fock = self._fock()
        states = fock.states.floating()
        rows = numbers_of(fock.photons, fock.levels())[states.words]
        encoder = np.zeros((self._output_count, self._dimension), complex)
        encoder[rows, states.owners] = states.amplitudes
        return np.real_if_close(encoder)

    def _require_few_outputs(self) -> None:
        what = "the number of Fock states for Kraus operators"
        checked_integer(self._output_count, what, most=2**LONGEST_WITH_OPERATORS)

    def _dense_size(self, channels: list[Channel]) -> float:
        return inf  # the dense matrices are those of qubits

    def _floor(self, channels: list[Channel]) -> float:
        return FLOOR_OF_SQUARES

    def _strongest(self, channel: Channel) -> Channel:
        return damping_channel(_STRONG_LOSS) if channel.rate else channel

    def _has_hidden_flaw(self, strongest: list[Channel]) -> bool:
        states, photons = self._fock()
        is_lossy = np.array([channel.rate != 0 for channel in strongest])
        parts = [(row[is_lossy].tobytes(), row[~is_lossy].tobytes()) for row in photons]
        return tells_states_apart(states, [parts[word] for word in states.words])

    def _standard_words(self) -> NoReturn:
        _for_qubits_only()

    def default_recovery(self, noise: NoiseLike | None = None) -> str:
        return "transpose"

    def _listed(self, channels: list[Channel], most: int | None = None) -> ErrorAmplitudes:
        if (rates := damping_rates(channels)) is None:
            raise ValueError(
                "a bosonic code takes photon loss alone: give a rate, or one for each mode"
            )
        return self._amplitudes.at(rates.tolist(), most)

    def _entries(self, channels: list[Channel], recovery: str) -> ErrorAmplitudes:
        return self._listed(channels)

    def _in_blocks(
        self, entries: ErrorAmplitudes, channels: list[Channel], recovery: str
    ) -> BlockRecoveries:
        return BlockRecoveries(split_into_blocks(entries, self._dimension))

    @one_thread()
    def post_selected(
        self, noise: NoiseLike, losses: int, corrects: Callable[[int], bool]
    ) -> PostSelected:
        channels = channels_on(noise, self._length)
        entries, images = self._listed(channels), self._listed(channels, losses) if losses else None
        name, recovery = chosen_recovery(self._amplitudes.encoder(), images, corrects, losses)

        def loses_nothing() -> bool:
            is_constant = has_constant_counts(self._fock().photons, channels)
            # What can be corrected can be detected.
            return is_constant or self._loses_nothing(channels, "transpose")

        return listed_result(name, recovery, entries, self._dimension).settled(loses_nothing)
