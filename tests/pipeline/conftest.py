from pathlib import Path

import pytest

from gridclear.config.loading import resolve


@pytest.fixture
def configured(tmp_path, monkeypatch):
    """Resolve a config's text, or bytes, over the shipped config.yaml, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def read(text):
        Path("mine.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return resolve(["mine.yaml"])

    return read
