# snakemake --profile profiles/slurm. Each batch asks for its own time, memory and cores.
executor: slurm
jobs: 200      # the most that wait or run at once
retries: 3     # a retry does only the unfinished runs, with more time and memory
latency-wait: 60
local-cores: 2 # tables and figures are made where Snakemake runs
seconds-between-status-checks: 30

# Your cluster's names, here or as --default-resources slurm_account=... slurm_partition=...
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
