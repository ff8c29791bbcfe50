"""The choice of a code, with detection, on a backend, and with a quick trial first."""

import json
import re
from math import exp

import pytest
from circuits.test_memory import line, target_with
from qiskit.providers import QubitProperties
from qiskit_ibm_runtime.fake_provider import FakeFez

from sage_ad import Device, best_known_code, choose_code, reference_codes
from sage_ad.circuits.memory import placed_memory
from sage_ad.circuits.memory_plan import Plan
from sage_ad.circuits.memory_ruling_out import optimistic_tally, reason_to_rule_out
from sage_ad.circuits.memory_simulation import running_tallies
from sage_ad.reports.candidates import candidates

LEUNG, FIVE = reference_codes.leung(), reference_codes.five_qubit()
TRIAL = Device(t1=150, t2=120, cnot_error=0.005, cnot_time=0.3, readout_error=0.01)


def test_detection_reverses_the_advice():
    assert repr(choose_code(TRIAL, 20, qubits=4)).startswith("Use no code")
    table = choose_code(TRIAL, 20, qubits=5, min_acceptance=0.55)
    rows = {row["source"]: row for row in table}
    assert {None, "leung", "dual-rail, post-selected", "three-qubit, post-selected"} < set(rows)
    assert min(row["acceptance"] for row in table) >= 0.55
    assert "five-qubit, post-selected (keeps 0.483, and loses 0.0205)" in table.remarks()[-1]
    best = rows["leung, post-selected"]
    assert (best["acceptance"], best["infidelity"]) == LEUNG.post_selected_memory(TRIAL, 20)[:2]
    assert repr(table).startswith("Use Leung ((4, 2)) (leung, post-selected): it loses 0.0394 of")
    at_limit = LEUNG.post_selected_memory(TRIAL.with_cnot_error(best["break_even_cnot_error"]), 20)
    assert at_limit.acceptance == pytest.approx(0.55, abs=1e-3)


def test_the_shortest_detector_of_each_family_is_a_candidate():
    detectors = {found.source for found in candidates(3, 8, True) if not found.corrects}
    assert detectors == {"dual-rail:3", "constant-weight:5", "distance-two:6"}


def test_each_row_names_its_qubits_on_a_whole_backend(cli):
    options = "--backend", "FakeFez", "--duration", 2e-5, "--qubits", 3, "--min-acceptance", 0.5
    rows = json.loads(cli("choose", *options, "--echo", "--format", "json")[1])
    target = FakeFez().target
    assert len(rows) == 3
    for row in rows:
        qubits = row["placement"]
        assert len(set(qubits)) == row["qubits"]
        assert Device.from_backend(target, qubits).length() == row["qubits"]  # they are connected
        if row["code"] == "bare":
            bare = reference_codes.repetition(1).memory_experiment(
                target, 2e-5, post_select=True, qubits=qubits, echo=True
            )
            assert row["infidelity"] == pytest.approx(bare.prediction().infidelity)


def test_bare_qubits_suffer_their_gates_and_avoid_bad_ones():
    target = target_with(sx={(q,): (0.1, 0.02 if q == 2 else 0.1) for q in range(6)})
    (bare,) = choose_code(target, 1, qubits=1)
    # Two pulses write the state, and two read it. Each shrinks it by 1 - 2 e.
    assert bare["placement"] == [2]
    assert bare["infidelity"] == pytest.approx(3 / 4 * (1 - 0.96**4 * exp(-1 / 100)))


def test_a_wait_in_the_wrong_unit_gets_no_advice():
    with pytest.raises(ValueError, match="you meant 20 µs"):
        choose_code(Device.from_backend(FakeFez(), range(4)), duration=20)


def test_a_wait_that_only_a_poor_qubit_does_not_survive_has_its_figure():
    target = target_with()
    target.qubit_properties = [QubitProperties(t1, t1) for t1 in [0.1] + [100] * 5]
    (bare,) = choose_code(Device.from_backend(target, [0]), 10)
    assert bare["infidelity"] == pytest.approx(0.75)


def test_a_code_gets_the_best_qubits_of_a_list_as_bare_qubits_do():
    table = choose_code(Device(t1=[5, 100, 5, 100, 100, 100]), 5, qubits=4)
    assert repr(table).startswith("Use Leung")
    assert table[0]["placement"] == [1, 3, 4, 5]
    assert table[0]["infidelity"] == pytest.approx(float(LEUNG.memory_infidelity(Device(100), 5)))


def memory(code, device, post_select):
    return placed_memory(Plan(1, post_select=post_select).program(code), device, 20)


@pytest.mark.parametrize("post_select", [False, True])
@pytest.mark.parametrize("code", [LEUNG, FIVE])
def test_without_decays_the_quick_trial_is_the_exact_figure(code, post_select):
    target = line(5, [0.03] * 4)
    for properties in target.qubit_properties:
        properties.t2 = 100
    for device in (Device(1e9, 100, 0, 0.03, 1, 0.05, 2), Device.from_backend(target)):
        placed = memory(code, device, post_select)
        exact, drawn = (
            placed.figures(),
            optimistic_tally(placed.with_noise(), 3000, 0).figures(True),
        )
        assert drawn.infidelity == pytest.approx(exact.infidelity, abs=4 * drawn.standard_error)
        assert drawn.acceptance == pytest.approx(exact.acceptance, abs=4 * drawn.acceptance_error)


def test_each_batch_of_shots_adds_to_the_tally():
    placed = memory(LEUNG, TRIAL, post_select=True)
    first, same, last = running_tallies(placed.with_noise(), [500, 0, 1500], seed=0)
    assert (first.shots, same, last.shots) == (500, first, 2000)
    exact, drawn = placed.figures(), last.figures(True)
    assert drawn.infidelity == pytest.approx(exact.infidelity, abs=4 * drawn.standard_error)
    assert drawn.acceptance == pytest.approx(exact.acceptance, abs=4 * drawn.acceptance_error)


@pytest.mark.parametrize("post_select", [False, True])
@pytest.mark.parametrize("code", [LEUNG, reference_codes.steane(), best_known_code(6)])
def test_no_code_is_ruled_out_by_its_own_figures_and_each_by_far_better_ones(code, post_select):
    if not (post_select or code.is_additive()):
        code = best_known_code(5)  # whose figure is exact
    for device in (Device(60), Device(100, 150, 0.2), TRIAL):
        placed = memory(code, device, post_select)
        acceptance, infidelity, _, _ = placed.figures()
        assert reason_to_rule_out(placed, infidelity, acceptance, 0) == ""
    assert reason_to_rule_out(placed, 1e-4, 0.99, 0)


@pytest.mark.long
def test_ruling_out_leaves_the_advice_and_names_each_code():
    quick, full = (choose_code(TRIAL, 20, 3, qubits=7, rule_out=flag) for flag in (True, None))
    assert [row["source"] for row in full] == [None, "build 7"]
    assert [row["source"] for row in quick] == [None]
    assert "no proof: build 7 (lost" in " ".join(quick.remarks())
    assert repr(quick).startswith("Use no code: each lost its quick trial")


@pytest.mark.long
def test_both_decoders_of_a_code_for_two_decays_are_tried():
    table = choose_code(TRIAL, 20, qubits=9, rule_out=True)
    tried = {row["source"] for row in table} | set(
        re.findall(r"; ([^;]*) \(lost", table.remarks()[-2])
    )
    assert {"shor", "shor, circuits for 1 decay"} <= tried


def test_the_advice_says_if_all_codes_keep_too_few_runs():
    title = choose_code(Device(t1=150), 20, qubits=3, min_acceptance=0.95).remarks()[0]
    assert "none that was simulated keeps 0.95 of the runs; the most is 0.8752" in title


def test_a_share_of_runs_is_not_rounded_up_to_all():
    title = choose_code(Device(t1=100), 0.1, qubits=2, min_acceptance=0.5).remarks()[0]
    assert "it loses 0 of the over 99% of runs" in title


@pytest.mark.parametrize(
    ("changes", "gap"), [({"if_else": False}, "no if_else"), ({"reset": {}}, "no reset")]
)
def test_a_code_that_the_backend_cannot_run_is_left_out(changes, gap):
    good = {"cx": {None: (0, 0)}, "measure": {None: (0, 0)}}
    able, unable = target_with(**good), target_with(**good, **changes)
    for target in (able, unable):
        target.qubit_properties = [QubitProperties(100, 200)] * 6
    assert repr(choose_code(able, 5, qubits=4)).startswith("Use Leung")
    table = choose_code(unable, 5, qubits=4)
    assert [row["code"] for row in table] == ["bare"]
    assert repr(table).startswith("Use no code")
    assert f"leung (the backend has {gap}" in table.remarks()[-1]


def test_a_code_that_loses_too_little_to_resolve_is_still_advised():
    table = choose_code(Device(t1=1), 1e-9, qubits=4)
    assert repr(table).startswith("Use Leung ((4, 2)) (leung): it loses less than 1e-13, and bare")
    assert [row["code"] for row in table] == ["bare"]
    assert "cannot be told from that" in choose_code(Device(t1=1), 1e-15, qubits=4).remarks()[0]
