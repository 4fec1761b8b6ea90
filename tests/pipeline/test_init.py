import pytest

from gridclear import InputError
from gridclear.pipeline.scaffold import write_study


def test_init_never_overwrites(tmp_path):
    written, kept = write_study(tmp_path)
    assert tmp_path / "config/config.yaml" in written and not kept
    (tmp_path / "config/config.yaml").write_text("mine")
    (tmp_path / "Snakefile").unlink()
    assert write_study(tmp_path) == ([tmp_path / "Snakefile"], [tmp_path / "config/config.yaml"])
    assert (tmp_path / "config/config.yaml").read_text() == "mine"


def test_init_that_cannot_finish_leaves_no_file_behind(tmp_path):
    (tmp_path / "resources").write_text("in the way")
    with pytest.raises(InputError, match="cannot be written"):
        write_study(tmp_path)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["resources"]
