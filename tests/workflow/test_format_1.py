"""What a user of release 0.1.0 has: a folder from its `init`, its results, and a program."""

import tarfile

import pandas as pd
import pytest

from tests.workflow.folder import ROOT, Folder

CASE = ROOT / "tests/cases/format-1"
TABLES = ("scenarios", "buses", "lines", "contracts", "runs", "decisions", "bisection", "blocking")


@pytest.fixture
def old(tmp_path):
    with tarfile.open(CASE / "study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return Folder(tmp_path)


def test_it_passes_the_audit_though_later_tables_are_not_there(old):
    output = old.audit("results/old", "--recompute", 4)
    assert output.count(": the same") == 4 and "is not the code that made" in output
    assert not (old.results / "tables/points.parquet").exists()


def test_it_shows_its_lineage(old):
    output = old.audit("results/old/tables/means.csv")
    for text in ("commit b14ca070d614", "solved/exact.parquet", "grid/lines.csv", "own.py"):
        assert text in output


@pytest.mark.parametrize(
    ("file", "addition", "finding"),
    [
        ("config/config.yaml", "reserve: 0.1\n", "Cause: reserve changed"),
        ("grid/injections.csv", "bus,mw\nHub,5\n", "Cause: grid/injections.csv is a new input"),
        ("results/old/tables/means.csv", "1", "edited: results/old/tables/means.csv"),
    ],
)
def test_it_is_still_held_to_its_records(old, file, addition, finding):
    old.append(file, addition)
    assert finding in old.audit(status=1)


def test_it_extends_to_more_replicates(old):
    before = {name: old.table(name) for name in TABLES}
    old.edit("config/config.yaml", "replicates: 2", "replicates: 3")
    old.snakemake()
    assert "note: The installed" not in old.audit()
    assert set(old.table("runs").replicate) == {1, 2, 3}
    for name, stored in before.items():
        now = old.table(name)[list(stored)]
        now = now[now.replicate < 3] if "replicate" in now else now
        pd.testing.assert_frame_equal(now.reset_index(drop=True), stored)


def test_its_program_prints_the_same(old):
    old.write("program.py", (CASE / "program.py").read_text())
    assert old.run("python", "program.py") == (CASE / "program.txt").read_text()
