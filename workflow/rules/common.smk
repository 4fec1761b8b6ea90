# The study's config and plan, and the paths that the rules share.

from pathlib import Path

from gridclear.analysis.catalog import SUMMARIES
from gridclear.config.loading import locate
from gridclear.pipeline.invocation import Invocation
from gridclear.pipeline.plan import SOLVE_TABLES
from gridclear.report.catalog import charts, maps

invocation = Invocation(workflow, logger)
plan, requests = invocation.plan, invocation.requests
config.update(plan.study.model_dump(mode="json"))

RESULTS = plan.folder.as_posix()
CHARTS, MAPS = charts(plan.study), maps(plan.study)
ENVIRONMENT = "../../envs/environment.yaml"


def signal(files):
    """An input that is newer than a job's outputs just when the plan wants `files` made again."""
    path = str(invocation.signal)
    return path if invocation.is_due(files) else ancient(path)


def sources(job):
    """The user's files that a solve job reads. The plan knows their hashes, so dates don't count."""
    names = {name for batch in plan.jobs[job].batches for name in plan.sources(batch.point)}
    return [ancient(str(locate(name))) for name in sorted(names)]


def tables(*names, suffix="parquet"):
    return [f"{RESULTS}/tables/{name}.{suffix}" for name in names]


def figures(stems):
    return [f"{RESULTS}/figures/{s}.{suffix}" for s in stems for suffix in ("png", "pdf")]


def reported(path, category, shows):
    """An output, marked for `snakemake --report`."""
    labels = {"file": Path(path).name, "shows": shows}
    return report(
        path, caption=f"../report/{category.lower()}.rst", category=category, labels=labels
    )


def reported_figures(captions, category):
    return [
        reported(path, category, captions[stem]) for stem in captions for path in figures([stem])
    ]


def reported_tables(suffix):
    paths = tables(*SUMMARIES, suffix=suffix)
    return [reported(path, "Tables", shows) for path, shows in zip(paths, SUMMARIES.values())]


def summary_mb(wildcards, attempt):
    return requests.summary_mb(attempt)


def summary_minutes(wildcards, attempt):
    return requests.summary_minutes(attempt)
