"""Run one job in this process, and commit its outputs with a receipt."""

import os
import shutil
import sys
import time
import traceback
import uuid
import warnings
from collections.abc import Callable, Iterable
from contextlib import chdir, suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from tailloss.errors import OUT_OF_MEMORY, InputError, first_few
from tailloss.pipeline import receipts
from tailloss.pipeline.digests import (
    SHIPPED_DATA,
    code_digest,
    code_label,
    file_digest,
    versions,
)
from tailloss.pipeline.job import Job, config_slice
from tailloss.pipeline.memo import Memo
from tailloss.pipeline.own_files import OwnFiles
from tailloss.pipeline.receipts import Order
from tailloss.present.writers.frames import mark_for_excel
from tailloss.resources import PACKAGE
from tailloss.scripts import function_in


def attempt(order: Order, threads: int) -> bool:
    """Tell whether the job has succeeded. If not, it has said why."""
    np.random.seed()  # noqa: NPY002  or every fork of the server would draw the same numbers
    config = config_slice(receipts.CONFIG, order.params["config"])
    job = Job(order, config, receipts.STAGING / uuid.uuid4().hex, threads, Memo(order))
    try:
        _run(job)
    except receipts.Superseded:
        print(f"{order.name}: a later run has taken over, so this is dropped.", file=sys.stderr)
    except (Exception, SystemExit) as error:
        with suppress(OSError):  # the disk may be full
            _explain(job, error)
    else:
        return True
    finally:
        shutil.rmtree(job.staging, ignore_errors=True)
    return False


def _run(job: Job) -> None:
    order = job.order
    began = time.process_time()
    Path(order.log).parent.mkdir(parents=True, exist_ok=True)
    Path(order.log).write_text(f"{order.name}, on {order.origin} data\n", encoding="utf-8")
    stamps = {path: _stamp(path) for path in order.inputs}
    inputs = order.input_digests(file_digest)
    code = _Code(order)
    stage = code.load()
    loaded = time.process_time()
    with warnings.catch_warnings(), chdir(Path.cwd()):  # a script may change either
        warnings.showwarning = lambda message, *_, **__: job.say(
            f"Warning in {order.name}: {message}"
        )
        stage(job)
    job.log(
        f"CPU seconds: {loaded - began:.2f} to start, {time.process_time() - loaded:.2f} of work"
    )
    if changed := [path for path, stamp in stamps.items() if _stamp(path) != stamp]:
        raise InputError(f"{first_few(changed)} changed while it was being read. Run again.")
    for draft in (job.staging / path for path in order.outputs if path.endswith(".csv")):
        if job.config.csv_for_excel and draft.exists():
            mark_for_excel(draft)
    outputs = {path: file_digest(job.staging / path) for path in order.outputs}
    if missing := [path for path, digest in outputs.items() if digest is None]:
        raise InputError(
            f"The stage of the rule {order.rule} did not write {first_few(missing)}. A stage "
            "writes through its job, or to job.output(path)."
        )
    receipt = receipts.Receipt(
        rule=order.rule,
        wildcards=order.wildcards,
        origin=order.origin,
        params=order.params,
        inputs=inputs,
        outputs=outputs,
        code=job.memo.close(code.digests()),
        versions=versions(),
        headline="\n".join(job.headline),
        not_computed=job.not_computed,
        log=Path(order.log).read_text("utf-8"),
    )
    receipts.commit(order.name, receipt, job.staging)


class _Code:
    """A stage, and the code that it really uses: in a fresh process, what `sys.modules` holds."""

    def __init__(self, order: Order) -> None:
        self._stage = stage = order.params["stage"]
        self._scripts = [Path(stage).absolute()] if stage.endswith(".py") else []
        scripts = [Path(path).absolute() for path in [stage, *order.inputs] if path.endswith(".py")]
        # Taken before the code is loaded, so that an edit during a job leaves its result stale.
        own = [path for script in scripts for path in script.parent.glob("*.py")]
        self._before = _digests([*PACKAGE.rglob("*.py"), *own]) | _PRELOADED
        self._before[SHIPPED_DATA] = code_digest(SHIPPED_DATA)
        self._own_files = OwnFiles(order.inputs) if scripts else None

    def load(self) -> Callable[[Job], None]:
        """Find "module.function", "study.module.function", or `main` in a script."""
        if self._scripts:
            return function_in(Path(self._stage), "main")
        module, _, function = self._stage.rpartition(".")
        package = "tailloss.studies" if "." in module else "tailloss.pipeline.stages"
        return getattr(import_module(f"{package}.{module}"), function)

    def digests(self) -> dict[str, str | None]:
        """Return those of the loaded modules, of the files beside them, and of the shipped data."""
        files = _module_files()
        for folder in {path.parent for path in files}:
            files.update(folder.glob("*.yaml"))
            if "jinja2" in sys.modules:  # every job loads a writer, and few fill a template
                files.update(path for path in folder.glob("templates/**/*") if path.is_file())
        labels = [*sorted(map(code_label, files.union(self._scripts))), SHIPPED_DATA]
        own = self._own_files.digests() if self._own_files else {}
        return {
            label: self._before.get(label) or own.get(label) or code_digest(label)
            for label in [*labels, *own]
        }


def _module_files() -> set[Path]:
    """Return the files of the loaded modules of tailloss."""
    ours = (m for name, m in dict(sys.modules).items() if name.partition(".")[0] == "tailloss")
    return {Path(file) for module in ours if (file := getattr(module, "__file__", None))}


def _digests(files: Iterable[Path]) -> dict[str, str | None]:
    return {label: code_digest(label) for label in map(code_label, files)}


def _stamp(path: str) -> tuple[int, ...]:
    """Return what differs once a file has been replaced, even if it was then put back."""
    with Path(path).open("rb") as file:  # opening it makes a network file system look afresh
        status = os.fstat(file.fileno())
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _explain(job: Job, error: BaseException) -> None:
    if isinstance(error, InputError):
        if receipts.run_is_ours():
            receipts.REFUSAL.write_text(str(error), encoding="utf-8")  # the run ends with it
        job.log(f"Error: {error}")
    elif isinstance(error, MemoryError):
        job.say(f"Error in {job.order.name}: {OUT_OF_MEMORY}")
    elif isinstance(error, OSError):
        job.say(f"Error in {job.order.name}: {error}")
    else:
        job.say(f"Error in {job.order.name}:\n{traceback.format_exc()}")


# The fork server loads these modules long before a job starts, and they may be edited in between.
_PRELOADED = _digests(_module_files())
