"""Made-up result tables that follow the study's schemas."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from gridclear.analysis.summary import summarise
from gridclear.config.schema import Study
from gridclear.model.bundle import BUNDLE
from gridclear.study.rows import study_tables
from gridclear.study.tables import SCHEMAS

PAPERS = ["rounding", "smallest-first", "largest-first", "random-order"]
QUALITY = {"rounding": 0.47, "smallest-first": 0.99, "largest-first": 0.95, "random-order": 0.975}
SECONDS = {"rounding": 0.19, "smallest-first": 0.045, "largest-first": 0.026, "random-order": 0.027}


def paper_study(**changes):
    """The shipped study, cut down to the paper's four algorithms."""
    config = yaml.safe_load((BUNDLE / "config" / "config.yaml").read_text(encoding="utf-8"))
    config["analysis"]["bootstrap"] = 200
    small = {"algorithms": PAPERS, "replicates": 8, "epsilons": [0.1, 0.5]}
    return Study.model_validate({**config, **small, **changes})


def make_runs(study):
    """Runs that bear out all eight of the paper's conclusions."""
    rng = np.random.default_rng(1)
    rows = []
    families = [scenario.name for scenario in study.scenarios]
    for point in study.points:
        place = families.index(point.family)
        for replicate in range(study.replicates):
            level = rng.normal(0, 0.002) - 0.015 * (place == 3)
            for variant in point.algorithms:
                for epsilon in study.epsilons if variant.uses_epsilon else [None]:
                    quality = QUALITY.get(variant.algorithm, 0.995) + level + rng.normal(0, 0.002)
                    rows.append(
                        {
                            "scenario": point.name,
                            "replicate": replicate,
                            "book": point.contracts.file or f"{point.family} {replicate}",
                            "algorithm": variant.name,
                            "epsilon": epsilon,
                            "accepted": round(140 * quality)
                            + (replicate % 3) * (epsilon == 0.1)
                            - (epsilon == 0.1),
                            "served_mw": 4000 * quality * (1 - (epsilon or 0)),
                            "quality": quality,
                            "quality_vs_exact": quality,
                            "lambda": None if epsilon is None else rng.normal(2.2 - epsilon, 0.1),
                            "dc_overloads": place + replicate % 2,
                            "cpu_seconds": SECONDS.get(variant.algorithm, 1)
                            * rng.uniform(0.9, 1.1),
                        }
                    )
    same = {"contracts": 160, "contracted_mw": 4400.0, "pooled_lp": 140.5, "routed_lp": 120.0}
    runs = pd.DataFrame(rows).astype({"epsilon": float, "lambda": float})
    runs = runs.assign(status="feasible", message=None, bound=140.0, optimum=140.0, **same)
    refused, refused_mwh = 160 - runs.accepted, 4400 - runs.served_mw
    by_lines = runs.scenario.str.contains("tight-lines|small-sellers").where(runs.epsilon.isna())
    for name, lost in (("refused", refused), ("refused_mwh", refused_mwh)):
        runs[name] = lost
        runs[f"{name}_by_lines"] = lost * by_lines.astype(float)
        runs[f"{name}_by_supply"] = lost - runs[f"{name}_by_lines"]
    return runs.assign(objective_value=140 * runs.quality, contracted_mwh=4400.0)


def fail(runs, which, status="failed", message="The solver stopped."):
    """The runs, with those chosen marked as incomplete but keeping their figures."""
    return runs.assign(
        status=runs.status.mask(which, status), message=runs.message.mask(which, message)
    )


def write(folder, name, frame):
    schema = SCHEMAS[name]
    columns = [
        pa.array(frame[key], kind, from_pandas=True) if key in frame else pa.nulls(len(frame), kind)
        for key, kind in zip(schema.names, schema.types, strict=True)
    ]
    pq.write_table(pa.table(columns, schema=schema), folder / f"{name}.parquet")


def write_tables(folder, study, runs=None, buses=("a", "b", "c", "d"), dispatch_fits=True, **more):
    """A ring of buses, whose first two lines and first seller block contracts in every run."""
    folder.mkdir(parents=True, exist_ok=True)
    runs = make_runs(study) if runs is None else runs
    scenarios = pd.DataFrame({"scenario": [point.name for point in study.points]})
    names = [f"line {bus}" for bus in buses]
    lines = pd.DataFrame({"line": names, "from_bus": buses, "to_bus": [*buses[1:], buses[0]]})
    limits = pd.DataFrame(
        {
            "kind": ["line", "line", "supply"],
            "element": [*names[:2], buses[0]],
            "blocked_contracts": [2, 5, 1],
            "blocked_mw": [80.0, 60.5, 10.0],
        }
    )
    judged = runs[runs.epsilon.isna() & (runs.status == "feasible") & (runs.contracts > 0)]
    totals = {"buses": len(buses), "lines": len(buses), "supply_mw": 6000.0, "demand_mw": 4400.0}
    write(folder, "scenarios", scenarios.assign(**totals, dispatch_fits=dispatch_fits))
    write(folder, "buses", scenarios.merge(pd.DataFrame({"bus": buses}), how="cross"))
    write(folder, "lines", scenarios.merge(lines.assign(capacity_mw=100.0), how="cross"))
    write(folder, "runs", runs)
    write(folder, "blocking", judged.merge(limits, how="cross"))
    pq.write_table(study_tables(study)["skipped"], folder / "skipped.parquet")
    for name, frame in more.items():
        write(folder, name, frame)
    return folder


def summaries(folder, study, runs=None, **options):
    return summarise(write_tables(folder, study, runs, **options), study)
