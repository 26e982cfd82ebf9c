"""Clocks for the benchmarks."""

import json
import subprocess
import sys
import time
from functools import cache
from statistics import median

from tests.benchmarks.job import MODELS, baseline_losses, benchmark_book

SCENARIOS = 100_000


def seconds(work, repeats=5, clock=time.process_time):
    """The median, after one call that compiles."""
    work()
    times = []
    for _ in range(repeats):
        started = clock()
        work()
        times.append(clock() - started)
    return median(times)


@cache
def baseline_seconds(model):
    return seconds(lambda: baseline_losses(benchmark_book(), MODELS[model], SCENARIOS, 0))


def apart(setup, work):
    """Run in a new process. Return the CPU seconds of `work`, and the peak memory in GB."""
    program = f"""
import resource, sys, time
{setup}
started = time.process_time()
{work}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print([time.process_time() - started, peak / 1e9])
"""
    return json.loads(subprocess.check_output([sys.executable, "-c", program]))


def show(measure, value, target=""):
    print(f"  {measure:<66}{value:>16}  {target and f'(target: {target})'}", flush=True)
