"""What a reader of a study should know about a point, as rows of the table `notes`."""

import os

from gridclear.algorithms import remarks
from gridclear.model.bundle import BUNDLE
from gridclear.model.market import Market
from gridclear.physics.base import Physics
from gridclear.physics.facts import Overload

Notes = list[tuple[str, str]]  # the kind of each, and its text


def of_instance(physics: Physics, market: Market) -> Notes:
    """What was not used, how the grid stands before any contract, and what may mislead."""
    grid = physics.facts(market)
    return _listed(
        warning=remarks.cautions(physics, market),
        not_used=grid.not_used,
        standing_overload=[_overloaded(each) for each in grid.standing_overloads],
        skipped_contingency=grid.skipped_contingencies,
        imbalance=[
            f"{bus} {'gives' if mw > 0 else 'takes'} up to {abs(mw):,.3f} MW to balance its island."
            for bus, mw in grid.imbalances
        ],
        note=remarks.of_periods(market),
    )


def of_algorithm(market: Market, algorithm: str, options: dict[str, object]) -> Notes:
    """What an algorithm passes over."""
    return _listed(warning=remarks.algorithm_cautions(market, algorithm, options))


def _listed(**texts: list[str]) -> Notes:
    # Where gridclear is installed must not change a table.
    installed = f"{BUNDLE}{os.sep}"
    return [(kind, text.replace(installed, "")) for kind in texts for text in texts[kind]]


def _overloaded(each: Overload) -> str:
    outage = f" after the loss of {each.outage}" if each.outage else ""
    period = f" in {each.period}" if each.period else ""
    carries = f"carries {abs(each.flow_mw):,.3f} MW of {each.rating_mw:,.3f}"
    return f"The {each.kind} {each.element} {carries}{outage}{period}."
