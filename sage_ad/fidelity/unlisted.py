"""
The fidelities of a self-complementary code whose words are too many to list.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NoReturn

from sage.all import QQ
from sage.rings.polynomial.polynomial_element import Polynomial

from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.partition_equations import Definition
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.decay_counts import can_count, decay_counts
from sage_ad.fidelity.engine import Engine
from sage_ad.fidelity.noise import NoiseLike
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.kernels.states import SparseStates


class UnlistedEngine(Engine):
    """The default is the standard recovery, as for a short code. It needs counts, and no words."""

    def __init__(
        self,
        definition: SyndromeEquation | Definition,
        length: int,
        dimension: int,
        states: Callable[[], SparseStates],
        pauli_recovery: Callable[[], PauliRecovery],
    ) -> None:
        super().__init__(length, dimension, lambda: None, states, pauli_recovery)
        self._definition = definition

    def default_recovery(self, noise: NoiseLike | None = None) -> str:
        return "standard"

    @cached_property
    def standard_polynomial(self) -> Polynomial:
        """The formula is that of :mod:`sage_ad.fidelity.standard`."""
        if not can_count(self._definition):
            raise self._too_large("standard", "its words are too many even to count by weight")
        words, squares = (counts.change_ring(QQ) for counts in decay_counts(self._definition))
        gamma, length = 1 - words.parent().gen() ** 2, self._length
        total = words**2 / 4 + gamma * squares / 2
        total += words[0] * gamma**length / 4 + words[1] * gamma ** (length - 1) / 2
        return total / self._dimension**2

    def _standard_words(self) -> NoReturn:
        raise self._too_large("standard", "this figure needs a list of its words")

    def return_probabilities(self, noise: NoiseLike) -> NoReturn:
        self._standard_words()

    def _refusal(
        self, problem: str, channels: list[Channel], recovery: str, states: SparseStates | None
    ) -> TooLargeError:
        return self._too_large(recovery, "its words are too many to list")

    def _too_large(self, recovery: str, problem: str) -> TooLargeError:
        ways = []
        if can_count(self._definition):
            ways.append("infidelity(gamma), for the standard recovery and one damping rate")
        if self._has_pauli_recovery:
            ways.append('infidelity(noise, "syndrome")')
        ways = ways or [f"infidelity(gamma) of the smaller code best_css_code({self._length})"]
        return TooLargeError(
            f"the {recovery} recovery on these {self._length} qubits is too large: {problem}",
            within_reach="; or ".join(ways),
        )
