"""The law of spreads against history, and replays of past periods."""

import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.resources import PUBLIC
from tailloss.valuation.spread_moves import fitted_law, spread_law
from tests.books import read_text
from tests.valuation.books import book_of

HISTORY = tl.Migration(spread_volatility="history")
SERIES = pd.read_csv(PUBLIC / "credit_spread_1973_2025.csv", index_col=0)["gz_spread"]
HEADER = "issuer,Par Value,rating,lgd,maturity,coupon,spread,sector,floating\n"
# A zero of ten years at half of BBB's long-run spread, which is 219.5 bp in dollars.
ZERO = f"{HEADER}A,100,BBB,0.6,10,0,0.010975,Energy,no\n"
STAYS = pd.DataFrame({"BBB": 1.0, "D": 0.0}, ["BBB"])


def widening(level, months):
    return np.expm1(spread_law(HISTORY, months / 12).size_at(special.ndtri(level)))


def relative_changes(spreads, months):
    return ((spreads.shift(-months) - spreads) / np.maximum(spreads, spreads.mean())).dropna()


def zero(spread, years=10, base=0.04):
    return 100 / (1 + base + spread) ** years


@pytest.mark.parametrize("months", [1, 12])
def test_the_fit_is_that_of_scipy(months):
    nu, _, scale = stats.t.fit(np.log1p(relative_changes(SERIES, months)), floc=0)
    assert fitted_law(months) == pytest.approx((nu, scale), rel=0.01)


def test_a_longer_horizon_is_no_safer():
    for level in (0.95, 0.99, 0.999):
        quantiles = [widening(level, months) for months in (1, 3, 6, 12, 24, 36, 60, 120)]
        assert quantiles == sorted(quantiles)


@pytest.mark.parametrize("months", [1, 3, 12])
def test_two_indices_that_the_fit_never_saw_pass_its_quantiles_rarely(outside, months):
    indices = pd.read_csv(outside("data/index_spreads_1996_2025.csv"), index_col=0)
    for _, spreads in indices.items():
        changes = relative_changes(spreads, months)
        assert 0.005 < (changes > widening(0.99, months)).mean() <= 0.03
        assert (changes > widening(0.999, months)).mean() < 0.01


@pytest.mark.parametrize(("own", "widens_by"), [(0.010975, 0.02195), (0.04, 0.04)])
def test_a_spread_widens_by_the_larger_of_itself_and_the_long_run_one(own, widens_by):
    flat = pd.DataFrame({1: own}, ["BBB"])
    market = tl.Migration(
        transitions=STAYS, spreads=flat, base_rate=0.04, spread_volatility="history"
    )
    book = book_of(rating=["BBB"], pd=0.0, maturity=11.0, coupon=0.0)
    loss = tl.simulate(book, tl.Model(migration=market), scenarios=50_000, alpha=0.99)
    nu, _, scale = stats.t.fit(np.log1p(relative_changes(SERIES, 12)), floc=0)
    wider, narrower = np.expm1(stats.t.ppf([0.99, 0.2], nu, scale=scale))
    for level, moved in ((0.99, own + wider * widens_by), (0.2, own + narrower * own)):
        margin = 4 * loss.value_at_risk_error(level) + 3e-4
        expected = (zero(own) - zero(moved)) / 100
        assert loss.value_at_risk(level) == pytest.approx(expected, abs=margin)


@pytest.mark.parametrize(
    ("keys", "first", "last"),
    [
        ({"replay": "2020-01:2020-03"}, "2020-01", "2020-03"),
        ({"replay": "2008-12:2009-12"}, "2008-12", "2009-12"),
        ({"year": 2008}, "2007-12", "2008-12"),
        ({"year": 2009}, "2008-12", "2009-12"),
    ],
)
def test_a_rise_adds_long_run_spreads_and_a_fall_is_in_proportion(keys, first, last):
    moved = 0.010975 + 0.02195 * (SERIES[last] - SERIES[first]) / SERIES.mean()
    if SERIES[last] < SERIES[first]:
        moved = 0.010975 * SERIES[last] / SERIES[first]
    flat = pd.DataFrame({1: 0.010975}, ["BBB"])
    market = tl.Migration(
        transitions=STAYS, spreads=flat, base_rate=0.04, spread_volatility="history"
    )
    # A year's loss is at the horizon, where eleven years have become ten.
    book = book_of(rating=["BBB"], pd=0.0, maturity=10.0 + ("year" in keys), coupon=0.0)
    totals = tl.what_if(book, tl.Model(migration=market), scenarios=2048, **keys)["totals"]
    found = totals.loc["el" if "year" in keys else "immediate_loss", "after"]
    assert found == pytest.approx(zero(0.010975) - zero(moved))


def test_the_loss_from_rates_stands_beside_that_from_spreads():
    curves = pd.read_csv(PUBLIC / "risk_free_curves.csv", index_col=[0, 1])["10Y"] / 100
    base, then, later = (curves[day, "USD"] for day in ("2026-06-30", "2021-12-31", "2022-12-31"))
    book = read_text(ZERO + "B,100,BBB,0.6,10,0.05,,Food,yes\n")
    for keys, rise in (({"rate_bp": 100}, 0.01), ({"replay": "2021-12:2022-12"}, later - then)):
        with pytest.warns(UserWarning, match="Floaters have no loss.*50.0%"):
            totals = tl.what_if(book, **keys)["totals"]
        expected = zero(0.010975, base=base) - zero(0.010975, base=base + rise)
        assert totals.loc["rate_loss", "after"] == pytest.approx(expected)
        assert (totals.loc["immediate_loss", "after"] > 0) == ("replay" in keys)
    with pytest.warns(UserWarning, match="do not reach 2007-12"):
        assert "rate_loss" not in tl.what_if(book, replay="2007-12:2008-12")["totals"].index


def test_a_safe_government_feels_rates_and_no_replay_of_spreads():
    book = read_text(f"{HEADER}US Treasury,100,AA+,0.6,10,0,0,Government,no\n")
    answer = tl.what_if(book, replay="2020-01:2020-03")
    assert answer["totals"].loc["immediate_loss", "after"] == 0
    assert answer["totals"].loc["rate_loss", "after"] < -4
    durations = answer["durations"].loc[0, ["rate_duration", "spread_duration"]]
    assert durations.tolist() == pytest.approx([10 / 1.04045, 0])


def test_durations_by_sector_and_rating():
    book = read_text(ZERO + "B,100,A,0.6,2,0,0.01,Food,no\nC,100,A,0.6,1,0,0.01,Energy,no\n")
    model = tl.Model(migration=tl.Migration(base_rate=0.04))
    found = tl.what_if(book, model, rate_bp=1)["durations"].set_index(["by", "name"])
    values = np.array([zero(0.010975), zero(0.01, 2), zero(0.01, 1)])
    durations = np.array([10 / 1.050975, 2 / 1.05, 1 / 1.05])
    groups = {"All bonds": [0, 1, 2], "Energy": [0, 2], "Food": [1], "A": [1, 2], "BBB": [0]}
    expected = [np.average(durations[rows], weights=values[rows]) for rows in groups.values()]
    assert found.index.get_level_values("name").tolist() == list(groups)
    assert found["spread_duration"].tolist() == pytest.approx(expected)


def test_a_stress_keeps_the_face_of_a_market_value_and_moves_its_spread():
    header = "issuer,Market Value,rating,lgd,maturity,coupon,price\n"
    model = tl.Model(
        migration=tl.Migration(spreads=pd.DataFrame({1: 0.02}, ["AAA", "CCC"]), base_rate=0.03)
    )
    before, after = (0.05 / (1 + y) + 1.05 / (1 + y) ** 2 for y in (0.05, 0.08))
    book = read_text(f"{header}A,100,B,0.6,2,0.05,{before}\n")
    totals = tl.what_if(book, model, spread_bp=300)["totals"]["after"]
    assert totals[["immediate_loss", "es"]].tolist() == pytest.approx(
        [100 * (before - after), 100 * (after + 0.05 - 0.4)]
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"replay": "2025-01:2025-09"}, "run from 1973-01 to 2025-03"),
        ({"year": 2025}, "2024-12 to 2025-12 cannot be replayed"),
        ({"replay": "2020-03:2020-01"}, "the earlier first"),
        ({"replay": "2020"}, "such as 2020-01:2020-03"),
        ({"replay": "2020-01:2020-03", "year": 2020}, "give one of them"),
        ({"rate_bp": -9000}, "below -50%"),
    ],
)
def test_a_period_or_a_move_beyond_reach_is_refused(keys, message):
    with pytest.raises(tl.InputError, match=message):
        tl.what_if(read_text(ZERO), tl.Model(migration=HISTORY), **keys)


def test_each_book_is_valued_at_its_date_and_rates_and_spreads_are_the_market():
    curves = pd.DataFrame({1: [0.01, 0.05]}, pd.to_datetime(["2021-12-31", "2022-12-31"]))
    flat = pd.DataFrame({1: 0.02}, ["AAA", "CCC"])
    model = tl.Model(migration=tl.Migration(spreads=flat, base_rate=curves))

    def priced(as_of, rate):
        row = f"A,US0378331005,100,B,10,0,{(1 + rate) ** -10}"
        return read_text(f"issuer,isin,Par Value,rating,maturity,coupon,price\n{row}", as_of=as_of)

    first = priced("2022-01-15", 0.03)
    by_rates, by_both = (
        tl.compare(first, priced("2023-01-15", rate), model)["es_attribution"]["change"]
        for rate in (0.07, 0.1)
    )
    for causes, rate in ((by_rates, 1.07), (by_both, 1.1)):
        assert causes.drop("market").tolist() == pytest.approx([0] * 4, abs=1e-6)
        assert causes["market"] == pytest.approx(60 * (rate**-10 - 1.03**-10))


def test_a_real_fund_could_lose_more_than_in_2008(outside, tmp_path):
    path = tmp_path / "fund.xml"
    path.write_bytes(gzip.decompress(outside("data/fund_nport.xml.gz").read_bytes()))
    book = tl.read_portfolio(path, unrated="BBB")
    totals = tl.what_if(book, tl.Model(migration=HISTORY), year=2008, scenarios=16_384)["totals"]
    assert 0.15 * book.total_ead < totals.loc["el", "after"] < totals.loc["var", "before"]
