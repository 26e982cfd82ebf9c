"""The CPU time of `tl.rebalance` against one `tl.risk` with contributions, and its gap."""

import time
import warnings

import numpy as np
import pandas as pd

import tailloss as tl
from tests.benchmarks.book import bonds
from tests.benchmarks.timing import seconds, show
from tests.benchmarks.workflow import ROOT

MIGRATION = tl.Model(migration=tl.Migration())
MARKET = tl.Model(migration=tl.Migration(spread_volatility="history"))


def by_largest_contributors(book, model, most):
    """The share to sell if whole issuers go in the order of their parts of ES, by bisection."""
    order = np.argsort(-tl.risk(book, model).loss.contributions()["es"].to_numpy())
    low, high = 0.0, 0.95
    for _ in range(10):
        share = (low + high) / 2
        sold = np.diff(np.minimum(np.cumsum(book.ead[order]), share * book.total_ead), prepend=0)
        trades = pd.DataFrame({"issuer": book.issuer[order], "ead": -sold})[sold > 0]
        after = tl.what_if(book, model, trades=trades)["totals"]["after"]
        low, high = (low, share) if after["es"] <= most * after["exposure"] else (share, high)
    return high


def measure(name, book, model, with_rival=False):
    one = seconds(lambda: tl.risk(book, model).loss.contributions(), repeats=3)
    most = 0.8 * tl.risk(book, model).es
    started = time.process_time()
    answer = tl.rebalance(book, model, risk_limits=[{"measure": "es", "max": most}])
    took = time.process_time() - started
    sold, bound = answer["sale"]["share"]
    show(f"{name}: a fifth less ES", f"{took:.1f} s, {took / one:.0f}x", "40x")
    show("  sold, and how far above the bound", f"{sold:.1%}, {sold / bound - 1:.1%}", "2%")
    if with_rival:
        show(
            "  selling the largest contributors",
            f"{by_largest_contributors(book, model, most):.1%}",
        )


def main():
    import scipy.optimize  # noqa: F401  (its import is no part of a search)

    warnings.simplefilter("ignore")
    example = tl.read_portfolio(ROOT / "examples/quarter/holdings.csv")
    measure("150 issuers, defaults", tl.read_portfolio(bonds(150, 150)), tl.Model(), True)
    measure("The example fund, migration", example, MIGRATION)
    measure("The example fund, defaults", example, tl.Model())
    large = tl.read_portfolio(bonds(3000, 1000).rename(columns={"Coupon": "Coupon (%)"}))
    measure("3,000 bonds, migration", large, MIGRATION)
    measure("3,000 bonds, market loss", large, MARKET)
