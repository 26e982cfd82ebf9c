"""The CPU time of the default run, by the jobs' own logs."""

import os
import re
import tempfile
from collections import Counter
from pathlib import Path

import tailloss as tl
from tailloss.limit_laws.finite_migration import Loans, simulate_migration
from tests.benchmarks.job import benchmark_book
from tests.benchmarks.timing import baseline_seconds, show
from tests.golden.tables import run_defaults


def main():
    book = benchmark_book(99)  # compile first
    tl.simulate(book, scenarios=1000).contributions(), tl.exact(book).contributions()
    simulate_migration([Loans([[9, 1]], [[0, 1]], [0], 1, 0.2)], 2)
    spent, before = Counter(), os.times()
    with tempfile.TemporaryDirectory() as folder:
        run_defaults(Path(folder))
        after, logs = os.times(), list(Path(folder).glob("results/logs/**/*.log"))
        for log in logs:
            start, work = map(
                float, re.search(r"CPU seconds: (\S+) to start, (\S+) of", log.read_text()).groups()
            )
            spent["companions" if log.name.startswith(("lucas", "kerkkonen2024")) else "main"] += (
                work
            )
            spent["start"] += start
    total = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    budget = 100 * baseline_seconds("one factor")
    show("Baseline for 10 million scenarios", f"{budget:.0f} s")
    show(
        "Main study with bootstrap, figures and report",
        f"{spent['main']:.0f} s, {spent['main'] / budget:.2f}x",
        "below 1x",
    )
    show(
        "Four companion studies, against the main one",
        f"{spent['companions']:.0f} s, {spent['companions'] / spent['main']:.2f}x",
        "below 1x",
    )
    show(f"Starting {len(logs)} jobs: Python and its imports", f"{spent['start']:.0f} s")
    show("Snakemake itself, and ending the jobs", f"{total - spent.total():.0f} s")
    show("Wall time", f"{after.elapsed - before.elapsed:.0f} s")
