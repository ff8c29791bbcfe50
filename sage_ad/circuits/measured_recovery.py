r"""
The standard recovery, with the syndrome measured and the correction under classical control.

The code is self-complementary, and its labels `g_i` are distinct and nonzero. The syndrome of a
word `x` is `s = \sum_i x_i g_i \bmod N`, for each cyclic factor of the group, of order `N`. The
factors are measured in turn by phase estimation [Dra2000]_, on the same ancillas, which each
measurement resets. A register of `b` qubits starts in the uniform superposition. A data qubit in
state 1 with label `g` multiplies `|y\rangle` by `\exp(2 \pi i g y / 2^b)`. The inverse Fourier
transform then gives `\sum_i x_i g_i \bmod 2^b`. If `N = 2^b`, that is the syndrome.

Otherwise the register is made long enough for the integer sum `qN + s`. Only `s` may be learnt, as
`q` depends on the logical state. So the sum is divided by `N`, and `q` is measured in the Fourier
basis. That leaves a phase that is linear in the `x_i`, which one-qubit gates remove. `N = 3` has a
circuit of its own, at a third of the cost or less.

If the syndrome says that qubit `i` decayed, that qubit gets a Hadamard gate, and where it is then
0, all others are flipped. That maps the word `y` to the sum of `y + e_i` and its complement.
Nothing is done without a decay, so the correction is to first order in the rate.
"""

from collections.abc import Sequence
from math import atan, pi, sqrt

from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.gates import Bit, CircuitBuilder, RegisterIs
from sage_ad.classical.equation import SyndromeEquation

_SYNDROME, _QUOTIENT = "syndrome", "quotient"


def measured_recovery(equation: SyndromeEquation) -> Circuit:
    length, builder = equation.length, CircuitBuilder()
    outcomes, used, ancillas = [0] * length, 0, 0
    for factor, modulus in enumerate(equation.group.moduli):
        if modulus == 1:
            continue
        labels = [label[factor] for label in equation.labels]
        results = [Bit(_SYNDROME, used + bit) for bit in range((modulus - 1).bit_length())]
        if modulus == 3:
            needed = _measure_modulo_3(builder, labels, results)
        else:
            needed = _measure_modulo(builder, labels, modulus, results)
        for qubit, label in enumerate(labels):
            outcomes[qubit] += (equation.target[factor] - label) % modulus << used
        used, ancillas = used + len(results), max(ancillas, needed)
    return _with_corrections(builder, outcomes, ancillas)


def measured_register_recovery(
    builder: CircuitBuilder, register: range, length: int, ancillas: int
) -> Circuit:
    """Finish a recovery whose register holds the coordinate that decayed, or 0."""
    for place, ancilla in enumerate(register):
        builder.measure(ancilla, Bit(_SYNDROME, place))
    return _with_corrections(builder, list(range(1, length + 1)), ancillas)


def _with_corrections(builder: CircuitBuilder, outcomes: list[int], ancillas: int) -> Circuit:
    """Finish a recovery that has measured ``outcomes[i]`` after a decay of qubit `i`."""
    length = len(outcomes)
    for qubit, outcome in enumerate(outcomes):
        with builder.only_if(RegisterIs(_SYNDROME, outcome)):
            builder.add("h", qubit)
            for other in range(length):
                if other != qubit:
                    builder.add("x", other, {qubit: 0})
    return Circuit("Measured recovery", length, ancillas, builder.gates(), decays=1)


def _phase(
    builder: CircuitBuilder,
    qubit: int,
    numerator: int,
    denominator: int,
    control: int | None = None,
) -> None:
    r"""Multiply the state 1 by `\exp(2 \pi i \cdot numerator / denominator)`."""
    controls, numerator = {} if control is None else {control: 1}, numerator % denominator
    if 2 * numerator == denominator:
        builder.add("z", qubit, controls)  # under a control, half the cost of another angle
    elif numerator:
        builder.add("p", qubit, controls, angle=2 * pi * numerator / denominator)


def _measure_modulo_3(builder: CircuitBuilder, labels: list[int], results: list[Bit]) -> int:
    """
    Measure the sum of the labels modulo 3, by phase estimation on a qutrit. Return the ancillas
    used.

    The qutrit's value `y` is held in two qubits `a, b` as 00, 10 or 11, so that `y = a + b`.
    """
    first, second = len(labels), len(labels) + 1
    tilt = atan(sqrt(2))
    builder.add("ry", first, angle=2 * tilt)
    builder.add("h", second, {first: 1})
    # A data bit x is to give the phase (a + b) x times its label. Modulo 3, that product is
    # 2(a + b) + x + (a XOR x) + (b XOR x). So phases on parities will do, at three CNOT gates.
    labelled = [(qubit, label) for qubit, label in enumerate(labels) if label]
    for stage, ancilla in enumerate((first, first, second)):
        for qubit, label in labelled:
            builder.add("x", qubit, {ancilla: 1})  # the qubit holds x XOR a, x XOR b, and then x
            _phase(builder, qubit, label, 3)
        if stage < 2:
            builder.add("x", first, {second: 1})
    for ancilla in (first, second):
        _phase(builder, ancilla, 2 * sum(labels), 3)
    builder.add("h", second, {first: 1})
    # Where the second is 0, a reflection takes the first back to 0 if the sum is 0, and else to 1.
    builder.add("ry", first, angle=pi / 2 - tilt)
    builder.add("x", first, {second: 0})
    builder.add("ry", first, angle=tilt - pi / 2)
    # The sums 1 and 2 now differ in the sign of i on the second. They are to be 10 and 01.
    builder.add("sdg", second)
    builder.add("h", second, {first: 1})
    builder.add("x", first, {second: 1})
    builder.measure(first, results[0])
    builder.measure(second, results[1])
    return 2


def _measure_modulo(
    builder: CircuitBuilder, labels: list[int], modulus: int, results: list[Bit]
) -> int:
    """Measure the sum of the labels modulo any number. Return the number of ancillas."""
    width = len(results)
    # The residues nearest to 0 keep the register short.
    amounts = [label - modulus if 2 * label > modulus else label for label in labels]
    # A multiple of the modulus keeps the sum from falling below 0.
    offset = -(sum(min(amount, 0) for amount in amounts) // modulus) * modulus
    largest = offset + sum(max(amount, 0) for amount in amounts)
    quotient_bits = 0 if modulus == 2**width else (largest // modulus).bit_length()
    register = range(len(labels), len(labels) + width + quotient_bits)

    for ancilla in register:
        builder.add("h", ancilla)
    _add(builder, register, offset)
    for qubit, amount in enumerate(amounts):
        _add(builder, register, amount, control=qubit)
    for bit in reversed(range(quotient_bits)):
        # Long division: subtract, and add back if the top bit shows that it did not fit.
        window = register[bit : bit + width + 1]
        if bit == quotient_bits - 1:  # the whole register is still in the Fourier basis
            _add(builder, register, -modulus << bit)
            _from_fourier_basis(builder, register)
        else:
            _to_fourier_basis(builder, window)
            _add(builder, window, -modulus)
            _from_fourier_basis(builder, window)
        _to_fourier_basis(builder, window[:-1])
        _add(builder, window[:-1], modulus, control=window[-1])
        _from_fourier_basis(builder, window[:-1])
        builder.add("x", window[-1])
    if not quotient_bits:
        _from_fourier_basis(builder, register)
    for ancilla, result in zip(register, results, strict=False):
        builder.measure(ancilla, result)
    _erase_quotient(builder, register[width:], amounts, modulus)
    return len(register)


def _erase_quotient(
    builder: CircuitBuilder, quotient: range, amounts: list[int], modulus: int
) -> None:
    r"""
    Measure the quotient `q` in the Fourier basis, and undo the phase that this gives the data.

    On `m` qubits, the outcome `k` gives the phase `2 \pi q k / 2^m`. The remainder is known by now,
    so up to a constant, `q` is the sum of the amounts of the data qubits in state 1, divided by the
    modulus.
    """
    # The transform leaves the bits of k in reverse order.
    _to_fourier_basis(builder, quotient)
    for place, ancilla in enumerate(quotient):
        builder.measure(ancilla, Bit(_QUOTIENT, place))
        with builder.only_if(Bit(_QUOTIENT, place)):
            for qubit, amount in enumerate(amounts):
                _phase(builder, qubit, -amount, modulus << (place + 1))


def _add(
    builder: CircuitBuilder, register: Sequence[int], amount: int, control: int | None = None
) -> None:
    """Add in the Fourier basis, where qubit `j` holds the value over `2^{j + 1}` as its phase."""
    for place, ancilla in enumerate(register):
        _phase(builder, ancilla, amount, 2 << place, control)


def _to_fourier_basis(builder: CircuitBuilder, register: Sequence[int]) -> None:
    for place in reversed(range(len(register))):
        builder.add("h", register[place])
        for lower in range(place):
            _phase(builder, register[place], 1 << lower, 2 << place, control=register[lower])


def _from_fourier_basis(builder: CircuitBuilder, register: Sequence[int]) -> None:
    for place in range(len(register)):
        for lower in range(place):
            _phase(builder, register[place], -1 << lower, 2 << place, control=register[lower])
        builder.add("h", register[place])
