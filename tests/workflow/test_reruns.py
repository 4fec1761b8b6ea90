"""Snakemake remakes what the plan says, whatever it remembers and however it is called."""

import json
import os
import random
import shutil

import pytest

from tests.workflow.changes import walk
from tests.workflow.folder import BOOK, FILES, SMALL, TABLES, TIGHT, every, rules_in


def test_a_moved_study_with_touched_files_has_nothing_to_do(study):
    for name in (*FILES, "config/config.yaml"):
        os.utime(study.path / name)
    assert "Nothing to be done" in study.snakemake("--dry-run")


def test_an_analysis_setting_solves_nothing(study):
    study.configure(analysis={"alpha": 0.01})
    planned = rules_in(study.snakemake("--dry-run"))
    assert {"analysis", "report"} <= planned and not planned & {"solve", "tables"}


@pytest.mark.parametrize("flags", [[], ["--rerun-triggers", "mtime"]], ids=["forgotten", "mtime"])
def test_an_edited_line_is_solved_again_without_snakemakes_help(study, flags):
    if not flags:  # the records that are left are those of another study
        shutil.rmtree(study.path / ".snakemake")
        study.snakemake("results/other/config.json", "--config", "name=other")
    study.edit("my grid/lines.csv", "South,60", "South,20")
    os.utime(study.path / "my grid/lines.csv", (0, 0))
    output = study.snakemake("--dry-run", *flags)
    assert "results/small is out of date: my grid/lines.csv has changed." in output
    assert {"solve", "tables", "analysis", "report"} <= rules_in(output)


def test_overrides_reach_the_jobs_typed_and_the_saved_config_agrees_with_the_tables(study):
    study.append(
        "own.py", "plain = by_rank\nby_rank = lambda p, flag: plain(p, {False: 0}[flag])\n"
    )
    mine = 'algorithms=[{algorithm: "own:by_rank", flag: false}]'
    study.snakemake(TABLES, "--config", "seed=7", "solver={time_limit: null}", mine)
    saved = json.loads((study.results / "config.json").read_text())
    assert (saved["seed"], saved["solver"]["time_limit"]) == (7, None)
    assert saved["algorithms"][0]["flag"] is False
    study.audit(TABLES, "--recompute", 4)
    advice = study.audit(status=1)  # the report is still that of the old seed
    assert "stale: results/small/report.html" in advice and "seed=7" in advice.splitlines()[-1]


def test_forcing_solves_what_is_current(study):
    study.configure(scenarios=SMALL["scenarios"][:1])
    before = study.solved()
    study.snakemake(TABLES, "--forcerun", "solve")
    assert study.solved_since(before) == every([TIGHT])


def test_the_advice_mends_each_result_and_a_removed_scenario_leaves_nothing(study):
    edited = ["tables/means.csv", "tables/anova.tex", "tables/decisions.parquet", "report.html"]
    missing = ["tables/claims.csv", "figures/quality.pdf", "provenance/tables/means.tex.json"]
    for name in edited:
        study.append(f"results/small/{name}", "1")
    for name in missing:
        (study.results / name).unlink()
    study.configure(scenarios=SMALL["scenarios"][:1])
    output, before = study.audit(status=1), study.solved()
    for kind, names in [("edited", edited), ("missing", missing)]:
        found = {line.split(": ")[1] for line in output.splitlines() if line.startswith(kind)}
        assert found == {f"results/small/{name}" for name in names}
    assert list(study.results.glob(f"figures/map-{BOOK}.*"))
    study.follow(output)
    assert "not part of the study" not in study.audit() and not study.solved_since(before)
    assert not list(study.results.glob(f"figures/map-{BOOK}.*"))


def test_following_the_advice_ends_any_history(study, tmp_path):
    rounds, seed = (int(os.environ.get(f"WALK_{key}", 2)) for key in ("ROUNDS", "SEED"))
    walk(study, random.Random(seed), rounds, study.follow, tmp_path)
    assert "Nothing to be done" in study.snakemake("--dry-run")
