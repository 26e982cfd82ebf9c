"""The settings of a loss from downgrades and spreads."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from tailloss.core.rating_tables import checked_base_rate, checked_spreads, checked_transitions
from tailloss.errors import is_real, require

if TYPE_CHECKING:
    import pandas as pd


class ComparedByValue:
    """Equality and a hash for a frozen dataclass whose fields may hold frames."""

    def _key(self: Any) -> tuple[object, ...]:
        return tuple(_hashable(getattr(self, item.name)) for item in fields(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


def _hashable(value: Any) -> object:
    if not hasattr(value, "axes"):
        return value
    return tuple(map(tuple, value.axes)), tuple(value.to_numpy().ravel())


@dataclass(frozen=True, kw_only=True, eq=False)
class Migration(ComparedByValue):
    """Rating migration with bond-by-bond revaluation, and spread risk.

    The latent variable that decides an issuer's default also picks its rating at the horizon. A
    bond's loss is its value there with the rating unchanged and today's spreads, less its value
    in the scenario. Gains are negative. Every bond needs a maturity or a duration.

    Parameters
    ----------
    transitions : DataFrame, optional
        One-year probabilities, as fractions, from a rating (rows, best first) to a rating or
        ``"D"``. A column ``"NR"`` is spread over the ratings, not over default. The default is
        S&P's matrix by notch, 1981 to 2016, with the portfolio's PDs.
    spreads : DataFrame, optional
        Annually compounded spreads, as fractions, by rating (rows) and years (columns). They are
        linear between terms and flat beyond, and notches between the rows are interpolated in
        logs. The default is the table of Lucas et al. (2001), which dates from October 1998.
    base_rate : float or Series, optional
        The riskless rate, as a fraction: one number, or by years. The default is from that table.
    spread_volatility : float, default 0
        The standard deviation of a year's change in the log of all spreads. 0.4 is usual.
    spread_correlation : float, default 0.5
        How closely spreads widen as the global factor falls, from -1 to 1.

    References
    ----------
    Gupton, Finger and Bhatia (1997), *CreditMetrics - Technical Document*.

    Examples
    --------
    >>> market = tl.Migration(base_rate=0.03, spread_volatility=0.4)
    >>> tl.Model(migration=market, horizon=0.5).migration == market
    True
    """

    transitions: "pd.DataFrame | None" = None
    spreads: "pd.DataFrame | None" = None
    base_rate: "float | pd.Series | None" = None
    spread_volatility: float = 0.0
    spread_correlation: float = 0.5

    def __post_init__(self) -> None:
        volatility = self.spread_volatility
        valid = is_real(volatility) and 0 <= volatility <= 2
        require("spread_volatility", volatility, valid, "a fraction from 0 to 2, such as 0.4")
        correlation = self.spread_correlation
        valid = is_real(correlation) and -1 <= correlation <= 1
        require("spread_correlation", correlation, valid, "from -1 to 1")
        if self.transitions is not None:
            object.__setattr__(self, "transitions", checked_transitions(self.transitions))
        if self.spreads is not None:
            object.__setattr__(self, "spreads", checked_spreads(self.spreads))
        if self.base_rate is not None:
            object.__setattr__(self, "base_rate", checked_base_rate(self.base_rate))
