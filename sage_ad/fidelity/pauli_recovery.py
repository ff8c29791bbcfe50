"""
The recovery that measures a stabilizer code's generators, and applies a Pauli operator.

If no two errors of effective weight up to `t` are confused, it undoes all of them, and so corrects
`t` decays at any rates. A syndrome that none of them has may still be that of an error on fewer
than `d/2` qubits, which is then undone too. Any other syndrome has no correction.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

import numpy as np

from sage_ad.kernels.effective_weight import (
    MOST_SUMS,
    column_sums,
    columns_of,
    confused_sets,
    error_of,
    sum_count,
    summands,
)
from sage_ad.kernels.pauli import (
    Pauli,
    StandardForm,
    largest_weight_within,
    pauli_errors,
    syndrome_of,
)

_MOST_FURTHER_ERRORS = 10_000


class PauliRecovery:
    """
    It finds an error by meeting in the middle, which suits any code. A family may know better.

    An *idle* qubit has a generator Z to itself, and is corrected alone. The ``qubits``,
    ``generators``, ``form`` and ``columns`` are those of the others.
    """

    def __init__(self, generators: Sequence[Pauli], length: int) -> None:
        self.length, self._all_generators = length, generators
        self.generator_count = len(generators)
        seen = shared = 0
        for x, z, _ in generators:
            shared |= seen & (x | z)
            seen |= x | z
        self._idle = {
            place: z
            for place, (x, z, _) in enumerate(generators)
            if not x and z.bit_count() == 1 and not z & shared
        }
        idle_bits = sum(self._idle.values())
        self.qubits = [qubit for qubit in range(length) if not idle_bits >> length - 1 - qubit & 1]
        self._places = [place for place in range(len(generators)) if place not in self._idle]
        self.generators = [generators[place] for place in self._places]
        self._covered = {0: True}

    @cached_property
    def form(self) -> StandardForm:
        return StandardForm.generated_by(self.generators, self.length)

    def _columns_of(self, operators: Sequence[Pauli]) -> list[int]:
        columns = columns_of(operators, self.length)
        return [columns[2 * qubit + letter] for qubit in self.qubits for letter in (0, 1)]

    @cached_property
    def columns(self) -> list[int]:
        return self._columns_of(self.generators)

    @cached_property
    def logical_operators(self) -> list[Pauli]:
        form = StandardForm.generated_by(self._all_generators, self.length)
        return form.logical_x + form.logical_z

    @cached_property
    def actions(self) -> list[int]:
        """For each column, the logical operators with which its error anticommutes."""
        return self._columns_of(self.logical_operators)

    def covers(self, weight: int) -> bool:
        """Whether it is shown, within the limit, that this effective weight is corrected."""
        if weight not in self._covered:
            self._covered[weight] = (
                sum_count(len(self.columns), weight) <= MOST_SUMS
                and self.covers(weight - 1)
                and confused_sets(self.columns, weight, lambda: self.actions) is None
            )
        return self._covered[weight]

    @cached_property
    def decays(self) -> int:
        """The effective weight that is corrected."""
        return sum(1 for _ in takewhile(self.covers, range(1, len(self.columns) + 1)))

    @cached_property
    def _halves(self) -> tuple[dict[int, int], list[int]]:
        columns = np.array(self.columns, object)
        lighter = column_sums(columns, self.decays // 2).tolist()
        heavier = column_sums(columns, (self.decays + 1) // 2).tolist()
        return {total: place for place, total in reversed(list(enumerate(lighter)))}, heavier

    def _locate(self, syndrome: int) -> list[int] | None:
        """Return the numbers of at most `t` columns with this sum."""
        lighter, heavier = self._halves
        for place, total in enumerate(heavier):
            if (other := lighter.get(total ^ syndrome)) is not None:
                return summands(place, len(self.columns)) + summands(other, len(self.columns))
        return None

    def _error_of(self, numbers: Sequence[int]) -> Pauli:
        return error_of((2 * self.qubits[i // 2] + i % 2 for i in numbers), self.length)

    @cached_property
    def further_errors(self) -> dict[int, Pauli]:
        """The errors on fewer than `d/2` qubits by syndrome, as far as they are few."""
        found: dict[int, Pauli] = {}
        idle_bits = sum(self._idle.values())
        for weight in range(1, largest_weight_within(_MOST_FURTHER_ERRORS, self.length) + 1):
            larger: dict[int, Pauli] = {}
            for error in pauli_errors(self.length, weight):
                if (error.x | error.z) & idle_bits:
                    continue
                first = larger.setdefault(syndrome_of(self.generators, error), error)
                if first is not error and self.form.reduced(first.times(error))[:2] != (0, 0):
                    return found
            found = larger
        return found

    def correction(self, bits: Sequence[int]) -> Pauli | None:
        """Return the operator to apply after these outcomes of all generators, up to a phase."""
        syndrome = sum(bits[place] << row for row, place in enumerate(self._places))
        numbers = self._locate(syndrome)
        error = self.further_errors.get(syndrome) if numbers is None else self._error_of(numbers)
        if error is None:
            return None
        flipped = sum(bit for place, bit in self._idle.items() if bits[place])
        return Pauli.hermitian(error.x | flipped, error.z)
