"""Proving K = 26 at n = 9 on one core, beside a plain CP-SAT model with the same cliques."""

from ortools.sat.python import cp_model
from timing import timed

from sage_ad import exact_search

LENGTH, PLAIN_SECONDS = 9, 120


def plain_model() -> str:
    model = cp_model.CpModel()
    pairs = [model.new_bool_var("") for _ in range(2 ** (LENGTH - 1))]
    chosen = pairs + pairs[::-1]
    for word in range(2**LENGTH):
        sources = {word | 1 << bit for bit in range(LENGTH)} | {word}
        model.add_at_most_one(chosen[source] for source in sources)
    model.maximize(sum(pairs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = PLAIN_SECONDS
    status = solver.status_name(solver.solve(model))
    return f"{status}, K = {solver.objective_value:.0f}, bound {solver.best_objective_bound:.0f}"


if __name__ == "__main__":
    exact_search(7)
    ours, result = timed(lambda: exact_search(LENGTH, workers=1))
    print(f"ours, with its heuristic and its symmetry breaking: {ours:.2f} s; {result}")
    theirs, outcome = timed(plain_model)
    print(f"plain: {theirs:.1f} s; {outcome}: {theirs / ours:.0f} times")
