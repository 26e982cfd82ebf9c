"""The CPU time of the main study, beside that of the first release."""

import ctypes
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import yaml

from tests.benchmarks.timing import show
from tests.files import write
from tests.runs import command

ROOT = Path(__file__).parents[2]
RELEASE = "4227201"
TARGET = "kerkkonen2026"

# Every case at a small size, so that no timed run compiles a kernel or a module.
WARM_UP = {
    "simulation": {"scenarios": 10_000},
    "bootstrap": {"replicates": 2, "scenarios": 1000, "precise_scenarios": 1000},
}


@dataclass(frozen=True)
class Cost:
    """Seconds of CPU and of wall time, and the memory of the largest process in GB."""

    cpu: float
    wall: float
    peak: float


def timed_run(source, project, *arguments):
    """Run the tailloss in the folder `source`, and count every process that it starts."""
    environment = os.environ | {"PYTHONPATH": str(source / "src")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    project.mkdir(exist_ok=True)
    adopt_orphans()
    began = os.times().elapsed
    with (project / "printed.txt").open("w") as printed:
        parent = subprocess.Popen(
            command(project, *arguments),
            cwd=project,
            env=environment,
            stderr=printed,
            start_new_session=True,
        )
        _, status, usage = os.wait4(parent.pid, 0)
    wall = os.times().elapsed - began
    assert status == 0, (project / "printed.txt").read_text()
    usages = [usage]
    with suppress(ChildProcessError):
        while True:  # the fork server ends just after the run, and its usage includes the jobs'
            usages.append(os.wait4(-parent.pid, 0)[2])
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    return Cost(cpu, wall, max(usage.ru_maxrss for usage in usages) * 1024 / 1e9)


def adopt_orphans():
    """Become the parent of the processes that outlive a run, so that their time can be read."""
    assert sys.platform == "linux", "Only Linux can count the CPU time of a run's jobs."
    pr_set_child_subreaper = 36
    assert ctypes.CDLL(None).prctl(pr_set_child_subreaper, 1, 0, 0, 0) == 0


def warm_up(source, project):
    write(project / "config/config.yaml", yaml.safe_dump(WARM_UP))
    timed_run(source, project, TARGET)


def check_out(commit, folder):
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", commit])
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def work_by_rule(project):
    """CPU seconds by the jobs' own logs, without loading their code."""
    logs = project / "results/logs"
    seconds = Counter()
    for log in logs.rglob("*.log"):
        rule = log.relative_to(logs).parts[0].removesuffix(".log")
        seconds[rule] += float(re.search(r"(\S+) of work", log.read_text("utf-8"))[1])
    return seconds


def show_parts(project, cost):
    work = work_by_rule(project)
    largest = dict(work.most_common(3))
    for rule, seconds in largest.items():
        show(f"  the rule {rule}", f"{seconds:.0f} s")
    show("  all other rules", f"{work.total() - sum(largest.values()):.0f} s")
    show("  starting Snakemake and the jobs", f"{cost.cpu - work.total():.0f} s")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = {f"commit {RELEASE}": check_out(RELEASE, folder / "release"), "this code": ROOT}
        costs = []
        for title, source in sources.items():
            warm_up(source, folder / f"warm-up of {title}")
            cost = timed_run(source, folder / title, TARGET)
            show(f"{TARGET} with {title}, in {cost.wall:.0f} s of wall time", f"{cost.cpu:.0f} s")
            show_parts(folder / title, cost)
            costs.append(cost)
        show("CPU time against the release", f"{costs[1].cpu / costs[0].cpu:.2f}x", "0.65x or less")
