"""The real workflow on a small study."""

import hashlib
import json
import re
import shutil
import subprocess
import tarfile

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.workflow.folder import ROOT, SMALL, Folder, rules_in

RUN = ["scenario", "replicate", "algorithm", "epsilon"]


def test_two_cores_give_the_tables_of_one_process(finished, tmp_path):
    finished.assert_same_tables(finished.run_afresh(tmp_path / "fresh"))


def test_a_run_prints_its_progress_in_few_short_lines(finished):
    output = (finished.path / "output.txt").read_text()
    assert "Solved 16 of 16 (100%)" in output and "The report is results/small/report" in output
    assert len(output) < 3000 and "warning" not in output


def test_a_files_lineage_reaches_the_network_and_the_config(finished):
    output = finished.audit("results/small/tables/means.csv")
    names = ["means.csv", "means.parquet", "runs.parquet", "solved/exact.parquet"]
    depths = [
        next(line.index("results/") for line in output.splitlines() if n in line) for n in names
    ]
    assert depths == sorted(set(depths))
    for text in ("my grid/lines.csv", "book.csv", "own.py", "skip.txt", "config/config.yaml"):
        assert text in output
    assert "seed=2003" in output and "solver glpk" in output


def test_the_manuals_archive_audits_elsewhere(study, tmp_path):
    recipe = re.search(r"^    (tar .*)$", (ROOT / "docs/auditing.md").read_text(), re.MULTILINE)
    subprocess.run(recipe[1], shell=True, check=True, cwd=study.path)
    with tarfile.open(tmp_path / "study.tar.gz") as archive:
        archive.extractall(tmp_path / "elsewhere", filter="data")
    shutil.rmtree(study.path)
    elsewhere = Folder(tmp_path / "elsewhere")
    assert not (elsewhere.path / ".snakemake").exists()
    assert "the same" in elsewhere.audit("results/small", "--recompute", 2)
    assert "Nothing to be done" in elsewhere.snakemake()


def test_every_algorithm_meets_every_instance(finished):
    runs = finished.table("runs")
    assert len(runs) == 2 * 2 * (4 + len(SMALL["epsilons"]))
    assert not runs.duplicated(RUN).any()
    assert (runs.epsilon.notna() == (runs.algorithm == "rounding")).all()
    whole = runs[runs.epsilon.isna()]
    assert (whole.accepted <= whole.optimum).all() and (whole.optimum <= whole.pooled_lp).all()
    assert (runs.routed_lp <= runs.pooled_lp + 1e-6).all()


def test_decisions_add_up_to_runs_and_say_why(finished):
    runs = finished.table("runs").set_index(RUN)
    decisions = finished.table("decisions").merge(finished.table("contracts"))
    served = decisions.groupby(RUN, dropna=False, sort=False).served_mw.sum()
    assert served.to_numpy() == pytest.approx(runs.served_mw.to_numpy())
    whole = decisions[decisions.epsilon.isna()]
    assert (whole.served_mw == 0).any()
    assert (whole.limited_by.notna() == (whole.served_mw < whole.mw)).all()


def test_a_scenario_can_take_a_file_and_an_outage(finished):
    book = pd.read_csv(finished.path / "book.csv").drop(columns="rank")
    stored = finished.table("contracts").query("scenario == 'book' and replicate == 2")
    assert stored[list(book)].to_numpy().tolist() == book.to_numpy().tolist()
    assert finished.table("lines").query("line == 'NS'").scenario.tolist() == ["tight lines_1.0"]


def test_every_result_has_its_provenance(finished):
    results = finished.results
    files = [*results.glob("tables/*"), *results.glob("figures/*"), results / "report.html"]
    assert {file.suffix for file in files} == {".parquet", ".csv", ".tex", ".png", ".pdf", ".html"}
    for file in files:
        text = (results / "provenance" / f"{file.relative_to(results)}.json").read_text()
        record = json.loads(text)
        assert str(finished.path) not in text
        assert record.pop("sha256") == hashlib.sha256(file.read_bytes()).hexdigest()
        assert (record["format_version"], record["solver"]["name"]) == (1, "glpk")
        assert record["seeds"]["seed"] == 2003
        assert record["inputs"] and record["libraries"]["pyomo"] and record["code"]["source_hash"]
        if file.suffix == ".parquet":
            assert json.loads(pq.read_schema(file).metadata[b"gridclear.provenance"]) == record


def test_the_saved_config_repeats_the_study(study):
    study.configure(seed=1, replicates=9, scenarios=[{"name": "other"}])
    planned = study.snakemake("--dry-run", "--configfile", "results/small/config.json")
    assert "resolved_config" in rules_in(planned) and "solve" not in rules_in(planned)


def test_snakemakes_own_report_has_categories_and_captions(study):
    study.snakemake("--report", "workflow.html")
    page = (study.path / "workflow.html").read_text()
    for category in ("Findings", "Charts", "Maps", "Tables"):
        assert f'"{category}"' in page
        caption = (ROOT / f"workflow/report/{category.lower()}.rst").read_text()
        assert " ".join(caption.split()[:3]) in page


def test_every_result_is_a_target_and_a_dry_run_keeps_its_lines_short(finished, fresh):
    results = [*finished.results.glob("[tf]*/*"), *finished.results.glob("[!.]*.*")]
    output = fresh.snakemake("--dry-run", *(path.relative_to(finished.path) for path in results))
    assert {"resolved_config", "solve", "report"} <= rules_in(output)
    assert max(map(len, output.splitlines())) < 400


def test_a_bad_config_stops_with_one_message_before_any_job(fresh):
    fresh.configure(scenarios=[{"name": "a", "supply": {"scale": 0.5}, "lines": {"margin": 0}}])
    output = fresh.snakemake(status=2)
    assert "config/config.yaml: scenarios[0]: The scenario 'a' cannot be met: lines" in output
    assert output.lower().count("error") == 1 and "Traceback" not in output
    assert not list(fresh.path.glob("results/*/*"))
