"""What is said of a clearing and of its grid, both in the terminal and on the page."""

import numpy as np

from gridclear.algorithms import registry
from gridclear.algorithms.comparison import Comparison
from gridclear.algorithms.results import Result
from gridclear.model.contracts import Contracts
from gridclear.model.network import Network
from gridclear.model.units import KW_PER_MW, Mask
from gridclear.physics.facts import GridFacts
from gridclear.physics.wording import describe_line, with_kind
from gridclear.report.clearing.listing import Listing, Share, figure, megawatts

CAVEATS = {
    "time-limit": (
        "The time limit was reached. This is the best set found: it is feasible, but a better "
        "one may exist. Raise --time-limit to search longer."
    ),
    "draw-limit": (
        "The draw limit was reached with no feasible draw, so nothing is served. "
        "Raise the option lambda or max_draws."
    ),
    "no-guarantee": "The set is feasible, but the problem is too small to guarantee its value.",
}
ROW_HEADINGS = ("Contract", "Period or start", "MW", "Served")
_MOST_PRIORITIES = 8


def headline(result: Result) -> str:
    """How much of the book is served."""
    served, asked, unit = result.served_mw, result._book.mw.sum(), "MW"
    if np.any(result.hours != 1):
        served, asked, unit = result.served_mwh, result.requested_mwh, "MWh"
    return (
        f"Accepted {result.accepted:,} of {result.contracts:,} contracts: "
        f"{figure(served)} of {figure(asked)} {unit}."
    )


def facts(result: Result) -> dict[str, str]:
    """The run's figures by name, but for those that it does not have."""
    figures = (
        ("Objective", result.objective_value, f" ({result.objective})"),
        ("Rent", result.rent and round(result.rent, 2), " (what the winners pay)"),
        ("Proven bound", None if result.status == "optimal" else result.proven_bound, ""),
        ("Pooled LP", result.pooled_lp, " (an upper bound)"),
        ("Routed LP", result.routed_lp, ""),
        ("Epsilon", result.epsilon, " (the share cut from each accepted contract)"),
        ("Lambda", result.lambda_, ""),
        ("Periods", result.periods if result.periods > 1 else None, ""),
    )
    names = {"Algorithm": result.algorithm, "Physics": result.physics, "Status": result.status}
    return names | {
        name: figure(value, 4) + note for name, value, note in figures if value is not None
    }


def named(network: Network, kind: str, element: str) -> str:
    """A limit's element, and a line's ends."""
    if kind == "line":
        return with_kind(kind, describe_line(network, network.lines.index(element)))
    return {"supply": "supply of", "cut": "lines"}.get(kind, kind) + f" {element}"


def bottlenecks(result: Result, most: int) -> Listing:
    """What stops the most contracts."""
    mentions = sum(each.blocked_contracts for each in result.bottlenecks)
    overlap = mentions > (result.served < result._book.mw).sum()
    return Listing.of(
        "Worst bottlenecks",
        ("Contracts", "Unserved MW", "Stopped by"),
        ((count, mw, named(result._network, *what)) for *what, count, mw in result.bottlenecks),
        len(result.bottlenecks),
        most,
        "; a contract counts for each line that stops it" * bool(overlap),
    )


def shadow_prices(result: Result, most: int) -> Listing:
    """An auction's full limits."""
    return Listing.of(
        "Shadow prices, per MW for the period",
        ("Price", "Limit", "After losing", "Period"),
        (
            (round(price, 2), named(result._network, kind, element), outage, period)
            for kind, element, outage, period, price in result.shadow_prices
        ),
        len(result.shadow_prices),
        most,
    )


def prices(result: Result, most: int) -> Listing:
    """An auction's rows, those that pay the most first."""
    book, price = result._book, result.clearing_price
    if price is None:
        return Listing("", [])
    paid = np.nan_to_num(price) * result.served * result.hours
    return Listing.of(
        "Prices per MWh, the largest payments first",
        (*ROW_HEADINGS, "Bid", "Clearing price", "Pays"),
        (
            (*row(result, at), book.price[at], price[at], round(paid[at], 2))
            for at in np.argsort(-paid, kind="stable")
        ),
        len(book),
        most,
    )


def cuts(result: Result, most: int) -> Listing:
    """The rows that curtailment cut, by the most first."""
    cut_by = result.cut_by or []
    short = short_rows(result) if cut_by else []
    rows = ((*row(result, at), cut_by[at]) for at in short)
    return Listing.of("Cuts", (*ROW_HEADINGS, "Cut by"), rows, len(short), most)


def short_rows(result: Result) -> list[int]:
    """The rows that are not served in full, those that lose the most energy first."""
    lost_mw = result._book.mw - result.served
    short = np.flatnonzero(lost_mw > 0)
    return short[np.argsort(-(lost_mw * result.hours)[short], kind="stable")].tolist()


def standing_overloads(network: Network, grid: GridFacts, most: int) -> Listing:
    """The limits that have no room to begin with."""
    return Listing.of(
        "Overloaded before any contract",
        ("Flow MW", "Limit MW", "Element", "After losing", "Period"),
        (
            (abs(flow_mw), rating_mw, named(network, kind, element), outage, period)
            for kind, element, outage, period, flow_mw, rating_mw in grid.standing_overloads
        ),
        len(grid.standing_overloads),
        most,
    )


def grid_notes(grid: GridFacts, most: int) -> list[str]:
    """The contingencies that count, and the buses that balance the base."""
    found, skipped = [], len(grid.skipped_contingencies)
    if grid.contingencies or skipped:
        splitting = (
            f"{skipped:,} skipped, as each would split an island" if skipped else "none skipped"
        )
        found.append(f"Contingencies: {grid.contingencies:,} checked; {splitting}.")
    if off := sorted(grid.imbalances, key=lambda each: -abs(each.mw)):
        balancing = ", ".join(
            f"bus {bus} {'gives' if mw > 0 else 'takes'} {megawatts(abs(mw))}"
            for bus, mw in off[:most]
        )
        more = f", and so on for {len(off) - most:,} more islands" * (len(off) > most)
        found.append(f"To balance the base injections, {balancing}{more}.")
    return found


def notes(result: Result) -> list[str]:
    """What helps to read the result."""
    book, found = result._book, []
    partial = _count(book, (result.served > 0) & (result.served < book.mw))
    fitting = _count(book, (result.served == 0) & (book.mw > 0) & (result.available == book.mw))
    if partial and result.epsilon is None:  # else all are, as the line on epsilon says
        found.append(f"Accepted only in part: {partial:,}.")
    if fitting:
        advice = " Try --option repeat=true." if registry.find(result.algorithm).is_greedy else ""
        found.append(f"Refused, though each alone would fit now: {fitting:,}.{advice}")
    return found + result.notes


def scores(comparison: Comparison) -> Listing:
    """A row for each rule."""
    levels, first = comparison.priorities, comparison.first
    if not 1 < len(levels) <= _MOST_PRIORITIES:
        levels = []
    return Listing.of(
        f"Served of {first.contracts:,} contracts and {figure(first.requested_mwh)} MWh",
        (
            *("Algorithm", "Contracts", "MWh", "Revenue"),
            *(f"Priority {figure(level)}" for level in levels),
            f"Share of best {first.objective}",
        ),
        (
            (
                name,
                result.accepted,
                round(result.served_mwh, 1),
                result.revenue and round(result.revenue, 2),
                *(Share(comparison.service(name, level)) for level in levels),
                Share(comparison.share_of_best(name)),
            )
            for name, result in comparison.results.items()
        ),
        len(comparison.results),
        len(comparison.results),
    )


def comparison_notes(comparison: Comparison) -> list[str]:
    """What helps to read the scores. A note that holds for only some rules names them."""
    results, found = comparison.results, []
    if (bound := comparison.first.pooled_lp) is not None:
        found.append(f"No rule can pass {figure(bound, 2)}, which is the pooled LP.")
    if len(comparison.priorities) > _MOST_PRIORITIES:
        found.append("The priorities are too many to show. --out and --json have them all.")
    partial = [name for name, result in results.items() if not result.whole]
    if 0 < len(partial) < len(results):
        found.append(f"Only these may serve part of a contract: {', '.join(partial)}.")
    holders: dict[str, list[str]] = {}
    for name, result in results.items():
        for note in filter(None, (CAVEATS.get(result.status), *result.notes)):
            holders.setdefault(note, []).append(name)
    return found + [
        note if len(names) == len(results) else f"{', '.join(names)}: {note}"
        for note, names in holders.items()
    ]


def row(result: Result, at: int) -> tuple[str, str, float, float]:
    """The cells under `ROW_HEADINGS`. Its label and start tell a profile's rows apart."""
    book, when = result._book, ""
    if (times := book.times) is not None:
        start = np.datetime_as_string(times.start[at], "m").replace("NaT", "").replace("T", " ")
        when = f"{times.label[at]} {start}{' UTC' * bool(start and times.zoned)}".strip()
    return book.ids[at], when, book.size_kw[at] / KW_PER_MW, result.served[at]


def _count(book: Contracts, rows: Mask) -> int:
    return len({book.ids[row] for row in np.flatnonzero(rows).tolist()})
