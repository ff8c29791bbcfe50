"""
Large independent sets that a group keeps, in a graph that is held as a sparse matrix.

:mod:`sage_ad.kernels.orbits` does the like for the graph of all words, which is too large to hold.
"""

import numpy as np
import scipy

from sage_ad.kernels.tabu import Graph, heaviest_independent_set


def conflict_matrix(outputs: np.ndarray) -> "scipy.sparse.csr_array":
    """Vertex `i` can give the integers in row `i`. Two vertices conflict if they share one."""
    vertices = np.repeat(np.arange(len(outputs)), outputs.shape[1])
    gives = scipy.sparse.csr_array((np.ones(len(vertices), bool), (vertices, outputs.ravel())))
    first, second = (gives @ gives.T).nonzero()
    distinct = first != second
    return _adjacency(first[distinct], second[distinct], len(outputs))


def _adjacency(first: np.ndarray, second: np.ndarray, count: int) -> "scipy.sparse.csr_array":
    return scipy.sparse.csr_array((np.ones(len(first), bool), (first, second)), (count, count))


class OrbitGraph:
    """The orbits without an inner conflict. Each generator lists the images of the vertices."""

    def __init__(self, conflicts: "scipy.sparse.csr_array", generators: list[np.ndarray]) -> None:
        count = conflicts.shape[0]
        images = np.concatenate([np.arange(count), *generators])
        moves = _adjacency(np.arange(len(images)) % count, images, count)
        orbits, self._orbit_of = scipy.sparse.csgraph.connected_components(moves, directed=False)
        # The generators keep conflicts, so one vertex of an orbit shows all those of the orbit.
        _, representatives = np.unique(self._orbit_of, return_index=True)
        first, second = conflicts[representatives].nonzero()
        joined = _adjacency(first, self._orbit_of[second], orbits)
        self.usable = np.flatnonzero(~joined.diagonal())
        joined = joined[self.usable][:, self.usable]
        sizes = np.bincount(self._orbit_of)[self.usable].astype(np.int32)
        self._graph = Graph(joined.indptr.astype(np.int64), joined.indices.astype(np.uint32), sizes)

    def improved(self, start: np.ndarray, steps: int, seed: int, tenure: int) -> np.ndarray:
        """Return the vertices of the orbits that tabu search finds, from those of ``start``."""
        begin = np.flatnonzero(np.isin(self.usable, self._orbit_of[start]))
        chosen = heaviest_independent_set(self._graph, steps, seed, begin, tenure)
        return np.flatnonzero(np.isin(self._orbit_of, self.usable[chosen]))
