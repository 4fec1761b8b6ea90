"""`gridclear audit`, always on a study that has been moved since it ran."""

import hashlib
import json
import shlex
import shutil

import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from tests.workflow.folder import TABLES, jobs_in, solves


def audit(study, *arguments, status=1):
    return study.run("gridclear", "audit", *(arguments or ["results/small"]), status=status)


def test_a_whole_study_passes_and_solves_to_the_same_rows(study):
    output = audit(study, "results/small", "--recompute", 4, status=0)
    assert output.count(": the same") == 4 and "The audit passed" in output


def test_a_files_lineage_reaches_the_network_and_the_config(study):
    output = audit(study, "results/small/tables/means.csv", status=0)
    names = ["means.csv", "means.parquet", "runs.parquet", "solved/exact.parquet"]
    depths = [
        next(line.index("results/") for line in output.splitlines() if n in line) for n in names
    ]
    assert depths == sorted(set(depths))
    for text in ("my grid/lines.csv", "book.csv", "my_algorithms.py", "config/config.yaml"):
        assert text in output
    assert "seed=2003" in output and "solver glpk" in output


def test_each_edited_or_missing_file_is_named_and_the_advice_mends_it(study):
    edited = ["tables/means.csv", "tables/anova.tex", "tables/decisions.parquet", "report.html"]
    missing = ["tables/claims.csv", "figures/map-book.pdf", "provenance/tables/means.tex.json"]
    for name in edited:
        study.append(f"results/small/{name}", "1")
    for name in missing:
        (study.results / name).unlink()
    lines = audit(study).splitlines()
    for kind, names in [("edited", edited), ("missing", missing)]:
        found = {line.split(": ")[1] for line in lines if line.startswith(kind)}
        assert found == {f"results/small/{name}" for name in names}
    program, *arguments = shlex.split(lines[-1])
    assert not solves(jobs_in(study.run(program, *arguments)))
    assert "The audit passed" in audit(study, status=0)


@pytest.mark.parametrize(
    ("file", "old", "new", "why"),
    [
        ("book.csv", "C1,", "C0,", "book.csv has changed"),
        ("my grid/lines.csv", "L1,", "L0,", "my grid/lines.csv has changed"),
        ("my_algorithms.py", "-shares", "shares", "my_algorithms.py has changed"),
        ("config/config.yaml", "seed: 2003", "seed: 1", "seed changed in config/config.yaml"),
    ],
)
def test_a_changed_input_makes_the_results_stale(study, file, old, new, why):
    study.edit(file, old, new)
    output = audit(study)
    assert f"Cause: {why}" in output
    for name in ("tables/runs.parquet", "tables/means.csv", "tables/means.tex", "report.html"):
        assert f"stale: results/small/{name}" in output


def test_recomputing_finds_a_forgery_whose_hash_was_forged_too(study):
    path, record = study.path / TABLES, study.results / "provenance/tables/runs.parquet.json"
    runs = pq.read_table(path)
    at = runs.schema.get_field_index("accepted")
    pq.write_table(runs.set_column(at, "accepted", pc.add(runs["accepted"], 1)), path)
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    record.write_text(json.dumps(json.loads(record.read_text()) | {"sha256": digest}))
    output = audit(study, TABLES, "--recompute", 1)
    assert f"differs: {TABLES}" in output and "another 'accepted'" in output
    assert "edited:" not in output


def test_a_table_on_its_own_still_says_where_it_came_from(study):
    shutil.copy(study.path / TABLES, study.path / "mailed.parquet")
    assert f"made as {TABLES}" in audit(study, "mailed.parquet", status=0)


def test_what_is_not_a_study_gets_a_pointer(study):
    assert "Try results/small" in audit(study, "results", status=2)


def test_a_later_format_is_refused_and_not_misread(study):
    record = "results/small/provenance/report.html.json"
    study.edit(record, '"format_version": 1', '"format_version": 99')
    assert "Upgrade gridclear" in audit(study, status=2)
