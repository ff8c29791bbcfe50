"""
Random groups from GAP's library of small groups.
"""

from functools import cache
from math import factorial
from random import Random

import numpy as np
from sage.libs.gap.element import GapElement
from sage.libs.gap.libgap import libgap

from sage_ad.kernels.orbits import Space

_REGULAR_ACTION = """function(order, number)
    local group, elements;
    group := SmallGroup(order, number);
    elements := Concatenation([One(group)], Difference(AsSSortedList(group), [One(group)]));
    return List(GeneratorsOfGroup(group), g -> List(elements, x -> Position(elements, x * g) - 1));
end"""


def random_group(space: Space, least_order: int, most_order: int, rng: Random) -> np.ndarray:
    """Return the regular action of a group whose order lets it act faithfully on ``space``."""
    orders = _possible_orders(space, least_order, most_order)
    # Each doubling of the order gets about the same share.
    (order,) = rng.choices(orders, [1 / (order + 4) for order in orders])
    return _regular_action(order, 1 + rng.randrange(_number_of_groups(order)))


@cache
def _possible_orders(space: Space, least: int, most: int) -> list[int]:
    pairs = space.length // 2
    ambient = 2**pairs * factorial(pairs) if space.ternary else factorial(space.length)
    # Almost none of the thousands of groups of these orders acts on so few points.
    return [order for order in range(least, most + 1) if ambient % order == 0 and order % 128]


@cache
def _number_of_groups(order: int) -> int:
    return int(libgap.NrSmallGroups(order))


@cache
def _gap_regular_action() -> GapElement:
    return libgap.eval(_REGULAR_ACTION)


@cache
def _regular_action(order: int, number: int) -> np.ndarray:
    rows = _gap_regular_action()(order, number).sage() if order > 1 else []
    return np.array(rows, dtype=np.int16).reshape(-1, order)
