"""
Starting a search from a code of another length, or of the other kind.
"""

import numpy as np

from sage_ad.kernels.orbits import Space
from sage_ad.kernels.trials import OrbitTrial, Outcome, no_symmetry


def resized(words: np.ndarray, length: int, wanted: int) -> list[np.ndarray]:
    """Return words of the ``wanted`` length, from a 1-code that is at most one bit away."""
    if wanted == length:
        return [words]
    if wanted > length:
        # The complements are a 1-code too. Only some of them conflict with the words.
        return [np.concatenate([words, (2**wanted - 1 - words)[::-1]]), words]
    shortened = []
    for bit in range(length):
        for value in (0, 1):
            kept = words[words >> bit & 1 == value]
            shortened.append(kept >> (bit + 1) << bit | kept & (2**bit - 1))
    return sorted(shortened, key=len)[-2:]


def nearby_start(space: Space, words: np.ndarray, length: int) -> Outcome:
    """Return the largest code in ``space`` that dropping conflicts from resized words leaves."""
    symmetries, outcomes = no_symmetry(space.length), []
    for start in resized(words, length, space.length):
        trial = OrbitTrial(space, steps=1000, seed=0, tenure=1, symmetries=symmetries, start=start)
        outcomes.append(trial.run())
    return max(outcomes, key=lambda outcome: outcome.size)
