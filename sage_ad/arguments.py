"""
Checks of arguments, for every layer.
"""

import operator
from collections.abc import Iterable
from typing import Any, SupportsFloat

from sage_ad.optional import is_instance


class PastLimitError(ValueError):
    """The request makes sense, but the work or the memory that it takes is past a limit."""


def checked_integer(
    value: Any, name: str, least: int | None = None, most: int | None = None
) -> int:
    """Return ``value`` as an ``int``, whether it came from Python, Sage or numpy."""
    try:
        if isinstance(value, bool):  # a flag in the wrong place
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    if most is not None and number > most:
        raise ValueError(f"{name} must be at most {most}, not {number}")
    return number


def check_flags(**flags: object) -> None:
    """Refuse all but ``True`` and ``False``: a number was most likely meant for another place."""
    for name, value in flags.items():
        if not isinstance(value, bool) and not is_instance(value, "numpy", "bool_"):
            raise TypeError(
                f"{name} must be True or False, not {value!r}; if that was meant for another "
                "argument, give it by name"
            )


def checked_real(value: SupportsFloat, name: str) -> float:
    """Return ``value`` as a float, whether it came from Python, Sage or numpy."""
    try:
        if isinstance(value, str):
            raise TypeError
        return float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number, not {value!r}") from None


def checked_probability(value: SupportsFloat, name: str) -> float:
    """Return ``value`` as a float from 0 to 1."""
    number = checked_real(value, name)
    if not 0 <= number <= 1:
        raise ValueError(f"{name} must lie in [0, 1], not {number}")
    return number


def checked_choice(value: str, name: str, choices: Iterable[str]) -> str:
    """Return ``value`` if it is one of the ``choices``; the error lists them."""
    if value not in tuple(choices):
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def counted(count: int, noun: str) -> str:
    """Return the count with its noun, in the plural where that is needed."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
