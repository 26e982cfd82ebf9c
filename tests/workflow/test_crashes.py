"""After a kill or a full disk, the same command carries on. These runs are real processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from tests.files import write
from tests.workflow.toys import set_up, toy, toy_command

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")

HELD = """
import time
from pathlib import Path

def main(job):
    text = job.files("text")[0].read_text()
    if Path("hold").exists():
        Path("hold").rename("held")
        while Path("held").exists():
            time.sleep(0.01)
    job.output("results/a.txt").write_text(text + "!")
"""


@pytest.fixture
def under_way(tmp_path):
    """A run whose job is replacing an earlier result, and waits until the file `held` goes."""
    set_up(tmp_path, script=HELD)
    toy(tmp_path, "ours")
    write(tmp_path / "note.txt", "again")
    write(tmp_path / "hold", "")
    with (tmp_path / "printed.txt").open("w") as printed:
        parent = psutil.Popen(
            toy_command("ours"),
            cwd=tmp_path,
            stderr=printed,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
        )
    while not (tmp_path / "held").exists():
        assert parent.poll() is None, (tmp_path / "printed.txt").read_text()
        time.sleep(0.01)
    yield parent
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(parent.pid, signal.SIGKILL)
    parent.wait()


def all_end(processes):
    def lives(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE  # a container may never reap it

    give_up = time.monotonic() + 120
    while any(map(lives, processes)) and time.monotonic() < give_up:
        time.sleep(0.01)
    return bool(processes) and not any(map(lives, processes))


def test_a_second_run_is_refused_and_a_killed_one_carries_on(tmp_path, under_way):
    assert "Another run is already using" in toy(tmp_path, "ours", status=2)
    os.killpg(under_way.pid, signal.SIGKILL)
    under_way.wait()
    assert "results/a.txt" in (tmp_path / "results/OUT_OF_DATE.txt").read_text()
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == "again!"
    assert not (tmp_path / "results/OUT_OF_DATE.txt").exists()


def test_a_job_that_outlives_its_parent_ends_and_cannot_spoil_the_next_run(tmp_path, under_way):
    orphans = under_way.children(recursive=True)
    under_way.kill()
    under_way.wait()
    write(tmp_path / "scripts/copy_text.py", HELD.replace("!", "?"))
    toy(tmp_path, "ours")
    (tmp_path / "held").unlink()
    assert all_end(orphans)
    assert "a later run has taken over" in (tmp_path / "printed.txt").read_text()
    assert (tmp_path / "results/a.txt").read_text() == "again?"


def test_ctrl_c_stops_the_jobs_and_keeps_the_earlier_result(tmp_path, under_way):
    processes = [under_way, *under_way.children(recursive=True)]
    os.killpg(under_way.pid, signal.SIGINT)
    assert all_end(processes)
    printed = (tmp_path / "printed.txt").read_text()
    assert ("ours was interrupted" in printed, "Traceback" in printed) == (True, False)
    assert (tmp_path / "results/a.txt").read_text() == "first!"
    assert "results/a.txt" in (tmp_path / "results/OUT_OF_DATE.txt").read_text()


def test_a_full_disk(tmp_path):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    write(set_up(tmp_path) / "note.txt", "x" * 200_000)
    failed = subprocess.run(
        toy_command("ours"), cwd=tmp_path, capture_output=True, text=True, preexec_fn=limit_files
    )
    assert (failed.returncode, "Error in ours" in failed.stderr) == (1, True)
    assert not (tmp_path / "results/a.txt").exists()
    toy(tmp_path, "ours")
    assert (tmp_path / "results/a.txt").read_text() == "x" * 200_000 + "!"
