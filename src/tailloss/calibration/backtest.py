"""Test a model's forecasts of each year's defaults against simulated histories."""

import functools
import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from pandas import DataFrame
from scipy import special

from tailloss import progress
from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, probits_of, simulated_defaults
from tailloss.calibration.evidence import refitted_correlation
from tailloss.calibration.forecast import COARSE_LATTICE, FINE_LATTICE, TotalDefaults
from tailloss.calibration.history import FEWEST_YEARS, History
from tailloss.calibration.rolling import Forecast, forecasts_of, warn_of_new_grades
from tailloss.core.model import basel_correlation
from tailloss.errors import InputError

SCHEMA_VERSION = 1
SIGNIFICANCE = 0.05
RIVAL_NU = 5.0
P_VALUE_ERROR = 0.003  # wanted of a p-value that is near 5% or below it

# How many histories are simulated first. Refitting the correlation for each year makes each one
# some thirty times as dear.
_HISTORIES = 999
_HISTORIES_WITH_REFITS = 199
_MOST_WITH_REFITS = 1999
_AT_ONCE = 100  # so few histories stay in the processor's cache

_HIGHEST_SCORE = 5.0  # the coarse lattice resolves no more
_LOWEST_VARIANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class YearForecast:
    """A year's total defaults beside their forecast.

    Attributes
    ----------
    percentile
        Of `defaults` in the forecast, from 0 to 1, and the mid-point at a tie.
    rho
        The correlation that the forecast used.
    quantile_05, quantile_95, quantile_99
        Of the forecast. More defaults than a quantile are a breach.
    """

    year: int
    defaults: int
    expected: float
    percentile: float
    rho: Correlation
    quantile_05: int
    quantile_95: int
    quantile_99: int


class Backtest:
    """What `backtest` returns.

    Attributes
    ----------
    years
        A `YearForecast` for each year after the first five. `to_frame` has the same.
    p_value
        The share of histories, simulated from the model, whose forecasts look as wrong or worse.
    histories
        How many were simulated. The p-value cannot be below ``1 / (histories + 1)``.
    power_histories
        How many stand behind each figure of `power`.
    breaches
        By level, 0.95 and 0.99: the years with more defaults than the forecast's quantile.
    power
        By what might be true in the model's place: how often the test would then reject it at 5%.
    """

    def __init__(
        self,
        history: History,
        rho: Correlation | None,
        nu: float | None,
        seed: int,
        histories: int | None = None,
    ) -> None:
        if len(history.years) <= FEWEST_YEARS:
            raise InputError(
                f"Too few years: {history.name} has {len(history.years)}. A backtest needs "
                f"{FEWEST_YEARS} before its first forecast, so at least {FEWEST_YEARS + 1}."
            )
        self.history = history
        self.rho = rho
        self.nu = nu
        first = histories or (_HISTORIES_WITH_REFITS if rho is None else _HISTORIES)
        self.power_histories = first if rho is not None and not histories else -(-first // 3)
        self._seed = seed
        self._true_rho: Correlation
        if rho is None:
            self._true_rho = refitted_correlation(history, nu)
        else:
            self._true_rho = rho
        (self._observed,) = self._moments(history.defaults[None])
        self._under_model = np.empty((0, 2))
        rng = np.random.default_rng([seed, 0])
        more = first
        while more > 0:
            drawn = self._simulated_moments(self._true_rho, nu, more, rng)
            self._under_model = np.vstack([self._under_model, drawn])
            self.histories = len(self._under_model)
            self.p_value = float(self._p_values(self._observed[None])[0])
            more = 0 if histories else self._still_needed()
        warn_of_new_grades(history)

    def __repr__(self) -> str:
        return f"Backtest({self.history.described}, p_value={self.p_value:.3f})"

    @property
    def rejected(self) -> bool:
        """Whether the p-value is 5% or less."""
        return self.p_value <= SIGNIFICANCE

    @property
    def p_value_error(self) -> float:
        """The standard error that the p-value has from simulation."""
        return p_value_error(self.p_value, self.histories)

    @functools.cached_property
    def years(self) -> list[YearForecast]:
        """Each year's defaults beside their forecast."""
        return [
            YearForecast(
                year=made.year,
                defaults=int(made.total),
                expected=float(made.obligors @ made.pd),
                percentile=float(law.at_most(made.total - 1) + law.at_most(made.total)) / 2,
                rho=made.rho.item() if isinstance(made.rho, np.ndarray) else made.rho,
                quantile_05=law.quantile(0.05),
                quantile_95=law.quantile(0.95),
                quantile_99=law.quantile(0.99),
            )
            for made, law in self._laws
        ]

    @functools.cached_property
    def breaches(self) -> dict[float, list[int]]:
        """The years with more defaults than the forecast's 95% and 99% quantiles."""
        fewer = {made.year: law.at_most(made.total - 1) for made, law in self._laws}
        return {
            level: [year for year, chance in fewer.items() if chance >= level]
            for level in (0.95, 0.99)
        }

    @property
    def leaning(self) -> str:
        """How the forecasts err: "too high" or "too low", "too wide" or "too narrow", or both."""
        gap = self._observed - self._under_model.mean(axis=0)
        level, spread = gap / np.maximum(self._under_model.std(axis=0), _LOWEST_VARIANCE)
        errors = {
            "too high" if level < 0 else "too low": abs(level),
            "too wide" if spread < 0 else "too narrow": abs(spread),
        }
        # Between two errors of like size, the seed would choose.
        return " and ".join(way for way in errors if errors[way] >= 0.6 * max(errors.values()))

    @functools.cached_property
    def power_against_copula(self) -> float:
        """The power where the other copula is true: the Gaussian, or a t with nu = 5."""
        return self._power(self._true_rho, RIVAL_NU if self.nu is None else None, stream=1)

    @functools.cached_property
    def power(self) -> dict[str, float]:
        """How often the test would reject this model at 5% if another were true."""
        rival = f"a t-copula with nu = {RIVAL_NU:g}" if self.nu is None else "a Gaussian copula"
        power = {rival: self.power_against_copula}
        if self.rho:  # a fitted correlation would follow the truth, and 0 has no half
            rates = self.history.mean_rates
            rho = basel_correlation(rates) if isinstance(self.rho, str) else np.array(self.rho)
            power["half the correlation"] = self._power(rho / 2, self.nu, stream=2)
            if rho.max() < 0.5:
                power["twice the correlation"] = self._power(rho * 2, self.nu, stream=3)
        return power

    def to_frame(self) -> DataFrame:
        """A row for each year that was forecast."""
        return DataFrame([asdict(row) for row in self.years])

    def to_json(self) -> dict[str, Any]:
        """The object that `tailloss backtest --json` prints."""
        return {
            "schema_version": SCHEMA_VERSION,
            "history": self.history.described,
            "rho": "fitted" if self.rho is None else self.rho,
            "nu": self.nu,
            "years": [asdict(row) for row in self.years],
            "p_value": self.p_value,
            "p_value_std_error": self.p_value_error,
            "histories": self.histories,
            "seed": self._seed,
            "breaches_95": self.breaches[0.95],
            "breaches_99": self.breaches[0.99],
            "power": self.power,
        }

    @functools.cached_property
    def _laws(self) -> list[tuple[Forecast, TotalDefaults]]:
        forecasts = forecasts_of(self.history, self.history.defaults, self.rho, self.nu)
        return [(made, made.law(FINE_LATTICE)) for made in forecasts]

    def _moments(self, defaults: Floats) -> Floats:
        """For each history, the mean and the log variance of its percentiles' normal scores.

        The real history takes the same quick route as the simulated ones, so the test is fair.
        """
        # A grade that never defaults has a PD of 0 in every history, and only costs time.
        defaults = defaults[..., self.history.defaults.any(axis=0)]
        history = self.history.with_defaults()
        percentiles = [
            made.law(COARSE_LATTICE).rough_percentile(made.total)
            for made in forecasts_of(history, defaults, self.rho, self.nu, quick=True)
        ]
        scores = np.clip(special.ndtri(percentiles), -_HIGHEST_SCORE, _HIGHEST_SCORE)
        variance = np.maximum(scores.var(axis=0), _LOWEST_VARIANCE)
        return np.column_stack([scores.mean(axis=0), np.log(variance)])

    def _still_needed(self) -> int:
        """How many more histories to draw. A p-value far above 5% needs less precision."""
        gap = self.p_value - SIGNIFICANCE
        wanted = max(P_VALUE_ERROR, abs(gap) / 3 if self.rho is None else gap / 10)
        if self.p_value_error <= wanted:
            return 0
        # The need is itself an estimate, so the count at most doubles before it is made again.
        needed = math.ceil(self.histories * min((self.p_value_error / wanted) ** 2, 2)) + _AT_ONCE
        return (min(needed, _MOST_WITH_REFITS) if self.rho is None else needed) - self.histories

    @progress.working("Simulating histories")
    def _simulated_moments(
        self, rho: Floats | Correlation, nu: float | None, histories: int, rng: np.random.Generator
    ) -> Floats:
        truth = probits_of(self.history.mean_rates, rho, nu)
        defaults = simulated_defaults(self.history.obligors, truth, histories, rng)
        parts = np.array_split(defaults, -(-histories // _AT_ONCE))
        return np.vstack([self._moments(part) for part in parts])

    def _power(self, rho: Floats | Correlation, nu: float | None, stream: int) -> float:
        rng = np.random.default_rng([self._seed, stream])
        moments = self._simulated_moments(rho, nu, self.power_histories, rng)
        return float(np.mean(self._p_values(moments) <= SIGNIFICANCE))

    def _p_values(self, moments: Floats) -> Floats:
        """Rank histories among the model's by their Mahalanobis distance from the centre.

        Estimated PDs widen the scores, so the centre is not the 0 and 1 of known parameters.
        """
        pooled = np.vstack([self._under_model, self._observed])
        centre = pooled.mean(axis=0)
        precision = np.linalg.pinv((pooled - centre).T @ (pooled - centre), rtol=1e-10)
        of_model, own = (
            ((gaps @ precision) * gaps).sum(axis=1)
            for gaps in (self._under_model - centre, moments - centre)
        )
        return (len(pooled) - np.searchsorted(np.sort(of_model), own - 1e-12)) / len(pooled)


def p_value_error(p_value: float, histories: int) -> float:
    """How much a simulated p-value varies from seed to seed.

    The centre and the covariance behind the distances are simulated too. The second term is what
    that adds if the two moments are normal. Near 5% it doubles the variance.
    """
    rarity = -math.log(p_value)
    from_distances = p_value**2 * rarity * (2 + rarity) / histories
    return math.sqrt(share_error(p_value, histories) ** 2 + from_distances)


def share_error(share: float, trials: int) -> float:
    """The standard error of a simulated share, kept above 0 where every trial agreed."""
    share = (share * trials + 1) / (trials + 2)
    return math.sqrt(share * (1 - share) / trials)
