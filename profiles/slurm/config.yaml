# snakemake --workflow-profile slurm
executor: slurm
jobs: 200 # in the queue at once
local-cores: 2 # for the light rules, which stay on this machine
retries: 2 # each retry asks for twice the memory and time
latency-wait: 60 # seconds for a shared file system to show a new file
keep-going: true
rerun-incomplete: true # these two as in profiles/default, which this profile replaces
nolock: true
default-resources:
  mem_mb: 1000 # not mem_mb_per_cpu, which would stop memory from growing on a retry
  runtime: 10
  # slurm_account: your-account
  # slurm_partition: your-partition
