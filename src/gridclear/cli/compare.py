"""The command `gridclear compare`."""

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
    parse_options,
    settings_of,
)
from gridclear.model.errors import InputError

_ALGORITHM_HELP = (
    f"Once for each of {ALGORITHMS} Options of its own may follow the name, as in "
    '"pro-rata weighting=factor".'
)


def compare(
    grid: GridFlags,
    book: BookFlags,
    algorithms: Annotated[list[str], flag("--algorithm", "NAME", _ALGORITHM_HELP)],
    out: Annotated[
        Path | None, flag("--out", "FILE", f"Write a row per algorithm: {TABLE_FORMS}.")
    ] = None,
    report: AsPage = None,
    as_json: AsJson = False,
) -> None:
    """Clear one book by several algorithms, side by side."""
    with progress.stages() as announce:
        from gridclear.algorithms import comparison
        from gridclear.cli import figures, summary
        from gridclear.cli.outputs import Outputs

        if report:  # slow to import
            from gridclear.report.clearing import page

        rules = {}
        for text in algorithms:
            algorithm, *own = words = text.split() or [""]
            if (name := " ".join(words)) in rules:
                raise InputError(f"--algorithm {name!r} is given twice. Keep one.")
            rules[name] = comparison.Rule(algorithm, parse_options(own))
        rules = comparison.sharing(rules, book.options, book.satisfaction)
        book.check(rules.values())
        outputs = Outputs([book.contracts, *grid.files()], comparison=out, page=report)
        network, keywords = grid.read(book.physics, announce)
        contracts = book.read(network, grid, announce)
        found = comparison.compare(network, contracts, rules, **book.solving | keywords)
        settings = settings_of(grid, book, algorithm=algorithms, objective=found.first.objective)
        wrote = outputs.write(
            announce,
            settings,
            comparison=found.columns,
            page=lambda: page.of_comparison(found, settings, terminal.warned),
        )
    if as_json:
        summary.warn_of_status(*found.results.values())
        terminal.show_json(figures.of_comparison(found, grid.list_skipped))
    else:
        terminal.show(*summary.of_comparison(found, grid.list_skipped, wrote))
