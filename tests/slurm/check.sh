#!/usr/bin/env bash
# Start a one-node Slurm on loopback, run a small workflow through it, and compare with a local run.
# As root on Debian:  apt-get install slurm-wlm munge iproute2
#                     uv run --extra slurm bash tests/slurm/check.sh
set -euo pipefail
cd "$(dirname "$0")/../.."

# A network namespace of its own keeps the daemons off every real interface.
if [ "${1:-}" != inside ]; then
    exec unshare --net bash tests/slurm/check.sh inside
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm resolves no address unless there is a second one

work=$(mktemp -d)
chmod 755 "$work"
mkdir "$work"/{state,spool,bin}
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT

export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<EOF
ClusterName=check
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=3600
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES State=UP
EOF

# The executor clears SLURM_* variables, so srun must be told of the config again.
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$work/bin/srun"
chmod +x "$work/bin/srun"
export PATH=$work/bin:$PATH

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" 2>"$work/munged.log" &
timeout 20 sh -c "until [ -S '$work/munge.socket' ]; do sleep 0.2; done"
slurmctld -D 2>"$work/slurmctld.log" &
slurmd -D 2>"$work/slurmd.log" &
if ! timeout 60 sh -c 'until sinfo --noheader --format %T 2>/dev/null | grep -qx idle; do sleep 1; done'; then
    tail "$work"/*.log
    exit 1
fi

python -m tests.slurm.compare "$work"
