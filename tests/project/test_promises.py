"""What a release has offered stays. Add to these lists, but never take from them."""

import gridclear
from gridclear.config.schema import Study
from gridclear.formats.settings import parse_value
from gridclear.study.tables import SCHEMAS

NAMES = """GridclearError InputError InputWarning Problem Result clear read_contracts read_network
    snakefile"""
RUN = "scenario replicate algorithm epsilon"
COLUMNS = {
    "scenarios": "scenario buses lines islands supply_mw demand_mw max_flow_mw dispatch_fits",
    "buses": "scenario bus supply_mw demand_mw latitude longitude",
    "lines": "scenario line from_bus to_bus capacity_mw reactance",
    "contracts": "scenario replicate contract seller buyer mw price",
    "runs": f"""{RUN} status message contracts contracted_mw accepted served_mw objective_value
        pooled_lp routed_lp bound proven_bound optimum quality quality_vs_exact lambda dc_overloads
        cpu_seconds""",
    "decisions": f"{RUN} contract served_mw available_mw limited_by",
    "bisection": f"{RUN} step lambda feasible accepted",
    "blocking": "scenario replicate algorithm kind element blocked_contracts blocked_mw",
}
EVERY_KEY = """
name: all
seed: 1
replicates: 2
replicates_per_job: 1
epsilons: [0.1]
network: grid
physics: transport
objective: revenue
solver: {name: highs, time_limit: null, threads: 2}
algorithms:
  - largest-first
  - random-order
  - first-come
  - highest-price-first
  - derandomized
  - {algorithm: smallest-first, repeat: true}
  - {name: a, algorithm: rounding, draws: 2, lambda: theory, max_draws: 9, relaxation: pooled}
  - {name: b, algorithm: guided, nodes: 5}
  - {name: c, algorithm: exact, satisfaction: integral}
  - {name: d, algorithm: "module:function", anything: 1}
scenarios:
  - {name: a, outages: [L1], supply: {scale: 2}, demand: {deliverable: 0.9}, lines: {scale: 2}}
  - {name: b, lines: {margin: 0.1, floor: 0.5}, contracts: {max_mw: 5, seller_bias: 0}}
  - {name: c, supply: {deliverable: 0.9}, demand: {scale: 2}, contracts: {file: book.csv}}
analysis:
  epsilon: 0.1
  alpha: 0.01
  bootstrap: 500
  algorithms: [a, b]
  contrasts: [{name: x, measure: quality, factor: algorithm, compare: [a], against: [b]}]
"""


def test_the_public_names_stay():
    for name in NAMES.split():
        assert name in gridclear.__all__ and callable(getattr(gridclear, name))


def test_the_columns_stay():
    for table, columns in COLUMNS.items():
        assert set(columns.split()) <= set(SCHEMAS[table].names)


def test_the_config_keys_stay():
    assert len(Study.model_validate(parse_value(EVERY_KEY)).algorithms) == 10
