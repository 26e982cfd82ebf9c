import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.calibration.lgd import LgdHistory, fit_lgd
from tailloss.studies.extensions.estimates import ALTMAN
from tests import histories
from tests.files import write

COUNTS = histories.drawn_history(0, years=5)


def drawn(seed, years=24, sensitivity=0.25, noise=0.05):
    rng = np.random.default_rng(seed)
    factor, own = (histories.factors_in_runs(rng, years) for _ in range(2))
    columns = {
        "year": np.arange(years) + 1990,
        "lgd": 0.5 * (1 + sensitivity * np.maximum(-factor, 0)) + noise * own,
        "default_rate": histories.rate_given(0.015, 0.06, None, factor),
    }
    return pd.DataFrame(columns)


def fitted(lgds, counts=COUNTS):
    return tl.calibrate(counts, tl.Model(rho=0.1), lgd_history=lgds)


@pytest.mark.parametrize(("truth", "noise"), [(0, 0.05), (0.25, 0.05), (0.5, 0.02)])
def test_the_interval_covers_in_runs_of_bad_years(truth, noise, monkeypatch):
    monkeypatch.setattr("tailloss.calibration.lgd._DRAWS", 1000)
    frames = (drawn(seed, 24, truth, noise).set_index("year") for seed in range(150))
    fits = [fit_lgd(LgdHistory(f["lgd"], f["default_rate"], ""), COUNTS, 0.45) for f in frames]
    covered = sum(fit.interval[0] <= truth <= fit.interval[1] for fit in fits)
    assert stats.binom.ppf(0.005, 150, 0.95) <= covered < 150


def test_long_histories_find_the_truth(monkeypatch):
    monkeypatch.setattr("tailloss.calibration.lgd._DRAWS", 10)
    frames = (drawn(seed, 200).set_index("year") for seed in range(40))
    fits = [fit_lgd(LgdHistory(f["lgd"], f["default_rate"], ""), COUNTS, 0.45) for f in frames]
    assert np.mean([fit.sensitivity for fit in fits]) == pytest.approx(0.25, abs=0.01)


def test_the_quoted_estimate_is_that_of_altmans_series(outside):
    path = outside("data/altman_default_lgd_1982_2005.csv")
    link = fitted(path).lgd
    found = (link.sensitivity, *link.interval, link.base)
    assert found == pytest.approx((ALTMAN.sensitivity, *ALTMAN.interval, ALTMAN.base), abs=5e-4)
    series = pd.read_csv(path)
    stress = stats.zscore(special.ndtri(series["default_rate_pct"] / 100), ddof=1).clip(0)
    line = stats.linregress(stress, series["lgd_mean_pct"])
    assert link.sensitivity == pytest.approx(line.slope / line.intercept)


def test_without_default_rates_the_counts_tell_the_bad_years():
    lgds = drawn(1, years=100, noise=0.01)
    defaults = np.random.default_rng(0).binomial(50_000, lgds["default_rate"])
    counts = lgds[["year"]].assign(rating="BB", obligors=50_000, defaults=defaults)
    with pytest.warns(UserWarning, match="no default counts, and are left out: 1990"):
        fit = fitted(lgds[["year", "lgd"]], counts[1:])
    assert fit.lgd.sensitivity == pytest.approx(0.25, abs=0.04)
    rule = tl.StateLGD(global_sensitivity=fit.lgd.sensitivity)
    assert fit.model == tl.Model(rho=0.1, global_share=1, state_lgd=rule)


def test_an_lgd_that_falls_in_bad_years_is_said_and_not_used():
    with pytest.warns(UserWarning, match="LGD falls in bad years"):
        fit = fitted(drawn(0, sensitivity=-0.3, noise=0.01))
    assert fit.lgd.sensitivity < fit.model.state_lgd.global_sensitivity == 0


def test_recoveries_in_percent_are_the_same_history(tmp_path):
    frame = drawn(0).round(4)
    rows = [f"{y};{100 - 100 * lgd:.2f};{rate:.2%}" for y, lgd, rate in frame.itertuples(False)]
    text = "\n".join(["Year;Recovery rate (%);Default rate", *rows[::-1]]).replace(".", ",")
    from_file = fitted(write(tmp_path / "lgds.csv", text)).lgd
    assert from_file.interval == pytest.approx(fitted(frame).lgd.interval)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f[:7], "Too few years.* has 7, and a sensitivity of LGD needs at least 8"),
        (lambda f: f[["year", "lgd"]], "shares 5 with .* Add a column default_rate"),
        (lambda f: f.replace({"year": {1991: 1990}}), "the year 1990 is repeated"),
        (lambda f: f.assign(lgd=100 * f["lgd"]), "column lgd: .* outside 0 to 1"),
        (lambda f: f.assign(default_rate=0.0), "the default rate must be given, above 0"),
        (lambda f: f.assign(default_rate=0.01), "one default rate for all years"),
        (lambda f: f.drop(columns="lgd"), "no column for lgd or recovery"),
        (lambda f: [f], "lgd_history must be a DataFrame"),
    ],
)
def test_a_bad_history_is_refused(change, message):
    with pytest.raises(tl.InputError, match=message):
        fitted(change(drawn(0)))


def test_default_rates_under_an_unknown_header_are_not_passed_over():
    frame = pd.DataFrame({"year": range(2000, 2012), "lgd": 0.6, "Junk default rate": 0.03})
    with pytest.raises(tl.InputError, match="if the column Junk default rate has the default"):
        tl.calibrate(lgd_history=frame)
    with pytest.warns(UserWarning, match="default counts tell its bad years. Not used: Cycle"):
        tl.calibrate(lgd_history=frame.rename(columns={"Junk default rate": "Cycle"}))
