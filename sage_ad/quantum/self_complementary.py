"""
The quantum code of a self-complementary 1-code (Theorem 3).
"""

import warnings
from contextlib import suppress
from dataclasses import replace

from sage.all import Integer, Rational, latex
from sage.modules.free_module_element import FreeModuleElement
from sage.symbolic.expression import Expression

from sage_ad.arguments import checked_integer
from sage_ad.certificates.argument import known
from sage_ad.certificates.certificate import Certificate
from sage_ad.circuits.circuit import Circuit, estimated_cnots
from sage_ad.circuits.decoders import LONGEST_DIRECT, clifford_decoder, recovery_then_inverse
from sage_ad.circuits.disentangling import resynthesized_encoder
from sage_ad.circuits.encoders import linear_encoder, lookup_encoder
from sage_ad.circuits.lookup import decay_recovery
from sage_ad.circuits.partition import MOST_TABLE_ENTRIES, table_entries, unranking_encoder
from sage_ad.circuits.standard import LONGEST_LOOKED_UP, standard_recovery
from sage_ad.classical.code import BinaryCode, require_valid
from sage_ad.classical.listed import AsymmetricCode, BinaryCodeLike, as_binary_code
from sage_ad.classical.recognition import linear_coset
from sage_ad.classical.trellis import TrellisTooLargeError
from sage_ad.classical.typeset import stacked
from sage_ad.fidelity.noise import NoiseLike
from sage_ad.kernels.packed_words import PackedWords, word_array
from sage_ad.kernels.pauli import Pauli
from sage_ad.kernels.states import SparseStates
from sage_ad.partition.code import PartitionCode, only_constantin_rao
from sage_ad.progress import may_take_long
from sage_ad.quantum import structure
from sage_ad.quantum.amplitudes import unit_vector
from sage_ad.quantum.general import QuantumCode
from sage_ad.quantum.knill_laflamme import (
    Violation,
    first_violation,
)
from sage_ad.quantum.typeset import MOST_STATES, kets_latex

_LARGEST_TESTED = 2**16
_LONGEST_RECOVERY = 1024
_GATES_WORTH_A_WARNING = 400_000
_ENTRIES_WORTH_A_WARNING = 100_000  # an entry of a table takes several gates
_FOR_A_STABILIZER_CODE = (
    "best_known_code(n, additive=True), or 'sage-ad build N --additive', gives a stabilizer code"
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
        if decays > 1 and self.dimension() > 1:  # any two states fail; see distance
            return first_violation(self._states_at([0, 1]), 2, tolerance=0)
        checked_integer(self.dimension(), "the dimension for this test", most=_LARGEST_TESTED)
        return super()._violation(decays, fixed_recovery)

    def _generators(self) -> list[Pauli] | None:
        coset = linear_coset(self._code)
        return None if coset is None else structure.stabilizer_generators(coset)

    def _not_additive(self) -> ValueError:
        return ValueError(f"{super()._not_additive()}; {_FOR_A_STABILIZER_CODE}")

    def _complementary_words_(self) -> PackedWords:
        return self._code._packed_words_()

    def _words_for(self, purpose: str, longest: int) -> PackedWords:
        """List the words, unless the code is too long for what they are wanted for."""
        checked_integer(self.length(), f"the length for {purpose}", most=longest)
        return self._code._packed_words_()

    def classical_code(self) -> BinaryCode:
        """
        Return the binary code, which has `2K` words.

        OUTPUT: a :class:`BinaryCode`

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(9).classical_code()
            Binary code of length 9 with 52 words
        """
        return self._code

    def length(self) -> Integer:
        """
        Return `n`, the number of qubits.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode
            sage: AmplitudeDampingCode(["00", "11"]).length()
            2
        """
        return self._code.length()

    def dimension(self) -> Integer:
        """
        Return `K`, the dimension of the code space (not its logarithm).

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: AmplitudeDampingCode(VarshamovTenengoltsCode(10)).dimension()
            47
        """
        return self._code.cardinality() // 2

    def basis_state(self, index: int) -> FreeModuleElement:
        """
        Return a basis state as an exact sparse vector, indexed by words read as integers.

        INPUT:

        - ``index`` -- an integer from 0 to `K - 1`

        OUTPUT: a vector

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode
            sage: AmplitudeDampingCode(["00", "11"]).basis_state(0)
            (0.7071067811865475?, 0, 0, 0.7071067811865475?)
        """
        return unit_vector(self._states_at([self._checked_index(index)]), 0)

    def prove_corrects_one_decay(self) -> Certificate:
        """
        Return a certificate that the code corrects one decay.

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(10).prove_corrects_one_decay()
            ((10, 52)) amplitude damping code corrects one decay (by exhaustion)
            1. [checked] The complement of each of the 104 words is in the code.
            2. [checked] No two of the 104 words become equal after at most one decay each.
            3. [known] By Theorem 3 of arXiv:0907.5149, the sums of a word and its complement then
            correct one decay.
        """
        closed, proof = self._code.prove_self_complementary(), self._code.prove_corrects_one_decay()
        steps = tuple(dict.fromkeys(closed.steps + proof.steps))  # both start from the definition
        text = (
            "By Theorem 3 of arXiv:0907.5149, the sums of a word and its complement then correct "
            "one decay."
        )
        holds = closed.holds and proof.holds
        return replace(proof, code=self, holds=holds, steps=(*steps, known(text)))

    def distance(self) -> Integer:
        """
        Return the distance, which is always 2.

        No two words differ in one bit, and Z on one qubit has the mean 0 in each state, so weight
        1 is detected. Z on two qubits fixes each state up to a sign, and tells any two apart.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(100).distance()
            2
        """
        return Integer(2)

    def corrected_decays(self, fixed_recovery: bool = False) -> Integer:
        """
        Return 1; or `n`, if there is just one state.

        The words were verified, so the code corrects one decay (Theorem 3 of [SSSZ2009]_). A code
        for two decays would detect Z on two qubits, which this one does not.

        INPUT:

        - ``fixed_recovery`` -- makes no difference for one decay

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(100).corrected_decays()
            1
        """
        return self.length() if self.dimension() == 1 else Integer(1)

    @may_take_long
    def weight_enumerator(self) -> list[Rational]:
        """
        Return the Shor-Laflamme enumerator `A_0 = 1, ..., A_n`, for `n` up to 26.

        OUTPUT: a list of `n + 1` rational numbers

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
            sage: AmplitudeDampingCode(ConstantinRaoCode([3, 3])).weight_enumerator()
            [1, 0, 1/4, 0, 9/2, 0, 9/4, 0, 8]
        """
        return structure.weight_enumerator(
            self._words_for("an enumerator", structure.LONGEST_ENUMERATED)
        )

    def _code_of_states(self, indices: list[int]) -> "AmplitudeDampingCode":
        words = self._code._packed_words_()
        chosen = words.array[[*indices, *(-1 - index for index in indices)]]
        return AmplitudeDampingCode(AsymmetricCode(chosen, words.length))

    def infidelity(
        self, gamma: NoiseLike, recovery: str | None = "standard", tuned_to: NoiseLike | None = None
    ) -> float:
        """
        Return 1 minus :meth:`entanglement_fidelity`, keeping its relative accuracy when small.

        INPUT:

        - ``gamma`` -- a damping rate, or a :class:`Noise`
        - ``recovery`` -- ``"standard"``, ``"transpose"`` or ``"optimal"``; see
          :meth:`entanglement_fidelity`
        - ``tuned_to`` -- the rate or noise for which the recovery is made; by default the true one

        OUTPUT: a float

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: AmplitudeDampingCode(VarshamovTenengoltsCode(4)).infidelity(1e-6, "transpose")
            1.750000...e-12
        """
        return super().infidelity(gamma, recovery, tuned_to)

    @may_take_long
    def entanglement_fidelity(
        self,
        gamma: NoiseLike | Expression,
        recovery: str | None = "standard",
        tuned_to: NoiseLike | None = None,
    ) -> float | Expression:
        """
        Return the entanglement fidelity after noise on every qubit and a perfect recovery.

        That is the limit for perfect circuits; ``memory_infidelity`` runs the real ones.

        INPUT:

        - ``gamma`` -- a damping rate, or a :class:`Noise`; for the standard recovery also a Sage
          symbol
        - ``recovery`` -- ``"standard"``: find the decayed qubit and correct it; ``"transpose"``:
          the Petz map; or ``"optimal"``
        - ``tuned_to`` -- the rate or noise for which the recovery is made; by default the true one

        OUTPUT: a float, or a symbolic expression

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
            sage: Q = AmplitudeDampingCode(ConstantinRaoCode([3, 3]))
            sage: Q.entanglement_fidelity(0.1, recovery="transpose")
            0.91963388...
            sage: Q.entanglement_fidelity(var("g")).taylor(g, 0, 1)
            1
            sage: Q.entanglement_fidelity(1.5)
            Traceback (most recent call last):
            ...
            ValueError: gamma must lie in [0, 1], not 1.5
        """
        return super().entanglement_fidelity(gamma, recovery, tuned_to)

    def break_even(self, recovery: str | None = "standard") -> float | None:
        r"""
        Return the least rate at which `\log_2 K` bare qubits do as well as the code.

        The crossing is found on a grid of 27 rates up to 0.999, then refined. The answer is
        ``None`` if the code is no worse at any of them.

        INPUT:

        - ``recovery`` -- ``"standard"``, ``"transpose"`` or ``"optimal"``; see
          :meth:`entanglement_fidelity`

        OUTPUT: a float, or ``None``

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: AmplitudeDampingCode(VarshamovTenengoltsCode(4)).break_even()
            0.25...
        """
        return super().break_even(recovery)

    @may_take_long
    def encoder_circuit(self) -> Circuit:
        """
        Return a circuit that takes the index `k` to basis state `k`.

        The index is in binary on the lowest qubits, qubit 0 least significant. An additive
        code gets a Clifford circuit, and any other to `n = 16` one without ancillas. A longer
        partition code finds word number `k` by arithmetic on ancillas, in up to millions of gates.

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import best_css_code
            sage: sorted(best_css_code(100).encoder_circuit().gate_counts())
            ['cx', 'h']
        """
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
        return lookup_encoder(self._words_for("a nonlinear code's encoder", LONGEST_LOOKED_UP))

    @may_take_long
    def recovery_circuit(self, measured: bool = False, decays: int | None = None) -> Circuit:
        """
        Return a circuit for the standard recovery.

        A code has a syndrome if its words solve an equation whose sums name each decay:
        Constantin-Rao and CSS codes, images of linear ternary codes, and lists of their words in
        any order of the coordinates. The circuit then adds up the syndrome, to `n = 1024`. A
        partition code adds up weights and colours, at a far higher cost. For any other code the
        circuit looks the decay up, to `n = 16`.

        INPUT:

        - ``measured`` -- measure the syndrome, or where there is none the coordinate that decayed,
          and correct under classical control. With a syndrome that takes far fewer gates
        - ``decays`` -- give 1 to accept any circuit that corrects one decay. For an additive code
          that may be a far shorter measured one, which is not the standard recovery

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode, best_known_code
            sage: Q = AmplitudeDampingCode(VarshamovTenengoltsCode(100))
            sage: Q.recovery_circuit()
            Recovery on 100 qubits and 8 ancillas: ...
            sage: Q.recovery_circuit(measured=True)
            Measured recovery on 100 qubits and 12 ancillas: ...
            sage: best_known_code(4).recovery_circuit(measured=True).cnot_count()
            29
            sage: best_known_code(4).recovery_circuit(measured=True, decays=1).cnot_count()
            8
        """
        length = checked_integer(self.length(), "the length for a recovery", most=_LONGEST_RECOVERY)
        _require_one_decay(decays)
        circuit = standard_recovery(self._code, length, bool(measured))
        if (gates := len(circuit._gates_())) > _GATES_WORTH_A_WARNING and not self.is_additive():
            _warn_of_size(f"the recovery has {gates} gates")
        if decays and measured and length <= LONGEST_DIRECT and (generators := self._generators()):
            by_generators = decay_recovery(generators, length, 1)
            return min(circuit, by_generators or circuit, key=estimated_cnots)
        return circuit

    @may_take_long
    def correcting_decoder_circuit(self, decays: int | None = None) -> Circuit:
        r"""
        Return a circuit that corrects one decay and undoes :meth:`encoder_circuit`, in one.

        It leaves the index where the encoder took it, and all other qubits in `|0\rangle`. It
        measures qubits, and has gates under classical control. For an additive code to `n = 62` it
        takes no ancilla, and about as many CNOT gates as the encoder. For any other it is the
        measured recovery, and then the encoder backwards.

        INPUT:

        - ``decays`` -- the number to correct, which can only be 1

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: Q = best_known_code(4)
            sage: Q.encoder_circuit().cnot_count(), Q.correcting_decoder_circuit().cnot_count()
            (3, 3)
        """
        _require_one_decay(decays)
        length, logical = int(self.length()), int(self.dimension() - 1).bit_length()
        encoder = self.encoder_circuit()
        if coset := linear_coset(self._code):
            if direct := clifford_decoder(encoder, length, logical, decays=1, distance=2):
                return direct
            encoder = linear_encoder(coset)  # whose one Hadamard gate adds the complement
        return recovery_then_inverse(self.recovery_circuit(measured=True), encoder, length, logical)


def _warn_of_size(size: str) -> None:
    warnings.warn(f"{size}; {_FOR_A_STABILIZER_CODE}, with far shorter circuits", stacklevel=4)


def _require_one_decay(decays: int | None) -> None:
    if decays is not None:
        checked_integer(decays, "the number of decays for a self-complementary code", 1, 1)
