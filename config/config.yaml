# yaml-language-server: $schema=schema.json
# The paper's study. README.md in this folder explains every key.

name: colorado # results go to results/<name>/
seed: 2003 # the root of every random stream
replicates: 30 # instances of each scenario
replicates_per_job: 30 # instances that one job solves
epsilons: [0.1, 0.2, 0.3, 0.4, 0.5] # rounding serves 1 - ε of each contract that it picks
network: resources/networks/colorado # a folder of tables, or a grid file
physics: transport # transport, dc or dc-n-1
objective: contracts # contracts, volume or revenue
solver: {name: glpk, time_limit: 60} # any Pyomo solver; seconds for one solve

algorithms: # a name, or a named variant with options
  - rounding
  - smallest-first
  - largest-first
  - random-order
  - exact
  - guided
  - derandomized
  - {name: rounding-5, algorithm: rounding, draws: 5}
  - {name: rounding-lambda-2, algorithm: rounding, lambda: 2} # no search for λ
  - {name: rounding-pooled, algorithm: rounding, relaxation: pooled} # as under DC

scenarios: # changes to the network, and how its contracts are drawn
  - {name: supply-shortage, supply: {deliverable: 0.98}}
  - {name: demand-surge, demand: {deliverable: 0.98}}
  - {name: tight-lines, lines: {margin: 0.05, floor: 0.25}}
  - {name: small-sellers, lines: {margin: 0.05, floor: 0.25}, contracts: {seller_bias: -1}}

analysis: # changing these solves nothing
  claims: true # add the section on the paper's conclusions to the report
  epsilon: 0.1 # the ε at which algorithms are compared
  alpha: 0.05 # the significance level
  algorithms: [rounding, smallest-first, largest-first, random-order] # the ANOVA's levels
  contrasts: # the mean of `compare` less the mean of `against`; these are the paper's eight
    - {name: C1Q, measure: quality, factor: algorithm, compare: [smallest-first, largest-first, random-order], against: [rounding]}
    - {name: C2Q, measure: quality, factor: scenario, compare: [supply-shortage, demand-surge, tight-lines], against: [small-sellers]}
    - {name: C3Q, measure: quality, factor: algorithm, compare: [smallest-first], against: [largest-first]}
    - {name: C4Q, measure: quality, factor: algorithm, compare: [largest-first], against: [random-order]}
    - {name: C1t, measure: cpu_seconds, factor: algorithm, compare: [smallest-first, largest-first, random-order], against: [rounding]}
    - {name: C2t, measure: cpu_seconds, factor: algorithm, compare: [largest-first, random-order], against: [smallest-first]}
    - {name: C3t, measure: cpu_seconds, factor: algorithm, compare: [largest-first], against: [random-order]}
    - {name: C4t, measure: cpu_seconds, factor: scenario, compare: [supply-shortage], against: [demand-surge]}
