"""Ways to call Snakemake that would otherwise run something else without a word."""

from tests.workflow.folder import Folder


def test_another_directory_runs_that_folders_study_or_is_refused(fresh, tmp_path):
    outside = Folder(tmp_path)
    snakefile = ["--dry-run", "--snakefile", fresh.path / "Snakefile"]
    refusals = [
        outside.snakemake(*snakefile, status=2),
        fresh.snakemake("--dry-run", "--directory", tmp_path / "elsewhere", status=2),
    ]
    assert all(f"--directory '{fresh.path}'" in output for output in refusals)
    assert "results/small/" in outside.snakemake(*snakefile, "--directory", fresh.path)


def test_a_workflow_profile_that_is_not_there_is_refused(fresh):
    (fresh.path / "profiles/slurm").rename(fresh.path / "profiles/other")
    output = fresh.snakemake("--dry-run", "--workflow-profile", "slurm", status=2)
    assert "--profile workflow/profiles/slurm" in output


def test_jobs_without_a_shared_folder_are_refused(fresh):
    output = fresh.snakemake("--dry-run", "--shared-fs-usage", "persistence", status=2)
    assert "a working directory that all its jobs share" in output
