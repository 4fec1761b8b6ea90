"""Try a point without solving it, to find what would stop its jobs."""

import warnings

from gridclear.algorithms import remarks
from gridclear.config.sweep import Point
from gridclear.model.contracts import Contracts, prices
from gridclear.model.errors import InputWarning
from gridclear.model.market import no_contracts
from gridclear.model.network import Network
from gridclear.study.generator import expected_count, require_market
from gridclear.study.scenarios import physics_of

_BY_PRICE = ("highest-price-first", "auction")


def rehearse(
    point: Point, network: Network, given: Contracts | None, held: Contracts | None
) -> int:
    """Raise `InputError` if the point cannot be run. Else return about how many rows a book has."""
    physics = physics_of(point, network, held)
    market = physics.market(no_contracts(network) if given is None else given)
    market.worth(point.objective)
    cautions = remarks.cautions(physics, market)
    for variant in point.algorithms:
        if variant.algorithm in _BY_PRICE:
            prices(market.rows, variant.algorithm)
        cautions += remarks.algorithm_cautions(market, variant.algorithm, variant.options)
    for caution in cautions:
        warnings.warn(caution, InputWarning, stacklevel=2)
    if given is not None:
        return len(given)
    require_market(network, point.contracts)
    return expected_count(network, point.contracts)
