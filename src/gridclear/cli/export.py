"""`gridclear export`: one instance of a study, as input files and commands."""

from pathlib import Path
from typing import Annotated

import typer

from gridclear.cli import terminal


def export(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The folder results/<name>.")],
    scenario: Annotated[str, typer.Option(metavar="NAME", help="A value of runs.scenario.")],
    replicate: Annotated[int, typer.Option(metavar="N", help="The replicate, from 1.")],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the files.")],
) -> None:
    """Write one instance of a study, and print the command that repeats each of its runs."""
    from gridclear.pipeline.export import export_instance

    terminal.show(*export_instance(study, scenario, replicate, out))
