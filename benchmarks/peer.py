"""Our search beside the solver CHILS on the whole graph, each with 30 s and two cores."""

import os

os.environ["OMP_NUM_THREADS"] = "2"  # CHILS reads this when it is loaded

import numpy as np
from chils import CHILS
from timing import timed, with_peak_memory

from sage_ad import AmplitudeDampingCode, AsymmetricCode, search_code
from sage_ad.kernels.orbits import Orbits, Space

SECONDS, CORES, SEED = 30, 2, 1
CHILS_SOLUTIONS = 16


def chils(n: int) -> int:
    """Return its K. Building the graph does not count against its time."""
    orbits = Orbits(Space(n, True, False), [])
    graph, classes = orbits.conflict_graph()
    solver = CHILS()
    for _ in classes:
        solver.add_vertex(1)
    for vertex, others in enumerate(np.split(graph.neighbours, graph.offsets[1:-1])):
        for other in others[others > vertex].tolist():
            solver.add_edge(vertex, other)
    # timed() first waits for the last trials of our own search, which would slow CHILS.
    timed(lambda: solver.run_full(SECONDS, CHILS_SOLUTIONS, SEED))
    chosen = [bool(solver.get_solution_vertex_configuration(v)) for v in range(len(classes))]
    words = orbits.words(orbits.representatives[classes[chosen]])
    return int(AmplitudeDampingCode(AsymmetricCode(words, n)).dimension())


def ours(n: int, target: int | None = None) -> int:
    settings = {"seconds": SECONDS, "workers": CORES, "seed": SEED, "progress": False}
    return int(search_code(n, target=target, **settings).dimension())


def longest() -> int:
    return ours(20)


if __name__ == "__main__":
    dimension, peak = with_peak_memory(longest)
    print(f"n = 20: K = {dimension}; peak {peak:.2f} GB", flush=True)
    search_code(12, steps=4 * 10**6, progress=False)  # loads the kernels and GAP
    print("n, CHILS, ours, our seconds to reach CHILS")
    for n in range(12, 19):
        theirs = chils(n)
        seconds, reached = timed(lambda n=n, theirs=theirs: ours(n, theirs))
        print(n, theirs, ours(n), f"{seconds:.2f}" if reached >= theirs else "never", flush=True)
