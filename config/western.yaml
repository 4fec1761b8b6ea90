# yaml-language-server: $schema=schema.json
# The paper's scenarios on a grid of 10,000 buses. Keys that are not here come from config.yaml.
#
# On a cluster:  snakemake --configfile config/western.yaml --profile workflow/profiles/slurm
# On a laptop:   snakemake --configfile config/western.yaml --cores 8 --config replicates=2

name: western
network: resources/networks/western
replicates: 100
replicates_per_job: 10
solver: {name: highs, time_limit: 600}

algorithms: [smallest-first, largest-first, random-order, guided]

analysis:
  algorithms: [smallest-first, largest-first, random-order, guided]
  contrasts:
    - {name: guided-gain, measure: quality, factor: algorithm, compare: [guided], against: [smallest-first]}
    - {name: C2Q, measure: quality, factor: scenario, compare: [supply-shortage, demand-surge, tight-lines], against: [small-sellers]}
    - {name: C3Q, measure: quality, factor: algorithm, compare: [smallest-first], against: [largest-first]}
    - {name: C4Q, measure: quality, factor: algorithm, compare: [largest-first], against: [random-order]}
