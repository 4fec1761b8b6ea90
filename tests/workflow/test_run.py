"""The real workflow on a small study."""

import hashlib
import json

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.workflow.folder import SMALL, TABLES

RUN = ["scenario", "replicate", "algorithm", "epsilon"]


def test_one_core_and_two_give_the_same_tables(finished, fresh):
    fresh.snakemake(TABLES, cores=1)
    fresh.assert_same_tables(finished)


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
    book = pd.read_csv(finished.path / "book.csv")
    stored = finished.table("contracts").query("scenario == 'book' and replicate == 2")
    assert stored[list(book)].to_numpy().tolist() == book.to_numpy().tolist()
    assert finished.table("lines").query("line == 'L7'").scenario.tolist() == ["tight lines_1.0"]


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
    assert "rule resolved_config" in planned and "rule solve" not in planned


def test_snakemakes_own_report_has_categories_and_captions(study):
    study.snakemake("--report", "workflow.html")
    page = (study.path / "workflow.html").read_text()
    for category in ("Findings", "Charts", "Maps", "Tables"):
        assert f'"{category}"' in page
        caption = (study.path / f"workflow/report/{category.lower()}.rst").read_text()
        assert " ".join(caption.split()[:3]) in page


def test_the_shipped_studies_are_valid(fresh):
    for name in ("dc", "western"):
        output = fresh.snakemake("--dry-run", "--configfile", f"config/{name}.yaml")
        assert f"results/{name}/report.html" in output


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"replicats": 3},
            "config/config.yaml: replicats: unknown key. Did you mean 'replicates'?",
        ),
        ({"epsilons": [0.1, 1]}, "config/config.yaml: epsilons[1]: should be less than 1"),
        ({"scenarios": [{"name": "a"}, {"name": "a"}]}, "the scenario name 'a' is repeated"),
        ({"solver": {"name": "cplex"}}, "The solver 'cplex' is not installed"),
        ({"algorithms": ["my_algorithms:by_lp"]}, "has no function 'by_lp'"),
        (
            {"scenarios": [{"name": "a", "supply": {"scale": 0.5}, "lines": {"margin": 0}}]},
            "config/config.yaml: scenarios[0]: The scenario 'a' cannot be met: lines: an island",
        ),
    ],
)
def test_a_bad_config_stops_with_one_message_before_any_job(fresh, keys, message):
    fresh.configure(**keys)
    output = fresh.snakemake(status=2)
    assert message in output
    assert output.lower().count("error") == 1 and "Traceback" not in output
    assert not list(fresh.path.glob("results/*/*"))
