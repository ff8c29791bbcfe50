"""
The arguments for a ternary code. Those for an equation list no words.
"""

from typing import NamedTuple

from sage_ad.certificates.argument import Step, found, known
from sage_ad.certificates.prose import abridged, word_name
from sage_ad.classical.exhaustion import complement_step, confused
from sage_ad.classical.ternary_channel import TernaryChannel
from sage_ad.classical.ternary_maps import ternary_complement
from sage_ad.classical.ternary_word_sets import Solutions, TernaryEquation, WordList
from sage_ad.classical.witnesses import Confusion, MissingComplement


class Reasoning(NamedTuple):
    """What a certificate says of a ternary code, and that of its binary image takes over."""

    method: str
    steps: tuple[Step, ...]
    counterexample: tuple[str, ...] = ()


def method_for(equation: TernaryEquation) -> str:
    return "parity checks" if equation.is_over_gf3 else "syndromes"


def definition(equation: TernaryEquation) -> Step:
    group = equation.group
    labels = abridged(list(map(group.formula_of, equation.labels)))
    target = group.formula_of(equation.target)
    if equation.is_over_gf3:
        text = rf"H t$ is $g = {target}$ over $\mathrm{{GF}}(3)$, where $H$ has the columns"
    else:
        text = (
            rf"\sum_i t_i h_i$ is $g = "
            rf"{target}$ in ${group.latex_name()}$, where the trit $2$ counts "
            "as $-1$, and"
        )
    bits = f" Symbols up to number ${equation.bits}$ are bits." if equation.bits else ""
    return known(
        f"The ternary code is the set of words $t$ whose syndrome $s(t) = {text} "
        f"$h_i = {labels}$.{bits}"
    )


def complement_reasoning(words: WordList | Solutions) -> Reasoning:
    word = words.without_complement()
    counterexample = () if word is None else (word,)
    if isinstance(words, WordList):
        missing = MissingComplement(word, ternary_complement(word, words.bits)) if word else None
        return Reasoning("exhaustion", (complement_step(words.count(), missing),), counterexample)

    equation, group = words.equation, words.equation.group
    total = equation.complement_total()
    how, image = "negates each trit, and $s(-t) = -s(t)$", "-g"
    if words.bits:
        how = (
            "flips the bits and negates the trits, which takes $s(t)$ to $T - s(t)$, where $T$ is "
            "the sum of the $h_i$ of the bits"
        )
        image = "T - g"
    value = group.formula_of(group.difference(total, equation.target))
    if word is not None:
        verdict = f"is not $g$, so no word has its complement; for example {word_name(word)}"
    else:
        verdict = "is $g$, so the complement of every word is in the code"
    steps = (
        definition(equation),
        known(f"Complementing {how}."),
        found(f"Here ${image} = {value}$ {verdict}."),
    )
    return Reasoning(method_for(equation), steps, counterexample)


def error_reasoning(words: WordList | Solutions, channel: TernaryChannel) -> Reasoning:
    """Argue on single errors of the ternary channel, and conclude for decays in the image."""
    reasoning = _on_single_errors(words, channel)
    if reasoning.counterexample:
        return reasoning
    theorem = {0: "Theorem 4", 1: "Theorem 5"}.get(words.bits, "Corollary 2")
    step = known(f"By {theorem} of arXiv:0907.5149, the binary image is then a 1-code.")
    return reasoning._replace(steps=(*reasoning.steps, step))


def _on_single_errors(words: WordList | Solutions, channel: TernaryChannel) -> Reasoning:
    witness = words.confusion(channel)
    if isinstance(words, WordList):
        step = found(f"No two of the ${words.count()}$ words can be confused after single errors.")
        return _with_verdict("exhaustion", [] if witness else [step], witness)
    equation = words.equation
    steps = [definition(equation)]
    if witness:
        return _with_verdict(method_for(equation), steps, witness)
    clashes = set(equation.clashes())
    if equation.is_over_gf3 and not words.bits and not clashes:
        text = (
            f"None of the ${words.length}$ columns is $0$ or a multiple of another, so the "
            "distance is at least $3$."
        )
        reason = "An error changes one trit, so words at distance $3$ cannot be confused."
    else:
        text = "The values $h_i$, and $-h_i$ for a trit, are distinct and nonzero."
        if clashes:
            places = abridged([tuple(place + 1 for place in clash) for clash in sorted(clashes)])
            text = (
                f"{text[:-1]} but at ${places}$. No two codewords that differ just there can be "
                "confused."
            )
        reason = (
            "The syndromes of two words that can be confused differ by one such value, or by the "
            "difference of two, which belong to the places where the words differ."
        )
    return Reasoning(method_for(equation), (*steps, found(text), known(reason)))


def _with_verdict(method: str, steps: list[Step], witness: Confusion | None) -> Reasoning:
    if witness is None:
        return Reasoning(method, tuple(steps))
    step = found(f"In the code, {confused(witness)}.")
    return Reasoning(method, (*steps, step), (witness.first, witness.second))
