"""One HTML file for a clearing or a comparison. It needs no other file, and has no script."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from gridclear import __version__
from gridclear.algorithms.comparison import Comparison
from gridclear.algorithms.results import Result
from gridclear.physics.facts import Columns
from gridclear.physics.registry import PHYSICS
from gridclear.report.clearing import drawing, sections
from gridclear.report.clearing.listing import Listing, Share, written

_MOST_LIMITS, _MOST_TAGS, _MOST_ROWS = 20, 10, 1000


class Flows(NamedTuple):
    """One clearing on the grid."""

    views: list[drawing.View]
    limits: Listing
    sellers: Listing


def of_clearing(
    result: Result, flows: Columns, settings: Mapping[str, object], warnings: Sequence[str]
) -> str:
    """The page of `clear`."""
    book, short = result._book, sections.short_rows(result)
    cut_by = result.cut_by or [""] * len(book)
    refused = Listing.of(
        "Refused in whole or in part, the largest losses first",
        (*sections.ROW_HEADINGS, "More would fit", "Seller", "Buyer", "Reason", "Cut by"),
        (
            (
                *sections.row(result, at),
                result.available[at],
                *(book.buses[end[at]] for end in (book.seller, book.buyer)),
                result.limited_by[at],
                cut_by[at],
            )
            for at in short
        ),
        len(short),
        _MOST_ROWS,
    )
    return _render(
        "clearing.html",
        result,
        settings,
        title=sections.headline(result),
        warnings=warnings,
        notes=[*filter(None, [sections.CAVEATS.get(result.status)]), *sections.notes(result)],
        facts=sections.facts(result),
        flows=_flows(result, flows),
        prices=[each(result, _MOST_ROWS) for each in (sections.shadow_prices, sections.prices)],
        refused=refused,
    )


def of_comparison(
    comparison: Comparison, settings: Mapping[str, object], warnings: Sequence[str]
) -> str:
    """The page of `compare`."""
    results, first = comparison.results, comparison.first
    book, served = first._book, np.array([result.served for result in results.values()])
    spread_mwh = np.ptp(served, axis=0) * first.hours
    differing = np.argsort(-spread_mwh, kind="stable")[: np.count_nonzero(spread_mwh)]
    awards = Listing.of(
        "MW served where the rules differ, the widest gaps first",
        (*sections.ROW_HEADINGS[:-1], "Priority", "Price", *results),
        (
            (*sections.row(first, at)[:-1], book.priority[at], book.price[at], *served[:, at])
            for at in differing
        ),
        len(differing),
        _MOST_ROWS,
    )
    return _render(
        "comparison.html",
        first,
        settings,
        title="One book, rule by rule",
        warnings=warnings,
        notes=sections.comparison_notes(comparison),
        scores=sections.scores(comparison),
        awards=awards,
        flows={name: _flows(result, result._flows()) for name, result in results.items()},
    )


def _flows(result: Result, flows: Mapping[str, Any]) -> Flows:
    """Rank the lines and interfaces by the contracts that they stop, and then by their loading."""
    network, elements = result._network, list(zip(flows["kind"], flows["element"], strict=True))
    stops = {each[:2]: each[2:] for each in result.bottlenecks}
    count, lost_mw = np.array([stops.get(each, (0, 0)) for each in elements]).reshape(-1, 2).T
    loading = np.fmax(flows["loading"], flows["outage_loading"])
    order = np.lexsort((-loading, -lost_mw, -count)).tolist()
    shown = {
        "Rating MW": ("rating_mw", float),
        "Base MW": ("base_mw", _tenths),
        "Final MW": ("final_mw", _tenths),
        "Loading": ("loading", Share),
        "Period": ("period", written),
        "Worst outage": ("worst_outage", written),
        "Loading after it": ("outage_loading", Share),
    }
    limits = Listing.of(
        "Limits, by the contracts that they stop and then by loading",
        ("Rank", "Limit", "Stops", "Unserved MW", *shown),
        (
            (
                *(rank, sections.named(network, *elements[at]), count[at], _tenths(lost_mw[at])),
                *(form(flows[key][at]) for key, form in shown.values()),
            )
            for rank, at in enumerate(order, 1)
        ),
        len(order),
        _MOST_LIMITS,
    )
    sold_out = [(bus, *lost) for (kind, bus), lost in stops.items() if kind == "supply"]
    headings = ("Seller", "Stops", "Unserved MW")
    lines = len(network.lines)
    tags = {at: rank for rank, at in enumerate(order[:_MOST_TAGS], 1) if at < lines}
    return Flows(
        list(drawing.views(network, loading[:lines], tags)),
        limits,
        Listing.of("Sellers that are sold out", headings, sold_out, len(sold_out), _MOST_LIMITS),
    )


def _tenths(mw: Any) -> float:
    return round(mw, 1)


def _render(template: str, result: Result, settings: Mapping[str, object], **parts: Any) -> str:
    environment = Environment(
        loader=PackageLoader("gridclear.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["written"] = written
    environment.tests["share"] = lambda cell: isinstance(cell, Share) and cell == cell
    return environment.get_template(f"clearing/{template}").render(
        version=__version__,
        settings={name.replace("_", " "): _plain(value) for name, value in settings.items()},
        physics=PHYSICS[result.physics],
        bands=drawing.BANDS,
        grid=result.grid,
        grid_notes=sections.grid_notes(result.grid, _MOST_LIMITS),
        overloads=sections.standing_overloads(result._network, result.grid, _MOST_ROWS),
        **parts,
    )


def _plain(setting: object) -> str:
    if isinstance(setting, bool):
        return "yes" if setting else "no"
    if isinstance(setting, dict):
        setting = [f"{key}={value}" for key, value in setting.items()]
    if isinstance(setting, list):
        setting = "; ".join(setting) or None
    return "none" if setting is None else str(setting)
