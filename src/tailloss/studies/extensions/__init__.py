"""Our own answers to the limits that the thesis names in its section 6.4."""

TITLE = "Extensions: which model to believe"
PAPER = (
    "This study is ours, and replicates nothing. It takes up the limits that Kerkkonen (2026) "
    "names in section 6.4: no backtest, dependence that is not estimated, assumed LGDs, no "
    "migration or spreads, one period, and a selective sample. Each table says which of its inputs "
    "are real."
)
TABLES = (
    "assumptions",
    "calibration",
    "model_evidence",
    "likelihoods",
    "backtest",
    "historical_years",
    "uncertainty",
    "downturn_lgd",
    "market_value",
    "spread_backtest",
    "horizons",
    "coverage",
)
FIGURES = (
    "calibration",
    "model_evidence",
    "backtest",
    "historical_years",
    "uncertainty",
    "horizons",
)
