"""tests/workflow takes a shorter walk of the same kind, with Snakemake itself."""

import random

import pytest

from tests.workflow.changes import walk


@pytest.mark.parametrize("seed", range(4))
def test_the_audit_passes_only_what_a_fresh_run_would_give(study, tmp_path, seed):
    walk(study, random.Random(seed), 8, lambda _: study.run_here(), tmp_path)
