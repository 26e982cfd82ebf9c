"""Principal components of weekly sector returns, and sector correlations made from them."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.errors import InputError, first_few


@dataclass(frozen=True, eq=False)
class Components:
    """The correlation matrix of `weeks` log returns, between the closes of `start` and `end`."""

    correlation: pd.DataFrame
    weeks: int
    start: str
    end: str

    @cached_property
    def _eigen(self) -> tuple[Floats, Floats]:
        sizes, vectors = np.linalg.eigh(self.correlation.to_numpy())
        return np.maximum(sizes[::-1], 0), vectors[:, ::-1]

    @property
    def shares(self) -> Floats:
        """The share of variance that each component explains."""
        return self._eigen[0] / len(self.correlation)

    def truncated(self, count: int, scaled: bool) -> pd.DataFrame:
        """Correlations of the first components' rows at unit length, by eigenvalue if `scaled`."""
        if count > len(self.correlation):
            raise InputError(f"the prices have only {len(self.correlation)} components")
        sizes, vectors = self._eigen
        rows = vectors[:, :count] * (np.sqrt(sizes[:count]) if scaled else 1)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        return pd.DataFrame(rows @ rows.T, self.correlation.index, self.correlation.index)


def principal_components(
    prices: pd.DataFrame, start: datetime.date | None, end: datetime.date | None
) -> tuple[Components, list[str]]:
    """From date, ticker and price. A week counts if every series has it and the week before."""
    closes = prices.pivot(index="date", columns="ticker", values="price").sort_index()
    closes = closes.loc[start and pd.Timestamp(start) : end and pd.Timestamp(end)]
    closes = closes.dropna(axis=1, how="all")
    if closes.shape[1] < 2:
        raise InputError(
            "The PCA needs the prices of two or more ETFs. Check the file, pca.start and pca.end."
        )
    last_days = closes.index.to_series().resample("W").last()
    every_week = np.log(closes.resample("W").last()).diff().iloc[1:]
    returns = every_week.dropna()
    if len(returns) < 3:
        raise InputError(
            f"The prices have only {len(returns)} weekly returns in common, too few for a PCA. "
            "They must be daily or weekly. Check pca.start and pca.end too."
        )
    if flat := list(returns.columns[returns.std() == 0]):
        raise InputError(f"The price of {first_few(flat)} never changes. Remove it from the file.")
    first = last_days.shift()[returns.index[0]]
    last = last_days[returns.index[-1]]
    pca = Components(returns.corr(), len(returns), f"{first:%Y-%m-%d}", f"{last:%Y-%m-%d}")
    notes = [f"PCA: {pca.weeks:,} weekly log returns, from the closes of {pca.start} to {pca.end}."]
    if lost := len(every_week) - len(returns):
        gappy = first_few(every_week.columns[every_week.isna().any()])
        notes.append(f"{lost:,} weeks are left out because of gaps in {gappy}.")
    return pca, notes


def by_sector(
    matrix: pd.DataFrame, sectors: Sequence[str], etfs: Mapping[str, str]
) -> pd.DataFrame:
    """Give each sector its ETF's row. A series may also be named after the sector itself."""

    def plain(name: str) -> str:
        return " ".join(name.casefold().split()).removesuffix("s")

    # Vendors add an exchange to a ticker, as in XLK.P or XLK US Equity.
    series = {plain(re.split(r"[. ]", name)[0]): name for name in matrix.index}
    series |= {plain(name): name for name in matrix.index}
    funds = {plain(sector): plain(etf) for sector, etf in etfs.items()}
    chosen = [series.get(funds.get(plain(s), "")) or series.get(plain(s)) for s in sectors]
    if missing := [sector for sector, name in zip(sectors, chosen, strict=True) if name is None]:
        raise InputError(f"no ETF with prices for {first_few(missing, 3)}; see pca.sector_etfs")
    return pd.DataFrame(matrix.loc[chosen, chosen].to_numpy(), list(sectors), list(sectors))
