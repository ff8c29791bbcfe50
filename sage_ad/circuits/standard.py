"""
Which circuit a self-complementary code gets for its standard recovery.

For a short code, the choice depends on its words alone, so that equal codes get equally short
circuits, however they were made.
"""

from sage_ad.circuits.circuit import Circuit, estimated_cnots
from sage_ad.circuits.measured_recovery import measured_recovery
from sage_ad.circuits.partition import partition_recovery
from sage_ad.circuits.recoveries import lookup_recovery, syndrome_recovery
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.classical.partition_code import PartitionCode
from sage_ad.classical.recognition import equations_of_words, recognized_equation

LONGEST_STANDARD_CIRCUIT = 1024  # its corrections have n^2 gates
LONGEST_LOOKED_UP = 16  # a look-up has a gate with n controls for each word and decay
_LONGEST_BY_WORDS = 24  # past this, listing the words to find other equations costs too much


def standard_recovery(code: BinaryCode, length: int, measured: bool) -> Circuit | None:
    """Return ``None`` for a code that has no syndrome, and is too long for a look-up."""
    if isinstance(code, PartitionCode) and length > LONGEST_LOOKED_UP:
        return partition_recovery(code._partition_definition_(), measured)
    build = measured_recovery if measured else syndrome_recovery
    equation = recognized_equation(code)
    if equation is None or (not measured and _is_better_looked_up(code, length)):
        if length > LONGEST_LOOKED_UP:
            return None
        return lookup_recovery(code._packed_words_(), measured)
    if length > _LONGEST_BY_WORDS:
        return build(equation)

    def cost(circuit: Circuit) -> tuple[int, ...]:
        # A coherent recovery holds its whole syndrome at once, so there the ancillas come first.
        costs = estimated_cnots(circuit), circuit.ancilla_count()
        return costs if measured else costs[::-1]

    cheapest = min(map(build, equations_of_words(code)), key=cost)
    # In a tie, the syndrome stays that of the code's own group.
    return circuit if cost(circuit := build(equation)) == cost(cheapest) else cheapest


def _is_better_looked_up(code: BinaryCode, length: int) -> bool:
    """A handful of words can have a long syndrome."""
    if length > LONGEST_LOOKED_UP or code.cardinality() > 2 * length:
        return False
    return min(map(_syndrome_bits, equations_of_words(code))) > length.bit_length()


def _syndrome_bits(equation: SyndromeEquation) -> int:
    return sum((modulus - 1).bit_length() for modulus in equation.group.moduli)
