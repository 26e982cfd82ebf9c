import pytest

import tailloss as tl
from tailloss.analysis.measure import measure
from tailloss.core.computation import Computation
from tailloss.engines.exact import refinement
from tailloss.engines.exact.engine import ExactLoss
from tests.books import random_book

BOOK = random_book(60)
SAMPLING = {"scenarios": 8192, "seed": 3}


def chosen_alone():
    return tl.risk(BOOK, alpha=0.99, **SAMPLING).loss


def chosen_together():
    return measure([BOOK, BOOK], tl.Model(), Computation(alpha=0.99, **SAMPLING))[1].loss


def refuse(*_):
    raise tl.Unsupported("too fine")


@pytest.mark.parametrize("choose", [chosen_alone, chosen_together])
def test_a_level_that_exact_refuses_later_is_simulated(choose, monkeypatch):
    loss = choose()
    var = loss.value_at_risk(0.99)
    monkeypatch.setattr(refinement, "PATIENT", 0)
    assert (loss.value_at_risk(0.99), loss.value_at_risk_error(0.99)) == (var, 0)
    simulated = tl.simulate(BOOK, alpha=0.9999, **SAMPLING)
    with pytest.warns(RuntimeWarning, match=r"simulation aimed at 99\.99% stands in"):
        assert loss.value_at_risk(0.9999) == simulated.value_at_risk(0.9999)
    assert loss.expected_shortfall(0.9999) == simulated.expected_shortfall(0.9999)
    assert loss.value_at_risk_interval(0.9999) == simulated.value_at_risk_interval(0.9999)
    assert loss.value_at_risk_error(0.9999) == simulated.value_at_risk_error(0.9999)
    assert loss.expected_shortfall_error(0.9999) == simulated.expected_shortfall_error(0.9999) > 0


def test_simulated_contributions_add_up_to_the_exact_figures(monkeypatch):
    loss = chosen_alone()
    truth = loss.contributions(0.99)
    monkeypatch.setattr(ExactLoss, "contributions", refuse)
    with pytest.warns(RuntimeWarning, match="the contributions"):
        parts = loss.contributions(0.99)
    for column in ("var", "es", "var_amount", "es_amount"):
        assert parts[column].sum() == pytest.approx(truth[column].sum())
    assert parts["es_std_error"].max() > 0
    assert (parts["es"] - truth["es"]).abs().max() < 5 * parts["es_std_error"].max()


def test_a_refused_exceedance_or_interval_is_simulated(monkeypatch):
    loss = chosen_alone()
    var = loss.value_at_risk(0.99)
    monkeypatch.setattr(ExactLoss, "_exceedance", refuse)
    monkeypatch.setattr(ExactLoss, "value_at_risk_interval", refuse)
    with pytest.warns(RuntimeWarning, match="passing a loss"):
        assert loss.exceedance(var) == pytest.approx(0.01, rel=0.3)
    with pytest.warns(RuntimeWarning, match="interval"):
        assert loss.value_at_risk_interval(0.99) == pytest.approx((var, var), rel=0.1)
