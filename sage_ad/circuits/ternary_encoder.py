"""
A shorter encoder for a small code in ternary form.

A CNOT gate on each pair of qubits maps `(a, b)` to `(a, a + b)`. The sum says whether the pair's
trit is 0, and complementing leaves it alone, so the code is simpler in this basis. The words are
made there by :mod:`sage_ad.circuits.word_permutation`, and CNOT gates change the basis back. A
seeded local search varies those gates, and the order in which the qubits are set, to lower the
count of CNOT gates.

A basis state is an integer whose bit `i` is qubit `i`.
"""

from functools import lru_cache
from itertools import combinations
from random import Random

from sage_ad.circuits.circuit import Circuit
from sage_ad.circuits.gates import CircuitBuilder, Gate
from sage_ad.circuits.word_permutation import interpolate
from sage_ad.progress import tracked

MOST_PAIRED_STATES = 16  # a try takes some 10 ms there, and grows as the cube of this
_TRIES = 500  # for 16 states, which then take some seconds
_STARTS = 40  # the first tries are random, and the others vary the best so far
_Cnots = list[tuple[int, int]]


@lru_cache(maxsize=16)
def paired_encoder(states: tuple[int, ...], length: int) -> Circuit | None:
    """Take the words of the logical states. Return None if the code has no ternary form."""
    words = {*states, *(state ^ 2**length - 1 for state in states)}
    pairs = [pair for pair in combinations(range(length), 2) if _is_pair(words, *pair)]
    if (
        len({qubit for pair in pairs for qubit in pair}) != 2 * len(pairs)
        or len(pairs) < length // 2
    ):
        return None
    rng, best = Random(0), None
    cnots, order = pairs, list(range(length))
    tries = _TRIES * len(states) // MOST_PAIRED_STATES
    for number in tracked(range(tries), "encoder", [1] * tries):
        if number < _STARTS or best is None:
            varied = _random_start(pairs, length, (len(states) - 1).bit_length(), rng)
        else:
            varied = _neighbour(cnots, order, rng)
        circuit = _encoder(states, *varied)
        if circuit and (best is None or circuit.cnot_count() <= best.cnot_count()):
            best, (cnots, order) = circuit, varied
    return best


def _is_pair(words: set[int], i: int, j: int) -> bool:
    return all((word >> i ^ word >> j) & 1 or word ^ 1 << i ^ 1 << j in words for word in words)


def _random_start(
    pairs: _Cnots, length: int, index_bits: int, rng: Random
) -> tuple[_Cnots, list[int]]:
    # The qubits of the index come last, or they could not tell the states apart.
    order = sorted(rng.sample(range(length), length), key=lambda qubit: qubit < index_bits)
    order.append(order.pop(rng.randrange(length)))
    return [rng.choice([(i, j), (j, i)]) for i, j in pairs], order


def _neighbour(cnots: _Cnots, order: list[int], rng: Random) -> tuple[_Cnots, list[int]]:
    cnots, order, move = list(cnots), list(order), rng.random()
    i, j = rng.sample(range(len(order)), 2)
    if move < 0.4:
        order[i], order[j] = order[j], order[i]
    elif move < 0.8 or not cnots:
        cnots.insert(rng.randint(0, len(cnots)), (i, j))
    else:
        del cnots[rng.randrange(len(cnots))]
    return cnots, order


def _encoder(states: tuple[int, ...], cnots: _Cnots, order: list[int]) -> Circuit | None:
    """The last qubit in the order is the pivot, whose Hadamard gate adds the complement."""
    length, pivot, builder = len(order), order[-1], CircuitBuilder()
    changed = [*states, 2**length - 1]
    for control, target in cnots:
        changed = [state ^ (state >> control & 1) << target for state in changed]
    *changed, ones = changed
    if not ones >> pivot & 1:
        return None
    goals = [state ^ ones if state >> pivot & 1 else state for state in changed]
    try:
        interpolate(builder, list(range(len(states))), goals, order)
    except ArithmeticError:  # in this order, two states come to differ on one qubit alone
        return None
    builder.add("h", pivot)
    for qubit in (q for q in order[:-1] if ones >> q & 1):
        builder.add("x", qubit, {pivot: 1})
    for control, target in reversed(cnots):
        builder.add("x", target, {control: 1})
    return Circuit("Encoder", length, 0, _without_repeats(builder.gates()))


def _without_repeats(gates: list[Gate]) -> list[Gate]:
    """Cancel two equal CNOT gates that nothing on their qubits comes between."""
    kept: list[Gate] = []
    for gate in gates:
        qubits = {gate.target, *gate.controls}
        places = (
            i for i in reversed(range(len(kept))) if qubits & {kept[i].target, *kept[i].controls}
        )
        last = next(places, None)
        if gate.controls and last is not None and kept[last] == gate:
            del kept[last]
        else:
            kept.append(gate)
    return kept
