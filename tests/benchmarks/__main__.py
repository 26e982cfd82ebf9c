"""python -m tests.benchmarks [PART...]

Run it on a quiet machine. With no name it measures all, which takes about half an hour.
"""

import os
import subprocess
import sys

PARTS = (
    "engines",
    "exact",
    "credit_risk_plus",
    "peers",
    "scale",
    "files",
    "command",
    "book",
    "rebalance",
    "workflow",
    "sweep",
    "large_run",
)

if __name__ == "__main__":
    if set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"{__doc__}The parts are {', '.join(PARTS)}.")
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part}", flush=True)
        # A process each, since a child starts with its parent's peak memory on its record.
        program = f"from tests.benchmarks.{part} import main; main()"
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        subprocess.run([sys.executable, "-c", program], check=True, env=environment)
