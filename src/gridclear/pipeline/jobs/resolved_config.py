"""Keep the config beside the results."""

import json
from pathlib import Path

from gridclear.config.schema import Study
from gridclear.formats.settings import read_settings
from gridclear.model.validation import validated
from gridclear.pipeline.outputs import Outputs
from gridclear.pipeline.plan import SAVED_CONFIG, Origin, Plan


def save_config(study: Study, folder: Path, origin: Origin, output: str | Path) -> None:
    """Store every key with its value. The file is itself a config that repeats the study."""
    text = json.dumps(study.model_dump(mode="json"), indent=2, ensure_ascii=False) + "\n"
    Outputs(Plan(study, folder, origin), seeds={"seed": study.seed}).write_text(output, text)


def saved_study(folder: Path) -> Study:
    """The study whose config is kept in a results folder."""
    path = folder / SAVED_CONFIG
    return validated(Study, read_settings(path), str(path))
