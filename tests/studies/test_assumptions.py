import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.studies.extensions import spreads
from tailloss.valuation import spread_moves
from tailloss.valuation.shipped import spread_history


@pytest.fixture
def breaches_in(monkeypatch):
    def count(values, months, level):
        series = pd.Series(values, spread_history().index[: len(values)])
        for module in (spreads, spread_moves):
            monkeypatch.setattr(module, "spread_history", lambda: series)
        monkeypatch.setattr(spreads, "fitted_law", spread_moves.fitted_law.__wrapped__)
        return spreads.breaches_of(months, (level,))[0]

    return count


def test_a_law_sees_only_the_years_before_its_windows(breaches_in):
    # Ten calm years, then one in which spreads swing by half each month. A law that had seen that
    # year, or a window counted from the wrong month, would give another count.
    calm = 2 + 0.01 * np.random.default_rng(0).standard_normal(120)
    found = breaches_in(np.append(calm, [3.0, 2.0] * 6), 1, 0.999)
    assert (found.windows, found.count, found.years) == (12, 6, [1982, 1983])


def test_a_years_law_is_the_likeliest_for_the_spreads_so_far():
    earlier = spread_history()[:"1999-12"].to_numpy()
    moves = np.log1p((earlier[1:] - earlier[:-1]) / np.maximum(earlier[:-1], earlier.mean()))
    nu, scale = spread_moves.fitted_law(1, "1999-12")
    assert scale == pytest.approx(stats.t.fit(moves, f0=nu, floc=0)[2], rel=2e-3)


def test_the_interval_of_overlapping_windows_covers():
    steps = np.random.default_rng(0).standard_normal((300, 507))
    sums = np.lib.stride_tricks.sliding_window_view(steps, 12, axis=1).sum(axis=2) / np.sqrt(12)

    rows = sums > special.ndtri(0.95)

    def covered(ends):
        return sum(low <= 0.05 <= high for low, high in ends)

    as_independent = (stats.binomtest(row.sum(), row.size).proportion_ci() for row in rows[:100])
    assert covered(as_independent) < stats.binom.ppf(0.005, 100, 0.95)
    found = (spreads.share_interval(row, 12) for row in rows)
    assert stats.binom.ppf(0.005, 300, 0.95) <= covered(found) < 300


def test_without_a_breach_each_year_of_windows_is_one_trial():
    found = spreads.share_interval(np.zeros(480, dtype=bool), 12)
    assert found == pytest.approx((0, 1 - 0.025 ** (1 / 40)))


def test_real_banks_need_the_adjustment_for_concentration_that_others_simulated(outside):
    """Lütkebohmert, Sester and Shen: VaR at 99.9% less ASRF, with an LGD of 45%."""
    loans = pd.read_csv(outside("data/development_banks.csv")).query("exposure > 0")
    published = pd.read_csv(outside("data/development_banks_adjustments.csv"), index_col="bank")
    found = {}
    for bank, rows in loans.groupby("bank"):
        book = tl.Portfolio(
            issuer=rows["borrower"],
            ead=rows["exposure"],
            pd=rows["pd_pct"] / 100,
            lgd=[0.45] * len(rows),
        )
        found[bank] = 100 * (tl.exact(book).value_at_risk() - tl.asrf(book).value_at_risk())
    assert len(found) == 11
    assert found == pytest.approx(published["adjustment_pct"].to_dict(), abs=0.17)
