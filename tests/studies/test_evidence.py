import math

import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.result import Estimate
from tailloss.studies.kerkkonen2026.credit_risk_plus import gaussian_variance
from tailloss.studies.replication.agreement import compatible_counts
from tailloss.studies.replication.noise import (
    JointFit,
    distance,
    distinct_results,
    joint_fit,
    var_noise,
)
from tailloss.studies.replication.wrong_models import Trial
from tests.studies.made_up import BOOK, TAIL_SCALE, default_results, measures


def test_the_21_predicted_cells_are_12_results():
    results = distinct_results(default_results(), 0.999)
    assert (sum(len(result.cells) for result in results), len(results)) == (21, 12)
    assert results[0].printed == pytest.approx([0.0320, 0.0326])
    assert distinct_results(default_results(), 0.99) == []


@pytest.mark.parametrize("scenarios", [20_000, 100_000, 1_000_000])
def test_the_noise_of_an_exponential_quantile(scenarios):
    # Rényi: an exponential order statistic is a sum of independent exponential spacings.
    spacings = range(scenarios // 1000 + 1, scenarios + 1)
    expected = TAIL_SCALE * math.sqrt(sum(1 / k**2 for k in spacings))
    assert var_noise(measures(), scenarios) == pytest.approx(expected, rel=0.01)


def test_the_deviation_of_two_issuers():
    book = tl.Portfolio(issuer=["A", "B"], ead=[1, 3], pd=[0.01, 0.02], lgd=[1, 1], rho=[0.2, 0.2])
    both = stats.multivariate_normal(cov=[[1, 0.2], [0.2, 1]]).cdf(stats.norm.ppf(book.pd))
    variance = (0.01 * 0.99 + 9 * 0.02 * 0.98 + 6 * (both - 0.0002)) / 16
    assert math.sqrt(gaussian_variance(book)) == pytest.approx(math.sqrt(variance), rel=1e-3)


def test_a_distance_counts_our_error_and_the_rounding_of_print():
    assert distance(Estimate(0.0337, 0.0003), 0.032, 0.0004) == pytest.approx(3.4, abs=0.01)
    assert distance(Estimate(0.1135), 0.113, 0) == pytest.approx(math.sqrt(3))


def test_two_printed_runs_count_once_at_their_mean():
    one_factor = distinct_results(default_results(), 0.999)[:1]
    fit = joint_fit(one_factor, [Estimate(0.0343)], BOOK, 100_000)
    assert fit.chi_square == pytest.approx(2 * (0.002 / 0.001) ** 2, rel=0.03)


def test_compatible_counts_lie_between_the_tabulated_quantiles_of_chi_square():
    assert JointFit(21.026, 12).p_value == pytest.approx(0.05, abs=1e-4)
    fits = {count: JointFit(count / 10_000, 12) for count in (10_000, 100_000, 1_000_000)}
    assert compatible_counts(fits) == (44_000, 230_000)  # 4.404 and 23.34
    assert [fit.is_compatible for fit in fits.values()] == [False, True, False]
    assert compatible_counts({5000: JointFit(30, 12), 9000: JointFit(54, 12)}) == (None, None)


@pytest.mark.parametrize(("var", "passing"), [(0.0340, 5), (0.0345, 2), (0.0350, 0)])
def test_a_result_tells_once_any_of_its_cells_leaves_its_tolerance(var, passing):
    # The cells print 3.20 ± 0.224 twice, a gap of 0.185 ± 0.224, and 3.26 ± 0.228 twice.
    results = default_results(baseline=measures(asrf_var=0.03015))
    trial = Trial("", distinct_results(results, 0.999)[:1], [Estimate(var)], JointFit(0, 1))
    assert (trial.passing_cells, len(trial.revealing)) == (passing, int(passing < 5))
    assert trial.largest_miss.value == pytest.approx(var / 0.032 - 1)
