import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st
from sage import all as sage
from strategies import word_lists

from sage_ad import (
    AsymmetricCode,
    ConstantinRaoCode,
    ShortenedVarshamovTenengoltsCode,
    VarshamovTenengoltsCode,
    ZChannel,
    asymmetric_distance,
    best_constantin_rao_code,
    best_css_code,
    compare_groups,
    css_code,
)


@given(word_lists(), st.sampled_from([0, 30, 70]))
def test_verifier_agrees_with_the_definition(words, padding):
    words = ["1" * padding + word for word in words]
    code = AsymmetricCode(words)
    assert code.corrects_one_decay() == slow.is_one_code(words)
    assert slow.is_one_code(words) == all(
        asymmetric_distance(x, y) >= 2 for x, y in combinations(words, 2)
    )
    if witness := code.confusion_witness():
        assert witness.first != witness.second
        assert {witness.first, witness.second} <= set(words)
        assert witness.received in slow.outputs(witness.first) & slow.outputs(witness.second)


@given(word_lists())
def test_complement_witness(words):
    witness = AsymmetricCode(words).complement_witness()
    assert (witness is None) == ({slow.complement(word) for word in words} == set(words))
    if witness:
        assert witness.word in words
        assert slow.complement(witness.word) == witness.complement not in words


@pytest.mark.parametrize(
    "group",
    [
        [2, 6],
        (2, 2, 3),
        np.array([4, 3]),
        sage.QuadraticField(-231).class_group(),
        [np.int64(2), sage.Integer(6)],
        sage.AdditiveAbelianGroup([2, 6]),
        sage.AdditiveAbelianGroup([3, 2, 1, 2]),
        sage.AdditiveAbelianGroup([3, 2, 2], remember_generators=False),
        sage.AbelianGroup([6, 2]),
        sage.AbelianGroup([4, 6]).subgroup(
            [sage.AbelianGroup([4, 6])([2, 0]), sage.AbelianGroup([4, 6])([0, 1])]
        ),
        sage.Zmod(12),
        sage.Zmod(21).unit_group(),
        sage.PermutationGroup(["(1,2)", "(3,4)(5,6,7)"]),
    ],
    ids=str,
)
def test_every_kind_of_group_gives_the_solutions_of_its_equation(group):
    labels = ConstantinRaoCode(group).coordinates()[::-1]
    code = ConstantinRaoCode(group, labels[2], labels)
    is_additive = code.group() in sage.CommutativeAdditiveGroups()
    total = sum if is_additive else sage.prod
    expected = [
        word
        for word in slow.all_words(11)[1:]
        if total([g for g, bit in zip(labels, word, strict=True) if bit == "1"]) == labels[2]
    ]
    assert code.words() == expected
    assert code.cardinality() == len(expected)
    assert code.syndrome(expected[5]) == code.group_element() == labels[2]
    assert pickle.loads(pickle.dumps(code)) == code


def test_1_is_the_identity_of_a_multiplicative_group_only():
    assert ConstantinRaoCode(sage.AbelianGroup([9]), 1).cardinality() == 30
    assert ConstantinRaoCode(sage.Zmod(9), 1).cardinality() == 28


def test_sizes_agree_with_oeis_a000016():
    sizes = [1, 2, 2, 4, 6, 10, 16, 30, 52, 94, 172, 316, 586, 1096, 2048, 3856]
    assert [VarshamovTenengoltsCode(n).cardinality() for n in range(1, 17)] == sizes


def test_best_construction_past_the_paper():
    dimensions = [3449, 6899, 13108, 24970, 45590, 91181, 174768, 335552]
    for n, dimension in zip(range(17, 25), dimensions, strict=True):
        listed = AsymmetricCode(best_constantin_rao_code(n))
        assert listed.cardinality() == best_constantin_rao_code(n).cardinality() == 2 * dimension
        assert listed.corrects_one_decay()
        assert listed.is_self_complementary()


@pytest.mark.parametrize("n", [5, 7, 13, 25, 33, 43, 61])
def test_the_default_deleted_coordinate_is_best_and_sizes_are_counts(n):
    codes = [ShortenedVarshamovTenengoltsCode(n, r) for r in range(1, n + 1, 2)]
    best = ShortenedVarshamovTenengoltsCode(n).cardinality()
    assert best == max(code.cardinality() for code in codes)
    for code in [*codes, ShortenedVarshamovTenengoltsCode(n, 3, g=0)]:
        counts = [1] + [0] * (n + 1)
        for i in map(int, code.coordinates()):
            counts = [count + counts[total - i] for total, count in enumerate(counts)]
        assert code.cardinality() == counts[int(code.group_element())]


@pytest.mark.parametrize(
    "code",
    [
        ConstantinRaoCode([2, 4], (1, 3)),
        ShortenedVarshamovTenengoltsCode(9),
        best_css_code(9).classical_code(),
    ],
    ids=str,
)
def test_encoding_and_decoding_agree_with_the_list(code):
    words = code.words()
    assert words == sorted(words)
    assert [code.encode(index) for index in range(len(words))] == list(code)
    assert [code.unencode(word) for word in words] == list(range(len(words)))
    source = {received: word for word in words for received in slow.outputs(word)}
    for received in slow.all_words(code.length()):
        assert (received in code) == (received in words)
        for decoder in (code, AsymmetricCode(code)):
            if received in source:
                assert decoder.decode_to_message(received) == words.index(source[received])
            else:
                with pytest.raises(Exception, match="no codeword gives"):
                    decoder.decode_to_code(received)


@pytest.mark.parametrize("n", [999, 1000, 1001])
def test_everything_but_listing_works_at_length_1000(n):
    code = best_constantin_rao_code(n)
    for index in (0, code.cardinality() // 3, code.cardinality() - 1):
        word = code.encode(index)
        received = sage.copy(word)
        received[(word.support() or [0])[-1]] = 0
        assert word in code
        assert code.decode_to_message(received) == index
    assert code.encode(code.cardinality() - 1) + code.encode(0) == code.ambient_space()([1] * n)
    assert code.prove_self_complementary().check()
    assert code.prove_ternary_form().check()
    assert code.has_ternary_form() == (n != 999)
    sage.TestSuite(code).run(raise_on_failure=True)
    for listing in (list, set, AsymmetricCode, lambda code: code.list()):
        with pytest.raises(ValueError, match="cannot list 2"):
            listing(code)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ConstantinRaoCode(sage.DihedralGroup(4)), "abelian"),
        (lambda: ConstantinRaoCode([3, 0]), "infinite"),
        (lambda: ConstantinRaoCode(sage.AbelianGroup([0, 3])), "infinite"),
        (lambda: ConstantinRaoCode(sage.AdditiveAbelianGroup([0, 3])), "infinite"),
        (lambda: ConstantinRaoCode(sage.FreeGroup(2)), "infinite"),
        (lambda: ConstantinRaoCode(9), "list of invariants"),
        (lambda: ConstantinRaoCode([10**9]), "at most 100000"),
        (lambda: ConstantinRaoCode([3, 3], 4), "element of Z_3 x Z_3"),
        (lambda: ConstantinRaoCode(sage.Zmod(9), sage.Zmod(7)(1)), "element of Z_9"),
        (lambda: VarshamovTenengoltsCode(8, 9), "element of Z_9"),
        (lambda: VarshamovTenengoltsCode(2.5), "n must be an integer"),
        (lambda: ConstantinRaoCode([4], 0, [1, 1, 2]), "distinct and nonzero"),
        (lambda: AsymmetricCode(["01", "01"]), "repeated"),
        (lambda: AsymmetricCode([[0, 2]]), "holds '2'"),
        (lambda: AsymmetricCode([]), "at least one word"),
        (lambda: AsymmetricCode([8], length=3), "at most 7"),
        (lambda: ZChannel(3, 1.5), r"\[0, 1\]"),
        (lambda: css_code(sage.codes.ParityCheckCode(sage.GF(2), 3)), "distance at least 3"),
        (lambda: css_code(sage.codes.HammingCode(sage.GF(3), 2)), r"over GF\(2\)"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        build()


def test_the_channel_only_lowers_ones_and_at_its_rate():
    sage.set_random_seed(1)
    received = ZChannel(4000, 0.25)(sage.vector(sage.GF(2), [1, 0] * 2000))
    assert not any(received[1::2])
    assert 1400 < received.hamming_weight() < 1600


@pytest.mark.parametrize("n", range(3, 16))
def test_no_css_code_is_larger(n):
    rows = n - int(best_css_code(n).dimension()).bit_length() - 1
    for columns in combinations(range(1, 2**rows), n):
        assert np.bitwise_xor.reduce(columns) != 0
    assert AsymmetricCode(best_css_code(n).classical_code()).corrects_one_decay()


SHORT_CODES = [
    ConstantinRaoCode(row["invariants"], g)
    for n in range(1, 8)
    for row in compare_groups(n)
    for g in np.ndindex(*row["invariants"])
] + [ShortenedVarshamovTenengoltsCode(n, 1, g) for n in (3, 5) for g in range(n + 2)]


def check_ternary_certificates(code):
    words, possible = code.words(), False
    for pairing in slow.pairings(list(range(1, code.length() + 1))):
        proof = code.prove_ternary_form(pairing)
        assert proof.holds == slow.has_ternary_form(words, pairing) != bool(proof.counterexample)
        possible |= proof.holds
    proof = code.prove_ternary_form()
    assert proof.holds == possible
    assert proof.check()
    assert slow.has_ternary_form(words, proof.pairing) if possible else proof.counterexample


def test_certificates_of_constructions_agree_with_trying_every_pairing():
    for code in SHORT_CODES:
        check_ternary_certificates(code)
        proof = code.prove_self_complementary()
        assert proof.holds == AsymmetricCode(code).is_self_complementary()
        assert all(w in code and slow.complement(w) not in code for w in proof.counterexample)


@given(word_lists(5))
def test_certificates_of_lists_agree_with_trying_every_pairing(words):
    check_ternary_certificates(AsymmetricCode(words))


def test_a_long_code_without_ternary_form_has_three_disjoint_words():
    proof = ConstantinRaoCode([2, 2, 251], (0, 1, 7)).prove_ternary_form()
    assert (proof.holds, proof.method, len(proof.counterexample)) == (False, "syndromes", 3)
    assert max(sum(map(int, column)) for column in zip(*proof.counterexample, strict=True)) == 1


def test_an_edited_certificate_is_rejected():
    good, bad = VarshamovTenengoltsCode(7, 2), VarshamovTenengoltsCode(7, 1)
    proof, refutation = good.prove_self_complementary(), bad.prove_self_complementary()
    ternary = good.prove_ternary_form()
    assert all(p.check() for p in (proof, refutation, ternary, pickle.loads(pickle.dumps(proof))))
    for edited in [
        replace(proof, code=bad),
        replace(proof, steps=proof.steps[:-1]),
        replace(proof, steps=(*proof.steps[:-1], proof.steps[-1]._replace(text="Trivial."))),
        replace(proof, claim="optimal"),
        replace(refutation, holds=True),
        replace(refutation, counterexample=("1111111",)),
        replace(ternary, pairing=((1, 2), (3, 5), (6, 7))),
        replace(ternary, pairing=((1, 7),)),
    ]:
        assert not edited.check()


@pytest.mark.parametrize("n", [7, 8, 11, 15, 17])
def test_group_comparison_agrees_with_the_codes(n):
    assert len(compare_groups(n)) == sage.prod(
        sage.number_of_partitions(power) for _, power in sage.factor(n + 1)
    )
    for row in compare_groups(n):
        assert sum(kind["count"] * kind["size"] for kind in row["kinds"]) == 2**n
        labels = ConstantinRaoCode(row["invariants"]).coordinates()
        assert row["paired_coordinates"] == sum(g != -g for g in labels)
        for kind in row["kinds"]:
            code = ConstantinRaoCode(row["invariants"], kind["g"])
            assert kind["order"] == code.group_element().order()
            assert kind["size"] == len(AsymmetricCode(code))
            assert kind["self_complementary"] == AsymmetricCode(code).is_self_complementary()
