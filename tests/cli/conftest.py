import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from gridclear.cli.app import main

CASES = Path(__file__).parents[1] / "cases"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("gridclear.cli.progress.QUIET_SECONDS", 3600)
    return lambda *arguments: Outcome(main(list(map(str, arguments))), *capsys.readouterr())


@pytest.fixture
def on(run, tmp_path):
    """Copy a case into that folder, and run a line of arguments on it."""

    def case(name):
        shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)

        def command(line, *more):
            book = (
                [] if "--contracts" in line or "atc" in line else ["--contracts", "contracts.csv"]
            )
            return run(*line.split(), *more, "--network", ".", *book)

        return command

    return case
