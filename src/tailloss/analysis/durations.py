"""Rate and spread duration: of a book, and by sector and rating."""

import numpy as np
import pandas as pd

from tailloss.core.portfolio import UNKNOWN_SECTOR, Portfolio
from tailloss.core.ratings import RANKS
from tailloss.valuation.today import Today

WHOLE_BOOK = "book"


def durations_of(book: Portfolio, today: Today) -> pd.DataFrame:
    """Return the columns `by`, `name`, `value`, `rate_duration` and `spread_duration`.

    A duration is the loss for each unit that rates or spreads rise, over the `value` of the long
    bonds. The whole book comes first, and the ratings go from the best to the worst.
    """
    to_rates, to_spreads = today.sensitivities()
    parts = pd.DataFrame(
        {"value": today.bonds.worth.clip(0), "rate": to_rates, "spread": to_spreads}
    )
    groups = {WHOLE_BOOK: parts.groupby(np.full(len(parts), "All bonds")).sum()}
    positions = book.positions
    if book.sector is not None:
        sectors = pd.Series(book.sector[positions["obligor"]]).fillna(UNKNOWN_SECTOR)
        groups["sector"] = parts.groupby(sectors).sum().sort_values("value", ascending=False)
    if "rating" in positions:
        by_rating = parts.groupby(positions["rating"].astype("str").fillna("Not rated")).sum()
        groups["rating"] = by_rating.sort_index(key=lambda names: names.map(RANKS), kind="stable")
    sums = pd.concat(groups, names=["by", "name"]).query("value > 0")
    durations = sums[["rate", "spread"]].div(sums["value"], axis=0).add_suffix("_duration")
    return sums[["value"]].join(durations).reset_index()
