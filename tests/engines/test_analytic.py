import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import tailloss as tl
from tests.books import make_book, random_book
from tests.valuation.books import book_of

# Hull, Risk Management and Financial Institutions, 2nd edition, Table 11.4.
WORST_CASE_RATES = {
    0.0: [0.1, 0.5, 1.0, 1.5, 2.0],
    0.2: [2.8, 9.1, 14.6, 18.9, 22.6],
    0.4: [7.1, 21.1, 31.6, 39.0, 44.9],
    0.6: [13.5, 38.7, 54.2, 63.8, 70.5],
    0.8: [23.3, 66.3, 83.6, 90.8, 94.4],
}


@pytest.mark.parametrize("rho", WORST_CASE_RATES)
def test_worst_case_default_rates_of_hull(rho):
    books = [make_book([1], pd, 1.0) for pd in (0.001, 0.005, 0.01, 0.015, 0.02)]
    rates = [100 * tl.asrf(book, tl.Model(rho=rho)).value_at_risk() for book in books]
    assert rates == pytest.approx(WORST_CASE_RATES[rho], abs=0.05)


@pytest.mark.parametrize("rho", [None, 0.99])
def test_asrf_shortfall_is_the_mean_of_its_quantiles(rho):
    loss = tl.asrf(make_book([1, 2, 3, 4], [0, 1, 0.01, 0.0002]), tl.Model(rho=rho))
    mean = integrate.quad(loss.value_at_risk, 0.999, 1 - 1e-15, limit=200)[0] / 0.001
    assert loss.expected_shortfall() == pytest.approx(mean, rel=1e-6)
    assert loss.exceedance(loss.value_at_risk(0.99)) == pytest.approx(0.01)
    assert (loss.exceedance(0), loss.exceedance(0.7)) == (1, 0)
    assert loss.contributions()["es"].sum() == pytest.approx(loss.expected_shortfall())


def test_asrf_over_two_years_with_members_that_keep_their_pds():
    rows = pd.DataFrame({"issuer": "A", "ead": [3, 1], "pd": [0.01, 0.1], "lgd": 1.0})
    with warnings.catch_warnings(action="ignore"):
        book = tl.read_portfolio(rows, pd_rule="own")
    loss = tl.asrf(book, tl.Model(rho=0.2, horizon=2))
    pds = np.array([1 - 0.99**2, 1 - 0.9**2])
    stressed = stats.norm.cdf((stats.norm.ppf(pds) + 0.2**0.5 * 3.090232) / 0.8**0.5)
    assert loss.expected_loss() == pytest.approx(pds @ [0.75, 0.25])
    assert sorted(loss.contributions(by="position")["var"]) == pytest.approx(
        sorted(stressed * [0.75, 0.25])
    )
    assert loss.contributions(by="source")["es"][0] == pytest.approx(loss.expected_shortfall())


def test_risk_weights_of_basel_ii():
    """Basel Committee (2006), Annex 5."""
    book = make_book(np.ones(5), [0.0003, 0.001, 0.01, 0.05, 0.2], 0.45)
    weights = 1250 * tl.irb_capital(book)
    assert weights == pytest.approx([14.44, 29.65, 92.32, 149.86, 238.23], abs=0.01)


def test_irb_floors_and_caps():
    book = make_book(np.ones(6), [0.01] * 4 + [0, 1], 0.45, maturity=[0.2, 1, 5, 30, 2.5, 2.5])
    short, one, five, long, riskless, defaulted = tl.irb_capital(book)
    unexpected = tl.asrf(make_book([1], 0.01, 0.45)).value_at_risk() - 0.0045
    assert short == one == pytest.approx(unexpected)
    assert long == five > one
    assert (1250 * riskless, defaulted) == pytest.approx((14.44, 0), abs=0.01)


@pytest.mark.parametrize(
    ("share", "var", "es"), [(0.5, 2.33, 2.76), (0.3, 1.90, 2.18), (0.1, 1.55, 1.71)]
)
def test_portfolio_one_of_pykhtin(share, var, es):
    """Pykhtin (2004), Table C."""
    loans = np.array([50, 100] * 5)
    buckets = {
        "ead": 1 / loans,
        "pd": np.array([0.1, 0.2, 0.2, 0.5, 0.5, 1, 1, 2, 2, 5]) / 100,
        "lgd": [0.5, 0.3] * 5,
        "lgd_sd": [0.2, 0.1] * 5,
        "rho": np.repeat([0.6, 0.5, 0.4, 0.3, 0.2], 2) ** 2,
        "sector": list("ABCDEFGHIJ"),
    }
    book = make_book(**{name: np.repeat(values, loans) for name, values in buckets.items()})
    loss = tl.pykhtin(book, tl.Model(global_share=share))
    assert 100 * loss.expected_loss() == pytest.approx(0.451, abs=0.005)
    assert 100 * loss.value_at_risk() == pytest.approx(var, abs=0.005)
    assert 100 * loss.expected_shortfall() == pytest.approx(es, abs=0.005)
    if share == 0.5:
        assert 100 * sum(loss.parts()[0][:2]) == pytest.approx(2.15, abs=0.005)


def test_the_granularity_adjustment_closes_most_of_the_gap():
    book = random_book(600)
    limit, adjusted, exact = (f(book).value_at_risk() for f in (tl.asrf, tl.pykhtin, tl.exact))
    assert abs(adjusted - exact) < 0.05 * (exact - limit)


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        (make_book(np.ones(100), 0.01, 0.45, rho=0.001), "8.97% may be far off.*adjustments"),
        (make_book([60] + [1] * 400, [0.0005] + [0.01] * 400, 0.45), "one issuer alone"),
    ],
)
def test_pykhtin_warns_where_its_expansion_fails(book, cause):
    with pytest.warns(RuntimeWarning, match=cause):
        tl.pykhtin(book).value_at_risk()


def test_pykhtin_warns_on_two_ways_into_the_tail():
    """Two binomial mixtures, convolved, give a VaR of 27.4%."""
    book = make_book([1] * 1000, [0.01, 0.008] * 500, 1.0, sector=["a", "b"] * 500)
    with pytest.warns(RuntimeWarning, match="one sector's bad year"):
        assert tl.pykhtin(book, tl.Model(rho=0.3, global_share=0)).value_at_risk(0.99999) < 0.25


def test_no_refusal_advises_an_engine_that_refuses_too():
    book = book_of(obligor=0, ead=[2, -1], pd=0.01)
    with pytest.raises(tl.Unsupported, match="No engine can"):
        tl.exact(book, tl.Model(global_share=1, state_lgd=tl.StateLGD(global_sensitivity=0.2)))


@pytest.mark.filterwarnings("error")
def test_pykhtin_is_silent_where_it_holds():
    book = random_book(300)
    assert tl.pykhtin(book).value_at_risk() == pytest.approx(tl.exact(book).value_at_risk(), 0.02)


@pytest.mark.parametrize(
    ("engine", "model", "cause"),
    [
        (tl.asrf, tl.Model(global_share=0.5), "sector factors.*simulate"),
        (tl.pykhtin, tl.Model(nu=5), "t-copula.*simulate"),
        (tl.simulate, tl.Model(global_share=0.5), "needs a portfolio with sectors"),
        (tl.exact, tl.Model(), "lgd_sd.*simulate"),
    ],
)
def test_an_engine_refuses_what_it_cannot_compute(engine, model, cause):
    with pytest.raises(tl.InputError, match=cause):
        engine(make_book([1, 2], 0.01, lgd_sd=0.1), model)


def sector_model(rows, names="ABC"):
    return tl.Model(sector_correlation=pd.DataFrame(rows, list(names), list(names)))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: make_book([1], np.nan), "pd.*NaN for Issuer 0"),
        (lambda: make_book([1], 1.5), "pd.*1.5"),
        (lambda: make_book([-1, 2], 0.1), "ead.*-1"),
        (lambda: make_book([], 0.1), "empty"),
        (lambda: make_book([1], 0.1, rho=1), "rho"),
        (lambda: make_book([1], 0.1, lgd_sd=0.5), "lgd_sd"),
        (lambda: tl.Model(rho=1), "rho"),
        (lambda: tl.Model(state_lgd=tl.StateLGD(global_sensitivity=1)), "global_share"),
        (lambda: sector_model([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]), "semi-definite"),
        (lambda: sector_model([[1, 0.2], [0.3, 1]], "AB"), "symmetric"),
        (lambda: tl.simulate(make_book([1], 0.1, sector="Z"), sector_model(np.eye(3))), "sector Z"),
        (lambda: tl.pykhtin(make_book([1], 0.1, rho=1e-4)).value_at_risk(), "breaks down"),
        (lambda: tl.asrf(make_book([1], 0.1)).value_at_risk(1), "alpha"),
        (lambda: tl.exact(make_book([1], 0.1)).exceedance(np.nan), "loss"),
    ],
)
def test_invalid_input_is_named(make, cause):
    with pytest.raises(tl.InputError, match=cause):
        make()
