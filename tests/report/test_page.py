import hashlib
import re
import subprocess
import sys
import tarfile
from base64 import b64decode
from pathlib import Path

import pandas as pd
import pytest

from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.summary import summarise
from gridclear.config.schema import Study
from gridclear.report import catalog
from gridclear.report.figures import draw
from tests.analysis.made_up import PAPERS, fail, make_runs, paper_study
from tests.report.pages import broken_links, page_of, read_page, stems, write_summaries

STUDY = paper_study(algorithms=[*PAPERS, "exact"], replicates=4)
FILES = [f"tables/{name}.parquet" for name in (*SUMMARIES, "scenarios", "notes", "skipped", "runs")]
FILES += [f"figures/{stem}.png" for stem in stems(STUDY)]


def digest(path):
    return hashlib.sha256(b"the bytes of " + path.encode()).hexdigest()


def record(path):
    return {
        "sha256": digest(path),
        "rule": "analysis",
        "created": "2003-01-01T00:00:00+00:00",
        "slurm_job_id": "77",
        "code": {"version": "1", "source_hash": "abc", "git": {"commit": "def", "dirty": True}},
        "solver": {"name": "glpk", "version": "5.0"},
        "libraries": {"numpy": "2"},
        "seeds": {"seed": 2003},
        "config": {"name": "colorado"},
        "inputs": [{"path": "results/colorado/tables/runs.parquet", "sha256": "0" * 64}],
    }


def sections(page):
    return [section.attributes["id"] for section in page.all("section")]


def headlines(page):
    return [strong.text for strong in page.by_id("findings").all("strong")]


def rows(element):
    return [row.text for row in element.all("tr")]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    write_summaries(folder, STUDY)
    return read_page(folder, STUDY, {path: record(path) for path in FILES})


def test_the_study_comes_first_and_the_paper_after_it(page):
    assert sections(page)[:4] == ["findings", "losses", "study", "claims"]
    best, order, rounding, overloads, lost, causes, line, paper = headlines(page)
    assert lost.startswith("exact refuses 21.")
    assert causes.startswith("Lines stop 5")
    assert "No line stops any algorithm in supply-shortage and demand-surge" in page.text
    assert best == "exact serves the most contracts."
    assert order.startswith("smallest-first is the best of the simple orders, and is 22 times")
    mean = make_runs(STUDY).query("epsilon == 0.1").quality.mean()
    assert rounding == f"rounding has a quality of {mean:.1%}."
    assert paper == "8 of the paper's 8 conclusions hold here."
    assert overloads.startswith("88% of the sets that exact accepts would overload a line")
    assert line == "The worst bottleneck is line line b."


def test_findings_follow_the_tables(tmp_path):
    repeat = {"name": "again", "algorithm": "largest-first", "repeat": True}
    study = paper_study(algorithms=[*PAPERS, repeat, "guided", "exact"], replicates=4)
    runs = make_runs(study).assign(dc_overloads=0, **{"lambda": 1.0})
    quality = {"exact": 1.0, "guided": 1.0, "again": 0.98, "largest-first": 0.92}
    runs["quality"] = runs.algorithm.map(quality).fillna(0.7)
    runs.loc[(runs.algorithm == "guided") & (runs.replicate == 0), "quality"] = 0.99
    runs.loc[runs.algorithm == "largest-first", "served_mw"] = 4300
    found = headlines(page_of(tmp_path, study, runs.assign(quality_vs_exact=runs.quality)))
    assert found[1] == "guided finds the optimum on 75% of instances."
    assert found[2].startswith("again is the best of the simple orders")
    assert found[3] == "Retrying refused contracts adds 6.0 points of quality."
    assert found[-1] == "3 of the paper's 8 conclusions hold here, out of 6 tested."
    assert found[5:7] == [
        "The most contracts is not the most power.",
        "The sets that exact accepts also fit under DC flow.",
    ]


def test_the_papers_means_stand_beside_ours_with_the_caveat(page):
    assert "paper 48.68%" in page.by_id("claims").text
    assert "no evidence by itself" in page.by_id("claims").text
    assert "rounding" + " 4 paper 4" * 4 in rows(page.by_id("claims"))  # of times, only the order


def test_the_anova_is_read_out_with_a_warning_of_uneven_spread(page):
    text = page.by_id("anova").text
    assert "The scenario and the algorithm have a significant effect on quality." in text
    assert "but the CPU time of rounding varies" in text


def test_the_page_needs_no_other_file(page):
    assert not list(page.all("script"))
    assert [link.attributes["href"] for link in page.all("link")] == ["data:,"]
    (style,) = page.all("style")
    assert "url(" not in style.text and "@import" not in style.text
    sources = [each.attributes["src"] for each in page.all() if "src" in each.attributes]
    pictures = [b64decode(source.removeprefix("data:image/png;base64,")) for source in sources]
    assert sorted(picture.decode() for picture in pictures) == sorted(stems(STUDY))
    assert all(image.attributes["alt"] for image in page.all("img"))
    assert not broken_links(page)


def test_each_table_and_figure_links_to_the_record_of_its_own_file(page):
    shown = [*page.all("table"), *page.all("figure")]
    assert len(shown) > 40
    for element in shown:
        links = {link.text: link.attributes["href"] for link in element.all("a")}
        copy = links.get("CSV") or links.get("PDF", "tables/scenarios.csv")
        source = copy.replace(".csv", ".parquet").replace(".pdf", ".png")
        entry = page.by_id(links["Provenance"][1:]).text
        assert digest(source) in entry
        assert "Slurm job 77" in entry and "def with uncommitted changes" in entry


def test_whatever_was_set_aside_comes_before_the_findings(tmp_path):
    analysis = STUDY.analysis.model_dump() | {"algorithms": [*PAPERS[1:], "guided"]}
    study = paper_study(algorithms=[*PAPERS, "exact"], replicates=4, analysis=analysis)
    runs = make_runs(study)
    runs = fail(runs, (runs.algorithm == "exact") & (runs.replicate > 0), "time-limit", "Too slow.")
    runs = fail(runs, (runs.epsilon == 0.5) & (runs.scenario == "tight-lines"))
    unbounded = (runs.replicate == 0) & (runs.scenario == "demand-surge")
    runs.loc[unbounded, ["quality", "bound", "pooled_lp"]] = None
    runs.loc[unbounded, "message"] = "there is no bound: the LP failed"
    page = page_of(tmp_path, study, runs)

    assert sections(page)[:4] == ["incomplete", "unbounded", "skipped", "findings"]
    assert page.by_id("incomplete").text.startswith("16 runs did not finish")
    assert "small-sellers exact – time-limit 3 1 Too slow." in rows(page.by_id("incomplete"))
    assert "tight-lines rounding 0.5 failed 4 0 The solver stopped." in rows(page)
    assert page.by_id("unbounded").text.startswith("6 runs finished without a bound")
    assert "the LP failed" in page.by_id("unbounded").text
    assert "'guided' is skipped" in page.by_id("skipped").text
    assert "C1Q is skipped" in page.by_id("skipped").text
    # Its mean is the highest, but only over the instances that it finished.
    assert headlines(page)[0].startswith("smallest-first serves the most contracts, of the")


def test_many_scenarios_fold_long_tables_and_hide_no_cause_of_failure(tmp_path):
    scenarios = [{"name": f"s{number}"} for number in range(25)]
    study = paper_study(replicates=2, scenarios=scenarios, algorithms=["first-come", "exact"])
    runs = make_runs(study)
    runs = fail(runs, (runs.algorithm == "exact") & (runs.replicate == 1), "time-limit", "Slow.")
    page = page_of(tmp_path, study, fail(runs, runs.index == len(runs) - 2))
    assert rows(page.by_id("incomplete"))[1:] == [
        "25 scenarios exact time-limit 25 Slow.",
        "s24 first-come failed 1 The solver stopped.",
    ]
    (folded,) = page.by_id("study").all("details")
    assert len(rows(folded)) == 26


def test_the_snakefile_and_the_page_import_nothing_heavy():
    code = (
        "import sys, gridclear.analysis.catalog, gridclear.report.catalog\n"
        "assert 'numpy' not in sys.modules\n"
        "import gridclear.report.page\n"
        "print(*{'pandas', 'matplotlib', 'scipy', 'statsmodels'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_without_claims_the_page_never_speaks_of_the_paper(tmp_path):
    study = paper_study(replicates=4, analysis={"bootstrap": 100})
    page = page_of(tmp_path, study)
    assert "claims" not in sections(page) and not broken_links(page)
    assert not re.search("paper|Barrett|conclusion", page.text, re.IGNORECASE)
    assert list(pd.read_parquet(tmp_path / "tables" / "claims.parquet").verdict) == ["holds"] * 10


def test_a_chart_that_no_template_places_is_shown_with_its_table(tmp_path, monkeypatch):
    offered = catalog.offered
    mine = {"ranking": catalog.Chart("mine.draw", "My caption.")}
    monkeypatch.setattr(catalog, "offered", lambda study: offered(study) | mine)
    section = page_of(tmp_path, paper_study(replicates=2)).by_id("chart-ranking")
    assert "My caption." in section.text and "optimal_share" in rows(section)[0]


def test_a_study_of_the_first_release_gets_its_report(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "cases" / "format-1" / "study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    (config,) = tmp_path.glob("**/results/*/config.json")
    study, tables = Study.model_validate_json(config.read_bytes()), config.with_name("tables")
    for name, frame in summarise(tables, study).items():
        path = tables / f"{name}.parquet"
        # Its tests and intervals counted the copies of a file's book as replicates.
        if name in ("bottlenecks", "bounds", "profiles", "tradeoff"):
            old = pd.read_parquet(path)
            pd.testing.assert_frame_equal(frame[old.columns].astype(old.dtypes), old, obj=name)
        frame.to_parquet(path)
    assert any("refuses" in line for line in headlines(read_page(config.parent, study)))
    assert dict(draw(["losses"], tables, study))["losses"].legends
