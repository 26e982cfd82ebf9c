"""What a user waits for, in CPU time beside that of a fixed earlier commit."""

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
from statistics import median

import yaml

from tests.benchmarks.timing import show
from tests.files import write
from tests.runs import command

ROOT = Path(__file__).parents[2]
REFERENCE = "3b72fe9"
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


def timed_run(source, project, *arguments, is_first=False):
    """Call `tailloss run` in a project."""
    return timed(source, project, command(project, *arguments), is_first)


def timed(source, project, words, is_first):
    """Run the tailloss in the folder `source`, and count every process that it starts."""
    environment = os.environ | {"PYTHONPATH": str(source / "src")}
    if is_first:
        environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=project.parent)
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    project.mkdir(exist_ok=True)
    adopt_orphans()
    began = os.times().elapsed
    with (project / "printed.txt").open("w") as printed:
        parent = subprocess.Popen(
            words,
            cwd=project,
            env=environment,
            stdout=printed,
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
    risk = [sys.executable, "-m", "tailloss", "risk"]
    market = [*risk, ROOT / "examples/quarter/holdings.csv", "--loss", "market"]
    waits = [
        ("risk on 12 rows", [*risk, ROOT / "examples/holdings.csv"], False, 9, 0.7),
        ("A first risk --loss market", market, True, 3, 0.35),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = {"reference": check_out(REFERENCE, folder / "reference code"), "ours": ROOT}

        def compare(title, theirs, ours, target):
            show(f"{title}: {ours:.1f} s against {theirs:.1f} s", f"{ours / theirs:.2f}x", target)

        for source in sources.values():
            subprocess.run([sys.executable, "-m", "compileall", "-q", source / "src"], check=True)
        for title, words, is_first, repeats, target in waits:
            rounds = [
                [timed(source, folder / "risk", words, is_first).cpu for source in sources.values()]
                for _ in range(repeats)
            ]
            compare(title, *map(median, zip(*rounds, strict=True)), f"{target}x")
        costs = [timed_run(code, folder / name, is_first=True) for name, code in sources.items()]
        compare("A first default run", *(cost.cpu for cost in costs), "0.55x")
        show_parts(folder / "ours", costs[1])
        show("  wall time", f"{costs[1].wall:.0f} s")
