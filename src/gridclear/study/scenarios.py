"""Turn a network into the network of one scenario."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gridclear.config.scenario import Scenario
from gridclear.config.sweep import Point
from gridclear.model.contracts import Contracts
from gridclear.model.errors import InputError, suggest
from gridclear.model.market import no_contracts
from gridclear.model.network import Network
from gridclear.model.operation import Operation
from gridclear.model.units import KW_PER_MW, UNLIMITED, Floats, Ints, apportion, to_mw
from gridclear.physics.base import Physics
from gridclear.physics.dc.powerflow import PowerFlow
from gridclear.physics.dispatch import common_output_kw, max_flow_kw, overview
from gridclear.physics.registry import PhysicsName, prepare

_SHARE_TOLERANCE = 5e-4  # how near whole MW must bring the max flow to its share; else use kW
_MOST_KW = 10**15  # in total, so that sums stay exact as floats


def apply(network: Network, scenario: Scenario) -> Network:
    """Take the base and the emergency rating, then change outages, supply, demand and lines."""
    network = network.operated(scenario.base, scenario.emergency_rating)
    network = _without(network, scenario.outages, scenario)
    if (supply := scenario.supply) is not None:
        if supply.deliverable is None:
            network = replace(network, supply_kw=_scaled(network.supply_kw, supply.scale))
        else:
            network = _short_of_supply(network, supply.deliverable, scenario)
    if (demand := scenario.demand) is not None:
        if demand.deliverable is None:
            network = replace(network, demand_kw=_scaled(network.demand_kw, demand.scale))
        else:
            network = _surging(network, demand.deliverable, scenario)
        if network.demand_kw.sum(dtype=float) > _MOST_KW:
            raise _unmet(scenario, "demand", "the total passes 10^12 MW. Use a smaller scale.")
    if (lines := scenario.lines) is not None:
        if lines.margin is not None:
            network = _tightened(network, lines.margin, lines.floor, scenario)
        if lines.scale is not None:
            network = _rerated(network, _scaled(network.capacity_kw, lines.scale), lines.scale)
            capacity_kw = _scaled(network.interfaces.capacity_kw, lines.scale)
            network = replace(
                network, interfaces=replace(network.interfaces, capacity_kw=capacity_kw)
            )
    return network


def physics_of(point: Point, network: Network, held: Contracts | None) -> Physics:
    """The point's physics under its settings, on the network that `apply` has made."""
    settings: dict[str, Any] = point.operation | {"held": held}
    return prepare(point.physics, network, Operation(**settings))


def facts_about(network: Network, name: PhysicsName) -> dict[str, float]:
    """The network's size and totals, and what this physics makes of it."""
    physics = prepare(name, network)
    grid = physics.facts(physics.market(no_contracts(network)))
    return overview(network) | {
        "dispatch_fits": bool(network.demand_kw.any()) and physics.serves_demand(),
        "contingencies": grid.contingencies,
        "skipped_contingencies": len(grid.skipped_contingencies),
    }


def _unmet(scenario: Scenario, key: str, why: str) -> InputError:
    return InputError(f"The scenario {scenario.name!r} cannot be met: {key}: {why}")


def _without(network: Network, outages: list[str], scenario: Scenario) -> Network:
    keep = np.ones(len(network.lines), bool)
    for line in outages:
        if not (circuits := network.lines_named(line)):
            like = f" Its lines have names like {min(network.lines, default='')!r}."
            hint = suggest(line, network.lines) or like
            raise _unmet(scenario, "outages", f"{network.source} has no line {line!r}.{hint}")
        keep[circuits] = False
    return network.with_lines(keep) if outages else network


def _scaled(kw: Ints, factor: float | Floats | None) -> Ints:
    assert factor is not None  # the config holds one key or the other
    scaled = np.minimum(np.rint(kw * factor), UNLIMITED).astype(np.int64)
    return np.where((kw >= UNLIMITED) & (factor > 0), UNLIMITED, scaled)


def _short_of_supply(network: Network, share: float, scenario: Scenario) -> Network:
    _require_limits(network, scenario, "supply")
    _require_share(network, share, scenario, "supply")

    def with_total(units: int, unit_kw: int) -> Network:
        return replace(network, supply_kw=_spread(network.supply_kw, units, unit_kw))

    return _search(with_total, network.supply_kw, network.supply_kw.sum(), 0, share)


def _surging(network: Network, share: float, scenario: Scenario) -> Network:
    _require_demand(network, scenario, "demand")
    _require_share(network, share, scenario, "demand")

    def with_total(units: int, unit_kw: int) -> Network:
        return replace(network, demand_kw=_spread(network.demand_kw, units, unit_kw))

    too_much_kw = 2 * int(network.demand_kw.sum())
    while _delivered_share(with_total(too_much_kw, 1)) >= share:
        too_much_kw *= 4
        if too_much_kw > _MOST_KW:
            why = "any demand can be delivered, as nothing limits it. Use 'scale'."
            raise _unmet(scenario, "demand.deliverable", why)
    return _search(with_total, network.demand_kw, network.demand_kw.sum(), too_much_kw, share)


def _require_share(network: Network, share: float, scenario: Scenario, key: str) -> None:
    if (reach := _delivered_share(network)) < share:
        why = f"the max flow is only {reach:.2%} of demand to begin with. Ask for less than that."
        raise _unmet(scenario, f"{key}.deliverable", why)


def _delivered_share(network: Network) -> float:
    return max_flow_kw(network) / int(network.demand_kw.sum())


def _spread(kw: Ints, units: int, unit_kw: int) -> Ints:
    return apportion(kw * (units / kw.sum())) * unit_kw


def _search(
    with_total: Callable[[int, int], Network],
    original_kw: Ints,
    enough_kw: int,
    short_kw: int,
    share: float,
) -> Network:
    """Bisect on the total for the last network that delivers the share. Whole MW stay whole."""
    for unit_kw in (1,) if (original_kw % KW_PER_MW).any() else (KW_PER_MW, 1):
        enough, short = int(enough_kw) // unit_kw, short_kw // unit_kw
        while abs(enough - short) > 1:
            middle = (enough + short) // 2
            if _delivered_share(with_total(middle, unit_kw)) >= share:
                enough = middle
            else:
                short = middle
        found = with_total(enough, unit_kw)
        if abs(_delivered_share(found) - share) <= _SHARE_TOLERANCE:
            break
    return found


def _tightened(network: Network, margin: float, floor: float, scenario: Scenario) -> Network:
    """Rate each line from its DC flow. A line without a limit stays without one."""
    _require_limits(network, scenario, "lines")
    if (output_kw := common_output_kw(network)) is None:
        why = "an island has less supply than demand, so there is no dispatch to rate lines from."
        raise _unmet(scenario, "lines", f"{why} Raise supply, lower demand, or use 'scale'.")
    flowing = network
    if np.isnan(network.reactance).all():
        flowing = replace(network, reactance=np.ones(len(network.lines)))
    flow_kw = np.abs(PowerFlow(flowing).flows(output_kw - network.demand_kw))[: len(network.lines)]
    limited = network.capacity_kw < UNLIMITED
    needed_kw = np.maximum((1 + margin) * flow_kw, floor * network.capacity_kw * limited)
    rated_kw = np.minimum(np.ceil(to_mw(needed_kw) - 1e-9) * KW_PER_MW, UNLIMITED)
    capacity_kw = np.where(limited, rated_kw.astype(np.int64), UNLIMITED)
    before_kw = network.capacity_kw
    return _rerated(network, capacity_kw, np.where(before_kw, capacity_kw / before_kw.clip(1), 1))


def _rerated(network: Network, capacity_kw: Ints, factor: float | Floats) -> Network:
    """The emergency ratings change by the same factor as the normal ones."""
    emergency_kw = None if network.emergency_kw is None else _scaled(network.emergency_kw, factor)
    return replace(network, capacity_kw=capacity_kw, emergency_kw=emergency_kw)


def _require_demand(network: Network, scenario: Scenario, key: str) -> None:
    if not network.demand_kw.any():
        why = f"{network.source} has no demand. Give its buses a 'demand_mw', or use 'scale'."
        raise _unmet(scenario, key, why)


def _require_limits(network: Network, scenario: Scenario, key: str) -> None:
    _require_demand(network, scenario, key)
    if np.any(network.supply_kw >= UNLIMITED):
        why = f"{network.source} has unlimited supply. Give each bus a 'supply_mw', or use 'scale'."
        raise _unmet(scenario, key, why)
