"""
Whether the decimals in a file's amplitudes are exact, floats, or rounded by an unknown amount.
"""

from decimal import ROUND_UP, Context, Decimal
from math import sqrt

from sage_ad.arguments import counted
from sage_ad.files.text import Reading, Request, Text
from sage_ad.kernels.states import State
from sage_ad.quantum.amplitudes import DEFAULT_TOLERANCE, LARGEST_TOLERANCE, checked_tolerance

# With so many significant digits, the rounding is a thousandth of the default tolerance.
_DIGITS_OF_A_FLOAT = 12


def tolerance_of(text: Text, states: list[State], length: int, request: Request) -> float | None:
    """Return the tolerance for the states of a file, or ``None`` if no decimal is rounded."""
    if request.tolerance is not None:
        return checked_tolerance(request.tolerance) if request.tolerance else None
    if not text.decimals or all(map(_has_one_size, states)):
        return None
    decimals = {entry.text: Decimal(entry.text).as_tuple() for entry in text.decimals}
    short = [x for x in text.decimals if len(decimals[x.text].digits) < _DIGITS_OF_A_FLOAT]
    norms = [sqrt(sum(abs(complex(x)) ** 2 for x in state.values())) for state in states]
    # A program prints 0.5 beside its long floats. The norms show that nothing was cut off.
    are_printed = len(short) < len(text.decimals) and all(abs(x - 1) < 1e-11 for x in norms)
    if not short or are_printed:
        return DEFAULT_TOLERANCE
    places = max(-int(decimals[entry.text].exponent) for entry in short)
    # Each amplitude is off by half a unit, and a condition counts a word once for each qubit.
    spread = max(sqrt(len(state)) / norm for state, norm in zip(states, norms, strict=True))
    error = max(length, 4) * spread * 10.0**-places / 2
    fitting = float(Context(prec=1, rounding=ROUND_UP).create_decimal(error))
    raise text.doubt(
        short[0].start,
        f"decimals such as {short[0].text}",
        Reading("exact", "give --tolerance 0"),
        Reading(
            f"rounded to {counted(places, 'place')}",
            f"give --tolerance {min(max(fitting, DEFAULT_TOLERANCE), LARGEST_TOLERANCE):g}",
        ),
    )


def _has_one_size(state: State) -> bool:
    """Whether the amplitudes differ by powers of i alone. Then normalizing undoes any rounding."""
    first, *others = (x * x for x in {id(x): x for x in state.values()}.values())
    return all(square in (first, -first) for square in others)
