from pathlib import Path
from random import Random

import numpy as np
import slow
import stim
from hypothesis import strategies as st

from sage_ad import AmplitudeDampingCode


@st.composite
def word_lists(draw, longest=6):
    n = draw(st.integers(1, longest))
    return sorted(draw(st.sets(st.sampled_from(slow.all_words(n)), min_size=1, max_size=8)))


@st.composite
def quantum_codes(draw, longest=6):
    n = draw(st.integers(3, longest))
    words = []
    for word in draw(st.lists(st.sampled_from(slow.all_words(n)), min_size=2, max_size=25)):
        if slow.is_one_code(larger := [*words, word, slow.complement(word)]):
            words = larger
    return AmplitudeDampingCode(words)


@st.composite
def state_lists(draw, longest=4):
    """Independent rows of Gaussian integers: scattered, or a good code in a skew basis."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    if draw(st.booleans()):
        rows = np.sign(slow.isometry(draw(quantum_codes(longest + 1))).T).astype(complex)
        rows *= rng.choice([1, -1, 1j], size=rows.shape)
    else:
        size = 2 ** draw(st.integers(1, longest))
        rows = np.eye(size)[rng.permutation(size)[: rng.integers(1, 4)]].astype(complex)
        unused = ~rows.any(axis=0)
        rows[:, unused] = rng.choice([0, 0, 0, 1, -1, 2, 1j], size=(len(rows), unused.sum()))
    if draw(st.booleans()):
        rows[1:] += (1 + 1j) * rows[0]
    return rows


@st.composite
def tableaux(draw, longest=5, shortest=1):
    """A random Clifford operation of Stim's, shallow or deep, and a number of generators."""
    n, rng = draw(st.integers(shortest, longest)), Random(draw(st.integers(0, 10**6)))
    circuit = stim.Circuit(f"I {n - 1}")
    for _ in range(rng.choice([n, 4 * n, 10 * n * n])):
        gate = rng.choice(["H", "S", "X", "Z"] + ["CX"] * (3 if n > 1 else 0))
        circuit.append(gate, rng.sample(range(n), 2 if gate == "CX" else 1))
    return circuit.to_tableau(), rng.choice([rng.randint(1, n), max(n - 1, 1)])


def generator_lists(longest=5, shortest=1):
    return tableaux(longest, shortest).map(
        lambda drawn: [str(p).replace("_", "I") for p in drawn[0].to_stabilizers()[: drawn[1]]]
    )


def seven_qubit_states():
    lines = (Path(__file__).parent / "data" / "seven-qubits.txt").read_text().splitlines()
    terms = [zip(line.split()[::2], line.split()[1::2], strict=True) for line in lines]
    return [{ket[1:-1]: int(sign + "1") for sign, ket in state} for state in terms]
