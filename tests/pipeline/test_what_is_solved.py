"""A change solves again what depends on it, and nothing else."""

import os

import pandas as pd
import pytest

from gridclear import GridclearError
from gridclear.pipeline.jobs import solve
from gridclear.provenance import hashes
from tests.workflow.folder import BOOK, FILES, MINE, SMALL, TIGHT, every

SCENARIOS, ALGORITHMS = SMALL["scenarios"], SMALL["algorithms"]


def test_a_moved_study_with_touched_files_solves_nothing(study):
    for name in FILES:
        os.utime(study.path / name)
    assert not study.run_here()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"scenarios": [{"name": "new"}, *SCENARIOS]}, every(["new"])),
        ({"scenarios": [SCENARIOS[0] | {"physics": "dc"}, SCENARIOS[1]]}, every([TIGHT])),
        ({"scenarios": SCENARIOS[1:], "replicates": 1}, set()),
        ({"replicates": 3}, every(batch="3-3")),
        ({"algorithms": [*ALGORITHMS, "guided"]}, every(groups=["guided"])),
        ({"epsilons": [0.1]}, every(groups=["relaxations"])),
        ({"solver": {"time_limit": 9}}, every(groups=["relaxations", "exact", MINE])),
        ({"seed": 1}, every()),
        ({"analysis": {"alpha": 0.01}}, set()),
    ],
)
def test_a_changed_key(study, tmp_path, keys, expected):
    study.configure(**keys)
    assert study.run_here() == expected
    study.assert_same_tables(study.run_afresh(tmp_path / "fresh"))


@pytest.mark.parametrize(
    ("file", "addition", "expected"),
    [
        ("own.py", "CHANGED = 1\n", every(groups=[MINE])),
        ("skip.txt", "1", every(groups=[MINE])),
        ("my grid/lines.csv", "HT,Hub,Town,5,0.1\n", every()),
        ("my grid/hubs.csv", "hub,bus,weight\nWest,North,1\n", every()),
        ("book.csv", "kiln,Hub,Town,5,30,5\n", every([BOOK])),
        ("results/small/parts/book/1-2/solved/exact.parquet", "1", every([BOOK], ["exact"])),
    ],
)
def test_an_edited_file(study, file, addition, expected):
    study.append(file, addition)
    assert study.run_here() == expected


def test_a_held_book_is_an_input(study):
    study.write("held.csv", "seller,buyer,mw\nNorth,Town,5\n")
    study.configure(scenarios=[SCENARIOS[0], SCENARIOS[1] | {"held": "held.csv"}])
    assert study.run_here() == every([BOOK])
    study.append("held.csv", "Hub,Town,5\n")
    assert "Cause: held.csv has changed" in study.audit(status=1)
    assert study.run_here() == every([BOOK])


def test_a_value_added_to_a_sweep_solves_only_its_points(study):
    def sweep(*scales):
        study.configure(sweep=[{"key": "lines.scale", "values": list(scales)}])
        return {name.partition("/")[0] for name in study.run_here()}

    sweep(0.5, 2)
    before = study.table("runs")
    assert sweep(0.5, 1, 2) == {f"{name}+lines.scale_1" for name in (TIGHT, BOOK)}
    after = study.table("runs")
    pd.testing.assert_frame_equal(after[after["lines.scale"] != 1].reset_index(drop=True), before)
    assert not sweep(2)


def test_a_point_that_its_physics_refuses_is_skipped(study):
    axes = {"physics": ["transport", "dc"], "counterflow": [1, 0.5]}
    sweep = [{"key": key, "values": values} for key, values in axes.items()]
    study.configure(scenarios=SCENARIOS[:1], sweep=sweep, replicates=1)
    assert len({name.partition("/")[0] for name in study.run_here()}) == 3
    assert study.table("skipped").scenario.tolist() == [
        f"{TIGHT}+physics_transport+counterflow_0.5"
    ]
    study.audit(study.results, "--recompute", 3)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("algorithms/exact.py", every(groups=["exact"])),
        ("physics/transport/residual.py", every()),
        ("formats/grids/builder.py", every()),
        ("report/templates/report.css", set()),
        ("analysis/summary.py", set()),
    ],
)
def test_a_change_to_our_code_is_solved_again_but_fails_no_audit(
    study, monkeypatch, request, file, expected
):
    edited, plain = hashes.PACKAGE / file, hashes._of_code
    monkeypatch.setattr(hashes, "_of_code", lambda path: "0" if path == edited else plain(path))
    for cached in (hashes.code_hash, hashes.source_hash):
        cached.cache_clear()
        request.addfinalizer(cached.cache_clear)
    assert "note: The installed gridclear is not the code" in study.audit()
    assert study.run_here() == expected


def test_new_runs_never_join_stored_ones_on_other_contracts(study, monkeypatch):
    plain = solve.books  # as if a new NumPy drew other numbers
    monkeypatch.setattr(
        solve, "books", lambda point, grid, seed, *more: plain(point, grid, 1, *more)
    )
    study.configure(algorithms=[*ALGORITHMS, "guided"])
    with pytest.raises(GridclearError, match="other contracts"):
        study.run_here()


def test_an_input_edited_during_a_run_reaches_no_table(study):
    study.append("own.py", "Path('skip.txt').write_text('1')\n")
    with pytest.raises(GridclearError, match="changed during the run"):
        study.run_here()
