"""Try a scenario without solving it, to find what would stop its jobs."""

from gridclear.config.loading import locate
from gridclear.config.scenario import Scenario
from gridclear.config.schema import Study
from gridclear.formats.contracts import read_contracts
from gridclear.model.contracts import prices, worth
from gridclear.model.network import Network
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.study.generator import require_market
from gridclear.study.scenarios import apply


def rehearse(study: Study, scenario: Scenario, network: Network) -> None:
    """Raise `InputError` if the scenario cannot be met, or its contracts cannot be had."""
    network = apply(network, scenario)
    if study.physics != "transport":
        PowerFlow(network)
    if scenario.contracts.file is None:
        require_market(network, scenario.contracts)
        return
    contracts = read_contracts(locate(scenario.contracts.file), network)
    worth(contracts, study.objective)
    if any(variant.algorithm == "highest-price-first" for variant in study.algorithms):
        prices(contracts, "highest-price-first")
