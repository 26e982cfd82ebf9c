import numpy as np
import pytest
from scipy import stats

import tailloss as tl
from tailloss.calibration.backtest import Backtest
from tailloss.calibration.copula import probits_of
from tailloss.calibration.forecast import FINE_LATTICE, TotalDefaults
from tailloss.inputs.history import as_history
from tests import histories

RHO = 0.36  # far enough from the truth for a p-value near 5%


def quick(frame, rho=0.12, nu=None, seed=0, simulated=59):
    return Backtest(as_history(frame), rho, nu, seed, simulated)


def convolved_cdf(obligors, pds, rho):
    factors, weights = histories.even_grid(401)
    counts = np.arange(sum(obligors) + 1)
    transform = 1
    for size, rate in zip(obligors, pds, strict=True):
        given = histories.rate_given(rate, rho, None, factors[:, None])
        transform = transform * np.fft.rfft(stats.binom.pmf(counts, size, given))
    return np.cumsum(weights @ np.fft.irfft(transform, len(counts)))


@pytest.mark.parametrize(
    ("obligors", "pds", "error"),
    [
        ([40], [0.02], 1e-6),
        ([900, 700, 150], [0.005, 0.03, 0.27], 1e-4),
        ([480, 80, 11], [0.0004, 0.05, 0.2], 1e-3),
    ],
)
def test_the_forecast_agrees_with_a_convolution(obligors, pds, error):
    law = TotalDefaults(np.array(obligors), probits_of(np.array(pds), 0.12, None), FINE_LATTICE)
    exact = convolved_cdf(obligors, pds, 0.12)
    totals = np.searchsorted(exact, [0.001, 0.05, 0.3, 0.6, 0.95, 0.999])
    assert [law.at_most(total) for total in totals] == pytest.approx(exact[totals], abs=error)
    assert law.quantile(0.95) == totals[-2]
    assert law.at_most(-1) == 0
    middles = (exact[totals] + np.append(0, exact)[totals]) / 2
    assert law.rough_percentile(totals) == pytest.approx(
        middles, abs=0.05 if len(pds) == 1 else 0.01
    )


def test_a_t_forecast_agrees_with_a_simulation():
    rng = np.random.default_rng(0)
    size = 200_000
    scale = np.sqrt(rng.chisquare(4, size) / 4)
    factor = rng.standard_normal(size)
    totals = sum(
        rng.binomial(obligors, histories.rate_given(rate, 0.2, 4, factor, scale))
        for obligors, rate in histories.GRADES.values()
    )
    obligors, pds = np.transpose(list(histories.GRADES.values()))
    law = TotalDefaults(obligors, probits_of(pds, 0.2, 4), FINE_LATTICE)
    for total in (0, 10, 100, 600):
        assert law.at_most(total) == pytest.approx((totals <= total).mean(), abs=0.004)


def test_a_year_is_forecast_from_the_mean_rates_before_it():
    frame = histories.drawn(0, years=7, grades={"BB": (90, 0.01), "B": (70, 0.05)})
    frame.loc[frame["year"] == 1991, "obligors"] *= 3  # pooled rates would differ
    years = quick(frame).years
    assert [row.year for row in years] == [1995, 1996]
    pds = histories.mean_rates(frame[frame["year"] < 1996])[["BB", "B"]]
    total = frame.loc[frame["year"] == 1996, "defaults"].sum()
    below, up_to = np.append(0, convolved_cdf([90, 70], pds, 0.12))[total : total + 2]
    assert years[-1].defaults == total
    assert years[-1].expected == pytest.approx(pds @ [90, 70])
    assert years[-1].percentile == pytest.approx((below + up_to) / 2, abs=5e-4)


def test_no_forecast_sees_its_own_year_or_a_later_one():
    frame = histories.drawn(1, years=9)
    changed = frame.assign(defaults=frame["defaults"].mask(frame["year"] >= 1997, 300))
    before, after = (quick(one, rho=None, simulated=3) for one in (frame, changed))
    forecast = ["expected", "rho", "quantile_05", "quantile_95", "quantile_99"]
    same = (before.to_frame() == after.to_frame()).set_axis(range(1995, 1999))
    assert same.loc[:1997, forecast].all(axis=None)
    assert not same.loc[1998, ["expected", "rho"]].any()
    assert 1997 in after.breaches[0.99]


def test_the_correlation_is_the_likeliest_so_far():
    frame = histories.drawn(2, years=9)
    rho = quick(frame, rho=None, simulated=3).years[-1].rho
    earlier = frame[frame["year"] < 1998]
    pds = histories.mean_rates(earlier)
    heights = [histories.log_likelihood(earlier, pds, rho * change) for change in (0.97, 1, 1.03)]
    assert np.argmax(heights) == 1


@pytest.mark.parametrize(("rho", "runs", "years"), [(0.12, 200, 15), (None, 60, 10)])
def test_a_true_model_is_rejected_one_time_in_twenty(rho, runs, years):
    drawn = (histories.drawn_history(seed, years) for seed in range(runs))
    p_values = np.array(
        [Backtest(history, rho, None, seed, 19).p_value for seed, history in enumerate(drawn)]
    )
    low, high = stats.binom.interval(0.99, runs, 0.05)
    assert low <= (p_values <= 0.05).sum() <= high
    assert p_values.mean() == pytest.approx(0.525, abs=3 * np.sqrt(1 / 12 / runs))


@pytest.mark.parametrize(
    ("truth", "claim", "leaning"), [(0.3, 0.05, "too narrow"), (0.03, 0.25, "too wide")]
)
def test_a_wrong_correlation_is_mostly_rejected(truth, claim, leaning):
    drawn = (histories.drawn_history(seed, rho=truth) for seed in range(20))
    results = [Backtest(history, claim, None, 0, 59) for history in drawn]
    assert sum(result.rejected for result in results) >= 16
    assert sum(leaning in result.leaning for result in results) >= 14


@pytest.mark.parametrize(("change", "leaning"), [(5, "too low"), (0.2, "too high")])
def test_a_drift_in_the_rates_is_rejected(change, leaning):
    frame = histories.drawn(0, rho=0.05)
    growth = change ** ((frame["year"] - 1990) / 20)
    result = quick(frame.assign(defaults=(frame["defaults"] * growth).round()), 0.05)
    assert (result.rejected, result.leaning) == (True, leaning)


def test_the_stated_power_is_what_other_histories_meet():
    stated = quick(histories.drawn(0), simulated=499).power["twice the correlation"]
    drawn = (histories.drawn_history(seed, rho=0.24) for seed in range(40))
    met = np.mean(
        [Backtest(history, 0.12, None, seed, 59).rejected for seed, history in enumerate(drawn)]
    )
    assert stated == pytest.approx(met, abs=0.2)
    assert stated > 0.3


def test_the_stated_error_is_the_spread_of_the_p_value_over_seeds():
    history = histories.drawn_history(0, years=12, grades={"B": (700, 0.05)})
    results = [Backtest(history, RHO, None, seed, 299) for seed in range(200)]
    p_values = np.array([result.p_value for result in results])
    assert 0.04 < p_values.mean() < 0.12
    stated = np.mean([result.p_value_error for result in results])
    assert p_values.std() == pytest.approx(stated, rel=0.15)
    assert p_values.std() > 1.15 * np.sqrt(p_values.mean() * (1 - p_values.mean()) / 299)


def test_histories_are_drawn_until_the_p_value_is_precise():
    history = histories.drawn_history(0, years=12, grades={"B": (700, 0.05)})
    near, far = (Backtest(history, rho, None, 0) for rho in (RHO, 0.12))
    assert near.p_value_error == pytest.approx(0.003, abs=3e-4)
    assert far.histories < near.histories / 4


def test_the_shipped_history_does_not_reject_the_gaussian_model():
    result = tl.backtest(model=tl.Model(rho="basel"), seed=1)
    # Twenty seeds of 999 histories each, with exact normal probabilities, gave a mean of 0.077.
    assert result.p_value == pytest.approx(0.077, abs=0.012)
    assert result.leaning == "too high and too wide"


def test_a_new_grade_is_left_out_of_its_first_year_and_that_is_said():
    frame = histories.drawn(0, years=8).query("rating != 'B' or year >= 1996")
    with pytest.warns(UserWarning, match=r"B in 1996 \(22\.6% of the obligors\)"):
        years = quick(frame).years
    assert years[1].defaults == frame.query("year == 1996 and rating != 'B'")["defaults"].sum()
    assert years[2].defaults == frame.query("year == 1997")["defaults"].sum()


def test_years_without_any_default_so_far_are_forecast_as_none():
    frame = histories.drawn(0, years=7, grades={"A": (50, 0.0)})
    frame.loc[frame["year"] == 1996, "defaults"] = 1
    years = quick(frame, rho=None).years
    assert [row.expected for row in years] == [0, 0]
    assert [row.percentile for row in years] == pytest.approx([0.5, 1])


def test_five_years_leave_nothing_to_forecast():
    with pytest.raises(tl.InputError, match=r"Too few years.*at least 6"):
        tl.backtest(histories.drawn(0, years=5))
