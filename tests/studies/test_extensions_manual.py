"""The figures of docs/history.md are those of the golden tables."""

from pathlib import Path

import pandas as pd

from tests.golden.tables import GOLDEN

TEXT = (Path(__file__).parents[2] / "docs/history.md").read_text("utf-8")
PAGE = " ".join(TEXT.replace("−", "-").split())


def golden(name):
    return pd.read_csv(GOLDEN / f"extensions/{name}.csv", index_col=0)


def test_the_table_of_evidence():
    evidence = golden("model_evidence")
    by_grade = golden("likelihoods")["grade_factors"]
    baseline = "Gaussian, one factor"
    for model in (baseline, *(f"t-copula, ν = {nu}" for nu in (30, 10, 5, 3))):
        row = evidence.loc[model]
        likelihood = "0 | | 0"
        if model != baseline:
            likelihood = (
                f"{row.lead:+.0f} ± {row.lead_std_error:.0f} | {row.lead_power:.0f}% | "
                f"{by_grade[model] - by_grade[baseline]:+.0f}"
            )
        backtest = f"{row.p_value:.3f} | {row.backtest_power:.0f}%"
        assert f"| {row.var_percent:.1f} | {likelihood} | {backtest} |" in PAGE
    assert (evidence["leaning"] == "too wide").all()
    assert not evidence["breaches_95"].any()


def test_the_correlations():
    fit = golden("calibration")
    every = fit.loc["Asset correlation"]
    alone = fit.loc["Correlation of BBB alone"]
    var = golden("model_evidence").loc[f"Gaussian, fitted ρ = {every.estimate:.1f}%", "var_percent"]
    assert (
        f"is {every.estimate:.1f}%** ({every.low:.1f}% to {every.high:.1f}%), "
        f"which gives a VaR of {var:.1f}%"
    ) in PAGE
    assert f"BBB alone gives {alone.estimate:.0f}% ({alone.low:.0f}% to {alone.high:.0f}%)" in PAGE


def test_the_bands():
    bands = golden("uncertainty")
    both = bands.loc["PDs and correlation"]
    resampled = bands.loc["Issuers resampled (Table 11)"]
    assert f"between {both.p5_percent:.1f}% and {both.p95_percent:.1f}%" in PAGE
    assert f"only {resampled.p5_percent:.1f}% to {resampled.p95_percent:.1f}%" in PAGE
