"""Ternary codes that are held as equations, and their images, beside the listed ones."""

from dataclasses import replace
from itertools import product

import pytest
import slow
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sage import all as sage
from sage.coding.decoder import DecodingError

from sage_ad import (
    AmplitudeDampingCode,
    AsymmetricCode,
    ConstantinRaoCode,
    ShortenedVarshamovTenengoltsCode,
    TernaryCode,
    VarshamovTenengoltsCode,
    binary_image,
)
from sage_ad.classical import trellis

GF3 = sage.GF(3)


def hamming(checks):
    return sage.codes.HammingCode(GF3, checks)


@st.composite
def cosets(draw):
    """A coset with leading bits, its words listed by the definition, and a pairing."""
    m = draw(st.integers(1, 5))
    word = st.lists(st.integers(0, 2), min_size=m, max_size=m)
    space = (GF3**m).span(draw(st.lists(word, max_size=3)))
    shift, bits = draw(st.one_of(st.just([0] * m), word)), draw(st.integers(0, min(m, 3)))
    words = ["".join(map(str, v + sage.vector(GF3, shift))) for v in space]
    words = sorted(word for word in words if "2" not in word[:bits])
    assume(words)
    order = draw(st.permutations(range(1, 2 * m - bits + 1)))
    pairing = [(order[2 * i], order[2 * i + 1]) for i in range(m - bits)]
    return TernaryCode(space.basis_matrix(), bits, shift), TernaryCode(words, bits), pairing


def decoded(code, word):
    try:
        return code.decode_to_message(word)
    except DecodingError:
        return None


def check_same(code, listed, alphabet):
    assert code == listed and listed == code and hash(code) == hash(listed)
    assert (code.words(), code.cardinality()) == (listed.words(), listed.cardinality())
    assert code.is_self_complementary() == listed.is_self_complementary()
    assert (code.confusion_witness() is None) == (listed.confusion_witness() is None)
    for index in {0, len(listed) // 2, len(listed) - 1}:
        assert code.encode(index) == listed.encode(index)
    everything = ["".join(word) for word in product(alphabet, repeat=int(code.length()))]
    for word in everything[:: 1 + len(everything) // 25]:
        assert (word in code, decoded(code, word)) == (word in listed, decoded(listed, word))
    for method in ("prove_self_complementary", "prove_corrects_one_decay"):
        proof, expected = getattr(code, method)(), getattr(listed, method)()
        assert proof.holds == expected.holds == (not proof.counterexample)
        assert proof.check() and expected.check()
    assert sage.loads(sage.dumps(code)) == code


@settings(max_examples=120)
@given(cosets())
def test_a_coset_and_its_image_equal_the_listed_ones(case):
    code, listed, pairing = case
    check_same(code, listed, "012")
    assert (code.is_linear(), code.complement()) == (listed.is_linear(), listed.complement())
    if code.is_linear():
        assert code.linear_code() == listed.linear_code()
    image, listed_image = code.binary_image(pairing), listed.binary_image(pairing)
    check_same(image, listed_image, "01")
    assert image.ternary_image(pairing) == code
    if words := image.prove_corrects_one_decay().counterexample:
        assert slow.conflict(*words)
    if words := image.prove_self_complementary().counterexample:
        assert slow.complement(words[0]) not in image
    n = int(image.length())
    for other in (None, [(i, i + 1) for i in range(1, n, 2)]):
        assert image.has_ternary_form(other) == listed_image.has_ternary_form(other)
        assert image.prove_ternary_form(other).check()


@given(cosets())
def test_the_sparse_trellis_agrees_with_the_lists(case):
    code, listed, pairing = case
    equation = code.binary_image(pairing)._equation
    sparse = trellis.Trellis(
        equation.group, [(equation.group.zero, g) for g in equation.labels], equation.target
    )
    sparse._completions = sparse._sparse_tables()[::-1]
    words = listed.binary_image(pairing).words()
    assert [sparse.word_at(index) for index in range(len(words))] == words
    assert list(map(sparse.index_of, words)) == list(range(len(words)))


def test_a_bit_may_share_its_column_with_a_trit():
    code = TernaryCode(sage.matrix(GF3, [[1, 1]]), bits=1, coset="01")
    assert code.words() == ["01", "12"]
    assert code.binary_image().prove_corrects_one_decay().holds


@pytest.mark.parametrize(
    ("linear", "size"),
    [
        (sage.codes.GolayCode(GF3, extended=False), 17824),
        (hamming(3), 2485760),
        (hamming(4), 14925010118699191894016),
        # The zero word, and 80 words of weight 27.
        (hamming(4).dual_code(), 2**40 + 80 * 2**13),
    ],
)
def test_long_images_are_counted_proved_and_decoded(linear, size):
    image = binary_image(linear)
    assert image.cardinality() == size
    for index in (size // 3, size - 1):
        received = sage.copy(image.encode(index))
        received[received.support()[-1]] = 0
        assert image.decode_to_message(received) == index
    code = AmplitudeDampingCode(image)
    for proof in (
        code.prove_self_complementary(),
        code.prove_ternary_form(),
        code.prove_corrects_one_decay(),
    ):
        assert proof and proof.check() and proof.method == "parity checks"
    assert image.ternary_image().linear_code() == linear
    assert image == binary_image(linear.generator_matrix()[::-1])
    assert isinstance(image, AsymmetricCode)


def test_a_code_that_cannot_be_counted_is_still_proved_and_decoded():
    sage.set_random_seed(1)
    linear = sage.codes.random_linear_code(GF3, 60, 30)
    code, image = TernaryCode(linear), binary_image(linear)
    assert code.decode_to_message(code.encode(3**29)) == 3**29
    assert image.decode_to_code("1" + "0" * 119) == sage.vector(sage.GF(2), [1, 1] + [0] * 118)
    assert image.prove_corrects_one_decay().check()
    with pytest.raises(ValueError, match="limit"):
        image.cardinality()
    assert "too large to count" in repr(image)


@pytest.mark.parametrize(
    "code",
    [
        VarshamovTenengoltsCode(7, 1),
        ConstantinRaoCode([3, 3], (1, 2)),
        ShortenedVarshamovTenengoltsCode(9),
    ],
    ids=str,
)
def test_short_constantin_rao_images_equal_the_listed_ones(code):
    pairing = code.ternary_pairing()
    check_same(code.ternary_image(), AsymmetricCode(code).ternary_image(pairing), "012")
    check_same(code.ternary_image().binary_image(pairing), AsymmetricCode(code), "01")


@pytest.mark.parametrize("group", [[3] * 4, [201], [200]])
def test_long_constantin_rao_codes_map_there_and_back(group):
    code = ConstantinRaoCode(group)
    ternary = code.ternary_image()
    assert ternary.binary_image(code.ternary_pairing()) == code
    assert ternary.binary_image().cardinality() == code.cardinality()
    assert ternary.decode_to_message(ternary.encode(10**15)) == 10**15
    assert ternary.prove_corrects_one_decay().check()
    assert ternary.prove_self_complementary().holds == code.is_self_complementary()
    assert ternary.is_linear() == (group[0] == 3)


def test_edited_certificates_fail_on_each_class():
    good, listed = TernaryCode(hamming(3)), TernaryCode(["000", "111", "222"])
    bad = TernaryCode(sage.matrix(GF3, [[1, 1] + [0] * 11]), coset="1" + "0" * 12)
    quantum, other = (AmplitudeDampingCode(code.binary_image()) for code in (good, listed))
    pairs = [
        (good, bad),
        (listed, bad),
        (good.binary_image(), bad.binary_image()),
        (quantum, other),
    ]
    for (code, wrong), method in product(
        pairs, ("prove_self_complementary", "prove_corrects_one_decay")
    ):
        proof = getattr(code, method)()
        assert proof and proof.check()
        for edit in (
            {"code": wrong},
            {"holds": False},
            {"steps": proof.steps[:-1]},
            {"claim": "ternary form"},
            {"counterexample": ("0" * int(code.length()),)},
        ):
            assert not replace(proof, **edit).check()
    for code in (bad, bad.binary_image()):
        refutation = code.prove_corrects_one_decay()
        assert not refutation and refutation.check()
        assert not replace(refutation, holds=True).check()
    shifted = tuple((i, i % 26 + 1) for i in range(2, 27, 2))
    for code in (quantum, good.binary_image()):
        assert not replace(code.prove_ternary_form(), pairing=shifted).check()
        assert code.prove_ternary_form(shifted).counterexample
