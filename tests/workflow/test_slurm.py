"""The small study on a real one-node Slurm, which listens on loopback alone."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

pytestmark = pytest.mark.slurm

# A job's srun looks for the file here, whatever SLURM_CONF says.
CONF = Path("/etc/slurm/slurm.conf")
SETTINGS = """
ClusterName=gridclear
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=sched_interval=1,batch_sched_delay=0
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=test Nodes=ALL Default=YES State=UP
"""


def wait_until(condition, home):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, (home / "daemons.log").read_text()
        time.sleep(0.2)


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(20)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


@pytest.fixture
def slurm():
    if CONF.exists() or "SLURM_CONF" in os.environ:
        pytest.fail("This machine has a Slurm configuration, which the test will not touch.")
    if os.geteuid() or not all(map(shutil.which, ("munged", "slurmctld", "slurmd"))):
        pytest.fail("This test needs root, and the packages slurm-wlm and munge.")
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        log = stack.enter_context((home / "daemons.log").open("w"))

        def start(*command):
            stack.callback(stop, subprocess.Popen(command, stdout=log, stderr=log))

        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o400)
        files = (f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed"))
        start("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
        wait_until((home / "munge.socket").exists, home)

        with CONF.open("x") as file:
            stack.callback(CONF.unlink)
            file.write(SETTINGS.format(host=socket.gethostname().partition(".")[0], home=home))
        start("slurmctld", "-D")
        wait_until(lambda: "is UP" in output_of("scontrol", "ping"), home)
        start("slurmd", "-D")
        wait_until(lambda: "idle\n" in output_of("sinfo", "--noheader", "--format=%t"), home)
        stack.callback(output_of, "scancel", "--partition=test")
        yield


def test_the_shipped_profile_gives_the_tables_of_a_local_run(slurm, fresh, tmp_path):
    local = fresh.run_afresh(tmp_path / "local")
    output = fresh.run(
        "snakemake",
        "--workflow-profile=slurm",
        "--slurm-status-command=squeue",  # this Slurm has no accounting
        "--slurm-init-seconds-before-status-checks=2",
        "--seconds-between-status-checks=1",
    )
    fresh.assert_same_tables(local)
    assert "Solved 16 of 16" in output and max(map(len, output.splitlines())) < 400
    job_ids = {}
    for path in (fresh.results / "provenance").rglob("*.json"):
        record = json.loads(path.read_text())
        job_ids.setdefault(record["rule"], set()).add(record["slurm_job_id"])
    assert len(job_ids["solve"]) == 2 and None not in job_ids["solve"]
    assert job_ids["resolved_config"] == job_ids["report"] == {None}
    assert "The audit passed" in fresh.run("gridclear", "audit", "results/small")
