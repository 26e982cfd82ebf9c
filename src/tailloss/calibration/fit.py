"""A PD for each grade and one asset correlation, by maximum likelihood."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy  # which loads `optimize` on first use
from pandas import DataFrame
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, probits_of
from tailloss.calibration.history import History, nearest_grade
from tailloss.calibration.lgd import LgdFit
from tailloss.calibration.likelihood import Counts, posterior
from tailloss.calibration.migration import MigrationFit
from tailloss.calibration.runs import AUTOCORRELATION, year_correlations
from tailloss.calibration.search import Z_95, Surface, correlation_of
from tailloss.core.migration import Migration
from tailloss.core.model import Model, StateLGD
from tailloss.core.ratings import SCALE

SCHEMA_VERSION = 1

Interval = tuple[float, float]

_LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """What `calibrate` returns. PDs and correlations are fractions.

    Attributes
    ----------
    pd, pd_interval
        Each grade's one-year PD, best grade first, and its 95% profile interval.
    upper_bounds
        The grades with no default. Their `pd` is a 95% upper bound, and no higher than the top of
        a worse grade's interval.
    rho, rho_interval
        The asset correlation and its 95% profile interval, which is None where `rho` was given.
    nu
        The degrees of freedom of the t-copula, as given; None for a Gaussian copula.
    log_likelihood
        At the top, with the binomial coefficients.
    history
        The counts.
    autocorrelation
        Of the years' factors, as assumed. Every interval allows for it.
    lgd
        From a history of LGDs: its `sensitivity` and 95% `interval`. Otherwise None.
    migration
        From transition counts: their correlation `rho` and its 95% `interval`. Otherwise None.
    """

    pd: dict[str, float]
    pd_interval: dict[str, Interval]
    upper_bounds: tuple[str, ...]
    rho: Correlation
    rho_interval: Interval | None
    nu: float | None
    log_likelihood: float
    history: History
    autocorrelation: float
    lgd: LgdFit | None = None
    migration: MigrationFit | None = None
    # Of the estimates' errors: the PDs of the grades with defaults, then a fitted correlation.
    _error_correlation: Floats

    def __repr__(self) -> str:
        rho = self.rho if isinstance(self.rho, str) else f"{self.rho:.4f}"
        return f"Calibration({self.history.described}, rho={rho}, {len(self.pd)} grades)"

    @property
    def model(self) -> Model:
        """The model with all that was estimated. With transition counts, it counts downgrades."""
        model = Model(rho=self.rho, nu=self.nu)
        if self.lgd is not None:
            rule = StateLGD(global_sensitivity=max(self.lgd.sensitivity, 0.0))
            model = replace(model, global_share=1.0, state_lgd=rule)
        if self.migration is not None:
            model = replace(model, migration=Migration(rho=self.migration.rho))
        return model

    @property
    def rating_table(self) -> DataFrame:
        """A PD for each rating from AAA to C, and in `fitted_as` the grade that it comes from.

        It warns of the letters that the history lacks, but for CC and C, which go with CCC.
        """
        grades = [nearest_grade(rating, self.history.grades) for rating in SCALE]
        letters = {grade.rstrip("+-") for grade in self.history.grades}
        borrowed = [
            f"{rating} that of {grade}"
            for rating, grade in zip(SCALE, grades, strict=True)
            if rating in _LETTERS and rating not in letters
        ]
        if borrowed:
            warnings.warn(
                f"A rating that {self.history.name} lacks takes the nearest grade's PD, which may "
                f"be far from its own: {', '.join(borrowed)}.",
                stacklevel=2,
            )
        pds = [self.pd[grade] for grade in grades]
        return DataFrame({"rating": SCALE, "pd": pds, "fitted_as": grades})

    @property
    def far_from_observed(self) -> list[str]:
        """The grades whose PD is over three times, or under a third of, their mean default rate."""
        return [
            grade
            for grade, seen in zip(self.history.grades, self.history.mean_rates, strict=True)
            if seen > 0 and not 1 / 3 <= self.pd[grade] / seen <= 3
        ]

    def to_json(self) -> dict[str, Any]:
        """The object that `tailloss calibrate --json` prints."""
        return {
            "schema_version": SCHEMA_VERSION,
            "history": self.history.described,
            "pd": self.pd,
            "pd_interval": {grade: list(ends) for grade, ends in self.pd_interval.items()},
            "upper_bounds": list(self.upper_bounds),
            "mean_default_rate": dict(zip(self.pd, self.history.mean_rates.tolist(), strict=True)),
            "rho": self.rho,
            "rho_interval": None if self.rho_interval is None else list(self.rho_interval),
            "nu": self.nu,
            "log_likelihood": self.log_likelihood,
            "autocorrelation": self.autocorrelation,
            "lgd_sensitivity": self.lgd and self.lgd.sensitivity,
            "lgd_sensitivity_interval": self.lgd and list(self.lgd.interval),
            "migration_rho": self.migration and self.migration.rho,
            "migration_rho_interval": self.migration and list(self.migration.interval),
        }


def surface_of(
    history: History, rho: Correlation | None, nu: float | None, autocorrelation: float = 0.0
) -> Surface:
    """The likelihood over the grades that have defaults. The others are likeliest at a PD of 0."""
    seen = history.with_defaults()
    runs = year_correlations(history.years, autocorrelation)
    return Surface(Counts(seen.obligors, seen.defaults), seen.mean_rates, rho, nu, runs)


def fit(
    history: History,
    rho: Correlation | None = None,
    nu: float | None = None,
    autocorrelation: float = AUTOCORRELATION,
) -> Calibration:
    """Fit the PDs, and the correlation unless it is given."""
    surface = surface_of(history, rho, nu, autocorrelation)
    pds = {}
    intervals = {}
    for place, grade in enumerate(history.with_defaults().grades):
        pds[grade] = float(special.ndtr(surface.top[place]))
        low, high = special.ndtr(surface.interval(place)).tolist()
        intervals[grade] = (low, high)
    rho_interval = None
    if rho is None:
        rho = float(correlation_of(surface.top[-1]))
        low, high = correlation_of(np.array(surface.interval(len(pds)))).tolist()
        rho_interval = (low, high)

    estimates = np.array([pds.get(grade, 0.0) for grade in history.grades])
    without_default = [grade for grade in history.grades if grade not in pds]
    for grade in reversed(without_default):
        place = history.grades.index(grade)
        worse = [intervals[other][1] for other in history.grades[place + 1 :]]
        pds[grade] = min([_upper_bound(history, estimates, place, rho, nu), *worse])
        intervals[grade] = (0.0, pds[grade])

    errors = np.sqrt(np.diag(surface.covariance))
    return Calibration(
        pd={grade: pds[grade] for grade in history.grades},
        pd_interval={grade: intervals[grade] for grade in history.grades},
        upper_bounds=tuple(without_default),
        rho=rho,
        rho_interval=rho_interval,
        nu=nu,
        log_likelihood=surface.height,
        history=history,
        autocorrelation=autocorrelation,
        _error_correlation=surface.covariance / np.outer(errors, errors),
    )


def _upper_bound(
    history: History, estimates: Floats, place: int, rho: Correlation, nu: float | None
) -> float:
    """The PD at which the grade would escape every default one time in twenty."""
    counts = Counts(history.obligors, history.defaults)

    def log_likelihood(probit: float) -> float:
        pds = estimates.copy()
        pds[place] = special.ndtr(probit)
        return float(posterior(counts, probits_of(pds, rho, nu)).log_likelihood.sum())

    target = log_likelihood(-math.inf) + math.log(0.05)
    return float(special.ndtr(scipy.optimize.brentq(lambda x: log_likelihood(x) - target, -8, 7)))


@dataclass(frozen=True, eq=False)
class Shifts:
    """How far draws of the parameters lie from their estimates, in probits.

    Attributes
    ----------
    grades, estimates
        The grades that have defaults, and their fitted PDs.
    pd
        Draws by grades.
    rho
        One for each draw.
    """

    grades: tuple[str, ...]
    estimates: Floats
    pd: Floats
    rho: Floats


# A correlation of 0 has no probit, so distances are measured from no lower than this.
_LOWEST_RHO = 0.01
_DRAWS = 20_000


def shifts_of(fitted: Calibration) -> Shifts:
    """Draw parameters that the history allows, from a fit with a free correlation.

    Each is normal in its probit, with a width on either side that reproduces its profile interval.
    The draws are the same in every run.
    """
    grades = fitted.history.with_defaults().grades
    rows = [(fitted.pd[grade], *fitted.pd_interval[grade]) for grade in grades]
    rho_row = np.maximum([float(fitted.rho), *(fitted.rho_interval or ())], _LOWEST_RHO)
    centre, low, high = special.ndtri(np.vstack([rows, rho_row])).T
    normals = np.random.default_rng(0).standard_normal((_DRAWS // 2, len(centre)))
    scores = np.vstack([normals, -normals]) @ np.linalg.cholesky(fitted._error_correlation).T
    shifts = scores / Z_95 * np.where(scores < 0, centre - low, high - centre)
    return Shifts(grades, special.ndtr(centre[:-1]), shifts[:, :-1], shifts[:, -1])
