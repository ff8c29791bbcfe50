r"""
Infidelities that are too small for floating point, and how a true 0 is told from those.

Each method has a *floor*, below which it leaves fewer than about three digits. A figure under its
floor is refused, unless it is shown to be 0.

A figure is 0 if every Kraus operator of the noise is undone, and then so is each linear combination
of them. So the noise on each qubit is replaced by the *strongest of its kind*, which applies each
Pauli operator of the algebra that it generates with equal probability. Those span the Kraus
operators, and none is unlikely enough to hide. If that noise does no harm, neither does the first.
"""

from collections.abc import Callable, Sequence
from math import ceil, log10, sqrt
from typing import NamedTuple

import numpy as np

from sage_ad.arguments import PastLimitError
from sage_ad.fidelity.qubits import Channel

FLOOR_OF_SQUARES = 1e-25  # a sum of squared amplitudes, each of which is off by about 1e-15
FLOOR_OF_A_DIFFERENCE = 1e-12  # relative to its terms
FLOOR_OF_FLOATS = 1e-290  # near which terms underflow
# The letter with the number x + 2z is X^x Z^z: so 1, X, Z and XZ, which is Y up to a phase.
LETTERS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1], [1, 0]]])


class BelowRoundingError(PastLimitError):
    """
    The infidelity is below the ``ceiling``, and rounding hides its digits.

    After post-selection the ``acceptance`` and the name of the ``recovery`` are known all the same.
    Otherwise they are ``None``.
    """

    def __init__(
        self, ceiling: float, acceptance: float | None = None, recovery: str | None = None
    ) -> None:
        self.ceiling = float(f"1e{ceil(log10(ceiling) - 1e-9)}")
        self.acceptance, self.recovery = acceptance, recovery
        super().__init__(self.ceiling, acceptance, recovery)

    def __str__(self) -> str:
        kept = "" if self.acceptance is None else f", at the acceptance {self.acceptance:.6g}"
        return (
            f"the infidelity is below {self.ceiling:g}{kept}, and rounding hides its digits; "
            "quote that ceiling, or take a stronger noise"
        )


class Figure(NamedTuple):
    """An infidelity as it was computed, and the floor of its method."""

    value: float
    floor: float

    def has_digits(self) -> bool:
        # The margin keeps the true value of a refused figure below the floor.
        return self.value >= 0.99 * self.floor


def is_noiseless(channels: Sequence[Channel]) -> bool:
    return all(_letters_of(channel) == [0] for channel in channels)


def _letters_of(channel: Channel) -> list[int]:
    """Return the Pauli operators that span the algebra of the Kraus operators."""
    if channel.rate is not None:
        return [0, 1, 2, 3] if channel.rate else [0]
    present = np.flatnonzero(np.einsum("pab,eab->pe", LETTERS[1:], channel.kraus).any(axis=1)) + 1
    return [0, 1, 2, 3] if len(present) > 1 else [0, *present.tolist()]


def strongest_of_kind(channel: Channel) -> Channel:
    letters = _letters_of(channel)
    return Channel(LETTERS[letters] / sqrt(len(letters)), 0.0 if letters == [0] else None)


def is_harmless(
    strongest: list[Channel], figure: Callable[[list[Channel]], Figure], dimension: int
) -> bool:
    """Whether the ``figure`` of a code is shown to vanish under the strongest noise of a kind."""
    if dimension > 1 and all(len(channel.kraus) == 4 for channel in strongest):
        return False  # that leaves nothing of a state
    try:
        found = figure(strongest)
    except PastLimitError:
        return False
    return found.value < found.floor / 1000
