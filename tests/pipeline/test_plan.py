from pathlib import Path

import pytest

from gridclear.pipeline.plan import Plan
from gridclear.pipeline.resources import Demands
from gridclear.provenance import records
from gridclear.provenance.hashes import user_files


def make(path, text=""):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


@pytest.mark.parametrize(
    ("existing", "replicates", "batches"),
    [
        ([], 25, ["1-10", "11-20", "21-25"]),
        (["1-4"], 25, ["1-4", "5-14", "15-24", "25-25"]),
        (["1-10", "11-20"], 12, ["1-10", "11-20"]),
        (["1-30"], 15, ["1-10", "11-15"]),  # the user has asked for smaller jobs
    ],
)
def test_batches_that_exist_are_kept(configured, existing, replicates, batches):
    plan = Plan(configured(f"replicates: {replicates}\nreplicates_per_job: 10"))
    for batch in existing:
        make(plan.parts / "tight-lines" / batch / "contracts.parquet")
    assert plan.batches("tight-lines") == batches


def test_a_users_algorithm_depends_on_the_modules_that_it_imports(configured):
    make("mine/__init__.py")
    make("mine/order.py", "import numpy, helper\nfrom . import keys\nraise SystemExit")
    for name in ("mine/keys.py", "helper.py", "mine/unused.py"):
        make(name)
    found = {str(path.relative_to(Path.cwd())) for path in user_files("mine.order")}
    assert found == {"helper.py", "mine/__init__.py", "mine/keys.py", "mine/order.py"}


def test_cluster_requests_grow_with_the_problem_and_on_retry(configured):
    plan = Plan(configured("solver: {name: highs, threads: auto}"))
    for scenario, lines, contracts in [("tight-lines", 100, 150), ("demand-surge", 1e4, 1e5)]:
        for name, rows in [("lines", lines), ("1-30/contracts", 30 * contracts)]:
            path = plan.parts / scenario / f"{name}.parquet"
            record = dict.fromkeys(["path", "rule", "config", "seeds", "code", "created"])
            record |= {"format_version": 1, "inputs": [], "rows": rows}
            records.write_record(plan.folder, path, record)
    demands = Demands(plan)
    assert demands.solving_threads("demand-surge", "1-30", "greedy", 2) == 1
    for request in (demands.solving_threads, demands.solving_mb, demands.solving_minutes):
        small = request("tight-lines", "1-30", "exact", 1)
        assert request("demand-surge", "1-30", "exact", 1) > 2 * small
        assert request("tight-lines", "1-30", "exact", 3) == 4 * small
