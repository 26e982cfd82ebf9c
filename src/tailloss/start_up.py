"""Make a process start and end sooner, and start where the home folder cannot be written."""

import atexit
import gc
import os
from pathlib import Path


def tune_process() -> None:
    """Call this before importing NumPy, and only in a process of tailloss's own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads are not used
    # The collector would search the libraries' objects again and again, and once more at the end.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Once it has freed a block so large, glibc reuses the memory of NumPy's temporary arrays.
    # Until then it hands that back to the system, and each new array pays for fresh pages.
    bytes(30 << 20)


def is_writable(folder: Path) -> bool:
    """Make a folder, and tell whether files can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not `tempfile`, which on Windows tries other names for hours if it has no permission.
        probe = folder / f".probe-{os.urandom(8).hex()}"
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def scratch_folder() -> Path:
    """A private folder that lasts as long as this process, which shares it with its jobs."""
    from multiprocessing.util import get_temp_dir

    return Path(get_temp_dir())
