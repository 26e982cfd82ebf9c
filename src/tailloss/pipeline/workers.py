"""The processes that run jobs. Python and its libraries take seconds to load, so they stay."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import asdict

from tailloss.pipeline.order import Order

# The jobs run side by side, and a sum must not depend on how many threads took part in it.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class JobFailed(Exception):
    """A job has failed, and has said why."""


class Workers:
    """As many processes as there are jobs at once. None outlasts both its parent and its job."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()

    def run(self, order: Order, threads: int) -> None:
        """Run a job and wait for it. Snakemake calls this from several threads."""
        worker = self._take(order.params["stage"])
        answer = worker.ask({"order": asdict(order), "threads": threads})
        if answer == "done":
            with self._lock:
                self._idle.append(worker)
            return
        status = worker.end()
        if status:
            print(
                f"Error in {order.name}: its process ended with status {status}. If it ran out of "
                "memory, try fewer --cores.",
                file=sys.stderr,
            )
        elif not answer:
            print(f"{order.name} was interrupted.", file=sys.stderr)
        raise JobFailed(f"{order.name} failed: see {order.log}.")

    def end(self) -> None:
        """End the idle processes."""
        with self._lock:
            while self._idle:
                self._idle.pop().end()

    def _take(self, stage: str) -> "_Worker":
        """Prefer a process that has this stage's code loaded, and else the latest in use."""
        with self._lock:
            for unfit in [worker for worker in self._idle if not worker.can_run(stage)]:
                self._idle.remove(unfit)
                unfit.end()
            ready = [worker for worker in self._idle if worker.stage == stage] or self._idle
            worker = ready[-1] if ready else _Worker()
            if ready:
                self._idle.remove(worker)
        worker.stage = stage
        return worker


class _Worker:
    def __init__(self) -> None:
        self.stage = ""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "tailloss.pipeline"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            encoding="ascii",
        )

    def can_run(self, stage: str) -> bool:
        """A user's script may have changed any library's settings, so no other stage follows it."""
        after_a_script = self.stage.endswith(".py") and stage != self.stage
        return self._process.poll() is None and not after_a_script

    def ask(self, request: dict[str, object]) -> str:
        """Return the answer, which is empty if the process has died."""
        assert self._process.stdin
        assert self._process.stdout
        with suppress(OSError):
            print(json.dumps(request), file=self._process.stdin, flush=True)
        return self._process.stdout.readline().strip()

    def end(self) -> int:
        self._process.communicate()
        return self._process.returncode
