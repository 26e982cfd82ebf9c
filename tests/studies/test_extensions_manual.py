"""The figures of docs/history.md are those of the golden tables."""

from pathlib import Path

import pandas as pd

from tests.golden.tables import GOLDEN

DOCS = Path(__file__).parents[2] / "docs"
TEXT = (DOCS / "history.md").read_text("utf-8")
FINDINGS = " ".join((DOCS / "findings.md").read_text("utf-8").split())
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
    assert evidence["leaning"].str.contains("too wide").all()
    assert not evidence["breaches_95"].any()


def test_the_table_of_assumptions():
    *fits, spreads = golden("assumptions").itertuples()
    assert len(fits) == 5
    for row in [*fits, spreads]:
        digits, sign = (1, "%") if row.estimate_unit == "percent" else (2, "")
        estimate, low, high = (f"{x:.{digits}f}" for x in (row.estimate, row.low, row.high))
        (line,) = [
            line for line in TEXT.splitlines() if f"{estimate}{sign} ({low} to {high})" in line
        ]
        var = f"{row.var_assumed_percent:.0f} | {row.var_estimate_percent:.0f}"
        if row is not spreads:
            ends = f"{row.var_low_percent:.1f} to {row.var_high_percent:.1f}"
            var = f"{row.var_estimate_percent:.1f} ({ends})"
        assert line.endswith(f"| {var} |")


def test_the_correlation_of_bbb():
    alone = golden("calibration").loc["Correlation of BBB alone"]
    assert f"BBB alone gives {alone.estimate:.0f}% ({alone.low:.0f}% to {alone.high:.0f}%)" in PAGE


def test_the_bands():
    bands = golden("uncertainty")
    both = bands.loc["PDs and correlation"]
    resampled = bands.loc["Issuers resampled (Table 11)"]
    assert f"between {both.p5_percent:.1f}% and {both.p95_percent:.1f}%" in PAGE
    assert f"{resampled.p5_percent:.1f}% to {resampled.p95_percent:.1f}% without it" in FINDINGS
