"""Killed runs, and solvers and algorithms that go wrong."""

import os
import signal
import time

from tests.workflow.folder import TABLES, every

# Holds the job up in its second replicate, for as long as the file `hold` exists.
STALLING = """
import pathlib, time
plain, calls = by_rank, []
def by_rank(problem, backwards):
    calls.append(1)
    while len(calls) == 2 and pathlib.Path("hold").exists():
        pathlib.Path("held").touch()
        time.sleep(0.1)
    return plain(problem, backwards)
"""


def test_a_run_killed_in_the_solves_finishes_on_the_next_start(finished, fresh):
    fresh.append("own.py", STALLING)
    (fresh.path / "hold").touch()
    run = fresh.start("snakemake", TABLES, "--cores", 2, "--quiet")
    try:
        while not (fresh.path / "held").exists():
            assert run.poll() is None, run.stdout.read()
            time.sleep(0.1)
        assert "another run is at work here" in fresh.snakemake(TABLES, status=1)
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.communicate()
    assert not (fresh.path / TABLES).exists()
    assert "unfinished: results/small" in fresh.audit(status=1)

    (fresh.path / "hold").unlink()
    (fresh.results / "parts/.draft-of-a-killed-job.parquet").write_text("half")
    before = fresh.solved()
    fresh.snakemake(TABLES)
    assert set() < fresh.solved_since(before) == every() - before.keys() < every()
    fresh.assert_same_tables(finished)
    assert not list(fresh.results.rglob(".draft-*"))


def test_an_infeasible_result_fails_the_job_in_full_view(study):
    study.append("own.py", "by_rank = lambda problem, backwards: problem.worth > 0\n")
    before = (study.path / TABLES).read_bytes()
    output = study.snakemake(cores=1, status=1)
    ending = "".join(output.splitlines()[-8:])
    assert "The job's log is results/small/logs/solve/" in ending
    assert max(map(len, output.splitlines())) < 400
    assert "replicate 1: mine returned a set that is not feasible" in ending
    assert not (study.path / TABLES).exists() or (study.path / TABLES).read_bytes() == before
