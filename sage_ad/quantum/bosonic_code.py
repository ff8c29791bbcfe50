"""
Any subspace of a few bosonic modes with finitely many photons, as a code.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import factorial, prod
from typing import SupportsComplex, SupportsFloat, TypeAlias, cast

import numpy as np
from sage.all import AA, QQ, Integer, cached_method
from sage.symbolic.expression import Expression

from sage_ad.arguments import check_flags, checked_integer, counted
from sage_ad.certificates.argument import Step, found, known
from sage_ad.certificates.certificate import Certificate, Record, claim_on_decays
from sage_ad.fidelity.fixed import RecoveryLike
from sage_ad.fidelity.noise import NoiseLike
from sage_ad.fidelity.post_selection import PostSelected
from sage_ad.foreign import each_state, ket_of
from sage_ad.kernels.states import Number, SparseStates
from sage_ad.optional import require_module
from sage_ad.progress import may_take_long
from sage_ad.quantum.amplitudes import (
    checked_tolerance,
    exact_amplitudes,
    numbered_states,
    states_as_input,
    unit_vector,
)
from sage_ad.quantum.bosonic_engine import LossEngine
from sage_ad.quantum.bosonic_losses import FockStates, detected_losses, loss_violation
from sage_ad.quantum.decay_certificates import listed_states, steps_on_states
from sage_ad.quantum.fidelities import Fidelities
from sage_ad.quantum.knill_laflamme import (
    KnillLaflammeResult,
    Violation,
    checked_decays,
    most_corrected,
)
from sage_ad.quantum.subspaces import have_same_span, orthogonal_basis
from sage_ad.quantum.typeset import kets_latex
from sage_ad.root_sums import RootSum, square_root

Photons = tuple[int, ...]
# Amplitudes by the photons of each mode, or of the only one; or a ket of QuTiP's.
FockStateLike: TypeAlias = Mapping | Iterable[SupportsComplex]
MOST_MODES, MOST_PHOTONS = 1000, 1000  # the second in one mode
_LARGEST_KET = 2**24


class BosonicCode(Fidelities):
    r"""
    The span of some states of `n` bosonic modes, in the Fock basis. A *decay* is a lost photon.

    Each mode loses each photon with the probability `\gamma`, which may be a list by mode. The
    fidelities are those of a :class:`QuantumCode`, for the transpose, the optimal or your own
    recovery. They list every way to lose photons, up to `2^{23}` amplitudes.

    INPUT:

    - ``states`` -- independent states, which are made orthonormal in order. A state is a
      dictionary from tuples of photon numbers to amplitudes, or a state of QuTiP's or Qiskit's,
      whose subsystems are the modes. A plain list, row or column of amplitudes is one mode, and so
      is a dictionary whose keys are numbers. Any other array has an axis for each mode. There are
      up to 1000 modes, with up to 1000 photons each
    - ``tolerance``, ``name``, ``source`` -- as for :class:`QuantumCode`

    EXAMPLES::

        sage: from sage_ad import BosonicCode
        sage: B = BosonicCode([{(4, 0): 1, (0, 4): 1}, {(2, 2): 1}]); B
        Bosonic code of dimension 2 on 2 modes
        sage: B.corrected_decays(), round(B.infidelity(0.1, "optimal"), 6), B.mean_photon_number()
        (1, 0.027075, 4)
        sage: TestSuite(B).run()
    """

    _tolerance = 0.0
    _label: str | None = None
    _source: str | None = None

    @may_take_long
    def __init__(
        self,
        states: Iterable[FockStateLike],
        tolerance: SupportsFloat | None = None,
        name: str | None = None,
        source: str | None = None,
    ) -> None:
        given = list(map(_by_photons, each_state(states)))
        words = sorted({word for state in given for word in state})
        if len(modes := sorted(set(map(len, words)))) > 1:
            raise ValueError(f"the states must all be on one number of modes, not {modes}")
        number_of = {word: number for number, word in enumerate(words)}
        numbered = [{number_of[word]: x for word, x in state.items()} for state in given]
        numeric, self._tolerance = numbered_states(numbered, tolerance)
        basis = orthogonal_basis(numeric)
        used, places = np.unique(basis.words, return_inverse=True)
        self._listed = FockStates(replace(basis, words=places), np.array(words)[used])
        self._label, self._source = name, source

    def __reduce__(self) -> tuple[object, ...]:
        states = self._fock().states
        spelled = self._spelled(states_as_input(states, range(len(states))))
        return BosonicCode, (spelled, self._tolerance or None, self._label, self._source)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BosonicCode) or hash(self) != hash(other):
            return False
        if self is other:
            return True
        ours, theirs = self._fock(), other._fock()
        rows = np.vstack([ours.photons, theirs.photons])
        numbers = np.unique(rows, return_inverse=True, axis=0)[1].ravel()
        first = replace(ours.states, words=numbers[ours.states.words])
        second = replace(theirs.states, words=numbers[len(ours.photons) + theirs.states.words])
        return have_same_span(first, second, max(self._tolerance, other._tolerance))

    def __hash__(self) -> int:
        return hash((self.length(), self.dimension()))

    def _repr_(self) -> str:
        text = f"Bosonic code of dimension {self.dimension()} on {counted(self.length(), 'mode')}"
        return f"{text} ({self._label})" if self._label else text

    def _latex_(self) -> str:
        states, names = self._numbered_states_()
        return kets_latex(states, len(states), names.__getitem__)

    def _fock(self) -> FockStates:
        return self._listed

    def _numbered_states_(self) -> tuple[SparseStates, list[str]]:
        states, photons = self._fock()
        return states, [",".join(map(str, row)) for row in photons.tolist()]

    def _spelled(self, states: Iterable[dict[int, Number]]) -> list[dict[Photons, Number]]:
        words = list(map(tuple, self._fock().photons.tolist()))
        return [{words[number]: x for number, x in state.items()} for state in states]

    def _shape(self) -> tuple[int, int, int]:
        """Return the number of modes, of levels and of states."""
        fock = self._fock()
        return fock.photons.shape[1], fock.levels(), len(fock.states)

    @cached_method
    def _engine_(self) -> LossEngine:
        return LossEngine(self.length(), self.dimension(), self._fock)

    def _formula(self, gamma: Expression, recovery: RecoveryLike | None) -> Expression:
        raise ValueError("a bosonic code needs a number for gamma")

    def _violation(self, decays: int) -> Violation | None:
        return loss_violation(self._fock(), decays, self._tolerance)

    def _mean_excitation_(self) -> float:
        return float(self.mean_photon_number())

    def length(self) -> Integer:
        """
        Return the number of modes.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.wasilewski_banaszek().length()
            3
        """
        return Integer(self._shape()[0])

    def levels(self) -> Integer:
        """
        Return the number of levels that a mode needs: one more than its most photons.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.binomial().levels()
            5
        """
        return Integer(self._shape()[1])

    def dimension(self) -> Integer:
        """
        Return `K`, the dimension of the code space.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import best_bosonic_code
            sage: best_bosonic_code(modes=6, levels=3).dimension()
            54
        """
        return Integer(self._shape()[2])

    def logical_qubits(self) -> Integer:
        r"""
        Return the number of whole qubits that the code holds, `\lfloor \log_2 K \rfloor`.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import best_bosonic_code
            sage: best_bosonic_code(modes=6, levels=3).logical_qubits()
            5
        """
        return Integer(self.dimension().nbits() - 1)

    def tolerance(self) -> float:
        """
        Return the largest difference that counts as rounding, which is 0 for an exact code.

        OUTPUT: a float

        EXAMPLES::

            sage: from sage_ad import BosonicCode
            sage: BosonicCode([[1, 0.5]]).tolerance()
            1e-09
        """
        return self._tolerance

    def name(self) -> str | None:
        """
        Return the name that the code was given, if any.

        OUTPUT: a string, or ``None``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.binomial().name()
            'binomial'
        """
        return self._label

    def source(self) -> str | None:
        """
        Return where the code comes from, if that was given.

        OUTPUT: a string, or ``None``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.binomial().source()
            'Michael and others, arXiv:1602.00008'
        """
        return self._source

    @may_take_long
    def basis_states(self) -> list[dict[Photons, Number]]:
        """
        Return the basis states, which are orthonormal.

        OUTPUT: a list of dictionaries from photon numbers to amplitudes, exact if the code is

        EXAMPLES::

            sage: from sage_ad import BosonicCode
            sage: BosonicCode([{0: 3, 4: 4}, {2: 7}]).basis_states()
            [{(0,): 3/5, (4,): 4/5}, {(2,): 1}]
        """
        states = self._fock().states
        return self._spelled(unit_vector(states, index).dict() for index in range(len(states)))

    def qutip_states(self, levels: int | None = None) -> list[object]:
        """
        Return the basis states as kets of QuTiP, in floating point.

        INPUT:

        - ``levels`` -- of each mode; by default :meth:`levels`. A ket has at most `2^{24}` entries

        OUTPUT: a list of ``qutip.Qobj``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.wasilewski_banaszek().qutip_states()[0].shape  # optional - qutip
            (64, 1)
        """
        size = checked_integer(self.levels() if levels is None else levels, "levels", self.levels())
        shape = [size] * self.length()
        checked_integer(prod(shape), "the number of entries in a ket", most=_LARGEST_KET)
        qutip, (states, photons), kets = require_module("qutip"), self._fock(), []
        for state in states.floating().dicts():
            ket = np.zeros(shape, complex)
            ket[tuple(photons[list(state)].T)] = list(state.values())
            kets.append(qutip.Qobj(ket.ravel(), dims=[shape, [1] * len(shape)]))
        return kets

    def mean_photon_number(self) -> Number:
        """
        Return the mean number of photons in all modes together, over the code space.

        OUTPUT: a number, which is exact if the code is

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.binomial(2).mean_photon_number()
            9/2
        """
        return self._mean_photon_number()

    def _mean_photon_number(self) -> Number:
        states, photons = self._fock()
        totals = photons.sum(axis=1)[states.words]
        if not states.exact:
            return float(totals @ abs(states.amplitudes) ** 2) / len(states)
        squares = np.array([x * x.conjugate() for x in exact_amplitudes(states)], object)
        weighted, norms = (
            np.add.reduceat(x, states.offsets[:-1])
            for x in (squares * totals.astype(object), squares)
        )
        mean = sum(weighted / norms) / len(states)
        is_rational = mean.is_rational() if isinstance(mean, RootSum) else mean in QQ
        return QQ(mean) if is_rational else AA(mean)

    @may_take_long
    def knill_laflamme(
        self, decays: int = 1, tolerance: SupportsFloat | None = None, fixed_recovery: bool = False
    ) -> KnillLaflammeResult:
        r"""
        Test the Knill-Laflamme conditions for some lost photons, with a witness if they fail.

        The errors are the products of up to so many lowering operators `a`. An error in the witness
        is a tuple of the modes that lose a photon, with one entry for each photon.

        INPUT:

        - ``decays`` -- the number `t` of lost photons, in all modes together
        - ``tolerance`` -- the error in each nonzero amplitude that counts as rounding. It replaces
          the code's own, and makes the test one in floating point
        - ``fixed_recovery`` -- must be false: the recovery is tuned to the rate

        OUTPUT: a :class:`KnillLaflammeResult`, which is true if the conditions hold

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.binomial().knill_laflamme(2)
            The Knill-Laflamme conditions for 2 decays fail: between state 0 after no loss and
            state 1 after loss from modes 0, 0, the term in gamma^1 is 0.7071067811865475?, not 0
        """
        check_flags(fixed_recovery=fixed_recovery)
        decays = _checked_losses(decays, fixed_recovery)
        if tolerance is None:
            allowed, witness = self._tolerance, self._violation(decays)
        else:
            allowed, (states, photons) = checked_tolerance(tolerance), self._fock()
            witness = loss_violation(FockStates(states.floating(), photons), decays, allowed)
        return KnillLaflammeResult(witness, allowed == 0, decays, allowed)

    @may_take_long
    def corrected_decays(self, fixed_recovery: bool = False) -> Integer:
        """
        Return the most lost photons that the code corrects. For one state, that is all it has.

        INPUT:

        - ``fixed_recovery`` -- as for :meth:`knill_laflamme`

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.chuang_leung_yamamoto(3).corrected_decays()
            3
        """
        check_flags(fixed_recovery=fixed_recovery)
        _checked_losses(1, fixed_recovery)
        if self.dimension() == 1:
            return Integer(self._fock().most_photons())
        return Integer(most_corrected(self._violation))

    @may_take_long
    def detected_decays(self) -> Integer:
        """
        Return the largest `t` for which the code detects the loss of any `t` photons, or fewer.

        That is as for :meth:`QuantumCode.detected_decays`. If no loss goes unnoticed, it is the
        most photons that a state has.

        OUTPUT: an integer

        EXAMPLES::

            sage: from sage_ad import BosonicCode
            sage: BosonicCode([{0: 1, 4: 1}, {2: 1}]).detected_decays()
            1
        """
        return Integer(detected_losses(self._fock(), self._tolerance))

    @may_take_long
    def post_selected(self, noise: NoiseLike, correct: int = 0) -> PostSelected:
        """
        Return the share of runs that are found in the code space, and the infidelity of those.

        INPUT:

        - ``noise`` -- the rate of loss, or one for each mode
        - ``correct`` -- also keep the runs with up to so many lost photons, as for
          :meth:`QuantumCode.post_selected`

        OUTPUT: a :class:`PostSelected`, with the ``acceptance`` and the ``infidelity``

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: reference_codes.wasilewski_banaszek().post_selected(0.1, correct=1)
            PostSelected(acceptance=0.97..., infidelity=0.0, recovery='transpose')
        """
        losses = checked_integer(correct, "the number of decays to correct", 0)
        return self._engine_().post_selected(noise, losses, lambda t: self._violation(t) is None)

    def _coefficients(self) -> list[Number]:
        """Return the amplitudes as those of the monomials in the raising operators."""
        if self._tolerance:
            raise ValueError(
                f"a certificate is exact, and the amplitudes of the {self} are rounded"
            )
        states, photons = self._fock()
        factors = [square_root(QQ((1, prod(map(factorial, row))))) for row in photons.tolist()]
        return [
            factors[word] * x
            for word, x in zip(states.words, exact_amplitudes(states), strict=True)
        ]

    def _defining_data_(self) -> Record:
        states, names = self._numbered_states_()
        words = [names[word] for word in states.words]
        return {"type": "fock"} | listed_states(states.owners.tolist(), words, self._coefficients())

    @may_take_long
    def prove_corrects_decays(self, decays: int = 1, fixed_recovery: bool = False) -> Certificate:
        """
        Return a certificate that the code corrects some lost photons, or that it does not.

        INPUT:

        - ``decays``, ``fixed_recovery`` -- as for :meth:`knill_laflamme`

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import reference_codes
            sage: proof = reference_codes.chuang_leung_yamamoto(2).prove_corrects_decays(2)
            sage: bool(proof), proof.check()
            (True, True)
        """
        check_flags(fixed_recovery=fixed_recovery)
        return self._prove_decays(_checked_losses(decays, fixed_recovery))

    def prove_corrects_one_decay(self) -> Certificate:
        """
        Return the certificate of :meth:`prove_corrects_decays` for one lost photon.

        OUTPUT: a :class:`Certificate`, whose truth value is that of the claim

        EXAMPLES::

            sage: from sage_ad import best_bosonic_code
            sage: best_bosonic_code(modes=40, levels=4).prove_corrects_one_decay().check()
            True
        """
        return self.prove_corrects_decays(1)

    def _prove_decays(self, decays: int) -> Certificate:
        steps = [
            known(r"Write each state as a polynomial in the raising operators, times the vacuum."),
            *steps_on_states(self._fock().states.owners.tolist(), self._coefficients()),
            known(
                r"The code corrects $t$ lost photons if $P E^\dagger F P$ is a multiple of $P$ for "
                "all products $E$ and $F$ of at most $t$ lowering operators."
            ),
        ]
        witness = self._violation(decays)
        errors = () if witness is None else cast(tuple[Photons, Photons], witness.errors)
        if witness:
            e, f = (" ".join(f"a_{{{mode}}}" for mode in modes) or "1" for modes in errors)
            i, j = witness.states
            where = f"$E = {e}$ and $F = {f}$, between the states ${i}$ and ${j}$"
            steps.append(found(f"That fails for {where}. Modes and states count from $0$."))
        else:
            steps += [found(f"That holds for $t = {decays}$."), tuned_recovery_step(decays)]
        claim = claim_on_decays(decays)
        return Certificate(
            self,
            claim,
            not errors,
            "Fock states",
            tuple(steps),
            counterexample=errors,
            decays=decays,
        )


def tuned_recovery_step(decays: int) -> Step:
    return known(
        r"Under photon loss alone, a noiseless recovery that is tuned to the rate $\gamma$ then "
        rf"has the infidelity $O(\gamma^{{{decays + 1}}})$."
    )


def _checked_losses(decays: int, fixed_recovery: bool) -> int:
    if checked_decays(decays) and fixed_recovery:
        raise ValueError(
            "the conditions for a bosonic code are for a recovery that is tuned to gamma"
        )
    return int(decays)


def _by_photons(state: FockStateLike) -> dict[Photons, Number]:
    if not isinstance(state, Mapping):
        dimensions, by_index = ket_of(state)
        state = {np.unravel_index(i, dimensions): x for i, x in by_index.items()}
    amplitudes = {}
    for key, value in state.items():
        word = key if isinstance(key, tuple) else (key,)
        checked_integer(len(word), "the number of modes", 1, MOST_MODES)
        photons = tuple(checked_integer(m, "a number of photons", 0, MOST_PHOTONS) for m in word)
        if photons in amplitudes:
            raise ValueError(f"a state has the photon numbers {photons} twice")
        amplitudes[photons] = value
    return amplitudes
