"""The command `gridclear clear`."""

from functools import cache
from pathlib import Path
from typing import Annotated

from gridclear.cli import progress, terminal
from gridclear.cli.flags import (
    ALGORITHMS,
    TABLE_FORMS,
    AsJson,
    AsPage,
    BookFlags,
    GridFlags,
    flag,
    settings_of,
)


def clear(
    grid: GridFlags,
    book: BookFlags,
    algorithm: Annotated[str, flag("--algorithm", "NAME", ALGORITHMS)] = "smallest-first",
    out: Annotated[
        Path | None, flag("--out", "FILE", f"Write a row per contract: {TABLE_FORMS}.")
    ] = None,
    flows: Annotated[
        Path | None, flag("--flows", "FILE", "Write each line's and interface's flows.")
    ] = None,
    report: AsPage = None,
    as_json: AsJson = False,
) -> None:
    """Choose the contracts to serve, and say what stops the rest."""
    with progress.stages() as announce:
        from gridclear.algorithms.clear import clear as clear_contracts
        from gridclear.cli import figures, summary
        from gridclear.cli.outputs import Outputs

        if report:  # slow to import
            from gridclear.report.clearing import page

        book.check([(algorithm, book.options)])
        outputs = Outputs([book.contracts, *grid.files()], contracts=out, flows=flows, page=report)
        network, keywords = grid.read(book.physics, announce)
        result = clear_contracts(
            network,
            book.read(network, grid, announce),
            algorithm,
            options=book.options,
            satisfaction=book.satisfaction,
            **book.solving | keywords,
        )
        settings = settings_of(
            grid, book, algorithm=algorithm, objective=result.objective, epsilon=result.epsilon
        )
        if not result.whole and book.satisfaction == "whole":  # the rule itself serves parts
            settings["satisfaction"] = book.options.get("satisfaction", "fractional")
        flow_columns = cache(result._flows)
        wrote = outputs.write(
            announce,
            settings,
            result.status,
            contracts=result._columns,
            flows=flow_columns,
            page=lambda: page.of_clearing(result, flow_columns(), settings, terminal.warned),
        )
    if as_json:
        summary.warn_of_status(result)
        terminal.show_json(figures.of_clearing(result, grid.list_skipped))
        return
    if out is None and any(result.limited_by):
        wrote.append("Add --out FILE to see what stops each contract.")
    terminal.show(*summary.of_clearing(result, grid.list_skipped, wrote))
