import re

import pandas as pd
import pytest

from gridclear.report import catalog
from gridclear.report.figures import draw
from tests.analysis.made_up import paper_study, write
from tests.analysis.test_sweeps import RUNS, STUDY
from tests.report.pages import broken_links, read_page, stems, write_summaries

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    names = [point.name for point in STUDY.points]
    notes = [("not_used", "lines.csv: the column <owner>"), ("skipped_contingency", "L52")]
    notes = pd.DataFrame(
        [(n, *note) for n in names for note in notes], columns=["scenario", "kind", "text"]
    )
    folder = write_summaries(tmp_path_factory.mktemp("sweep"), STUDY, RUNS, notes=notes)
    scenarios = pd.read_parquet(folder / "scenarios.parquet")
    write(folder, "scenarios", scenarios.assign(contingencies=118, skipped_contingencies=2))
    return folder


@pytest.fixture(scope="module")
def page(tables):
    return read_page(tables.parent, STUDY)


@pytest.fixture(scope="module")
def figures(tables):
    return dict(draw(stems(STUDY)[:-3], tables, STUDY))


def test_the_findings_open_with_each_key_and_say_where_the_order_flips(page):
    physics, scale, *_ = (item.text for item in page.by_id("findings").all("li"))
    assert re.match(r"smallest-first refuses \d+ MWh where physics is", physics)
    assert "random-order overtakes largest-first at transport." in physics
    assert "holds at every value" in scale
    assert not broken_links(page)


def test_what_was_skipped_or_not_used_is_said_once(page):
    assert "Up to 2 contingencies were skipped" in page.by_id("findings").text
    rows = [row.text for row in page.by_id("left-out").all("tr")]
    assert rows[1].startswith("rounding 8 scenarios such as supply-shortage+physics_dc")
    assert "no routed LP under dc" in rows[1]
    assert rows[3::2] == ["lines.csv: the column <owner> 16 scenarios", "L52 16 scenarios"]


def test_a_rounding_that_changes_its_lp_with_the_physics_is_called_two(tmp_path):
    sweep = [{"key": "physics", "values": ["transport", "dc"]}]
    study = paper_study(sweep=sweep, scenarios=[{"name": "s"}], replicates=2, analysis={})
    write_summaries(tmp_path, study)
    assert "rounding is two algorithms here" in read_page(tmp_path, study).text


def test_a_sweep_chart_draws_each_mean_with_its_interval(figures, tables):
    means = pd.read_parquet(tables / "sweep_means.parquet")
    own = means.query("key == 'lines.scale' and measure == 'quality' and algorithm == 'rounding'")
    axes = figures["sweep-lines.scale"].axes[0]
    assert list(axes.lines[0].get_xdata()) == pytest.approx([0.5, 1], abs=0.05)
    assert list(axes.lines[0].get_ydata()) == pytest.approx(list(100 * own["mean"]))
    bars = [segment[:, 1] for segment in axes.collections[0].get_segments()]
    assert bars == [pytest.approx(ends) for ends in 100 * own[["low", "high"]].to_numpy()]


def test_the_picture_of_the_verdicts_has_a_cell_for_each_setting(figures):
    (axes,) = (a for a in figures["verdicts"].axes if a.get_title() == "7 random order close")
    assert axes.collections[0].get_array().ravel().tolist() == [0, 0, 1, 1]


def test_a_sweep_gets_a_map_for_each_family_and_network_and_safe_file_names():
    sweep = [
        {"key": "network", "values": ["a/grid", "b/grid"]},
        {"key": "columns.mw", "values": ["MW", "Size"]},
        {"key": "contracts", "values": [{"max_mw": 5}, {"max_mw": 9}]},
    ]
    study = paper_study(sweep=sweep, scenarios=[{"name": "s"}])
    assert list(catalog.maps(study)) == ["map-s-on-a-grid", "map-s-on-b-grid"]
    assert list(catalog.sweep_keys(study)) == [
        "sweep-network",
        "sweep-columns.mw",
        "sweep-contracts",
    ]
