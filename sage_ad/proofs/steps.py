"""
The kinds of step from which a proof is made. Each is prose, with LaTeX between dollar signs.

A step is checked only if it takes an input that can be false. An identity that holds whatever the
paper claims is ``known``. The tests make each checked step of each claim fail.
"""

from collections.abc import Iterable, Iterator

import sympy

from sage_ad.arguments import counted
from sage_ad.certificates.argument import Step, found

Steps = Iterator[Step]


class FalseStep(Step):
    """A step that the machine was to check, and found to be false."""


def checked(source: str, holds: object) -> Step:
    return found(source) if holds else FalseStep(*found(f"This is false: {source}"))


def every(source: str, cases: Iterable[object]) -> Step:
    """Check each of ``cases``, of which there must be some."""
    results = [bool(case) for case in cases]
    return checked(f"{source} ({counted(len(results), 'case')}).", results and all(results))


def formula(value: sympy.Expr) -> str:
    """Return LaTeX, with any sum sign last, so that it is plain how far it reaches."""
    terms = sympy.Add.make_args(value)
    sums = sympy.Add(*(term for term in terms if term.has(sympy.Sum)))
    rest = sympy.Add(*(term for term in terms if not term.has(sympy.Sum)))
    return " + ".join(sympy.latex(part) for part in (rest, sums) if part != 0) or "0"


def identity(source: str, left: sympy.Expr, right: sympy.Expr) -> Step:
    """Show that ``left``, once sympy has worked it out, is ``right``."""
    sides = formula(right) if left == right else f"{formula(left)} = {formula(right)}"
    return checked(f"{source} ${sides}$.", sympy.simplify((left - right).doit()) == 0)


def multiple(source: str, value: sympy.Expr, modulus: sympy.Expr) -> Step:
    """Show that ``modulus`` divides ``value``: the quotient is a polynomial over the integers."""
    quotient = sympy.expand(sympy.cancel(sympy.expand(value.doit()) / modulus))
    symbols = quotient.free_symbols
    is_integer = quotient.is_Integer or (
        bool(symbols)
        and all(symbol.is_integer for symbol in symbols)
        and quotient.is_polynomial()
        and all(c.is_Integer for c in sympy.Poly(quotient, *symbols).coeffs())
    )
    product = r" \cdot ".join(map(_factor, (modulus, quotient)))
    return checked(f"{source}: ${formula(value)} = {product}$.", is_integer)


def _factor(value: sympy.Expr) -> str:
    text = formula(value)
    return f"({text})" if "+" in text or "-" in text else text
