"""
The methods that rest on a code's form: its words, its stabilizer, and the circuits from either.

Equal codes have the same methods, however they were given. Each method here finds the equal
self-complementary or stabilizer code, and asks that; those two classes have the answers.
"""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any, Self

from sage.all import Integer
from sage.structure.sage_object import SageObject

from sage_ad.arguments import PastLimitError, check_flags, checked_integer
from sage_ad.certificates.argument import known
from sage_ad.certificates.certificate import Certificate
from sage_ad.circuits.basis_change import change_of_basis, encoder_after
from sage_ad.circuits.circuit import Circuit, estimated_cnots
from sage_ad.circuits.decoders import clifford_decoder, decoder_undoing, detecting_decoder
from sage_ad.circuits.disentangling import is_clifford
from sage_ad.circuits.encoders import constant_weight_encoder
from sage_ad.circuits.gates import Gate
from sage_ad.circuits.isometry import isometry_encoder, require_small_isometry
from sage_ad.circuits.standard import LONGEST_LOOKED_UP
from sage_ad.classical.code import BinaryCode
from sage_ad.classical.listed import AsymmetricCode
from sage_ad.classical.words import PairingLike
from sage_ad.fidelity.engine import LONGEST_WITH_OPERATORS
from sage_ad.fidelity.error_amplitudes import LARGEST_DENSE
from sage_ad.kernels.packed_words import PackedWords, weights
from sage_ad.kernels.states import SparseStates
from sage_ad.progress import may_take_long
from sage_ad.quantum import complementary_states as structure
from sage_ad.quantum.decay_certificates import decays_by_states
from sage_ad.quantum.knill_laflamme import checked_decays
from sage_ad.quantum.syndromes import Syndromes


class MethodsOfEqualCodes:
    length: Callable[[], Integer]
    dimension: Callable[[], Integer]
    tolerance: Callable[[], float]
    is_additive: Callable[[], bool]
    _corrects: Callable[[int], bool]
    _complementary_words_: Callable[[], PackedWords | None]
    _states_: Callable[[], SparseStates]
    _as_states: Callable[[], SageObject]
    _require_numbers_: Callable[[str], None]

    # The two classes are subclasses of this one, so they are imported late.
    def _self_complementary(self) -> Any:
        return import_module("sage_ad.quantum.self_complementary").AmplitudeDampingCode(self)

    def _stabilizer_code(self) -> Any:
        return import_module("sage_ad.quantum.stabilizer").StabilizerCode(self)

    def _exact_(self) -> Self:
        """Return the code, if it can have a certificate."""
        self._require_numbers_("a certificate")
        if self.tolerance():
            raise ValueError(
                f"a certificate is exact, and the amplitudes of the {self} are rounded"
            )
        return self

    def _has_form(self) -> bool:
        """Whether it is equal to a stabilizer code, or to a self-complementary one."""
        return self.is_additive() or self._complementary_words_() is not None

    def _with_circuits(self, purpose: str) -> Any:
        self._require_numbers_(f"its {purpose}")
        if self.is_additive():
            return self._stabilizer_code()
        if self._complementary_words_() is None:
            raise ValueError(
                f"the {purpose} of a nonadditive code needs the sums of a word and its complement "
                f"from a 1-code, and the {self} has another form{self._matrices_instead()}"
            )
        return self._self_complementary()

    def _matrices_instead(self) -> str:
        """Return advice to take the Kraus operators of a recovery, if they are within reach."""
        length = int(self.length())
        if length > LONGEST_WITH_OPERATORS or self.dimension() * 2**length > LARGEST_DENSE:
            return ""
        return "; recovery_operators gives its best recovery as Kraus operators"

    def classical_code(self) -> BinaryCode:
        """
        Return the 1-code whose words and their complements add up to states that span this code.

        OUTPUT: a :class:`BinaryCode`, if the code has that form

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.leung().classical_code().words()
            ['0000', '0011', '1100', '1111']
        """
        return self._classical_code()

    def _classical_code(self) -> BinaryCode:
        self._require_numbers_("its words")
        if (words := self._complementary_words_()) is None:
            raise ValueError(
                f"the {self} is not spanned by the sums of a word and its complement, from a 1-code"
            )
        return AsymmetricCode(words.array, words.length)

    def basis_words(self) -> list[tuple[str, str]]:
        """
        Return the word and its complement for each basis state of ``AmplitudeDampingCode(self)``.

        OUTPUT: a list of pairs of strings

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: AmplitudeDampingCode(VarshamovTenengoltsCode(4)).basis_words()
            [('0000', '1111'), ('0110', '1001')]
        """
        words = self.classical_code().words()
        return list(zip(words[: len(words) // 2], reversed(words), strict=False))

    @may_take_long
    def cws_form(self) -> structure.CodewordStabilizedForm:
        """
        Return the codeword-stabilized form: stabilizer, word operators and graph.

        OUTPUT: a :class:`CodewordStabilizedForm`

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: form = AmplitudeDampingCode(VarshamovTenengoltsCode(4)).cws_form()
            sage: form.stabilizer, form.word_operators
            (['+XXXX', '+ZZII', '+ZIZI', '+ZIIZ'], ['+IIII', '+IXXI'])
        """
        return structure.cws_form([word for word, _ in self.basis_words()])

    @may_take_long
    def corrects_one_decay(self) -> bool:
        """
        Return whether the code corrects one decay; :meth:`knill_laflamme` says why not.

        OUTPUT: a boolean

        EXAMPLES::

            sage: from sage_ad import best_known_code, reference_codes
            sage: best_known_code(100).corrects_one_decay()
            True
            sage: reference_codes.repetition().corrects_one_decay()
            False
        """
        self._require_numbers_("a verdict")
        return self._corrects(1)

    def is_self_complementary(self) -> bool:
        """
        Return whether the sums of a word and its complement span the code.

        OUTPUT: a boolean

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.leung().is_self_complementary()
            True
            sage: reference_codes.five_qubit().is_self_complementary()
            False
        """
        self._require_numbers_("its words")
        return self._is_self_complementary()

    def _is_self_complementary(self) -> bool:
        return structure.summed_words(self._states_(), self.tolerance()) is not None

    def has_ternary_form(self, pairing: PairingLike | None = None) -> bool:
        """
        Return whether the words of :meth:`classical_code` have ternary form.

        INPUT:

        - ``pairing`` -- disjoint pairs of coordinates, numbered from 1; by default one is sought

        OUTPUT: a boolean

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
            sage: AmplitudeDampingCode(ConstantinRaoCode([3, 3])).has_ternary_form()
            True
            sage: AmplitudeDampingCode(ConstantinRaoCode([2, 2, 2])).has_ternary_form()
            False
        """
        return self.classical_code().has_ternary_form(pairing)

    def _carried_over(self, proof: Certificate, text: str) -> Certificate:
        return replace(proof, code=self._self_complementary(), steps=(*proof.steps, known(text)))

    def prove_self_complementary(self) -> Certificate:
        """
        Return a certificate that the words of the code come with their complements.

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, binary_image
            sage: Q = AmplitudeDampingCode(binary_image(codes.HammingCode(GF(3), 3)))
            sage: Q.prove_self_complementary()
            ((26, 1242880)) amplitude damping code is self-complementary (by parity checks)
            ...
        """
        text = "Each basis state is the sum of one of these words and its complement."
        return self._carried_over(self._exact_().classical_code().prove_self_complementary(), text)

    def prove_ternary_form(self, pairing: PairingLike | None = None) -> Certificate:
        """
        Return a certificate that the words have ternary form, or that they have not.

        INPUT:

        - ``pairing`` -- disjoint pairs of coordinates, numbered from 1; by default one is sought

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
            sage: AmplitudeDampingCode(ConstantinRaoCode([3, 3, 3])).prove_ternary_form().holds
            True
            sage: AmplitudeDampingCode(ConstantinRaoCode([2, 2, 2])).prove_ternary_form().holds
            False
        """
        text = "A quantum code has ternary form exactly if its words have."
        return self._carried_over(self._exact_().classical_code().prove_ternary_form(pairing), text)

    @may_take_long
    def prove_corrects_decays(self, decays: int = 1, fixed_recovery: bool = False) -> Certificate:
        """
        Return a certificate that the code corrects some decays, or that it does not.

        The amplitudes must be exact. The argument is from the generators of an additive code, from
        the words of a self-complementary one, and otherwise from the states.

        INPUT:

        - ``decays`` -- their number
        - ``fixed_recovery`` -- claim that one recovery serves for all rates. For one decay that
          makes no difference

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: [bool(best_known_code(7).prove_corrects_decays(t)) for t in (1, 2)]
            [True, False]
            sage: best_known_code(8, decays=2, fixed_recovery=True).prove_corrects_decays(2, True)
            ((8, 2)) quantum code corrects 2 decays with a fixed recovery (by states)
            ...
        """
        check_flags(fixed_recovery=fixed_recovery)
        decays = checked_decays(decays)
        return self._prove_decays(decays, bool(fixed_recovery) and decays != 1)

    def _prove_decays(self, decays: int, is_fixed: bool) -> Certificate:
        if self._exact_().is_additive():
            return self._stabilizer_code().prove_corrects_decays(decays, is_fixed)
        if decays == 1 and self._complementary_words_() is not None:
            return self._self_complementary().prove_corrects_one_decay()
        code = self._as_states()
        witness = code.knill_laflamme(decays, fixed_recovery=is_fixed).witness
        return decays_by_states(code, decays, is_fixed, witness)

    def prove_corrects_one_decay(self) -> Certificate:
        """
        Return a certificate for one decay: by its words for an :class:`AmplitudeDampingCode`, and
        otherwise that of :meth:`prove_corrects_decays`.

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import best_known_code, reference_codes
            sage: best_known_code(10).prove_corrects_one_decay()
            ((10, 52)) amplitude damping code corrects one decay (by exhaustion)
            ...
            sage: bool(reference_codes.repetition().prove_corrects_one_decay())
            False
        """
        return self._prove_one_decay()

    def _prove_one_decay(self) -> Certificate:
        return self.prove_corrects_decays(1)

    def logical_operators(self) -> list[tuple[str, str]]:
        """
        Return a logical X and Z for each logical qubit of ``StabilizerCode(self)``.

        OUTPUT: a list of pairs of signed Pauli strings, if the code is additive

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: len(best_known_code(7).logical_operators())
            3
        """
        form = self._stabilizer_code()._standard_form_()
        pairs = zip(form.logical_x, form.logical_z, strict=True)
        return [(x.text(form.length), z.text(form.length)) for x, z in pairs]

    @may_take_long
    def encoder_circuit(self) -> Circuit:
        r"""
        Return a circuit that takes the index `k` to ``basis_state(k)``, up to one global phase.

        The index is in binary on the lowest qubits, qubit 0 least significant. An additive code
        gets a Clifford circuit, and any other to `n = 16` one without ancillas. A longer partition
        code finds word number `k` by arithmetic on ancillas, in up to millions of gates.

        A code that is given by states gets the encoder of an equal code of these kinds, after
        gates that change the basis. Those are Clifford gates if the change allows it. Any other
        code gets Qiskit's synthesis of its isometry, for `n \le 10` and `K 2^n \le 4096`.

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import StabilizerCode
            sage: StabilizerCode(["ZZI", "IZZ"]).encoder_circuit()
            Encoder on 3 qubits and 0 ancillas: 2 cx
            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"111": 1}, {"000": I}]).encoder_circuit()
            Encoder on 3 qubits and 0 ancillas: 2 cx, 1 s, 1 x
        """
        return self._encoder()

    @may_take_long
    def recovery_circuit(self, measured: bool = False, decays: int | None = None) -> Circuit:
        """
        Return a circuit that corrects the errors. It says how many decays that covers.

        A self-complementary code gets the standard recovery. If its words solve an equation whose
        sums name each decay, the circuit adds up that syndrome, to `n = 1024`. That holds for
        Constantin-Rao and CSS codes, images of linear ternary codes, and lists of their words in
        any order of the coordinates. A partition code adds up weights and colours, at a far higher
        cost. For any other the circuit looks the decay up, to `n = 16`.

        Another stabilizer code reads its generators, and undoes any error on under `d/2` qubits.
        Where those errors are over 10000, it takes the largest weight that fits, with a warning.

        INPUT:

        - ``measured`` -- measure the syndrome, or where there is none the coordinate that decayed,
          and correct under classical control. With a syndrome that takes far fewer gates
        - ``decays`` -- correct so many, even if other errors then go uncorrected. For Shor's code,
          two decays look like one excitation, so no circuit corrects both. A shorter circuit may
          then take the place of the standard recovery

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import best_known_code, reference_codes
            sage: [best_known_code(4).recovery_circuit(True, t).cnot_count() for t in (None, 1)]
            [29, 8]
            sage: reference_codes.shor().recovery_circuit(measured=True, decays=2)
            Measured recovery on 9 qubits and 1 ancilla: ...; corrects 2 decays
        """
        check_flags(measured=measured)
        return self._recovery(bool(measured), decays)

    @may_take_long
    def correcting_decoder_circuit(self, decays: int | None = None) -> Circuit:
        r"""
        Return a circuit that corrects the errors and undoes :meth:`encoder_circuit`, in one.

        It leaves the index where the encoder took it, and all other qubits in `|0\rangle`. It
        measures qubits, and has gates under classical control. For an additive code to `n = 62` it
        takes no ancilla, and about as many CNOT gates as the encoder. For any other it is the
        measured recovery, and then the encoder backwards.

        INPUT:

        - ``decays`` -- the number to correct; by default, as many as a circuit is found for. Where
          that leaves room, any error on under `d/2` qubits is corrected too

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.five_qubit().correcting_decoder_circuit().cnot_count()
            6
        """
        return self._decoder(decays)

    @may_take_long
    def detecting_decoder_circuit(self, logical_qubits: int | None = None) -> Circuit:
        r"""
        Return a circuit that undoes :meth:`encoder_circuit`, and measures the other qubits.

        Keep a run if its register ``checks`` is 0. The circuit has no reset and no classical
        control, so any device can run it.

        INPUT:

        - ``logical_qubits`` -- how many are left unmeasured; by default
          `\lfloor \log_2 K \rfloor`. A state past the first `2^k` is discarded too

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.leung().detecting_decoder_circuit()
            Detecting decoder on 4 qubits and 0 ancillas: 3 cx, 1 h, 3 measure
        """
        logical = self._checked_logical_qubits(logical_qubits)
        return detecting_decoder(self.encoder_circuit(), int(self.length()), logical)

    def _checked_logical_qubits(self, given: int | None) -> int:
        if (held := int(self.dimension()).bit_length() - 1) == 0:
            raise ValueError(f"the {self} holds no qubit")
        logical = held if given is None else given
        return checked_integer(logical, "the number of logical qubits", 1, held)

    def _encoder(self) -> Circuit:
        self._require_numbers_("its encoder")
        length, logical = int(self.length()), int(self.dimension() - 1).bit_length()
        if self._has_form():
            equal = self._with_circuits("encoder")
            change = self._change_from(equal._states_(), f"{type(equal).__name__}(code)")
            return encoder_after(change, equal.encoder_circuit(), length, logical)
        states = self._states_().floating()
        if length <= LONGEST_LOOKED_UP and (words := _words_of_one_weight(states)):
            in_order = SparseStates.from_dicts(length, [{w: 1} for w in words], complex, exact=True)
            change = self._change_from(in_order, "QuantumCode of its words in their order")
            return encoder_after(change, constant_weight_encoder(words, length), length, logical)
        require_small_isometry(length, len(states))
        return isometry_encoder(states)

    def _change_from(self, reference: SparseStates, equal_code: str) -> list[Gate]:
        """Return the gates on the index that take the basis of an equal code to this one's."""
        try:
            return change_of_basis(reference, self._states_(), self.tolerance())
        except PastLimitError as error:
            raise PastLimitError(
                f"no circuit gives the basis of the {self}: {error}. The equal {equal_code} has "
                "circuits, in a basis of its own"
            ) from None

    def _recovery(self, measured: bool, decays: int | None) -> Circuit:
        return self._with_circuits("recovery").recovery_circuit(measured, decays)

    def _decoder(self, decays: int | None) -> Circuit:
        length, logical = int(self.length()), int(self.dimension() - 1).bit_length()
        equal = self._with_circuits("correcting decoder")
        change = self._change_from(equal._states_(), f"{type(equal).__name__}(code)")
        decoder = decoder_undoing(change, equal.correcting_decoder_circuit(decays), length)
        form = equal._standard_form_()
        if form and is_clifford(change) and any(gate.controls for gate in change):
            # The CNOT gates of the change may merge with those of the encoder.
            encoder = encoder_after(change, equal.encoder_circuit(), length, logical)
            distance, _ = Syndromes(form).distance_bound
            direct = clifford_decoder(
                encoder, length, logical, decoder.corrected_decays(), distance
            )
            return min(decoder, direct or decoder, key=estimated_cnots)
        return decoder


def _words_of_one_weight(states: SparseStates) -> list[int] | None:
    """Return the words in order, if they all have one weight and each is in the states' span."""
    words = states.support()
    if len(words) > len(states) or len(set(weights(words, states.length).tolist())) > 1:
        return None
    return words.tolist()
