"""How far VaR moves among the PDs and correlations that a history allows.

An engine is too slow to run for thousands of draws. So the draws are ranked by the loss of an
infinitely fine portfolio, and the engine runs at the typical draw of each end of the band.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import special

from tailloss import progress
from tailloss.analysis.history import gaussian_fit, warn_of_unbounded_correlation
from tailloss.analysis.measure import value_at_risk
from tailloss.arrays import Floats, Integers
from tailloss.calibration.copula import probits_of, scale_at
from tailloss.calibration.fit import Shifts, shifts_of
from tailloss.calibration.history import History, nearest_grade
from tailloss.core.computation import DEFAULT_LEVEL, DEFAULT_SEED, Computation
from tailloss.core.matrix_pds import PD_SCALE
from tailloss.core.model import ONE_FACTOR, Model, asset_correlation
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio, has_own_pds, restated, with_pds
from tailloss.core.positions import numbers_in
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError
from tailloss.inputs.history import HistoryLike, as_history
from tailloss.valuation.ladders import valuation_notes

BAND = (0.05, 0.95)

Source = Literal["pd", "rho", "both"]

_HIGHEST_RHO = 0.999


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """What `uncertainty` returns. Losses are fractions of total EAD.

    Attributes
    ----------
    var_band
        Holds 90% of the VaRs under the PDs and correlations that the history allows.
    fitted_rho, var_at_fitted_rho
        The history's own asset correlation, and VaR with it in place of the model's.
    history
        The counts.
    """

    var_band: tuple[float, float]
    fitted_rho: float
    var_at_fitted_rho: float
    history: History

    def to_json(self) -> dict[str, Any]:
        """The keys that `--uncertainty` adds to the JSON of `tailloss risk`."""
        return {
            "var_band": list(self.var_band),
            "fitted_rho": self.fitted_rho,
            "var_at_fitted_rho": self.var_at_fitted_rho,
            "history": self.history.described,
        }


def uncertainty(
    book: Portfolio,
    model: Model = ONE_FACTOR,
    history: HistoryLike = None,
    *,
    alpha: float = DEFAULT_LEVEL,
    seed: int = DEFAULT_SEED,
) -> Uncertainty:
    """The band of VaR that comes from not knowing the PDs and the correlation.

    The band is centred on the model in use. A draw of the history's parameters moves the probits of
    the portfolio's PDs and correlations by its distance from the estimate. A PD moves with its
    rating, or else with the grade nearest to it. LGD, spreads and the copula are held fixed.

    Parameters
    ----------
    book : Portfolio
        The holdings.
    model : Model, optional
        Any model.
    history : DataFrame or path, optional
        As for `calibrate`.
    alpha : float, default 0.999
        The level of VaR, as a fraction.
    seed : int, default 2026
        For a model that has to be simulated.

    Returns
    -------
    Uncertainty
        `var_band`, which holds 90% of the VaRs, and `var_at_fitted_rho`, as fractions of total
        EAD; and `fitted_rho`.

    Examples
    --------
    >>> book = tl.read_portfolio("examples/holdings.csv")
    >>> low, high = tl.uncertainty(book).var_band
    >>> low <= tl.exact(book).value_at_risk() <= high
    True
    """
    if not (isinstance(book, Portfolio) and isinstance(model, Model)):
        raise InputError("uncertainty takes a Portfolio, and then a Model.")
    warn_of(valuation_notes(book, model))
    return uncertainty_by(book, model, as_history(history), Computation(alpha=alpha, seed=seed))


@progress.working("Finding the band")
def uncertainty_by(
    book: Portfolio, model: Model, history: History, computation: Computation
) -> Uncertainty:
    """As `uncertainty`, by any computation."""
    fitted = gaussian_fit(history)
    warn_of_unbounded_correlation(fitted)
    rho = float(fitted.rho)
    return Uncertainty(
        var_band=var_band(book, model, history, computation),
        fitted_rho=rho,
        var_at_fitted_rho=value_at_risk(book, replace(model, rho=rho), computation).value,
        history=history,
    )


def var_band(
    book: Portfolio,
    model: Model,
    history: History,
    computation: Computation,
    source: Source = "both",
) -> tuple[float, float]:
    """The 5% and 95% quantiles of VaR, where the PDs, the correlation or both are drawn."""
    shifts = shifts_of(gaussian_fit(history))
    parameters = ShiftedParameters(book, model, shifts)
    draws = np.column_stack([shifts.pd, shifts.rho])
    if source == "pd":
        draws[:, -1] = 0
    if source == "rho":
        draws[:, :-1] = 0
    ranked = draws[np.argsort(draws @ parameters.sensitivity(computation.alpha), kind="stable")]
    reach = len(ranked) // 100
    ends = []
    for share in BAND:
        middle = round(share * len(ranked))
        typical = ranked[middle - reach : middle + reach].mean(axis=0)
        ends.append(value_at_risk(*parameters.moved(typical), computation).value)
    return min(ends), max(ends)


class ShiftedParameters:
    """Moves a portfolio's PDs and correlations by a draw: a shift for each grade, then rho's."""

    def __init__(self, book: Portfolio, model: Model, shifts: Shifts) -> None:
        self._book = book
        self._model = model
        self._size = len(shifts.grades) + 1
        self._rho = asset_correlation(book, model)
        positions = book.positions
        self._owner = positions["obligor"].to_numpy()
        self._pd = numbers_in(positions, "pd")
        grade = _grade_by_pd(self._pd, shifts.estimates)
        if "rating" in positions:
            places = {r: shifts.grades.index(nearest_grade(r, shifts.grades)) for r in SCALE}
            rated = positions["rating"].astype(object).map(places).to_numpy(dtype=float)
            if "pd_source" in positions:
                rated = np.where(positions["pd_source"] == "given", np.nan, rated)
            grade = np.where(np.isnan(rated), grade, rated).astype(np.int64)
        worst = np.zeros(len(book), dtype=np.int64)
        np.maximum.at(worst, self._owner, grade)
        self._grade = grade if has_own_pds(book) else worst[self._owner]

    def moved(self, draw: Floats) -> tuple[Portfolio, Model]:
        """The portfolio and the model under a draw."""
        positions = self._book.positions
        pds, rho = self._parameters(draw)
        ratio = np.divide(pds, self._pd, np.ones(len(pds)), where=self._pd > 0)
        positions[PD_SCALE] = ratio * np.nan_to_num(numbers_in(positions, PD_SCALE), nan=1.0)
        book = with_pds(restated(self._book, positions, rho=rho), pds)
        return book, replace(self._model, rho=None)

    def sensitivity(self, alpha: float) -> Floats:
        """How the default loss of a fine portfolio at the level `alpha` follows each shift."""
        # The states as rare as the level form a circle, and the worst of them stands for the tail.
        angles = np.linspace(0, np.pi / 2, 1 if self._model.nu is None else 16)
        radius = special.ndtri(alpha)
        factor = -radius * np.cos(angles)
        scale = scale_at(-radius * np.sin(angles), self._model.nu)
        positions = self._book.positions
        at_risk = (positions["ead"].clip(lower=0) * positions["lgd"]).to_numpy()
        at_risk = at_risk / self._book.total_ead

        def losses(draw: Floats, states: slice) -> Floats:
            pds, rho = self._parameters(draw)
            probits = probits_of(pds, rho[self._owner], self._model.nu)
            return special.ndtr(probits.at(factor[states], scale[states])) @ at_risk

        unmoved = losses(np.zeros(self._size), slice(None))
        worst = slice(unmoved.argmax(), unmoved.argmax() + 1)
        step = 1e-3
        changes = [losses(step * unit, worst) - unmoved[worst] for unit in np.eye(self._size)]
        return np.concatenate(changes) / step

    def _parameters(self, draw: Floats) -> tuple[Floats, Floats]:
        """Return each position's PD, and each obligor's correlation."""
        pds = _shifted(self._pd, draw[self._grade])
        return pds, np.minimum(_shifted(self._rho, draw[-1]), _HIGHEST_RHO)


def _shifted(probability: Floats, shift: Floats) -> Floats:
    return special.ndtr(special.ndtri(probability) + shift)


def _grade_by_pd(pds: Floats, estimates: Floats) -> Integers:
    """The grade whose fitted PD is nearest in logarithms."""
    return np.abs(np.log(np.maximum(pds, 1e-12)[:, None] / estimates)).argmin(axis=1)
