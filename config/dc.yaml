# yaml-language-server: $schema=schema.json
# The paper's scenarios under DC power flow: snakemake --cores 8 --configfile config/dc.yaml
# Keys that are not here come from config.yaml, so both studies meet the same contracts.

name: dc
physics: dc

algorithms:
  - rounding # of the pooled LP, as there is no routed one: compare it with rounding-pooled
  - smallest-first
  - largest-first
  - random-order
  - {name: smallest-first-repeat, algorithm: smallest-first, repeat: true}
  - {name: largest-first-repeat, algorithm: largest-first, repeat: true}
  - {name: random-order-repeat, algorithm: random-order, repeat: true}
  - guided
  - exact
  - {name: rounding-lambda-2, algorithm: rounding, lambda: 2}
