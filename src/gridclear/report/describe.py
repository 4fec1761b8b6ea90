"""A study's algorithms and scenarios in plain words, from their settings."""

from gridclear.analysis.variants import options
from gridclear.analysis.wording import counted, listed
from gridclear.config.scenario import Scaling, Scenario
from gridclear.config.variant import Variant

PHYSICS = {
    "transport": "Power may take any route with room on it, as in the paper.",
    "dc": "Power splits between routes by their reactances (DC power flow).",
    "dc-n-1": "Power splits between routes by their reactances (DC power flow), and must still "
    "fit after the loss of any one line.",
}
OBJECTIVES = {
    "contracts": "the number of contracts served",
    "volume": "the MW served",
    "revenue": "the revenue, MW times price",
}
_ORDERS = {
    "smallest-first": "from the smallest up",
    "largest-first": "from the largest down",
    "random-order": "in a random order",
    "first-come": "in the order listed",
    "highest-price-first": "from the highest price down",
}
_OTHERS = {
    "rounding": "Picks contracts at random, by their shares in an LP's solution.",
    "derandomized": "Picks contracts from an LP's solution one by one, never risking an overload.",
    "guided": "Repairs and improves an LP's solution, with a limit on its work.",
    "exact": "Solves the integer program to a proven optimum.",
}


def algorithm(variant: Variant) -> str:
    if variant.algorithm in _ORDERS:
        then = ", then retries the rest" if options(variant)["repeat"] else ""
        return f"Accepts each contract that fits, {_ORDERS[variant.algorithm]}{then}."
    text = _OTHERS.get(variant.algorithm, f"Calls the function {variant.algorithm}.")
    chosen = ", ".join(f"{key} = {value}" for key, value in variant.options.items())
    return f"{text[:-1]} ({chosen})." if chosen else text


def scenario(settings: Scenario) -> str:
    parts = []
    if outages := settings.outages:
        named = listed(outages) if len(outages) <= 4 else counted(len(outages), "line")
        parts.append(f"Out of service: {named}.")
    for what, scaling in (("Supply", settings.supply), ("Demand", settings.demand)):
        if scaling:
            parts.append(f"{what} is {_scaled(scaling)}.")
    if (lines := settings.lines) and lines.margin is None:
        parts.append(f"Line ratings are multiplied by {lines.scale:g}.")
    elif lines and lines.margin is not None:
        floor = f", but at least {100 * lines.floor:g}% of its rating" if lines.floor else ""
        share = f"{100 * (1 + lines.margin):g}%"
        parts.append(f"Each line gets {share} of its flow under central dispatch{floor}.")
    if settings.contracts.file:
        parts.append(f"Contracts come from {settings.contracts.file}.")
    elif settings.contracts.seller_bias < 0:
        parts.append("Buyers favour small plants.")
    return " ".join(parts) or "The network as it is."


def _scaled(scaling: Scaling) -> str:
    if scaling.deliverable is None:
        return f"multiplied by {scaling.scale:g}"
    return f"scaled until {100 * scaling.deliverable:g}% of demand can be delivered"
