"""
The first trials of a search for several decays, in the tournaments of
:mod:`sage_ad.search.successive_halving`.

Each anneals a stabilizer state; see :mod:`sage_ad.kernels.annealing`. The first tournament starts
from random states and raises the expected number of codes. The second lowers the violations
instead. The third restarts from the best states, without their cyclic symmetry.
"""

from dataclasses import replace
from random import Random

import numpy as np

from sage_ad.kernels.annealing import mutate
from sage_ad.kernels.jit import random_state
from sage_ad.kernels.state_trials import DecaySpace, StateOutcome, StateTrial
from sage_ad.kernels.trials import Trial
from sage_ad.search.successive_halving import Schedule, Tournament

_DISCOUNTS = (0.2, 0.05, 0.005)  # from a smooth objective to a nearly exact count
_HIGHEST_RANK = 22  # a move goes through all 2^rank differences


class StateSchedule(Schedule[DecaySpace, StateOutcome]):
    def _first_trial(self, index: int, rng: Random) -> Trial:
        length = self.space.length
        steps = max(3000, 2 ** min(length, 18) // 4)
        if self.tournament == Tournament.RESTARTS:
            origin = self.elite[0] if index == 0 else rng.choice(self.finalists + self.elite)
            return replace(
                origin.continuation,
                **self._settings(16 * steps, rng),
                rows=rng.choice([origin.continuation.rows, origin.continuation.code_rows]),
                period=1,
                discount=rng.choice(_DISCOUNTS),
                anneals_violations=rng.random() < 0.25,
            )
        rank = min(rng.choice([length, *range(max(length // 4, 1), length + 1)]), _HIGHEST_RANK)
        periods = [period for period in range(2, rank + 1) if rank % period <= 2]
        period = rng.choice(periods) if periods and rng.random() < 0.5 else 1
        rows, state = np.zeros(length, np.int64), random_state(rng.getrandbits(62))
        for _ in range(3 * length**2 + rng.randrange(2)):
            mutate(rank, rows, period, state)
        return StateTrial(
            self.space,
            **self._settings(steps, rng),
            rank=rank,
            rows=rows,
            period=period,
            discount=rng.choice(_DISCOUNTS),
            anneals_violations=self.tournament == Tournament.PRODUCTS,
            code_rows=rows,
            translates=np.zeros(1, np.int64),
        )
