from contextlib import chdir

import pytest
import yaml

from gridclear import InputError, InputWarning
from gridclear.config.loading import resolve
from gridclear.pipeline.invocation import check_folder
from gridclear.pipeline.preflight import Preflight
from tests.workflow.folder import ROOT, Folder


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"solver": {"name": "cplex"}}, "The solver 'cplex' is not installed"),
        ({"algorithms": ["own:by_size"]}, r"config.yaml: algorithms\[0]: .* no function 'by_size'"),
        ({"scenarios": [{"name": "book", "outages": ["XY"]}]}, r"scenarios\[0]: .* no line 'XY'"),
        ({"held": "gone.csv"}, "gone.csv"),
    ],
)
def test_what_would_fail_a_job_is_found_first(tmp_path, keys, message):
    Folder.small_study(tmp_path).configure(**keys)
    with chdir(tmp_path), pytest.raises(InputError, match=message):
        preflight = Preflight(resolve())
        preflight.check_config()
        preflight.size("book")


def test_a_checkout_whose_code_is_not_the_installed_one_says_so(tmp_path):
    Folder(tmp_path).write("src/gridclear/__init__.py", "")
    with chdir(ROOT), pytest.warns(InputWarning, match="pip install --editable"):
        check_folder(tmp_path, has_config=False)


def test_a_checkouts_own_study_may_run_in_any_directory(tmp_path):
    with chdir(tmp_path):
        check_folder(ROOT, has_config=False)
        with pytest.warns(InputWarning, match="the bundled study is run"):
            check_folder(tmp_path, has_config=False)


def test_the_slurm_profile_is_the_same_at_both_its_paths():
    new, old, default = (
        yaml.safe_load((ROOT / folder / "config.yaml").read_text())
        for folder in ("profiles/slurm", "workflow/profiles/slurm", "profiles/default")
    )
    assert new == default | old
