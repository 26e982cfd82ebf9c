"""Small books against brute force: listed as they are, and inverted as a large one would be."""

import numpy as np
import pytest

import tailloss as tl
from tailloss.valuation.ladders import ladders_for
from tests.books import make_book, random_book
from tests.engines.exact.twins import default_ladders, listed
from tests.engines.twins import enumerated
from tests.valuation.books import benchmark_migration, book_of

MODELS = {
    "one factor": {},
    "sectors": {"global_share": 0.4},
    "independent sectors": {"global_share": 0},
    "t": {"nu": 4},
    "both": {"global_share": 0.7, "nu": 8},
}


@pytest.fixture(params=["listed", "inverted"])
def tolerance(request):
    if request.param == "listed":
        return 1e-7
    request.getfixturevalue("unlisted")
    return 3e-4


def assert_agrees(loss, law, parts, alpha, tolerance):
    var = law.var(alpha)
    close = {"abs": tolerance * law.es(alpha)}
    lower, upper = loss.value_at_risk_interval(alpha)
    assert lower - 1e-11 <= var <= upper + 1e-11
    assert upper - lower <= 10 * close["abs"]
    assert loss.value_at_risk(alpha) == pytest.approx(var, **close)
    assert loss.expected_shortfall(alpha) == pytest.approx(law.es(alpha), **close)
    assert loss.expected_loss() == pytest.approx(law.chance @ law.loss, rel=1e-7)

    tail = 1 - alpha
    found = loss.contributions(alpha)
    around = (law.in_tail(1.2 * tail) - law.in_tail(0.8 * tail)) @ parts / (0.4 * tail)
    around += (var - around.sum()) * np.abs(around) / np.abs(around).sum()
    assert found["el"].to_numpy() == pytest.approx(law.chance @ parts, abs=1e-9)
    assert found["es"].to_numpy() == pytest.approx(law.in_tail(tail) @ parts / tail, **close)
    assert found["var"].to_numpy() == pytest.approx(around, abs=5 * close["abs"])


@pytest.mark.parametrize("name", MODELS)
def test_defaults(tolerance, name):
    # No two atoms lie within a grid's rounding of each other at VaR, or they would share its place.
    book = random_book(7, seed=4)
    model = tl.Model(rho=0.3, **MODELS[name])
    law, parts = listed(default_ladders(book), book.sector, model)
    loss = tl.exact(book, model)
    assert_agrees(loss, law, parts, 0.999, tolerance)
    for level in (0, 0.001, 0.2):
        assert loss.exceedance(level) == pytest.approx(law.exceedance(level), rel=tolerance)


@pytest.mark.parametrize(("rho", "alpha"), [(0, 0.95), (0, 0.99999), (0.99, 0.95), (0.99, 0.999)])
def test_extreme_correlations(tolerance, rho, alpha):
    book = random_book(9, seed=3)
    model = tl.Model(rho=rho)
    var, es, parts = enumerated(book, model, alpha)
    loss = tl.exact(book, model)
    assert loss.value_at_risk(alpha) == pytest.approx(var, rel=tolerance)
    assert loss.expected_shortfall(alpha) == pytest.approx(es, rel=tolerance)
    assert loss.contributions(alpha)["es"].to_numpy() == pytest.approx(parts, abs=tolerance * es)


def test_a_cauchy_copula(tolerance):
    book = random_book(6, seed=1, median_pd=0.002)
    model = tl.Model(rho=0.2, nu=1)
    law, parts = listed(default_ladders(book), book.sector, model)
    assert_agrees(tl.exact(book, model), law, parts, 0.999, max(tolerance, 1e-5))


@pytest.mark.parametrize("name", ["one factor", "sectors", "t"])
@pytest.mark.parametrize("kind", ["migration", "groups and shorts"])
def test_ladders_with_gains(tolerance, kind, name):
    if kind == "migration":
        book = book_of(
            ead=[100, 70, -45], rating=["BBB", "B", "BB"], maturity=[5, 3, 7], sector=list("aab")
        )
        model = tl.Model(rho=0.25, migration=benchmark_migration(), **MODELS[name])
    else:
        book = book_of(
            obligor=[0, 0, 1, 1, 2, 3, 3, 3, 4],
            ead=[90, 13, 61, -37.3, -29, 11, 17.7, 23, 41.9],
            pd=[0.001, 0.05, 0.004, 0.02, 0.03, 0.002, 0.01, 0.06, 0.007],
            sector=list("aaaabbbbc"),
            maturity=np.linspace(0.5, 4, 9),
        )
        model = tl.Model(rho=0.25, horizon=2, run_off=True, **MODELS[name])
    ladders = ladders_for(book, model)
    cuts = ladders.first_step[1:-1]
    plain = list(zip(np.split(ladders.cumulative, cuts), np.split(ladders.loss, cuts), strict=True))
    law, parts = listed(plain, book.sector, model)
    loss = tl.exact(book, model)
    assert_agrees(loss, law, parts, 0.995, tolerance)
    assert law.var(0.01) < 0
    assert loss.value_at_risk(0.01) == pytest.approx(law.var(0.01), abs=tolerance)


def test_the_legs_of_a_perfect_hedge_have_contributions():
    book = book_of(obligor=[0, 0, 1], ead=[50, -50, 50], pd=[0.01, 0.01, 0.02], lgd=1.0)
    found = tl.exact(book, tl.Model(rho=0.999)).contributions(0.99, by="position")
    # The hedged issuer defaults in half of the other's defaults, which fill the tail.
    assert found["es"].tolist() == pytest.approx([0.25, -0.25, 0.5], abs=1e-6)


def test_sixteen_issuers_have_exact_atoms():
    ead = np.sqrt(np.arange(2, 18))
    loss = tl.exact(make_book(ead, 0.0004, 1.0), tl.Model(rho=0))
    # Two of them are passed with a chance of 0.08% and a little, and three with 0.12%.
    assert loss.value_at_risk_interval() == pytest.approx([ead[-3] / ead.sum()] * 2, abs=1e-15)


def test_a_grid_finds_an_atom_that_stands_alone(unlisted):
    book = random_book(7, seed=4)
    model = tl.Model(rho=0.3)
    law, _ = listed(default_ladders(book), book.sector, model)
    loss = tl.exact(book, model)
    var = law.var(0.999)
    assert loss.value_at_risk() == pytest.approx(var, rel=1e-6)
    assert loss.expected_shortfall() == pytest.approx(law.es(0.999), rel=1e-6)
    for level in (var, var * (1 - 1e-5)):
        assert loss.exceedance(level) == pytest.approx(law.exceedance(level), rel=1e-3)
