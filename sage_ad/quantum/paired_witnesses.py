"""
The two ways in which a pairing fails, each with a witness.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from sage_ad.classical.witnesses import InvalidCodeError
from sage_ad.kernels.effective_weight import generators_of
from sage_ad.kernels.pauli import Pauli, single_bits


class AnticommutingRows(NamedTuple):
    """Two ``rows`` of the check matrix, and the ``qubits`` on which their letters anticommute."""

    rows: tuple[int, int]
    qubits: tuple[int, ...]

    def __str__(self) -> str:
        shown = ", ".join(map(str, self.qubits[:9])) + (", ..." if self.qubits[9:] else "")
        return (
            f"the generators of rows {self.rows[0]} and {self.rows[1]} do not commute, as their "
            f"letters anticommute on an odd number of qubits, {len(self.qubits)} ({shown})"
        )


class EqualSums(NamedTuple):
    """Two sets of at most `t` columns with one sum. Together they are a light codeword."""

    first: tuple[int, ...]
    second: tuple[int, ...]

    def __str__(self) -> str:
        return (
            f"the columns {list(self.first)} and {list(self.second)} have the same sum, so the "
            f"classical code has a word of weight {len({*self.first} ^ {*self.second})}"
        )


class InvalidPairingError(InvalidCodeError):
    """The columns give no code for so many decays. Rows, columns and qubits count from 0."""

    advice = ""

    def __str__(self) -> str:
        return f"the columns give no paired code: {self.witness}{self.advice}"


def anticommuting_rows(columns: Sequence[int], checks: int) -> AnticommutingRows | None:
    """Return two rows that do not commute if neighbouring columns are paired, or ``None``."""
    generators, length = generators_of(columns, checks), len(columns) // 2
    for (i, first), (j, second) in combinations(enumerate(generators), 2):
        if not first.commutes_with(second):
            mask = first.x & second.z ^ first.z & second.x
            qubits = sorted(length - bit.bit_length() for bit in single_bits(mask))
            return AnticommutingRows((i, j), tuple(qubits))
    return None


def commuting_generators(columns: Sequence[int], checks: int) -> list[Pauli]:
    """Return a generator for each row, or raise an error with a witness."""
    if witness := anticommuting_rows(columns, checks):
        raise InvalidPairingError(witness)
    return generators_of(columns, checks)
