"""
Exact search with OR-Tools CP-SAT.
"""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from math import floor, inf
from typing import Any

import numpy as np
from sage.groups.perm_gps.permgroup import PermutationGroup_generic

from sage_ad.arguments import checked_integer
from sage_ad.classical.bounds import weight_inequalities
from sage_ad.classical.listed import BinaryCodeLike, as_binary_code
from sage_ad.kernels.orbits import Orbits
from sage_ad.kernels.trials import Outcome, given_outcome
from sage_ad.kernels.words import weights
from sage_ad.optional import require_module
from sage_ad.progress import time_limit
from sage_ad.search.heuristic import search_code
from sage_ad.search.problem import Problem, pose_problem, worker_count
from sage_ad.search.result import SearchResult
from sage_ad.search.symmetry_breaking import Branching, branching_tree, obeying, vertex_group

_LONGEST_EXACT = 16
_MOST_VERTICES = 8192


def exact_search(
    n: int,
    *,
    seconds: float | None = None,
    ternary: bool = False,
    classical: bool = False,
    group: PermutationGroup_generic | None = None,
    start: BinaryCodeLike | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> SearchResult:
    """
    Return a largest code, or when time runs out or on Ctrl-C, the best code and bound so far.

    The arguments are those of :func:`~sage_ad.search.heuristic.search_code`, but by default
    there is no time limit. The length is at most 16, with at most 8192 orbits of words.

    EXAMPLES::

        sage: from sage_ad import exact_search
        sage: exact_search(8)  # optional - ortools
        Self-complementary code of length 8 with 32 words (K = 16); optimal
    """
    cp_model = require_module("ortools.sat.python.cp_model")
    problem = pose_problem(
        checked_integer(n, "n for an exact search", 2, _LONGEST_EXACT), ternary, classical, group
    )
    workers, limit = worker_count(workers), time_limit(seconds)
    deadline = time.monotonic() + limit
    model = _Model(cp_model, problem)
    found = search_code(
        n,
        seconds=limit / 5,
        steps=max(1000, 3 * len(model.variables) ** 2),
        ternary=ternary,
        classical=classical,
        group=group,
        start=start,
        seed=seed,
        workers=workers,
        progress=False,
    )
    best, bound = problem.starting_point(found), int(found.size_bound() or 0)
    stopped_by = found.stopped_by
    if stopped_by not in ("bound", "interrupt"):
        try:
            model.break_symmetry_and_hint(best, deadline)
            best, bound, stopped_by = model.solve(best, bound, deadline, workers, seed)
        except KeyboardInterrupt:
            stopped_by = "interrupt"
    options = f"--exact --seed {seed}"
    if limit < inf:
        options += f" --seconds {limit:g}"
    if start is not None:
        options += problem.start_option(int(as_binary_code(start).cardinality()))
    return problem.result(best, bound, problem.command(options), stopped_by, found.steps)


class _Model:
    """One Boolean for each class of words, and at most one chosen among those with an output."""

    def __init__(self, cp_model: Any, problem: Problem) -> None:
        self._cp_model, self._problem = cp_model, problem
        self._orbits = Orbits(problem.space, problem.symmetries())
        self._graph, self._classes = self._orbits.conflict_graph()
        checked_integer(
            len(self._classes), "the number of orbits in an exact search", most=_MOST_VERTICES
        )
        vertex_of_class = np.full(len(self._orbits.sizes), -1)
        vertex_of_class[self._classes] = np.arange(len(self._classes))
        self._vertex_of = vertex_of_class[self._orbits.label]
        self._model = cp_model.CpModel()
        self.variables = [self._model.new_bool_var("") for _ in self._classes]
        # Counting in pairs tells the solver that the size is even.
        self._unit = 2 if problem.space.self_complementary else 1
        self._objective = self._count(self._vertex_of, self._unit)
        self._model.maximize(self._objective)
        self._add_cliques()
        self._add_weight_inequalities()

    def _count(self, vertices: np.ndarray, unit: int = 1) -> Any:
        counts = Counter(vertices[vertices >= 0].tolist())
        return sum(count // unit * self.variables[vertex] for vertex, count in counts.items())

    def _add_cliques(self) -> None:
        bits = [1 << bit for bit in range(self._problem.space.length)]
        vertex_of = self._vertex_of.tolist()
        cliques = set()
        for word, own in enumerate(vertex_of):
            for direction in (True, False):
                near = {vertex_of[word ^ bit] for bit in bits if bool(word & bit) == direction}
                cliques.add(tuple(sorted((near | {own}) - {-1})))
        for clique in sorted(cliques):
            self._model.add_at_most_one(self.variables[vertex] for vertex in clique)

    def _add_weight_inequalities(self) -> None:
        length = self._problem.space.length
        word_weights = weights(np.arange(2**length), length)
        counts = [self._model.new_int_var(0, 2**length, "") for _ in range(length + 1)]
        for weight, count in enumerate(counts):
            self._model.add(count == self._count(self._vertex_of[word_weights == weight]))
        for coefficients, bound in weight_inequalities(length):
            self._model.add(sum(c * counts[w] for w, c in coefficients.items()) <= bound)
        self._model.add(self._unit * self._objective == sum(counts))

    def break_symmetry_and_hint(self, best: Outcome, deadline: float) -> None:
        space = self._problem.space
        group = vertex_group(space, self._problem.symmetries(), self._orbits, self._classes)
        words = self._orbits.representatives[self._classes]
        tree = branching_tree(group, self._graph, words, space.length, deadline)
        self._add_rules(tree, [])
        hint = obeying(tree, self._vertex_of[best.representatives].tolist())
        for vertex, variable in enumerate(self.variables):
            self._model.add_hint(variable, vertex in hint)

    def _add_rules(self, node: Branching | None, exceptions: list[Any]) -> None:
        if node is None:
            return
        first, *others = (self.variables[vertex] for vertex in node.orbit)
        for other in others:
            self._model.add_bool_or([*exceptions, first, ~other])
        for value, child in node.children.items():
            self._add_rules(child, [*exceptions, ~first if value else first])

    def solve(
        self, best: Outcome, bound: int, deadline: float, workers: int, seed: int
    ) -> tuple[Outcome, int, str]:
        solver = self._cp_model.CpSolver()
        solver.parameters.num_workers = workers
        solver.parameters.random_seed = seed % 2**31
        solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.01)
        solver.parameters.catch_sigint_signal = False
        stopped_by = "time"
        # The solver runs in a thread, so that this one can take Ctrl-C.
        with ThreadPoolExecutor(1) as thread:
            solving = thread.submit(solver.solve, self._model)
            while not solving.done():
                try:
                    wait([solving], 0.1)
                except KeyboardInterrupt:
                    stopped_by = "interrupt"
                if stopped_by == "interrupt":
                    solver.stop_search()
        status = solving.result()
        if status in (self._cp_model.INFEASIBLE, self._cp_model.MODEL_INVALID):
            raise ArithmeticError(
                f"the solver rejected a solvable model: {solver.status_name(status)}"
            )
        if status == self._cp_model.UNKNOWN:  # stopped before it had a solution or a bound
            return best, bound, stopped_by
        bound = min(bound, self._unit * floor(solver.best_objective_bound + 1e-6))
        chosen = self._classes[[solver.boolean_value(variable) for variable in self.variables]]
        if (size := int(self._orbits.sizes[chosen].sum())) > best.size:
            words = self._orbits.representatives[chosen]
            best = given_outcome(self._problem.space, best.symmetries, words, size, "exact")
        return best, bound, "bound" if best.size == bound else stopped_by
