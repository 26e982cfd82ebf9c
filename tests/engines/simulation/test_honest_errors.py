import warnings

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.bootstrap import bootstrap_simulated, resample
from tailloss.core.computation import Computation
from tailloss.core.portfolio import take
from tailloss.engines.simulation import engine
from tailloss.engines.simulation.chunks import chunk_sizes
from tests.books import make_book, random_book
from tests.engines.twins import plain_losses, two_sector_law
from tests.valuation.books import benchmark_book, benchmark_migration, book_of

TWO_SECTORS = make_book(
    np.ones(200), np.repeat([0.01, 0.008], 100), 1.0, sector=np.repeat(["A", "B"], 100)
)


def var_and_es(law, alpha):
    losses = np.arange(len(law)) / (len(law) - 1)
    var = losses[np.argmax(law[::-1].cumsum()[::-1] - law <= 1 - alpha)]
    return var, var + law @ np.maximum(losses - var, 0) / (1 - alpha)


@pytest.mark.parametrize("correlation", [0, -0.5, -1, 1])
def test_every_way_into_the_tail_is_found(correlation):
    alpha = 0.99999
    var, es = var_and_es(two_sector_law([0.01, 0.008], 0.3, correlation), alpha)
    matrix = pd.DataFrame([[1, correlation], [correlation, 1]], list("AB"), list("AB"))
    model = tl.Model(rho=0.3, sector_correlation=matrix)
    scores = []
    for seed in range(30):
        loss = tl.simulate(TWO_SECTORS, model, scenarios=16_384, alpha=alpha, seed=seed)
        assert loss.value_at_risk(alpha) == pytest.approx(var, abs=0.0051)
        assert loss.expected_shortfall_error(alpha) < 0.003 * es
        scores.append((loss.expected_shortfall(alpha) - es) / loss.expected_shortfall_error(alpha))
    assert np.abs(scores).max() < 4
    assert np.mean(np.abs(scores) < 2) >= 0.85
    assert np.std(scores) > 0.6


def test_errors_cover_the_exact_value_with_nine_independent_sectors():
    base = random_book(90, seed=2)
    book = make_book(base.ead, base.pd, sector=(np.arange(90) % 9).astype(str))
    model = tl.Model(rho=0.4, global_share=0)
    es = tl.exact(book, model).expected_shortfall(0.9999)
    runs = [tl.simulate(book, model, scenarios=16_384, alpha=0.9999, seed=s) for s in range(40)]
    errors = np.array([loss.expected_shortfall_error(0.9999) for loss in runs])
    scores = (np.array([loss.expected_shortfall(0.9999) for loss in runs]) - es) / errors
    assert np.mean(np.abs(scores) < 2) >= 0.85
    assert errors.mean() < 0.005 * es


def test_no_loss_drawn_is_not_a_certain_zero():
    book = make_book(np.ones(10), 1e-6, 1.0)
    loss = tl.simulate(book, scenarios=10_000, sampling="plain")
    with pytest.warns(RuntimeWarning, match="use importance sampling"):
        assert loss.expected_shortfall() == 0
    # Up to 3 scenarios in 10,000 might have lost everything.
    assert 1.96 * loss.expected_shortfall_error() == pytest.approx(0.3)
    assert 1.96 * loss.expected_loss_error() == pytest.approx(3e-4)
    assert 1.96 * loss.exceedance_error(0) == pytest.approx(3e-4)
    assert loss.exceedance_error(1) == 0
    with pytest.warns(RuntimeWarning, match="None of 30,000 scenarios lost more than VaR"):
        tl.simulate(book, scenarios=30_000, sampling="plain").expected_shortfall()


@pytest.mark.parametrize("pd", [1e-6, 1e-9])
def test_importance_sampling_finds_losses_far_rarer_than_the_level(pd):
    loss = tl.simulate(make_book(np.ones(10), pd, 1.0), scenarios=30_000)
    error = loss.expected_shortfall_error()
    assert loss.expected_shortfall() == pytest.approx(1000 * pd, abs=3.5 * error)
    assert error < 0.2 * 1000 * pd


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_a_thin_tail_is_warned_of_once(sampling):
    loss = tl.simulate(random_book(60), scenarios=50, alpha=0.99, sampling=sampling)
    with pytest.warns(RuntimeWarning, match="of 50 scenarios lie in the tail at 99%") as caught:
        loss.expected_shortfall_error(0.99), loss.value_at_risk(0.99)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("book", "scenarios", "sampling"),
    [
        (random_book(60), 20_000, "plain"),
        (random_book(60), 1000, "importance"),
        (make_book([1], 0.01), 20_000, "plain"),
        (make_book([1, 2], [0, 1]), 10, "importance"),
    ],
    ids=["twenty in the tail", "aimed", "VaR is the largest loss", "a certain loss"],
)
def test_enough_scenarios_get_no_warning(book, scenarios, sampling):
    with warnings.catch_warnings(action="error"):
        tl.simulate(book, scenarios=scenarios, sampling=sampling).expected_shortfall()


@pytest.mark.parametrize(
    ("book", "alpha"),
    [
        (book_of(ead=[4, 3, 2, 1], pd=[0.01, 0.02, 0.03, 0.05]), 0.999),
        (book_of(ead=[1, 2, 3, 4], pd=[0.02, 0.01, 0.03, 0.005]), 0.99),
    ],
)
def test_errors_of_var_contributions_on_four_names(book, alpha):
    exact = tl.exact(book).contributions(alpha)["var"]
    runs = (tl.simulate(book, scenarios=16_384, alpha=alpha, seed=seed) for seed in range(40))
    frames = [loss.contributions(alpha) for loss in runs]
    gaps = np.abs([frame["var"] - exact for frame in frames])
    errors = np.array([frame["var_std_error"] for frame in frames])
    assert np.mean(gaps > 1.96 * errors + 1e-9) < 0.12
    assert np.median(errors) < 3 * gaps.mean()


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_lgd_on_default_agrees_with_the_twin(sampling):
    book = random_book(24, median_pd=0.02)
    model = tl.Model(global_share=0.5, state_lgd=tl.StateLGD(global_sensitivity=0.5))
    parts = plain_losses(book, model, 100_000)
    parts = parts[parts.any(axis=1)]
    twin = parts.sum(axis=1) / ((parts > 0) @ book.weight)
    mean, error = tl.simulate(book, model, scenarios=50_000, sampling=sampling).lgd_on_default()
    assert mean == pytest.approx(twin.mean(), abs=5 * error)
    assert error < 0.005


def test_a_run_that_is_extended_is_the_longer_run():
    book = random_book(60)
    sampler = engine.prepare(book, tl.Model(), Computation(scenarios=20_000, seed=0, alpha=0.999))
    start = engine.draw(sampler, chunk_sizes(20_000))
    assert engine.refined(sampler, start, 0.999, 0.5, 70_000).scenarios == 20_000
    extended = engine.refined(sampler, start, 0.999, 1e-6, 70_000)
    whole = engine.SimulatedLoss(sampler, engine.draw(sampler, chunk_sizes(70_000)))
    assert extended.expected_shortfall() == whole.expected_shortfall()


def test_the_bootstraps_plain_var_has_the_law_of_a_plain_simulation():
    # Equal names, so that every replicate is the same book.
    book = make_book(np.ones(300), 0.03)
    drawn = bootstrap_simulated(book, tl.Model(), range(400), 0.99, 0, 200, 1024)["plain"]
    scenarios = plain_losses(book, tl.Model(), 80_000).sum(axis=1).reshape(400, 200)
    plain = np.sort(scenarios)[:, -3]
    assert drawn.mean() == pytest.approx(plain.mean(), rel=0.04)
    assert drawn.std() == pytest.approx(plain.std(), rel=0.2)


def test_a_replicate_under_migration_is_its_own_book():
    book = benchmark_book(40)
    model = tl.Model(migration=benchmark_migration(), global_share=0.5)
    found = bootstrap_simulated(book, model, [3], 0.99, 1, 1000, 40_000)["precise"][0]
    exact = tl.exact(take(book, resample(40, 1, 3)), model).value_at_risk(0.99)
    assert found == pytest.approx(exact, rel=0.02)
