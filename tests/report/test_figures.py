import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy.spatial.distance import pdist

from gridclear.report import catalog
from gridclear.report.figures import draw, save
from gridclear.report.plots.positions import positions
from tests.analysis.made_up import PAPERS, paper_study
from tests.report.pages import write_summaries

pytestmark = pytest.mark.filterwarnings("error")

STUDY = paper_study(algorithms=[*PAPERS, "derandomized", "exact"], replicates=3)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return write_summaries(tmp_path_factory.mktemp("figures"), STUDY)


@pytest.fixture(scope="module")
def figures(tables):
    return dict(draw([*catalog.charts(STUDY), "map-tight-lines"], tables, STUDY))


def words(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def test_the_papers_study_gets_every_chart_with_labelled_axes(figures):
    assert len(catalog.charts(STUDY)) == 12
    for stem in catalog.charts(STUDY):
        assert figures[stem].axes[-1].get_xlabel() or figures[stem].axes[-1].get_ylabel(), stem


def test_each_dot_of_the_quality_chart_is_a_mean_in_its_algorithms_row(figures, tables):
    means = pd.read_parquet(tables / "means.parquet").query("measure == 'quality'")
    axes = figures["quality"].axes[0]
    names = [tick.get_text().removesuffix(" (ε = 0.1)") for tick in axes.get_yticklabels()]
    for scenario, dots in zip(STUDY.scenarios, axes.lines, strict=False):
        own = means[means.scenario == scenario.name]
        drawn = {names[round(y)]: x / 100 for x, y in dots.get_xydata()}
        assert drawn == pytest.approx(dict(zip(own.algorithm, own["mean"], strict=True)))


def test_a_map_ranks_lines_and_sellers_together(figures):
    ranking = [text.get_text() for text in figures["map-tight-lines"].axes[1].texts]
    assert ranking == ["1", "b – c", "5.0", "2", "a – b", "2.0", "A", "Supply at a", "1.0"]
    assert "Schematic: positions are not geographic." in words(figures["map-tight-lines"])


def test_many_scenarios_are_drawn_as_one(tmp_path):
    study = paper_study(replicates=2, scenarios=[{"name": f"s{n}"} for n in range(9)])
    ((_, figure),) = draw(["quality"], write_summaries(tmp_path, study), study)
    assert "all scenarios" in words(figure) and "s0" not in words(figure)
    assert len(figure.axes[0].lines[0].get_xdata()) == 9 * 4  # a tick for each cell
    assert "over all scenarios" in catalog.charts(study)["quality"]


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF")])
def test_the_bytes_depend_on_neither_the_clock_nor_a_matplotlibrc(
    figures, tables, tmp_path, suffix, start
):
    first, second = (tmp_path / f"{name}{suffix}" for name in ("first", "second"))
    save(figures["time"], first)
    with mpl.rc_context({"text.usetex": True, "font.size": 30, "pdf.fonttype": 3}):
        ((_, again),) = draw(["time"], tables, STUDY)
        save(again, second)
    content = first.read_bytes()
    assert content.startswith(start) and content == second.read_bytes()
    assert b"CreationDate" not in content and b"/Type3" not in content


def ring(count, first=0):
    return first + np.column_stack([np.arange(count), (np.arange(count) + 1) % count])


def test_coordinates_are_kept_and_a_bus_without_any_sits_by_its_neighbours():
    degrees = np.array([[10, 60], [12, 60], [np.nan, np.nan], [12, 59], [10, 61]])
    points, geographic = positions(degrees, ring(5))
    assert geographic
    np.testing.assert_allclose(points[1] - points[0], [1, 0])  # at 60°, half a degree of latitude
    np.testing.assert_allclose(points[2], points[[1, 3]].mean(axis=0), atol=0.05)


@pytest.mark.parametrize("size", [12, 400])
@pytest.mark.parametrize("degrees", [np.nan, 0.0], ids=["no coordinates", "all the same"])
def test_a_schematic_keeps_lines_short_and_islands_apart(size, degrees):
    ends = np.vstack([ring(size), ring(5, first=size)])
    points, geographic = positions(np.full((size + 6, 2), degrees), ends)
    assert not geographic and pdist(points).min() > 0
    lengths = np.linalg.norm(np.diff(points[ends[:size]], axis=1), axis=2)
    assert lengths.mean() < 0.5 * pdist(points[:size]).mean()
    within = (points[size:] >= points[:size].min(axis=0)) & (points[size:] <= points[:size].max(0))
    assert not within.all(axis=1).any()
