"""The engines on valued ladders, against published and independent figures."""

import numpy as np
import pytest
from scipy import special

import tailloss as tl
from tailloss.core.meaning import Meaning
from tailloss.valuation.ladders import ladders_for
from tests.valuation import books, published
from tests.valuation.books import book_of
from tests.valuation.twin import PlainBond

CREDITMETRICS = tl.Migration(
    transitions=published.TRANSITIONS, spreads=published.CURVES, base_rate=0
)


@pytest.mark.parametrize("engine", [tl.exact, tl.simulate])
def test_the_two_bonds_of_creditmetrics(engine):
    book = book_of(rating=["BBB", "A"], maturity=[5.0, 3.0], coupon=[0.06, 0.05], lgd=published.LGD)
    loss = engine(book, tl.Model(rho=0.3, migration=CREDITMETRICS))
    assert 107.55 + 106.30 - 200 * loss.value_at_risk(0.99) == pytest.approx(204.40, abs=0.03)
    assert loss.meaning == Meaning("migration")


def test_both_bonds_of_creditmetrics_keep_their_rating():
    book = book_of(rating=["BBB", "A"], maturity=[5.0, 3.0], coupon=[0.06, 0.05], lgd=published.LGD)
    loss = tl.exact(book, tl.Model(rho=0.3, migration=CREDITMETRICS))
    assert loss.exceedance(-1e-4) - loss.exceedance(1e-4) == pytest.approx(0.7969, abs=5e-5)


def test_a_large_book_agrees_with_the_limit_law():
    held = ["A", "BBB", "BB"]
    bond = PlainBond(4.0, 0.06, published.CURVES, published.CURVES.iloc[0] * 0)
    values = np.array([*(bond.value(rating, 1) for rating in published.LETTERS), 0.4])
    losses = [bond.value(rating, 1) - values for rating in held]
    limit = tl.limit_laws.MigrationLimit(published.TRANSITIONS.loc[held], losses, [1, 1, 1], 0.2)
    book = book_of(rating=held * 2000, maturity=4.0, coupon=0.06)
    loss = tl.exact(book, tl.Model(rho=0.2, migration=CREDITMETRICS))
    assert loss.expected_loss() == pytest.approx(limit.mean())
    assert 1 < loss.value_at_risk(0.999) / limit.ppf(0.999) < 1.01


def test_spread_risk_alone_has_the_quantile_of_its_factor():
    stays = published.TRANSITIONS * 0 + np.eye(7, 8)
    market = tl.Migration(
        transitions=stays, spreads=published.CURVES, base_rate=0, spread_volatility=0.4
    )
    book = book_of(rating=["BBB"], pd=0.0, maturity=8.0, coupon=0.05)
    loss = tl.simulate(book, tl.Model(migration=market, nu=4), scenarios=50_000, seed=1)
    bond = PlainBond(8.0, 0.05, published.CURVES, published.CURVES.iloc[0] * 0)
    widened = bond.value("BBB", 1, np.exp(0.4 * special.ndtri(0.999) - 0.08))
    margin = 4 * loss.value_at_risk_error() + 1e-4
    assert loss.value_at_risk() == pytest.approx(bond.value("BBB", 1) - widened, abs=margin)
    parts = loss.contributions(by="source").set_index("source")["es"]
    assert list(parts) == pytest.approx([0, 0, loss.expected_shortfall()])


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_the_lines_of_a_hedged_book(method):
    book = book_of(obligor=[0, 0, 1], pd=[0.02, 0.02, 0.01], ead=[60, -20, 40], lgd=0.5)
    found = tl.risk(book, tl.Model(horizon=2), method=method, alpha=0.99, scenarios=4096, seed=1)
    assert found.el == pytest.approx(0.2 * (1 - 0.98**2) + 0.2 * (1 - 0.99**2))
    assert found.asrf_var is None
    assert "short positions" in found.asrf_omitted
    unhedged = book_of(pd=[0.02, 0.01], ead=[60, 40], lgd=0.5)
    assert found.irb_capital == pytest.approx(unhedged.weight @ tl.irb_capital(unhedged))


def test_the_asrf_line_follows_the_horizon_and_not_the_copula():
    found = tl.risk(book_of(pd=[0.01], lgd=1.0), tl.Model(rho=0.2, nu=4, horizon=3))
    stressed = (special.ndtri(1 - 0.99**3) + 0.2**0.5 * special.ndtri(0.999)) / 0.8**0.5
    assert found.asrf_var == pytest.approx(special.ndtr(stressed))
    assert found.loss.meaning == found.meaning == Meaning(horizon=3)


def test_a_simulated_assessment_has_an_exact_expected_loss():
    book = books.benchmark_book(30)
    model = tl.Model(
        migration=books.benchmark_migration(spread_volatility=0.4, spread_correlation=0)
    )
    ladders = ladders_for(book, model)
    density = np.exp(-(ladders.spread.nodes**2) / 2)
    mean = ladders.probability @ (ladders.loss + ladders.spread.loss @ density / density.sum())
    assert tl.risk(
        book, model, method="simulation", alpha=0.99, scenarios=4096, seed=1
    ).el == pytest.approx(mean)
