"""Time and memory on large books."""

from tests.benchmarks.timing import apart, show

SETUP = """
import tailloss as tl
from tests.benchmarks.job import MODELS, benchmark_book
small, book, model = benchmark_book(99), benchmark_book({issuers}), MODELS[{model!r}]
tl.simulate(small, scenarios=1000), tl.exact(small).value_at_risk()
"""


def simulate(model, issuers, scenarios):
    work = f"tl.simulate(book, model, scenarios={scenarios}, threads=2).value_at_risk()"
    return apart(SETUP.format(issuers=issuers, model=model), work)


BOND_SETUP = """
import tailloss as tl
from tests.valuation.books import benchmark_book, benchmark_migration
model = tl.Model(migration=benchmark_migration(spread_volatility=0.4), global_share=0.5)
tl.simulate(benchmark_book(20), model, scenarios=1000).contributions()
book = benchmark_book({issuers}, bonds_each=10)
"""


def bonds():
    run = "tl.simulate(book, model, scenarios=65_536, threads=2)"
    for label, question in (("VaR", "value_at_risk()"), ("contributions", "contributions()")):
        small, _ = apart(BOND_SETUP.format(issuers=1000), f"{run}.{question}")
        seconds, memory = apart(BOND_SETUP.format(issuers=10_000), f"{run}.{question}")
        measure = f"100,000 bonds of 10,000 issuers, spread risk, {label}"
        show(measure, f"{seconds:.0f} s, {memory:.2f} GB", "1 GB")
        show("  against a tenth of the size", f"{seconds / small:.1f}x", "12x at most")


PRICED_SETUP = """
import warnings
import numpy as np
import tailloss as tl
from tailloss.core.portfolio import restated
from tailloss.valuation.today import Today
from tests.valuation.books import benchmark_book
warnings.simplefilter("ignore")
model = tl.Model(migration=tl.Migration(spread_volatility="history"))
tl.simulate(benchmark_book(20), model, scenarios=1000)
book = benchmark_book(10_000, bonds_each=10)
rng = np.random.default_rng(0)
years = rng.uniform(0.5, 30, 100_000)
calls = np.where(rng.random(len(years)) < 0.3, years / 2, np.nan)
terms = {{"maturity": years, "next_call": calls}}
if {priced}:
    terms["price"] = rng.uniform(0.8, 1.08, len(years))
book = restated(book, book.positions.assign(**terms))
"""


def prices():
    """No two bonds are alike, and three in ten can be called."""
    run = "tl.simulate(book, model, threads=2).value_at_risk()"
    whole, memory = apart(PRICED_SETUP.format(priced=True), run)
    with_prices, without = (
        apart(PRICED_SETUP.format(priced=priced), "Today(book, model.migration)")[0]
        for priced in (True, False)
    )
    solving = with_prices - without
    show("100,000 priced bonds, the market loss", f"{whole:.0f} s, {memory:.2f} GB", "1 GB")
    show("  what solving for their spreads adds", f"{solving / (whole - solving):.1%}", "20%")


def main():
    prices()
    bonds()
    for model in ("one factor", "sectors"):
        seconds, memory = simulate(model, 100_000, 1_000_000)
        show(
            f"100,000 issuers, a million scenarios, {model}",
            f"{seconds:.0f} s, {memory:.2f} GB",
            "1 GB",
        )
        show(
            "  against a tenth of the issuers",
            f"{seconds / simulate(model, 10_000, 1_000_000)[0]:.1f}x",
            "12x at most",
        )
        show(
            "  against a tenth of the scenarios",
            f"{seconds / simulate(model, 100_000, 100_000)[0]:.1f}x",
            "12x at most",
        )
    seconds, memory = apart(
        SETUP.format(issuers=100_000, model="one factor"), "tl.exact(book, model).value_at_risk()"
    )
    show("100,000 issuers, exact", f"{seconds:.1f} s, {memory:.2f} GB")
