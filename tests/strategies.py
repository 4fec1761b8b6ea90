"""Small networks and books for the tests: written out, read from `cases/`, or drawn at random."""

import json
from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from gridclear import read_contracts, read_network
from gridclear.algorithms import registry, running
from gridclear.algorithms.problem import Instance
from gridclear.model.contracts import Contracts, placed_on
from gridclear.model.network import Network
from gridclear.model.units import to_kw
from gridclear.physics.registry import prepare
from gridclear.solvers.registry import Solver

CASES = Path(__file__).parent / "cases"
PHYSICS = ("transport", "dc", "dc-n-1")
OBJECTIVES = ("contracts", "volume", "revenue")
SOLVERS = ("highs", "glpk")


def grid(lines, supply_mw=None, buses=None):
    """Lines are (from, to, MW) or (from, to, MW, reactance). Bus 0 is named B0, and line 0 L0."""
    rows = np.array([(*line, 1)[:4] for line in lines], dtype=float).reshape(-1, 4)
    buses = buses or int(rows[:, :2].max()) + 1
    unknown = np.full(buses, np.nan)
    return Network(
        buses=tuple(f"B{bus}" for bus in range(buses)),
        supply_kw=to_kw(np.full(buses, np.inf) if supply_mw is None else supply_mw),
        demand_kw=np.zeros(buses),
        latitude=unknown,
        longitude=unknown,
        lines=tuple(f"L{line}" for line in range(len(rows))),
        from_bus=rows[:, 0],
        to_bus=rows[:, 1],
        capacity_kw=to_kw(rows[:, 2]),
        reactance=rows[:, 3],
    )


def book(network, contracts):
    """Contracts are (seller, buyer, MW) or (seller, buyer, MW, price)."""
    rows = np.array([(*row, 30)[:4] for row in contracts], dtype=float).reshape(-1, 4)
    ids = tuple(f"C{number}" for number in range(len(rows)))
    return Contracts(ids, network.buses, rows[:, 0], rows[:, 1], to_kw(rows[:, 2]), rows[:, 3])


@cache
def case(name):
    network = read_network(CASES / name)
    return network, placed_on(network, read_contracts(CASES / name / "contracts.csv"))


def known_answers():
    """Rows of case, physics, measure and value."""
    return [
        (path.parent.name, physics, measure, value)
        for path in sorted(CASES.glob("*/expected.json"))
        for physics, answers in json.loads(path.read_text()).items()
        if physics in PHYSICS
        for measure, value in answers.items()
    ]


def random_market(seed, buses, contracts, most_mw=6, step_mw=0.001):
    """A congested grid and its book.

    It may have islands, parallel, dead and unlimited lines, lines from a bus to itself, a negative
    reactance, contracts within one bus, and prices of 0 or less.
    """
    rng = np.random.default_rng(seed)

    def power(most, size):
        return rng.integers(1, round(most / step_mw), size, endpoint=True) * float(step_mw)

    ends = [(bus, rng.integers(bus)) for bus in range(1, buses) if rng.random() > 0.3 / buses]
    ends += rng.integers(buses, size=(rng.integers(buses // 2, buses + 2), 2)).tolist()
    capacity, kind = power(1.5 * most_mw, len(ends)), rng.random(len(ends))
    capacity[kind < 0.02], capacity[kind > 0.9] = 0, np.inf
    reactance = rng.uniform(0.5, 2, len(ends))
    if rng.random() < 0.3:
        reactance[rng.integers(len(ends))] = -0.05
    supply = np.where(rng.random(buses) < 0.5, np.inf, power(3 * most_mw, buses))
    network = grid(np.column_stack([ends, capacity, reactance]), supply, buses)
    parties = rng.integers(buses, size=(contracts, 2))
    prices = rng.integers(-3, 40, contracts)
    return network, book(network, np.column_stack([parties, power(most_mw, contracts), prices]))


@st.composite
def markets(draw, buses=7, contracts=12, most_mw=6, steps_mw=(1, 0.001)):
    """Whole MW make many ties and exactly full lines; whole kW make few."""
    return random_market(
        draw(st.integers(0, 2**32)),
        draw(st.integers(2, buses)),
        draw(st.integers(max(1, contracts // 2), contracts)),
        most_mw,
        draw(st.sampled_from(steps_mw)),
    )


def instance_of(market, physics="transport", objective="contracts", solver="highs", seconds=None):
    network, contracts = market
    return Instance(prepare(physics, network), contracts, objective, Solver(solver, seconds))


def run(instance, algorithm, epsilon=None, seed=0, **options):
    keywords = registry.keywords(algorithm, options)
    return running.run(instance, algorithm, keywords, np.random.default_rng(seed), epsilon)
