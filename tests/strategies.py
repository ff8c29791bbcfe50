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
