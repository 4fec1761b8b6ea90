"""The commands, and how their failures end. A command imports its heavy parts when it runs."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from gridclear import __version__
from gridclear.cli import terminal
from gridclear.cli.atc import atc
from gridclear.cli.audit import audit
from gridclear.cli.clear import clear
from gridclear.cli.compare import compare
from gridclear.cli.export import export
from gridclear.cli.flags import with_groups
from gridclear.cli.init import init
from gridclear.cli.network import network
from gridclear.model.errors import GridclearError
from gridclear.model.process import keep_blas_to_one_thread, spare_the_collector

# As a shell reports the signals SIGINT and SIGPIPE.
INTERRUPTED, BROKEN_PIPE = 130, 141

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # plain help is quicker, and brackets in it stay as they are
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (clear, compare, atc, network, audit, export, init):
    app.command()(with_groups(command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gridclear {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Clear bilateral power contracts on a congested grid."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    if arguments is None:  # the process is ours
        spare_the_collector()
        keep_blas_to_one_thread()
    terminal.tolerate_any_encoding()
    try:
        with terminal.plain_warnings():
            status = _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        terminal.tell("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        with suppress(OSError):  # else Python would try to flush it again on the way out
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return status


def _run(arguments: Sequence[str] | None) -> int:
    try:
        typer.main.get_command(app).main(arguments, prog_name="gridclear")
    except GridclearError as error:
        terminal.tell(f"error: {error}")
        return error.exit_status
    except SystemExit as ending:
        # Typer turns a broken pipe into status 1, which here means a failed audit or solver.
        if isinstance(ending.__context__, BrokenPipeError):
            raise ending.__context__ from None
        if ending.code == INTERRUPTED:
            raise KeyboardInterrupt from None
        if isinstance(ending.code, int):
            return ending.code
        raise
    return 0


if __name__ == "__main__":
    sys.exit(main())
