"""A program written against release 0.1.0. What it printed there is in program.txt."""

import gridclear

network = gridclear.read_network("grid")
contracts = gridclear.read_contracts("book.csv", network)
print(network.buses, network.capacity_kw.tolist(), contracts.ids, contracts.mw.tolist())
for algorithm, settings in [
    ("smallest-first", {}),
    ("first-come", {"physics": "dc", "bound": True}),
    ("random-order", {"physics": "dc-n-1", "seed": 3}),
    ("exact", {"physics": "dc", "objective": "revenue", "solver": "highs", "time_limit": 60}),
    ("own:last_come", {"options": {"skip": 1}, "progress": len}),
]:
    result = gridclear.clear(network, contracts, algorithm, **settings)
    print(result.algorithm, result.status, result.accepted, result.contracts, result.served_mw)
    print(result.objective_value, result.pooled_lp and round(result.pooled_lp, 3))
    print(result.served.tolist(), result.available.tolist(), result.limited_by)
try:
    gridclear.clear(network, contracts, "no-such-rule")
except gridclear.InputError as error:
    print(isinstance(error, gridclear.GridclearError))
