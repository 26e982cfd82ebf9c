"""python -m tests.benchmarks [engines] [peers] [scale] [files] [command] [workflow]

Run it on a quiet machine. With no name it measures all, which takes about a quarter of an hour.
"""

import os
import sys
from importlib import import_module

PARTS = ("engines", "peers", "scale", "files", "command", "workflow")

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy is imported
    if set(sys.argv[1:]) - set(PARTS):
        sys.exit(__doc__)
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part}")
        import_module(f"tests.benchmarks.{part}").main()
