"""Studies on a loaded grid, and sweeps, solved in this process."""

from pathlib import Path

import pandas as pd
import pytest

from gridclear import InputError, clear, read_contracts, read_network
from gridclear.config import inputs
from gridclear.config.schema import Study
from gridclear.model.errors import InputWarning
from gridclear.study.books import books
from gridclear.study.prechecks import rehearse
from gridclear.study.rows import scenario_tables
from gridclear.study.scenarios import apply
from gridclear.study.solving import solve_instance
from tests.strategies import CASES
from tests.study.small_day import PARTIAL, write_day


def tables_of(**keys):
    study, found = Study(**{"solver": {"name": "highs"}, "replicates": 1} | keys), {}
    for point in study.points:
        network = apply(inputs.read_grid(point), point)
        given, held = inputs.read_book(point, network), inputs.read_held(point, network)
        parts = [scenario_tables(point, network)]
        for each in books(point, network, study.seed, range(1, study.replicates + 1), given):
            parts.append(solve_instance(study, point, network, *each, held))
        for part in parts:
            for name, table in part.items():
                found.setdefault(name, []).append(table.to_pandas())
    return {name: pd.concat(frames, ignore_index=True) for name, frames in found.items()}


@pytest.fixture
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_day(tmp_path)


def test_losses_have_their_cause_and_their_bearer(day):
    tables = tables_of(**day, algorithms=["queue"])
    (run,) = tables["runs"].itertuples()
    assert (run.contracts, run.contracted_mwh, run.served_mwh, run.revenue) == (3, 375, 120, 1200)
    assert (run.refused, run.refused_by_lines, run.refused_by_supply) == (2, 1, 1)
    assert (run.refused_mwh, run.refused_mwh_by_lines, run.refused_mwh_by_supply) == (255, 175, 80)
    by_priority = tables["by_priority"][["priority", "accepted", "refused", "served_mwh"]]
    assert by_priority.to_numpy().tolist() == [[7, 1, 0, 120], [2, 0, 2, 0]]
    assert tables["contracts"].contract.tolist() == ["F", "N", "N", "S"]
    assert tables["contracts"].end[0] == "2026-07-01T02:00:00"


def test_an_auction_is_priced_and_partial_rules_meet_a_partial_optimum(day):
    tables = tables_of(**day, algorithms=["auction", "pro-rata", "exact", PARTIAL])
    runs, decisions = tables["runs"].set_index("algorithm"), tables["decisions"]
    awards = decisions[decisions.algorithm == "auction"]
    assert awards.served_mw.tolist() == [20, 70, 35, 10]
    assert awards.clearing_price.tolist() == pytest.approx([10, 8, 8, 5])
    assert runs.rent["auction"] == pytest.approx(2000)
    assert decisions.clearing_price.count() == 4 and runs.rent.count() == 1
    # It is scored in MWh, as the study asks. Pro-rata cuts the lower priority to 3/7.
    assert runs.objective_value.tolist() == pytest.approx([255, 235, 175, 255], abs=0.01)
    assert (set(runs.optimum), set(runs.partial_optimum)) == ({175}, {255})
    assert runs.quality_vs_partial["pro-rata"] == pytest.approx(235 / 255, abs=1e-4)
    assert runs.whole.tolist() == [False, False, True, False]


def test_each_setting_reaches_the_clearing(day):
    axes = {"held": ["sold.csv", None], "reserve": [0, 0.5], "unlimited_supply": [False, True]}
    sweep = [{"key": key, "values": values} for key, values in axes.items()]
    runs = tables_of(**day, sweep=sweep, algorithms=[PARTIAL], bound=False)["runs"]
    assert runs.served_mwh.tolist() == pytest.approx([255, 295, 140, 180, 275, 315, 165, 205])
    assert runs[["pooled_lp", "bound", "quality"]].isna().all(axis=None)


def test_what_a_reader_should_know_is_noted(day):
    Path("grid/injections.csv").write_text("bus,mw\nA,130\nB,-120\n")
    tables = tables_of(**day | {"physics": "dc-n-1", "held": None}, algorithms=["queue"])
    notes = tables["notes"].groupby("kind").text.agg(" ".join)
    assert "Desk" in notes["not_used"] and notes["skipped_contingency"] == "AB CB"
    assert notes["standing_overload"].startswith("The line AB carries 120.000 MW of 100.000")
    assert notes["imbalance"].startswith("A takes up to 10.000 MW")
    assert tables["scenarios"][["contingencies", "skipped_contingencies"]].iloc[0].tolist() == [
        0,
        2,
    ]


def test_the_overloads_that_a_cutoff_hides_are_counted():
    scenario = {"name": "a", "contracts": {"file": str(CASES / "loop-flow/contracts.csv")}}
    keys = {"network": str(CASES / "loop-flow"), "physics": "dc", "scenarios": [scenario]}
    runs = tables_of(**keys, sweep=[{"key": "cutoff", "values": [0, 1]}])["runs"]
    assert pd.isna(runs.hidden_overloads[0]) and runs.hidden_overloads[1] > 0


def test_an_algorithm_reads_another_column_as_it_does_in_clear(day):
    served = tables_of(**day, algorithms=["by_desk:north"])["decisions"].served_mw.tolist()
    network = read_network("grid", columns=day["columns"])
    where = day["scenarios"][0]["contracts"]["where"]
    book = read_contracts("my book.csv", network, columns=day["columns"], where=where)
    alone = clear(network, book, "by_desk:north", physics="dc", held="sold.csv")
    assert served == alone.served.tolist() == [0, 70, 35, 0]


def test_a_fault_or_a_caution_is_found_before_any_solve(day):
    def rehearsed(**keys):
        point = Study(**day | keys).points[0]
        network = inputs.read_grid(point)
        return rehearse(point, network, inputs.read_book(point, network), None)

    assert rehearsed() == 4
    with pytest.raises(InputError, match="auction needs a price"):
        rehearsed(algorithms=["auction"], columns=day["columns"] | {"price": None})
    with pytest.raises(InputError, match="the hub 'Town' needs"):
        rehearsed(physics="transport")
    Path("grid/injections.csv").write_text("bus,mw\nA,1\nB,-1\n")
    with pytest.warns(InputWarning, match="injections do not count under transport"):
        rehearsed(physics="transport", scenarios=[{"name": "drawn"}])


def test_on_the_same_books_dc_never_beats_transport_and_wider_lines_never_do_worse():
    axes = {
        "network": ["resources/networks/colorado", "resources/networks/ieee-39"],
        "physics": ["transport", "dc"],
        "lines.scale": [0.3, 0.6, 1.5],
    }
    runs = tables_of(
        scenarios=[{"name": "a", "contracts": {"max_mw": 900}}],
        sweep=[{"key": key, "values": values} for key, values in axes.items()],
        algorithms=["exact"],
        replicates=2,
    )["runs"]
    assert set(runs.groupby(["network", "replicate"]).book.nunique()) == {1}
    assert runs.book.nunique() == 4 and set(runs.family) == {"a"}
    best = runs.pivot(index=["network", "replicate", "lines.scale"], columns="physics").optimum
    assert (best.dc <= best.transport).all() and (best.dc < best.transport).any()
    gain = best.groupby(["network", "replicate"]).diff().dropna()
    assert (gain >= 0).all(axis=None) and (gain > 0).any().all()
