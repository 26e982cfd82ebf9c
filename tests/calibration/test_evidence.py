import numpy as np
import pytest
from scipy import optimize, stats

from tailloss.calibration import evidence
from tailloss.calibration.copula import probits_of, simulated_defaults
from tailloss.calibration.evidence import OneFactor
from tailloss.calibration.history import mean_rates
from tailloss.calibration.likelihood import Counts, find_peak, states_of
from tailloss.calibration.search import likeliest_correlation
from tailloss.inputs.history import as_history
from tests import histories

COPULAS = (None, 30, 10, 5, 3)


# Found by plain quadrature on a fixed grid, for grades A to CCC.
@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ("1981-2000", [-203.3, -212.4, -238.5, -289.5, -360.4]),
        ("2000-2025", [-406.6, -371.8, -407.8, -517.5, -719.8]),
    ],
)
def test_likelihoods_at_the_mean_rates_have_the_reference_values(period, expected, outside):
    if period == "1981-2000":
        history = as_history(outside("data/default_counts_1981_2000.csv"))
    else:
        history = as_history(histories.shipped(5))
    found = [evidence.log_likelihood(history, "basel", nu) for nu in COPULAS]
    assert found == pytest.approx(expected, abs=0.05)
    for nu in (5, 3):
        lead = evidence.lead_of(history, OneFactor("basel", nu), OneFactor("basel"))
        assert lead.significant
        assert lead.value == pytest.approx(expected[COPULAS.index(nu)] - expected[0], abs=0.1)


@pytest.mark.parametrize(("nu", "expected"), [(30, -356), (10, -380), (5, -480)])
def test_a_refitted_correlation_has_the_reference_likelihood(nu, expected):
    history = as_history(histories.shipped(5))
    rho = evidence.refitted_correlation(history, nu)
    assert evidence.log_likelihood(history, rho, nu) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("obligors", [300, 30_000, 30_000_000])
@pytest.mark.parametrize("rho", [0.003, 0.05, 0.5])
def test_the_likeliest_correlation_is_found_at_any_size(obligors, rho):
    history = as_history(histories.drawn(1, years=10, rho=rho, grades={"B": (obligors, 0.1)}))
    best = optimize.minimize_scalar(
        lambda tried: -evidence.log_likelihood(history, tried, None),
        bounds=(0, 0.9),
        options={"xatol": 1e-6},
    )
    found = evidence.refitted_correlation(history, None)
    assert found == pytest.approx(best.x, rel=0.01, abs=1e-5)
    counts = Counts(history.obligors, history.defaults)
    rough = likeliest_correlation(counts, history.mean_rates, None, quick=True)
    assert rough == pytest.approx(best.x, rel=0.2, abs=0.01)


def test_a_true_t_copula_is_seldom_found_worse_and_a_false_one_mostly():
    student = OneFactor(0.12, 5)
    gaussian = OneFactor(0.12)

    def found_worse(nu):
        drawn = (histories.drawn_history(seed, nu=nu) for seed in range(60))
        leads = [evidence.lead_of(history, student, gaussian) for history in drawn]
        return np.mean([lead.significant and lead.value < 0 for lead in leads])

    assert found_worse(nu=5) <= 0.05
    met = found_worse(nu=None)
    assert met > 0.7
    stated = evidence.power_against(as_history(histories.drawn(0)), student, gaussian, seed=0)
    assert stated == pytest.approx(met, abs=0.15)


def test_a_true_t_copula_never_falls_as_far_behind_as_on_the_real_counts():
    history = as_history(None)
    truth = probits_of(history.mean_rates, "basel", 5)
    defaults = simulated_defaults(history.obligors, truth, 400, np.random.default_rng(1))
    counts = Counts(history.obligors, defaults)
    seen = mean_rates(history.obligors, defaults)
    student, gaussian = (
        find_peak(counts, probits_of(seen, "basel", nu), 1e-2).log_likelihood.sum(axis=-1)
        for nu in (5, None)
    )
    real = evidence.lead_of(history, OneFactor("basel", 5), OneFactor("basel"))
    assert (student - gaussian).min() > real.value / 2


@pytest.mark.parametrize("nu", [None, 5])
def test_grade_factors_that_move_as_one_are_one_factor(nu):
    history = as_history(histories.drawn(0, years=10, nu=nu))
    found = evidence.GradeFactorLikelihood(history, 0.12, nu).at(1 - 1e-9)
    assert found == pytest.approx(evidence.log_likelihood(history, 0.12, nu), abs=0.02)


def test_independent_grade_factors_multiply():
    frame = histories.drawn(0, years=10)
    pds = histories.mean_rates(frame)
    alone = sum(histories.log_likelihood(rows, pds, 0.12) for _, rows in frame.groupby("rating"))
    found = evidence.GradeFactorLikelihood(as_history(frame), 0.12, None).at(0)
    assert found == pytest.approx(alone, abs=1e-3)


def test_the_correlation_of_grade_factors_is_recovered():
    rng = np.random.default_rng(0)
    frame = histories.drawn(0, years=150)
    common = np.repeat(rng.standard_normal(150), 3)
    factors = np.sqrt(0.6) * common + np.sqrt(0.4) * rng.standard_normal(450)
    pds = frame["rating"].map({grade: rate for grade, (_, rate) in histories.GRADES.items()})
    frame["defaults"] = rng.binomial(
        frame["obligors"], histories.rate_given(pds, 0.2, None, factors)
    )
    found = evidence.fit_grade_factors(as_history(frame), 0.2, None)
    assert found.share == pytest.approx(0.6, abs=0.1)


def test_counts_too_large_for_the_grid_give_no_figure():
    frame = histories.drawn(0, years=6, grades={"B": (5_000_000, 0.05)})
    assert evidence.fit_grade_factors(as_history(frame), 0.12, None) is None


def test_a_state_is_the_mean_of_the_factor_given_the_counts():
    frame = histories.shipped()
    factors = np.linspace(-8, 8, 1601)
    rows = frame[frame["year"] == 2009]
    density = stats.norm.pdf(factors)
    density *= histories.chance_given(rows, histories.mean_rates(frame), 0.15, factors)
    state = states_of(as_history(None), 0.15, None)[2009]
    assert (state.factor, state.scale) == pytest.approx((np.average(factors, weights=density), 1))
