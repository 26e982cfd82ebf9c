"""The market's history that ships with tailloss. `data/public/README.md` gives its sources."""

from functools import cache
from typing import TYPE_CHECKING

from tailloss.resources import PUBLIC

if TYPE_CHECKING:
    import pandas as pd

DOLLAR = "USD"  # stands in for a currency that a table lacks
# EIOPA gives CCC the spread of B. In the table of Lucas et al. (2001) it is 1.2 to 1.6 times that.
CCC_OVER_B = 1.5


@cache
def base_curves() -> dict[str, "pd.DataFrame"]:
    """Return each currency's riskless zero rates, as fractions, month ends by years."""
    return _by_currency("risk_free_curves.csv", "date", 100)


@cache
def long_run_spreads() -> dict[str, "pd.DataFrame"]:
    """Return each currency's average spreads, as fractions, ratings by years."""
    tables = _by_currency("long_run_spreads.csv", "rating", 10_000)
    for table in tables.values():
        table.loc["CCC"] = CCC_OVER_B * table.loc["B"]
    return tables


@cache
def spread_history() -> "pd.Series":
    """Return the spread of US corporate bonds, in percent, by month written as YYYY-MM."""
    import pandas as pd

    return pd.read_csv(PUBLIC / "credit_spread_1973_2025.csv", index_col="date")["gz_spread"]


def _by_currency(name: str, rows: str, unit: int) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    dates = [rows] if rows == "date" else False
    table = pd.read_csv(PUBLIC / name, index_col=["currency", rows], parse_dates=dates) / unit
    table.columns = table.columns.str.removesuffix("Y").astype(float)
    return {str(code): one.droplevel("currency") for code, one in table.groupby(level="currency")}
