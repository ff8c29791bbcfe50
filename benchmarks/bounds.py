"""The bounds for codes of any form: checking, making, and the solver beside Clarabel."""

import subprocess
import sys
from math import inf

import clarabel
import numpy as np
from scipy import sparse
from timing import timed

from sage_ad import check_certificate
from sage_ad.progress import Task
from sage_ad.proofs.bound_exact_rounding import counting_bound, falling_bounds
from sage_ad.proofs.bound_on_dimension import stored_path
from sage_ad.proofs.bound_semidefinite import Conditions, Programme


def by_clarabel(programme: Programme) -> tuple[float, str]:
    size = len(programme.counts)
    trace = programme.scales * [e == f == 0 for *_, e, f in programme.counts]
    equations = np.vstack([programme.equations, trace / np.linalg.norm(trace)])
    rows = [sparse.csr_array(np.pad(equations, [(0, 0), (0, 1)]))]
    cones = [clarabel.ZeroConeT(len(equations))]
    for unknowns, matrices in programme.first + programme.second + programme.third:
        i, j = np.tril_indices(matrices.shape[1])
        own = np.zeros((len(i), size + 1))
        own[:, unknowns] = -(matrices[:, i, j] * np.where(i == j, 1, np.sqrt(2))).T
        own[:, -1] = i == j
        rows.append(sparse.csr_array(own))
        cones.append(clarabel.PSDTriangleConeT(matrices.shape[1]))
    constraints = sparse.csc_matrix(sparse.vstack(rows))
    right = np.zeros(constraints.shape[0])
    right[len(equations) - 1] = np.linalg.norm(trace)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    nothing, objective = sparse.csc_matrix((size + 1, size + 1)), np.append(np.zeros(size), -1)
    found = clarabel.DefaultSolver(nothing, objective, constraints, right, cones, settings).solve()
    return -found.obj_val, str(found.status)


def by_our_method(programme: Programme) -> float:
    return next(own.upper for own in programme.solutions() if own.upper - own.lower < 1e-5)


if __name__ == "__main__":
    checking = {}
    for n in (10, 16):
        path = stored_path(Conditions(n, 1, False))
        command = [sys.executable, "-I", "-S", check_certificate.__file__, path]
        checking[n], _ = timed(
            lambda own=command: subprocess.run(own, check=True, capture_output=True)
        )
        print(f"n = {n}: checked in {checking[n]:.2f} s")
    bounds = falling_bounds(Conditions(10, 1, False), counting_bound(10, 1), inf, Task(""))
    making, records = timed(lambda: list(bounds))
    print(
        f"n = 10: K <= {records[-1]['dimension']} from nothing in {making:.1f} s, "
        f"{making / checking[10]:.0f} times its check"
    )
    for n, size in ((10, 66), (12, 230)):
        programme = Programme(Conditions(n, 1, False), size)
        ours, value = timed(lambda own=programme: by_our_method(own))
        theirs, (other, status) = timed(lambda own=programme: by_clarabel(own))
        print(
            f"(({n}, {size})): s = {value:.5f} in {ours:.1f} s; Clarabel {other:.5f} ({status}) "
            f"in {theirs:.1f} s: {theirs / ours:.1f} times"
        )
