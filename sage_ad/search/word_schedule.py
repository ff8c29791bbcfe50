"""
The first trials of a search for one decay, in the three tournaments of
:mod:`sage_ad.search.successive_halving`.

- *Groups*: tabu search on the orbits of a random action of a random small group.
- *Products*: the construction of :mod:`sage_ad.kernels.product`, with random parameters.
- *Restarts*: tabu search from a good code, under a random subgroup of its group.
"""

from random import Random

from sage_ad.kernels.actions import random_action, random_subgroup
from sage_ad.kernels.orbits import Space
from sage_ad.kernels.trials import GroupTrial, OrbitTrial, Outcome, ProductTrial, Trial, no_symmetry
from sage_ad.search.small_groups import random_group
from sage_ad.search.successive_halving import STEP_GROWTH, Schedule, Tournament

_SHORTEST_PRODUCT = 12  # below this, the graph of all words is small enough to search directly
_DRAWS_PER_GROUP = 2  # actions of one abstract group, whose construction in GAP is then shared
# Tabu search makes little headway on many more orbits than this. So a group must have an order of
# at least 2^n / _MOST_ORBITS, but _SUFFICIENT_ORDER will do at any length.
_MOST_ORBITS, _SUFFICIENT_ORDER = 2**14, 64
_LARGEST_ORDER = 168  # that of PSL(2, 7), unless the length needs larger groups


class WordSchedule(Schedule[Space, Outcome]):
    def _has_second_tournament(self) -> bool:
        return self.prescribed is None and self.space.length >= _SHORTEST_PRODUCT

    def _first_trial(self, index: int, rng: Random) -> Trial:
        if self.tournament == Tournament.GROUPS:
            return self._group_trial(index, rng)
        if self.tournament == Tournament.PRODUCTS:
            return self._product_trial(rng)
        return self._restart_trial(index, rng)

    def _group_trial(self, index: int, rng: Random) -> Trial:
        steps = max(3000, 2**self.space.length // 16)
        if self.prescribed is not None:
            settings = self._settings(steps * STEP_GROWTH ** min(self.cycle, 6), rng)
            return OrbitTrial(self.space, **settings, symmetries=self.prescribed)
        # Every other cycle, later on, gives more steps, which favours smaller groups.
        if self.cycle > 4 and self.cycle % 2:
            steps *= STEP_GROWTH
        group_rng = Random(f"{self.seed} {self.cycle} group {index // _DRAWS_PER_GROUP}")
        least = min(max(1, 2**self.space.length // _MOST_ORBITS), _SUFFICIENT_ORDER)
        regular = random_group(self.space, least, max(_LARGEST_ORDER, 6 * least), group_rng)
        return GroupTrial(self.space, **self._settings(steps, rng), regular=regular)

    def _product_trial(self, rng: Random) -> Trial:
        length, self_complementary, ternary = self.space
        # The two colourings have equally many colours when the tail is a bit longer.
        tails = range(length // 2, length // 2 + 3)
        tail = rng.choice([t for t in tails if t % 2 == 0 or not (self_complementary or ternary)])
        colours = max(length - tail + 1, tail) + rng.randrange(-1, 2)
        swaps = rng.choice([colours // 2, rng.randrange(colours // 2 + 1)])
        # The longer a part, the likelier it gets a group, which shrinks its graph.
        head_symmetries, tail_symmetries = [
            random_action(random_group(part, 2, 12, rng), part, rng.getrandbits(62))
            if rng.random() < 0.1 * (part.length - 9)
            else no_symmetry(part.length)
            for part in (Space(length - tail, True, ternary), Space(tail, True, ternary))
        ]
        settings = self._settings(60 * 2 ** (length // 2 + 2), rng)
        return ProductTrial(
            self.space,
            **settings,
            tail_length=tail,
            parity=1 if rng.random() < 0.25 else 0,
            colours=colours,
            swaps=swaps if self_complementary else 0,
            head_symmetries=head_symmetries,
            tail_symmetries=tail_symmetries,
        )

    def _restart_trial(self, index: int, rng: Random) -> Trial:
        pool = self.finalists + self.elite
        origin = self.elite[0] if index == 0 else rng.choice(pool)
        symmetries = self.prescribed
        if symmetries is None:
            symmetries = random_subgroup(origin.symmetries, rng.getrandbits(62))
        settings = self._settings(max(20_000, 2**self.space.length // 4) << min(self.cycle, 3), rng)
        # A restart should stay near its good code, so it mostly gets a short tenure.
        settings["tenure"] = rng.choice((2, 4, 8, settings["tenure"]))
        return OrbitTrial(
            self.space,
            **settings,
            symmetries=symmetries,
            start=origin.representatives,
            start_symmetries=origin.symmetries,
        )
