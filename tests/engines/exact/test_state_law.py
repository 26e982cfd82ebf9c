"""An exact state LGD, against a plain quadrature and against a simulation."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize, special

import tailloss as tl
from tailloss.engines.exact.state_series import StateSeries
from tailloss.engines.support import supports
from tests.books import make_book, random_book
from tests.valuation import books as rated

RHO, CAP, ALPHA = 0.2, 0.9, 0.995
LGDS = (0.35, 0.7, 0.95)  # far from the cap, near it, and above it
COPIES = 40
EAD = np.sqrt([1.0, 2, 3, 5, 7, 11, 13, 17, 19, 23])
PD = np.linspace(0.06, 0.02, len(EAD))
LGD = np.resize(LGDS, len(EAD))
SECTOR = np.resize(["a", "b"], len(EAD))
BOOK = make_book(*(np.repeat(x, COPIES) for x in (EAD, PD, LGD)), sector=np.repeat(SECTOR, COPIES))


def model_of(share=0.5, a=0.3, b=0.2, **settings):
    rule = tl.StateLGD(global_sensitivity=a, sector_sensitivity=b, cap=CAP)
    return tl.Model(rho=RHO, global_share=share, state_lgd=rule, **settings)


def normal_rule(kinks):
    ends = np.unique(np.clip([-6.5, -4, -2, 0, 2.5, 6, *kinks], -6.5, 6))
    points, weights = np.polynomial.legendre.leggauss(8)
    nodes = np.concatenate([low + (high - low) * (points + 1) / 2 for low, high in pairwise(ends)])
    weights = np.outer(np.diff(ends), weights).ravel() * np.exp(-(nodes**2) / 2)
    return nodes, weights / weights.sum()


def plain_law(share, a, b):
    """P(L > x), E[max(L − x, 0)] and EL, from a cosine series with a product at every node."""
    waves = np.pi * np.arange(1, 200)  # losses lie between 0 and 1
    weight = EAD / EAD.sum() / COPIES
    room = CAP / np.array(LGDS[:2]) - 1
    transform, mean = 0, 0
    for y, chance in zip(*normal_rule(-room / a), strict=True):
        rise = a * max(-y, 0)
        z, chances = normal_rule(np.minimum(rise - room, 0) / b if b else [])
        factor = (np.sqrt(share) * y + np.sqrt(1 - share) * z)[:, None]
        pd = special.ndtr((special.ndtri(PD) - np.sqrt(RHO) * factor) / np.sqrt(1 - RHO))
        lgd = np.maximum(LGD, np.minimum(CAP, LGD * (1 + rise + b * np.maximum(-z, 0))[:, None]))
        each = 1 + pd[..., None] * (np.exp(1j * (weight * lgd)[..., None] * waves) - 1)
        one, other = (chances @ each[:, name == SECTOR].prod(axis=1) ** COPIES for name in "ab")
        transform += chance * one * other
        mean += chance * COPIES * chances @ (pd * lgd) @ weight
    terms = 2 * transform.real * np.exp(-30 * (waves / waves[-1]) ** 8) / waves
    return (
        lambda x: 1 - x - terms @ np.sin(waves * x),
        lambda x: (1 - x) ** 2 / 2 - terms @ ((np.cos(waves * x) - np.cos(waves)) / waves),
        mean,
    )


@pytest.mark.parametrize("settings", [(0.5, 0.3, 0.2), (0.1, 0.1, 0.5), (0.3, 0.4, 0)])
def test_it_agrees_with_a_plain_quadrature(settings):
    survival, excess, mean = plain_law(*settings)
    var = optimize.brentq(lambda x: survival(x) - (1 - ALPHA), 0.05, 0.6)
    loss = tl.exact(BOOK, model_of(*settings))
    assert loss.expected_loss() == pytest.approx(mean, rel=1e-5)
    assert loss.value_at_risk(ALPHA) == pytest.approx(var, rel=2e-5)
    assert loss.expected_shortfall(ALPHA) == pytest.approx(
        var + excess(var) / (1 - ALPHA), rel=2e-5
    )
    assert loss.exceedance(0.7 * var) == pytest.approx(survival(0.7 * var), rel=1e-4)
    assert loss.value_at_risk_interval(ALPHA) == pytest.approx((var, var), rel=2e-4)


@pytest.mark.parametrize(
    "model", [model_of(), model_of(1, 0.1, 0.5, horizon=2)], ids=["sectors", "on ladders"]
)
def test_it_agrees_with_a_large_simulation(model):
    exact = tl.exact(BOOK, model)
    drawn = tl.simulate(BOOK, model, alpha=ALPHA, scenarios=2**19, seed=0)
    error = drawn.value_at_risk_error(ALPHA)
    assert error < 1e-3 * exact.value_at_risk(ALPHA)
    assert exact.value_at_risk(ALPHA) == pytest.approx(drawn.value_at_risk(ALPHA), abs=4 * error)
    found, wanted = (loss.contributions(ALPHA, "lgd") for loss in (exact, drawn))
    assert found["el"].tolist() == pytest.approx(wanted["el"].tolist(), rel=0.02)
    for name in ("var", "es"):
        assert (abs(found[name] - wanted[name]) < 4 * wanted[f"{name}_std_error"]).all()
    assert found["es"].sum() == pytest.approx(exact.expected_shortfall(ALPHA))


def test_an_lgd_that_cannot_rise_is_a_constant_one():
    book = random_book(200)
    constant = tl.exact(book, tl.Model(rho=RHO, global_share=0.5))
    state = tl.exact(book, model_of(a=0, b=0))
    assert state.value_at_risk() == pytest.approx(constant.value_at_risk(), rel=1e-5)
    assert state.expected_loss() == pytest.approx(constant.expected_loss(), rel=1e-7)


def test_the_interval_allows_for_too_few_multipliers(monkeypatch):
    book = random_book(300)
    var = tl.exact(book, model_of(a=0.25, b=0.1)).value_at_risk()
    monkeypatch.setattr("tailloss.engines.exact.refinement.BRISK", 0)
    monkeypatch.setattr("tailloss.engines.exact.refinement.TOLERATED", np.inf)
    monkeypatch.setattr("tailloss.engines.exact.state_rule.RisingLosses.degrees", lambda *_: [6])
    rough = tl.exact(book, model_of(a=0.25, b=0.1))
    lower, upper = rough.value_at_risk_interval()
    assert rough.value_at_risk() != pytest.approx(var, rel=1e-4)
    assert lower < var < upper


@pytest.mark.parametrize(
    ("book", "model"),
    [
        (random_book(49), model_of()),
        (BOOK, model_of(nu=5)),
        (rated.benchmark_book(60), replace(model_of(), migration=rated.benchmark_migration())),
    ],
    ids=["few issuers", "t-copula", "migration"],
)
def test_other_combinations_are_refused_at_once(book, model):
    assert not supports("exact", book, model)
    with pytest.raises(tl.Unsupported, match=r"state_lgd on fewer than 50 .* Use simulate"):
        tl.exact(book, model)


def test_a_certain_default_is_refused():
    book = replace(BOOK, pd=np.append(1, BOOK.pd[1:]))
    with pytest.raises(tl.Unsupported, match="a loss is certain"):
        tl.exact(book, model_of())


def test_a_lumpy_book_is_refused_after_little_work(monkeypatch):
    spent = []
    quantile = StateSeries.quantile
    monkeypatch.setattr(StateSeries, "quantile", lambda *x: spent.append(x[0]) or quantile(*x))
    book = make_book(np.ones(100), 0.005, sector=["a", "b"] * 50)
    with pytest.raises(tl.Unsupported, match="Use simulate"):
        tl.exact(book, model_of(a=0.6)).value_at_risk()
    assert 0 < sum(series.seconds for series in set(spent)) < 0.4
