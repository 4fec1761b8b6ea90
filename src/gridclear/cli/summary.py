"""Results as lines of text."""

from gridclear.algorithms.comparison import Comparison
from gridclear.algorithms.results import Result
from gridclear.algorithms.transfers import Transfer
from gridclear.cli.terminal import bullets, paragraphs, table, warn
from gridclear.model.network import Network
from gridclear.physics.facts import GridFacts
from gridclear.report.clearing import sections
from gridclear.report.clearing.listing import Listing, megawatts

ROWS_SHOWN = 5
PAIRS_SHOWN = 20
_ISLANDS = "no line joins their islands"


def warn_of_status(*results: Result) -> None:
    """Beside JSON, say what a summary would have said of an unfinished run."""
    for result in results:
        if caveat := sections.CAVEATS.get(result.status):
            warn(caveat)


def of_clearing(result: Result, list_skipped: bool, closing: list[str]) -> list[str]:
    """The summary of `clear`."""
    listings = (sections.bottlenecks, sections.cuts, sections.shadow_prices, sections.prices)
    return paragraphs(
        [sections.headline(result), *filter(None, [sections.CAVEATS.get(result.status)])],
        [f"  {name:<14}{value}" for name, value in sections.facts(result).items()],
        *(table(listing(result, ROWS_SHOWN)) for listing in listings),
        _ending(result._network, result.grid, list_skipped, sections.notes(result) + closing),
    )


def of_comparison(found: Comparison, list_skipped: bool, closing: list[str]) -> list[str]:
    """The summary of `compare`."""
    notes = sections.comparison_notes(found) + closing
    return paragraphs(
        table(sections.scores(found)),
        _ending(found.first._network, found.first.grid, list_skipped, notes),
    )


def of_transfers(
    network: Network, found: list[Transfer], list_skipped: bool, closing: list[str]
) -> list[str]:
    """The summary of `atc`: the limits of one pair, or the tightest limit of each."""
    notes = list(dict.fromkeys(note for each in found for note in each.notes))
    answer = _one_pair(network, found[0]) if len(found) == 1 else _pairs(network, found)
    return paragraphs(answer, _ending(network, found[0].grid, list_skipped, notes + closing))


def _one_pair(network: Network, transfer: Transfer) -> list[str]:
    way, limits = f"from {transfer.seller} to {transfer.buyer}", transfer.limits
    if transfer.available_mw is None:
        return [f"Nothing limits a transfer {way}."]
    if limits[0].element is None:
        return [f"Nothing can go {way}: {_ISLANDS}."]
    rows = (
        (mw, room_mw, factor, sections.named(network, kind, element or ""), outage, period)
        for element, outage, factor, room_mw, mw, period, kind in limits
    )
    headings = ("Allows MW", "Room MW", "Factor", "Limit", "After losing", "Period")
    return paragraphs(
        [f"{megawatts(transfer.available_mw)} more can go {way}."],
        table(Listing.of("Tightest limits", headings, rows, len(limits), len(limits))),
    )


def _pairs(network: Network, found: list[Transfer]) -> list[str]:
    def row(transfer: Transfer) -> tuple[object, ...]:
        if not transfer.limits:
            return transfer.seller, transfer.buyer, float("inf"), None, None, None
        element, outage, _, _, mw, period, kind = transfer.limits[0]
        limit = sections.named(network, kind, element) if element else _ISLANDS
        return transfer.seller, transfer.buyer, mw, limit, outage, period

    headings = ("Seller", "Buyer", "Available MW", "Limit", "After losing", "Period")
    title = "What each pair could add by itself"
    return table(Listing.of(title, headings, map(row, found), len(found), PAIRS_SHOWN))


def _ending(network: Network, grid: GridFacts, list_skipped: bool, notes: list[str]) -> list[str]:
    return paragraphs(
        table(sections.standing_overloads(network, grid, ROWS_SHOWN)),
        bullets("Skipped contingencies", grid.skipped_contingencies * list_skipped),
        bullets("Not used", grid.not_used),
        sections.grid_notes(grid, ROWS_SHOWN) + notes,
    )
