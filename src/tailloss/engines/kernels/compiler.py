"""Compile with Numba, and keep the result where an edit to any kernel renews it."""

import hashlib
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import FunctionCache

from tailloss.start_up import is_writable, scratch_folder

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> Path:
    """A folder of the user's, named by all kernel sources: Numba watches only one file."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("tailloss"))
    folder = root / f"kernels-{digest.hexdigest()[:16]}"
    if is_writable(folder):
        return folder
    warnings.warn(
        f"{folder} cannot be written, so the kernels are compiled anew at each start. Set "
        "NUMBA_CACHE_DIR to a folder of your own.",
        stacklevel=1,
    )
    return scratch_folder() / folder.name  # Numba would fall back on writing inside the package


def kernel(function: Function) -> Function:
    """Compile a function that runs without the interpreter lock."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    folder = cache_folder()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled._cache = _ForgivingCache(function)  # in place of the one that cache=True sets
    finally:
        numba.config.CACHE_DIR = previous
    return compiled


class _ForgivingCache(FunctionCache):
    """A cache that is damaged or full costs a compilation, and nothing more."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from filelock import FileLock

        # Two processes at once could give the code of two signatures the same file.
        with suppress(Exception), FileLock(Path(self.cache_path, "lock"), timeout=10):
            super().save_overload(signature, compiled)
