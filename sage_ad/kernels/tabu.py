r"""
Tabu search [Glo1989]_ for an independent set of largest weight in a graph.

The search holds an independent set `S`. The *gain* of another vertex `v` is

.. MATH::

    w(v) - \sum_{u \in S,\ u \sim v} w(u).

A step adds a vertex of highest gain, even if that is negative, and drops its neighbours from `S`.
Those are then *tabu*: they may not return for a random number of steps, up to the *tenure*. Now and
then a random vertex is added instead. The result is the heaviest set that was met, which need not
be the heaviest of all.

Scanning all vertices for the highest gain would dominate the time. So each block of 32 vertices
keeps an upper bound on its gains, which is raised at once, and lowered only when the block is
scanned.
"""

from typing import NamedTuple

import numpy as np

from sage_ad.kernels.jit import kernel, random_below, random_state

_BLOCK_BITS = 5  # 32 gains fill two cache lines
_BLOCK = 1 << _BLOCK_BITS
# Taken off the gain of a chosen or tabu vertex, so that no step selects it.
_TABU_PENALTY = 1 << 29
_FREE_ABOVE = -(_TABU_PENALTY >> 1)
LONGEST_TENURE = 250
_QUEUE_SLOTS = 256  # of the circular queue of releases: a power of 2, above any tenure
_RANDOM_MOVE_PERIOD = 200  # mean steps between random moves, which break long cycles


class Graph(NamedTuple):
    """A weighted graph: ``neighbours[offsets[v]:offsets[v + 1]]`` are adjacent to ``v``."""

    offsets: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray


def heaviest_independent_set(
    graph: Graph, steps: int, seed: int, start: np.ndarray | None = None, tenure: int = 20
) -> np.ndarray:
    """
    Return the vertices of the heaviest independent set met in ``steps`` steps.

    INPUT:

    - ``graph`` -- with integer weights, whose sum over a neighbourhood is below `2^{28}`
    - ``start`` -- vertices to add first, in order; each drops its earlier neighbours
    - ``tenure`` -- a dropped vertex is barred for up to this many steps (at most
      ``LONGEST_TENURE``). A longer tenure takes the search further from good sets, like a higher
      temperature in annealing
    """
    first = np.asarray([] if start is None else start, dtype=np.int64)
    if len(graph.weights) == 0:
        return first
    return np.flatnonzero(_tabu_search(*graph, first, int(steps), int(tenure), random_state(seed)))


@kernel
def _best_free_vertex(
    gain: np.ndarray, block_bounds: np.ndarray, gain_bound: int, rng: np.ndarray
) -> tuple[int, int]:
    """
    Return a random vertex of highest gain that is neither chosen nor tabu (or -1), and that gain.

    No such vertex has a gain above ``gain_bound``. Only blocks whose bound reaches it are scanned.
    """
    blocks = len(block_bounds)
    draw = random_below(rng, blocks << _BLOCK_BITS)
    while gain_bound > _FREE_ABOVE:
        block = draw >> _BLOCK_BITS
        for _ in range(blocks):
            if block_bounds[np.uint32(block)] >= gain_bound:
                base = block << _BLOCK_BITS
                highest = gain[np.uint32(base)]
                for i in range(_BLOCK):
                    highest = max(highest, gain[np.uint32(base + i)])
                block_bounds[np.uint32(block)] = highest
                if highest >= gain_bound:
                    for i in range(_BLOCK):
                        vertex = base + ((draw + i) & (_BLOCK - 1))
                        if gain[np.uint32(vertex)] == highest:
                            return vertex, gain_bound
            block = block + 1 if block + 1 < blocks else 0
        top = block_bounds[0]
        for block in range(blocks):
            top = max(top, block_bounds[block])
        gain_bound = top
    return -1, gain_bound


@kernel
def _tabu_search(
    offsets: np.ndarray,
    neighbours: np.ndarray,
    weights: np.ndarray,
    start: np.ndarray,
    steps: int,
    tenure: int,
    rng: np.ndarray,
) -> np.ndarray:
    # One long function: numba counts references to arrays at each call, which costs
    # as much as a step. Unsigned indices spare it the test for negative ones.
    count = len(weights)
    blocks = (count + _BLOCK - 1) >> _BLOCK_BITS
    gain = np.full(blocks << _BLOCK_BITS, -_TABU_PENALTY, np.int32)
    gain[:count] = weights
    gain_bound = np.int64(weights.max())
    block_bounds = np.full(blocks, gain_bound, np.int32)
    chosen = np.zeros(count, np.bool_)
    dropped = np.empty(count, np.uint32)
    # Tabu vertices wait in linked lists, one for each step at which some are released.
    release_head = np.full(_QUEUE_SLOTS, -1, np.int32)
    release_next = np.empty(count, np.int32)
    # Only the vertices that changed since the last record are copied at the next.
    best = np.zeros(count, np.bool_)
    has_changed = np.zeros(count, np.bool_)
    changed = np.empty(count, np.uint32)
    changes = weight = best_weight = 0
    next_random_move = random_below(rng, 2 * _RANDOM_MOVE_PERIOD)

    for step in range(-len(start), steps):
        # Release the vertices whose tenure ends.
        slot = step & (_QUEUE_SLOTS - 1)
        released = release_head[slot]
        release_head[slot] = -1
        while released >= 0:
            gain[released] += _TABU_PENALTY
            block_bounds[released >> _BLOCK_BITS] = max(
                block_bounds[released >> _BLOCK_BITS], gain[released]
            )
            gain_bound = max(gain_bound, gain[released])
            released = release_next[released]

        # Choose a vertex: from the start, at random, or by its gain.
        if step < 0:
            added = start[step + len(start)]
        elif step >= next_random_move:
            added = random_below(rng, count)
            next_random_move = step + 1 + random_below(rng, 2 * _RANDOM_MOVE_PERIOD)
        else:
            added, gain_bound = _best_free_vertex(gain, block_bounds, gain_bound, rng)
        if added < 0 or gain[added] < _FREE_ABOVE:
            continue

        # Add it, and collect its chosen neighbours.
        weight += gain[added]
        gain[added] -= _TABU_PENALTY
        drops = 0
        change = weights[added]
        for edge in range(offsets[added], offsets[added + 1]):
            other = neighbours[np.uint64(edge)]
            gain[other] -= change
            dropped[np.uint32(drops)] = other  # kept only if the count advances; no branch
            drops += chosen[other]

        # Drop those. Each keeps the penalty that it had while chosen, until it is released.
        for vertex in dropped[:drops]:
            change = weights[vertex]
            for edge in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbours[np.uint64(edge)]
                raised = gain[other] + change
                gain[other] = raised
                if raised > block_bounds[other >> np.uint32(_BLOCK_BITS)]:
                    block_bounds[other >> np.uint32(_BLOCK_BITS)] = raised
                    gain_bound = max(gain_bound, raised)
            slot = (step + 2 + random_below(rng, tenure)) & (_QUEUE_SLOTS - 1)
            release_next[vertex] = release_head[slot]
            release_head[slot] = vertex

        dropped[drops] = added
        for i in range(drops + 1):
            vertex = dropped[i]
            chosen[vertex] = i == drops
            if not has_changed[vertex]:
                has_changed[vertex] = True
                changed[changes] = vertex
                changes += 1
        # Ties count, so that a restart from the result begins somewhere new.
        if weight >= best_weight:
            best_weight = weight
            for i in range(changes):
                best[changed[i]] = chosen[changed[i]]
                has_changed[changed[i]] = False
            changes = 0
    return best
