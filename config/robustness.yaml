# yaml-language-server: $schema=schema.json
# Where do the paper's conclusions hold?  snakemake --cores 8 --configfile config/robustness.yaml
# The scenarios and the seed come from config.yaml. Each grid's folder has its credit.

name: robustness
replicates: 10
replicates_per_job: 270
epsilons: [0.1, 0.3, 0.5]
solver: {name: highs} # GLPK takes minutes to prove some of these optima

sweep:
  - key: network
    values: [resources/networks/colorado, resources/networks/ieee-24, resources/networks/ieee-39]
  - {key: physics, values: [transport, dc]}
  - {key: contracts.max_mw, values: [100, 200, 400]}
  - {key: lines.scale, values: [0.8, 1, 1.5]}

algorithms:
  - {name: rounding, relaxation: routed} # the paper's, so it is skipped under DC
  - {name: rounding-pooled, algorithm: rounding, relaxation: pooled} # stands in for it there
  - {name: rounding-lambda-2, algorithm: rounding, lambda: 2, relaxation: routed}
  - smallest-first
  - largest-first
  - random-order
  - exact

analysis:
  claims: true
  algorithms: [rounding-pooled, smallest-first, largest-first, random-order]
  contrasts:
    - {name: C1Q, measure: quality, factor: algorithm, compare: [smallest-first, largest-first, random-order], against: [rounding-pooled]}
    - {name: C2Q, measure: quality, factor: scenario, compare: [supply-shortage, demand-surge, tight-lines], against: [small-sellers]}
    - {name: C3Q, measure: quality, factor: algorithm, compare: [smallest-first], against: [largest-first]}
    - {name: C4Q, measure: quality, factor: algorithm, compare: [largest-first], against: [random-order]}
