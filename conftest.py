"""Settings of the tests' own process, which must be made before NumPy is imported."""

import gc
import os

# The workers fill the cores already, and a BLAS thread that waits for work spins on one of them.
for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(name, "1")

gc.set_threshold(200_000)  # as in the command
