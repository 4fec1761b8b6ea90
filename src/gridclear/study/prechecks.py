"""Try a point without solving it, to find what would stop its jobs."""

from gridclear.config.sweep import Point
from gridclear.model.contracts import Contracts, prices
from gridclear.model.market import Market
from gridclear.model.network import Network
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.study.generator import expected_count, require_market


def rehearse(
    point: Point, network: Network, given: Contracts | None, held: Contracts | None
) -> int:
    """Raise `InputError` if the point cannot be run. Else return about how many rows a book has."""
    if point.physics != "transport":
        PowerFlow(network)
    if given is None:
        require_market(network, point.contracts)
        return expected_count(network, point.contracts)
    Market(network, given, held).worth(point.objective)
    if any(variant.algorithm == "highest-price-first" for variant in point.algorithms):
        prices(given, "highest-price-first")
    return len(given)
