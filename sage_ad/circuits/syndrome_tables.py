"""
The Pauli operator that corrects a stabilizer code after each syndrome.

A decay is `X(1 - Z)/2`, so an error `a_e Z_u` is a sum of Pauli terms, and measuring the generators
projects on those with one syndrome. If all terms with one syndrome act alike on the code, a table
corrects them.

Often they do not. In a block of Shor's code, one decay of 111 gives 011, and two give 100, with the
same parities. But those parities show that the block was 111. So the generators without X are
measured first. Where one is violated, the qubits whose values then follow from the decays are
reset. That disturbs nothing, and makes the two cases alike. The other generators are measured after
it.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from sage_ad.kernels.decay_errors import decay_errors, qubit_mask
from sage_ad.kernels.gf2 import echelon_basis, remainder
from sage_ad.kernels.pauli import (
    Pauli,
    StandardForm,
    largest_weight_within,
    pauli_errors,
    submasks,
    syndrome_of,
)

MOST_BRANCHES = 10_000  # each entry of a table is a conditional block of the circuit


class Resettable(NamedTuple):
    """A qubit that holds the ``parity`` of some code qubits. X on it is a ``flip`` of some."""

    qubit: int
    parity: int
    flip: int


class SyndromeTable(NamedTuple):
    decays: int
    resets: list[list[int]]  # the qubits to reset if generator i is violated
    corrections: dict[int, Pauli]  # by syndrome, in which generator i gives bit i


def largest_table_weight(length: int) -> int:
    """Return the largest weight up to which all Pauli errors fit in the table."""
    return largest_weight_within(MOST_BRANCHES, length)


def most_table_decays(length: int) -> int:
    """Return the most decays whose Pauli terms, X or Y on each qubit, fit in the table."""
    return largest_weight_within(MOST_BRANCHES, length, letters=2)


def pauli_table(generators: Sequence[Pauli], length: int, weight: int) -> SyndromeTable:
    """Return the table for the Pauli errors up to ``weight``, which must be below d/2."""
    corrections: dict[int, Pauli] = {}
    for error in pauli_errors(length, weight):
        corrections.setdefault(syndrome_of(generators, error), error)
    return SyndromeTable(weight, [], corrections)


def decay_table(
    generators: Sequence[Pauli],
    length: int,
    decays: int,
    weight: int = 0,
    resettable: Sequence[Resettable] = (),
    guesses: Sequence[Pauli] = (),
) -> SyndromeTable | None:
    """
    Return a table for so many decays at any rates, and for Pauli errors up to ``weight``; or None.

    If qubits are ``resettable``, the generators without X must come first. A syndrome that none
    of those errors gives is put down to the first of the ``guesses`` that has it. By default,
    these are the errors on one qubit.
    """
    form = StandardForm.generated_by(generators, length)
    checks = list(takewhile(lambda generator: not generator.x, generators))
    errors = [
        (qubit_mask(error.decayed, length), qubit_mask(error.dephased, length))
        for error in decay_errors(length, decays, fixed_recovery=True)
    ]
    # A set of decays that no word allows is left out.
    values = {
        e: after for e, _ in errors if (after := _values_after(form, e, resettable)) is not None
    }
    violated = {e: syndrome_of(checks, Pauli(e, 0)) for e in values}
    resets = []
    for place in range(len(checks)):
        cases = [values[e] for e in values if violated[e] >> place & 1]
        resets.append(
            [candidate for candidate in resettable if {case[candidate] for case in cases} == {0, 1}]
        )

    terms = [(syndrome_of(generators, pauli), pauli) for pauli in pauli_errors(length, weight)]
    for e, u in ((e, u) for e, u in errors if e in values):
        flipped = e
        for qubit in {q for i, some in enumerate(resets) if violated[e] >> i & 1 for q in some}:
            flipped ^= qubit.flip * (values[e][qubit] or 0)
        for term in (Pauli(flipped, z | u) for z in submasks(e)):
            later = syndrome_of(generators[len(checks) :], term)
            terms.append((violated[e] | later << len(checks), term))
    corrections: dict[int, Pauli] = {}
    for syndrome, term in terms:
        if form.reduced(corrections.setdefault(syndrome, term).times(term))[:2] != (0, 0):
            return None
    for error in guesses or pauli_errors(length, 1):
        syndrome = syndrome_of(generators, error)
        if not any(some for place, some in enumerate(resets) if syndrome >> place & 1):
            corrections.setdefault(syndrome, error)
    return SyndromeTable(decays, [[reset.qubit for reset in some] for some in resets], corrections)


def _values_after(
    form: StandardForm, decayed: int, resettable: Sequence[Resettable]
) -> dict[Resettable, int | None] | None:
    """Return each qubit's value after these decays, where certain; None if they cannot occur."""
    odd = 1 << form.length  # the right side of a parity check on the words before the decays
    equations = [row.z | odd * (row.phase == 2) for row in form.z_rows.values()]
    equations += [bit | odd for bit in submasks(decayed) if bit.bit_count() == 1]
    basis = echelon_basis(equations)
    if odd in basis:
        return None
    values: dict[Resettable, int | None] = {}
    for candidate in resettable:
        rest = remainder(basis, candidate.parity)
        change = (candidate.parity & decayed).bit_count()
        values[candidate] = None if rest % odd else (rest // odd + change) % 2
    return values
