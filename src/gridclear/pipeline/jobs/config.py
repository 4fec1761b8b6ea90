"""The resolved config that is kept with a study's results."""

import json
from pathlib import Path

from gridclear.config.schema import Study
from gridclear.formats.settings import read_settings
from gridclear.model.validation import validated
from gridclear.pipeline.job import Job
from gridclear.pipeline.plan import SAVED_CONFIG


def write_config(job: Job) -> None:
    """Store every key with its value. The file is itself a config that repeats the study."""
    values = {key: value for key, value in job.config.items() if key != "origin"}
    job.seeds = {"seed": values["seed"]}
    job.write_text(
        job.folder / SAVED_CONFIG, json.dumps(values, indent=2, ensure_ascii=False) + "\n"
    )


def saved_study(folder: Path) -> Study:
    path = folder / SAVED_CONFIG
    return validated(Study, read_settings(path), str(path))
