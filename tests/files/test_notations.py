"""Random codes read back equal. With one character changed, they are never misread."""

import io
from functools import partial
from random import Random

import notations
import numpy as np
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st
from strategies import generator_lists

from sage_ad import (
    AsymmetricCode,
    CodeFileError,
    InvalidCodeError,
    QuantumCode,
    StabilizerCode,
    export_code,
    read_code,
    read_quantum_code,
)

SEEDS = st.integers(0, 10**6)
CHANGES = 25
read_exact = partial(read_quantum_code, tolerance=0)
read_words = partial(read_code, input_format="words")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def changed(rng, text, alphabet):
    """Yield the place, the new character and the text, for changes of one character."""
    for _ in range(CHANGES):
        place, new = rng.randrange(len(text)), rng.choice(alphabet)
        yield place, new, text[:place] + new + text[place + 1 :]


def read_or_none(reader, text):
    try:
        return reader(io.StringIO(text))
    except (CodeFileError, InvalidCodeError):
        return None


def with_symbol(rows, row, column, new):
    return [r[:column] + new + r[column + 1 :] if i == row else r for i, r in enumerate(rows)]


@given(SEEDS)
def test_states(seed):
    rng = Random(seed)
    text, rows = notations.printed_states(rng)
    code = read_exact(io.StringIO(text))
    assert code == QuantumCode(rows) == QuantumCode(notations.evaluated_states(text))
    assert read_quantum_code(io.StringIO(export_code(code))) == code
    for _, _, other in changed(rng, text, [*"0123+-*/i()|>{}x. ", ""]):
        if (found := read_or_none(read_exact, other)) is not None:
            # What the second reader cannot follow must have left the code as it was.
            described = notations.evaluated_states(other)
            assert found == (code if described is None else QuantumCode(np.array(described))), other


@given(generator_lists(6, shortest=4), SEEDS)
def test_generators(generators, seed):
    rng = Random(seed)
    text, places = notations.printed_generators(rng, generators)
    assert read_quantum_code(io.StringIO(text)) == StabilizerCode(generators)
    if len(generators) == 1:  # a lone generator, cut short, is just a shorter one
        return
    for place, new, other in changed(rng, text, [*"IXYZ_+-A01x,&( ", ""]):
        if (found := read_or_none(read_quantum_code, other)) is not None:
            described = generators
            if place in places:
                row, column = places[place]
                symbol = new.replace("_", "I") if column else "-" if new == "-" else "+"
                described = with_symbol(generators, row, column, symbol)
            assert found == StabilizerCode(described), other


@given(st.integers(4, 7), SEEDS)
def test_words(n, seed):
    rng = Random(seed)
    words = rng.sample(slow.all_words(n), rng.randint(3, 6))
    text, places = notations.printed_words(rng, words)
    assert read_words(io.StringIO(text)) == AsymmetricCode(words)
    for place, new, other in changed(rng, text, [*"012OlxX.,;|-() ", ""]):
        if (found := read_or_none(read_words, other)) is not None:
            described = with_symbol(words, *places[place], new) if place in places else words
            assert found == AsymmetricCode(described), other
