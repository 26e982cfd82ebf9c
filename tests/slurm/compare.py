"""Run a small workflow on Slurm in parts, and here in one piece. check.sh calls this."""

import subprocess
import sys
from pathlib import Path

from tailloss.resources import SHIPPED
from tests.runs import command, configure, launch, texts


def main(folder):
    local = folder / "local"
    cluster = folder / "cluster"
    targets = ["monte_carlo", "bootstrap"]
    configure(local)
    launch(command(local, *targets))
    configure(cluster, {"simulation": {"jobs": 2}, "bootstrap": {"jobs": 2}})
    profile = "--workflow-profile", SHIPPED / "profiles/slurm"
    # This Slurm keeps no accounts, so the state of a job must come from the queue.
    queue = "--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "5"
    launch(command(cluster, *targets, "--", *profile, *queue))
    finished = subprocess.check_output(["squeue", "--noheader", "--states", "COMPLETED"], text=True)
    assert len(finished.splitlines()) >= len(list(cluster.glob("results/logs/**/*.log"))) > 0
    assert "kerkkonen2026/tables/table_11.csv" in texts(cluster)
    assert texts(cluster) == texts(local)
    print(
        f"{len(finished.splitlines())} Slurm jobs gave the same {len(texts(local))} "
        "files as a local run."
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
