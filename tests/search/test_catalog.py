import io
import json
import shutil

import pytest

from sage_ad import (
    AsymmetricCode,
    StabilizerCode,
    add_to_catalog,
    best_constantin_rao_code,
    best_css_code,
    best_known_classical_code,
    best_known_code,
    catalog_entry,
    code_table,
    exact_search,
    package_data,
    plot_infidelity,
    plot_sizes,
    read_quantum_code,
    reference_codes,
    search_code,
)
from sage_ad.kernels.orbits import Space
from sage_ad.kernels.trials import ProductTrial, no_symmetry
from sage_ad.search.best_for_one_decay import constructed_code
from sage_ad.search.catalog import records, store_words

FLOORS = [26, 52, 98, 176, 326, 626, 1153, 2150, 4120, 7919, 14913, 27618]
FLOORS += [51369, 98051, 187193, 359542]
TERNARY_FLOORS = [2, 2, 5, 8, 16, 24, 49, 89, 168, 292, 587, 1063, 1980, 3560]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copy(package_data.PACKAGE_FOLDER / "best-10.json", tmp_path)
    monkeypatch.setattr(package_data, "PACKAGE_FOLDER", tmp_path)
    return tmp_path


def test_the_catalog_meets_its_floors():
    for n, floor in enumerate(FLOORS, 9):
        assert best_known_code(n).dimension() >= floor
    for n, floor in enumerate(TERNARY_FLOORS, 4):
        assert best_known_code(n, ternary=True).dimension() >= floor
    for n in range(2, 25):
        assert best_known_code(n, ternary=True).classical_code().has_ternary_form()


def test_the_table_shows_both_values_where_the_paper_differs():
    table = code_table(16)
    assert all(row["constantin_rao"] == row["paper_constantin_rao"] for row in table)
    assert [row["n"] for row in table if row["css"] != row["paper_css"]] == [5, 6, 13, 14]
    assert [row["n"] for row in table if row["gf4"] != row["paper_gf4"]] == [4]
    assert "128 [256]" in table.format("text")
    assert all(row["optimal"] == (row["best"] == row["upper_bound"]) for row in table)
    assert json.loads(table.format("json")) == list(table)
    assert len(table.format("csv").splitlines()) == 14


@pytest.mark.parametrize(
    "edit",
    [
        lambda record: {"dimension": record["dimension"] + 1},
        lambda record: {"gaps": record["gaps"] + " 1"},
        lambda record: {"generators": [[2, 1, *range(3, 11)], *record["generators"]]},
        lambda record: {"generators": [[99] * 10]},
        lambda record: {"format": 4},
        lambda record: {"exact_bound": {"dimension": 51, "origin": "a mistake"}},
        lambda record: {"heads": "ab", "tails": "a."},
    ],
)
def test_a_damaged_entry_is_refused(folder, edit):
    path = folder / "best-10.json"
    record = json.loads(path.read_text())
    path.write_text(json.dumps(record | edit(record)))
    with pytest.raises(ValueError, match="is damaged"):
        best_known_code(10)


def test_one_command_adds_a_better_code_and_only_that(folder, cli):
    found = folder / "found.txt"
    assert best_known_code(14).dimension() == 548
    cli("search", 14, "--target", 600, "--steps", 10**8, "-o", found)
    assert cli("add", found)[1].startswith("added")
    assert best_known_code(14).dimension() >= 600
    assert catalog_entry(14).origin.startswith("sage-ad search 14 --seed 0")
    assert json.loads((folder / "best-14.json").read_text())["generators"]
    assert cli("add", found)[1].startswith("not added")


def test_a_bound_counts_only_for_its_own_kind(folder):
    assert add_to_catalog(exact_search(9, ternary=True))
    assert (catalog_entry(9, ternary=True).upper_bound, catalog_entry(9).upper_bound) == (24, 31)
    assert add_to_catalog(search_code(9, target=26))
    assert best_known_code(9, ternary=True).dimension() == 24


def test_a_bound_below_a_code_of_another_file_is_an_error(folder):
    assert add_to_catalog(search_code(9, target=26))
    path = folder / "best-09.json"
    assert add_to_catalog(exact_search(9, ternary=True))
    wrong = {"dimension": 1, "gaps": "0", "exact_bound": {"dimension": 23, "origin": "a mistake"}}
    path.write_text(json.dumps(json.loads(path.read_text()) | wrong))
    with pytest.raises(ValueError, match="bound of 'a mistake' is below"):
        catalog_entry(9)


def test_an_installed_package_adds_to_the_users_own_catalog(folder, cli, monkeypatch):
    monkeypatch.setattr(package_data, "is_checkout", lambda: False)
    monkeypatch.setenv("XDG_DATA_HOME", str(folder / "home"))
    cli("search", 10, "--classical", "--target", 112, "-o", folder / "found.txt")
    path = folder / "home/sage_ad/catalog/classical-10.json"
    assert cli("add", folder / "found.txt", "--classical")[1].endswith(f" as {path}\n")
    assert cli("add", folder / "found.txt", "--classical")[1].startswith("not added")
    assert list(folder.glob("*.json")) == [folder / "best-10.json"]
    assert (len(best_known_classical_code(10)), best_known_code(10).dimension()) == (112, 52)
    assert "112 words" in cli("build", 10, "--classical", "-o", folder / "built.txt")[1]


def test_a_product_is_stored_as_its_colourings(folder):
    space = Space(17, True, False)
    colouring = {"head_symmetries": no_symmetry(7), "tail_symmetries": no_symmetry(10)}
    trial = ProductTrial(
        space, 10**5, 0, 20, tail_length=10, parity=0, colours=10, swaps=5, **colouring
    )
    words = trial.run().words()
    code = AsymmetricCode(words[3:-3], 17)
    path = store_words(code, space, [], "a test", None)
    assert records(space)[0].code() == code
    assert "Partition code" in repr(records(space)[0].code())
    assert path.stat().st_size < 2000 < len(code)


def test_the_classical_table_lies_between_its_floors_and_bounds():
    floors = dict(enumerate([112, 198, 379, 704, 1302, 2306, 4300, 8272], 10))
    for row in code_table(classical=True):
        least = max(row["constantin_rao"], row["self_complementary"], row["published"] or 0)
        assert max(least, floors.get(row["n"], 0)) <= row["best"] <= row["upper_bound"]
        assert row["best"] <= (row["published_bound"] or row["best"])


def test_a_long_construction_and_a_single_state_are_not_added(folder, cli):
    assert not add_to_catalog(best_constantin_rao_code(26), "a formula")
    (folder / "state.txt").write_text("XX\nZZ\n")
    assert cli("add", folder / "state.txt", "--decays", 4, "--origin", "?")[1].startswith(
        "not added"
    )


def test_the_data_is_small():
    assert sum(path.stat().st_size for path in package_data.PACKAGE_FOLDER.iterdir()) < 2 * 10**6


def test_the_plots_show_the_figures(tmp_path):
    code = best_known_code(4)
    infidelities = plot_infidelity(code, "standard", gamma_range=(0.001, 0.8), points=2)
    crossing, curve, bare = infidelities
    assert curve[0] == pytest.approx((0.001, 5 / 2 * 0.001**2), rel=0.01)
    assert bare[0] == pytest.approx((0.001, 0.001 / 2), rel=0.01)
    ((rate, infidelity),) = crossing
    assert infidelity == pytest.approx(1 - (1 + (1 - rate) ** 0.5) ** 2 / 4)

    sizes = plot_sizes(10)
    at_ten = {own.options()["legend_label"]: 47 * dict(own)[10] for own in sizes}
    assert at_ten == pytest.approx(
        {
            "upper bound (self-complementary)": 52,
            "sage_ad": 52,
            "sage_ad, ternary form": 49,
            "arXiv:0907.5149 (quoted)": 51,
            "Constantin-Rao": 47,
        }
    )
    for plot in (infidelities, sizes):  # which raises if Matplotlib rejects an option
        plot.save(str(tmp_path / "plot.png"))


def test_states_can_be_plotted():
    def curves(codes):
        return {
            p.options()["legend_label"]: list(p)
            for p in plot_infidelity(codes, points=3)
            if p.options().get("thickness")
        }

    leung = best_known_code(4)
    states = [{u: 1, v: 1} for u, v in leung.basis_words()]
    rows = [list(state) for state in leung.basis_states()]
    assert (
        curves(states)
        == curves([states])
        == curves(rows)
        == curves(leung.basis_states())
        == curves(leung)
    )


@pytest.mark.parametrize("n", range(4, 9))
def test_a_construction_wins_a_tie(n):
    assert best_known_code(n).classical_code() == best_constantin_rao_code(n)
    for ternary in (False, True):
        assert best_known_code(n, ternary).prove_corrects_one_decay().method != "exhaustion"
    neighbours = [(i, i + 1) for i in range(1 + n % 2, n, 2)]
    assert best_known_code(n, ternary=True).prove_ternary_form(neighbours)


@pytest.mark.parametrize("n", range(2, 20))
def test_the_additive_code_is_no_smaller_than_any_other_that_we_have(n):
    code, rivals = best_known_code(n, additive=True), [best_known_code(n)]
    rivals += [best_known_code(n - 1, additive=True), best_css_code(n)] if n > 2 else []
    rivals += [reference_codes.distance_three(n)] if 5 <= n <= 16 else []
    rivals += [reference_codes.fletcher_shor_win(n // 2 - 1)] if n >= 4 else []
    assert code.length() == n and StabilizerCode(code.stabilizer_generators()).knill_laflamme(1)
    assert all(code.dimension() >= rival.dimension() for rival in rivals if rival.is_additive())


def test_additive_holds_for_several_decays_and_in_a_command(cli):
    assert not best_known_code(8, decays=2, fixed_recovery=True).is_additive()
    with pytest.raises(ValueError, match="no stabilizer code on 8 qubits"):
        best_known_code(8, decays=2, fixed_recovery=True, additive=True)
    assert best_known_code(14, decays=2, additive=True) == best_known_code(14, decays=2)
    written = io.StringIO(cli("build", 9, "--additive")[1])
    assert read_quantum_code(written) == best_known_code(9, additive=True)


def test_a_classical_code_near_a_self_complementary_one_is_read_back(monkeypatch, tmp_path):
    space, words = Space(19, False, False), constructed_code(19).words()
    code = AsymmetricCode(words[1:])
    monkeypatch.setenv("SAGE_AD_CATALOG", str(tmp_path))
    assert '"complements": true' in store_words(code, space, [], "a test", None).read_text()
    assert records(space)[-1].code() == code
