"""Killed runs, and solvers and algorithms that go wrong."""

import os
import signal
import time

from tests.workflow.folder import TABLES, jobs_in, solves

# Holds the job up in its second replicate, for as long as the file `hold` exists.
STALLING = """
import pathlib, time
plain, calls = by_lp_share, []
def by_lp_share(problem, tries):
    calls.append(1)
    while len(calls) == 2 and pathlib.Path("hold").exists():
        pathlib.Path("held").touch()
        time.sleep(0.1)
    return plain(problem, tries)
"""


def test_a_run_killed_in_the_solves_finishes_on_the_next_start(finished, fresh):
    fresh.append("my_algorithms.py", STALLING)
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

    (fresh.path / "hold").unlink()
    (fresh.results / "parts/.draft-of-a-killed-job.parquet").write_text("half")
    assert solves(jobs_in(fresh.snakemake(TABLES)))
    fresh.assert_same_tables(finished)
    assert not list(fresh.results.rglob(".draft-*"))


def test_an_infeasible_result_fails_the_job(study):
    study.append("my_algorithms.py", "by_lp_share = lambda problem, tries: problem.worth > 0\n")
    before = (study.path / TABLES).read_bytes()
    output = study.snakemake(cores=1, status=1)
    ending = "".join(output.splitlines()[-8:])
    assert "replicate 1: mine returned a set that is not feasible" in ending
    assert not (study.path / TABLES).exists() or (study.path / TABLES).read_bytes() == before
