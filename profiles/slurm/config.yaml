# snakemake --workflow-profile profiles/slurm, with the extra "slurm" installed.
# The nodes must see the project and the Python environment at the same paths.
executor: slurm
jobs: 50
cores: 400
local-cores: 1
latency-wait: 60
nolock: true
rerun-incomplete: true
default-resources:
  runtime: 60
  # slurm_account: yours
  # slurm_partition: yours
