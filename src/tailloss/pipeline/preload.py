"""What the fork server loads once for all jobs. Importing this module does it.

Of tailloss it loads only what nearly every job needs to read its book, so that a receipt names no
other stage's code, and no engine that its job has not loaded. Nor does it load Jinja, by which a
receipt knows that its job has used the templates.
"""

import os
import signal
from importlib import import_module

from tailloss.pipeline.digests import versions
from tailloss.pipeline.workers import FEW_JOBS, JOBS_VARIABLE
from tailloss.start_up import tune_process

_LIBRARIES = (
    "pyarrow.dataset",
    "pyarrow.parquet",
    "pyarrow.pandas_compat",
    "scipy.stats",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.style",
    "fontTools.subset",
    "rapidfuzz",
    "tailloss.pipeline.stored",
)

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C needs no traceback from here
tune_process()
if int(os.environ.get(JOBS_VARIABLE, 0)) > FEW_JOBS:  # for fewer it would save nothing
    for name in _LIBRARIES:
        import_module(name)
    # Numba sets its compiler up at the first call of a kernel, even of one that is cached.
    import_module("numba").njit(lambda: None).targetctx.refresh()
import_module("tailloss.pipeline.runner")  # last, as it takes the digests of what is loaded
versions()
