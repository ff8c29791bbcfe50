"""
Every Constantin-Rao code over every abelian group of order up to 17, found by brute force.

The syndrome of each of the `2^n` words is computed outright, so nothing here rests on the
formulas and certificates that it is compared with.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import gcd, lcm

import numpy as np
from sage.all import is_squarefree
from sage.modules.free_module_element import FreeModuleElement

from sage_ad.classical.code import AsymmetricCode
from sage_ad.classical.groups import abelian_groups

_LARGEST_ORDER = 17
CROSS_CHECK = f"Cross-check by brute force, groups of order up to ${_LARGEST_ORDER}$"


@dataclass(frozen=True)
class Case:
    moduli: tuple[int, ...]
    labels: tuple[tuple[int, ...], ...]
    g: tuple[int, ...]
    code: AsymmetricCode

    @property
    def n(self) -> int:
        return len(self.labels)

    @property
    def size(self) -> int:
        return len(self.code)

    @property
    def is_cyclic(self) -> bool:
        return len(self.moduli) == 1

    @property
    def is_elementary(self) -> bool:
        return all(is_squarefree(m) for m in self.moduli)

    @property
    def order_of_g(self) -> int:
        return lcm(*(m // gcd(x, m) for x, m in zip(self.g, self.moduli, strict=True)))

    @cached_property
    def opposite_pairs(self) -> list[tuple[int, int]]:
        return [
            (i, j)
            for (i, a), (j, b) in product(enumerate(self.labels, 1), repeat=2)
            if i < j and not np.any(np.add(a, b) % self.moduli)
        ]


def _cases(moduli: tuple[int, ...], labels: list[tuple[int, ...]]) -> list[Case]:
    n = len(labels)
    bits = np.arange(2**n)[:, None] >> np.arange(n - 1, -1, -1) & 1
    syndromes = bits @ np.array(labels) % moduli
    words = {g: np.flatnonzero((syndromes == g).all(axis=1)) for g in product(*map(range, moduli))}
    return [Case(moduli, tuple(labels), g, AsymmetricCode(w, n)) for g, w in words.items()]


@cache
def census() -> list[Case]:
    return [
        case
        for order in range(2, _LARGEST_ORDER + 1)
        for moduli in abelian_groups(order)
        for case in _cases(moduli, list(product(*map(range, moduli)))[1:])
    ]


@cache
def shortened_census() -> list[tuple[int, Case]]:
    """Return `r` and the code of Fact 4, for each `n = 4k + 1 > 1` and each odd `r`."""
    return [
        (r, _cases((order,), [(i,) for i in range(1, order) if i != r])[(order - r) // 2])
        for order in range(7, _LARGEST_ORDER + 1, 4)
        for r in range(1, order, 2)
    ]


def least_weight(code: Iterable[FreeModuleElement]) -> int:
    """Return a linear code's distance. Sage's own method starts GAP as a process, and can hang."""
    return min(word.hamming_weight() for word in code if word)
