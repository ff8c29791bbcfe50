r"""
A code as the recoveries see it: its amplitudes after a noise.

Each kind of code hands over an :class:`Encoding`, and all its fidelities follow. An *output* is a
basis vector of the space that holds the code, such as a word of qubits. Outputs are numbered.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from sage_ad.arguments import checked_integer
from sage_ad.fidelity.blocks import TooLargeError
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.fidelity.rounding import FLOOR_OF_SQUARES, Figure, is_harmless, strongest_of_kind
from sage_ad.kernels.states import SparseStates

LONGEST_WITH_OPERATORS = 11  # completing them takes the eigenvectors of a 2^n by 2^n matrix
_MOST_IN_THE_ENCODER = 2**26


class Encoding(ABC):
    """
    A kind of code supplies the four abstract members. It may know better than the other methods.

    A noise is a list of ``channels``, one for each of ``length`` qubits or modes. The function
    ``label`` names the code in a message, and ``corrects`` tests it for a number of decays.
    """

    default_recoveries: tuple[str, ...] = ()  # the first that serves, or else the transpose one
    least_acceptance = 0.0  # below this, amplitudes that were left out as negligible would count

    def __init__(
        self, length: int, dimension: int, label: Callable[[], str], corrects: Callable[[int], bool]
    ) -> None:
        self.length, self.dimension = int(length), int(dimension)
        self.label, self.corrects = label, cache(corrects)
        self.recoveries: dict = {}  # those made so far, which keep what they have computed

    @property
    @abstractmethod
    def output_count(self) -> int:
        """The dimension of the space that holds the code."""

    @abstractmethod
    def states(self) -> SparseStates:
        """Return the states, normalized and in floating point. Their words are outputs."""

    @abstractmethod
    def after(self, channels: list[Channel]) -> ErrorAmplitudes:
        """Return the amplitudes after each Kraus operator, or raise a ``TooLargeError``."""

    @abstractmethod
    def after_decays(self, channels: list[Channel], most: int) -> ErrorAmplitudes:
        """Return those after up to so many decays, under damping at the rates of this noise."""

    @cached_property
    def matrix(self) -> np.ndarray:
        """The encoder `V`, a dense matrix with a column for each state."""
        if self.output_count * self.dimension > _MOST_IN_THE_ENCODER:
            raise TooLargeError(f"the {self.label()} is too large for a dense encoder")
        return np.real_if_close(self.states().matrix(np.arange(self.output_count)).toarray().T)

    def require_few_outputs(self) -> None:
        """Refuse a space that is too large for dense Kraus operators."""
        what = "the number of basis states for Kraus operators"
        checked_integer(self.output_count, what, most=2**LONGEST_WITH_OPERATORS)

    def reduced(self, *noises: list[Channel]) -> "Encoding":
        """Return the code in a smaller space, if it shares a symmetry with these noises."""
        return self

    def floor(self, channels: list[Channel]) -> float:
        """Return the least infidelity that has digits, when it comes from :meth:`after`."""
        return FLOOR_OF_SQUARES

    def has_constant_excitation(self, channels: list[Channel]) -> bool:
        """Whether the noise is damping that is known to shrink all words of the code alike."""
        return False

    def is_unharmed(
        self, channels: list[Channel], figure: Callable[[list[Channel]], Figure]
    ) -> bool:
        """Whether a ``figure`` is shown to be 0; see :mod:`sage_ad.fidelity.rounding`."""
        strongest = list(map(self._strongest, channels))
        if not is_harmless(strongest, figure, self.dimension):
            return False
        return not self._has_hidden_flaw(strongest)

    def _strongest(self, channel: Channel) -> Channel:
        return strongest_of_kind(channel)

    def _has_hidden_flaw(self, strongest: list[Channel]) -> bool:
        return False

    def refusal(
        self, error: TooLargeError, channels: list[Channel], recovery: str, longest_by_pairs: int
    ) -> TooLargeError:
        """Return the error for a recovery whose blocks are too large, with what is within reach."""
        return error
