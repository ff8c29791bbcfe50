"""
The quantum code of a self-complementary 1-code (Theorem 3).
"""

import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from sage.all import QQ, Integer, Rational, cached_method, latex
from sage.modules.free_module_element import FreeModuleElement

from sage_ad.arguments import PastLimitError, checked_integer
from sage_ad.certificates.argument import known
from sage_ad.certificates.certificate import Certificate
from sage_ad.circuits.circuit import Circuit, estimated_cnots
from sage_ad.circuits.decoders import LONGEST_DIRECT, clifford_decoder, recovery_then_inverse
from sage_ad.circuits.disentangling import resynthesized_encoder
from sage_ad.circuits.encoders import linear_encoder, lookup_encoder
from sage_ad.circuits.lookup import decay_recovery
from sage_ad.circuits.partition import MOST_TABLE_ENTRIES, table_entries, unranking_encoder
from sage_ad.circuits.standard import LONGEST_LOOKED_UP, LONGEST_STANDARD_CIRCUIT, standard_recovery
from sage_ad.classical.code import BinaryCode, require_valid
from sage_ad.classical.listed import AsymmetricCode, BinaryCodeLike, as_binary_code
from sage_ad.classical.partition_code import PartitionCode, only_constantin_rao
from sage_ad.classical.recognition import linear_coset
from sage_ad.classical.syndrome_code import SyndromeCode
from sage_ad.classical.trellis import TrellisTooLargeError
from sage_ad.classical.typeset import stacked
from sage_ad.classical.words import MOST_LISTED, bit_string
from sage_ad.fidelity.engine import Engine
from sage_ad.fidelity.unlisted import UnlistedEngine
from sage_ad.kernels.decay_errors import DecayError
from sage_ad.kernels.packed_words import PackedWords, word_array
from sage_ad.kernels.pauli import Pauli, single_bits
from sage_ad.kernels.states import SparseStates
from sage_ad.progress import may_take_long
from sage_ad.quantum import complementary_states as structure
from sage_ad.quantum.amplitudes import unit_vector
from sage_ad.quantum.knill_laflamme import Violation, decay_violation, first_violation
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.quantum.syndromes import Syndromes
from sage_ad.quantum.typeset import MOST_STATES, kets_latex

_LARGEST_TESTED = 2**16
_LONGEST_TESTED = 62
_LARGEST_TRELLIS = 2 * 10**6
_WORDS_LOOKED_AT = 40
_GATES_WORTH_A_WARNING = 400_000
_ENTRIES_WORTH_A_WARNING = 100_000  # an entry of a table takes several gates
_FOR_A_STABILIZER_CODE = (
    "up to n = 4096, best_known_code(n, additive=True) or 'sage-ad build N --additive' gives a "
    "stabilizer code"
)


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

    def _with_circuits(self, purpose: str) -> QuantumCode:
        return self

    def _has_span_of(self, other: QuantumCode) -> bool:
        if isinstance(other, AmplitudeDampingCode):
            return self._code == other.classical_code()
        return QuantumCode.__eq__(other, self)  # which may do without listing these states

    def _states_(self) -> SparseStates:
        return structure.complementary_states(self._code._packed_words_())

    def _states_at(self, indices: list[int]) -> SparseStates:
        length = int(self.length())
        words = [self._code._packed_word_(index) for index in indices]
        words += [word ^ (2**length - 1) for word in reversed(words)]
        return structure.complementary_states(PackedWords(word_array(words, length), length))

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
        if form := self._standard_form_():
            return Syndromes(form).detects_exactly(decays)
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

    def _generators(self) -> list[Pauli] | None:
        coset = linear_coset(self._code)
        return None if coset is None else structure.stabilizer_generators(coset)

    def _not_additive(self) -> ValueError:
        return ValueError(f"{super()._not_additive()}; {_FOR_A_STABILIZER_CODE}")

    def _complementary_words_(self) -> PackedWords:
        return self._code._packed_words_()

    @cached_method
    def _engine_(self) -> Engine:
        code, sources = self._code, (self._states_, self._checked_pauli_recovery)
        sizes = self.length(), self.dimension()
        if code.cardinality() > MOST_LISTED and isinstance(code, PartitionCode):
            return UnlistedEngine(code._partition_definition_(), *sizes, *sources)
        if code.cardinality() > MOST_LISTED and isinstance(code, SyndromeCode):
            return UnlistedEngine(code._syndrome_equation_(), *sizes, *sources)
        return Engine(*sizes, self._complementary_words_, *sources)

    def _is_self_complementary(self) -> bool:
        return True

    def _classical_code(self) -> BinaryCode:
        return self._code

    def _mean_excitation_(self) -> float:
        return int(self.length()) / 2

    def _qubit_count(self) -> Integer:
        return self._code.length()

    def _state_count(self) -> Integer:
        return self._code.cardinality() // 2

    def _state_at(self, index: int) -> FreeModuleElement:
        return unit_vector(self._states_at([index]), 0)

    _defining_data_ = None  # type: ignore[assignment]  # in a certificate, its words stand for it

    def _prove_decays(self, decays: int, is_fixed: bool) -> Certificate:
        is_by_words = decays == 1 and not self.is_additive()
        return self._prove_one_decay() if is_by_words else super()._prove_decays(decays, is_fixed)

    def _prove_one_decay(self) -> Certificate:
        closed, proof = self._code.prove_self_complementary(), self._code.prove_corrects_one_decay()
        steps = tuple(dict.fromkeys(closed.steps + proof.steps))  # both start from the definition
        text = (
            "By Theorem 3 of arXiv:0907.5149, the sums of a word and its complement then correct "
            "one decay."
        )
        holds = closed.holds and proof.holds
        return replace(proof, code=self, holds=holds, steps=(*steps, known(text)))

    def _distance(self) -> Integer:
        """
        No two words differ in one bit, and Z on one qubit has the mean 0 in each state, so weight
        1 is detected. Z on two qubits fixes each state up to a sign, and tells any two apart.
        """
        return Integer(2)

    def _most_decays(self, fixed_recovery: bool) -> Integer:
        """One, by Theorem 3 of [SSSZ2009]_. For two it would have to detect Z on two qubits."""
        return Integer(1)

    def _enumerator(self) -> list[Rational]:
        if self.length() > structure.LONGEST_ENUMERATED and (form := self._standard_form_()):
            return structure.stabilizer_enumerator(form)
        what = "the length for a nonadditive code's enumerator"
        checked_integer(self.length(), what, most=structure.LONGEST_ENUMERATED)
        return structure.weight_enumerator(self._code._packed_words_())

    def _code_of_states(self, indices: list[int]) -> "AmplitudeDampingCode":
        words = self._code._packed_words_()
        chosen = words.array[[*indices, *(-1 - index for index in indices)]]
        return AmplitudeDampingCode(AsymmetricCode(chosen, words.length))

    def _encoder(self) -> Circuit:
        if coset := linear_coset(self._code):
            return resynthesized_encoder(linear_encoder(coset), coset.length, len(coset.basis) - 1)
        if isinstance(self._code, PartitionCode) and self.length() > LONGEST_LOOKED_UP:
            equations, added, removed = self._code._partition_definition_()
            if added or removed:
                raise only_constantin_rao("encoder circuit, as it has mended words")
            if (entries := table_entries(equations)) > MOST_TABLE_ENTRIES:
                raise only_constantin_rao(
                    f"encoder circuit, whose tables would pass {MOST_TABLE_ENTRIES} entries"
                )
            if entries > _ENTRIES_WORTH_A_WARNING:
                _warn_of_size(f"the encoder will have over {entries} gates")
            return unranking_encoder(equations)
        if self.length() > LONGEST_LOOKED_UP:
            raise self._too_long("a nonlinear code's encoder", LONGEST_LOOKED_UP)
        return lookup_encoder(self._code._packed_words_())

    def _too_long(self, purpose: str, longest: int) -> PastLimitError:
        return PastLimitError(
            f"the length for {purpose} must be at most {longest}, not {self.length()}; "
            f"{_FOR_A_STABILIZER_CODE}, which has one"
        )

    def _recovery(self, measured: bool, decays: int | None) -> Circuit:
        _require_one_decay(decays)
        if (length := int(self.length())) > LONGEST_STANDARD_CIRCUIT:
            way_on = f"{_FOR_A_STABILIZER_CODE}, with syndrome_circuit and correction"
            if self.is_additive() and self.dimension() > 1 and self._pauli_recovery().covers(1):
                way_on = "run syndrome_circuit, and apply what correction gives for its bits"
            raise PastLimitError(
                f"the length for a recovery must be at most {LONGEST_STANDARD_CIRCUIT}, not "
                f"{length}; {way_on}"
            )
        circuit = standard_recovery(self._code, length, measured)
        if circuit is None:
            raise self._too_long("the recovery of a code without a syndrome", LONGEST_LOOKED_UP)
        if (gates := len(circuit._gates_())) > _GATES_WORTH_A_WARNING and not self.is_additive():
            _warn_of_size(f"the recovery has {gates} gates")
        if decays and measured and length <= LONGEST_DIRECT and (generators := self._generators()):
            by_generators = decay_recovery(generators, length, 1, measured=True)
            return min(circuit, by_generators or circuit, key=estimated_cnots)
        return circuit

    def _decoder(self, decays: int | None) -> Circuit:
        _require_one_decay(decays)
        length, logical = int(self.length()), int(self.dimension() - 1).bit_length()
        coset = linear_coset(self._code)
        if coset and length <= LONGEST_DIRECT:
            encoder = self.encoder_circuit()
            if direct := clifford_decoder(encoder, length, logical, decays=1, distance=2):
                return direct
        # Either encoder has one Hadamard gate, which adds the complement.
        encoder = linear_encoder(coset) if coset else self.encoder_circuit()
        return recovery_then_inverse(self.recovery_circuit(measured=True), encoder, length, logical)


def _warn_of_size(size: str) -> None:
    warnings.warn(f"{size}; {_FOR_A_STABILIZER_CODE}, with far shorter circuits", stacklevel=5)


def _require_one_decay(decays: int | None) -> None:
    if decays is not None and checked_integer(decays, "the number of decays", 1) > 1:
        raise ValueError(
            f"the number of decays for a self-complementary code must be at most 1, not {decays}; "
            "leave it out, for a circuit that corrects one"
        )
