"""
Stabilizer codes.
"""

from collections.abc import Sequence
from functools import partial

from sage.all import Integer, Rational, cached_method
from sage.modules.free_module_element import FreeModuleElement

from sage_ad.arguments import PastLimitError, checked_integer, counted
from sage_ad.certificates.certificate import Certificate, Record
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.decoders import LONGEST_DIRECT, clifford_decoder, recovery_then_inverse
from sage_ad.circuits.disentangling import resynthesized_encoder
from sage_ad.circuits.encoders import stabilizer_encoder
from sage_ad.circuits.lookup import corrected_weight, decay_recovery, pauli_recovery
from sage_ad.circuits.measured import measured_recovery
from sage_ad.circuits.recoveries import syndrome_recovery
from sage_ad.circuits.standard import LONGEST_STANDARD_CIRCUIT
from sage_ad.circuits.syndrome_tables import MOST_BRANCHES, most_table_decays
from sage_ad.classical.equation import SyndromeEquation
from sage_ad.fidelity.engine import Engine
from sage_ad.fidelity.post_selection import PostSelected, of_factors
from sage_ad.fidelity.qubit_channels import Channel
from sage_ad.fidelity.unlisted import UnlistedEngine
from sage_ad.kernels.decay_errors import qubit_mask
from sage_ad.kernels.packed_words import PackedWords
from sage_ad.kernels.pauli import Pauli, StandardForm
from sage_ad.kernels.states import LARGEST_INTEGER_NORM, SparseStates
from sage_ad.progress import may_take_long
from sage_ad.quantum import complementary_states as structure
from sage_ad.quantum.amplitudes import unit_vector
from sage_ad.quantum.decay_certificates import decays_by_syndromes
from sage_ad.quantum.generators import (
    CheckMatrix,
    PaulisLike,
    css_generators,
    given_generators,
    independent_generators,
)
from sage_ad.quantum.knill_laflamme import Violation
from sage_ad.quantum.quantum_code import QuantumCode, StatesOnDemand
from sage_ad.quantum.self_complementary import AmplitudeDampingCode
from sage_ad.quantum.syndromes import Syndromes
from sage_ad.quantum.typeset import generators_latex

_MOST_AMPLITUDES = 2**22


class StabilizerCode(QuantumCode):
    """
    The states that some commuting Pauli operators fix, on up to 2000 qubits.

    No state is listed until one is asked for. Logical qubit `j` is bit `j` of the index of a
    basis state, from the least significant.

    INPUT:

    - ``generators`` -- a list of strings such as ``"-XZ_Y"``, qubit 0 first; or a binary matrix
      `(X|Z)`, whose rows get the sign +; or Pauli operators, a Clifford, a stabilizer state or a
      tableau from Qiskit or Stim, whose qubits keep their numbers; or an additive code.
      Generators that earlier ones give are dropped
    - ``name``, ``source`` -- for tables, and for :meth:`source`

    EXAMPLES::

        sage: from sage_ad import StabilizerCode
        sage: five = StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]); five
        [[5, 1]] stabilizer code
        sage: five.dimension(), five.distance(), five.corrected_decays()
        (2, 3, 1)
        sage: TestSuite(five).run()
        sage: StabilizerCode(["XX", "ZI"])
        Traceback (most recent call last):
        ...
        sage_ad.quantum.generators.InvalidStabilizerError: the generators define no code:
        generators 0 (+XX) and 1 (+ZI) do not commute
        sage: StabilizerCode(["XX", "ZZ", "YY"])
        Traceback (most recent call last):
        ...
        sage_ad.quantum.generators.InvalidStabilizerError: the generators define no code:
        the product of generators 0 (+XX) and 1 (+ZZ) and 2 (+YY) is -1
    """

    @may_take_long
    def __init__(
        self,
        generators: PaulisLike | QuantumCode,
        name: str | None = None,
        source: str | None = None,
    ) -> None:
        if isinstance(generators, QuantumCode):
            generators = generators.stabilizer_generators() or ["I" * generators.length()]
        length, given = given_generators(generators)
        self._independent = independent_generators(given, length)
        self._form = StandardForm.generated_by(self._independent, length)
        self._label, self._source = name, source

    @classmethod
    def from_css(cls, hx: CheckMatrix, hz: CheckMatrix) -> "StabilizerCode":
        """
        Return the CSS code with the check matrices ``hx`` and ``hz``. All signs are +.

        INPUT:

        - ``hx`` -- a binary matrix from Sage, numpy or scipy, or a list of rows. Each row gives a
          generator with X on its ones. Rows may be dependent, and there may be none
        - ``hz`` -- the same for Z, with `H_X H_Z^T = 0` over GF(2)

        EXAMPLES::

            sage: from sage_ad import StabilizerCode, reference_codes
            sage: H = codes.HammingCode(GF(2), 3).parity_check_matrix()
            sage: steane = StabilizerCode.from_css(H, H); steane, steane.distance()
            ([[7, 1]] stabilizer code, 3)
            sage: StabilizerCode.from_css([[1, 1, 1]], [[1, 0, 0]])
            Traceback (most recent call last):
            ...
            sage_ad.quantum.generators.InvalidStabilizerError: the generators define no code:
            generators 0 (+XXX) and 1 (+ZII) do not commute
        """
        return cls(css_generators(hx, hz))

    def __reduce__(self) -> tuple[object, ...]:
        generators = self.stabilizer_generators() or ["I" * self._form.length]
        return StabilizerCode, (generators, self._label, self._source)

    def _with_circuits(self, purpose: str) -> QuantumCode:
        return self

    def _has_span_of(self, other: QuantumCode) -> bool:
        return other._standard_form_() == self._form

    def _kind(self) -> str:
        return f"[[{self._form.length}, {len(self._form.data_bits)}]] stabilizer code"

    def _latex_(self) -> str:
        return generators_latex(self.stabilizer_generators(), self._form.length)

    def _defining_data_(self) -> Record:
        return {"type": "stabilizer", "generators": self.stabilizer_generators()}

    def _listed(self, indices: range) -> SparseStates:
        words = (indices.stop - indices.start) << len(self._form.x_rows)
        if words > _MOST_AMPLITUDES or 2 ** len(self._form.x_rows) >= LARGEST_INTEGER_NORM:
            raise PastLimitError(
                f"cannot list 2^{words.bit_length() - 1} amplitudes: the limits are 2^22 in all, "
                "and 2^19 for one state"
            )
        states = [self._form.state(index) for index in indices]
        return SparseStates.from_dicts(self._form.length, states, complex, exact=True)

    @cached_method
    def _states_(self) -> SparseStates:
        return self._listed(range(self.dimension()))

    def _post_selected(self, channels: list[Channel], decays: int) -> PostSelected:
        if decays or len(masks := self._form.separate_parts()) == 1:
            return super()._post_selected(channels, decays)
        length, parts = self._form.length, []
        for mask in masks:
            qubits = [q for q in range(length) if mask & qubit_mask((q,), length)]
            texts = [row.text(length) for row in self._form.rows() if (row.x | row.z) & mask]
            generators = [text[0] + "".join(text[1 + q] for q in qubits) for text in texts]
            part = StabilizerCode(generators or ["I"])
            parts.append(partial(part._post_selected, [channels[q] for q in qubits], 0))
        return of_factors(parts)

    @cached_method
    def _syndromes(self) -> Syndromes:
        return Syndromes(self._form)

    def _violation(self, decays: int, fixed_recovery: bool) -> Violation | None:
        # The effective weight is enough and quick to test, but a code may do without it.
        if self._form.data_bits and self._pauli_recovery().covers(decays):
            return None
        return self._syndromes().first_violation(decays, fixed_recovery)

    def _detects_exactly(self, decays: int) -> bool:
        # Two errors that the code tells apart have a product that it detects.
        is_plain = decays > 2 and self._pauli_recovery().covers((decays + 1) // 2)
        return is_plain or self._syndromes().detects_exactly(decays)

    def _generators(self) -> list[Pauli]:
        return self._independent

    def _standard_form_(self) -> StandardForm:
        return self._form

    def _is_self_complementary(self) -> bool:
        return list(self._form.x_rows.values()) == [Pauli(2**self._form.length - 1, 0)]

    def _complementary_words_(self) -> PackedWords | None:
        if self._is_self_complementary() and self._corrects(1):
            return super()._complementary_words_()
        return None

    def _unlisted_equation(self) -> SyndromeEquation | None:
        """Return the parity checks of a self-complementary 1-code with too many words to list."""
        is_large = 2 * self.dimension() > _MOST_AMPLITUDES
        if is_large and self._is_self_complementary() and self._corrects(1):
            return structure.parity_checks(self._form)
        return None

    @cached_method
    def _engine_(self) -> Engine:
        sizes, sources = (
            (self.length(), self.dimension()),
            (self._states_, self._checked_pauli_recovery),
        )
        if equation := self._unlisted_equation():
            return UnlistedEngine(equation, *sizes, *sources)
        return Engine(*sizes, self._complementary_words_, *sources)

    def _mean_excitation_(self) -> float:
        # A qubit is 1 half of the time, unless its Z or -Z is a stabilizer.
        reduced = (self._form.reduced(Pauli(0, 1 << bit)) for bit in range(self._form.length))
        return sum(0.5 if x or z else phase / 2 for x, z, phase in reduced)

    def _qubit_count(self) -> Integer:
        return Integer(self._form.length)

    def _state_count(self) -> Integer:
        return Integer(2) ** len(self._form.data_bits)

    def _state_at(self, index: int) -> FreeModuleElement:
        return unit_vector(self._listed(range(index, index + 1)), 0)

    def _all_states(self) -> Sequence[FreeModuleElement]:
        if self.dimension() << len(self._form.x_rows) <= _MOST_AMPLITUDES:
            return super()._all_states()
        self._listed(range(1))  # refuses if one state is too large
        return StatesOnDemand(self)

    def _distance(self) -> Integer:
        return Integer(self._syndromes().distance())

    def _enumerator(self) -> list[Rational]:
        return structure.stabilizer_enumerator(self._form)

    def _prove_decays(self, decays: int, is_fixed: bool) -> Certificate:
        return decays_by_syndromes(self, decays, is_fixed, self._violation(decays, is_fixed))

    def _encoder(self) -> Circuit:
        form = self._form
        return resynthesized_encoder(stabilizer_encoder(form), form.length, len(form.data_bits))

    def _recovery(self, measured: bool, decays: int | None) -> Circuit:
        wanted, length = self._checked_decays_of_circuit(decays), self._form.length
        if wanted > most_table_decays(length):
            raise self._no_circuit(wanted)
        distance, is_exact = self._syndromes().distance_bound
        circuit = None
        if distance > 2:
            weight = corrected_weight(length, distance, is_exact)
            circuit = pauli_recovery(self._independent, length, weight, measured)
        elif equation := self._unlisted_equation():
            if length <= LONGEST_STANDARD_CIRCUIT and not equation.clash():
                circuit = measured_recovery(equation) if measured else syndrome_recovery(equation)
        elif self._complementary_words_():
            circuit = AmplitudeDampingCode(self).recovery_circuit(measured, decays and 1)
        if circuit and circuit.corrected_decays() >= wanted:
            return circuit
        if circuit := decay_recovery(self._independent, length, wanted, measured):
            return circuit
        if not measured and decay_recovery(self._independent, length, wanted, measured=True):
            raise ValueError(
                f"the recovery of the {self} for {counted(wanted, 'decay')} resets qubits, which a "
                "coherent one cannot; ask for the measured one"
            )
        raise self._no_circuit(wanted)

    def _decoder(self, decays: int | None) -> Circuit:
        wanted = self._checked_decays_of_circuit(decays)
        length, logical = self._form.length, len(self._form.data_bits)
        if length <= LONGEST_DIRECT:
            encoder, (distance, _) = self.encoder_circuit(), self._syndromes().distance_bound
            if direct := clifford_decoder(encoder, length, logical, decays and wanted, distance):
                return direct
        recovery = self.recovery_circuit(True, decays)
        # In the standard form, a Hadamard gate acts on a qubit that holds no data.
        return recovery_then_inverse(recovery, stabilizer_encoder(self._form), length, logical)

    def _checked_decays_of_circuit(self, decays: int | None) -> int:
        if self.dimension() == 1:
            raise ValueError(f"the {self} holds no information to recover")
        return 1 if decays is None else checked_integer(decays, "the number of decays", 1)

    def _no_circuit(self, decays: int) -> ValueError:
        """Return the error for decays that no circuit of ours corrects, with its cause."""
        if decays > most_table_decays(self._form.length):
            cause = f"their table would have over {MOST_BRANCHES} entries"
        elif self._violation(decays, fixed_recovery=True):
            cause = "it fails the conditions" + (" for a fixed recovery" if decays > 1 else "")
        else:
            cause = (
                "it has a fixed recovery, but none was found that only reads generators and resets "
                "qubits"
            )
        if self._pauli_recovery().covers(decays):
            way_on = "; run syndrome_circuit, and apply what correction gives for its bits"
        else:
            way_on = (
                self._matrices_instead() or "; detecting_decoder_circuit discards errors instead"
            )
        return ValueError(
            f"the {self} has no circuit for {counted(decays, 'decay')}: {cause}{way_on}"
        )
