"""
Pairings of coordinates, numbered from 1 as in the paper.
"""

from collections.abc import Iterable, Sequence

from sage_ad.arguments import checked_integer

Pairing = tuple[tuple[int, int], ...]
PairingLike = Iterable[Sequence[int]]


def standard_pairing(length: int, pairs: int) -> Pairing:
    """Pair the last ``2 * pairs`` coordinates in order."""
    return tuple((i, i + 1) for i in range(length - 2 * pairs + 1, length, 2))


def checked_pairing(pairing: PairingLike, length: int, pairs: int | None = None) -> Pairing:
    """Return ``pairing`` as tuples; it must have ``pairs`` pairs if that is given."""
    try:
        given = [(first, second) for first, second in pairing]
    except (TypeError, ValueError):
        raise TypeError(f"a pairing must be a list of pairs, not {pairing!r}") from None
    flat = [checked_integer(i, "a coordinate", 1, length) for pair in given for i in pair]
    if len(set(flat)) < len(flat):
        repeated = next(i for i in flat if flat.count(i) > 1)
        raise ValueError(f"the pairing uses coordinate {repeated} twice")
    if pairs is not None and len(given) != pairs:
        raise ValueError(f"the pairing must have {pairs} pairs, not {len(given)}")
    return tuple(zip(flat[::2], flat[1::2], strict=True))


def unpaired_coordinates(pairing: Pairing, length: int) -> list[int]:
    return sorted(set(range(1, length + 1)).difference(*pairing))


def pair_mask(pair: tuple[int, int], length: int) -> int:
    return sum(1 << (length - i) for i in pair)
