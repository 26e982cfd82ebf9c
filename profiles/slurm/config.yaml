# snakemake --workflow-profile profiles/slurm, with the extra "slurm" installed.
# The nodes must see the project and the Python environment at the same paths.
executor: slurm
scheduler: greedy
jobs: 50
cores: 400
local-cores: 1
latency-wait: 60
nolock: true
rerun-incomplete: true
default-resources:
  mem_mb: 2000
  runtime: 1h  # keep the unit: some releases of Snakemake read a bare number as seconds
  # slurm_account: yours
  # slurm_partition: yours
