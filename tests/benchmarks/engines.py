"""Speed and efficiency against the NumPy baseline."""

import time
from functools import cache

import numpy as np

import tailloss as tl
from tests.benchmarks.job import MODELS, benchmark_book
from tests.benchmarks.timing import SCENARIOS, baseline_seconds, show

BOOK = benchmark_book()


def var(model, seed=0, scenarios=SCENARIOS, threads=1, **options):
    loss = tl.simulate(
        BOOK, MODELS[model], scenarios=scenarios, seed=seed, threads=threads, **options
    )
    return loss.value_at_risk()


@cache
def over_seeds(model, sampling, seeds):
    """The variance of VaR, and the CPU seconds of a run with its set-up and pilot."""
    var(model, sampling=sampling)
    started = time.process_time()
    values = [var(model, seed, sampling=sampling) for seed in range(seeds)]
    return np.var(values, ddof=1), (time.process_time() - started) / seeds


def baseline_cost(model):
    """Variance times seconds. Plain sampling has the baseline's law, and affords more seeds."""
    return over_seeds(model, "plain", 400)[0] * baseline_seconds(model)


def speed_up(sampling, pairs=15):
    """The median over pairs of runs in turn, so that a drift in the machine's speed cancels."""
    times = np.empty((pairs, 2))
    for pair, threads in np.ndindex(times.shape):
        started = time.perf_counter()
        var("one factor", pair, 2_000_000, threads + 1, sampling=sampling)
        times[pair, threads] = time.perf_counter() - started
    return np.median(times[:, 0] / times[:, 1])


def main():
    show("Baseline, seconds for 100,000 scenarios", f"{baseline_seconds('one factor'):.2f}")
    for model, target in zip(MODELS, ("30x", "12x", ""), strict=True):
        ratio = baseline_seconds(model) / over_seeds(model, "plain", 400)[1]
        show(f"Plain scenarios a second, {model}", f"{ratio:.0f}x", target)
    for model, target in zip(MODELS, ("1,000x", "200x", "1,000x"), strict=True):
        ratio = baseline_cost(model) / np.prod(over_seeds(model, "importance", 150))
        show(f"Efficiency for VaR at 99.9%, {model}", f"{ratio:,.0f}x", target)
    for sampling in ("plain", "importance"):
        show(f"Two threads against one, {sampling}", f"{speed_up(sampling):.2f}x", "1.7x")
