# The study's config and plan, and the paths that the rules share.

import os
import shlex
import sys
import time
from pathlib import Path

# In a checkout, run the code beside this file, whichever copy is installed.
SOURCE = Path(str(workflow.current_basedir)).resolve().parents[1] / "src"
if (SOURCE / "gridclear").is_dir():
    sys.path.insert(0, str(SOURCE))
    search = filter(None, [str(SOURCE), os.environ.get("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search))
# Snakemake puts this path into commands without quotes.
if os.path.exists(sys.executable):
    sys.executable = shlex.quote(sys.executable)

from gridclear.analysis.catalog import SUMMARIES
from gridclear.model.process import spare_the_collector
from gridclear.report.catalog import charts, maps
from gridclear.config import loading
from gridclear.pipeline import cleanup, job, preflight
from gridclear.pipeline.resources import Demands
from gridclear.pipeline.plan import INSTANCE_TABLES, SCENARIO_TABLES, Plan

spare_the_collector()
with preflight.plain_messages():
    plan = Plan(loading.resolve(workflow.configfiles, workflow.config_settings.config))
    if workflow.is_main_process:
        preflight.check_config(plan)
        if not any(Path(".snakemake/metadata").glob("*")):
            preflight.warn_of_stale_results(plan)
config.update(plan.study.model_dump(mode="json"))
demands = Demands(plan)

STARTED = time.time()
RESULTS = plan.folder.as_posix()
CHARTS, MAPS = charts(plan.study), maps(plan.study)
ENVIRONMENT = "../../envs/environment.yaml"


wildcard_constraints:
    scenario="[^/]+",
    batch=r"\d+-\d+",
    group="[^/]+",


def tables(*names, suffix="parquet"):
    return [f"{RESULTS}/tables/{name}.{suffix}" for name in names]


def parts(wildcards):
    return [str(path) for path, _ in plan.part_specs()]


def sources(files):
    """A user's files. Their hashes are among the params, so their dates need not count."""
    return [ancient(str(file)) for file in files]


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
    return demands.summary_mb(attempt)


def summary_minutes(wildcards, attempt):
    return demands.summary_minutes(attempt)


def start():
    with preflight.plain_messages():
        preflight.check_inputs(plan)
        preflight.hold_lock(plan)


def repeat_failures():
    """Snakemake's own lines have buried them by now."""
    print(*job.failures(plan.folder, STARTED), sep="\n", file=sys.stderr)


def finish():
    cleanup.remove_drafts(plan.folder)
    cleanup.remove_other_figures(plan.folder, figures([*CHARTS, *MAPS]))
    if os.path.exists(f"{RESULTS}/report.html"):
        logger.info(f"The report is {RESULTS}/report.html")
