"""
The methods by which every code serves as a detector, with perfect circuits.
"""

from collections.abc import Callable
from itertools import combinations
from math import comb

import numpy as np
from sage.all import Integer

from sage_ad.arguments import PastLimitError, checked_integer, counted
from sage_ad.fidelity.noise import NoiseLike, channels_on
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.fidelity.post_selection import Detector, PostSelected, post_selected
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.kernels.decay_errors import qubit_mask
from sage_ad.kernels.packed_words import contained, weights
from sage_ad.kernels.pauli import StandardForm
from sage_ad.kernels.states import SparseStates
from sage_ad.progress import may_take_long, tracked
from sage_ad.quantum.overlaps import Error, OverlapTest, images

_MOST_STEPS = 10**10  # patterns of decay times words


class DetectionMethods:
    length: Callable[[], Integer]
    dimension: Callable[[], Integer]
    tolerance: Callable[[], float]
    _states_: Callable[[], SparseStates]
    _standard_form_: Callable[[], StandardForm | None]
    _pauli_recovery: Callable[[], PauliRecovery]
    _corrects: Callable[[int], bool]
    _require_numbers_: Callable[[str], None]

    @may_take_long
    def post_selected(self, noise: NoiseLike, correct: int = 0) -> PostSelected:
        """
        Return the share of runs that are found in the code space, and the infidelity of those.

        The other runs are discarded. The encoder and the measurement are noiseless;
        ``post_selected_memory`` runs the real ones. Both figures are for half of a maximally
        entangled state, so a single state may be kept more or less often.

        INPUT:

        - ``noise`` -- a damping rate, or a :class:`Noise`
        - ``correct`` -- also keep the runs with up to so many decays, and undo those by a recovery
          that is tuned to the rates. If the code does not correct that many, the recovery is one
          that may fail, if there is one. A stabilizer code that is too large for its states keeps
          the syndromes of that effective weight, and applies its ``correction``

        OUTPUT: a :class:`PostSelected`, with the ``acceptance`` and the ``infidelity``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: Q = reference_codes.leung()
            sage: Q.post_selected(0.1)
            PostSelected(acceptance=0.8190..., infidelity=0.00553995..., recovery='projection')
            sage: Q.post_selected(0.1, correct=1)
            PostSelected(acceptance=0.98788..., infidelity=0.006505..., recovery='transpose')
        """
        self._require_numbers_("a fidelity")
        length = int(self.length())
        decays = min(checked_integer(correct, "the number of decays to correct", 0), length)
        return self._post_selected(channels_on(noise, length), decays)

    def _post_selected(self, channels: list[Channel], decays: int) -> PostSelected:
        sources = self._states_, self._corrects, self._standard_form_, self._pauli_recovery
        detector = Detector(int(self.length()), int(self.dimension()), *sources)
        return post_selected(detector, channels, decays)

    @may_take_long
    def detected_decays(self) -> Integer:
        r"""
        Return the largest `t` for which the code detects any `t` decays, or fewer.

        That is, `P a_e P` is a multiple of the projector `P`, for each product `a_e` of so many
        lowering operators. It is `n` if no number of decays goes unnoticed. A run without a decay
        is not tested: it shrinks the heavier words, which may add `O(\gamma^2)` to the infidelity.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.leung().detected_decays()
            1
            sage: reference_codes.dual_rail().detected_decays()
            2
        """
        if self.dimension() > 1:
            for decays in range(1, self.length() + 1):
                try:
                    if not self._detects_exactly(decays):
                        return Integer(decays - 1)
                except PastLimitError as error:
                    raise PastLimitError(
                        f"the code detects at least {counted(decays - 1, 'decay')}, but {error}"
                    ) from None
        return self.length()

    def _detects_exactly(self, decays: int) -> bool:
        """Whether each set of just so many decays is detected."""
        return states_detect(self._states_(), decays, self.tolerance())


def states_detect(states: SparseStates, decays: int, tolerance: float) -> bool:
    """Only decays that take one of the words to another can go unnoticed."""
    words, length = states.support(), states.length
    word_weights = weights(words, length).astype(int)
    upper = words[np.isin(word_weights - decays, word_weights)]
    if not len(upper):
        return True
    patterns = comb(length, decays)
    if patterns * max(len(upper), 1000) > _MOST_STEPS:
        raise PastLimitError(f"{patterns} patterns of {decays} decays are too many to go through")
    test = OverlapTest(states, tolerance)
    for qubits in tracked(combinations(range(length), decays), "patterns", [1] * patterns):
        mask = qubit_mask(qubits, length)
        if contained(upper[upper & mask == mask] ^ mask, words).any():
            outputs = images(states, [Error(0, 0), Error(mask, mask)])
            if next(test.mismatches(outputs)):
                return False
    return True
