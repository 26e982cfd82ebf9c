"""After a kill or a full disk, the same command carries on."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from tests.runs import command, configure, run, texts

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")


def job_of(parent, name):
    """Wait until the run's job is under way, and return the processes of its jobs."""
    log = parent.project / f"results/logs/{name}.log"
    started = time.time()
    while parent.poll() is None:
        with suppress(FileNotFoundError, psutil.Error):  # logs and processes come and go
            if log.stat().st_mtime > started:
                children = psutil.Process(parent.pid).children(recursive=True)
                return [c for c in children if "tailloss.pipeline" in " ".join(c.cmdline())]
        time.sleep(0.005)
    raise AssertionError(f"The run ended before {name} started.")


def start(project, *arguments):
    parent = subprocess.Popen(
        command(project, *arguments), stderr=subprocess.DEVNULL, start_new_session=True
    )
    parent.project = project
    return parent


def test_a_second_run_is_refused_and_a_killed_one_carries_on(project, tiny_run):
    (project / "results/kerkkonen2026/tables/table_11.csv").unlink()
    next(project.glob("results/intermediate/bootstrap/baseline*")).unlink()
    parent = start(project)
    job_of(parent, "resample/baseline.0")
    os.killpg(parent.pid, signal.SIGSTOP)
    try:
        assert "Another run is already using" in run(project, status=2)
    finally:
        os.killpg(parent.pid, signal.SIGKILL)
        parent.wait()
    assert "report.html" in (project / "results/OUT_OF_DATE.txt").read_text()
    run(project)
    assert texts(project) == texts(tiny_run)
    assert not (project / "results/OUT_OF_DATE.txt").exists()


def test_a_job_that_outlives_its_parent_cannot_spoil_the_next_run(project, tiny_run):
    target = "results/intermediate/cases/baseline.parquet"
    configure(project, {"seed": 1})
    parent = start(project, target)
    orphans = job_of(parent, "simulate/baseline")
    for orphan in orphans:
        orphan.suspend()
    parent.kill()
    parent.wait()
    configure(project)
    try:
        run(project, target)
    finally:
        for orphan in orphans:
            orphan.resume()
    psutil.wait_procs(orphans, timeout=60)
    assert orphans
    assert (project / target).read_bytes() == (tiny_run / target).read_bytes()


def test_a_full_disk(project, tiny_run):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    (project / "results/report.html").unlink()
    failed = subprocess.run(
        command(project), capture_output=True, text=True, preexec_fn=limit_files
    )
    assert (failed.returncode, "Error in report" in failed.stderr) == (1, True)
    assert not (project / "results/report.html").exists()
    run(project)
    assert texts(project) == texts(tiny_run)
