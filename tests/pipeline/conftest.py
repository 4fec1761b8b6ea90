from pathlib import Path

import pytest

from gridclear.config.loading import resolve
from tests.workflow.folder import Folder


@pytest.fixture
def configured(tmp_path, monkeypatch):
    """Resolve a config's text, or bytes, over the shipped config.yaml, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def read(text):
        Path("mine.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return resolve(["mine.yaml"])

    return read


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    """The small study, solved in this process. Tests must not change it."""
    folder = Folder.small_study(tmp_path_factory.mktemp("solved"))
    folder.run_here()
    return folder


@pytest.fixture
def study(solved, tmp_path):
    """A copy of it, moved to a folder of its own."""
    return solved.copy(tmp_path / "moved here")
