"""
The jobs of an exact search: one case of a 0-1 programme, solved by OR-Tools CP-SAT.

:mod:`sage_ad.search.exact_programme` states the programme. A *literal* is `v + 1` where vertex `v`
is chosen, and `-(v + 1)` where it is not. A *clause* is a list of literals, of which one must hold.
"""

import time
from dataclasses import dataclass, replace
from math import floor
from typing import Any, NamedTuple

import numpy as np

from sage_ad.optional import require_module

_running: set[Any] = set()  # the solvers at work in this process


@dataclass(frozen=True, eq=False)
class Programme:
    """Choose at most one vertex of each clique, and a literal of each clause, for most words."""

    cliques: list[tuple[int, ...]]
    clauses: list[list[int]]
    words: np.ndarray  # how many each vertex has, by weight and vertex
    inequalities: list[tuple[dict[int, int], int]]  # on the words of each weight
    unit: int  # counting in pairs tells the solver that a size is even
    cuts: list[tuple[list[int], int]]  # vertices, and how many of them can be chosen

    def model(self) -> tuple[Any, list[Any], list[Any]]:
        """Return the model, a variable for each vertex, and one for the words of each weight."""
        model = require_module("ortools.sat.python.cp_model").CpModel()
        chosen = [model.new_bool_var("") for _ in self.words.T]

        def total(factors: np.ndarray) -> Any:
            return sum(int(factors[v]) * chosen[v] for v in np.flatnonzero(factors))

        objective = total(self.words.sum(axis=0) // self.unit)
        model.maximize(objective)
        for clique in self.cliques:
            model.add_at_most_one(chosen[vertex] for vertex in clique)
        counts = [model.new_int_var(0, int(row.sum()), "") for row in self.words]
        for count, row in zip(counts, self.words, strict=True):
            model.add(count == total(row))
        for coefficients, bound in self.inequalities:
            model.add(sum(c * counts[w] for w, c in coefficients.items()) <= bound)
        model.add(self.unit * objective == sum(counts))
        for vertices, most in self.cuts:
            model.add(sum(chosen[vertex] for vertex in vertices) <= most)
        for clause in self.clauses:
            model.add_bool_or([chosen[x - 1] if x > 0 else ~chosen[-x - 1] for x in clause])
        return model, chosen, counts


@dataclass(frozen=True)
class Case:
    """The codes with these ``counts`` (pairs of a weight and its words), and these ``literals``."""

    counts: list[list[int]]
    literals: list[int]
    deterministic_seconds: float  # CP-SAT's measure of work, which does not depend on the machine
    bound: int  # on their words
    # If so, the literals have used up the symmetry, and the symmetry-breaking clauses do not hold.
    fixes_light_words: bool = False


class CaseOutcome(NamedTuple):
    vertices: list[int]  # of a code that is larger than the known one, if any was found
    bound: int
    was_cut_short: bool
    seconds: float


@dataclass(frozen=True, eq=False)
class CaseTrial:
    programme: Programme
    case: Case
    best_size: int  # words
    seed: int
    threads: int
    deadline: float  # by the wall clock

    def run(self) -> CaseOutcome:
        began, case = time.time(), self.case
        cp_model = require_module("ortools.sat.python.cp_model")
        fixed = [[literal] for literal in case.literals]
        programme = replace(self.programme, clauses=self.programme.clauses + fixed)
        model, chosen, counts = programme.model()
        model.add_linear_constraint(
            sum(counts), self.best_size + 1, max(case.bound, self.best_size + 1)
        )
        for weight, count in case.counts:
            model.add(counts[weight] == count)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = self.threads
        solver.parameters.random_seed = self.seed % 2**31
        solver.parameters.max_deterministic_time = case.deterministic_seconds
        solver.parameters.max_time_in_seconds = max(self.deadline - time.time(), 0.001)
        solver.parameters.catch_sigint_signal = False
        _running.add(solver)
        try:
            status = solver.solve(model)
        finally:
            _running.discard(solver)
        if status == cp_model.MODEL_INVALID:
            raise ArithmeticError("the solver rejected the model")
        vertices, bound = [], case.bound
        if status == cp_model.INFEASIBLE:
            bound = self.best_size
        elif self.best_size < self.programme.unit * solver.best_objective_bound < bound:
            # Outside that range, the solver was stopped before it had a bound.
            bound = self.programme.unit * floor(solver.best_objective_bound + 1e-6)
        if status in (cp_model.FEASIBLE, cp_model.OPTIMAL):
            vertices = [v for v, variable in enumerate(chosen) if solver.boolean_value(variable)]
        # By the deadline or Ctrl-C, and not by its own budget. The solver may stop a little early.
        was_cut_short = solver.response_proto.deterministic_time < 0.9 * case.deterministic_seconds
        return CaseOutcome(vertices, bound, was_cut_short, time.time() - began)


def stop_solvers() -> None:
    for solver in list(_running):
        solver.stop_search()
