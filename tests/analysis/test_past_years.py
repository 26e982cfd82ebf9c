from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.edits import past_years
from tailloss.calibration.copula import State
from tailloss.inputs.history import shipped_history
from tailloss.studies.extensions.history import mean_and_sd
from tests import histories

BAD_YEAR = State(-2.0)


def even_book(size=40, **columns):
    names = [f"Issuer {number}" for number in range(size)]
    return tl.Portfolio(issuer=names, ead=[1] * size, pd=[0.02] * size, lgd=[0.5] * size, **columns)


def loss_in(state, book, model):
    return tl.risk(*past_years.in_state(state, book, model), alpha=0.9).loss


def moments_in(state, book, model):
    return mean_and_sd(*past_years.in_state(state, book, model))


@cache
def bonds():
    ratings = ["A", "BBB", "BB", "B"] * 5
    names = [f"{chr(65 + number) * 5} Holdings" for number in range(len(ratings))]
    frame = pd.DataFrame({"issuer": names, "ead": 1.0, "rating": ratings, "maturity": 6})
    return tl.Portfolio.from_frame(frame)


@pytest.mark.parametrize(("state", "nu"), [(BAD_YEAR, None), (State(-1.0, 0.6), 5)])
def test_defaults_in_a_state_are_binomial(state, nu):
    model = tl.Model(rho=0.2, nu=nu)
    defaults = stats.binom(40, histories.rate_given(0.02, 0.2, nu, state.factor, state.scale))
    loss = loss_in(state, even_book(), model)
    assert loss.value_at_risk(0.99) == pytest.approx(defaults.ppf(0.99) / 80)
    moments = moments_in(state, even_book(), model)
    assert moments == pytest.approx((defaults.mean() / 80, defaults.std() / 80))


def test_every_sector_is_in_the_state():
    book = even_book(sector=["X", "Y"] * 20)
    found = moments_in(BAD_YEAR, book, tl.Model(rho=0.2, global_share=0.3))[0]
    assert found == pytest.approx(0.5 * histories.rate_given(0.02, 0.2, None, -2))


@pytest.mark.parametrize(("sensitivity", "lgd"), [(0.1, 0.5 * (1 + 0.2 + 0.2)), (1, 0.95)])
def test_a_state_lgd_follows_the_state(sensitivity, lgd):
    # With a global share of 0.36, Y = -2 and Z = -1 put the sector's factor at -2.
    rule = tl.StateLGD(global_sensitivity=sensitivity, sector_sensitivity=0.2)
    model = tl.Model(rho=0.2, global_share=0.36, state_lgd=rule)
    loss = loss_in(BAD_YEAR, even_book(sector=["X", "Y"] * 20), model)
    assert loss.expected_loss() == pytest.approx(lgd * histories.rate_given(0.02, 0.2, None, -2))


def test_a_random_lgd_adds_its_variance():
    rate = histories.rate_given(0.02, 0.2, None, -2)
    (_, sd) = moments_in(BAD_YEAR, even_book(lgd_sd=[0.2] * 40), tl.Model(rho=0.2))
    assert sd**2 == pytest.approx((rate * (0.25 + 0.04) - (0.5 * rate) ** 2) / 40)


def test_the_states_average_to_the_expected_loss_under_migration():
    model = tl.Model(migration=tl.Migration())
    factors, weights = histories.even_grid(81)
    means = [moments_in(State(factor), bonds(), model)[0] for factor in factors]
    assert weights @ means == pytest.approx(tl.exact(bonds(), model).expected_loss(), rel=1e-6)


@pytest.mark.parametrize("state", [BAD_YEAR, State(3.0, 3.0)])
def test_the_law_under_migration_has_the_states_mean_and_no_spread_loss(state):
    model = tl.Model(nu=4, migration=tl.Migration(spread_volatility=0.4))
    loss = loss_in(state, bonds(), model)
    (mean, sd) = moments_in(state, bonds(), model)
    parts = loss.contributions(0.9, by="source").set_index("source")["el"]
    assert loss.meaning.loss == "migration"
    assert (loss.expected_loss(), parts.sum()) == pytest.approx((mean, mean))
    assert parts.get("spread", 0) == 0
    assert mean - 1e-6 <= loss.expected_shortfall(0.9) <= mean + 3 * sd + 1e-6  # Cantelli's bound


def test_2009_is_the_worst_year_and_its_state_gives_its_default_rate():
    history = shipped_history()
    states = past_years.year_states(history, even_book(), tl.Model())
    assert min(states, key=lambda year: states[year].factor) == 2009
    obligors = history.obligors[history.years.index(2009)]
    universe = tl.Portfolio(issuer=history.grades, ead=obligors, pd=history.mean_rates, lgd=[1] * 7)
    found = moments_in(states[2009], universe, tl.Model())[0]
    assert found == pytest.approx(231 / 6400, rel=0.1)


def test_a_portfolios_own_correlation_is_the_one_in_use():
    book = even_book(rho=np.tile([0.1, 0.3], 20))
    assert past_years.correlation_in_use(book, tl.Model()) == pytest.approx(0.2)
    assert past_years.correlation_in_use(book, tl.Model(rho="basel")) == "basel"


def test_what_has_no_state_is_refused():
    with pytest.raises(tl.InputError, match=r"no year 1999.*2000 to 2025\."):
        past_years.in_year(1999, even_book(), tl.Model(), None)
    with pytest.raises(tl.Unsupported, match="not for a horizon of 3"):
        loss_in(BAD_YEAR, even_book(), tl.Model(horizon=3))


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_a_hedged_group_with_run_off_takes_each_bonds_pd_in_the_state(method):
    rows = {"issuer": "A", "ead": [8, 2, -4], "pd": [0.02, 0.1, 0.02], "maturity": [3, 3, 0.5]}
    book = tl.read_portfolio(pd.DataFrame(rows).assign(lgd=0.5), pd_rule="own", shorts="net")
    in_state = past_years.in_state(BAD_YEAR, book, tl.Model(rho=0.2, run_off=True))
    pds = histories.rate_given(np.array([0.02, 0.1, 1 - 0.98**0.5]), 0.2, None, -2)
    result = tl.risk(*in_state, method=method, scenarios=4096, alpha=0.9)
    assert result.el == pytest.approx(pds @ [0.4, 0.1, -0.2])
