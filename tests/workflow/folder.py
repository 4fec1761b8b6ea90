"""A study's working directory, driven as a user would: by editing files and running commands."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
CHECKOUT = ("Snakefile", "config", "envs", "profiles", "resources", "src", "workflow")
TABLES = "results/small/tables/runs.parquet"  # a target that stops before the analysis

SMALL = {
    "name": "small",
    "replicates": 2,
    "replicates_per_job": 2,
    "epsilons": [0.1, 0.4],
    "network": "my grid",
    "algorithms": [
        "rounding",
        "smallest-first",
        "random-order",
        "exact",
        {"name": "mine", "algorithm": "my_algorithms:by_lp_share", "tries": 2},
    ],
    "scenarios": [
        {"name": "tight lines_1.0", "lines": {"margin": 0.05, "floor": 0.25}},
        {"name": "book", "outages": ["L7"], "contracts": {"file": "book.csv"}},
    ],
}


class Folder:
    def __init__(self, path, binaries=BIN):
        self.path, self.binaries = Path(path), binaries

    @classmethod
    def small_study(cls, path):
        """A copy of the checkout, so that tests may edit its code, with a small study set up."""
        path.mkdir(parents=True, exist_ok=True)
        for name in CHECKOUT:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, path / name)
        shutil.copytree(ROOT / "resources/networks/colorado", path / "my grid")
        shutil.copy(ROOT / "resources/examples/contracts.csv", path / "book.csv")
        shutil.copy(ROOT / "resources/examples/my_algorithms.py", path)
        folder = cls(path)
        folder.configure(**SMALL)
        return folder

    def copy(self, path):
        return Folder(shutil.copytree(self.path, path))

    @property
    def results(self):
        return self.path / "results" / "small"

    @property
    def config(self):
        return yaml.safe_load((self.path / "config/config.yaml").read_text())

    def configure(self, **keys):
        (self.path / "config/config.yaml").write_text(yaml.safe_dump(self.config | keys))

    def edit(self, name, old, new):
        text = (self.path / name).read_text()
        assert old in text
        (self.path / name).write_text(text.replace(old, new, 1))

    def append(self, name, text):
        with (self.path / name).open("a") as file:
            file.write(text)

    def start(self, program, *arguments):
        environment = os.environ | {"PATH": f"{self.binaries}{os.pathsep}{os.environ['PATH']}"}
        return subprocess.Popen(
            [str(self.binaries / program), *map(str, arguments)],
            cwd=self.path,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, program, *arguments, status=0):
        """All that the command prints, once it has ended with the expected status."""
        process = self.start(program, *arguments)
        try:
            output = process.communicate(timeout=600)[0]
        finally:
            if process.poll() is None:
                os.killpg(process.pid, 9)
        assert process.returncode == status, output
        return output

    def snakemake(self, *arguments, cores=2, status=0):
        return self.run("snakemake", *arguments, "--cores", cores, status=status)

    def planned(self):
        """The logs of the jobs that the next run would start, such as solve/book/1-2/exact."""
        return jobs_in(self.snakemake("--dry-run"))

    def table(self, name):
        frame = pd.read_parquet(self.results / "tables" / f"{name}.parquet")
        return frame.drop(columns=[column for column in frame if column.endswith("_seconds")])

    def assert_same_tables(self, other):
        for name in ("scenarios", "buses", "lines", "contracts", "runs", "decisions", "bisection"):
            assert len(self.table(name))
            pd.testing.assert_frame_equal(self.table(name), other.table(name), check_exact=True)


def jobs_in(output):
    return set(re.findall(r"^ +log: results/small/logs/(.+)\.log", output, re.MULTILINE))


def solves(jobs):
    return {job.removeprefix("solve/") for job in jobs if job.startswith("solve/")}
