"""Speed and efficiency of `simulate` against the NumPy baseline."""

import time
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

import tailloss as tl
from tailloss.valuation.ladders import ladders_for
from tests.benchmarks.job import MODELS, baseline_ladder_losses, baseline_losses, benchmark_book
from tests.benchmarks.timing import SCENARIOS, baseline_seconds, show
from tests.valuation import books

BOOK = benchmark_book()
TAIL = 0.001
_BASELINE_PIECE = 2000  # scenarios of the baseline beside each run


@dataclass(frozen=True)
class Job:
    book: tl.Portfolio
    model: tl.Model
    plain_target: str = ""
    efficiency_target: str = ""
    seeds: int = 100

    def baseline(self):
        """A function of the number of scenarios and a seed."""
        if self.model.migration is None:
            return partial(baseline_losses, self.book, self.model)
        ladders = ladders_for(self.book, self.model)
        return partial(baseline_ladder_losses, self.book, self.model, ladders)

    def var(self, seed=0, scenarios=SCENARIOS, threads=1, **options):
        options |= {"scenarios": scenarios, "seed": seed, "threads": threads}
        return tl.simulate(self.book, self.model, **options).value_at_risk()


def bond_job(plain_target="", efficiency_target="", global_share=None, **migration):
    model = tl.Model(migration=books.benchmark_migration(**migration), global_share=global_share)
    return Job(books.benchmark_book(), model, plain_target, efficiency_target, seeds=30)


JOBS = {
    "one factor": Job(BOOK, MODELS["one factor"], "53x", "2,700x"),
    "sectors": Job(BOOK, MODELS["sectors"], "24x"),
    "t-copula": Job(BOOK, MODELS["t-copula"], "", "1,600x"),
    "matrix": Job(BOOK, MODELS["matrix"], "", "2,000x"),
    "migration": bond_job("8x"),
    "migration in sectors": bond_job("8x", global_share=0.5),
    "spread risk": bond_job("8x", "500x", spread_volatility=0.4),
}


def over_seeds(job, sampling, seeds):
    """The variance of VaR, and how many times faster a run is than the baseline's.

    A run counts its set-up and pilot. The two take turns, so that a drift in speed cancels.
    """
    baseline = job.baseline()
    job.var(sampling=sampling)
    values = []
    ours = theirs = 0.0
    for seed in range(seeds):
        started = time.process_time()
        values.append(job.var(seed, sampling=sampling))
        halfway = time.process_time()
        baseline(_BASELINE_PIECE, seed)
        ours += halfway - started
        theirs += time.process_time() - halfway
    return np.var(values, ddof=1), theirs * SCENARIOS / _BASELINE_PIECE / ours


@cache
def baseline_variance(name):
    """That of a quantile of independent scenarios, from the loss's density at it."""
    loss = tl.simulate(JOBS[name].book, JOBS[name].model)
    rise = loss.value_at_risk(1 - 0.8 * TAIL) - loss.value_at_risk(1 - TAIL / 0.8)
    density = TAIL * 2 * np.log(1 / 0.8) / rise
    return TAIL * (1 - TAIL) / (SCENARIOS * density**2)


def baseline_cost(name):
    """Variance times seconds."""
    return baseline_variance(name) * baseline_seconds(name)


def speed_up(sampling, pairs=15):
    """The median over pairs of runs in turn, so that a drift in the machine's speed cancels."""
    times = np.empty((pairs, 2))
    for pair, threads in np.ndindex(times.shape):
        started = time.perf_counter()
        JOBS["one factor"].var(pair, 2_000_000, threads + 1, sampling=sampling)
        times[pair, threads] = time.perf_counter() - started
    return np.median(times[:, 0] / times[:, 1])


def against_the_baseline():
    for name, job in JOBS.items():
        speed = over_seeds(job, "plain", job.seeds // 5)[1]
        show(f"Plain scenarios a second, {name}", f"{speed:.1f}x", job.plain_target)
    for name, job in JOBS.items():
        variance, speed = over_seeds(job, "importance", job.seeds)
        efficiency = speed * baseline_variance(name) / variance
        show(f"Efficiency for VaR at 99.9%, {name}", f"{efficiency:,.0f}x", job.efficiency_target)


def main():
    show("Baseline, seconds for 100,000 scenarios", f"{baseline_seconds('one factor'):.2f}")
    against_the_baseline()
    for sampling in ("plain", "importance"):
        show(f"Two threads against one, {sampling}", f"{speed_up(sampling):.2f}x", "1.7x")
