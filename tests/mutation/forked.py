"""Run pytest on the copy, in a fork of a process that has the slow libraries loaded."""

import gc
import importlib
import os
import resource
import sys
import traceback

import pytest

MOST_MEMORY = 8 * 2**30
LIBRARIES = [
    "hypothesis.strategies",
    "matplotlib.figure",
    "mpmath",
    "openpyxl",
    "pandas",
    "pyarrow.parquet",
    "pydantic.main",
    "scipy.integrate",
    "scipy.interpolate",
    "scipy.optimize",
    "scipy.signal",
    "scipy.stats",
    "typer.testing",
    "xlsxwriter",
]


def prepare(tree):
    """Point this process at the copy, and load all that no mutant can change."""
    os.chdir(tree)
    os.environ["NUMBA_CACHE_DIR"] = str(tree.parent / "kernels")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    os.environ.pop("PYTEST_ADDOPTS", None)
    sys.path[:0] = [str(tree / "src"), str(tree)]
    for library in LIBRARIES:
        importlib.import_module(library)
    importlib.import_module("numba").njit(lambda: 0)()  # its first compilation loads much more
    gc.freeze()


def run_pytest(files, plugin, *options):
    """Return pytest's exit status, or minus the signal that ended it. It prints to pytest.log."""
    sys.stdout.flush()
    child = os.fork()
    if child:
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = pytest.ExitCode.INTERNAL_ERROR
    try:
        log = os.open("../pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        os.dup2(log, 1)
        os.dup2(log, 2)
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        for name in [name for name in sys.modules if name.split(".")[0] == "tests"]:
            del sys.modules[name]  # or the tests' helpers would come from the original tree
        arguments = ["-n0", "-q", "--tb=line", "--assert=plain", "--basetemp=../temporary"]
        status = pytest.main([*arguments, "-p", "no:cacheprovider", *options, *files], [plugin])
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(status)
