"""Estimates and their errors from given scenarios, where the textbook formulas are exact."""

import inspect
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import tailloss as tl
from tailloss.engines.simulation import result, shared_draws
from tailloss.engines.simulation.chunks import chunk_sizes, in_order
from tailloss.engines.simulation.engine import block_size
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.sampler import Draws
from tests.books import make_book

LATENT = LatentBook(make_book([1, 1], 0.1, lgd=0.8), tl.Model())  # can lose 0.8 at most
LOSSES = np.random.default_rng(0).permutation(2000) / 4000
WEIGHTS = np.random.default_rng(1).uniform(0.5, 1.5, 2000)


def loss_of(losses, weights=None, block=1, defaulted=None):
    sampler = SimpleNamespace(
        latent=LATENT,
        notes=(),
        is_weighted=weights is not None,
        block=block,
        defaulted=lambda index, count: defaulted,
    )
    weights = np.ones(len(losses)) if weights is None else weights
    return result.SimulatedLoss(sampler, Draws(losses, weights))


@pytest.mark.parametrize("block", [1, 40])
def test_errors_are_those_of_the_blocks_means(block):
    def error(values):
        return stats.sem((WEIGHTS * values).reshape(-1, block).mean(axis=1))

    loss = loss_of(LOSSES, WEIGHTS, block)
    excess = np.maximum(LOSSES - loss.value_at_risk(0.9), 0) / 0.1
    assert loss.expected_loss() == pytest.approx(WEIGHTS @ LOSSES / 2000)
    assert loss.expected_loss_error() == pytest.approx(error(LOSSES))
    assert loss.exceedance_error(0.4) == pytest.approx(error(LOSSES > 0.4))
    assert loss.expected_shortfall_error(0.9) == pytest.approx(error(excess))
    for influence, expected in [
        (result.influence_on_mean(loss), error(LOSSES)),
        (result.influence_on_es(loss, 0.9), error(excess)),
        (result.influence_on_var(loss, 0.9), loss.value_at_risk_error(0.9)),
    ]:
        assert stats.sem(influence * len(influence)) == pytest.approx(expected)


def test_the_interval_of_var_is_that_of_the_order_statistics():
    loss = loss_of(LOSSES)
    # The 1,800th of 2,000, give or take 1.96 √(2000 × 0.1 × 0.9) = 26.3 places.
    assert loss.value_at_risk(0.9) == 1799 / 4000
    assert loss.value_at_risk_interval(0.9) == (1773 / 4000, 1826 / 4000)
    assert loss.value_at_risk_error(0.9) == pytest.approx(27 / 4000 / 1.96)
    assert result.relative_error_of_var(loss, 0.9) == pytest.approx(27 / 1799 / 1.96)
    assert loss.expected_shortfall(0.9) == pytest.approx(1899.5 / 4000)


def test_what_no_scenario_showed_is_bounded_by_the_rule_of_three():
    loss = loss_of(np.full(3000, 0.3))
    assert 1.96 * loss.exceedance_error(0.5) == pytest.approx(0.001)
    assert loss.exceedance_error(0.8) == 0
    assert 1.96 * loss.expected_loss_error() == pytest.approx(0.001 * 0.5)
    assert 1.96 * loss.expected_shortfall_error(0.9) == pytest.approx(0.001 * 0.5 / 0.1)
    assert loss.value_at_risk_interval(0.9) == (0.3, 0.3)
    with pytest.warns(result.ThinTailWarning, match="None of 3,000 .* at 90%.* use importance"):
        assert loss.expected_shortfall(0.9) == 0.3
    assert loss.value_at_risk_interval(0.9995) == pytest.approx((0.3, 0.8))


@pytest.mark.filterwarnings("error")
def test_a_tail_is_thin_below_twenty_scenarios():
    loss_of(LOSSES).value_at_risk(0.99)
    with pytest.warns(result.ThinTailWarning, match="Only 19 of 2,000 .* at 99.05%"):
        loss_of(LOSSES).value_at_risk(0.9905)


def test_unequal_weights_count_by_kishs_effective_size():
    losses = np.repeat([0, 0.5], [70, 30])
    weights = np.repeat([1.0, 2.0, 0.2], [70, 10, 20])  # 24² / 40.8 = 14.1
    with pytest.warns(result.ThinTailWarning, match="Only 14 of 100 .* aim at this level"):
        loss_of(losses, weights).value_at_risk(0.9)


def test_lgd_on_default_is_a_mean_over_the_scenarios_with_a_default():
    defaulted = np.where(LOSSES > 0.2, 0.6, 0)
    loss = loss_of(np.where(defaulted, LOSSES, 0), defaulted=defaulted)
    for alpha, first in [(None, 801), (0.9, 1799)]:
        ratios = np.arange(first, 2000) / 4000 / 0.6
        mean, error = loss.lgd_on_default(alpha)
        assert mean == pytest.approx(ratios.mean())
        assert error == pytest.approx(stats.sem(ratios), rel=0.003)


@pytest.mark.parametrize(
    ("scenarios", "block"), [(2, 1), (127, 1), (128, 2), (100_000, 1024), (10**8, 16_384)]
)
def test_a_run_has_at_least_64_blocks_where_it_can(scenarios, block):
    assert block_size(scenarios) == block


@pytest.mark.parametrize("threads", [1, 2])
def test_chunks_come_back_whole_and_in_order(threads):
    found = in_order(lambda *chunk: chunk, chunk_sizes(100_000), threads)
    assert list(found) == [*((index, 16_384) for index in range(6)), (6, 1696)]


def test_a_level_that_is_left_out_is_basels():
    shared = inspect.getmembers(shared_draws, inspect.isclass)
    classes = [result.SimulatedLoss, *(c for _, c in shared)]
    methods = [method for c in classes for _, method in inspect.getmembers(c, inspect.isfunction)]
    levels = [inspect.signature(method).parameters.get("alpha") for method in methods]
    defaults = {level.default for level in levels if level}
    assert defaults - {None, inspect.Parameter.empty} == {0.999}
