r"""
The standard recovery and the encoder of a partition code.

In the recovery, reversible gates run the classical decoder, copy the position of the decay to a
register, and are then undone [Ben1973]_. The weights and colours of the blocks depend on the
logical state, so none of them is measured or left behind. A colouring is looked up word by word, so
for blocks of bounded length this part has `O(n \log^2 n)` gates. The corrections have `O(n^2)`, as
for any self-complementary code.

The encoder is for a code that is too long to list: enumerative coding [Cov1973]_, made reversible.
The word of rank `r` is found from its first bit on. Let `N` count the codewords that continue the
bits so far with a 0. The next bit is 1 if `r \ge N`, and then `r` falls by `N`. So `r` ends at 0,
and nothing is left of the index. `N` is a sum over the subcodes, each term looked up by the state
of that subcode's trellis and the bits of the present block.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise, product

from sage_ad.circuits.arithmetic import (
    Controls,
    add_constant,
    add_modulo,
    add_register,
    equal_to,
    look_up_table,
)
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.gates import CircuitBuilder, Gate
from sage_ad.circuits.measured_recovery import measured_register_recovery
from sage_ad.circuits.recoveries import with_corrections
from sage_ad.classical.partition_colourings import Colouring
from sage_ad.classical.partition_equations import Definition, PartitionEquations
from sage_ad.classical.partition_trellis import PartitionTrellis, TrellisPath
from sage_ad.kernels.colourings import NO_COLOUR
from sage_ad.progress import tracked

# What the first block that is not balanced has been, so far.
_BALANCED, _LIGHT, _HEAVY = 0, 1, 2
MOST_TABLE_ENTRIES = 2**21  # an entry costs some thirty gates

# The states of one trellis before one part. Number 0 is None: the word has left this subcode.
_States = list[TrellisPath | None]


def partition_recovery(definition: Definition, measured: bool) -> Circuit:
    """Return the standard recovery, coherent or with the place of the decay measured."""
    length = definition.equations.length
    # The first ancilla is a carry, and later the flag of the corrections.
    coordinate = range(length + 1, length + 1 + length.bit_length())
    locator = _DecayLocator(definition.equations, first_free=coordinate.stop)
    from_added = _decays_of_added_words(definition)
    is_from_added = locator.register(1)
    for word in from_added:
        _write(locator.builder, is_from_added, 1, _equal_to_word(range(length), word))
    places = locator.places_of_decay()

    builder = CircuitBuilder()
    for word, number in from_added.items():
        _write(builder, coordinate, number, _equal_to_word(range(length), word))
    builder.extend(computing := locator.builder.gates())
    for number, controls in enumerate(places, 1):
        _write(builder, coordinate, number, controls | equal_to(is_from_added, 0))
    builder.extend(reversed(computing))  # each gate is its own inverse
    if measured:
        return measured_register_recovery(builder, coordinate, length, locator.first_free - length)
    syndromes = [equal_to(coordinate, number) for number in range(1, length + 1)]
    return with_corrections(builder, syndromes, spare=locator.first_free - coordinate.stop)


def _decays_of_added_words(definition: Definition) -> dict[int, int]:
    """Return the coordinate that decayed, or 0, for all that an added word can become."""
    coordinates = {}
    for word in definition.added:
        coordinates[int(word, 2)] = 0
        for number in (i for i, bit in enumerate(word, 1) if bit == "1"):
            coordinates[int(word, 2) ^ 1 << len(word) - number] = number
    return coordinates


def _equal_to_word(qubits: Sequence[int], word: int) -> Controls:
    """The first qubit of a word is its most significant bit."""
    return {qubit: word >> bit & 1 for bit, qubit in enumerate(reversed(qubits))}


def _write(builder: CircuitBuilder, register: range, value: int, controls: Controls) -> None:
    for bit, qubit in enumerate(register):
        if value >> bit & 1:
            builder.add("x", qubit, controls)


class _DecayLocator:
    """The gates that find the decay. Each result goes to ancillas of its own."""

    def __init__(self, code: PartitionEquations, first_free: int) -> None:
        self.builder, self.first_free, self._code = CircuitBuilder(), first_free, code
        self._carry = code.length
        self._parts = [range(*ends) for ends in pairwise(accumulate(code.lengths, initial=0))]
        self._equations = code.colour_equations + ([code.balanced] if code.balanced else [])

    def register(self, largest: int) -> range:
        qubits = range(self.first_free, self.first_free + max(largest.bit_length(), 1))
        self.first_free = qubits.stop
        return qubits

    def _flag(self, *conditions: Controls) -> int:
        """Return a new qubit that is 1 under any of these exclusive conditions."""
        (flag,) = self.register(1)
        for controls in conditions:
            self.builder.add("x", flag, controls)
        return flag

    def places_of_decay(self) -> list[Controls]:
        """Return, for each coordinate, the state of the ancillas after a decay there."""
        decayed = self._decayed_parts()
        is_heavy, is_balanced, applies = self._equation_that_applies(decayed)
        for qubit in range(self._code.length):
            self.builder.add("x", qubit, {is_heavy: 1})
        sums = self._colour_sums(decayed, is_balanced)
        longest = max(self._code.lengths)
        place, wanted = self.register(longest), self.register(self._most_colours() - 1)

        for (colours, head, _), total, flag in zip(self._equations, sums, applies, strict=True):
            self._locate(head, self._parts[0], total, place, is_heavy, {flag: 1, decayed[0]: 1})
            head_colour = self.register(colours - 1)
            self._look_up(head, self._parts[0], head_colour, {flag: 1, decayed[0]: 0})
            for c, s in product(range(colours), repeat=2):
                controls = equal_to(head_colour, c) | equal_to(total, s) | {flag: 1, decayed[0]: 0}
                _write(self.builder, wanted, (c - s) % colours, controls)

        # The block that decayed is copied out, so that equal blocks share the search for the bit.
        copy, users = self.register(2**longest - 1), dict[Colouring, list[Controls]]()
        for j, qubits in enumerate(self._parts[1:], 1):
            for qubit, spare in zip(qubits, copy, strict=False):
                self.builder.add("x", spare, {qubit: 1, decayed[j]: 1})
            for colouring, controls in self._colourings_of(j, is_balanced):
                users.setdefault(colouring, []).append(controls | {decayed[j]: 1})
        for colouring, conditions in users.items():
            flag = self._flag(*conditions)
            self._locate(colouring, copy[: colouring.length], wanted, place, is_heavy, {flag: 1})
        return [
            equal_to(place, number) | {flag: 1}
            for flag, qubits in zip(decayed, self._parts, strict=True)
            for number in range(1, len(qubits) + 1)
        ]

    def _most_colours(self) -> int:
        return max(equation.colours for equation in self._equations)

    def _decayed_parts(self) -> list[int]:
        """Add up the first sum. Return a flag for each part; the head's is also 1 without decay."""
        code = self._code
        total = self.register(code.modulus - 1)
        for qubits, label in zip(self._parts[1:], code.labels, strict=True):
            for qubit in qubits:
                add_modulo(self.builder, total, label, code.modulus, qubit, self._carry)
        sums = ((code.weight_sum - label) % code.modulus for label in (0, *code.labels))
        return [self._flag(equal_to(total, value)) for value in sums]

    def _equation_that_applies(self, decayed: list[int]) -> tuple[int, int, list[int]]:
        """
        Go through the weights that the blocks had before the decay.

        Return flags for a word that is to be complemented, a balanced word, and each equation.
        """
        code, counts = self._code, [colours for colours, _ in self._code.heads]
        states = list(product((_BALANCED, _LIGHT, _HEAVY), range(len(counts))))
        state = self.register(len(states) - 1)
        start = (_BALANCED if code.by_complements else _LIGHT), 0
        _write(self.builder, state, states.index(start), {})
        for block, qubits, flag in zip(code.blocks, self._parts[1:], decayed[1:], strict=True):
            weight, following = self.register(block.length + 1), self.register(len(states) - 1)
            for qubit in (*qubits, flag):
                add_constant(self.builder, weight, 1, qubit)
            for (number, (side, least)), w in product(enumerate(states), range(block.length + 1)):
                if side == _BALANCED and 2 * w != block.length:
                    side = _LIGHT if 2 * w < block.length else _HEAVY
                needed = block.colours_needed[block.length - w if side == _HEAVY else w]
                least = max(least, sum(colours < needed for colours in counts))
                controls = equal_to(state, number) | equal_to(weight, w)
                _write(self.builder, following, states.index((side, least)), controls)
            state = following

        def flag_for(sides: Sequence[int], equations: Sequence[int]) -> int:
            return self._flag(
                *(equal_to(state, states.index(s)) for s in product(sides, equations))
            )

        every = range(len(counts))
        is_heavy, is_balanced = flag_for([_HEAVY], every), flag_for([_BALANCED], every)
        applies = [flag_for([_LIGHT, _HEAVY], [number]) for number in every]
        return is_heavy, is_balanced, applies + ([is_balanced] if code.balanced else [])

    def _colourings_of(self, j: int, is_balanced: int) -> list[tuple[Colouring, Controls]]:
        usual, balanced = self._code.blocks[j - 1], self._code.balanced
        if balanced is None or balanced.blocks[j - 1] == usual:
            return [(usual, {})]
        return [(usual, {is_balanced: 0}), (balanced.blocks[j - 1], {is_balanced: 1})]

    def _colour_sums(self, decayed: list[int], is_balanced: int) -> list[range]:
        """Add up the colours of the blocks that are whole, modulo each number of colours."""
        sums = {
            equation.colours: self.register(equation.colours - 1) for equation in self._equations
        }
        blocks = range(1, len(self._parts))
        for j in tracked(blocks, "recovery", [1] * len(blocks)):
            colour = self.register(self._most_colours() - 1)
            for colouring, controls in self._colourings_of(j, is_balanced):
                self._look_up(colouring, self._parts[j], colour, controls | {decayed[j]: 0})
            for (colours, total), (bit, qubit) in product(sums.items(), enumerate(colour)):
                if amount := 2**bit % colours:
                    add_modulo(self.builder, total, amount, colours, qubit, self._carry)
        return [sums[equation.colours] for equation in self._equations]

    def _look_up(
        self, colouring: Colouring, qubits: range, colour: range, controls: Controls
    ) -> None:
        for word, value in enumerate(colouring.colours.tolist()):
            if value > 0:
                _write(self.builder, colour, value, _equal_to_word(qubits, word) | controls)

    def _locate(
        self,
        colouring: Colouring,
        qubits: range,
        wanted: range,
        place: range,
        is_heavy: int,
        controls: Controls,
    ) -> None:
        """Write the bit, from 1, whose flip gives this part the ``wanted`` colour."""
        for word, colour in enumerate(colouring.colours.tolist()):
            if colour == NO_COLOUR or colour >> len(wanted):
                continue
            for number in range(1, colouring.length + 1):
                bit = 1 << colouring.length - number
                # In a word that was complemented, it is a 0 that has become 1.
                if word & bit or self._code.by_complements:
                    state = _equal_to_word(qubits, word ^ bit) | {is_heavy: int(not word & bit)}
                    _write(self.builder, place, number, state | equal_to(wanted, colour) | controls)


def table_entries(code: PartitionEquations) -> int:
    """Estimate the size of the tables: one entry for each trellis state and word of a part."""
    starts = PartitionTrellis(code).starts()
    states = sum(code.modulus * start.subcode.equation.colours for start in starts)
    return states * sum(2**length for length in code.lengths)


def unranking_encoder(code: PartitionEquations) -> Circuit:
    """Return the encoder that takes the index k to the state of word number k."""
    return _Unranking(code).circuit()


class _Unranking:
    def __init__(self, code: PartitionEquations) -> None:
        self._code, self._trellis = code, PartitionTrellis(code)
        self._first_free = code.length
        width = int(self._trellis.size).bit_length() + 1  # the top bit is the sign of r - N
        self._rank = self._register(width)
        self._counts = [self._register(width) for _ in self._trellis.starts()]
        (self._carry,) = self._register(1)
        # A trellis has at most four states for each pair of a weight sum and a colour sum.
        colours = max(subcode.equation.colours for subcode in self._trellis.subcodes)
        self._state_bits = (4 * code.modulus * colours).bit_length()
        self._flags = self._register(self._state_bits + max(code.lengths) + 1)

    def _register(self, size: int) -> range:
        self._first_free += size
        return range(self._first_free - size, self._first_free)

    def circuit(self) -> Circuit:
        length, gates = self._code.length, []
        for qubit, spare in zip(range(length), self._rank[:-1], strict=False):
            gates += [Gate("x", spare, (qubit,)), Gate("x", qubit, (spare,))]
        states: list[_States] = [[None, start] for start in self._trellis.starts()]
        registers = [self._register(1) for _ in states]
        state_gates = [Gate("x", register[0]) for register in registers]
        gates += state_gates
        parts = [range(*ends) for ends in pairwise(accumulate(self._code.lengths, initial=0))]
        for place, part in tracked(list(enumerate(parts)), "encoder", [1] * len(parts)):
            gates += self._find_part(place, part, states, registers)
            if part is not parts[-1]:
                for number, register in enumerate(registers):
                    states[number], table = _next_states(states[number], place, len(part))
                    registers[number] = self._register(len(states[number]).bit_length())
                    address = [*reversed(register), *part]
                    step = look_up_table(address, table, registers[number], self._flags)
                    gates += step
                    state_gates += step
        gates += reversed(state_gates)  # the states depend on the word alone
        # The first half of the words start with 0. Add their complements.
        gates += [Gate("h", 0), *(Gate("x", qubit, (0,)) for qubit in range(1, length))]
        return Circuit("Encoder", length, self._first_free - length, gates)

    def _find_part(
        self, place: int, part: range, states: list[_States], registers: Sequence[range]
    ) -> list[Gate]:
        below = [
            [_words_below(state, place, len(part)) for state in of_subcode] for of_subcode in states
        ]
        gates = []
        for known, qubit in enumerate(part):
            half = 2 ** (len(part) - known - 1)  # the parts that go on with a 0
            loading = []
            for rows, register, count in zip(below, registers, self._counts, strict=True):
                starts = range(0, 2 ** len(part), 2 * half)
                table = [row[start + half] - row[start] for row in rows for start in starts]
                address = [*reversed(register), *part[:known]]
                loading += look_up_table(address, table, count, self._flags)
            gates += loading
            for count in self._counts:
                gates += reversed(add_register(count, self._rank, self._carry))
            gates.append(Gate("x", qubit, (self._rank[-1],)))  # for now, 1 says r < N
            for count in self._counts:
                gates += add_register(count, self._rank, self._carry, control=qubit)
            gates.append(Gate("x", qubit))
            gates += reversed(loading)
        return gates


def _words_below(state: TrellisPath | None, place: int, length: int) -> list[int]:
    """Count the codewords from this state whose next part is below 0, 1, ..., 2^length."""
    if state is None:
        return [0] * (2**length + 1)
    return list(map(state.counter(place), range(2**length + 1)))


def _next_states(states: _States, place: int, length: int) -> tuple[_States, list[int]]:
    """Return the states after a part, and the number of the one for each state and part."""
    numbers: dict[TrellisPath | None, int] = {None: 0}
    table = [
        numbers.setdefault(state and state.after_part(place, part), len(numbers))
        for state in states
        for part in range(2**length)
    ]
    return list(numbers), table
