"""A portfolio's loss in the state of a past year.

The state sets every sector's factor, since the counts do not tell sectors apart. Obligors are then
independent, so the usual engines give the loss law, from conditional probabilities and no
correlation. Defaults and ratings move, and spreads do not.
"""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from tailloss.analysis.drivers import best_loss
from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, State, probability_in
from tailloss.calibration.history import History
from tailloss.calibration.states import states_of
from tailloss.core.ladders import Ladders
from tailloss.core.loss import Loss, with_meaning
from tailloss.core.model import Model, asset_correlation
from tailloss.core.portfolio import Portfolio, restated
from tailloss.engines.exact.engine import ExactLoss
from tailloss.errors import InputError, Unsupported
from tailloss.valuation.ladders import ladders_for, needs_ladders

INDEPENDENT = Model(rho=0)


def correlation_in_use(book: Portfolio, model: Model) -> Correlation:
    """The correlation to read a history with. A portfolio's own column counts by its mean."""
    if model.rho is None and book.rho is not None:
        return float(book.weight @ book.rho)
    return "basel" if model.rho is None else model.rho


def year_states(history: History, book: Portfolio, model: Model) -> dict[int, State]:
    """Each year's state, at the mean default rates and the correlation in use."""
    return states_of(history, correlation_in_use(book, model), model.nu)


def year_state(history: History, year: int, book: Portfolio, model: Model) -> State:
    """One year's state."""
    if year not in history.years:
        gaps = "" if np.ptp(history.years) < len(history.years) else ", with gaps"
        raise InputError(
            f"There is no year {year} in {history.name}: the years are {history.years[0]} to "
            f"{history.years[-1]}{gaps}. Choose one of them, or give another --history."
        )
    return year_states(history, book, model)[year]


def moments_in(states: list[State], book: Portfolio, model: Model) -> list[tuple[float, float]]:
    """The loss's mean and standard deviation in each state, as fractions of total EAD."""
    model = _one_year_without_spreads(model)
    rho = asset_correlation(book, model)
    ladders = None
    moments = []
    for state in states:
        if ladders is None or model.state_lgd is not None:
            stressed = _with_lgd_in(state, book, model)
            ladders = ladders_for(stressed, model)
        given = replace(ladders, cumulative=_cumulative_in(state, ladders, rho, model))
        means = np.bincount(given.obligor, given.probability * given.loss)
        variance = given.probability @ (given.loss - means[given.obligor]) ** 2
        if stressed.lgd_sd is not None:
            pd = probability_in(state, book.pd, rho, model.nu)
            variance += pd @ (book.weight * stressed.lgd_sd) ** 2
        moments.append((float(means.sum()), math.sqrt(variance)))
    return moments


def expected_loss_in(state: State, book: Portfolio, model: Model) -> float:
    """The mean loss in a state, as a fraction of total EAD."""
    return moments_in([state], book, model)[0][0]


def book_in(state: State, book: Portfolio, model: Model) -> Portfolio:
    """The portfolio with the PDs and LGDs of a state, to be run under `INDEPENDENT`."""
    if needs_ladders(book, model):
        raise Unsupported(
            "Here a past year's state needs one year's loss from defaults alone, on long positions "
            "with one PD for each issuer."
        )
    book = _with_lgd_in(state, book, model)
    pds = probability_in(state, book.pd, asset_correlation(book, model), model.nu)
    positions = book.positions
    positions["pd"] = pds[positions["obligor"]]
    return restated(book, positions, pd=pds)


def loss_in(
    state: State, book: Portfolio, model: Model, alpha: float = 0.999, **sampling: Any
) -> Loss:
    """The loss law in a state: what is left to chance is which obligors are hit."""
    model = _one_year_without_spreads(model)
    if not needs_ladders(book, model):
        return best_loss(book_in(state, book, model), INDEPENDENT, alpha, **sampling)[1]
    book = _with_lgd_in(state, book, model)
    rho = asset_correlation(book, model)
    if book.lgd_sd is not None and book.lgd_sd.any():
        warnings.warn(
            f"In a past year's state, {book.weight[book.lgd_sd > 0].sum():.1%} of the exposure "
            "takes its mean LGD in place of a random one.",
            stacklevel=2,
        )
        book = restated(book, book.positions, lgd_sd=np.zeros(len(book)))
    ladders = ladders_for(book, model)
    given = _without_empty_steps(ladders, _cumulative_in(state, ladders, rho, model))
    return with_meaning(ExactLoss(book, INDEPENDENT, given), model)


def _one_year_without_spreads(model: Model) -> Model:
    if model.horizon != 1:
        raise Unsupported(
            f"A past year's state holds for one year, not for a horizon of {model.horizon:g}."
        )
    if model.migration is None:
        return model
    return replace(model, migration=replace(model.migration, spread_volatility=0.0))


def _cumulative_in(state: State, ladders: Ladders, rho: Floats, model: Model) -> Floats:
    return probability_in(state, ladders.cumulative, rho[ladders.obligor], model.nu)


def _without_empty_steps(ladders: Ladders, cumulative: Floats) -> Ladders:
    """Give the steps new probabilities. One that the state rules out goes."""
    kept = replace(ladders, cumulative=cumulative).probability > 0

    def split(weights: Floats, _: Floats | None = None) -> Floats:
        on_all_steps = np.zeros(len(kept))
        on_all_steps[kept] = weights
        return ladders.split(on_all_steps, None)

    return replace(
        ladders,
        first_step=np.append(0, np.cumsum(kept))[ladders.first_step],
        cumulative=cumulative[kept],
        loss=ladders.loss[kept],
        split=split,
    )


def _with_lgd_in(state: State, book: Portfolio, model: Model) -> Portfolio:
    """Apply a state LGD, with the global factor and each sector's factor at the state."""
    if (rule := model.state_lgd) is None:
        return book
    share = model.global_share or 0.0
    own_driver = math.sqrt((1 - math.sqrt(share)) / (1 + math.sqrt(share)))
    sensitivity = rule.global_sensitivity + rule.sector_sensitivity * own_driver
    raised = book.lgd * (1 + sensitivity * max(-state.factor, 0))
    lgd = np.maximum(np.minimum(raised, rule.cap), book.lgd)
    ratio = np.divide(lgd, book.lgd, np.ones(len(book)), where=book.lgd > 0)
    positions = book.positions
    positions["lgd"] = np.minimum(positions["lgd"] * ratio[positions["obligor"]], 1)
    if book.lgd_sd is None:
        return restated(book, positions, lgd=lgd)
    widest = 0.999 * np.sqrt(lgd * (1 - lgd))  # that a beta law with this mean allows
    return restated(book, positions, lgd=lgd, lgd_sd=np.minimum(book.lgd_sd, widest))
