cores: all
# The other scheduler starts a solver that is built for x86 only.
scheduler: greedy
# A rule starts a process for its job. Without this, each would first start another Snakemake.
force-use-threads: true
# After a kill the same command carries on. tailloss holds a lock that cannot be left behind.
nolock: true
rerun-incomplete: true
