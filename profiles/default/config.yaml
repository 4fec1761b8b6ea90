# Snakemake reads this on every run. With it, a killed run needs no flags to go on.
rerun-incomplete: true
# The workflow holds a lock of its own for each study, which ends with the process.
nolock: true
