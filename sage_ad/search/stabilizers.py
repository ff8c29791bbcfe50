"""
The strategy ``stabilizer``: codes for several decays, at lengths past the general search.

It runs :func:`sage_ad.kernels.annealing.anneal_expected_codes` on states of one rank, and after
each success asks for one more logical qubit.
"""

import os
from dataclasses import dataclass

import numpy as np

from sage_ad.arguments import check_flags, checked_integer
from sage_ad.kernels.annealing import AnnealingSettings, anneal_expected_codes, mutate
from sage_ad.kernels.jit import random_state
from sage_ad.kernels.state_trials import USUAL_DISCOUNT, DecaySpace, spanned
from sage_ad.kernels.translates import GraphState
from sage_ad.quantum.codeword_stabilized import code_of_translates
from sage_ad.quantum.quantum_code import QuantumCode
from sage_ad.quantum.syndromes import check_pauli_terms
from sage_ad.search.driver import run
from sage_ad.search.problem import MOST_DECAYS_SEARCHED, DecayProblem
from sage_ad.search.result import SearchResult
from sage_ad.search.stages import StagedStrategy, required_option

LONGEST_ANNEALED = 24  # a run holds some 30 bytes for each of 2^rank translates
WORK = 4 * 10**9  # for each further logical qubit: some seconds
_TEMPERATURE = 0.05  # within the range that the general search draws from


@dataclass(frozen=True)
class _StabilizerStage:
    size: int
    random: int
    rows: np.ndarray  # of the state
    basis: np.ndarray  # of its translates


class _Annealing(StagedStrategy[_StabilizerStage]):
    """The stages have 0, 1, 2, ... logical qubits, until annealing finds no further one."""

    name, stage_type = "stabilizer", _StabilizerStage

    def __init__(self, space: DecaySpace, rank: int, seed: int, target: int | None) -> None:
        super().__init__(DecayProblem(space), f"--rank {rank}", seed, target)
        self._space, self._rank = space, rank

    def next_stage(self, last: _StabilizerStage | None) -> _StabilizerStage | None:
        length, decays, is_fixed = self._space
        if last is None:
            rows, random = np.zeros(length, np.int64), random_state(self.state.seed)
            for _ in range(3 * length**2):
                mutate(self._rank, rows, 1, random)
            return _StabilizerStage(1, int(random[0]), rows, rows[:0])
        settings = AnnealingSettings(
            self._rank,
            decays,
            is_fixed,
            period=1,
            temperature=_TEMPERATURE,
            discount=USUAL_DISCOUNT,
        )
        logical, random = len(last.basis) + 1, random_state(last.random)
        rows, basis, _ = anneal_expected_codes(settings, last.rows.copy(), logical, WORK, random)
        if not len(basis):
            return None
        return _StabilizerStage(2 ** len(basis), int(random[0]), rows, basis)

    def verified_code(self, stage: _StabilizerStage) -> QuantumCode:
        code = code_of_translates(GraphState(self._rank, stage.rows), spanned(stage.basis))
        # Its states may be too many to list, and this goes by syndromes.
        _, decays, is_fixed = self._space
        if not (verdict := code.knill_laflamme(decays, fixed_recovery=is_fixed)):
            raise ArithmeticError(f"the search gave a wrong code. {verdict}")
        return code


def stabilizer_search(
    n: int,
    decays: int,
    rank: int | None,
    *,
    fixed_recovery: bool = False,
    seed: int = 0,
    target: int | None = None,
    seconds: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> SearchResult:
    """
    Anneal a stabilizer state for one more logical qubit at a time, until none is found.

    INPUT:

    - ``n`` -- the number of qubits, at most 24
    - ``decays`` -- the number to correct, from 2 to 4
    - ``rank`` -- each basis state has `2^{rank}` words
    - ``fixed_recovery`` -- seek a code whose recovery need not know the rate
    - ``seed``, ``target``, ``checkpoint``, ``progress`` -- as for :func:`search_code`
    - ``seconds`` -- a time limit, which is heeded between two logical qubits; by default none

    OUTPUT: a :class:`SearchResult`

    EXAMPLES::

        sage: from sage_ad import stabilizer_search
        sage: stabilizer_search(11, decays=2, rank=9, target=2)
        [[11, 1]] stabilizer code that corrects 2 decays
    """
    check_flags(fixed_recovery=fixed_recovery)
    n = checked_integer(n, "n", 2, LONGEST_ANNEALED)
    decays = checked_integer(
        decays, "--decays, for --strategy stabilizer,", 2, MOST_DECAYS_SEARCHED
    )
    check_pauli_terms(n, decays)  # or the code could not be verified
    rank = required_option("stabilizer", "rank", rank, 1, n)
    strategy = _Annealing(DecaySpace(n, decays, bool(fixed_recovery)), rank, seed, target)
    return run(strategy, seconds, checkpoint, progress)
