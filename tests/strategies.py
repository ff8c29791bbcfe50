import numpy as np
import slow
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
