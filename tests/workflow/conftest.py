import fcntl

import pytest

from tests.workflow.folder import Folder


@pytest.fixture(scope="session")
def finished(tmp_path_factory, worker_id):
    """The small study, run to its report on two cores. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    base = base if worker_id == "master" else base.parent  # one run serves all workers
    with (base / "finished.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (base / "finished").exists():
            folder = Folder.small_study(base / "finished")
            folder.write("output.txt", folder.snakemake())
    folder = Folder(base / "finished")
    assert (folder.results / "report.html").exists()
    return folder


@pytest.fixture
def study(finished, tmp_path):
    """A copy of the finished study, moved to a folder of its own."""
    return finished.copy(tmp_path / "moved here")


@pytest.fixture
def fresh(tmp_path):
    """The small study, not yet run."""
    return Folder.small_study(tmp_path / "new study")
