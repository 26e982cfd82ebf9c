"""The survey's moments and bounds, and the rules of integration, each against its closed form."""

import numpy as np
import pytest
from scipy import special, stats

from tailloss.core.ladders import Ladders
from tailloss.engines.exact.interpolation import FewNodes, counts_for
from tailloss.engines.exact.obligors import Obligors
from tailloss.engines.exact.states import States
from tailloss.engines.exact.survey import PROBES, Survey, mixing, normal_weights, scale_error


def equal_names(count, pd, rho, nu=None, loss=1.0, sectors=1):
    ladders = Ladders(
        np.arange(0, 2 * count + 1, 2), np.tile([pd, 1], count), np.tile([loss, 0], count), None
    )
    return Obligors(ladders, np.full(count, rho), np.arange(count) % sectors, nu)


def pd_given(pd, rho, factor):
    return special.ndtr((special.ndtri(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))


def test_the_surveys_moments_are_binomial():
    survey = Survey(equal_names(50, 0.02, 0.3, loss=3.0), 1, None, 0)
    mean, variance = stats.binom.stats(50, pd_given(0.02, 0.3, np.arange(-8, 9)))
    assert survey.mean[0, 0] == pytest.approx(3 * mean)
    assert survey.variance[0, 0] == pytest.approx(9 * variance)


@pytest.mark.parametrize("rho", [0.1, 0.4, 0.9])
def test_the_bound_on_fisher_information_holds_and_is_close(rho):
    survey = Survey(equal_names(50, 0.02, rho), 1, None, 0)
    distance = (special.ndtri(0.02) - np.sqrt(rho) * PROBES) / np.sqrt(1 - rho)
    log_ratio = 2 * stats.norm.logpdf(distance) - special.log_ndtr([distance, -distance]).sum(0)
    fisher = 50 * rho / (1 - rho) * np.exp(log_ratio)
    assert (survey.information[0, 0] >= fisher).all()
    assert survey.information.max() == pytest.approx(50 * rho / (1 - rho) * 2 / np.pi, rel=0.02)
    assert survey.information[0, 0, -1] < 0.01 * fisher.max()


def test_bennetts_bound_lies_between_the_binomial_tail_and_bernsteins():
    survey = Survey(equal_names(200, 0.02, 0.2, loss=3.0), 1, None, 0)
    pd = pd_given(0.02, 0.2, PROBES)
    bound = survey.log_chance_above(3 * 40)[0]
    excess = np.maximum(40 - 200 * pd, 0)
    bernstein = -(excess**2) / 2 / (200 * pd * (1 - pd) + excess / 3)
    assert (stats.binom.logsf(39, 200, pd) <= bound).all()
    assert (bound <= bernstein + 1e-9).all()
    assert bound[12] == pytest.approx(stats.binom.logsf(39, 200, pd[12]), rel=0.05)


@pytest.mark.parametrize(("share", "sectors"), [(1, 1), (0.5, 500)])
@pytest.mark.parametrize("tail", [0.01, 0.001])
def test_the_rough_quantile_is_near_vasiceks(share, sectors, tail):
    survey = Survey(equal_names(5000, 0.02, 0.1, sectors=sectors), share, None, 0)
    limit = 5000 * pd_given(0.02, 0.1 * share, special.ndtri(tail))
    assert survey.rough_quantile(tail) == pytest.approx(limit, rel=0.1)


def test_a_window_starts_late_but_below_every_loss_that_occurs():
    survey = Survey(equal_names(4000, 0.3, 0.001), 1, None, 0)
    best_year = stats.binom(4000, pd_given(0.3, 0.001, 7))
    assert best_year.ppf(1e-30) - 150 < survey.window_start(2) - 1 < best_year.ppf(1e-23)
    good_year = stats.binom(4000, pd_given(0.3, 0.001, 3))
    assert survey.window_start(2000) == pytest.approx(good_year.mean() - 4 * good_year.std())
    assert survey.window_start(20_000) == 0


@pytest.mark.parametrize("nu", [1, 4, 30, 2000])
def test_the_rule_over_the_scale_gives_students_law(nu):
    obligors = equal_names(10, 0.001, 0.2, nu)
    coarse = Survey(obligors, 1, nu, 0)
    fine = Survey(obligors, 1, nu, 2)
    levels = np.array([1e-3, 0.02, 0.3])
    for survey, tolerance in [(coarse, 1e-5), (fine, 1e-10)]:
        found = special.ndtr(np.outer(stats.t.ppf(levels, nu), survey.scales))
        assert found @ survey.scale_weights == pytest.approx(levels, rel=tolerance)
    assert len(coarse.scales) < 70
    assert len(fine.scales) == pytest.approx(4 * len(coarse.scales), abs=4)


def test_the_error_of_the_scales_rule_is_a_power_of_that_of_twice_the_step():
    even = np.array([0.202, 0.0])
    odd = np.array([0.198, 1e-9])  # the second probability is too small to count
    assert scale_error(even, odd, 1e-3) == pytest.approx(1e-5)
    assert scale_error(even, odd, 2.5e-8) == pytest.approx(0.2**5)


def test_weights_have_the_moments_of_their_normal_laws():
    nodes = np.linspace(-9, 9, 91)
    assert normal_weights(nodes) == pytest.approx(0.2 * stats.norm.pdf(nodes))
    given = np.array([-2.0, 1.5])
    expected = 0.2 * stats.norm.pdf(nodes, 0.6 * given[:, None], 0.8)
    assert mixing(given, nodes, 0.6, 0.64) == pytest.approx(expected)


@pytest.mark.parametrize("share", [1, 0.6, 0])
@pytest.mark.parametrize(("count", "rho"), [(5, 0.2), (400, 0.2), (30, 0.9)])
def test_the_states_reach_their_accuracy_with_few_nodes(count, rho, share):
    states = States(Survey(equal_names(count, 0.02, rho), share, None, 0), 1e-3, 1e-7)
    (layer,) = states.layers
    defaults = np.array([1, count // 5, count // 2])

    def at_least(factor):
        return stats.binom.sf(defaults - 1, count, pd_given(0.02, rho, factor[:, None]))

    dense = np.linspace(-9, 9, 1801)
    expected = 0.01 * stats.norm.pdf(dense) @ at_least(dense)
    found = layer.weights @ layer.given_global(at_least(states.factor))
    assert found == pytest.approx(expected, rel=2e-7, abs=1e-10)
    most_information = (0.64 * count + 1) * rho / (1 - rho) + 3
    assert len(states.factor) < 15 * np.sqrt(most_information) + 10


def test_states_that_cannot_reach_the_window_are_left_out():
    survey = Survey(equal_names(1000, 0.02, 0.2), 1, None, 0)
    states = States(survey, 1e-3, 1e-7, nearest=150, farthest=300)
    assert stats.binom.sf(149, 1000, pd_given(0.02, 0.2, states.factor[-1])) < 1e-10
    assert states.factor[-1] < 0.1
    assert stats.norm.cdf(states.factor[0]) < 1e-10


def test_few_nodes_carry_a_smooth_function_and_notice_a_rough_one():
    states = States(Survey(equal_names(2000, 0.02, 0.2), 1, None, 0), 1e-3, 1e-7)
    few = FewNodes(states, 36)

    def wave(factor, speed):
        return np.exp(1j * np.outer(factor, [speed / 2, speed]))

    assert few.to_all(wave(few.factor, 2)) == pytest.approx(wave(states.factor, 2), abs=1e-9)
    assert few.resolve(wave(few.factor, 2))
    assert not few.resolve(wave(few.factor, 4))
    weights = wave(states.factor, 7)
    moved = (few.from_all(weights) * wave(few.factor, 2)).sum(axis=0)
    assert moved == pytest.approx((weights * wave(states.factor, 2)).sum(axis=0), abs=1e-7)
    small = States(Survey(equal_names(2, 0.02, 0.01), 1, None, 0), 1e-3, 1e-7)
    assert counts_for(small) == []
    assert 36 in counts_for(states)


def test_chances_given_the_global_factor_alone():
    obligors = equal_names(1, 0.02, 0.3, nu=5)
    pd = stats.norm.cdf(0.8 * stats.t.ppf(0.02, 5), np.sqrt(0.3 * 0.4) * -2, np.sqrt(1 - 0.3 * 0.4))
    assert obligors.chances_given(0.8, -2, 0.4) == pytest.approx([pd, 1 - pd])


@pytest.mark.parametrize(("loss", "points"), [(0.2, 1), (1.5, 3), (8, 8), (100, 20)])
def test_a_grid_moves_a_loss_by_a_point_a_default_or_four_deviations(loss, points):
    assert equal_names(100, 0.02, 0.2, loss=0.5).rounding_bound(loss) == points


def test_ten_names_make_three_blocks_of_sixteen_outcomes():
    (batch,) = equal_names(10, 0.02, 0.2).batches
    assert (batch.blocks, batch.outcomes) == (3, 48)
