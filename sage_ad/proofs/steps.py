"""
The kinds of step from which a proof is made. A checked step raises if it is false.
"""

from collections.abc import Iterable, Iterator

import sympy

from sage_ad.classical.certificate import Step

Steps = Iterator[Step]


class RefutedError(Exception):
    """A step that the machine was to check is false."""


def known(text: str) -> Step:
    return Step(text, False)


def checked(text: str, holds: object) -> Step:
    if not holds:
        raise RefutedError(text)
    return Step(text, True)


def every(text: str, cases: Iterable[object]) -> Step:
    """Check each of ``cases``, of which there must be some."""
    results = [bool(case) for case in cases]
    return checked(f"{text} ({len(results)} cases).", results and all(results))


def identity(text: str, left: sympy.Expr, right: sympy.Expr) -> Step:
    """Show that ``left``, once sympy has worked it out, is ``right``."""
    claim = f"{text}: {right}." if left == right else f"{text}: {left} = {right}."
    checked(claim, sympy.simplify((left - right).doit()) == 0)
    equation = sympy.Eq(left, right, evaluate=False)
    return Step(claim, True, "" if left == right else sympy.latex(equation))


def multiple(text: str, value: sympy.Expr, modulus: sympy.Expr) -> Step:
    """Show that ``modulus`` divides ``value``: the quotient is a polynomial over the integers."""
    quotient = sympy.expand(sympy.cancel(sympy.expand(value.doit()) / modulus))
    claim = f"{text}: {value} = ({modulus}) * ({quotient})."
    symbols = quotient.free_symbols
    is_integer = quotient.is_Integer or (
        bool(symbols)
        and all(symbol.is_integer for symbol in symbols)
        and quotient.is_polynomial()
        and all(c.is_Integer for c in sympy.Poly(quotient, *symbols).coeffs())
    )
    checked(claim, is_integer)
    product = rf"\left({sympy.latex(modulus)}\right) \left({sympy.latex(quotient)}\right)"
    return Step(claim, True, f"{sympy.latex(value)} = {product}")
