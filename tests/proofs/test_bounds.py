"""The bounds for codes of any form: the programme on real codes, and its exact certificates."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import product
from math import comb, inf

import cvxpy
import numpy as np
import pytest
from sage.all import dumps, loads

from sage_ad import (
    best_known_code,
    check_certificate,
    code_table,
    dimension_bound,
    package_data,
    reference_codes,
)
from sage_ad.check_certificate import NotShownError, check
from sage_ad.progress import Task
from sage_ad.proofs import bound_exact_rounding as ruling_out
from sage_ad.proofs import bound_on_dimension as dimension
from sage_ad.proofs.bound_exact_rounding import counting_bound, falling_bounds
from sage_ad.proofs.bound_on_dimension import known_record, stored_path
from sage_ad.proofs.bound_semidefinite import Conditions, Programme, pattern_counts

# The largest K that a trial in floating point did not rule out, from the least n.
TRIAL = {
    (1, False): (3, [1, 2, 3, 6, 10, 19, 35, 65, 123, 231]),
    (2, False): (5, [1, 1, 2, 2, 4, 6, 10, 19]),
    (3, False): (9, [1, 1, 2, 2, 4]),
    (2, True): (7, [1, 2, 3]),
}


def dense_states(code):
    states = code._states_().floating()
    dense = np.zeros((2 ** int(code.length()), len(states)), complex)
    dense[states.words, states.owners] = states.amplitudes
    return np.linalg.qr(dense)[0]


def random_states(n, size):
    rng = np.random.default_rng([n, size])
    return np.linalg.qr(rng.normal(size=(2**n, size)) + 1j * rng.normal(size=(2**n, size)))[0]


@cache
def bit_counts(n):
    return np.array([word.bit_count() for word in range(2**n)])


def sums_by_pattern(states):
    """Add up P[x, x'] P[y, y'] over the words with x + y = x' + y', by their pattern counts."""
    projector = states @ states.conj().T
    n = len(projector).bit_length() - 1
    weight = bit_counts(n)
    rows, columns = np.nonzero(abs(projector) > 1e-12)
    sums = np.zeros((n + 1) ** 5)
    for difference in np.unique(rows ^ columns):
        own = rows[rows ^ columns == difference]
        for raised in np.unique(own & difference):
            # x has these ones where it differs from x', and y has the others.
            xs, ys = (own[own & difference == ones] for ones in (raised, difference ^ raised))
            x, y = xs[:, None] & ~difference, ys & ~difference
            f = weight[raised]
            counts = (weight[x & y], weight[y & ~x], weight[x & ~y], weight[difference] - f, f)
            terms = np.outer(projector[xs, xs ^ difference], projector[ys, ys ^ difference]).real
            np.add.at(sums, np.ravel_multi_index(counts, [n + 1] * 5), terms)
    return sums.reshape([n + 1] * 5)


def unknowns_of(states, programme):
    sums = sums_by_pattern(states)
    totals = [
        sum(sums[(b, *cd, *ef)] for cd in {(c, d), (d, c)} for ef in {(e, f), (f, e)})
        for _, b, c, d, e, f in programme.counts
    ]
    return np.array(totals) / programme.scales


def violations(states, decays, fixed_recovery=False):
    """Return how far the code is from each cone, and from the equations, at a trace of 4^n."""
    n, size = len(states).bit_length() - 1, states.shape[1]
    programme = Programme(Conditions(n, decays, fixed_recovery), size)
    unknowns = unknowns_of(states, programme) * (2**n / size) ** 2
    forms = programme.first + programme.second + programme.third
    least = min(np.linalg.eigvalsh(block.at(unknowns))[0] for block in forms)
    return -least, abs(programme.equations @ unknowns).max()


@pytest.mark.parametrize("n, size", [(3, 1), (3, 5), (4, 2), (5, 3), (6, 7)])
def test_a_random_subspace_is_in_the_cones_but_off_the_equations(n, size):
    outside, off = violations(random_states(n, size), 1)
    assert outside < 1e-9
    assert (off > 1e-3) == (size > 1)


def test_the_blocks_have_the_eigenvalues_of_the_averaged_forms():
    n, size = 3, 2
    states = random_states(n, size)
    programme = Programme(Conditions(n, 0, False), size)
    unknowns = unknowns_of(states, programme)
    means = dict(zip(programme.counts, unknowns / programme.scales, strict=True))
    products = np.zeros([2**n] * 4)
    patterns = ["0000", "1111", "0011", "1100", "0110", "1001"]
    for chosen in product(patterns, repeat=n):
        a, b, c, d, e, f = map(chosen.count, patterns)
        words = tuple(int("".join(bits), 2) for bits in zip(*chosen, strict=True))
        products[words] = means[(a, b, *sorted((c, d)), *sorted((e, f)))]
    first, second, transposed = (
        products.transpose(axes).reshape(4**n, -1)
        for axes in ((0, 2, 1, 3), (0, 1, 3, 2), (0, 3, 1, 2))
    )
    assert np.trace(first) == pytest.approx(size**2)
    wholes = first, size * second, transposed - second / size
    for whole, blocks in zip(
        wholes, (programme.first, programme.second, programme.third), strict=True
    ):
        found = np.concatenate([np.linalg.eigvalsh(block.at(unknowns)) for block in blocks])
        distances = abs(np.linalg.eigvalsh(whole)[:, None] - np.append(found, 0))
        assert distances.min(axis=1).max() < 1e-12 and distances[:, :-1].min(axis=0).max() < 1e-12


@pytest.mark.parametrize("n, decays", [*((n, 1) for n in range(4, 13)), (7, 2), (8, 2), (11, 2)])
def test_each_small_catalog_code_meets_every_constraint(n, decays):
    assert max(violations(dense_states(best_known_code(n, decays=decays)), decays)) < 1e-8


def test_the_equations_tell_the_conditions_apart():
    shor, seven = dense_states(reference_codes.shor()), dense_states(best_known_code(7, decays=2))
    assert max(violations(shor, 2, fixed_recovery=True)) < 1e-8
    eight = dense_states(best_known_code(8, decays=2, fixed_recovery=True))
    assert max(violations(eight, 2, fixed_recovery=True)) < 1e-8
    assert violations(shor, 3)[1] > 1e-3
    assert violations(seven, 2, fixed_recovery=True)[1] > 1e-3


@pytest.mark.parametrize("size", [3, 4])
def test_the_optimum_agrees_with_clarabel(size):
    programme = Programme(Conditions(5, 1, False), size)
    unknowns, least = cvxpy.Variable(len(programme.counts)), cvxpy.Variable()
    trace = programme.scales * [e == f == 0 for *_, e, f in programme.counts]
    constraints = [programme.equations @ unknowns == 0, trace @ unknowns == 4**5]
    for places, matrices in programme.first + programme.second + programme.third:
        flat, width = matrices.reshape(len(places), -1).T @ unknowns[places], matrices.shape[1]
        constraints.append(cvxpy.reshape(flat, (width, width), "C") >> least * np.eye(width))
    expected = cvxpy.Problem(cvxpy.Maximize(least), constraints).solve("CLARABEL")
    ours = next(own for own in programme.solutions() if abs(own.upper - own.lower) < 1e-6)
    assert ours.lower == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("kind", TRIAL)
def test_no_bound_is_above_the_trial(kind):
    first, sizes = TRIAL[kind]
    for n, size in enumerate(sizes, first):
        assert dimension_bound(n, *kind).dimension <= size


def test_the_stored_certificates_are_small_and_hold_as_they_stand():
    paths = sorted(package_data.BOUNDS_FOLDER.glob("*.json"))
    assert 0 < sum(path.stat().st_size for path in paths) < 3e6
    for path in paths:
        record = json.loads(path.read_text())
        conditions = Conditions(record["length"], record["decays"], record["fixed_recovery"])
        assert (stored_path(conditions), known_record(conditions)) == (path, record)


@pytest.mark.parametrize("decays, in_k, in_qubits", [(1, [4], [5, 6, 7, 8]), (2, [7, 8], [])])
def test_the_table_marks_what_is_optimal_among_all(decays, in_k, in_qubits):
    rows = list(code_table(9, decays))
    assert all(row["best"] <= row["any_form_bound"] for row in rows)
    assert [row["n"] for row in rows if row["optimal_in"] == "K"] == in_k
    assert [row["n"] for row in rows if row["optimal_in"] == "qubits"] == in_qubits


def test_a_long_row_has_the_counting_bound_rounded_up():
    table = code_table(lengths=[50])
    assert (table[0]["any_form_bound"], 2**50 // 51) == (22076468761620,) * 2
    assert "2.20765e+13" in table.format() and "counting bound" in table.format()


@pytest.fixture
def nothing_stored(monkeypatch, tmp_path):
    monkeypatch.setattr(package_data, "BOUNDS_FOLDER", tmp_path)


@pytest.mark.parametrize(
    "n, kind, size", [(6, (1, False), 6), (6, (2, False), 1), (7, (2, True), 1)]
)
def test_a_bound_is_made_from_nothing(nothing_stored, n, kind, size):
    bound = dimension_bound(n, *kind)
    assert (bound.dimension, bound.method, bound.stopped_by) == (size, "semidefinite", None)
    assert bound.certificate().check()


@pytest.mark.parametrize("conditions", [(2, 2, False), (3, 3, True), (4, 2, False)])
def test_equations_that_contradict_the_trace_give_a_certificate(conditions):
    records = list(falling_bounds(Conditions(*conditions), 2, inf, Task("")))
    assert [record["dimension"] for record in records] == [1]


def test_where_rounding_fails_the_next_dimension_is_given(nothing_stored, monkeypatch):
    rounded = ruling_out._rounded
    monkeypatch.setattr(
        ruling_out,
        "_rounded",
        lambda own, found: rounded(own, found) if own.dimension > 4 else None,
    )
    assert dimension_bound(5).dimension == 4


def test_a_solver_that_lies_gives_no_bound(nothing_stored, monkeypatch):
    solutions = Programme.solutions

    def lying(programme):
        return (own._replace(lower=-1, upper=-1, margin=1e-3) for own in solutions(programme))

    monkeypatch.setattr(Programme, "solutions", lying)
    assert dimension_bound(4).dimension >= best_known_code(4).dimension()


def test_a_stored_bound_needs_no_solver(monkeypatch):
    monkeypatch.setattr(dimension, "falling_bounds", None)
    assert dimension_bound(8).dimension == dimension_bound(8, fixed_recovery=True).dimension == 19


def test_a_stopped_run_gives_what_is_certified(nothing_stored, monkeypatch):
    bound = dimension_bound(8, seconds=1e-3)
    assert (bound.dimension, bound.method, bound.stopped_by) == (28, "counting", "time")

    def interrupted(*arguments):
        yield next(falling_bounds(*arguments))
        raise KeyboardInterrupt

    monkeypatch.setattr(dimension, "falling_bounds", interrupted)
    bound = dimension_bound(6)
    assert (bound.method, bound.stopped_by) == ("semidefinite", "interrupt")
    assert "may give less" in repr(bound) and bound.certificate().check()


@pytest.mark.parametrize("edit", [{"dimension": 18}, {"bound": {}}, {"dimension": None}])
def test_a_damaged_stored_bound_is_an_error(edit, monkeypatch, tmp_path):
    record = record_of(8) | edit
    monkeypatch.setattr(package_data, "BOUNDS_FOLDER", tmp_path)
    (tmp_path / "decays1-08.json").write_text(json.dumps(record))
    with pytest.raises(ValueError, match=r"decays1-08\.json is damaged"):
        dimension_bound(8)


def record_of(*arguments):
    return json.loads(dimension_bound(*arguments).certificate()._json)


@pytest.mark.parametrize(
    "arguments, edit",
    [
        ((8,), {"dimension": 18}),
        ((8,), {"length": 9}),
        ((8,), {"length": 10**9}),
        ((8,), {"dimension": 19.0}),
        ((8,), {"format": 2}),
        ((8,), {"size": 38}),
        ((8,), {"bound": {"method": "counting"}}),
        ((6, 2), {"decays": 1}),
        ((6, 2), {"dimension": 0}),
        ((7, 2, True), {"fixed_recovery": False}),
        ((7, 2, True), {"fixed_recovery": 1}),
        ((30,), {"dimension": 2**30 // 31 - 1}),
        ((30, 2), {"decays": 1}),
        ((30,), {"length": 31}),
    ],
)
def test_the_checker_holds_the_argument_to_the_statement(arguments, edit):
    record = record_of(*arguments)
    assert str(record["dimension"]) in check(record)[0]
    with pytest.raises(NotShownError):
        check(record | edit)


def test_the_checker_refuses_edited_matrices():
    record = record_of(6, 2)
    proof, zeros = record["bound"], [0] * len(pattern_counts(6))
    edits = [{"penalty": 0}, {"penalty": -1}, {"second": zeros, "third": zeros}, {"third": zeros}]
    edits += [{key: [-x for x in proof[key]]} for key in ("second", "third")]
    edits += [{"second": [float(x) for x in proof["second"]]}, {"third": proof["third"][1:]}]
    edits += [{"second": [*proof["second"][:-1], sign * 10**30]} for sign in (1, -1)]
    for edit in edits:
        with pytest.raises(NotShownError):
            check(record | {"bound": proof | edit})


def test_an_edited_certificate_fails_its_check():
    proof = dimension_bound(6, 2).certificate()
    assert loads(dumps(dimension_bound(6, 2))).certificate().check()
    assert not replace(proof, steps=proof.steps[1:]).check()
    assert not replace(proof, _json=proof._json.replace('"decays":2', '"decays":1')).check()


def test_the_counting_bound():
    assert [counting_bound(n, 1) for n in (3, 7, 31)] == [2, 16, 2**26]
    assert counting_bound(3, 9) == 1
    bound = dimension_bound(1000, 2)
    assert bound.dimension == 2**1000 // (1001 + comb(1000, 2))
    assert "by counting" in repr(bound) and "refused past n = 16" in repr(bound)


def test_the_command_and_the_stand_alone_checker(cli, tmp_path):
    path = tmp_path / "proof.json"
    status, output, messages = cli("bound", 7, "--decays", 2, "--fixed-recovery", "-o", path)
    assert (status, "K <= 1" in output, "tuned to gamma" in messages) == (0, True, True)
    command = [sys.executable, "-I", "-S", check_certificate.__file__, path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "n = 7 and t = 2 with a fixed recovery, the dimension is at most 1" in done.stdout
    assert json.loads(cli("bound", 8, "--format", "json")[1])["dimension"] == 19
    assert json.loads(cli("bound", 100, "--format", "json")[1])["method"] == "counting"
    for wrong in ([0], [10**5], [5, "--decays", 0], [5, "--seconds", 0]):
        assert cli("bound", *wrong)[0] == 2
