"""Partition codes in the catalog, in files and in commands, and the search for colourings."""

import json
import shutil
from dataclasses import replace
from random import Random

import pytest
from slow import all_words

from sage_ad import (
    AmplitudeDampingCode,
    AsymmetricCode,
    CodeFileError,
    PartitionCode,
    best_constantin_rao_code,
    best_known_classical_code,
    best_known_code,
    best_partition_code,
    check_certificate,
    code_table,
    export_code,
    package_data,
    read_code,
    write_code,
)
from sage_ad.classical.partition_colourings import add_colourings, stored_colourings
from sage_ad.kernels.colourings import ColouringTask, FoundColouring
from sage_ad.search.colourings import colouring_search, most_coloured, tasks_of


@pytest.mark.parametrize(("n", "gain"), [(25, 1), (31, 3), (63, 3), (72, 1), (127, 3), (144, 1)])
def test_the_gain_over_constantin_rao(n, gain):
    code = best_partition_code(n)
    assert 100 * code.cardinality() >= (100 + gain) * best_constantin_rao_code(n).cardinality()
    assert best_known_code(n).classical_code() == code == best_known_classical_code(n)


@pytest.mark.parametrize("n", [*range(4, 17), 20, 23, 24, 25])
def test_the_size_is_that_of_the_verified_words(n):
    code = best_partition_code(n)
    assert 2 * AmplitudeDampingCode(AsymmetricCode(code)).dimension() == code.cardinality()
    assert code.cardinality() <= 2 * best_known_code(n).dimension()


def test_past_the_longest_the_catalog_has_constantin_rao():
    assert best_known_code(2049).classical_code() == best_constantin_rao_code(2049)
    with pytest.raises(ValueError, match="at most 2048"):
        best_partition_code(2049)


def test_a_long_code_is_written_by_its_definition(cli, tmp_path):
    path = tmp_path / "code.txt"
    assert cli("build", 30, "-o", path)[0] == 0
    assert path.read_text().startswith("# sage_ad code format 3\n")
    assert read_code(path) == best_partition_code(30)
    report = json.loads(cli("verify", path, "--format", "json")[1])
    assert (report["valid"], report["dimension"]) == (True, best_known_code(30).dimension())
    assert json.loads(cli("certify", path)[1])["code"]["type"] == "partition"
    for options in (
        ["--construction", "constantin-rao"],
        ["--construction", "css"],
        ["--classical"],
    ):
        assert cli("build", 100, *options, "-o", path)[0] == 0
        assert read_code(path).length() == 100


def test_a_list_keeps_its_definition_unless_it_is_edited(tmp_path):
    code, path = best_partition_code(10), tmp_path / "code.txt"
    write_code(code, path)
    assert path.read_text().splitlines()[3:] == code.words()
    assert isinstance(read_code(path), PartitionCode)
    path.write_text(export_code(code)[:-11])
    assert read_code(path).words() == code.words()[:-1]
    path.write_text(export_code(code).replace('"modulus"', '"modulo"'))
    assert read_code(path) == code


def test_a_damaged_definition_is_refused_or_is_a_valid_code(tmp_path):
    text, path, rng = export_code(best_partition_code(30)), tmp_path / "code.txt", Random(0)
    start, refusals = text.index("partition on"), 0
    for _ in range(150):
        place = start + rng.randrange(rng.choice([250, len(text) - start]))
        path.write_text(
            text[:place] + rng.choice(["", "a", "0", "-1", "[", '"', "null"]) + text[place + 1 :]
        )
        try:
            assert read_code(path).prove_corrects_one_decay().check()
        except ValueError:
            refusals += 1
    assert refusals > 100
    path.write_text(text[:-5])
    with pytest.raises(CodeFileError, match="last line 'end'"):
        read_code(path)


def test_the_table_at_any_lengths(cli):
    rows = json.loads(cli("table", "--lengths", 8, 63, "--format", "json")[1])
    assert [row["best"] for row in rows] == [16, best_known_code(63).dimension()]
    assert "7.20575e+16" in code_table(lengths=[63]).format()  # the CSS code has 2^56
    assert (
        code_table(classical=True, lengths=[40])[0]["best"] == 2 * best_known_code(40).dimension()
    )
    assert [row["best"] for row in code_table(decays=2, lengths=[7, 13])] == [2, 8]
    assert (
        cli("table", "--lengths", 3)[0] == cli("table", "--lengths", 5, "--max-length", 5)[0] == 2
    )


def test_a_search_repeats_with_any_workers_and_after_a_checkpoint(tmp_path):
    alone = colouring_search(5, rounds=3, workers=1)
    colouring_search(5, rounds=1, checkpoint=tmp_path)
    assert colouring_search(5, rounds=3, workers=2, checkpoint=tmp_path) == alone
    for row, task in zip(alone, tasks_of(5), strict=True):
        assert 0 < row["coloured"] <= most_coloured(task)
    with pytest.raises(ValueError, match="length 5, not 7"):
        colouring_search(7, rounds=1, checkpoint=tmp_path)


def test_an_origin_finds_its_colouring_again(monkeypatch, tmp_path):
    stored = stored_colourings(6)[ColouringTask(6, 5)]
    assert stored.origin.startswith("sage-ad search 6 --strategy colourings --seed 0 --rounds")
    monkeypatch.setattr(package_data, "PACKAGE_FOLDER", tmp_path)
    colouring_search(6, rounds=int(stored.origin.split()[-1]), store=True)
    assert stored_colourings(6)[stored.task] == stored


def test_the_command_stores_improvements_and_the_code_grows(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(package_data, "PACKAGE_FOLDER", tmp_path)
    before = best_partition_code(22).cardinality()
    command = ("search", 8, "--strategy", "colourings", "--rounds", 2, "--quiet")
    assert "give --store" in cli(*command)[2]
    assert not list(tmp_path.iterdir())
    assert "stored 14" in cli(*command, "--store")[2]
    assert "stored 0" in cli(*command, "--store")[2]
    assert best_partition_code(22).cardinality() > before


def test_a_bad_colouring_is_neither_stored_nor_loaded(tmp_path, monkeypatch):
    shutil.copy(package_data.PACKAGE_FOLDER / "colourings-08.json", tmp_path)
    monkeypatch.setattr(package_data, "PACKAGE_FOLDER", tmp_path)
    good = FoundColouring(ColouringTask(4, 3, 2), "abccba", "a test")
    for change, cause in [
        ({"letters": "aabcbc"}, "0011 and 0101"),
        ({"letters": "abcdba"}, "does not fit"),
        ({"task": ColouringTask(4, 3, 2, negated=True)}, "does not negate"),
    ]:
        with pytest.raises(ValueError, match=cause):
            add_colourings(4, [replace(good, **change)])
    assert add_colourings(4, [good]) == [good]
    path = tmp_path / "colourings-08.json"
    path.write_text(path.read_text().replace("b", "a"))
    with pytest.raises(ValueError, match=r"colourings-08\.json is damaged"):
        best_partition_code(23)


@pytest.mark.parametrize("blocks", [2, 3])
def test_certify_gives_only_what_the_checker_shows(cli, tmp_path, blocks):
    def by_sums(length):
        sums = {w: sum(i for i, bit in enumerate(w, 1) if bit == "1") for w in all_words(length)}
        return [[w for w, total in sums.items() if (total - 2) % 8 == c] for c in range(8)]

    repetition, path = [["0" * 10, "1" * 10]], tmp_path / "code.txt"
    if blocks == 2:
        code = PartitionCode([repetition], [repetition] * 2, modulus=5)
    else:
        with pytest.raises(ValueError, match="self_complementary=True"):
            PartitionCode([by_sums(7)], [by_sums(8)] * 3).is_self_complementary()
        code = PartitionCode([by_sums(7)], [by_sums(8)] * 3, self_complementary=True)
    write_code(code, path)
    _, output, messages = cli("certify", path)
    assert "true: corrects decays, t = 1" in check_certificate.check(json.loads(output))
    assert ("nothing of ternary form" in messages) == (blocks == 3)
