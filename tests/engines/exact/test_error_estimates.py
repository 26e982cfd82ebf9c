"""The parts of the exact engine's interval. An answer can be right while these are wrong."""

import numpy as np
import pytest
from scipy import stats

from tailloss.core.ladders import Ladders
from tailloss.engines.exact.blurred import blurred_atom
from tailloss.engines.exact.frequencies import Frequencies, Plan
from tailloss.engines.exact.obligors import Obligors
from tailloss.engines.exact.refinement import grid_error, is_affordable
from tailloss.engines.exact.series import Series
from tailloss.engines.exact.states import States
from tailloss.engines.exact.survey import Survey
from tailloss.engines.exact.truncation import calm_state, hidden_staircase, truncation_error


def names(losses, pd, rho=0.0):
    count = len(losses)
    loss = np.column_stack([losses, np.zeros(count)]).ravel()
    ladders = Ladders(np.arange(0, 2 * count + 1, 2), np.tile([pd, 1], count), loss, None)
    return Obligors(ladders, np.full(count, rho), np.zeros(count, int), None)


def nearly_equal(count, size=1.0):
    return size * (1 + 1e-7 * np.sqrt(np.arange(count)))


def survival_of(masses):
    return 1 - np.cumsum(masses)


@pytest.mark.parametrize("point", [9, 10, 11])
def test_a_blurred_atom_is_found_at_its_mean(point):
    masses = np.zeros(20)
    masses[8:13] = [0.001, 0.099, 0.2, 0.15, 0.002]
    atom = blurred_atom(survival_of(masses), point, noise=1e-12)
    assert (atom.first, atom.last) == (8, 12)
    assert atom.centre == pytest.approx(10 + 0.053 / 0.452)


def test_an_atom_on_a_point_has_no_fringes():
    masses = np.full(20, 0.001)
    masses[10] = 0.3
    atom = blurred_atom(survival_of(masses), 10, noise=1e-12)
    assert (atom.first, atom.last, atom.centre) == pytest.approx((10, 10, 10))


@pytest.mark.parametrize(
    ("heavy", "point", "noise"),
    [(slice(5, 11), 10, 0), (slice(10, 16), 10, 0), (10, 10, 0.01), (4, 4, 0), (16, 16, 0)],
    ids=["slope below", "slope above", "in the noise", "at the start", "at the end"],
)
def test_what_does_not_stand_out_is_no_atom(heavy, point, noise):
    masses = np.zeros(20)
    masses[heavy] = 0.1
    assert blurred_atom(survival_of(masses), point, noise) is None


def test_the_error_adds_the_last_change_the_hidden_steps_and_the_curvature():
    grid = Frequencies(names(nearly_equal(400), 0.05), Plan(0, 40, 1e-3, 128))
    loss = grid.spacing * np.arange(3000)
    still = np.zeros(3000)
    assert truncation_error(grid, 1 - 0.03 * loss, still, 0.5) == pytest.approx(0.015)
    # A chord misses the parabola x² by a quarter of the square of its length.
    assert truncation_error(grid, loss**2, still, 0) == pytest.approx(grid.spacing**2 / 4)
    blip = still.copy()
    blip[1500] = -1e-3
    spread = truncation_error(grid, still, blip, 0)
    wave = grid.points // grid.passed
    assert spread[1500 - wave : 1500 + wave] == pytest.approx(4e-3)
    assert not spread[np.abs(np.arange(3000) - 1500) > 2 * wave + 2].any()


@pytest.mark.parametrize("pd", [0.3, 1e-5])
@pytest.mark.parametrize("losses", [nearly_equal(2000, 3.0), np.full(2000, 3.0)])
def test_steps_that_the_frequencies_miss_move_a_quantile_by_half_a_step(losses, pd):
    losses = np.append(losses, 1.0)
    obligors = names(losses, pd)
    grid = Frequencies(obligors, Plan(0, 2500, 1e-3, 128))
    chances = np.tile([pd, 1 - pd], len(losses))
    assert hidden_staircase(obligors, grid, chances, obligors.loss) == pytest.approx(1.5, rel=0.3)


def test_uneven_losses_hide_no_steps():
    obligors = names(np.random.default_rng(0).uniform(1, 5, 2000), 0.3)
    grid = Frequencies(obligors, Plan(0, 2500, 1e-3, 128))
    assert hidden_staircase(obligors, grid, np.tile([0.3, 0.7], 2000), obligors.loss) < 1e-9


def test_the_calm_state_is_the_ninth_decile_of_those_in_the_window():
    obligors = names(nearly_equal(300), 0.02, 0.2)
    plan = Plan(0, 60, 1e-3, 128)
    grid = Frequencies(obligors, plan)
    states = States(Survey(obligors, 1, None, 0), 1e-3, 1e-7)
    pd = stats.norm.cdf(stats.norm.ppf(0.02), np.sqrt(0.2) * states.factor, np.sqrt(0.8))[:, None]
    transform = (1 - pd + pd * np.exp(-grid.rates)) ** 300
    defaults = np.arange(301)
    in_window = stats.binom.pmf(defaults, 300, pd) @ stats.norm.pdf(defaults, 45, 7.2)
    so_far = np.cumsum(in_window * stats.norm.pdf(states.factor))
    decile = states.factor[np.searchsorted(so_far, 0.9 * so_far[-1])]
    assert calm_state(grid, plan, states.layers, [transform]) == (1, decile)


@pytest.mark.parametrize("tail", [1e-3, 1e-7, 1e-10])
def test_a_complete_series_is_the_binomial_law_but_for_noise(tail):
    law = stats.binom(300, 0.05)
    var = law.isf(tail)
    series = Series(Survey(names(np.ones(300), 0.05), 1, None, 0), Plan(0, 1.2 * var, tail, 128))
    assert series.smoothing_bounds(tail) == (var, var)
    assert series.error_at(var) == series.rounding(var) == 0
    # The noise is estimated for roundings that are independent. Those of equal names add up.
    assert abs(series.exceedance(var) - law.sf(var)) <= np.sqrt(300) * series.noise < 1e-10
    assert series.slack(tail) - series.noise == pytest.approx(0, abs=1e-8 * tail)


@pytest.mark.parametrize(("resolution", "widest"), [(128, 8), (1024, 0.4)])
def test_a_smoothed_staircase_is_within_its_error(resolution, widest):
    law = stats.binom(300, 0.05)
    survey = Survey(names(nearly_equal(300), 0.05), 1, None, 0)
    series = Series(survey, Plan(0, 32, 1e-3, resolution))
    lower, upper = series.smoothing_bounds(1e-3)
    assert lower <= law.isf(1e-3) <= upper < lower + widest
    for loss in np.arange(20.05, 30, 0.3):
        error = abs(series.exceedance(loss) - law.sf(loss))
        assert error <= series.error_at(loss) < 2 * law.sf(loss - 2)
    # The factors are integrated to 1e-7, and what wraps round is damped by exp(-14).
    assert 1e-3 * (1e-7 + np.exp(-14)) < series.slack(1e-3) < 1e-8


def test_rounding_to_a_grid_is_bounded_by_four_deviations_and_a_point():
    plan = Plan(0, 32, 1e-3, 640, rounded=True)
    obligors = names(np.full(300, 1.001), 0.05)  # 20.02 points each
    series = Series(Survey(obligors, 1, None, 0), plan)
    deviation = np.sqrt(25 * 0.02 * 0.98)
    assert series.rounding(25 * 1.001) == pytest.approx(0.05 * (1 + 4 * deviation), rel=1e-3)
    assert grid_error(obligors, plan, 25 * 1.001) == pytest.approx(2 * np.sqrt(25) / 640)
    assert grid_error(obligors, Plan(0, 32, 1e-3, 640), 25) == 0


@pytest.mark.parametrize("resolution", [128, 1000, 1 << 16])
@pytest.mark.parametrize(("tail", "widths"), [(1e-3, 2), (1e-7, 4), (1e-10, 8)])
def test_a_plan_gets_the_frequencies_that_it_asks_for(resolution, tail, widths):
    grid = Frequencies(names(nearly_equal(400), 0.05), Plan(0, 40, tail, resolution))
    assert 40 * widths <= grid.period < 44 * widths
    assert grid.count == pytest.approx(resolution * widths / 2, abs=16)
    assert 7.9 < grid.points / grid.count < 72  # points in the shortest wave
    assert grid.rates[1] * grid.period == pytest.approx(-np.log(grid.wrapped) + 2j * np.pi)


@pytest.mark.parametrize(
    ("share", "nu", "last_loss", "is_plain"),
    [(1, None, 1, True), (0.5, None, 1, False), (1, 5, 1, False), (1, None, -1, False)],
)
def test_only_a_plain_loss_is_worth_a_long_wait(share, nu, last_loss, is_plain):
    survey = Survey(names([1, 2, last_loss], 0.05, 0.2), share, nu, 0)
    series = Series(survey, Plan(0, 3, 1e-3, 256))
    for seconds, affordable in [(7, True), (9, is_plain), (79, is_plain), (81, False)]:
        series.seconds = seconds
        assert is_affordable(series) == affordable


def test_an_atom_needs_four_points_to_either_side():
    found = [point for point in range(24) if blurred_atom(survival_of(np.eye(24)[point]), point, 0)]
    assert found == list(range(5, 20))
