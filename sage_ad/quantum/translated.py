"""
Codes of translates of one stabilizer state, which need not be additive.
"""

from collections.abc import Sequence

import numpy as np
from sage.all import Integer, cached_method

from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.encoders import translates_encoder
from sage_ad.kernels.gf2 import echelon_basis
from sage_ad.kernels.packed_words import weights
from sage_ad.kernels.pauli import Pauli, StandardForm
from sage_ad.kernels.state_trials import spanned
from sage_ad.kernels.states import SparseStates
from sage_ad.kernels.translates import GraphState
from sage_ad.quantum.general import QuantumCode
from sage_ad.quantum.stabilizer import StabilizerCode

_MOST_AMPLITUDES = 2**23


class CodewordStabilizedCode(QuantumCode):
    r"""
    The span of the images of one stabilizer state under some products of Z [CSSZ2009]_.

    A search for several decays, or the catalog, returns one where its code is not additive.

    EXAMPLES::

        sage: from io import StringIO
        sage: from sage_ad import read_quantum_code
        sage: lines = ["# sage_ad code format 2", "translates on 2 qubits", "+XZ", "+ZX"]
        sage: lines += ["II", "ZI", "IZ", "end"]
        sage: code = read_quantum_code(StringIO("\n".join(lines))); code
        ((2, 3)) codeword stabilized code
        sage: TestSuite(code).run()
    """

    def __init__(self, state: Sequence[str], translates: Sequence[str]) -> None:
        self._state = StabilizerCode(state)
        form = self._state._standard_form_()
        if form.data_bits:
            raise ValueError("the generators must fix a single state")
        if (
            any(len(translate) != form.length or translate.strip("IZ") for translate in translates)
            or not translates
        ):
            raise ValueError(f"each translate must be {form.length} letters I and Z")
        # A translate that acts on the pivots alone leaves the sign of the first word.
        masks = [_on_pivots(form, Pauli.from_letters(letters).z) for letters in translates]
        if len(set(masks)) < len(masks):
            raise ValueError("two of the translates give the same state")
        if len(masks) << len(form.x_rows) > _MOST_AMPLITUDES:
            raise ValueError("the translates of a state may have 2^23 amplitudes in all")
        self._form, self._masks = form, masks

    def __reduce__(self) -> tuple[object, ...]:
        return CodewordStabilizedCode, (self._state.stabilizer_generators(), self.translates())

    def _kind(self) -> str:
        return f"(({self.length()}, {self.dimension()})) codeword stabilized code"

    @cached_method
    def _states_(self) -> SparseStates:
        state = self._state._states_()
        length, words, amplitudes = state.length, state.words, state.amplitudes
        signs = 1 - 2 * np.array([weights(words & mask, length) & 1 for mask in self._masks])
        offsets = np.arange(len(signs) + 1) * len(words)
        return SparseStates(
            length, offsets, np.tile(words, len(signs)), (signs * amplitudes).ravel(), exact=True
        )

    def _qubit_count(self) -> Integer:
        return self._state.length()

    def _state_count(self) -> Integer:
        return Integer(len(self._masks))

    def stabilizer_state(self) -> StabilizerCode:
        """
        Return the state, as a code of dimension 1.

        OUTPUT: a :class:`StabilizerCode`

        EXAMPLES::

            sage: from sage_ad.quantum.translated import CodewordStabilizedCode
            sage: CodewordStabilizedCode(["XZ", "ZX"], ["II", "ZI", "IZ"]).stabilizer_state()
            [[2, 0]] stabilizer code
        """
        return self._state

    def translates(self) -> list[str]:
        """
        Return, for each basis state, the product of Z that takes the stabilizer state to it.

        OUTPUT: a list of strings of I and Z

        EXAMPLES::

            sage: from sage_ad.quantum.translated import CodewordStabilizedCode
            sage: CodewordStabilizedCode(["XZ", "ZX"], ["II", "ZI", "IZ"]).translates()
            ['II', 'ZI', 'IZ']
        """
        return [Pauli(0, mask).text(self._form.length)[1:] for mask in self._masks]

    def _encoder(self) -> Circuit:
        """The index is permuted into its translate, and Clifford gates do the rest."""
        return translates_encoder(self._form, self._masks)


def _on_pivots(form: StandardForm, mask: int) -> int:
    return sum(pivot for pivot, row in form.x_rows.items() if (row.x & mask).bit_count() % 2)


def code_of_translates(state: GraphState, translates: np.ndarray) -> QuantumCode:
    """Return a stabilizer code if the translates are a subspace."""
    length, generators = len(state.rows), state.generators()
    masks = [state.qubit_mask(translate) for translate in translates.tolist()]
    basis = list(echelon_basis(mask ^ masks[0] for mask in masks).values())
    if masks[0] or 2 ** len(basis) > len(masks):
        letters = [Pauli(0, mask).text(length)[1:] for mask in masks]
        return CodewordStabilizedCode([g.text(length) for g in generators], letters)
    for mask in basis:  # keep the part of the group that commutes with it
        first, *others = [g for g in generators if not g.commutes_with(Pauli(0, mask))]
        generators = [g.times(first) if g in others else g for g in generators if g != first]
    return StabilizerCode([g.text(length) for g in generators] or ["I" * length])


def translates_of_code(code: QuantumCode) -> tuple[GraphState, np.ndarray]:
    """Return a state and translates that give the code, up to the order and phases of qubits."""
    length = int(code.length())
    if isinstance(code, CodewordStabilizedCode):
        generators = code.stabilizer_state().stabilizer_generators()
        masks = [Pauli.from_letters(letters).z for letters in code.translates()]
    elif stabilizer := code._standard_form_():
        generators = [
            operator.text(length) for operator in stabilizer.rows() + stabilizer.logical_x
        ]
        masks = spanned(np.array([operator.z for operator in stabilizer.logical_z])).tolist()
    else:
        raise ValueError(f"the {code} is no stabilizer code, and not given by translates")
    form = StabilizerCode(generators)._standard_form_()
    seed, flips = form.seed(0), [row.x for row in form.x_rows.values()]

    def parities(mask: int) -> int:
        return sum((flip & mask).bit_count() % 2 << place for place, flip in enumerate(flips))

    rows = [parities(row.z) & ~(1 << place) for place, row in enumerate(form.x_rows.values())]
    rows += [parities(bit) | (seed & bit > 0) << len(flips) for bit in form.z_rows]
    translates = np.array([parities(mask ^ masks[0]) for mask in masks])
    return GraphState(len(flips), np.array(rows, np.int64)), translates
