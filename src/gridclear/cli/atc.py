"""The command `gridclear atc`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from gridclear.cli import progress, terminal
from gridclear.cli.flags import TABLE_FORMS, AsJson, GridFlags, PhysicsFlag, flag, settings_of
from gridclear.model.errors import InputError

if TYPE_CHECKING:
    from gridclear.algorithms.transfers import Transfer
    from gridclear.physics.facts import Columns


def atc(
    grid: GridFlags,
    seller: Annotated[str | None, flag("--from", "BUS", "The seller: a bus or a hub.")] = None,
    buyer: Annotated[str | None, flag("--to", "BUS", "The buyer.")] = None,
    pairs: Annotated[
        Path | None, flag("--pairs", "FILE", "In their place, a table of sellers and buyers.")
    ] = None,
    physics: PhysicsFlag = "dc",
    top: Annotated[int, flag("--top", "N", "How many limits to list.")] = 5,
    out: Annotated[
        Path | None, flag("--out", "FILE", f"Write a row per pair and period: {TABLE_FORMS}.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say how much more can go from here to there, and what stops it."""
    if (seller is None, buyer is None) != (pairs is not None,) * 2:
        raise InputError("Give both --from and --to, or else --pairs.")
    with progress.stages() as announce:
        from gridclear.algorithms import transfers
        from gridclear.cli import figures, summary
        from gridclear.cli.outputs import Outputs
        from gridclear.formats.contracts import read_pairs
        from gridclear.model.contracts import not_used

        outputs = Outputs(grid.files() + ([pairs] if pairs else []), transfers=out)
        network, keywords = grid.read(physics, announce)
        if pairs is None:
            found = [transfers.atc(network, seller, buyer, top=top, **keywords)]
        else:
            ends, idle = read_pairs(pairs, network, columns=grid.columns)
            network = replace(network, not_used=(*not_used(network, pairs), *idle))
            found = transfers.atc(network, pairs=ends, top=top, **keywords)
        settings = settings_of(grid, None, physics=physics, seller=seller, buyer=buyer, pairs=pairs)
        wrote = outputs.write(announce, settings, transfers=lambda: _columns(found))
    if as_json:
        terminal.show_json(figures.of_transfers(found, physics, bool(pairs), grid.list_skipped))
        return
    if out is None and (pairs or len(found[0].periods) > 1):
        wrote.append("Add --out FILE for a row per pair and period.")
    terminal.show(*summary.of_transfers(network, found, grid.list_skipped, wrote))


def _columns(found: list["Transfer"]) -> "Columns":
    rows = (
        (each.seller, each.buyer, period or None, *limit)
        for each in found
        for period, *limit in each.periods
    )
    names = ("seller", "buyer", "period", "available_mw", "element", "outage")
    return dict(zip(names, zip(*rows, strict=True), strict=True))
