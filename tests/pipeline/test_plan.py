from pathlib import Path

import pytest

from gridclear.pipeline.plan import Plan
from gridclear.pipeline.resources import Requests
from gridclear.provenance.hashes import user_files


@pytest.fixture
def planned(configured):
    return lambda text: Plan(configured(text).study, Path("results/x"))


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
def test_batches_that_exist_are_kept(planned, existing, replicates, batches):
    plan = planned(f"replicates: {replicates}\nreplicates_per_job: 10")
    for batch in existing:
        make(f"results/x/parts/tight-lines/{batch}/contracts.parquet")
    assert [b.folder.name for b in plan.batches if b.point.name == "tight-lines"] == batches


@pytest.mark.parametrize(
    ("values", "replicates", "per_job", "sizes"),
    [
        (1, 30, 30, [30] * 4),
        (1, 25, 10, [10] * 10),  # the last five of two scenarios share a job
        (60, 10, 200, [200] * 12),
        (4, 2, 200, [4] * 8),  # still enough jobs for eight cores
    ],
)
def test_small_batches_share_a_job(planned, values, replicates, per_job, sizes):
    plan = planned(
        f"replicates: {replicates}\nreplicates_per_job: {per_job}\n"
        f"sweep: [{{key: lines.scale, values: {list(range(1, values + 1))}}}]"
    )
    assert [sum(len(b.replicates) for b in job.batches) for job in plan.jobs.values()] == sizes
    parts = [part for job in plan.jobs.values() for part in job.parts]
    assert sorted(parts) == sorted({part for batch in plan.batches for part in batch.parts})


def test_a_users_algorithm_depends_on_the_modules_that_it_imports(configured):
    make("mine/__init__.py")
    make("mine/order.py", "import numpy, helper\nfrom . import keys\nraise SystemExit")
    for name in ("mine/keys.py", "helper.py", "mine/unused.py"):
        make(name)
    found = {str(path.relative_to(Path.cwd())) for path in user_files("mine.order")}
    assert found == {"helper.py", "mine/__init__.py", "mine/keys.py", "mine/order.py"}


def test_cluster_requests_grow_with_the_problem_and_on_retry(planned):
    plan = planned("solver: {name: highs, threads: auto}")
    large = plan.jobs["2"].batches
    requests = Requests(plan, lambda batch: (10**4, 10**5) if batch in large else (100, 150))
    for request in (requests.solving_threads, requests.solving_mb, requests.solving_minutes):
        assert request("2", 1) > 2 * request("1", 1)
        assert request("1", 3) == 4 * request("1", 1)
