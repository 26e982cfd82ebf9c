"""Changes of rating with a correlation of their own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import tailloss as tl
from tailloss.analysis.edits.past_years import in_state
from tailloss.calibration.copula import State
from tailloss.valuation.ladders import ladders_for
from tests import histories

MATRIX = pd.DataFrame([[0.9, 0.08, 0.02], [0, 0.9, 0.1]], ["A", "B"], ["A", "B", "D"])
MIGRATION = tl.Migration(transitions=MATRIX, rho=0.04)
MODEL = tl.Model(rho=0.3, migration=MIGRATION)


def book_of(ratings, issuers=None):
    issuers = issuers or [f"Issuer {number}" for number in range(len(ratings))]
    frame = pd.DataFrame({"issuer": issuers, "rating": ratings, "maturity": 8, "coupon": 0.05})
    return tl.Portfolio.from_frame(frame.assign(ead=np.sqrt(frame.index + 1), lgd=0.6))


def chances_given(factors):
    """Of default, a downgrade and no change, for a rating of A, by a plain search for the level."""
    grid, weights = histories.even_grid()

    def at(level, factor):
        default = histories.rate_given(0.02, 0.3, None, factor)
        down = (1 - default) * special.ndtr((level - 0.2 * factor) / np.sqrt(0.96))
        return np.array([default, down, 1 - default - down])

    return at(optimize.brentq(lambda x: at(x, grid)[1] @ weights - 0.08, -3, 0), factors)


def test_two_issuers_have_the_joint_law_of_a_plain_integral():
    book = book_of(["A", "A"])
    first, second = ladders_for(book, MODEL).loss.reshape(2, 3)
    factors, weights = histories.even_grid()
    chances = chances_given(factors)
    joint, totals = (chances * weights) @ chances.T, np.add.outer(first, second)
    exact = tl.exact(book, MODEL)
    for loss in np.sort(totals.ravel())[:-1] + 1e-6:
        assert exact.exceedance(loss) == pytest.approx(joint[totals > loss].sum(), rel=1e-5)


def test_a_past_year_moves_defaults_and_ratings_each_by_its_own_correlation():
    steps = ladders_for(*in_state(State(-2.0), book_of(["A"]), MODEL))
    assert steps.probability == pytest.approx(chances_given(-2.0), rel=1e-6)


@pytest.mark.parametrize("settings", [{"nu": 4}, {"rho": 0}])
def test_every_step_keeps_its_probability(settings):
    book = book_of(["A"])
    exact = tl.exact(book, replace(MODEL, **settings))
    losses = ladders_for(book, MODEL).loss
    assert exact.exceedance(losses[1:] + 1e-6) == pytest.approx([0.02, 0.1], rel=1e-4)


@pytest.mark.parametrize("nu", [None, 6])
def test_the_engines_agree_with_groups_and_var_falls(nu):
    names = [f"Issuer {number // 2 if number < 20 else number}" for number in range(80)]
    book = book_of(["A", "BBB", "BB", "AA"] * 20, names)
    model = tl.Model(nu=nu, migration=tl.Migration(rho=0.03))
    var = tl.exact(book, model).value_at_risk(0.99)
    drawn = tl.simulate(book, model, scenarios=30_000, alpha=0.99)
    error = drawn.value_at_risk_error(0.99)
    assert drawn.value_at_risk(0.99) == pytest.approx(var, abs=4 * error)
    alike = tl.exact(book, replace(model, migration=tl.Migration())).value_at_risk(0.99)
    assert alike > var + 8 * error


def test_with_spreads_the_expected_loss_is_that_of_a_plain_integral():
    book = book_of(["A"])
    model = replace(MODEL, migration=replace(MIGRATION, spread_volatility=0.4))
    ladders = ladders_for(book, model)
    factors, weights = histories.even_grid(201)
    nodes = ladders.spread.nodes
    # The spread factor has a correlation of -0.5 with the other.
    density = stats.norm.pdf(nodes, -0.5 * factors[:, None], np.sqrt(0.75)) * (nodes[1] - nodes[0])
    by_node = (chances_given(factors) * weights) @ density
    expected = (by_node * (ladders.loss[:, None] + ladders.spread.loss)).sum()
    found = tl.simulate(book, model, scenarios=1000).expected_loss()
    # One loading stands in for two here. That of defaults alone would be some percent off.
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_model_in_words_names_the_correlation():
    assert "correlation 0.04 for changes of rating" in tl.risk(book_of(["A"]), MODEL).model_in_words


def test_a_correlation_of_one_is_refused():
    with pytest.raises(tl.InputError, match="rho must be a correlation"):
        tl.Migration(rho=1)
