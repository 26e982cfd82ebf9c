import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import tailloss as tl
from tailloss.calibration.fit import shifts_of, surface_of
from tailloss.calibration.search import correlation_of
from tailloss.inputs.history import as_history
from tests import histories

EARLIER = "data/default_counts_1981_2000.csv"


# Found by plain quadrature on a fixed grid, for grades A to CCC.
@pytest.mark.parametrize(
    ("period", "rho", "pds", "log_likelihood"),
    [
        ("1981-2000", 0.0553, [0.0427, 0.229, 0.976, 5.04, 20.8], -196.12),
        ("2000-2025", 0.1023, [0.0320, 0.106, 0.525, 2.78, 27.9], -408.69),
    ],
)
def test_the_fit_has_the_reference_values(period, rho, pds, log_likelihood, outside):
    fit = tl.calibrate(outside(EARLIER) if period == "1981-2000" else histories.shipped(5))
    assert fit.rho == pytest.approx(rho, abs=1e-4)
    assert [float(f"{100 * rate:.3g}") for rate in fit.pd.values()] == pds
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=0.005)


def test_the_shipped_history_is_the_default():
    fit = tl.calibrate()
    assert list(fit.pd) == ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
    assert fit.log_likelihood == pytest.approx(-416.08, abs=0.005)


def test_grade_b_has_the_mean_rate_of_mcneil_frey_and_embrechts(outside):
    history = as_history(outside(EARLIER))
    assert history.mean_rates[history.grades.index("B")] == pytest.approx(0.0489603, abs=5e-8)


def test_single_grades_disagree_between_the_periods(outside):
    earlier = tl.calibrate(pd.read_csv(outside(EARLIER)).query("rating == 'BBB'"))
    later = tl.calibrate(histories.shipped().query("rating == 'BBB'"))
    assert earlier.rho == pytest.approx(0, abs=1e-4)
    assert earlier.rho_interval[0] == 0
    assert later.rho == pytest.approx(0.26, abs=0.005)


def test_a_t_copula_wins_only_with_absurd_pds_and_says_so():
    with pytest.warns(UserWarning, match=r"A 0\.83\d% against 0\.035%"):
        fit = tl.calibrate(histories.shipped(5), tl.Model(rho="basel", nu=5))
    assert fit.log_likelihood == pytest.approx(-365, abs=0.5)
    assert fit.model == tl.Model(rho="basel", nu=5)


def test_the_profile_falls_by_half_a_chi_square_at_each_end():
    frame = histories.drawn(1, years=8, grades={"B": (700, 0.05)})
    fit = tl.calibrate(frame, autocorrelation=0)

    def fall(cost, bounds):
        best = optimize.minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-4})
        return fit.log_likelihood + best.fun

    falls = [
        fall(lambda rate, rho=end: -histories.log_likelihood(frame, {"B": rate}, rho), (0.01, 0.2))
        for end in fit.rho_interval
    ]
    falls += [
        fall(lambda rho, rate=end: -histories.log_likelihood(frame, {"B": rate}, rho), (0, 0.5))
        for end in fit.pd_interval["B"]
    ]
    assert falls == pytest.approx([stats.chi2.ppf(0.95, 1) / 2] * 4, abs=0.01)


def test_intervals_cover_the_truth():
    grades = {"BB": (900, 0.01), "B": (700, 0.05)}
    drawn = (histories.drawn_history(seed, grades=grades) for seed in range(100))
    surfaces = [surface_of(history, None, None) for history in drawn]
    probit_of_bb = special.ndtri(0.01)
    slope = np.sqrt(0.12 / 0.88)
    for place, truth in ((0, probit_of_bb), (2, slope)):
        # A search for the interval's end that may stop at the truth is far shorter.
        covered = [abs(surface._edge(place, truth) - truth) < 1e-12 for surface in surfaces]
        assert sum(covered) >= stats.binom.ppf(0.005, 100, 0.95)
        for index in np.argsort(covered, kind="stable")[:10]:  # the misses, and some hits
            low, high = surfaces[index].interval(place)
            assert (low <= truth <= high) == covered[index]
    rhos = [correlation_of(surface.top[-1]) for surface in surfaces]
    assert np.mean(rhos) == pytest.approx(0.12, abs=0.012)


def test_in_runs_of_bad_years_only_the_widened_intervals_cover():
    grades = {"B": (700, 0.05)}
    drawn = [histories.drawn_history(s, grades=grades, autocorrelation=0.45) for s in range(100)]

    def covered(autocorrelation, place, truth):
        surfaces = (surface_of(history, None, None, autocorrelation) for history in drawn)
        return sum(abs(surface._edge(place, truth) - truth) < 1e-12 for surface in surfaces)

    fewest = stats.binom.ppf(0.005, 100, 0.95)
    assert covered(0, 0, special.ndtri(0.05)) < fewest <= covered(0.45, 0, special.ndtri(0.05))
    assert covered(0.45, 1, np.sqrt(0.12 / 0.88)) >= fewest


def test_runs_widen_the_variances_as_they_do_those_of_a_mean_and_a_spread():
    # Among millions of obligors each year's factor is known, and at a PD of 50% the two are apart.
    history = histories.drawn_history(0, years=200, grades={"B": (10**7, 0.5)})
    apart, in_runs = (surface_of(history, None, None, a).covariance for a in (0, 0.5))
    assert np.diag(in_runs) / np.diag(apart) == pytest.approx([1.5 / 0.5, 1.25 / 0.75], rel=0.02)
    with pytest.raises(tl.InputError, match=r"autocorrelation must be from 0 to 0\.9"):
        tl.calibrate(autocorrelation=1)


def test_a_given_correlation_is_held():
    frame = histories.drawn(2, years=8)
    fit = tl.calibrate(frame, tl.Model(rho=0.3))
    assert (fit.rho, fit.rho_interval) == (0.3, None)
    assert fit.log_likelihood == pytest.approx(
        histories.log_likelihood(frame, fit.pd, 0.3), abs=1e-3
    )
    for change in (0.98, 1.02):
        moved = fit.pd | {"B": change * fit.pd["B"]}
        assert histories.log_likelihood(frame, moved, 0.3) < fit.log_likelihood


def test_the_basel_curve_follows_the_fitted_pd():
    frame = histories.drawn(3, years=8, grades={"B": (700, 0.02)})

    def cost(rate):
        weight = (1 - np.exp(-50 * rate)) / (1 - np.exp(-50))
        return -histories.log_likelihood(frame, {"B": rate}, 0.24 - 0.12 * weight)

    best = optimize.minimize_scalar(cost, bounds=(0.002, 0.1), options={"xatol": 1e-6})
    assert tl.calibrate(frame, tl.Model(rho="basel")).pd["B"] == pytest.approx(best.x, rel=1e-3)


def test_a_grade_without_defaults_follows_the_rule_of_three():
    frame = histories.drawn(0, years=10, rho=0, grades={"A": (300, 0.0), "B": (700, 0.05)})
    fit = tl.calibrate(frame, tl.Model(rho=0))
    assert fit.upper_bounds == ("A",)
    assert fit.pd["A"] == pytest.approx(1 - 0.05 ** (1 / 3000), rel=1e-6)


def test_an_upper_bound_is_capped_by_the_worse_grades():
    fit = tl.calibrate()
    assert 0 < fit.pd["AAA"] == fit.pd_interval["AA"][1] < 3 / 1950


def test_the_rating_table_serves_every_notch():
    fit = tl.calibrate(histories.drawn(0))
    holdings = pd.DataFrame({"issuer": [*"WXYZ"], "ead": 1, "rating": ["AA", "BBB-", "BB+", "CC"]})
    with pytest.warns(UserWarning, match="AA that of BBB, A that of BBB, CCC that of B.$"):
        table = fit.rating_table
    book = tl.read_portfolio(holdings, rating_table=table)
    assert book.pd == pytest.approx([fit.pd[grade] for grade in ("BBB", "BBB", "BB", "B")])


def test_millions_of_obligors_pin_each_year_down():
    frame = histories.drawn(4, years=12, rho=0.05, grades={"B": (20_000_000, 0.03)})
    variance = special.ndtri(frame["defaults"] / frame["obligors"]).var(ddof=0)
    assert tl.calibrate(frame).rho == pytest.approx(variance / (1 + variance), rel=1e-3)


def test_draws_of_the_parameters_reproduce_the_intervals():
    fit = tl.calibrate()
    shifts = shifts_of(fit)
    rho = special.ndtr(special.ndtri(fit.rho) + shifts.rho)
    grade_b = special.ndtr(special.ndtri(fit.pd["B"]) + shifts.pd[:, shifts.grades.index("B")])
    assert np.quantile(rho, [0.025, 0.975]) == pytest.approx(fit.rho_interval, rel=0.02)
    assert np.quantile(grade_b, [0.025, 0.975]) == pytest.approx(fit.pd_interval["B"], rel=0.02)
    assert np.corrcoef(rho, grade_b)[0, 1] > 0.2  # a wider spread of bad years raises the mean


def test_a_single_disaster_gives_a_correlation_that_is_doubted():
    frame = histories.drawn(0, years=6, grades={"B": (500, 0.0)})
    frame.loc[3, "defaults"] = 400
    with pytest.warns(UserWarning, match="rests on very few bad years"):
        assert tl.calibrate(frame).rho > 0.8


def test_a_single_default_leaves_the_correlation_open_and_that_is_said():
    frame = histories.drawn(0, years=8, grades={"BBB": (60, 0.0)})
    frame.loc[2, "defaults"] = 1
    with pytest.warns(UserWarning, match="allows 0% to 96%"):
        tl.calibrate(frame)
    book = tl.Portfolio(issuer=["X"], ead=[1], pd=[0.01], lgd=[1])
    with pytest.warns(UserWarning, match="allows 0% to 96%"):
        tl.uncertainty(book, history=frame)


def test_what_history_cannot_test_is_refused_or_said():
    with pytest.raises(tl.Unsupported, match="say nothing on sectors"):
        tl.calibrate(model=tl.Model(global_share=0.5))
    with pytest.warns(UserWarning, match="rho and nu alone"):
        tl.calibrate(histories.drawn(0, years=5), tl.Model(horizon=2))
