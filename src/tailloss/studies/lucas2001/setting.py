"""The paper's printed inputs, and the reconstruction of those that it does not print."""

import math
from functools import cache

import pandas as pd

from tailloss.arrays import Floats
from tailloss.limit_laws.migration import MigrationLimit, beta_spread, par_bond_losses
from tailloss.published import printed_input

RATINGS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
QUALITIES = ("H", "B", "L")
MATURITIES = (1, 5, 10)
FACTORS = {"normal": math.inf, "t5": 5.0}
LEVELS = (0.9, 0.95, 0.99, 0.999)

# These six constants were fitted to the normal panel of the paper's Table 4.
CONCENTRATIONS = {"M": 14.0, "Q": 8.4, "Y": 2.4}  # a + b of the beta law of R²
ADDED_LOSSES = {1: 0.0452, 5: 0.0492, 10: 0.0514}  # by maturity
RECONSTRUCTION = (
    "The spread of R² is a beta law with the printed mean. Its three widths, and a loss of "
    f"{', '.join(f'{100 * x:.2f}' for x in ADDED_LOSSES.values())}% added at 1, 5 and 10 years, "
    "were fitted to the paper's Table 4, so agreement with that table is no evidence."
)

PRINTED_TRANSITIONS = printed_input("lucas2001_transitions").pivot(
    index="from_rating", columns="to_rating", values="probability_bp"
)
TRANSITIONS = PRINTED_TRANSITIONS.loc[RATINGS, [*RATINGS, "D"]]
YIELDS = (
    printed_input("lucas2001_yields").set_index(["rating", "maturity_years"]).unstack().loc[RATINGS]
)
PORTFOLIOS = printed_input("lucas2001_portfolios").set_index(["quality", "rating"])
MEAN_R2 = printed_input("lucas2001_r2_means").set_index("r2")


def bond_losses(maturity: float) -> Floats:
    """Return the loss of a par bond for each pair of start and end rating."""
    yields = (YIELDS["base_yield_bp"] + YIELDS["spread_bp"]) / 1e4
    return par_bond_losses(yields.columns, yields, maturity)


def holdings(quality: str) -> pd.DataFrame:
    """List by rating obligors_percent, relative_exposure_size and their product, exposure."""
    held = PORTFOLIOS.loc[quality].loc[RATINGS]
    return held.assign(exposure=held.prod(axis=1))


def beta_parameters(spread: str) -> tuple[float, float]:
    """Return the two parameters of the beta law of R², for the spread M, Q or Y."""
    mean = MEAN_R2.loc[spread, "mean_r2"]
    return mean * CONCENTRATIONS[spread], (1 - mean) * CONCENTRATIONS[spread]


def limit_law(factor: str, spread: str, maturity: float, quality: str) -> MigrationLimit:
    """Return the limiting loss with equation 21 as printed: nothing is added to it."""
    return _migrations(factor, spread).with_holdings(
        bond_losses(maturity), holdings(quality)["exposure"]
    )


@cache
def _migrations(factor: str, spread: str) -> MigrationLimit:
    r2, weights = beta_spread(MEAN_R2.loc[spread, "mean_r2"], CONCENTRATIONS[spread])
    return MigrationLimit(
        TRANSITIONS, bond_losses(1), holdings("B")["exposure"], r2, weights, FACTORS[factor]
    )
