"""
The arguments for a ternary code. Those for an equation list no words.
"""

from typing import NamedTuple

from sage_ad.classical.certificate import Step, abridged
from sage_ad.classical.syndrome_proofs import sums_to
from sage_ad.classical.witnesses import Confusion, MissingComplement
from sage_ad.ternary.channel import TernaryChannel
from sage_ad.ternary.equation import TernaryEquation
from sage_ad.ternary.maps import ternary_complement
from sage_ad.ternary.word_sets import Solutions, WordList


class Reasoning(NamedTuple):
    """What a certificate says of a ternary code, and that of its binary image takes over."""

    method: str
    steps: tuple[Step, ...]
    counterexample: tuple[str, ...] = ()


def method_for(equation: TernaryEquation) -> str:
    return "parity checks" if equation.is_over_gf3 else "syndromes"


def definition(equation: TernaryEquation) -> Step:
    group = equation.group
    labels, target = (
        abridged(list(map(group.name_of, equation.labels))),
        group.name_of(equation.target),
    )
    if equation.is_over_gf3:
        text = f"H t = g = {target} over GF(3), where H has the columns h_i = {labels}."
        formula = rf"s(t) = H t = {target}"
    else:
        text = (
            f"sum of t_i h_i equal to g = {target} in {group.name()}, where the trit 2 counts as "
            f"-1 and the h_i are {labels}."
        )
        formula = rf"s(t) = \sum_i t_i h_i = {target} \quad\text{{in }} {group.latex_name()}"
    bits = f" Symbols up to number {equation.bits} are bits." if equation.bits else ""
    return Step(
        f"The ternary code is the set of words t with syndrome s(t) = {text}{bits}", False, formula
    )


def complement_reasoning(words: WordList | Solutions) -> Reasoning:
    word = words.without_complement()
    counterexample = () if word is None else (word,)
    if isinstance(words, WordList):
        text = f"The complement of each of the {words.count()} words is in the code."
        if word is not None:
            text = f"{MissingComplement(word, ternary_complement(word, words.bits))}."
        return Reasoning("exhaustion", (Step(text, True),), counterexample)

    equation, group = words.equation, words.equation.group
    import sympy  # slow to import, and seldom needed

    symbols = sympy.symbols(f"t1:{words.length + 1}")
    complement = [1 - t if place < words.bits else -t for place, t in enumerate(symbols)]
    total = equation.complement_total()
    if not sums_to(group, equation.labels, [symbols, complement], total):
        raise ArithmeticError("the complement identity failed")
    if words.bits:
        how = (
            "flips the bits and negates the trits, which takes s(t) to T - s(t) with "
            f"T = {group.name_of(total)}"
        )
        formula, image = r"s(\bar{t}) = T - s(t)", "T - g"
    else:
        how, formula, image = "negates each trit, and s(-t) = -s(t)", "s(-t) = -s(t)", "-g"
    value = group.name_of(group.difference(total, equation.target))
    if word is not None:
        verdict = f"{image} = {value} is not g, so no word has its complement; for example {word}."
    elif equation.is_over_gf3 and not words.bits:
        verdict = "g = 0, so the code is a subspace, and negation keeps it."
    else:
        verdict = f"{image} = {value} is g, so the complement of every word is in the code."
    steps = (
        definition(equation),
        Step(f"Complementing {how}: an identity in the {words.length} symbols.", True, formula),
        Step(verdict, True),
    )
    return Reasoning(method_for(equation), steps, counterexample)


def error_reasoning(words: WordList | Solutions, channel: TernaryChannel) -> Reasoning:
    witness = words.confusion(channel)
    if isinstance(words, WordList):
        text = f"No two of the {words.count()} words can be confused after single errors."
        return _with_verdict("exhaustion", [] if witness else [Step(text, True)], witness)
    equation = words.equation
    steps = [definition(equation)]
    if witness:
        return _with_verdict(method_for(equation), steps, witness)
    clashes = set(equation.clashes())
    if equation.is_over_gf3 and not words.bits:
        text = (
            f"None of the {words.length} columns is 0 or a multiple of another, so the distance "
            "is at least 3."
        )
        steps.append(Step(text, True, r"h_i \ne 0,\ h_i \ne \pm h_j \implies d \ge 3"))
        reason = "An error changes one trit, so words at distance 3 cannot be confused."
    else:
        text = "The values h_i, and -h_i for a trit, are distinct and nonzero."
        if clashes:
            places = abridged([tuple(place + 1 for place in clash) for clash in sorted(clashes)])
            text = (
                f"The values h_i, and -h_i for a trit, are distinct and nonzero but at {places}. "
                "No two codewords that differ just there can be confused."
            )
        steps.append(Step(text, True))
        reason = (
            "The syndromes of two words that can be confused differ by one such value, or by the "
            "difference of two, which belong to the places where the words differ."
        )
    return Reasoning(method_for(equation), (*steps, Step(reason, False)))


def _with_verdict(method: str, steps: list[Step], witness: Confusion | None) -> Reasoning:
    if witness is None:
        return Reasoning(method, tuple(steps))
    step = Step(f"The codewords {witness}.", True)
    return Reasoning(method, (*steps, step), (witness.first, witness.second))
