"""`exact`: its time in baseline scenarios, its error, how it grows, and `auto`."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from tailloss.analysis.risk import risk
from tailloss.core.model import Model, StateLGD, asset_correlation
from tailloss.engines.exact.engine import exact
from tailloss.valuation.ladders import ladders_for
from tests.awkward import AWKWARD
from tests.benchmarks.job import RHO, baseline_losses, benchmark_book
from tests.benchmarks.timing import apart, seconds, show
from tests.books import random_book
from tests.valuation import books as rated

_SCENARIOS = 5000
_TAIL = 0.001


def migration_baseline(book, model):
    """Chunked NumPy that compares a normal per issuer and scenario with each threshold."""
    ladders = ladders_for(book, model)
    rank = np.arange(np.diff(ladders.first_step).max())[:, None]
    step = np.minimum(ladders.first_step[:-1] + rank, ladders.first_step[1:] - 1)
    thresholds = ndtri(ladders.cumulative[step[:-1]])
    losses = ladders.loss[step]
    rho = asset_correlation(book, model)
    sector = np.unique(book.sector, return_inverse=True)[1]

    def run():
        rng = np.random.default_rng(0)
        for _ in range(_SCENARIOS // 100):
            factor = rng.standard_normal((100, 1))
            if (share := model.global_share) is not None:
                own = rng.standard_normal((100, sector.max() + 1))
                factor = (np.sqrt(share) * factor + np.sqrt(1 - share) * own)[:, sector]
            latent = np.sqrt(rho) * factor + np.sqrt(1 - rho) * rng.standard_normal(
                (100, len(book))
            )
            total = np.full(100, losses[-1].sum())
            for threshold, more in zip(thresholds, -np.diff(losses, axis=0), strict=True):
                total += (latent < threshold) @ more

    return run


def finer_var(loss):
    """VaR from eight times the frequencies, and from finer rules for the factors."""
    law = loss._law
    plan = law._quantile_reading(_TAIL).series.plan
    finer = replace(plan, resolution=8 * plan.resolution, tail=1e-6, halvings=plan.halvings + 1)
    return loss._obligors.base + law._new_series(finer).quantile(_TAIL)


def compare(name, book, model, baseline, target=""):
    def answer():
        loss = exact(book, model)
        loss.expected_shortfall()
        return loss

    scenario = seconds(baseline, 3) / _SCENARIOS
    show(f"{name}: time in baseline scenarios", f"{seconds(answer, 3) / scenario:,.0f}", target)
    loss = answer()
    var = loss.value_at_risk()
    lower, upper = loss.value_at_risk_interval()
    show("  VaR", f"{var:.5%}")
    show(
        "  relative error, against a finer series", f"{abs(var / finer_var(loss) - 1):.0e}", "1e-4"
    )
    show("  half of its interval", f"{(upper - lower) / 2 / var:.0e}")


def against_simulating(name, book, model, target=""):
    """`risk` by its default method, against the same call with a simulation."""
    simulated = seconds(lambda: risk(book, model, method="simulation"), 3)
    ratio = seconds(lambda: risk(book, model), 3) / simulated
    show(f"auto: {name}", f"{risk(book, model).method} {ratio:.1f}x", target)


def growth(name, book, model, sizes, target=""):
    setup = f"""
import tailloss as tl, warnings
from tests.benchmarks.job import benchmark_book
from tests.valuation import books as rated
warnings.simplefilter("ignore")
tl.exact(benchmark_book(400)).value_at_risk()
model = {model}
"""
    work = "tl.exact(book, model).expected_shortfall()"
    (small, _), (large, memory) = (apart(f"{setup}book = {book % size}", work) for size in sizes)
    show(f"{name}: CPU seconds and GB", f"{large:.1f}, {memory:.2f}", target)
    show("  against a tenth of the size", f"{large / small:.1f}x", "12x")


def main():
    warnings.simplefilter("ignore", UserWarning)
    book = benchmark_book()
    for name, settings, target in (
        ("one factor", {}, ""),
        ("sectors", {"global_share": 0.5}, "3,000"),
        ("t-copula", {"nu": 5}, "25,000"),
        ("t-copula with sectors", {"global_share": 0.5, "nu": 5}, "25,000"),
    ):
        model = Model(rho=RHO, **settings)
        compare(name, book, model, lambda m=model: baseline_losses(book, m, _SCENARIOS, 0), target)
    sectors = Model(rho=RHO, global_share=0.5)
    state = replace(sectors, state_lgd=StateLGD(global_sensitivity=0.5, sector_sensitivity=0.2))
    compare(
        "state LGD", book, state, lambda: baseline_losses(book, sectors, _SCENARIOS, 0), "50,000"
    )
    for name, (awkward, model) in AWKWARD.items():
        against_simulating(name, awkward, model, "3x")
    against_simulating("17 names, nu = 1", random_book(17), Model(nu=1))
    bonds = rated.benchmark_book()
    for name, share in (("migration", None), ("migration with sectors", 0.5)):
        model = Model(migration=rated.benchmark_migration(), global_share=share)
        compare(name, bonds, model, migration_baseline(bonds, model), "6,000")
    for settings in ("", "global_share=0.5", "nu=5", "global_share=0.5, nu=5"):
        name = f"50,000 issuers, {settings or 'one factor'}"
        growth(name, "benchmark_book(%d)", f"tl.Model({settings})", (5000, 50_000))
    migration = "tl.Model(migration=rated.benchmark_migration())"
    name = "100,000 bonds of 10,000 issuers"
    growth(name, "rated.benchmark_book(%d, 10)", migration, (1000, 10_000), "1 GB")
