# yaml-language-server: $schema=schema.json
# What do operators' rules cost, and who bears it?
#   snakemake --cores 8 --configfile config/operators.yaml
# The grid is RTS-GMLC at its peak load, whose data are DOE/NREL/ALLIANCE's: see its folder.

name: operators
replicates: 20
replicates_per_job: 45
network: resources/networks/rts-gmlc
base: case
cutoff: 0.05 # else the case's own overloads would refuse nearly everything
emergency_rating: C
unlimited_supply: true # so that only lines refuse
physics: dc
objective: revenue # the worth of what is served, at the contracts' own prices

scenarios:
  - name: peak # requests for a third as much again as the load; half are firm (7), half not (2)
    demand: {scale: 0.33}
    contracts: {priorities: [7, 2]}

sweep:
  - {key: lines.scale, values: [1, 1.2, 1.5]}
  - {key: counterflow, values: [0, 0.5, 1]}
  - {key: physics, values: [dc, dc-n-1]}

algorithms:
  # These serve a contract whole or not at all.
  - queue
  - smallest-first
  - exact
  # These may serve part of one.
  - {name: queue-partial, algorithm: queue, satisfaction: fractional}
  - pro-rata
  - auction
  - {name: exact-partial, algorithm: exact, satisfaction: fractional} # the auction should equal it

analysis:
  claims: false
  algorithms: [queue, smallest-first, exact, queue-partial, pro-rata, auction, exact-partial]
  contrasts:
    - {name: queue-cost, measure: quality, factor: algorithm, compare: [exact], against: [queue]}
    - {name: pro-rata-cost, measure: quality, factor: algorithm, compare: [exact-partial], against: [pro-rata]}
    - {name: whole-cost, measure: quality, factor: algorithm, compare: [exact-partial], against: [exact]}
