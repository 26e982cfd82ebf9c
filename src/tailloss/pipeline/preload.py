"""What the fork server loads once for all jobs. Importing this module does it.

Of tailloss it loads only what every job needs, so that a receipt names no other stage's code. Nor
does it load Jinja, by which a receipt knows that its job has used the templates.
"""

import signal
from importlib import import_module

from tailloss.pipeline.digests import versions
from tailloss.start_up import scratch_folder, tune_process

_MODULES = (
    "tailloss.pipeline.runner",
    "pyarrow.dataset",
    "pyarrow.parquet",
    "pyarrow.pandas_compat",
    "scipy.stats",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
)

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback from here
tune_process()
scratch_folder()  # where the usual cache of kernels cannot be written, all jobs share this one
for name in _MODULES:
    import_module(name)
versions()
# Numba sets its compiler up at the first call of a kernel, even of one that is cached.
import_module("numba").njit(lambda: None).targetctx.refresh()
