"""
Any subspace of the states of `n` qubits, as a code.
"""

from collections.abc import Iterable, Sequence
from typing import Any, SupportsFloat

import numpy as np
from sage.all import Integer, SymmetricGroup, cached_method
from sage.groups.perm_gps.permgroup_element import PermutationGroupElement
from sage.misc.cachefunc import CachedFunction
from sage.modules.free_module_element import FreeModuleElement

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.certificates.certificate import Record
from sage_ad.classical.equivalence import (
    PermutationLike,
    Symmetries,
    check_permutable,
    checked_images,
)
from sage_ad.classical.words import bit_string
from sage_ad.fidelity.engine import Engine
from sage_ad.fidelity.noise import NoiseLike
from sage_ad.kernels.packed_words import PackedWords, weights
from sage_ad.kernels.pauli import Pauli, StandardForm
from sage_ad.kernels.states import Number, SparseStates
from sage_ad.progress import may_take_long, tracked
from sage_ad.quantum import enumerators
from sage_ad.quantum.amplitudes import (
    LONGEST_VECTOR,
    StatesLike,
    SymbolLike,
    checked_tolerance,
    given_states,
    numeric_states,
    states_as_input,
    symbols_in,
    unit_vector,
)
from sage_ad.quantum.complementary_states import complementary_words, permuted_states
from sage_ad.quantum.decay_certificates import states_definition
from sage_ad.quantum.detecting import DetectionMethods
from sage_ad.quantum.knill_laflamme import (
    KnillLaflammeResult,
    Violation,
    checked_decays,
    first_violation,
    most_corrected,
)
from sage_ad.quantum.memory_methods import MemoryMethods
from sage_ad.quantum.permuting import PermutedStates
from sage_ad.quantum.series_methods import SeriesMethods
from sage_ad.quantum.subspaces import have_same_span, orthogonal_basis, stabilizer_of
from sage_ad.quantum.syndrome_methods import SyndromeMethods
from sage_ad.quantum.typeset import kets_latex


class StatesOnDemand(Sequence):
    """The basis states of a code that has too many to list."""

    def __init__(self, code: "QuantumCode") -> None:
        self.code, self._indices = code, range(code.dimension())

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(map(self.code.basis_state, self._indices[index]))
        return self.code.basis_state(self._indices[index])

    def __repr__(self) -> str:
        return f"The {len(self)} basis states of the {self.code}, each made when it is asked for"


class QuantumCode(SeriesMethods, DetectionMethods, Symmetries, MemoryMethods, SyndromeMethods):
    r"""
    The span of some states of `n` qubits, whether or not it corrects anything.

    Two codes are equal if they are the same subspace, whatever their kind or basis.

    INPUT:

    - ``states`` -- independent states, in a list or as the rows of a matrix. A state is a
      dictionary from words to amplitudes, a vector of `2^n` amplitudes with qubit 0 most
      significant, or a state of Qiskit's or QuTiP's, whose qubits keep their numbers. They are made
      orthonormal in order. Another code gives its states; a stabilizer code with too
      many to list is copied as it is
    - ``tolerance`` -- the largest difference that counts as rounding. By default, exact amplitudes
      stay exact, and floating ones get `10^{-9}`, or more if their precision is short
    - ``name``, ``source`` -- for tables, and for :meth:`source`
    - ``at_zero`` -- for states that are tuned to the damping rate, its symbol or the name of that.
      The code is then that of the states at the rate 0. It has no fidelity, and cannot be written
      to a file. Amplitudes with any other symbol are refused

    EXAMPLES::

        sage: from sage_ad import QuantumCode, StabilizerCode
        sage: mine = QuantumCode([{"0000": 1, "1111": 1}, {"0011": 1, "1100": -1}]); mine
        ((4, 2)) quantum code
        sage: mine.distance(), mine.corrected_decays(), mine.is_additive()
        (2, 1, True)
        sage: mine == StabilizerCode(["ZZII", "IIZZ", "XXXX"])
        False
        sage: TestSuite(mine).run()
        sage: QuantumCode([[1, 1], [2, 2]])
        Traceback (most recent call last):
        ...
        ValueError: the states are linearly dependent: state 1 is a combination of those before it;
        in a matrix, the rows are the states, so it may need transposing
    """

    # Only __init__, __reduce__ and _states_ know of listed states. A subclass need not set these.
    _tolerance = 0.0
    _symbol: str | None = None
    _label: str | None = None
    _source: str | None = None

    @may_take_long
    def __init__(
        self,
        states: "StatesLike | QuantumCode",
        tolerance: SupportsFloat | None = None,
        name: str | None = None,
        source: str | None = None,
        at_zero: SymbolLike | None = None,
    ) -> None:
        given: Any = states
        if isinstance(states, QuantumCode):
            is_listed = type(states) is QuantumCode
            given = (
                states._spelled(range(states.dimension())) if is_listed else states.basis_states()
            )
        if isinstance(given, StatesOnDemand):  # too many to list, so copy the code as it is defined
            self.__class__ = type(given.code)
            self.__dict__.update(given.code.__getstate__())
        else:
            self._given = given_states(given)
            numeric, self._tolerance, self._symbol = numeric_states(self._given, tolerance, at_zero)
            self._basis = orthogonal_basis(numeric)
        if isinstance(states, QuantumCode):
            self._symbol = states._symbol
        self._label, self._source = name, source

    def __reduce__(self) -> tuple[object, ...]:
        if type(self) is not QuantumCode:  # a subclass is saved by its attributes
            return _bare, (type(self),), self.__getstate__()
        length, states = self._given
        spelled = [{bit_string(word, length): x for word, x in state.items()} for state in states]
        arguments = spelled, self._tolerance or None, self._label, self._source, self._symbol
        return QuantumCode, arguments, {"_symbol": self._symbol}

    def __getstate__(self) -> dict[str, object]:
        # A cached method belongs to its own instance.
        return {name: x for name, x in vars(self).items() if not isinstance(x, CachedFunction)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QuantumCode):
            return False
        if (self.length(), self.dimension()) != (other.length(), other.dimension()):
            return False
        return self is other or self._has_span_of(other)

    def __hash__(self) -> int:
        return hash((self.length(), self.dimension()))

    def _has_span_of(self, other: "QuantumCode") -> bool:
        """Compare with a code of the same length and dimension."""
        if type(other) is not QuantumCode and (form := other._standard_form_()):
            return self._standard_form_() == form  # the other's states may be too many to list
        tolerance = max(self.tolerance(), other.tolerance())
        return have_same_span(self._states_(), other._states_(), tolerance)

    def _kind(self) -> str:
        return f"(({self.length()}, {self.dimension()})) quantum code"

    def _repr_(self) -> str:
        remarks = [self._label] if self._label else []
        if self._symbol:
            remarks.append(f"at {self._symbol} = 0")
        return f"{self._kind()} ({', '.join(remarks)})" if remarks else self._kind()

    def _latex_(self) -> str:
        return kets_latex(self._states_(), int(self.dimension()))

    def _states_(self) -> SparseStates:
        """Return the basis states, orthogonal but perhaps not normalized."""
        return self._basis

    def _as_states(self) -> "QuantumCode":
        """Return the equal code that is given by its states."""
        if type(self) is QuantumCode:
            return self
        return QuantumCode(self._spelled(range(len(self._states_()))), name=self._label)

    def _defining_data_(self) -> Record:
        return states_definition(self)

    def _qubit_count(self) -> Integer:
        return Integer(self._states_().length)

    def _state_count(self) -> Integer:
        return Integer(len(self._states_()))

    def _state_at(self, index: int) -> FreeModuleElement:
        return unit_vector(self._states_(), index)

    def _violation(self, decays: int, fixed_recovery: bool) -> Violation | None:
        return first_violation(self._states_(), decays, self._tolerance, fixed_recovery)

    def _rounded_violation(self, decays: int, is_fixed: bool, tolerance: float) -> Violation | None:
        return first_violation(self._states_().floating(), decays, tolerance, is_fixed)

    def _mean_excitation_(self) -> float:
        """Return the mean number of ones, over the code space."""
        states = self._states_().floating()
        ones = weights(states.words, states.length)
        return float(ones @ abs(states.amplitudes) ** 2) / len(states)

    def _corrects(self, decays: int) -> bool:
        return self._violation(decays, fixed_recovery=False) is None

    def _most_decays(self, fixed_recovery: bool) -> Integer:
        return Integer(most_corrected(lambda decays: self._violation(decays, fixed_recovery)))

    def _distance(self) -> Integer:
        return Integer(enumerators.distance(self._states_(), self._tolerance))

    def _enumerator(self) -> list[Number]:
        return enumerators.weight_enumerator(self._states_())

    def _generators(self) -> list[Pauli] | None:
        return stabilizer_of(self._states_(), self._tolerance)

    def _complementary_words_(self) -> PackedWords | None:
        """Return the words, if this is the code of a self-complementary 1-code."""
        return complementary_words(self._states_(), self._tolerance)

    def _standard_form_(self) -> StandardForm | None:
        """Return the stabilizer group of an additive code, and ``None`` for another."""
        generators = self._generators()
        if generators is None:
            return None
        return StandardForm.generated_by(generators, int(self.length()))

    def _require_numbers_(self, purpose: str) -> None:
        """Raise if the amplitudes had a symbol: the states at 0 are not those that were given."""
        if symbol := self._symbol:
            raise ValueError(
                f"the amplitudes depend on {symbol}, and the states at {symbol} = 0 are another "
                f"code; for {purpose}, put the number in"
            )

    def _not_additive(self) -> ValueError:
        return ValueError("the code is not additive: no group of Pauli operators fixes just it")

    def _words_to_permute(self) -> PackedWords | None:
        self._require_numbers_("equivalence")
        check_permutable(self.length(), lambda: 2 * self.dimension())
        return self._complementary_words_()

    def _states_to_permute(self) -> PermutedStates:
        return PermutedStates(self._states_(), self._tolerance)

    @cached_method
    def _engine_(self) -> Engine:
        """Return what computes this code's fidelities."""
        self._require_numbers_("a fidelity")
        sources = self._complementary_words_, self._states_, self._checked_pauli_recovery
        return Engine(self.length(), self.dimension(), *sources)

    def length(self) -> Integer:
        """
        Return `n`, the number of qubits.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"000": 1}, {"111": 1}]).length()
            3
        """
        return self._qubit_count()

    def dimension(self) -> Integer:
        """
        Return `K`, the dimension of the code space (not its logarithm).

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode(identity_matrix(8)[:3]).dimension()
            3
        """
        return self._state_count()

    def logical_qubits(self) -> Integer:
        r"""
        Return the number of whole qubits that the code holds, `\lfloor \log_2 K \rfloor`.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: [(Q.dimension(), Q.logical_qubits()) for Q in map(best_known_code, (8, 10))]
            [(16, 4), (52, 5)]
        """
        return Integer(self.dimension().nbits() - 1)

    def tolerance(self) -> float:
        """
        Return the largest difference that counts as rounding, which is 0 for an exact code.

        OUTPUT: a float

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([[1, sqrt(2)]]).tolerance(), QuantumCode([[1, 1.41]]).tolerance()
            (0.0, 1e-09)
        """
        return self._tolerance

    def name(self) -> str | None:
        """
        Return the name that the code was given, if any.

        OUTPUT: a string, or ``None``

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"00": 1, "11": 1}], name="Bell").name()
            'Bell'
        """
        return self._label

    def source(self) -> str | None:
        """
        Return where the code comes from, if that was given.

        OUTPUT: a string, or ``None``

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"00": 1, "11": 1}], source="my notes").source()
            'my notes'
        """
        return self._source

    def _checked_index(self, index: int) -> int:
        checked_integer(self.length(), "the length for a vector", most=LONGEST_VECTOR)
        return checked_integer(index, "the index", 0, self.dimension() - 1)

    def basis_state(self, index: int) -> FreeModuleElement:
        """
        Return a basis state as a sparse unit vector, indexed by words read as integers.

        It is exact if the code is. The length is at most 62. A stabilizer or self-complementary
        code lists no other state for it.

        INPUT:

        - ``index`` -- an integer from 0 to `K - 1`

        OUTPUT: a vector

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([[1, 0, 0, 0], [1, 3, 4*I, 0]]).basis_state(1)
            (0, 3/5, 4/5*I, 0)
        """
        return self._state_at(self._checked_index(index))

    @may_take_long
    def basis_states(self) -> Sequence[FreeModuleElement]:
        """
        Return all basis states, which are orthonormal; see :meth:`basis_state`.

        OUTPUT: a list of `K` sparse vectors. If they are too many to list, a stabilizer code gives
        a sequence that makes each when it is asked for

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: zero, one = AmplitudeDampingCode(VarshamovTenengoltsCode(4)).basis_states()
            sage: zero * zero == 1, zero * one == 0
            (True, True)
        """
        self._checked_index(0)
        return self._all_states()

    def _all_states(self) -> Sequence[FreeModuleElement]:
        states = self._states_()
        indices = tracked(range(len(states)), "basis states", [1] * len(states))
        return [unit_vector(states, index) for index in indices]

    @may_take_long
    def knill_laflamme(
        self, decays: int = 1, tolerance: SupportsFloat | None = None, fixed_recovery: bool = False
    ) -> KnillLaflammeResult:
        """
        Test the Knill-Laflamme conditions for some decays, with a witness if they fail.

        The function :func:`~sage_ad.knill_laflamme` states them.

        INPUT:

        - ``decays`` -- the number `t` of decays to correct
        - ``tolerance`` -- the largest violation that counts as rounding. It replaces the code's
          own, and makes the test one of the states in floating point
        - ``fixed_recovery`` -- whether one recovery must serve for all damping rates; by default it
          may be made for the true rate

        OUTPUT: a :class:`KnillLaflammeResult`, which is true if the conditions hold

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: bool(best_known_code(7, decays=2).knill_laflamme(2, fixed_recovery=True))
            False
            sage: best_known_code(10).knill_laflamme()
            The first-order Knill-Laflamme conditions hold exactly
            sage: best_known_code(4).knill_laflamme(decays=2)
            The Knill-Laflamme conditions for 2 decays fail: between state 0 after no decay and
            state 1 after decay of qubits 0, 3, the term in gamma^1 is 1/2, not 0
        """
        check_flags(fixed_recovery=fixed_recovery)
        decays, is_fixed = checked_decays(decays), bool(fixed_recovery)
        if tolerance is None:
            allowed, witness = self._tolerance, self._violation(decays, is_fixed)
        else:
            allowed = checked_tolerance(tolerance)
            witness = self._rounded_violation(decays, is_fixed, allowed)
        return KnillLaflammeResult(witness, allowed == 0, decays, allowed, self._symbol, is_fixed)

    @may_take_long
    def corrected_decays(self, fixed_recovery: bool = False) -> Integer:
        """
        Return the largest `t` for which :meth:`knill_laflamme` holds. For one state, that is `n`.

        INPUT:

        - ``fixed_recovery`` -- whether one recovery must serve for all damping rates; by default it
          may be made for the true rate

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import QuantumCode, best_known_code
            sage: QuantumCode([{"000": 1}, {"111": 1}]).corrected_decays()
            0
            sage: best_known_code(8).corrected_decays()
            1
        """
        check_flags(fixed_recovery=fixed_recovery)
        return self.length() if self.dimension() == 1 else self._most_decays(bool(fixed_recovery))

    @may_take_long
    def distance(self) -> Integer:
        r"""
        Return the least weight of a Pauli operator that the code does not detect.

        For one state, it is the least weight of an operator with a nonzero expectation. A
        stabilizer code goes through the operators of half that weight, up to `5 \cdot 10^6`.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"000": 1}, {"111": 1}]).distance()
            1
        """
        return self._distance()

    @may_take_long
    def weight_enumerator(self) -> list[Number]:
        """
        Return the Shor-Laflamme enumerator `A_0 = 1, ..., A_n`. It is exact if the code is.

        A stabilizer code may have up to 30 generators, and a self-complementary one 26 qubits.

        OUTPUT: a list of `n + 1` numbers

        EXAMPLES::

            sage: from sage_ad import QuantumCode
            sage: QuantumCode([{"001": 1, "010": 1, "100": 1}]).weight_enumerator()
            [1, 1/3, 3, 11/3]
        """
        return self._enumerator()

    def dual_weight_enumerator(self) -> list[Number]:
        """
        Return the Shor-Laflamme enumerator `B_0 = 1, ..., B_n`.

        OUTPUT: a list of `n + 1` numbers

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: AmplitudeDampingCode(VarshamovTenengoltsCode(4)).dual_weight_enumerator()
            [1, 0, 10, 8, 13]
        """
        return enumerators.dual_enumerator(self.weight_enumerator(), self.dimension())

    @may_take_long
    def is_additive(self) -> bool:
        """
        Return whether this very subspace is a stabilizer code.

        One that becomes so only after a change of basis on single qubits does not count.

        OUTPUT: a boolean

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
            sage: [AmplitudeDampingCode(ConstantinRaoCode([p, p])).is_additive() for p in (2, 3)]
            [True, False]
        """
        return self._generators() is not None

    @may_take_long
    def stabilizer_generators(self) -> list[str]:
        """
        Return independent generators of the stabilizer of an additive code, qubit 0 first.

        OUTPUT: a list of signed Pauli strings

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, VarshamovTenengoltsCode
            sage: AmplitudeDampingCode(VarshamovTenengoltsCode(4)).stabilizer_generators()
            ['+XXXX', '+ZIIZ', '+IZZI']
        """
        return [generator.text(int(self.length())) for generator in self._checked_generators()]

    @may_take_long
    def logical_action(self, permutation: PermutationLike) -> PermutationGroupElement:
        """
        Return the permutation of the basis states `0, ..., K - 1` that an automorphism makes.

        That is a logical gate which costs no more than relabelling the qubits.

        INPUT:

        - ``permutation`` -- a member of :meth:`automorphism_group`: a Sage permutation, its
          cycles, or a list of the images of `1, ..., n`

        OUTPUT: a Sage permutation

        EXAMPLES::

            sage: from sage_ad import AmplitudeDampingCode, ConstantinRaoCode
            sage: Q = AmplitudeDampingCode(ConstantinRaoCode([7]))
            sage: Q.logical_action([3, 6, 2, 5, 1, 4])
            (2,3,4)
            sage: Q.logical_action("(1,2)")
            Traceback (most recent call last):
            ...
            ValueError: the permutation is no automorphism: it takes the codeword 010010 to 100010,
            which is none
        """
        if (words := self._words_to_permute()) is None:
            raise ValueError(
                "an automorphism permutes the basis states of the sums of a word and its "
                f"complement, from a 1-code; the {self} has another form"
            )
        images = checked_images(permutation, words.length)
        moved = permuted_states(self._states_(), words, images, self._tolerance)
        return SymmetricGroup(range(len(moved)))(moved)

    @may_take_long
    def subcode(self, dimension: int, noise: NoiseLike = 0.01) -> "QuantumCode":
        """
        Return the span of the basis states that lose least under a noise.

        A state's loss is the probability that it does not come back under the default recovery. For
        an :class:`AmplitudeDampingCode` under weak damping, no other choice of its states has a
        better fidelity.

        INPUT:

        - ``dimension`` -- the number of states to keep
        - ``noise`` -- a damping rate, or a :class:`Noise`

        OUTPUT: a :class:`QuantumCode`

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: best_known_code(10).subcode(32)
            ((10, 32)) amplitude damping code
        """
        dimension = checked_integer(dimension, "the dimension of a subcode", 1, self.dimension())
        # Rounding lets the earlier of two equal states win on every machine.
        probabilities = self._engine_().return_probabilities(noise).round(13)
        if 1 - probabilities.min() < 1e-10 and dimension < self.dimension():
            raise ValueError(
                "each state loses less than 1e-10 under this noise, so rounding would choose among "
                "them; give a stronger noise"
            )
        return self._code_of_states(
            sorted(np.argsort(-probabilities, kind="stable")[:dimension].tolist())
        )

    def _code_of_states(self, indices: list[int]) -> "QuantumCode":
        return QuantumCode(self._spelled(indices), self._tolerance or None)

    def _spelled(self, indices: Iterable[int]) -> list[dict[str, Number]]:
        """Return some states as they are held: normalizing would put roots inside roots."""
        states = self._states_()
        chosen = states_as_input(states, indices)
        return [{bit_string(w, states.length): x for w, x in state.items()} for state in chosen]


def _bare(kind: type) -> object:
    """Return an instance without attributes. Saved objects name this function."""
    return kind.__new__(kind)  # type: ignore[call-overload]


def code_at_zero(states: StatesLike, tolerance: SupportsFloat | None, symbol: str) -> QuantumCode:
    """Return the code of states in which the ``symbol`` has been set to 0 already."""
    code = QuantumCode(states, tolerance)
    code._symbol = symbol
    return code


def saved_before_at_zero(
    states: list[dict[str, Number]], tolerance: float | None, name: str | None, source: str | None
) -> QuantumCode:
    """Saved objects name this function. They hold a symbol only if it was set to 0."""
    symbols = symbols_in(given_states(states).states)
    return QuantumCode(states, tolerance, name, source, *symbols)
