"""A fresh process for each job, forked from a server that has the libraries loaded.

Nothing here imports NumPy, which reads its number of threads when it is loaded.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from contextlib import nullcontext, suppress
from importlib.machinery import ModuleSpec
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from tailloss import progress
from tailloss.pipeline.receipts import Order
from tailloss.start_up import tune_process

JOBS_VARIABLE = "TAILLOSS_JOBS"  # tells the fork server how many jobs to expect
FEW_JOBS = 3

# The jobs run side by side, and a sum must not depend on how many threads took part in it.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_EXPLAINED = 70  # the exit status of a job that has said why it failed

_lock = threading.Lock()
_context: Any = None


class Usage(NamedTuple):
    """What a job's process and its children took."""

    cpu_seconds: float
    peak_megabytes: float | None


class JobFailed(Exception):
    """A job has failed, and has said why."""


def start_server(jobs: int) -> None:
    """Get ready for about so many jobs. Only the first call of a process counts.

    The server ends by itself, once this process and all jobs have.
    """
    global _context
    with _lock:
        if _context is not None:
            return
        # Or each job would import the program that has started Snakemake, and all that it imports.
        main = sys.modules["__main__"]
        main.__spec__ = main.__spec__ or ModuleSpec("__main__", None)
        _context = multiprocessing.get_context("spawn")
        if "forkserver" in multiprocessing.get_all_start_methods():
            with suppress(OSError):  # the temporary folder's path may be too long for a socket
                _start_fork_server(jobs)
                _context = multiprocessing.get_context("forkserver")


def run_job(order: Order, threads: int, project: Path) -> Usage:
    """Run a job and wait for it. Snakemake calls this from several threads."""
    start_server(1)
    receiver, sender = _context.Pipe(duplex=False)
    arguments = (order, threads, dict(os.environ), project, sender)
    process = _context.Process(target=_work, args=arguments)
    try:
        with _lock:
            process.start()
    except (EOFError, ConnectionError):  # the server has ended, as on Ctrl-C while it was loading
        print(f"{order.name} was stopped before it could start.", file=sys.stderr)
        raise JobFailed(f"{order.name} did not start.") from None
    wait([process.sentinel])
    with _lock:  # a start reads the status of every ended process, which can be read only once
        process.join()
        status = process.exitcode
        process.close()
    with receiver, sender:
        if status == 0:
            return receiver.recv()
    if status != _EXPLAINED:
        print(
            f"Error in {order.name}: its process ended with status {status}. If it ran out of "
            "memory, try fewer --cores.",
            file=sys.stderr,
        )
    raise JobFailed(f"{order.name} failed: see {order.log}.")


def _start_fork_server(jobs: int) -> None:
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(["tailloss.pipeline.preload"])
    # The server takes no other environment than ours, and ordinary rules must get that unchanged.
    # The safe path keeps a project's file, such as random.py, from standing in for a library.
    changes = _ONE_THREAD | {"PYTHONSAFEPATH": "1", JOBS_VARIABLE: str(jobs)}
    previous = {name: os.environ[name] for name in changes if name in os.environ}
    os.environ.update(changes)
    try:
        forkserver.ensure_running()
    finally:
        for name in changes:
            del os.environ[name]
        os.environ.update(previous)


def _work(
    order: Order, threads: int, environment: dict[str, str], project: Path, sender: Connection
) -> None:
    # Jobs that run side by side would draw over each other's progress.
    is_alone = 0 < int(os.environ.get(JOBS_VARIABLE, 0)) <= FEW_JOBS
    os.environ.clear()
    os.environ.update(environment | _ONE_THREAD)
    # Snakemake has put these first, where a user's xml.py would replace the library.
    projects = (Path.cwd(), Path.cwd() / "own_rules")
    sys.path.sort(key=lambda folder: Path(folder).absolute() in projects)
    os.chdir(project)
    tune_process()
    gc.freeze()  # a search of the server's objects would copy their memory
    signal.signal(signal.SIGINT, signal.default_int_handler)
    multiprocessing.set_start_method(None, force=True)  # a script gets Python's usual one
    try:
        from tailloss.pipeline.runner import attempt

        with progress.shown() if is_alone else nullcontext():
            succeeded = attempt(order, threads)
    except KeyboardInterrupt:
        print(f"{order.name} was interrupted.", file=sys.stderr)
        succeeded = False
    sender.send(_usage())
    sys.exit(0 if succeeded else _EXPLAINED)


def _usage() -> Usage:
    if sys.platform == "win32":
        return Usage(sum(os.times()[:4]), None)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Usage(sum(os.times()[:4]), peak / (2**20 if sys.platform == "darwin" else 2**10))
