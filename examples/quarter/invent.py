"""Invent the files of this folder: `python examples/quarter/invent.py`.

No company, bond or figure is real. The quarter has a story for the tutorial to find: the fund grew,
it bought more energy, and some energy names were downgraded.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from stdnum import isin

from tailloss.core.ratings import SCALE
from tailloss.standin.names import invent_names

SECTORS = {
    "Technology": 0.15,
    "Consumer Cyclical": 0.15,
    "Healthcare": 0.13,
    "Industrials": 0.18,
    "Energy": 0.13,
    "Consumer Non-Cyclical": 0.10,
    "Real Estate": 0.08,
    "Basic Materials": 0.08,
}
COUNTRIES = {"DE": 0.22, "FR": 0.22, "US": 0.16, "NL": 0.12, "IT": 0.10, "ES": 0.09, "FI": 0.09}
SENIORITIES = {"Senior Unsecured": 0.82, "Senior Secured": 0.09, "Subordinated Unsecured": 0.09}
COLUMNS = [
    "As Of", "Issuer", "ISIN", "Sector", "Country", "Rating", "Seniority", "Par Value", "Currency",
    "Coupon", "Maturity", "Desk",
]  # fmt: skip
ISSUERS = 240
ISSUERS_HELD = 140


def pick(rng, shares, count):
    return rng.choice(list(shares), count, p=list(shares.values()))


def lots(amounts):
    return (np.maximum(np.round(amounts / 100_000), 1) * 100_000).astype(int)


def market(rng):
    """Every bond, with its issuer's rating in June as a place on the scale."""
    sectors = pick(rng, SECTORS, ISSUERS).tolist()
    issuers = pd.DataFrame(
        {
            "Issuer": invent_names(sectors, rng),
            "Sector": sectors,
            "Country": pick(rng, COUNTRIES, ISSUERS),
            "notch": np.clip(rng.normal(7.6, 2.5, ISSUERS).round().astype(int), 2, 14),
        }
    )
    bonds = issuers.loc[issuers.index.repeat(rng.integers(1, 5, ISSUERS))]
    bonds = bonds.reset_index(names="company")
    count = len(bonds)
    days = (200 + rng.gamma(2.6, 730, count)).astype(int)
    # Letters after XS keep these codes apart from real ones, which have digits there.
    stems = [f"XSTL{number:07}" for number in range(1, count + 1)]
    return bonds.assign(
        ISIN=[stem + isin.calc_check_digit(stem) for stem in stems],
        Seniority=pick(rng, SENIORITIES, count),
        Currency="EUR",
        Coupon=np.round(8 * (2.2 + 0.55 * 1.17 ** bonds["notch"] + rng.normal(0, 0.4, count))) / 8,
        Maturity=pd.Timestamp("2026-09-30") + pd.to_timedelta(days, "D"),
        Desk=np.where(bonds["notch"] > SCALE.index("BBB-"), "High yield", "Core"),
        size=rng.lognormal(0, 0.6, count) * 0.91 ** bonds["notch"],
    )


def after_rating_actions(bonds, rng):
    moves = rng.choice([-1, 0, 1], ISSUERS, p=[0.04, 0.91, 0.05])[bonds["company"]]
    energy_moves = rng.choice([0, 1, 2], ISSUERS, p=[0.25, 0.35, 0.4])[bonds["company"]]
    moves = np.where(bonds["Sector"] == "Energy", energy_moves, moves)
    return bonds.assign(notch=np.minimum(bonds["notch"] + moves, SCALE.index("B-")))


def as_file(bonds, amounts, date):
    frame = bonds.assign(Rating=np.array(SCALE)[bonds["notch"]])
    frame["Par Value"] = amounts
    frame["As Of"] = date
    return frame[frame["Par Value"] > 0].sort_values(["Issuer", "Maturity"])[COLUMNS]


def proposed_trades(holdings, benchmark):
    """Sell the two largest energy bonds and trim a name; buy more of a bond, and two new ones."""
    sales = holdings[holdings["Sector"] == "Energy"].nlargest(2, "Par Value").copy()
    sales["Par Value"] *= -1
    others = holdings[holdings["Sector"] != "Energy"]
    largest = others.groupby("Issuer")["Par Value"].sum().idxmax()
    trim = pd.DataFrame({"Issuer": [largest], "Par Value": -6_000_000})
    more = holdings[holdings["Rating"] == "A"].head(1).assign(**{"Par Value": 5_000_000})
    new = benchmark[~benchmark["Issuer"].isin(holdings["Issuer"]) & (benchmark["Rating"] == "A-")]
    new = new.drop_duplicates("Issuer").head(2).assign(**{"Par Value": 8_000_000})
    known = ["Issuer", "ISIN", "Par Value"]
    trades = pd.concat([sales[known], trim, more[known], new.drop(columns="As Of")])
    return trades.assign(Currency="EUR")


def spread_curves():
    """Spreads in basis points by letter, at 1, 5 and 10 years."""
    five_years = {"AAA": 35, "AA": 50, "A": 75, "BBB": 115, "BB": 230, "B": 400, "CCC": 900}
    curves = pd.DataFrame({"Rating": list(five_years)})
    for years, factor in {1: 0.6, 5: 1, 10: 1.25}.items():
        curves[f"{years}Y (bp)"] = [round(factor * spread) for spread in five_years.values()]
    return curves


def main(folder):
    rng = np.random.default_rng(16)
    june = market(rng)
    september = after_rating_actions(june, rng)
    count = len(june)
    is_energy = june["Sector"] == "Energy"
    before = lots(5.5e6 * june["size"])
    before = before.where(june["company"] < ISSUERS_HELD - 3, 0)
    change = rng.choice([0, 0.6, 1, 1.5], count, p=[0.04, 0.1, 0.76, 0.1])
    now = lots(before * change * np.where(is_energy, 1.25, 1)).where(before * change > 0, 0)
    newcomers = june["company"].between(ISSUERS_HELD - 3, ISSUERS_HELD - 1)
    now = now.mask(newcomers, lots(5.5e6 * june["size"]))

    holdings = as_file(september, now, "2026-09-30")
    benchmark = as_file(september, lots(1e9 * np.sqrt(june["size"])), "2026-09-30")
    files = {
        "holdings": holdings,
        "previous": as_file(june, before, "2026-06-30"),
        "benchmark": benchmark.drop(columns="Desk"),
        "trades": proposed_trades(holdings, benchmark),
        "spreads": spread_curves(),
    }
    for name, frame in files.items():
        frame.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
