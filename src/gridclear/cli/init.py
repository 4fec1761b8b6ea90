"""`gridclear init`: a study folder that runs at once."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from gridclear.cli import terminal


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to fill.")],
) -> None:
    """Write a study folder that runs at once. No file is ever overwritten."""
    from gridclear.pipeline.scaffold import write_study

    written, kept = write_study(folder)
    for path in kept:
        terminal.warn(f"{path} exists, and is left as it is.")
    terminal.show(
        f"Wrote {len(written)} files to {folder}. The study is set in config/config.yaml. Run it:",
        "",
        f"    cd {shlex.quote(str(folder))}",
        "    snakemake --cores 8",
    )
