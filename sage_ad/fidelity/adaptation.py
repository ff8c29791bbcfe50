r"""
A code that is tuned to a noise, by optimizing its encoder and its recovery in turn [RW2005]_.

The fidelity `\sum |\mathrm{tr}(R_r E_e V)|^2 / K^2` is a positive quadratic form in the encoder `V`
when the recovery `R` is fixed, and in `R` when `V` is fixed. So replacing either by the polar
factor of its gradient does not lower it. The result is a local optimum. Each operator is stored as
a column, indexed by a word and a logical state.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
import scipy

from sage_ad.clock import now
from sage_ad.fidelity.error_amplitudes import ErrorAmplitudes, apply_channels
from sage_ad.fidelity.matrices import adjoint, nearest_isometry, one_thread, renumbered
from sage_ad.fidelity.optimal import Momentum
from sage_ad.fidelity.qubit_channels import Channel

LARGEST_ADAPTED = 1024  # K 2^n
_MOST_ROUNDS = 3000
# Stop when so many rounds have lowered the infidelity by less than this fraction of itself.
_STALLED_ROUNDS, _RELATIVE_TOLERANCE = 50, 1e-7
_FIRST_RECOVERY_STEPS = 30  # the first recovery is random, and would spoil a good encoder


class Channels(Protocol):
    """A noise, from the space that holds the code to its ``outputs``."""

    outputs: int

    def choi(self, code: np.ndarray) -> np.ndarray:
        """Return the Choi matrix of the encoder and the noise."""

    def gradient(self, recovery: np.ndarray, code: np.ndarray) -> np.ndarray:
        """Return the adjoint noise of the recovery's Choi matrix, times the encoder."""


class QubitChannels:
    def __init__(self, channels: Sequence[Channel]) -> None:
        self.outputs, self._forward = 2 ** len(channels), [channel.choi() for channel in channels]
        self._backward = [choi.transpose(1, 0, 3, 2).conj() for choi in self._forward]

    def choi(self, code: np.ndarray) -> np.ndarray:
        return apply_channels(code @ adjoint(code), self._forward)

    def gradient(self, recovery: np.ndarray, code: np.ndarray) -> np.ndarray:
        return apply_channels(recovery @ adjoint(recovery), self._backward) @ code


class ListedChannel:
    """Any noise, by its amplitudes on each of so many ``inputs``."""

    def __init__(self, entries: ErrorAmplitudes, inputs: int) -> None:
        outputs, errors = renumbered(entries.outputs), renumbered(entries.errors)
        self.outputs, self._errors, self._inputs = outputs.max() + 1, errors.max() + 1, inputs
        places = errors * self.outputs + outputs, entries.states
        shape = self._errors * self.outputs, inputs
        self._stacked = scipy.sparse.csr_matrix((entries.values, places), shape)

    def _images(self, code: np.ndarray) -> np.ndarray:
        """Return a column for each error."""
        return (self._stacked @ code.reshape(self._inputs, -1)).reshape(self._errors, -1).T

    def choi(self, code: np.ndarray) -> np.ndarray:
        images = self._images(code)
        return images @ adjoint(images)

    def gradient(self, recovery: np.ndarray, code: np.ndarray) -> np.ndarray:
        recovered = (recovery @ (adjoint(recovery) @ self._images(code))).T
        by_error_and_output = recovered.reshape(self._stacked.shape[0], -1)
        return (self._stacked.conj().T @ by_error_and_output).reshape(-1, 1)


@one_thread()
def improved_encoder(
    encoder: np.ndarray,
    noise: Channels,
    rng: np.random.Generator,
    deadline: float,
    report: Callable[[float], None],
) -> tuple[np.ndarray, float]:
    """
    Return an isometry of the same shape, and its fidelity under the recovery found with it.

    A real ``encoder`` stays real.
    """
    (words, dimension), outputs = encoder.shape, noise.outputs

    def isometry(columns: np.ndarray, rows: int = words) -> np.ndarray:
        stack = columns.reshape(1, rows, -1)
        return nearest_isometry(stack, is_exact=True).reshape(1, rows * dimension, -1)

    # A recovery needs at least outputs / K Kraus operators. Twice as many leave it some freedom.
    rank = min(outputs, 2 * outputs // dimension + 2)
    iterate = Momentum(
        [isometry(encoder), isometry(rng.normal(size=(outputs, dimension * rank)) + 0j, outputs)]
    )
    best, history = (encoder, 0.0), [0.0] * _STALLED_ROUNDS
    for rounds in range(_MOST_ROUNDS):
        extrapolated = iterate.extrapolated()
        (code,), (recovery,) = isometry(extrapolated[0]), extrapolated[1]
        noisy_choi = noise.choi(code)
        for _ in range(1 if rounds else _FIRST_RECOVERY_STEPS):
            (recovery,) = isometry(noisy_choi @ recovery, outputs)
        gradient = noise.gradient(recovery, code)
        fidelity = np.vdot(code, gradient).real / dimension**2
        if fidelity > best[1]:
            best = code.reshape(words, dimension), fidelity
        gradient = gradient if np.iscomplexobj(encoder) else gradient.real
        iterate.move(extrapolated, [isometry(gradient), recovery[None]])
        history.append(best[1])
        report(best[1])
        has_converged = (
            best[1] - history[-_STALLED_ROUNDS] <= _RELATIVE_TOLERANCE * (1 - best[1]) + 1e-15
        )
        if has_converged or now() > deadline:
            break
    return best
