"""Synthetic weekly closes whose log returns have the real ETFs' correlations and moments."""

import numpy as np
import pandas as pd

from tailloss.resources import PUBLIC


def make_prices(rng: np.random.Generator) -> pd.DataFrame:
    """Make a frame of dates and weekly closes, with a column for each ETF."""
    correlation = pd.read_csv(PUBLIC / "sector_etf_correlation.csv", index_col=0)
    moments = pd.read_csv(PUBLIC / "sector_etf_moments.csv", index_col=0).loc[correlation.index]
    fridays = pd.date_range("2018-06-29", "2026-03-27", freq="W-FRI")
    dates = [*fridays.strftime("%Y-%m-%d"), "2026-04-02"]  # the last Friday was a holiday
    noise = rng.standard_normal((len(dates) - 1, len(correlation)))
    noise -= noise.mean(axis=0)
    white = np.linalg.solve(np.linalg.cholesky(np.cov(noise.T)), noise.T)
    returns = (np.linalg.cholesky(correlation) @ white).T * moments["sd"].to_numpy()
    levels = np.cumsum(np.vstack([0 * returns[0], returns + moments["mean"].to_numpy()]), axis=0)
    closes = pd.DataFrame(100 * np.exp(levels), pd.Index(dates, name="Date"), correlation.columns)
    return closes.round(6).reset_index()
