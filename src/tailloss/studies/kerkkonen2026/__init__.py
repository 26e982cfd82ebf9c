"""The main study: tail loss of a portfolio of US bond issuers."""

PAPER = (
    "Kerkkonen, T. (2026). Tail Credit Losses in Debt Portfolios: Evidence and Measurement in the "
    "Vasicek Framework. Master's thesis, University of Turku."
)
TABLES = (
    "summary",
    *(f"table_{number:02d}" for number in range(1, 12)),
    *(f"table_{number}_further" for number in ("06", "07", "11")),
    "credit_risk_plus",
    "issuer_contributions",
    "sector_contributions",
    "pca",
    "account",
    "fallback_lgd",
    "matching_methods",
    "quoted_figures",
    "claims",
)
FIGURES = (
    "figure_01",
    "var_by_case",
    "loss_tails",
    "concentration_gap",
    "sector_shares",
    "bootstrap_intervals",
)
