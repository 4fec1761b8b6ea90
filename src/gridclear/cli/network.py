"""The command `gridclear network`."""

from pathlib import Path
from typing import Annotated

import typer

from gridclear.cli import progress, terminal

NETWORK_HELP = "A MATPOWER .m file, or a folder with lines.csv and, optionally, buses.csv."
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def network(
    path: Annotated[Path, typer.Argument(metavar="PATH", help=NETWORK_HELP)],
    as_json: AsJson = False,
) -> None:
    """Read a network, and show its size and totals."""
    with progress.stages() as announce:
        announce("Reading the network")
        from gridclear.formats.network import read_network

        grid = read_network(path)
        announce("Finding the max flow")
        from gridclear.physics.dispatch import overview

        figures = overview(grid)
    if as_json:
        terminal.show_json(figures)
        return
    terminal.show(
        f"Buses     {figures['buses']:,}",
        f"Lines     {figures['lines']:,}",
        f"Islands   {figures['islands']:,}",
        f"Supply    {terminal.megawatts(figures['supply_mw'])}",
        f"Demand    {terminal.megawatts(figures['demand_mw'])}",
        f"Max flow  {terminal.megawatts(figures['max_flow_mw'])} from supply to demand",
    )
