"""The settings of a loss from downgrades and spreads."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal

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
    in the scenario. Gains are negative. Every bond needs a maturity or a duration. It is worth its
    price today if it has one, and is valued to worst if it can be called.

    Parameters
    ----------
    transitions : DataFrame, optional
        One-year probabilities, as fractions, from a rating (rows, best first) to a rating or
        ``"D"``. A column ``"NR"`` is spread over the ratings, not over default. The default is
        S&P's matrix by notch, 1981 to 2016, with the portfolio's PDs.
    spreads : DataFrame, optional
        Annually compounded spreads, as fractions, by rating (rows) and years (columns). They are
        linear between terms and flat beyond, and notches between the rows are interpolated in
        logs. The default is EIOPA's long-run averages in each bond's currency.
    base_rate : float, Series or DataFrame, optional
        The riskless zero rate, as a fraction: one number, by years, or by date (rows) and years.
        A book takes the last date up to its own. The default is EIOPA's curves of each currency.
    spread_volatility : "history" or float, default 0
        "history" moves spreads by a fat-tailed law that is fitted to 1973 to 2025, from the larger
        of each spread and its rating's long-run one. A number is the standard deviation of a
        year's change in the log of today's spreads. Each spread is then multiplied by
        ``exp(v S - v**2 / 2)``, where S is standard normal and v is that number times
        ``sqrt(min(horizon, 2))``. With 0, spreads do not move.
    spread_correlation : float, default 0.5
        How closely spreads widen as the global factor falls, from -1 to 1. The move is a quantile
        of its law at a standard normal factor, also under a t-copula. With a sector matrix, the
        global factor is the standardised mean of the sectors' factors.
    rho : float, optional
        A correlation of its own for the ratings of issuers that do not default. They then follow
        the Gaussian factor alone, also under a t-copula. Defaults keep the model's correlation,
        and every rating its probability. With spread risk, EL is then approximate.

    References
    ----------
    Gupton, Finger and Bhatia (1997), *CreditMetrics - Technical Document*.

    Examples
    --------
    >>> market = tl.Migration(spread_volatility="history")
    >>> tl.Model(migration=market, horizon=0.5).migration == market
    True
    """

    transitions: "pd.DataFrame | None" = None
    spreads: "pd.DataFrame | None" = None
    base_rate: "float | pd.Series | pd.DataFrame | None" = None
    spread_volatility: float | Literal["history"] = 0.0
    spread_correlation: float = 0.5
    rho: float | None = None

    def __post_init__(self) -> None:
        volatility = self.spread_volatility
        if isinstance(volatility, str):
            valid = volatility == "history"
        else:
            valid = is_real(volatility) and 0 <= volatility <= 2
        require("spread_volatility", volatility, valid, '"history", or a fraction from 0 to 2')
        correlation = self.spread_correlation
        valid = is_real(correlation) and -1 <= correlation <= 1
        require("spread_correlation", correlation, valid, "from -1 to 1")
        if (rho := self.rho) is not None:
            require("rho", rho, is_real(rho) and 0 <= rho < 1, "a correlation from 0 to below 1")
        if self.transitions is not None:
            object.__setattr__(self, "transitions", checked_transitions(self.transitions))
        if self.spreads is not None:
            object.__setattr__(self, "spreads", checked_spreads(self.spreads))
        if self.base_rate is not None:
            object.__setattr__(self, "base_rate", checked_base_rate(self.base_rate))
