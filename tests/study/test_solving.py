"""From one instance to its rows of the result tables."""

import pyarrow as pa
import pyarrow.compute as pc
import pytest

from gridclear.algorithms import problem
from gridclear.config.dependence import groups
from gridclear.config.schema import Study
from gridclear.model.errors import CheckError, SolverError, TimeLimitError
from gridclear.study.rows import contracts_table
from gridclear.study.scoring import join
from gridclear.study.solving import GroupSolver
from tests.strategies import case


def solved(name, **keys):
    (network, contracts), study = case(name), Study(solver={"name": "highs"}, **keys)
    parts = [
        GroupSolver(study, study.points[0], network, group).solve(1, contracts)
        for group in groups(study.algorithms)
    ]
    return study, contracts_table("base", 1, contracts), pa.concat_tables(parts)


def runs_of(study, contracts, parts):
    runs = join(study, study.points[0], contracts, parts)["runs"]
    return runs.to_pandas().set_index("algorithm")


def with_pooled_lp(parts, value):
    at = parts.schema.get_field_index("pooled_lp")
    return parts.set_column(at, "pooled_lp", pa.repeat(value, len(parts)))


def test_quality_is_over_the_floor_of_the_pooled_lp():
    study, contracts, parts = solved("colorado-tight", algorithms=["first-come", "exact"])
    runs = runs_of(study, contracts, parts)
    assert runs.accepted.tolist() == [135, 136] and set(runs.optimum) == {136}
    assert runs.quality_vs_exact.tolist() == [135 / 136, 1]
    assert runs.dc_overloads.min() > 0
    for pooled_lp, bound in [(136.9999999, 137), (136.9, 136)]:
        runs = runs_of(study, contracts, with_pooled_lp(parts, pooled_lp))
        assert runs.quality["first-come"] == 135 / bound
    with pytest.raises(CheckError, match="exact reached 136, above the pooled bound"):
        runs_of(study, contracts, with_pooled_lp(parts, 135.5))


def test_an_optimum_that_another_run_beats_is_an_error():
    study, contracts, parts = solved("colorado-tight", algorithms=["first-come", "exact"])
    claim = pc.if_else(pc.equal(parts["algorithm"], "first-come"), "optimum", None)
    parts = parts.set_column(parts.schema.get_field_index("proves"), "proves", claim)
    with pytest.raises(CheckError, match="reached 136, above exact's optimum of 135"):
        runs_of(study, contracts, parts)


def test_adding_an_algorithm_or_an_epsilon_changes_no_other_run():
    few = runs_of(
        *solved("colorado-tight", algorithms=["rounding", "random-order"], epsilons=[0.3])
    )
    algorithms = [
        "largest-first",
        "random-order",
        {"name": "r", "algorithm": "rounding"},
        "rounding",
    ]
    many = runs_of(*solved("colorado-tight", algorithms=algorithms, epsilons=[0.1, 0.3]))
    kept = many[many.epsilon != 0.1].loc[few.index]
    assert kept.drop(columns="cpu_seconds").equals(few.drop(columns="cpu_seconds"))


@pytest.mark.parametrize(
    ("error", "status"), [(TimeLimitError, "time-limit"), (SolverError, "failed")]
)
def test_a_solver_that_stops_is_recorded_and_has_no_quality(monkeypatch, error, status):
    def stop(_):
        raise error("the solver stopped")

    monkeypatch.setattr(problem.Instance, "routed_lp", stop)
    runs = runs_of(*solved("loop-flow", algorithms=["rounding", "first-come"], epsilons=[0.1]))
    assert runs.status.tolist() == [status, "feasible"]
    assert runs.message["rounding"] == "the solver stopped"
    assert runs.quality.isna().tolist() == runs.accepted.isna().tolist() == [True, False]
