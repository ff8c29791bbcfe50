"""
Circuits for the standard recovery.

A register learns which qubit decayed, and nothing about the logical state. For each qubit
in turn, a flag is then raised if it is that one and is 0. Under the flag, the word `y` that
is left becomes the sum of `y + e_i` and its complement. Resets discard register and flag.
"""

from collections.abc import Iterator

from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.gates import CircuitBuilder
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.kernels.words import PackedWords

_Controls = dict[int, int]


def syndrome_recovery(equation: SyndromeEquation) -> Circuit:
    """Return a recovery that adds up the syndrome."""
    builder = CircuitBuilder()
    return _with_repairs(builder, _add_up_syndrome(builder, equation, carry=equation.length))


def lookup_recovery(words: PackedWords) -> Circuit:
    """Return a recovery for any code, with gates for each word."""
    builder = CircuitBuilder()
    return _with_repairs(builder, _look_up_decay(builder, words, first=words.length + 1))


def _with_repairs(builder: CircuitBuilder, signatures: list[_Controls]) -> Circuit:
    """Finish a recovery whose register holds ``signatures[i]`` after a decay of qubit `i`."""
    flag = length = len(signatures)
    for qubit, signature in enumerate(signatures):
        builder.add("x", flag, signature | {qubit: 0})
        builder.add("h", qubit, {flag: 1})
        for other in range(length):
            if other != qubit:
                builder.add("x", other, {flag: 1, qubit: 0})
        builder.add("reset", flag)
    for ancilla in signatures[0]:
        builder.add("reset", ancilla)
    return Circuit("Recovery", length, 1 + len(signatures[0]), builder.gates())


def _equal_to(register: range, value: int) -> _Controls:
    return {qubit: value >> bit & 1 for bit, qubit in enumerate(register)}


def _look_up_decay(builder: CircuitBuilder, packed: PackedWords, first: int) -> list[_Controls]:
    """Write the decayed coordinate in a register; return its content for each."""
    length, words = packed.length, packed.array
    register = range(first, first + length.bit_length())
    for qubit in range(length):
        bit = 1 << (length - 1 - qubit)
        # One of the register's ones is set word by word, and the others copy it.
        lead, *copies = (q for q, value in _equal_to(register, qubit + 1).items() if value)
        for copy in copies:
            builder.add("x", copy, {lead: 1})
        for received in (words[words & bit != 0] ^ bit).tolist():
            builder.add("x", lead, _equal_to(range(length - 1, -1, -1), received))
        for copy in copies:
            builder.add("x", copy, {lead: 1})
    return [_equal_to(register, qubit + 1) for qubit in range(length)]


def _add_up_syndrome(
    builder: CircuitBuilder, equation: SyndromeEquation, carry: int
) -> list[_Controls]:
    """Write the syndrome in a register for each cyclic factor; return it after each decay."""
    signatures: list[_Controls] = [{} for _ in equation.labels]
    first = carry + 1
    for factor, modulus in enumerate(equation.group.moduli):
        register = range(first, first + (modulus - 1).bit_length())
        first = register.stop
        for qubit, label in enumerate(equation.labels):
            if label[factor]:
                _add_modulo(builder, register, label[factor], modulus, qubit, carry)
            after_decay = (equation.target[factor] - label[factor]) % modulus
            signatures[qubit] |= _equal_to(register, after_decay)
    return signatures


def _add_modulo(
    builder: CircuitBuilder, register: range, amount: int, modulus: int, control: int, carry: int
) -> None:
    """If ``control`` is 1, add ``amount`` modulo ``modulus``. The ``carry`` ends in 0."""
    surplus = 2 ** len(register) - modulus
    if surplus:
        builder.add("x", carry, {control: 1})
        for below in _less_than(register, modulus - amount):
            builder.add("x", carry, below | {control: 1})
    _add_constant(builder, register, amount, control)
    if surplus:
        _add_constant(builder, register, surplus, carry)
        # The sum wrapped round exactly if it is now below what was added.
        for below in _less_than(register, amount):
            builder.add("x", carry, below | {control: 1})


def _less_than(register: range, bound: int) -> Iterator[_Controls]:
    """Yield disjoint conditions that together say that the register is below ``bound``."""
    for bit in range(len(register)):
        if bound >> bit & 1:
            yield _equal_to(register[bit:], (bound >> bit) - 1)


def _add_constant(builder: CircuitBuilder, register: range, amount: int, control: int) -> None:
    for bit in range(len(register)):
        if amount >> bit & 1:
            for top in reversed(range(bit, len(register))):
                builder.add("x", register[top], dict.fromkeys([control, *register[bit:top]], 1))
