"""A study's working directory, driven as a user would: by editing files and running commands."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import pandas as pd
import yaml

from gridclear.cli.app import main
from gridclear.config.loading import resolve
from gridclear.pipeline.jobs.resolved_config import save_config
from gridclear.pipeline.jobs.solve import solve
from gridclear.pipeline.jobs.tables import gather
from gridclear.pipeline.outputs import Outputs
from gridclear.pipeline.plan import SOLVE_TABLES, Plan
from gridclear.pipeline.scaffold import write_study

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
TABLES = "results/small/tables/runs.parquet"  # a target that stops before the analysis

TIGHT, BOOK, MINE = "tight lines_1.0", "book", "user.own.by_rank"
SMALL = {
    "name": "small",
    "replicates": 2,
    "epsilons": [0.1, 0.4],
    "network": "my grid",
    "algorithms": [
        "rounding",
        "smallest-first",
        "random-order",
        "exact",
        {"name": "mine", "algorithm": "own:by_rank", "backwards": False},
    ],
    "data_files": ["skip.txt"],
    "scenarios": [
        {"name": TIGHT, "lines": {"scale": 0.6}, "contracts": {"max_mw": 30}},
        {"name": BOOK, "outages": ["NS"], "contracts": {"file": "book.csv"}},
    ],
    "analysis": {"bootstrap": 100},
}
FILES = {
    "my grid/lines.csv": """line,from_bus,to_bus,capacity_mw,reactance
NH,North,Hub,100,0.1
HS,Hub,South,60,0.1
NS,North,South,40,0.2
ST,South,Town,70,0.1
""",
    "my grid/buses.csv": """bus,supply_mw,demand_mw
North,150,0
Hub,60,40
South,0,70
Town,10,80
""",
    "book.csv": """contract,seller,buyer,mw,price,rank
mill,North,South,50,42,3
homes,North,Town,60,55,1
mine,Hub,Town,30,38,4
farm,Hub,South,20,47,2
""",
    "skip.txt": "0",
    # It reads a column of the book that gridclear does not know, a data file and an option.
    "own.py": """from pathlib import Path


def by_rank(problem, backwards):
    positions = range(len(problem.contracts))
    ranks = problem.contracts.other_columns.get("rank", positions)
    order = sorted(positions, key=lambda position: int(ranks[position]), reverse=backwards)
    return problem.accept_in_order(order[int(Path("skip.txt").read_text()) :])
""",
}


class Folder:
    def __init__(self, path, binaries=BIN):
        self.path, self.binaries = Path(path), binaries

    @classmethod
    def small_study(cls, path):
        """A folder from `init`, with a small study set up."""
        write_study(path)
        folder = cls(path)
        for name, text in (FILES | {"config/config.yaml": yaml.safe_dump(SMALL)}).items():
            folder.write(name, text)
        return folder

    def copy(self, path):
        return Folder(shutil.copytree(self.path, path))

    @property
    def results(self):
        return self.path / "results" / self.config["name"]

    @property
    def config(self):
        return yaml.safe_load((self.path / "config/config.yaml").read_text())

    def configure(self, **keys):
        (self.path / "config/config.yaml").write_text(yaml.safe_dump(self.config | keys))

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text)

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

    def gridclear(self, *arguments):
        """The exit status and all that is printed. It runs in this process."""
        self._forget_the_users_code()
        with chdir(self.path), redirect_stdout(output := StringIO()), redirect_stderr(output):
            return main(list(map(str, arguments))), output.getvalue()

    def audit(self, *arguments, status=0):
        ended, output = self.gridclear("audit", *(arguments or [self.results]))
        assert ended == status, output
        return output

    def follow(self, audit):
        """Run the command with which an audit's output ends."""
        return self.run(*shlex.split(audit.splitlines()[-1]))

    def plan(self, **overrides):
        with chdir(self.path):
            settings = resolve([], overrides)
        origin = {"files": settings.files, "overrides": settings.overrides}
        return Plan(settings.study, Path("results", settings.study.name), origin)

    def run_here(self):
        """The jobs up to the tables, in this process, and a blank page. Returns what was solved."""
        self._forget_the_users_code()
        plan, before = self.plan(), self.solved()
        study, folder = plan.study, plan.folder
        saved, page = folder / "config.json", folder / "report.html"
        tables = [folder / "tables" / f"{name}.parquet" for name in SOLVE_TABLES]
        with chdir(self.path):
            is_current = plan.compare().is_current
            due = [file for file in (saved, *tables, page) if not is_current(file)]
            if saved in due:
                save_config(study, folder, plan.origin, saved)
            for job in plan.jobs.values():
                solve(study, folder, job)
            if set(tables) & set(due) or self.solved() != before:
                gather(study, folder, plan.origin, tables)
            if due:
                Outputs(plan, [saved, *tables]).write_text(page, "")
        return self.solved_since(before)

    def solved(self):
        """When each part that holds runs was written, by a name such as book/1-2/exact."""
        parts = self.results.glob("parts/*/*/solved/[!.]*.parquet")
        return {"/".join([*p.parts[-4:-2], p.stem]): p.stat().st_mtime_ns for p in parts}

    def solved_since(self, before):
        return {name for name, _ in self.solved().items() - before.items()}

    def table(self, name):
        frame = pd.read_parquet(self.results / "tables" / f"{name}.parquet")
        return frame.drop(columns=[column for column in frame if column.endswith("_seconds")])

    def assert_same_tables(self, other):
        assert len(self.table("runs"))
        for name in SOLVE_TABLES:
            pd.testing.assert_frame_equal(self.table(name), other.table(name), check_exact=True)

    def run_afresh(self, path):
        """The same inputs, solved in a new folder."""
        ignore = shutil.ignore_patterns("results", ".snakemake", "resources", "__pycache__")
        fresh = Folder(shutil.copytree(self.path, path, ignore=ignore))
        fresh.run_here()
        return fresh

    def _forget_the_users_code(self):
        sys.modules.pop("own", None)
        sys.path[:] = [entry for entry in sys.path if not Path(entry, "own.py").exists()]
        shutil.rmtree(self.path / "__pycache__", ignore_errors=True)


def rules_in(output):
    """The rules in the table of jobs that Snakemake prints."""
    return set(re.findall(r"^(\w+) +\d+$", output, re.MULTILINE)) - {"total", "study", "all"}


def every(scenarios=(TIGHT, BOOK), groups=("relaxations", "greedy", "exact", MINE), batch="1-2"):
    return {f"{scenario}/{batch}/{group}" for scenario in scenarios for group in groups}
