"""A change reruns what depends on it, and nothing else."""

import os
import shutil

import pandas as pd
import pytest

from tests.workflow.folder import SMALL, TABLES, jobs_in, solves

TIGHT, BOOK = (scenario["name"] for scenario in SMALL["scenarios"])
MINE = "user.my_algorithms.by_lp_share"
GROUPS = ("relaxations", "greedy", "exact", MINE)


def every(scenarios=(TIGHT, BOOK), groups=GROUPS, batch="1-2"):
    return {f"{scenario}/{batch}/{group}" for scenario in scenarios for group in groups}


def test_a_moved_study_with_touched_files_has_nothing_to_do(study):
    for name in ("book.csv", "my grid/lines.csv", "my_algorithms.py", "config/config.yaml"):
        os.utime(study.path / name)
    assert "Nothing to be done" in study.snakemake("--dry-run")


def test_a_deleted_file_is_made_again(study):
    (study.results / "parts/book/1-2/solved/exact.parquet").unlink()
    assert solves(study.planned()) == every([BOOK], ["exact"])


def test_a_new_scenario_solves_only_itself(study):
    study.configure(scenarios=[{"name": "new"}, *SMALL["scenarios"]])
    assert solves(study.planned()) == every(["new"])


def test_a_changed_scenario_solves_only_itself(study):
    study.edit("config/config.yaml", "margin: 0.05", "margin: 0.1")
    assert solves(study.planned()) == every([TIGHT])


def test_a_new_algorithm_solves_only_its_group(study):
    study.configure(algorithms=[*SMALL["algorithms"], "guided"])
    assert solves(study.planned()) == every(groups=["guided"])


def test_more_replicates_and_fewer_scenarios_keep_the_rows_that_remain(study, finished):
    study.configure(replicates=3, scenarios=SMALL["scenarios"][:1])
    assert solves(jobs_in(study.snakemake())) == every([TIGHT], batch="3-3")
    for name in ("contracts", "runs", "decisions"):
        after, before = study.table(name), finished.table(name).query("scenario == @TIGHT")
        assert set(after.replicate) == {1, 2, 3}
        pd.testing.assert_frame_equal(after[after.replicate < 3], before)
    for path in study.results.glob("tables/*.parquet"):
        assert BOOK not in set(pd.read_parquet(path).get("scenario", []))
    assert (finished.results / f"figures/map-{BOOK}.png").exists()
    assert not list(study.results.glob(f"figures/map-{BOOK}.*"))
    assert "The audit passed" in study.run("gridclear", "audit", "results/small")


def test_an_analysis_setting_solves_nothing(study):
    study.configure(analysis=study.config["analysis"] | {"alpha": 0.01})
    planned = study.planned()
    assert {"analysis", "report"} <= planned and "tables" not in planned and not solves(planned)


def test_an_edit_to_the_report_redraws_and_no_more(study):
    study.append("src/gridclear/report/templates/report.css", "p { color: navy }\n")
    planned = study.planned()
    assert "report" in planned and planned <= {"copies", "charts", "maps", "report"}


@pytest.mark.parametrize(
    ("file", "addition", "expected"),
    [
        ("src/gridclear/algorithms/exact.py", "CHANGED = 1\n", every(groups=["exact"])),
        ("src/gridclear/physics/transport/residual.py", "CHANGED = 1\n", every()),
        ("my_algorithms.py", "CHANGED = 1\n", every(groups=[MINE])),
        ("my grid/lines.csv", "L999,Craig 1,Craig 1,5,0.1\n", every()),
        ("book.csv", "C999,Craig 1,Craig 1,5,30\n", every([BOOK])),
    ],
)
def test_an_edited_file_reruns_what_depends_on_it(study, file, addition, expected):
    study.append(file, addition)
    assert solves(study.planned()) == expected


def test_old_parts_are_never_taken_for_new_when_snakemake_has_lost_its_records(study):
    shutil.rmtree(study.path / ".snakemake")
    assert "out of date" not in study.snakemake("--dry-run")
    study.configure(seed=1)
    output = study.snakemake(TABLES, "--forcerun", "tables", status=1)
    assert "Run with: --forcerun analysis contracts solve tables" in output
    assert "was made before seed changed" in output and "--forcerun contracts" in output
