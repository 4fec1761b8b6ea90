"""`gridclear export`, tested by running what it prints."""

import json
import shutil
import subprocess
import sys
import tarfile
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from gridclear.cli.app import main
from gridclear.config.schema import Study
from gridclear.pipeline.jobs.solve import solve
from gridclear.pipeline.jobs.tables import gather
from gridclear.pipeline.plan import SOLVE_TABLES, Plan
from tests.strategies import CASES
from tests.study.small_day import PARTIAL, write_day

STUDY, OUT = Path("results/study"), "-it's $HOME; `out`"
LOADED = {
    "name": "loaded",
    "network": "resources/networks/rts-gmlc/rts-gmlc.m",
    "columns": {},
    "held": None,
    "physics": "dc-n-1",
    "base": "case",
    "emergency_rating": "C",
    "reserve": 0.02,
    "cutoff": 0.05,
    "counterflow": 0.5,
    "unlimited_supply": True,
    "outages": ["L7"],
    "demand": {"scale": 0.1},
    "contracts": {"priorities": [7, 2], "hours": 48, "max_hours": 24},
}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    root = tmp_path_factory.mktemp("finished")
    keys = write_day(root)
    mine = {"name": "mine", "algorithm": "by_desk:north", "desk": "south"}
    algorithms = ["random-order", "rounding", "pro-rata", "auction", PARTIAL]
    keys["scenarios"].append(LOADED)
    more = {"epsilons": [0.3, 0.1], "replicates": 2, "solver": {"name": "highs"}}
    studies = [
        Study(
            **keys | more, algorithms=algorithms, sweep=[{"key": "lines.scale", "values": [1.1]}]
        ),
        Study(
            **keys | {"scenarios": keys["scenarios"][:1]},
            name="own",
            algorithms=[mine],
            replicates=1,
        ),
    ]
    with chdir(root):
        for study in studies:
            folder = Path("results", study.name)
            for job in Plan(study, folder).jobs.values():
                solve(study, folder, job)
            gather(study, folder, None, [folder / f"tables/{n}.parquet" for n in SOLVE_TABLES])
    return root


@pytest.fixture
def here(finished, tmp_path, monkeypatch):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def export(capsys, scenario="day+lines.scale_1.1", replicate=1, study=STUDY, out=OUT):
    flags = ["--scenario", scenario, "--replicate", str(replicate), "--out", out]
    return main(["export", str(study), *flags]), *capsys.readouterr()


def as_a_shell_reads(line):
    printed = subprocess.check_output(["sh", "-c", f"printf '%s\\0' {line}"], text=True)
    return printed.split("\0")[:-1]


def assert_each_run_repeats(capsys, study, scenario, replicate):
    status, printed, errors = export(capsys, scenario, replicate, study)
    assert (status, errors) == (0, "")
    wanted = [("scenario", "=", scenario), ("replicate", "=", replicate)]
    runs, decisions = (
        pd.read_parquet(study / f"tables/{name}.parquet", filters=wanted)
        for name in ("runs", "decisions")
    )
    stored = decisions.groupby(["algorithm", "epsilon"], dropna=False, sort=False)
    for line, run, (_, rows) in zip(printed.splitlines(), runs.itertuples(), stored, strict=True):
        program, *words = as_a_shell_reads(line)
        assert (program, main([*words, "--json", "--out", "again.csv"])) == ("gridclear", 0)
        answer = json.loads(capsys.readouterr().out)
        assert answer["objective_value"] == pytest.approx(run.objective_value, rel=1e-12)
        assert pd.read_csv("again.csv").served_mw.tolist() == rows.served_mw.tolist()
    return runs


@pytest.mark.usefixtures("here")
class TestAStudyOfToday:
    def test_books_from_files_keep_their_columns_and_rows(self, capsys):
        assert len(assert_each_run_repeats(capsys, STUDY, "day+lines.scale_1.1", 2)) == 6

    def test_a_drawn_book_on_a_loaded_grid_repeats(self, capsys):
        runs = assert_each_run_repeats(capsys, STUDY, "loaded+lines.scale_1.1", 2)
        assert runs.refused_by_lines.max() > 0 and runs.accepted.min() > 0

    def test_an_own_algorithm_gets_its_option_and_a_warning_once_edited(self, capsys):
        runs = assert_each_run_repeats(capsys, Path("results/own"), "day", 1)
        assert runs.accepted.tolist() == [1]
        Path("by_desk.py").write_text("")
        assert "by_desk.py has changed" in export(capsys, "day", study="results/own")[2]

    def test_it_can_be_run_again_but_overwrites_nothing(self, capsys):
        assert export(capsys) == export(capsys)
        edited = Path(OUT, "network/lines.csv")
        edited.write_text("mine")
        Path(OUT, "held.csv").unlink()
        status, printed, errors = export(capsys)
        assert (status, printed, edited.read_text()) == (2, "", "mine") and "differs" in errors
        assert {file.name for file in Path(OUT).iterdir()} == {"network", "contracts.csv"}

    @pytest.mark.parametrize("name", ["grid/hubs.csv", "my book.csv", "sold.csv"])
    def test_an_input_that_has_changed_is_refused(self, capsys, name):
        Path(name).write_text(Path(name).read_text().replace("B,1", "B,2") + "\n")
        assert f"{name}: this has changed" in export(capsys)[2] and not Path(OUT).exists()

    def test_an_input_that_is_gone_is_refused(self, capsys):
        Path("grid/hubs.csv").unlink()
        assert "hubs.csv: this has gone" in export(capsys)[2] and not Path(OUT).exists()

    @pytest.mark.parametrize(
        ("keys", "message"),
        [
            ({"scenario": "day"}, "'day+lines.scale_1.1'"),
            ({"replicate": 3}, "choose from 1 to 2"),
            ({"study": "results"}, "Name the folder results/<name>"),
            ({"out": "sold.csv"}, "sold.csv: cannot be written"),
            ({"out": "a\nb"}, "line break"),
        ],
    )
    def test_a_slip_is_named_and_writes_nothing(self, capsys, keys, message):
        before = set(Path().iterdir())
        status, printed, errors = export(capsys, **keys)
        assert (status, printed, set(Path().iterdir())) == (2, "", before) and message in errors


@pytest.mark.parametrize("scenario", ["drawn", "booked"])
def test_a_study_of_the_first_release_repeats(scenario, tmp_path, monkeypatch, capsys):
    with tarfile.open(CASES / "format-1/study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delitem(sys.modules, "own", raising=False)
    monkeypatch.setattr(sys, "path", sys.path[:])
    shutil.rmtree("grid")
    assert len(assert_each_run_repeats(capsys, Path("results/old"), scenario, 2)) == 5
    del sys.modules["own"]
