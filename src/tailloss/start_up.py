"""Make a short-lived process start and end sooner."""

import atexit
import gc
import os


def tune_process() -> None:
    """Call this before importing NumPy, and only in a process of tailloss's own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads are not used
    # The collector would search the libraries' objects again and again, and once more at the end.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


hurry = tune_process
