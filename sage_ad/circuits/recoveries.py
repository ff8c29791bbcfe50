r"""
Coherent circuits for the standard recovery of a self-complementary code.

The syndrome `\sum_i x_i g_i` is added up in a register, or for a plain list of words the position
of the decay is looked up. It says which qubit decayed, and nothing about the logical state. For
each qubit `i` in turn, a flag is set if the register names it and it is 0. Controlled by the flag,
the word `y` that is left becomes the sum of `y + e_i` and its complement. The register and the flag
are then reset.
"""

from sage_ad.circuits.arithmetic import Controls, add_modulo, equal_to
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.gates import CircuitBuilder
from sage_ad.circuits.measured_recovery import measured_register_recovery
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.kernels.packed_words import PackedWords


def syndrome_recovery(equation: SyndromeEquation) -> Circuit:
    """Return a recovery that adds up the syndrome."""
    builder = CircuitBuilder()
    return with_corrections(builder, _add_up_syndrome(builder, equation, carry=equation.length))


def lookup_recovery(words: PackedWords, measured: bool) -> Circuit:
    """Return a recovery for any code, with gates for each word."""
    builder, length = CircuitBuilder(), words.length
    # The first ancilla is the flag of the corrections. Borrowing it saves the look-up a third.
    syndromes = _look_up_decay(builder, words, first=length + 1)
    if not measured:
        return with_corrections(builder, syndromes)
    register = range(length + 1, length + 1 + length.bit_length())
    return measured_register_recovery(builder, register, length, 1 + len(register))


def with_corrections(builder: CircuitBuilder, syndromes: list[Controls], spare: int = 0) -> Circuit:
    """
    Finish a recovery whose register holds ``syndromes[i]`` after a decay of qubit `i`.

    The flag is the first ancilla. After the register come ``spare`` ones, which are 0 again.
    """
    flag = length = len(syndromes)
    for qubit, syndrome in enumerate(syndromes):
        builder.add("x", flag, syndrome | {qubit: 0})
        builder.add("h", qubit, {flag: 1})
        for other in range(length):
            if other != qubit:
                builder.add("x", other, {flag: 1, qubit: 0})
        builder.add("reset", flag)
    for ancilla in syndromes[0]:
        builder.add("reset", ancilla)
    return Circuit("Recovery", length, 1 + len(syndromes[0]) + spare, builder.gates(), decays=1)


def _look_up_decay(builder: CircuitBuilder, packed: PackedWords, first: int) -> list[Controls]:
    """Write the decayed coordinate in a register; return its content for each."""
    length, words = packed.length, packed.array
    register = range(first, first + length.bit_length())
    for qubit in range(length):
        bit = 1 << (length - 1 - qubit)
        # One of the register's ones is set word by word, and the others copy it.
        lead, *copies = (q for q, value in equal_to(register, qubit + 1).items() if value)
        for copy in copies:
            builder.add("x", copy, {lead: 1})
        for received in (words[words & bit != 0] ^ bit).tolist():
            builder.add("x", lead, equal_to(range(length - 1, -1, -1), received))
        for copy in copies:
            builder.add("x", copy, {lead: 1})
    return [equal_to(register, qubit + 1) for qubit in range(length)]


def _add_up_syndrome(
    builder: CircuitBuilder, equation: SyndromeEquation, carry: int
) -> list[Controls]:
    """Write the syndrome in a register for each cyclic factor; return it after each decay."""
    syndromes: list[Controls] = [{} for _ in equation.labels]
    first = carry + 1
    for factor, modulus in enumerate(equation.group.moduli):
        register = range(first, first + (modulus - 1).bit_length())
        first = register.stop
        for qubit, label in enumerate(equation.labels):
            if label[factor]:
                add_modulo(builder, register, label[factor], modulus, qubit, carry)
            after_decay = (equation.target[factor] - label[factor]) % modulus
            syndromes[qubit] |= equal_to(register, after_decay)
    return syndromes
