"""Run jobs in a worker, and commit their outputs."""

import gc
import json
import os
import shutil
import sys
import time
import traceback
import uuid
import warnings
from contextlib import chdir, suppress
from pathlib import Path

from tailloss.errors import InputError, first_few
from tailloss.pipeline import receipts
from tailloss.pipeline.digests import file_digest, versions
from tailloss.pipeline.job import Job, config_slice
from tailloss.pipeline.loaded_code import LoadedCode
from tailloss.pipeline.order import Order, input_label
from tailloss.present.writers.frames import mark_for_excel


def serve() -> None:
    """Answer each line of standard input with "done" or "failed", until there are no more."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a stage prints is no answer
    requests = os.fdopen(os.dup(sys.stdin.fileno()), encoding="ascii")
    with Path(os.devnull).open("rb") as nothing:  # a stage that read the requests would hang
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    code = LoadedCode()
    for line in requests:
        request = json.loads(line)
        succeeded = _attempt(Order(**request["order"]), request["threads"], code)
        sys.stdout.flush()
        print("done" if succeeded else "failed", file=answers, flush=True)
        # Free what the job has left in cycles, and never search the libraries' objects again.
        gc.collect()
        gc.freeze()


def _attempt(order: Order, threads: int, code: LoadedCode) -> bool:
    config = config_slice(receipts.CONFIG, order.params["config"])
    job = Job(order, config, receipts.STAGING / uuid.uuid4().hex, threads)
    try:
        _run(job, code)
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


def _run(job: Job, code: LoadedCode) -> None:
    order = job.order
    began = time.process_time()
    Path(order.log).parent.mkdir(parents=True, exist_ok=True)
    Path(order.log).write_text(f"{order.name}, on {order.origin} data\n", encoding="utf-8")
    stamps = {path: _stamp(path) for path in order.inputs}
    inputs = [[input_label(path), file_digest(path)] for path in order.inputs]
    stage = code.load(order.params["stage"])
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
        code=code.digests(),
        versions=versions(),
        headline="\n".join(job.headline),
    )
    receipts.commit(order.name, receipt, job.staging)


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
    elif isinstance(error, OSError):
        job.say(f"Error in {job.order.name}: {error}")
    else:
        job.say(f"Error in {job.order.name}:\n{traceback.format_exc()}")
