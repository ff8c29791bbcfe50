"""
Recognizing the check matrix of a primitive BCH code, and pairing its columns by the rule.

The columns belong to the points `1, b, b^2, ...` for a primitive element `b`. A shortened code
lacks a run of them. The code is cyclic, so it does not matter at which power the points begin.
"""

from collections.abc import Iterator
from functools import cache
from math import gcd

from sage_ad.kernels.gf2 import echelon_basis, remainder
from sage_ad.quantum.paired_columns import (
    LARGEST_DEGREE,
    MOST_PAIRED_DECAYS,
    AlternantColumns,
    conway_modulus,
    field_of,
)
from sage_ad.quantum.paired_rule import family


def as_bch(rows: list[int], count: int, decays: int) -> AlternantColumns | None:
    """Return the ``count`` columns as those of a BCH code, if that gives the same row space."""
    degree = count.bit_length()
    if not 2 <= degree <= LARGEST_DEGREE:
        return None
    span = echelon_basis(rows)
    for points in _likely_points(rows, count):
        for designed in range(MOST_PAIRED_DECAYS, decays - 1, -1):
            columns = AlternantColumns(conway_modulus(degree), designed, points)
            is_in_span = all(remainder(span, row) == 0 for row in columns.rows)
            if is_in_span and len(columns.rows) == len(span):
                return columns
    return None


@cache
def _powers(degree: int) -> list[int]:
    """Return the numbers of the powers of the field's generator."""
    field = field_of(conway_modulus(degree))
    return [field.numbers[field.ring.gen() ** i] for i in range(2**degree - 1)]


def _likely_points(rows: list[int], count: int) -> Iterator[tuple[int, ...]]:
    """Yield the lists of points whose lowest bits form a word of the row space."""
    degree = count.bit_length()
    powers, span = _powers(degree), echelon_basis(rows)
    order, half = len(powers), count // 2
    missing = order - count
    lower_span = echelon_basis(row % 2**half for row in rows)
    upper_span = echelon_basis(row >> half for row in rows)
    for step in range(1, order):
        is_least_conjugate = all(step <= (step << j) % order for j in range(degree))
        if gcd(step, order) > 1 or not is_least_conjugate:
            continue
        points = [powers[step * i % order] for i in range(order)]
        bits = sum((point & 1) << i for i, point in enumerate(points))
        # The missing run lies in one half of the columns, so the other half tests the step.
        if remainder(lower_span, bits % 2**half) and remainder(upper_span, bits >> half + missing):
            continue
        for start in range(count, 0, -1) if missing else [count]:
            before, after = bits % 2**start, bits >> start + missing
            if not remainder(span, before | after << start):
                yield (*points[:start], *points[start + missing :])


def pairing_by_rule(bch: AlternantColumns, pairs: int) -> list[int] | None:
    """Return the numbers of the columns, pair by pair, if the rule has that many pairs for them."""
    rule = family(bch.degree, bch.decays)
    if pairs not in rule.subsets:
        return None
    powers = _powers(bch.degree)
    exponent_of = {point: exponent for exponent, point in enumerate(powers)}
    column_of = {exponent_of[point]: column for column, point in enumerate(bch.points)}
    wanted = [exponent_of[point] for point in rule.columns(rule.subsets[pairs]).points]
    # Multiplying all points by one element keeps the code, and may avoid the missing ones.
    for shift in range(len(powers)):
        if all((exponent + shift) % len(powers) in column_of for exponent in wanted):
            return [column_of[(exponent + shift) % len(powers)] for exponent in wanted]
    return None
