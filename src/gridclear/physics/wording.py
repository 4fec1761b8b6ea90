"""Limits in the user's own names."""

from typing import Literal

from gridclear.model.clearing import Limit
from gridclear.model.market import Market
from gridclear.model.network import Network

ElementKind = Literal["line", "interface", "supply"]


def describe_line(network: Network, line: int) -> str:
    """A line's name, with its ends."""
    start, end = network.buses[network.from_bus[line]], network.buses[network.to_bus[line]]
    return f"{network.lines[line]} ({start} - {end})"


def with_kind(kind: str, name: str) -> str:
    """A name after its kind, unless it starts with one, as pandapower's `line 7` does."""
    return name if name.startswith(("line ", "trafo", "transformer ")) else f"{kind} {name}"


def elements(network: Network, limit: Limit) -> list[tuple[ElementKind, str]]:
    """The kind and name of each thing that a limit stands on. A cut has several, a gap none."""
    if limit.seller is not None:
        return [("supply", network.buses[limit.seller])]
    if limit.interface is not None:
        return [("interface", network.interfaces.names[limit.interface])]
    return [("line", network.lines[line]) for line in limit.lines]


def outage_name(network: Network, limit: Limit) -> str | None:
    """The contingency, or the line, after whose loss a limit holds."""
    if limit.outage is None:
        return None
    listed = network.contingencies
    return (network.lines if listed is None else listed.names)[limit.outage]


def describe(market: Market, limit: Limit) -> str:
    """A limit in words, with its period if that has a name."""
    network = market.network
    if not (named := elements(network, limit)):
        return "no line joins the seller's island to the buyer's"
    kind, name = named[0]
    if len(named) > 1:
        text = "lines " + ", ".join(name for _, name in named)
    elif kind == "line":
        text = with_kind(kind, describe_line(network, limit.lines[0]))
    else:
        text = f"supply of {name}" if kind == "supply" else f"interface {name}"
    if limit.outage is not None and network.contingencies is None:
        text += f" after the loss of {describe_line(network, limit.outage)}"
    elif limit.outage is not None:
        text += f" after contingency {outage_name(network, limit)}"
    period = market.periods.name(limit.period)
    return f"{text} in {period}" if period else text
