"""The settings of a loss from downgrades and spreads."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Migration:
    """Rating migration with bond-by-bond revaluation, and spread risk (CreditMetrics, 1997)."""

    transitions: "pd.DataFrame | None" = None
    spreads: "pd.DataFrame | None" = None
    base_rate: "float | pd.Series | None" = None
    spread_volatility: float = 0.0
    spread_correlation: float = 0.5
