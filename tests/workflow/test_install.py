"""The package away from its checkout: installed, then `gridclear init`, then `snakemake`."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.workflow.folder import ROOT, Folder

pytestmark = pytest.mark.install


def run(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # by way of the sdist
    return next(folder.glob("*.whl"))


def git_url(_):
    return f"git+{ROOT.as_uri()}"


def environment_with(requirement, folder):
    """A new environment that borrows our libraries, but not our editable gridclear."""
    venv.create(folder, symlinks=True)
    python = folder / "bin/python"
    packages = Path(run(python, "-c", "import site; print(site.getsitepackages()[0])"))
    pip = [sys.executable, "-m", "pip", "--python", python]
    run(*pip, "install", "--quiet", "--no-deps", requirement)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin"


@pytest.mark.parametrize(
    ("source", "target"), [(wheel, "report.html"), (git_url, "tables/runs.parquet")]
)
def test_init_then_snakemake_gives_results(source, target, tmp_path):
    binaries = environment_with(source(tmp_path), tmp_path / "an environment")
    home = Folder(tmp_path, binaries)
    assert str(tmp_path) in home.run("python", "-c", "import gridclear; print(gridclear.__file__)")
    home.run("gridclear", "init", "my study")

    study, result = Folder(tmp_path / "my study", binaries), f"results/colorado/{target}"
    study.configure(replicates=2, scenarios=study.config["scenarios"][2:3])
    study.run("python", "-m", "snakemake", "--cores", 2, result)

    moved = Folder(shutil.move(study.path, tmp_path / "moved"), binaries)
    lineage = moved.run("gridclear", "audit", result)
    if source is git_url:
        assert run("git", "-C", ROOT, "rev-parse", "--short=12", "HEAD") in lineage
    else:
        assert "smallest-first" in (moved.path / result).read_text()
