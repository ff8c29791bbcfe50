import json
import shlex
import time
from itertools import combinations, permutations
from math import inf
from pathlib import Path
from unittest.mock import Mock, patch

import numpy as np
import pytest
import slow
from hypothesis import given
from ortools.sat.python import cp_model
from sage import all as sage
from strategies import quantum_codes

from sage_ad import (
    AsymmetricCode,
    ConstantinRaoCode,
    best_known_classical_code,
    best_known_code,
    catalog_entry,
    compare_groups,
    exact_search,
    search_code,
    upper_bound,
)
from sage_ad.clock import now
from sage_ad.kernels.exact_search_jobs import Case, CaseOutcome, CaseTrial
from sage_ad.kernels.orbits import Orbits
from sage_ad.proofs.bound_integer_programme import constant_weight_bound, weight_inequalities
from sage_ad.search import exact, symmetry_breaking
from sage_ad.search.checkpoint import digest
from sage_ad.search.driver import Ending
from sage_ad.search.exact_programme import Formulation
from sage_ad.search.problem import pose_problem
from sage_ad.search.symmetry_breaking import light_word_classes

A010101 = {2: 2, 3: 2, 4: 4, 5: 6, 6: 12, 7: 18, 8: 36, 9: 62, 10: 112, 11: 198, 12: 379}


def obeys_the_inequalities(code):
    counts = code.weight_distribution()
    return all(
        sum(factor * counts[weight] for weight, factor in coefficients.items()) <= bound
        for coefficients, bound in weight_inequalities(int(code.length()))
    )


@pytest.mark.parametrize("n", range(2, 25))
@pytest.mark.long
def test_every_bound_holds_for_every_known_code(n):
    classical = best_known_classical_code(n)
    assert len(classical) <= upper_bound(n, classical=True).size and obeys_the_inequalities(
        classical
    )
    for ternary in (False, True):
        entry = catalog_entry(n, ternary)
        assert entry.code.dimension() <= entry.upper_bound <= upper_bound(n).dimension
        assert obeys_the_inequalities(entry.code.classical_code())
    for row in compare_groups(n):
        assert (row["dimension"] or 0) <= catalog_entry(n).upper_bound
        for kind in row["kinds"]:
            assert obeys_the_inequalities(ConstantinRaoCode(row["invariants"], kind["g"]))
    assert upper_bound(n, classical=True).size >= A010101.get(n, 0)


@given(quantum_codes(8))
def test_the_inequalities_hold_for_random_codes(code):
    assert obeys_the_inequalities(code.classical_code())


def test_the_inequalities_can_fail():
    assert not obeys_the_inequalities(AsymmetricCode(["0011", "1100", "0110"]))


def test_bounds_beat_sphere_packing_and_match_the_published_ones():
    ours = [upper_bound(n).dimension for n in range(10, 17)]
    assert all(np.less(ours, [64, 118, 224, 419, 799, 1506, 2884]))
    assert ours[:3] == [58, 105, 205]
    # Steiner systems, and the largest packing of triples on 11 points, meet Johnson's bound.
    tight = {(7, 3): 7, (8, 4): 14, (11, 3): 17, (12, 6): 132, (24, 6): 7084}
    assert {key: constant_weight_bound(*key) for key in tight} == tight


def plain_optimum(problem):
    graph, _ = Orbits(problem.space, problem.symmetries()).conflict_graph()
    model = cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in graph.weights]
    for vertex, others in enumerate(np.split(graph.neighbours, graph.offsets[1:-1])):
        for other in others:
            model.add_bool_or([~chosen[vertex], ~chosen[other]])
    model.maximize(sum(int(w) * x for w, x in zip(graph.weights, chosen, strict=True)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 4
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def giving_up_on_the_whole(trial, run=CaseTrial.run):
    return run(trial) if trial.case.counts else CaseOutcome([], trial.case.bound, False, 0)


@pytest.mark.parametrize(("n", "classical"), [(6, True), (7, False), (8, False)])
def test_each_larger_code_lies_in_one_case(n, classical):
    formulation = Formulation(pose_problem(n, False, classical, None))
    formulation.break_symmetry(inf)
    words, cliques = formulation.programme.words, formulation.programme.cliques
    known = upper_bound(n, classical).size * 2 // 3 - 3
    cases = [Case([], [], 1, 2**n)]
    for _ in range(2):
        cases = [child for case in cases for child in formulation.split(case, known)]
    assert any(case.literals for case in cases)
    rng, tested = np.random.default_rng(0), 0
    for _ in range(60):
        chosen, barred = set(), set()
        for vertex in rng.permutation(formulation.vertices).tolist():
            if vertex not in barred:
                chosen.add(vertex)
                barred.update(*(clique for clique in cliques if vertex in clique))
        counts = words[:, list(chosen)].sum(axis=1)
        holding = [
            case
            for case in cases
            if all(counts[weight] == count for weight, count in case.counts)
            and all((abs(x) - 1 in chosen) == (x > 0) for x in case.literals)
        ]
        if counts.sum() > known:
            tested += 1
            assert len(holding) == 1 and holding[0].bound >= counts.sum()
    assert tested > 5


def least_image(words, images):
    return min(map(tuple, np.sort(images[:, list(words)]).tolist()))


@pytest.mark.parametrize(
    "counts", [[1, 0, 3, 2], [1, 0, 3, 4], [0, 1, 2, 3], [0, 0, 1, 3], [0, 0, 0, 4], [1, 0, 3, 5]]
)
def test_the_light_words_have_one_list_for_each_class(counts):
    bits = np.arange(64)[:, None] >> np.arange(6) & 1
    images = (1 << np.array(list(permutations(range(6))))) @ bits.T
    text = slow.all_words(6)
    fits = [
        {v for v in range(64) if v != u and not slow.conflict(text[u], text[v])} for u in range(64)
    ]
    codes = {frozenset()}
    for weight in np.repeat(range(4), counts):
        layer = [word for word in range(64) if word.bit_count() == weight]
        codes = {code | {word} for code in codes for word in layer if code <= fits[word]}
    ours = [least_image(words, images) for words in light_word_classes(6, counts, 100)]
    assert sorted(ours) == sorted({least_image(code, images) for code in codes})


def test_the_classes_at_ten_bits_add_up_to_all_sets_of_triples():
    def labelled(free, size):
        if size == 1:
            return len(free)
        rests = ([v for v in free[i + 1 :] if (u & v).bit_count() < 2] for i, u in enumerate(free))
        return sum(labelled(rest, size - 1) for rest in rests)

    def stabilizer(words):
        blocks = [[bit for bit in range(10) if word >> bit & 1] for word in words]
        return sage.IncidenceStructure(10, blocks).automorphism_group().order()

    triples = [w for w in range(1024) if w.bit_count() == 3 and not w & w >> 1 & 0x155]
    classes = light_word_classes(10, [0, 0, 5, 4], 1000)
    assert sum(3840 // stabilizer(words) for words in classes) == labelled(triples, 4)
    assert light_word_classes(10, [0, 0, 5, 4], len(classes) - 1) is None


@pytest.mark.parametrize(("n", "classical"), [(9, False), (10, False), (10, True), (12, True)])
def test_the_cuts_hold_for_the_best_codes(n, classical):
    formulation = Formulation(pose_problem(n, False, classical, None))
    code = best_known_classical_code(n) if classical else best_known_code(n).classical_code()
    chosen = set(formulation._vertex_of[code._packed_words_().array].tolist())
    spare = [most - len(chosen.intersection(cut)) for cut, most in formulation._cuts]
    assert min(spare) == 0


def test_the_classes_of_a_case_hold_a_best_code():
    formulation = Formulation(pose_problem(9, False, False, None))
    formulation.break_symmetry(inf)
    counts = best_known_code(9).classical_code().weight_distribution()
    cases = formulation.split(Case([[w, int(counts[w])] for w in range(4)], [], 5, 52), 50)
    assert cases and all(case.fixes_light_words for case in cases)
    trials = (
        CaseTrial(formulation.programme_for(case), case, 50, 0, 1, time.time() + 60)
        for case in cases
    )
    assert any(len(trial.run().vertices) == 26 for trial in trials)


def test_an_exact_search_resumes_and_says_where_it_stopped(monkeypatch, tmp_path):
    def interrupted(trial):
        calls.append(trial.case)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return giving_up_on_the_whole(trial)

    calls = []
    monkeypatch.setattr(CaseTrial, "run", interrupted)
    first = exact_search(8, checkpoint=tmp_path, workers=1)
    assert (first.stopped_by, first.is_optimal()) == ("interrupt", False)
    assert "# stopped by interrupt" in first.origin and "1 closed" in first.origin
    with monkeypatch.context() as inner:
        inner.setattr(exact, "search_code", Mock(side_effect=KeyboardInterrupt))
        early = exact_search(8, checkpoint=tmp_path)
    assert (early.size(), early.size_bound()) == (first.size(), first.size_bound())
    assert early.origin.partition(", with")[2] == first.origin.partition(", with")[2]
    resumed = exact_search(8, checkpoint=tmp_path, workers=1)
    assert exact_search(8, checkpoint=tmp_path, seconds=0.01).origin == resumed.origin
    assert (resumed.origin, resumed.is_optimal()) == ("sage-ad search 8 --exact --seed 0", True)
    assert calls.count(calls[0]) == calls.count(calls[1]) == 1
    with pytest.raises(ValueError, match="exact True, not False"):
        search_code(8, checkpoint=tmp_path)


@pytest.mark.parametrize(
    ("n", "ternary", "classical", "generator"),
    [
        (5, False, False, None),
        (6, False, True, None),
        (7, False, False, None),
        (7, True, True, None),
        (8, True, False, None),
        (8, False, True, "(1,2,3)(4,5,6)"),
        (9, False, False, "(1,2,3)(4,5,6)(7,8,9)"),
        (10, True, False, "(1,3,5)(2,4,6)"),
    ],
)
@pytest.mark.parametrize("is_split", [False, True])
@pytest.mark.long
def test_symmetry_breaking_and_cases_keep_the_optimum(
    monkeypatch, is_split, n, ternary, classical, generator
):
    if is_split:
        monkeypatch.setattr(CaseTrial, "run", giving_up_on_the_whole)
    group = generator and sage.PermutationGroup([generator])
    problem = pose_problem(n, ternary, classical, group)
    orbits = Orbits(problem.space, problem.symmetries())
    poor = AsymmetricCode(orbits.words(orbits.representatives[orbits.conflict_graph()[1][:1]]), n)
    # With the poorest of hints, the solver has to find the optimum under the rules itself.
    start = problem.starting_point(poor)
    hint = problem.result(start, problem.size_bound(), "", Ending("steps"), 0)
    monkeypatch.setattr(exact, "search_code", lambda *_, **__: hint)
    result = exact_search(n, ternary=ternary, classical=classical, group=group)
    assert result.is_optimal()
    assert result.size() == plain_optimum(problem) > len(poor)


def test_the_cliques_cover_exactly_the_conflicts():
    cliques = Formulation(pose_problem(5, False, True, None)).programme.cliques
    covered = {pair for clique in cliques for pair in combinations(sorted(clique), 2)}
    words = slow.all_words(5)
    assert covered == {
        (i, j) for i, j in combinations(range(32), 2) if slow.conflict(words[i], words[j])
    }


@pytest.mark.parametrize(
    ("n", "ternary"), [*((n, False) for n in range(5, 10)), (9, True), (10, True)]
)
def test_the_catalogs_quick_proofs_run_again(cli, n, ternary):
    entry = catalog_entry(n, ternary)
    report = json.loads(cli(*shlex.split(entry.upper_bound_source)[1:], "--format", "json")[1])
    assert report["optimal"]
    assert report["dimension"] == entry.upper_bound == entry.code.dimension()


@pytest.mark.parametrize("seconds", [0.01, 3])
def test_a_code_and_a_bound_come_back_when_time_runs_out(seconds):
    result = exact_search(12, seconds=seconds, start=best_known_code(12))
    assert (result.stopped_by, result.is_optimal()) == ("time", False)
    assert "--start" in result.origin
    assert 352 <= result.size() < result.size_bound() <= 410


def test_a_heuristic_search_claims_optimality_only_at_the_bound():
    assert search_code(8, classical=True, steps=10**7).stopped_by == "bound"
    assert not search_code(9, steps=10**5).is_optimal()


def test_a_checkpoint_does_not_keep_the_rules_from_stopping_in_time(monkeypatch, tmp_path):
    deadlines = []
    monkeypatch.setattr(
        Formulation, "break_symmetry", lambda _, deadline: deadlines.append(deadline)
    )
    for _ in range(2):
        assert exact_search(12, seconds=0.5, checkpoint=tmp_path).stopped_by == "time"
        assert deadlines.pop() < now()


def test_the_rules_are_still_those_under_which_released_checkpoints_closed_cases():
    path = Path(__file__).parents[1] / "data/released/f6cf071/checkpoint-exact/checkpoint.json"
    formulation = Formulation(pose_problem(9, False, False, None))
    formulation.break_symmetry(inf)
    whole = formulation.programme.clauses
    assert digest(whole)[:12] == json.loads(path.read_text())["state"]["rules"]
    with patch.object(symmetry_breaking, "_MOST_BRANCHINGS", 20):
        formulation.break_symmetry(inf)
    assert set() < set(map(tuple, formulation.programme.clauses)) < set(map(tuple, whole))
