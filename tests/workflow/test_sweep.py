"""One study over two grids, two physics and three ratings."""

import shlex

import pandas as pd
import pytest

from tests.workflow.folder import FILES, TABLES

AXES = {
    "network": ["my grid", "ring"],
    "physics": ["transport", "dc"],
    "lines.scale": [0.3, 0.6, 1.5],
}


def test_a_sweep_obeys_the_physics_audits_and_exports(fresh):
    fresh.write("ring/lines.csv", FILES["my grid/lines.csv"] + "TN,Town,North,30,0.05\n")
    fresh.write("ring/buses.csv", FILES["my grid/buses.csv"])
    fresh.configure(
        algorithms=["random-order", "exact"],
        scenarios=[{"name": "drawn", "contracts": {"max_mw": 30}}],
        sweep=[{"key": key, "values": values} for key, values in AXES.items()],
    )
    fresh.snakemake(TABLES)

    runs = fresh.table("runs")
    assert (runs.groupby(["network", "replicate"]).book.nunique() == 1).all()
    best = runs.query("algorithm == 'exact'").set_index([*AXES, "replicate"]).optimum
    assert len(best) == 24 and best.notna().all()
    loss = best.xs("transport", level="physics") - best.xs("dc", level="physics")
    gain = best.unstack("lines.scale").diff(axis="columns").iloc[:, 1:].stack()
    assert loss.min() >= 0 < loss.max() and gain.min() >= 0 < gain.max()

    assert fresh.audit(TABLES, "--recompute", 24).count(": the same") == 24

    point = "drawn+network_ring+physics_dc+lines.scale_0.6"
    flags = ["--scenario", point, "--replicate", 2, "--out", "one"]
    status, commands = fresh.gridclear("export", "results/small", *flags)
    command = next(line for line in commands.splitlines() if "random-order" in line)
    assert status == fresh.gridclear(*shlex.split(command)[1:], "--out", "again.csv")[0] == 0
    run = "scenario == @point and replicate == 2 and algorithm == 'random-order'"
    stored = fresh.table("decisions").query(run).served_mw.tolist()
    assert 0 in stored and max(stored) > 0
    assert pd.read_csv(fresh.path / "again.csv").served_mw.tolist() == pytest.approx(stored)
