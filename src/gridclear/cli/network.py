"""The command `gridclear network`."""

from pathlib import Path
from typing import Annotated

import typer

from gridclear.cli import progress, terminal
from gridclear.cli.flags import NETWORK_HELP, AsJson, BaseFlag, ColumnFlags, RatingFlag, flag
from gridclear.formats.choices import parse_columns
from gridclear.report.clearing.listing import megawatts


def network(
    path: Annotated[Path, typer.Argument(metavar="PATH", help=NETWORK_HELP)],
    base: BaseFlag = "none",
    emergency_rating: RatingFlag = "A",
    column: ColumnFlags = None,
    out: Annotated[
        Path | None, flag("--out", "FOLDER", "Write what was read as gridclear's own tables.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Read a network, show its size and totals, and write it as tables."""
    with progress.stages() as announce:
        announce("Reading the network")
        from gridclear.formats.network import read_network
        from gridclear.formats.network_copy import write_network
        from gridclear.physics.dispatch import overview

        grid = read_network(path, columns=parse_columns(column or []))
        grid = grid.operated(base, emergency_rating)
        announce("Finding the max flow")
        totals = overview(grid)
        written = [] if out is None else write_network(grid, out)
    others = {
        "injections": len(grid.injections),
        "hubs": len(grid.hubs),
        "interfaces": len(grid.interfaces),
        "contingencies": len(grid.contingencies or ()),
    }
    counts = {name: count for name, count in others.items() if count}
    not_used = [*grid.not_used]
    if grid.stored.dispatch:
        not_used.append(f"{grid.source}: the stored dispatch, without --base case")
    if as_json:
        terminal.show_json(totals | counts | {"not_used": not_used})
        return
    figures = {
        "Buses": f"{totals['buses']:,}",
        "Lines": f"{totals['lines']:,}",
        "Islands": f"{totals['islands']:,}",
        "Supply": megawatts(totals["supply_mw"]) + " beyond the dispatch" * (base == "case"),
        "Demand": megawatts(totals["demand_mw"]),
        "Max flow": f"{megawatts(totals['max_flow_mw'])} from supply to demand",
        **{name.capitalize(): f"{count:,}" for name, count in counts.items()},
    }
    width = max(map(len, figures)) + 2
    terminal.show(
        *terminal.paragraphs(
            [f"{name:<{width}}{value}" for name, value in figures.items()],
            terminal.bullets("Not used", not_used),
            [f"Wrote {', '.join(file.name for file in written)} to {out}."] * bool(written),
        )
    )
