"""Books with ratings and terms, for tests and benchmarks of losses beyond default."""

import numpy as np
import pandas as pd
from scipy import special

from tailloss.core.migration import Migration
from tailloss.core.portfolio import from_issuers
from tailloss.core.ratings import SCALE
from tailloss.resources import PUBLIC

RATING_PDS = pd.read_csv(PUBLIC / "sp_one_year_default_rates.csv", index_col=0)["pd_pct"] / 100

# VaR at 99.9% of `benchmark_book` under `benchmark_migration`, from independent code.
ONE_FACTOR_VAR = 0.072031
SECTOR_VAR = 0.046687  # with a global share of 0.5


def book_of(facts=None, **columns):
    """A book with these columns of positions. Without `obligor`, each is its own."""
    positions = pd.DataFrame(columns)
    defaults = {"obligor": np.arange(len(positions)), "ead": 100.0, "lgd": 0.6}
    positions = positions.assign(**{k: v for k, v in defaults.items() if k not in positions})
    if "pd" not in positions:
        positions = positions.assign(pd=positions["rating"].map(RATING_PDS), pd_source="rating")
    positions["issuer"] = "Issuer " + positions["obligor"].astype(str)
    long = positions.assign(ead=positions["ead"].clip(lower=0)).groupby("obligor")
    rules = {"issuer": "first", "ead": "sum", "pd": "max", "lgd": "mean", "sector": "first"}
    issuers = long.agg({name: rule for name, rule in rules.items() if name in positions})
    return from_issuers(issuers, positions, facts)


def benchmark_book(issuers=765, bonds_each=1):
    """Ten ratings from AA- to B+, nine sectors, and maturities of 2 to 14 years."""
    obligor = np.repeat(np.arange(issuers), bonds_each)
    bond = np.tile(np.arange(bonds_each), issuers)
    shuffled = np.random.default_rng(0).permutation(issuers)[obligor]
    ratings = np.array(["AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-", "BB+", "BB", "B+"])
    return book_of(
        obligor=obligor,
        ead=np.exp(1.173 * special.ndtri((obligor + 0.5) / issuers)) / bonds_each,
        sector=(obligor % 9).astype(str),
        rating=ratings[shuffled % 10],
        maturity=2.0 + (shuffled + bond) % 13,
        coupon=0.05,
    )


def benchmark_migration(**settings):
    """A base rate of 4%, and spreads that rise by a fifth with each notch."""
    five_years = 0.005 * 1.2 ** np.arange(17)
    spreads = pd.DataFrame(np.outer(five_years, [0.7, 1, 1.3]), SCALE[:17], [1, 5, 10])
    return Migration(spreads=spreads.rename({"CCC+": "CCC"}), base_rate=0.04, **settings)
