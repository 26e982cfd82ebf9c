"""Spare a mutant of one kernel file the compilation of the kernels that do not depend on it."""

import runpy
import shutil
from contextlib import contextmanager


def cache_folder(kernels):
    """The folder of Numba's cache for these sources, as they are now."""
    return runpy.run_path(str(kernels / "compiler.py"))["cache_folder"]()


@contextmanager
def reusing(unmutated_cache, mutated):
    """Give the mutated sources a cache with all that is still right, and remove it afterwards."""
    folder = cache_folder(mutated.parent)
    stale = [f"{module}.*" for module in _dependants(mutated)]
    shutil.copytree(
        unmutated_cache, folder, ignore=shutil.ignore_patterns(*stale), dirs_exist_ok=True
    )
    try:
        yield
    finally:
        shutil.rmtree(folder)


def _dependants(file):
    """The module itself, and those beside it that import it, directly or not."""
    modules = {file.stem}
    for other in file.parent.glob("*.py"):
        if f"kernels.{file.stem} import" in other.read_text("utf-8"):
            modules |= _dependants(other)
    return modules
