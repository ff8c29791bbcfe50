"""
The methods by which an additive code is run: measure its generators, and apply a Pauli operator.
"""

from collections.abc import Callable

from sage.all import GF, Integer, cached_method, matrix
from sage.structure.element import Matrix

from sage_ad.arguments import counted
from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.lookup import syndrome_measurement
from sage_ad.classical.words import WordLike, checked_symbols
from sage_ad.fidelity.pauli_recovery import PauliRecovery
from sage_ad.kernels.effective_weight import columns_of
from sage_ad.kernels.pauli import Pauli, StandardForm
from sage_ad.progress import may_take_long
from sage_ad.quantum.syndromes import Syndromes


class SyndromeMethods:
    length: Callable[[], Integer]
    dimension: Callable[[], Integer]
    _generators: Callable[[], list[Pauli] | None]
    _not_additive: Callable[[], ValueError]
    _require_numbers_: Callable[[str], None]

    def _checked_generators(self) -> list[Pauli]:
        generators = self._generators()
        if generators is None:
            raise self._not_additive()
        return generators

    @cached_method
    def _pauli_recovery(self) -> PauliRecovery:
        return PauliRecovery(self._checked_generators(), int(self.length()))

    def _checked_pauli_recovery(self) -> PauliRecovery:
        self._require_numbers_("a correction")
        recovery = self._pauli_recovery()
        if self.dimension() == 1:
            raise ValueError(f"the {self} holds no information to recover")
        if not recovery.covers(1):
            form = StandardForm.generated_by(self._checked_generators(), recovery.length)
            if Syndromes(form).first_violation(1, fixed_recovery=True):
                way_on = "it corrects no decay, but detecting_decoder_circuit detects errors"
            else:
                way_on = "recovery_circuit(measured=True) corrects one"
            raise ValueError(
                f"the {self} has no Pauli recovery for a decay: an X or Y on one qubit has the "
                f"syndrome of another, or of no error, and acts differently; {way_on}"
            )
        return recovery

    @may_take_long
    def correction(self, syndrome: WordLike) -> str | None:
        r"""
        Return the Pauli operator that undoes the lightest error with this syndrome.

        Count X and Y as 1, and Z as 2. Every error up to the greatest such weight `t` that the
        code can correct is undone, which serves for `t` decays at any rates. A paired code finds it
        algebraically. Any other searches, and takes the greatest `t` with at most `2 \cdot 10^7`
        errors. A syndrome that is left over goes to an error on fewer than `d/2` qubits, if those
        are at most 10000.

        INPUT:

        - ``syndrome`` -- a bit for each of :meth:`stabilizer_generators`, in their order: 1 for the
          outcome -1

        OUTPUT: a string of I, X, Y and Z, qubit 0 first; or ``None`` if no such error fits

        EXAMPLES::

            sage: from sage_ad import StabilizerCode, best_known_code
            sage: StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).correction([0, 0, 0, 1])
            'XIIII'
            sage: Q = best_known_code(31, decays=2)
            sage: H = Q.syndrome_columns()
            sage: Q.correction(H.column(0) + H.column(7))
            'XIIYIIIIIIIIIIIIIIIIIIIIIIIIIII'
        """
        recovery, bits = self._checked_pauli_recovery(), checked_symbols(syndrome, 2)
        if len(bits) != (count := recovery.generator_count):
            raise ValueError(
                f"the syndrome must have {counted(count, 'bit')}, one for each generator, not "
                f"{len(bits)}"
            )
        operator = recovery.correction(bits)
        return None if operator is None else operator.text(recovery.length)[1:]

    def syndrome_columns(self) -> Matrix:
        """
        Return the matrix whose columns `2i` and `2i + 1` are the syndromes of `X_i` and `Y_i`.

        That of `Z_i` is their sum. The rows are in the order of :meth:`stabilizer_generators`.

        OUTPUT: a Sage matrix over GF(2)

        EXAMPLES::

            sage: from sage_ad import best_known_code
            sage: H = best_known_code(15, additive=True).syndrome_columns()
            sage: H.dimensions(), len(set(H.columns()))
            ((5, 30), 30)
        """
        generators = self._checked_generators()
        columns = columns_of(generators, int(self.length()))
        bits = [column >> row & 1 for row in range(len(generators)) for column in columns]
        return matrix(GF(2), len(generators), len(columns), bits)

    @may_take_long
    def syndrome_circuit(self) -> Circuit:
        """
        Return a circuit that measures :meth:`stabilizer_generators` in their order, on one ancilla.

        Bit `i` of its register ``syndrome`` is 1 if generator `i` has the outcome -1. Those bits
        are the input of :meth:`correction`.

        OUTPUT: a :class:`Circuit`

        EXAMPLES::

            sage: from sage_ad import StabilizerCode
            sage: StabilizerCode(["ZZI", "IZZ"]).syndrome_circuit()
            Syndrome measurement on 3 qubits and 1 ancilla: 4 cz, 4 h, 2 measure, 2 reset
        """
        self._require_numbers_("a circuit")
        return syndrome_measurement(self._checked_generators(), int(self.length()))
