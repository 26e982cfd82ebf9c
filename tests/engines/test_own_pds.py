"""Issuers whose bonds have different PDs and LGDs, against closed forms in every engine."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.studies.extensions.history import mean_and_sd
from tailloss.studies.kerkkonen2026.credit_risk_plus import equal_moments
from tests import histories

RHO = 0.3
SENIOR, JUNIOR = 0.02, 0.1  # PDs. The senior bond is 3 with an LGD of 40%, the junior 1 with 80%
FACTOR, WEIGHTS = histories.even_grid(801)


def banks(count, pds=(SENIOR, JUNIOR), lgds=(0.4, 0.8), **columns):
    bonds = pd.DataFrame({"ead": [3, 1], "pd": pds, "lgd": lgds, "Tier": ["senior", "junior"]})
    names = pd.DataFrame({"issuer": [f"Bank {i}" for i in range(count)], **columns})
    return tl.Portfolio.from_frame(names.merge(bonds, how="cross"))


def given(pd, factor=FACTOR, rho=RHO):
    return stats.norm.cdf((stats.norm.ppf(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))


def moments(factor, rho=RHO):
    """One bank's mean and variance. It loses 0.2 on its junior bond alone, and 0.5 on both."""
    both, junior = given(SENIOR, factor, rho), given(JUNIOR, factor, rho)
    mean = 0.5 * both + 0.2 * (junior - both)
    return mean, 0.25 * both + 0.04 * (junior - both) - mean**2


@pytest.mark.parametrize("sampling", ["plain", "importance"])
@pytest.mark.parametrize("junior", [JUNIOR, 1.0])
def test_a_state_lgd_raises_that_of_the_bonds_in_default(sampling, junior):
    rule = tl.StateLGD(global_sensitivity=0.5, cap=0.9)
    model = tl.Model(rho=RHO, global_share=1, state_lgd=rule)
    book = banks(5, (SENIOR, junior))
    loss = tl.simulate(book, model, scenarios=2**16, seed=1, sampling=sampling, alpha=0.9)
    rise = 1 + 0.5 * np.maximum(-FACTOR, 0)
    both = WEIGHTS @ (given(SENIOR) * np.minimum(0.5 * rise, 0.9))
    alone = WEIGHTS @ ((given(junior) - given(SENIOR)) * np.minimum(0.8 * rise, 0.9)) / 4
    error = loss.expected_loss_error()
    assert error < 0.01 * (both + alone)
    assert loss.expected_loss() == pytest.approx(both + alone, abs=4 * error)
    parts = loss.contributions(0.9, "Tier").set_index("Tier")["el"]
    assert parts.to_dict() == pytest.approx(
        {"senior": 0.6 * both, "junior": 0.4 * both + alone}, abs=4 * error
    )


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_a_random_lgd_is_beta_around_that_of_the_bonds_in_default(sampling):
    book = banks(1, lgd_sd=0.25)  # around a mean of 50%, that is a + b = 3
    loss = tl.simulate(book, scenarios=2**16, seed=1, sampling=sampling, alpha=0.9)
    for x in (0.1, 0.2, 0.24, 0.6):
        tail = SENIOR * stats.beta.sf(x, 1.5, 1.5)
        tail += (JUNIOR - SENIOR) * stats.beta.sf(4 * x, 2.4, 0.6)
        assert loss.exceedance(x) == pytest.approx(tail, abs=4 * loss.exceedance_error(x))
    mean, error = loss.lgd_on_default()
    assert mean == pytest.approx(0.2 * 0.5 + 0.8 * 0.8, abs=4 * error)
    square = SENIOR * (0.25 + 0.25 / 4) + (JUNIOR - SENIOR) * (0.64 + 0.16 / 4) / 16
    assert mean_and_sd(book, tl.Model()) == pytest.approx((0.026, np.sqrt(square - 0.026**2)))


def test_a_bond_that_recovers_nothing_does_so_under_a_random_lgd_too():
    book = banks(1, (0, JUNIOR), (0.4, 1), lgd_sd=0.1)
    assert tl.simulate(book, scenarios=4096, alpha=0.95).expected_shortfall(0.95) == 0.25


def test_pykhtin_is_the_granularity_adjustment_of_the_true_variance():
    def ratio(factor):
        slope = (moments(factor + 1e-4)[0] - moments(factor - 1e-4)[0]) / 2e-4
        return stats.norm.pdf(factor) * moments(factor)[1] / 200 / slope

    y = stats.norm.ppf(0.001)
    adjustment = -(ratio(y + 1e-3) - ratio(y - 1e-3)) / 2e-3 / (2 * stats.norm.pdf(y))
    loss = tl.pykhtin(banks(200), tl.Model(rho=RHO))
    assert loss.expected_loss() == pytest.approx(0.026)
    assert loss.parts()[0] == pytest.approx((moments(y)[0], 0, adjustment), rel=1e-5)


def test_pykhtin_with_sectors_has_the_variance_that_is_left_given_its_factor():
    """Two like sectors with a global share of 0.5 each have a correlation of √0.75 with it."""
    y = stats.norm.ppf(0.001)

    def sector_moments(at):
        return moments(np.sqrt(0.75) * at + np.sqrt(0.25) * FACTOR)

    slope = WEIGHTS @ (sector_moments(y + 1e-4)[0] - sector_moments(y - 1e-4)[0]) / 2e-4
    variance = WEIGHTS @ sector_moments(y)[1] / 200
    model = tl.Model(rho=RHO, global_share=0.5)
    _, es = tl.pykhtin(banks(200, sector=["A", "B"] * 100), model).parts()
    assert es.granularity == pytest.approx(-stats.norm.pdf(y) * variance / (0.002 * slope), 1e-5)


def test_credit_risk_plus_is_compound_poisson():
    loss = tl.credit_risk_plus(banks(10), variance=0)
    counts = np.arange(40)
    chance = np.outer(stats.poisson.pmf(counts, 0.2), stats.poisson.pmf(counts, 0.8))
    losses = np.add.outer(0.05 * counts, 0.02 * counts)
    for x in (0.015, 0.045, 0.105, 0.205):
        assert loss.exceedance(x) == pytest.approx(chance[losses > x].sum(), rel=1e-6)
    parts = loss.contributions(by="Tier").set_index("Tier")["el"]
    assert parts.to_dict() == pytest.approx({"senior": 0.006, "junior": 0.02})


def test_equal_moments_are_those_of_the_bonds():
    mean, variance = moments(FACTOR)
    pair = equal_moments(banks(30, rho=RHO))
    assert pair.loss_variance == pytest.approx(WEIGHTS @ ((mean - 0.026) ** 2 + variance / 30))
    assert pair.credit_risk_plus.expected_loss() == pytest.approx(0.026)


def test_in_a_past_year_no_bond_passes_the_cap():
    rule = tl.StateLGD(global_sensitivity=50, cap=0.9)
    models = tl.Model(rho=RHO, global_share=1, state_lgd=rule), tl.Model(rho=RHO)
    books = banks(1), banks(1, lgds=(0.9, 0.9))
    capped, constant = (
        tl.what_if(book, model, year=2009, scenarios=4096)["totals"].loc["el", "after"]
        for book, model in zip(books, models, strict=True)
    )
    assert capped == pytest.approx(constant)


def test_a_trade_with_a_pd_is_one_in_the_bonds_that_have_it():
    trades = pd.DataFrame({"issuer": ["Bank 0"], "ead": [-1], "pd": [JUNIOR]})
    after = tl.what_if(banks(1), trades=trades)["positions"]
    assert after[["ead", "pd"]].to_numpy().tolist() == [[3, SENIOR]]


def test_a_downgrade_of_one_bond_is_a_change_of_credit_quality():
    first, second = (banks(1, (SENIOR, junior)) for junior in (0.05, JUNIOR))
    causes = tl.compare(first, second, alpha=0.8)["es_attribution"]["change"]
    assert causes.tolist() == pytest.approx([0, 0, 0.8 * 0.05 / 0.2, 0, 0])
