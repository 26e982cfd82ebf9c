"""Compile with Numba, and keep the result where an edit to any kernel renews it.

A first run waits for the compiler, so kernels give it little to do. They allocate nothing, since
counting references is most of the code that Numba would generate: their callers hand them room.
"""

import hashlib
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from tailloss import progress
from tailloss.start_up import is_writable, scratch_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_LONGEST_WAIT = 120  # seconds, for another process that compiles the same kernel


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


def helper(function: Function) -> Function:
    """Let kernels call a function. It is compiled as a part of them."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and that runs without the interpreter lock."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    folder = cache_folder()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled._cache = _ForgivingCache(function)  # in place of the one that cache=True sets
    finally:
        numba.config.CACHE_DIR = previous
    compiled.compile = partial(
        _compile_alone, compiled.compile, folder / f"{function.__name__}.lock"
    )
    return compiled


def _compile_alone(compile: Callable[[Any], Any], lock: Path, signature: Any) -> Any:
    """Wait for any process that compiles this kernel, and so find its result in the cache."""
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError):  # such as a timeout
            stack.enter_context(FileLock(lock, timeout=_LONGEST_WAIT))
        with progress.working("Loading a kernel, or compiling it in a first run"):
            return compile(signature)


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
        with suppress(Exception):
            super().save_overload(signature, compiled)
