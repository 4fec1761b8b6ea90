"""`gridclear audit`, always on a study that has been moved since it ran."""

import hashlib
import json
import shutil

import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from tests.workflow.folder import FILES, TABLES, Folder


def test_a_whole_study_passes_and_solves_to_the_same_rows(study):
    output = study.audit("results/small", "--recompute", 4)
    assert output.count(": the same") == 4 and "The audit passed" in output


def test_a_users_algorithm_sees_the_same_book_in_a_study_as_in_clear(study):
    study.configure(scenarios=[{"name": "book", "contracts": {"file": "book.csv"}}])
    study.edit("own.py", "backwards)", "backwards=False)")
    study.run_here()
    files = ["--network", "my grid", "--contracts", "book.csv", "--out", "out.csv"]
    assert study.gridclear("clear", *files, "--algorithm", "own:by_rank")[0] == 0
    stored = study.table("decisions").query("algorithm == 'mine' and replicate == 1")
    by_rank = [0, 60, 0, 20]  # in the book's order, the mill would be served first
    assert stored.served_mw.tolist() == by_rank
    assert pd.read_csv(study.path / "out.csv").served_mw.tolist() == by_rank


@pytest.mark.parametrize(
    ("file", "old", "new", "why"),
    [
        ("book.csv", "mill,", "kiln,", "book.csv has changed"),
        ("my grid/lines.csv", "60", "61", "my grid/lines.csv has changed"),
        ("own.py", "sorted", "sorted ", "own.py has changed"),
        ("skip.txt", "0", "1", "skip.txt has changed"),
        ("config/config.yaml", "name: small", "name: small\nseed: 1", "seed changed"),
        ("config/config.yaml", "backwards: false", "backwards: 0", "algorithms changed"),
        ("config/config.yaml", "name: small", "name: small\nreserve: 0.1", "reserve changed"),
    ],
)
def test_a_changed_input_makes_the_results_stale(study, file, old, new, why):
    study.edit(file, old, new)
    output = study.audit(status=1)
    assert f"Cause: {why}" in output
    assert f"stale: {TABLES}" in output and "stale: results/small/report.html" in output


def test_a_table_that_a_network_gains_or_loses_makes_the_results_stale(study):
    (study.path / "my grid/buses.csv").unlink()
    assert "Cause: my grid/buses.csv is no longer an input" in study.audit(status=1)
    study.configure(scenarios=study.config["scenarios"][1:])
    study.run_here()
    study.audit()
    study.write("my grid/buses.csv", FILES["my grid/buses.csv"])
    assert "Cause: my grid/buses.csv is a new input" in study.audit(status=1)


def test_a_config_that_no_longer_loads_fails(study):
    study.configure(physics="dc", replicats=3)
    output = study.audit(status=1)
    assert "invalid: results/small" in output and "Did you mean 'replicates'?" in output


def test_a_missing_input_is_named(study):
    (study.path / "book.csv").unlink()
    assert "missing: book.csv" in study.audit(status=1)


@pytest.mark.parametrize("left", [["config.json", "provenance/config.json.json"], []])
def test_a_run_that_ended_before_any_table_is_unfinished(solved, tmp_path, left):
    study = Folder.small_study(tmp_path)
    study.write("results/small/.lock", "")
    for name in left:
        study.write(f"results/small/{name}", (solved.results / name).read_text())
    assert "unfinished: results/small" in study.audit(status=1)


@pytest.mark.parametrize("damage", ["", "[]", '{"format_version": 1}', "null"])
def test_a_damaged_record_is_a_finding(study, damage):
    study.write("results/small/provenance/config.json.json", damage)
    assert "missing: results/small/provenance/config.json.json" in study.audit(status=1)


def test_a_study_keeps_passing_when_its_config_files_move_on_to_another(study):
    study.configure(name="next", seed=1)
    assert "config.json stands in" in study.audit("results/small")
    study.edit("book.csv", "mill,", "kiln,")
    advice = study.audit("results/small", status=1).splitlines()[-1]
    assert advice.endswith("--configfile results/small/config.json")


def test_a_results_folder_may_be_renamed_or_lie_on_another_disk(study, tmp_path):
    study.results.rename(study.path / "results/kept")
    study.audit("results/kept")
    (study.path / "results").rename(tmp_path / "disk")
    (study.path / "results").symlink_to(tmp_path / "disk")
    study.audit("results/kept")
    study.edit("book.csv", "mill,", "kiln,")
    study.audit("results/kept", status=1)


def test_recomputing_finds_a_forgery_whose_hash_was_forged_too(study):
    path, record = study.path / TABLES, study.results / "provenance/tables/runs.parquet.json"
    runs = pq.read_table(path)
    at = runs.schema.get_field_index("accepted")
    pq.write_table(runs.set_column(at, "accepted", pc.add(runs["accepted"], 1)), path)
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    record.write_text(json.dumps(json.loads(record.read_text()) | {"sha256": digest}))
    output = study.audit(TABLES, "--recompute", 1, status=1)
    assert f"differs: {TABLES}" in output and "another 'accepted'" in output
    assert "edited:" not in output


def test_a_table_on_its_own_still_says_where_it_came_from(study):
    shutil.copy(study.path / TABLES, study.path / "mailed.parquet")
    assert f"made as {TABLES}" in study.audit("mailed.parquet")


def test_what_is_not_a_study_gets_a_pointer(study):
    assert "Try results/small" in study.audit("results", status=2)


def test_a_later_format_is_refused_and_not_misread(study):
    record = "results/small/provenance/report.html.json"
    study.edit(record, '"format_version": 1', '"format_version": 99')
    assert "Upgrade gridclear" in study.audit(status=2)
