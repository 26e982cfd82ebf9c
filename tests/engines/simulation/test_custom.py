"""A model of one's own, against a quadrature and against the built-in models."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy import integrate, stats

import tailloss as tl
from tailloss.analysis.bootstrap import bootstrap_simulated
from tailloss.resources import SHIPPED
from tailloss.scripts import load_model
from tests.books import make_book, random_book
from tests.valuation.books import book_of

CLAYTON = load_model(f"{SHIPPED}/scripts/clayton.py:clayton", {}).func
PROBIT_LGD = load_model(f"{SHIPPED}/scripts/probit_lgd.py:probit_lgd", {}).func
GAUSSIAN = tl.Model(custom=partial(PROBIT_LGD, sensitivity=0))


def test_clayton_on_a_uniform_book_has_the_law_of_a_quadrature(recwarn):
    issuers, pd, theta = 50, 0.02, 0.3
    defaults = np.arange(issuers + 1)

    def given(frailty):
        conditional = np.exp(-frailty * (pd**-theta - 1))
        return stats.binom.pmf(defaults, issuers, conditional) * stats.gamma.pdf(frailty, 1 / theta)

    beyond = 1 - np.cumsum(integrate.quad_vec(given, 0, 80)[0])
    var = np.argmax(beyond <= 0.001)
    es = var + beyond[var:].sum() / 0.001
    model = tl.Model(custom=partial(CLAYTON, theta=theta))
    loss = tl.simulate(make_book([1] * issuers, pd, 1.0), model)
    for count in (0, 5, 15, 25):
        level = count / issuers
        margin = 4 * loss.exceedance_error(level)
        assert loss.exceedance(level) == pytest.approx(beyond[count], abs=margin)
    assert loss.value_at_risk() == pytest.approx(var / issuers, abs=1.01 / issuers)
    assert loss.expected_shortfall() == pytest.approx(
        es / issuers, abs=4 * loss.expected_shortfall_error()
    )
    assert not recwarn


def test_own_pds_shorts_and_a_horizon_give_what_the_exact_engine_does():
    book = book_of(
        obligor=[0, 0, 0, 1, 2, 2],
        pd=[0.05, 0.2, 0.1, 0.1, 0.3, 1.0],
        ead=[5, 2, -1, 3, 4, 1],
        lgd=[0.5, 0.8, 0.5, 0.4, 0.6, 0.3],
    )
    exact = tl.exact(book, tl.Model(rho=0.3, horizon=2))
    model = tl.Model(rho=0.3, horizon=2, custom=GAUSSIAN.custom)
    loss = tl.simulate(book, model, scenarios=65_536)
    found, wanted = (one.contributions(0.8, by="position") for one in (loss, exact))
    assert found["el"].tolist() == pytest.approx(wanted["el"].tolist(), abs=1.5e-3)
    assert (abs(found["es"] - wanted["es"]) <= 4 * found["es_std_error"] + 1e-9).all()
    assert found["es"].sum() == pytest.approx(loss.expected_shortfall(0.8))


def test_lgds_that_rise_with_defaults_raise_the_loss_as_a_quadrature_says():
    book = make_book([3, 1], [0.05, 0.2], [0.4, 0.7])
    model = tl.Model(rho=0.3, custom=partial(PROBIT_LGD, sensitivity=0.5))
    result = tl.risk(book, model, alpha=0.9, scenarios=65_536)
    # Each LGD is the chance of a second normal event, which shares the factor with default.
    correlation = 0.3**0.5 * 0.5 / 1.25**0.5
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    parts = book.weight * both.cdf(stats.norm.ppf(np.column_stack([book.pd, book.lgd])))
    assert result.el == pytest.approx(parts.sum(), abs=4 * result.loss.expected_loss_error())
    assert result.loss.contributions(0.9)["el"].tolist() == pytest.approx(parts, rel=0.06)
    assert "probit_lgd.py:probit_lgd" in result.model_in_words


def test_threads_change_no_digit_and_two_books_share_their_draws():
    book = random_book(12)
    one, two = (tl.simulate(book, GAUSSIAN, scenarios=40_000, threads=n) for n in (1, 2))
    assert one.expected_shortfall() == two.expected_shortfall()
    doubled = make_book(2 * book.ead, book.pd, book.lgd)
    totals = tl.compare(book, doubled, GAUSSIAN, scenarios=32_768)["totals"]
    assert totals.loc["es", "after"] == pytest.approx(2 * totals.loc["es", "before"])


def test_the_bootstrap_is_that_of_the_built_in_model():
    book = random_book(30, median_pd=0.03)
    own, built_in = (
        bootstrap_simulated(book, model, range(8), 0.99, 1, 1000, 4096)["precise"].to_numpy()
        for model in (GAUSSIAN, tl.Model())
    )
    assert own == pytest.approx(built_in, rel=0.05)
    assert np.ptp(built_in) > 0.2 * built_in.mean()


@pytest.mark.parametrize(
    ("scale", "share"), [([1.2, 1.2], "100.0%"), ([0.8, 0.8], "100.0%"), ([1, 1.5], "0.1%")]
)
def test_mean_pds_that_are_not_the_books_get_a_warning(scale, share):
    def shifted(book, rng, n):
        return (np.array(scale) * CLAYTON(book, rng, n, 0.1)).clip(0, 1)

    with pytest.warns(UserWarning, match=f"mean PDs of .*shifted are not the book's.*{share}"):
        tl.simulate(make_book([999, 1], 0.02), tl.Model(custom=shifted), scenarios=32_768)


@pytest.mark.parametrize("seed", range(3))
def test_rare_crises_get_no_false_warning(seed, recwarn):
    book = make_book([1, 1, 1], [1e-5, 2e-4, 0.0])
    tl.simulate(
        book, tl.Model(custom=partial(CLAYTON, theta=2)), seed=seed, scenarios=64, alpha=0.5
    )
    assert not [warning for warning in recwarn if "mean PDs" in str(warning.message)]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda book, rng, n: 1 / 0, r"ZeroDivisionError.*\(test_custom.py, line \d+\)"),
        (lambda book, rng, n: book.pd, r"shape \(3,\). They must have the shape \(\d+, 3\)"),
        (lambda book, rng, n: np.zeros((3, n)), r"PDs in the shape \(3, \d+\)"),
        (lambda book, rng, n: None, "as numbers, not None"),
        (lambda book, rng, n: np.tile([0, 1.5, 0], (n, 1)), "such as 1.5 for Issuer 1"),
        (lambda book, rng, n: np.full((n, 3), np.nan), "impossible PDs, such as nan"),
        (lambda book, rng, n: (np.zeros((n, 3)), 60), "impossible LGDs, such as 60"),
        (lambda book, rng, n: np.random.default_rng().random((n, 3)), "from its rng alone"),
        (lambda book, rng, n: np.random.default_rng(1).random((n, 3)), "for every seed"),
        (lambda book, rng: 0, "TypeError"),
    ],
)
def test_a_faulty_function_is_named(function, message):
    with pytest.raises(tl.InputError, match=f"The model test_custom.py:<lambda> .*{message}"):
        tl.simulate(make_book([1, 1, 1], 0.01), tl.Model(custom=function))


def test_what_does_not_go_with_a_function_is_refused():
    book = make_book([1, 1], 0.01)
    with pytest.raises(tl.InputError, match="excludes nu"):
        tl.Model(custom=CLAYTON, nu=5)
    with pytest.raises(tl.Unsupported, match=r"of your own \(custom\). Use simulate"):
        tl.exact(book, GAUSSIAN)
    with pytest.raises(tl.Unsupported, match="takes no lgd_sd"):
        tl.simulate(make_book([1, 1], 0.01, lgd_sd=0.1), GAUSSIAN)


def test_memory_does_not_grow_as_issuers_times_scenarios():
    book = random_book(400)
    model = tl.Model(custom=lambda book, rng, n: np.broadcast_to(book.pd, (n, len(book))))
    tracemalloc.start()
    tl.simulate(book, model, scenarios=32_768, threads=1).contributions()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400 * 32_768 * 8 / 4
