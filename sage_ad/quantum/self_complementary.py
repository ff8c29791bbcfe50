"""
The quantum code of a self-complementary 1-code (Theorem 3).
"""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from sage.all import QQ, Integer, Rational, cached_method, latex
from sage.modules.free_module_element import FreeModuleElement

from sage_ad.arguments import checked_integer
from sage_ad.classical.code import (
    AsymmetricCode,
    BinaryCode,
    BinaryCodeLike,
    as_binary_code,
    require_valid,
)
from sage_ad.classical.partition_code import PartitionCode
from sage_ad.classical.recognition import linear_coset
from sage_ad.classical.syndrome_code import SyndromeCode
from sage_ad.classical.trellis import TrellisTooLargeError
from sage_ad.classical.typeset import stacked
from sage_ad.classical.words import MOST_LISTED, bit_string
from sage_ad.fidelity.encoding_on_qubits import CountedEncoding, QubitEncoding
from sage_ad.kernels.decay_errors import DecayError
from sage_ad.kernels.packed_words import PackedWords, word_array
from sage_ad.kernels.pauli import single_bits
from sage_ad.kernels.states import SparseStates
from sage_ad.progress import may_take_long
from sage_ad.quantum.amplitudes import unit_vector
from sage_ad.quantum.base import Code
from sage_ad.quantum.circuits_of_words import FOR_A_STABILIZER_CODE, CircuitsOfWords
from sage_ad.quantum.complementary_states import (
    LONGEST_ENUMERATED,
    complementary_states,
    stabilizer_enumerator,
    stabilizer_generators,
    weight_enumerator,
)
from sage_ad.quantum.knill_laflamme import Violation, decay_violation, first_violation
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.quantum.stabilizer_group import StabilizerGroup
from sage_ad.quantum.typeset import MOST_STATES, kets_latex

_LARGEST_TESTED = 2**16
_LONGEST_TESTED = 62
_LARGEST_TRELLIS = 2 * 10**6
_WORDS_LOOKED_AT = 40


class AmplitudeDampingCode(QuantumCode):
    r"""
    The span of the states `|u\rangle + |\bar u\rangle`, for `u` in a self-complementary 1-code.

    Basis state `k` belongs to word number `k` in lexicographic order, which starts with 0.
    The first character of a word is qubit 0.

    INPUT:

    - ``code`` -- a binary code, a list of words, or a quantum code of another kind with this form

    EXAMPLES::

        sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
        sage: Q = AmplitudeDampingCode(ConstantinRaoCode([3, 3])); Q
        ((8, 16)) amplitude damping code
        sage: TestSuite(Q).run()
        sage: AmplitudeDampingCode(["01", "10"])
        Traceback (most recent call last):
        ...
        sage_ad.classical.witnesses.InvalidCodeError: the code does not correct one decay:
        01 and 10 can both be received as 00
    """

    @may_take_long
    def __init__(self, code: BinaryCodeLike) -> None:
        self._code = as_binary_code(code)
        require_valid(self._code, self_complementary=True)

    def __reduce__(self) -> tuple[object, ...]:
        return AmplitudeDampingCode, (self._code,)

    def _kind(self) -> str:
        return f"(({self.length()}, {self.dimension()})) amplitude damping code"

    def _latex_(self) -> str:
        with suppress(TrellisTooLargeError):
            if self.dimension() <= MOST_STATES and self.length() <= 30:
                return kets_latex(self._states_(), int(self.dimension()))
        span = r"\operatorname{span}\{|x\rangle + |\bar{x}\rangle\}, \text{ for $x$ in}"
        return stacked([span, str(latex(self._code))])

    def _has_span_of(self, other: Code) -> bool:
        if isinstance(other, AmplitudeDampingCode):
            return self._code == other.classical_code()
        return other._has_span_of(self)  # which may do without listing these states

    def _states_(self) -> SparseStates:
        return complementary_states(self._code._packed_words_())

    def _states_at(self, indices: list[int]) -> SparseStates:
        length = int(self.length())
        words = [self._code._packed_word_(index) for index in indices]
        words += [word ^ (2**length - 1) for word in reversed(words)]
        return complementary_states(PackedWords(word_array(words, length), length))

    def _violation(self, decays: int, fixed_recovery: bool) -> Violation | None:
        is_short = self.length() <= _LONGEST_TESTED
        if decays > 1 and self.dimension() > 1:  # any two states fail; see _distance
            if is_short:
                return first_violation(self._states_at([0, 1]), 2, tolerance=0)
            return self._violation_of_two_decays()
        if is_short and self.dimension() <= _LARGEST_TESTED:
            return super()._violation(decays, fixed_recovery)
        return None  # by Theorem 3, as the constructor verified the words

    def _violation_of_two_decays(self) -> Violation:
        """Two qubits can both decay only in a state whose words agree on them."""
        words, length = self._first_two_words(), int(self.length())
        qubit = length - (words[0] ^ words[1]).bit_length()
        # Both words start with 0, so they agree on qubits 0 and this one where this one is 0.
        expected, value = (QQ(1 - (word >> length - 1 - qubit & 1)) / 2 for word in words)
        error = DecayError((0, qubit))
        return decay_violation((1, 1), (error, error), value, expected)

    def _first_two_words(self) -> list[int]:
        if isinstance(self._code, SyndromeCode):  # whose whole trellis may be too large
            equation, places = self._code._syndrome_equation_(), 1
            while places < equation.length:
                # Words that start with zeros solve the equation of the last places.
                last = replace(equation, labels=equation.labels[-places:]).trellis
                if equation.group.order * places > _LARGEST_TRELLIS:
                    break
                if last.count >= 2:
                    return [int(last.word_at(index), 2) for index in (0, 1)]
                places *= 2
        return [self._code._packed_word_(index) for index in (0, 1)]

    def _rounded_violation(self, decays: int, is_fixed: bool, tolerance: float) -> Violation | None:
        if self.length() > _LONGEST_TESTED or self.dimension() > _LARGEST_TESTED:
            exact = self._violation(decays, is_fixed)
            if exact is None or exact.size() > tolerance:
                return exact
        return super()._rounded_violation(decays, is_fixed, tolerance)

    def _corrects(self, decays: int) -> bool:
        return decays == 1 or self.dimension() == 1

    def _detects_exactly(self, decays: int) -> bool:
        if decays == 1:  # no two words of a 1-code differ in one bit
            return True
        if group := self._stabilizer_group():
            return group.syndromes.detects_exactly(decays)
        if decays == 2 and self._has_word_two_decays_from_another():
            return False
        return super()._detects_exactly(decays)

    def _has_word_two_decays_from_another(self) -> bool:
        """Look at a few words, which settles it for most codes that are too long to list."""
        length, count = int(self.length()), 2 * self.dimension()
        for index in range(count // 2, count, -(-count // _WORDS_LOOKED_AT)):
            word = self._code._packed_word_(index)
            for first, second in combinations(single_bits(word), 2):
                if bit_string(word ^ first ^ second, length) in self._code:
                    return True
        return False

    @cached_method
    def _stabilizer_group(self) -> StabilizerGroup | None:
        if (coset := linear_coset(self._code)) is None:
            return None
        return StabilizerGroup(stabilizer_generators(coset), coset.length)

    def _not_additive(self) -> ValueError:
        return ValueError(f"{super()._not_additive()}; {FOR_A_STABILIZER_CODE}")

    def _complementary_words_(self) -> PackedWords:
        return self._code._packed_words_()

    @cached_method
    def _encoding_(self) -> QubitEncoding:
        code, source = self._code, self._for_recoveries()
        if code.cardinality() > MOST_LISTED and isinstance(code, PartitionCode):
            return CountedEncoding(source, code._partition_definition_())
        if code.cardinality() > MOST_LISTED and isinstance(code, SyndromeCode):
            return CountedEncoding(source, code._syndrome_equation_())
        return QubitEncoding(source)

    def _is_self_complementary(self) -> bool:
        return True

    def _classical_code(self) -> BinaryCode:
        return self._code

    def _mean_excitation_(self) -> float:
        return int(self.length()) / 2

    def _subsystem_count(self) -> Integer:
        return self._code.length()

    def _state_count(self) -> Integer:
        return self._code.cardinality() // 2

    def _state_at(self, index: int) -> FreeModuleElement:
        return unit_vector(self._states_at([index]), 0)

    def _is_proved_by_words(self, decays: int) -> bool:
        return decays == 1

    def _circuits(self) -> CircuitsOfWords:
        return CircuitsOfWords(self._code)

    def _distance(self) -> Integer:
        """
        No two words differ in one bit, and Z on one qubit has the mean 0 in each state, so weight
        1 is detected. Z on two qubits fixes each state up to a sign, and tells any two apart.
        """
        return Integer(2)

    def _most_decays(self, fixed_recovery: bool) -> int:
        """One, by Theorem 3 of [SSSZ2009]_. For two it would have to detect Z on two qubits."""
        return self.length() if self.dimension() == 1 else 1

    def _enumerator(self) -> list[Rational]:
        if self.length() > LONGEST_ENUMERATED and (form := self._standard_form_()):
            return stabilizer_enumerator(form)
        what = "the length for a nonadditive code's enumerator"
        checked_integer(self.length(), what, most=LONGEST_ENUMERATED)
        return weight_enumerator(self._code._packed_words_())

    def _code_of_states(self, indices: list[int]) -> "AmplitudeDampingCode":
        words = self._code._packed_words_()
        chosen = words.array[[*indices, *(-1 - index for index in indices)]]
        return AmplitudeDampingCode(AsymmetricCode(chosen, words.length))
