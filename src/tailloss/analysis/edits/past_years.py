"""A book and a model in the state of a past year.

The state sets every sector's factor, since the counts do not tell sectors apart. Obligors are then
independent, so the usual engines give the loss law, from conditional probabilities and no
correlation. If the loss counts spreads, they move as they did from December to December.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, State, probability_in
from tailloss.calibration.history import History
from tailloss.calibration.likelihood import states_of
from tailloss.config.stress import months_of
from tailloss.core.ladders import Ladders
from tailloss.core.meaning import meaning_of
from tailloss.core.model import Model, asset_correlation
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import (
    Portfolio,
    has_shorts,
    mean_by_obligor,
    restated,
    with_notes,
    with_pds,
)
from tailloss.errors import InputError, Unsupported
from tailloss.inputs.history import shipped_history
from tailloss.valuation.ladders import ModelInState, horizon_pds, valuation_notes
from tailloss.valuation.spread_moves import SpreadMove, move_between
from tailloss.valuation.survivors import with_survivors

_MEAN_LGD = Note(
    "year_at_mean_lgd",
    "In a past year's state, random LGDs take their mean",
    "That narrows the range, and leaves the expected loss as it is.",
)


def correlation_in_use(book: Portfolio, model: Model) -> Correlation:
    """The correlation to read a history with. A portfolio's own column counts by its mean."""
    if model.rho is None and book.rho is not None:
        return float(book.weight @ book.rho)
    return "basel" if model.rho is None else model.rho


def year_states(history: History, book: Portfolio, model: Model) -> dict[int, State]:
    """Each year's state, at the mean default rates and the correlation in use."""
    return states_of(history, correlation_in_use(book, model), model.nu)


def in_year(
    year: int, book: Portfolio, model: Model, history: History | None
) -> tuple[Portfolio, Model]:
    """Fix the factor at its state in a year of the history, or else of the shipped one."""
    history = history or shipped_history()
    if year not in history.years:
        gaps = "" if np.ptp(history.years) < len(history.years) else ", with gaps"
        raise InputError(
            f"There is no year {year} in {history.name}: the years are {history.years[0]} to "
            f"{history.years[-1]}{gaps}. Choose one of them, or give another --history."
        )
    replayed = None
    if meaning_of(model).loss == "market":
        replayed = move_between(*months_of(year))
    return in_state(year_states(history, book, model)[year], book, model, replayed)


def in_state(
    state: State, book: Portfolio, model: Model, replayed: SpreadMove | None = None
) -> tuple[Portfolio, Model]:
    """Return the book and the model whose loss is that in the state, for any engine to compute."""
    if model.custom is not None:
        raise Unsupported("A model of your own has no factor to fix at a past year's state.")
    if model.horizon != 1:
        raise Unsupported(
            f"A past year's state holds for one year, not for a horizon of {model.horizon:g}."
        )
    rho = asset_correlation(book, model)
    book = _with_lgd_in(state, book, model)
    positions = book.positions
    owner = positions["obligor"].to_numpy()
    notes = []
    if (migration := model.migration) is None:
        notes += valuation_notes(book, model)
        book = with_pds(book, probability_in(state, horizon_pds(book, model), rho[owner], model.nu))
        independent = Model(rho=0)
    else:
        independent = ModelInState(
            rho=0,
            migration=replace(migration, spread_volatility=0.0, rho=None),
            run_off=model.run_off,
            replayed=replayed,
            in_state=lambda steps: _cumulative_in(
                state, with_survivors(steps, book, model), rho, model.nu
            ),
        )
    if book.lgd_sd is not None and (migration is not None or has_shorts(book)):
        notes += about(positions, book.lgd_sd[owner] > 0, _MEAN_LGD)
        book = restated(book, book.positions, lgd_sd=np.zeros(len(book)))
    return with_notes(book, notes), independent


def _cumulative_in(state: State, steps: Ladders, rho: Floats, nu: float | None) -> Floats:
    given = probability_in(state, steps.cumulative, rho[steps.obligor], nu)
    if (own := steps.survivors) is not None:
        given = np.where(own.survives, special.ndtr(own.level - own.slope * state.factor), given)
    return steps.after_survival(given)


def _with_lgd_in(state: State, book: Portfolio, model: Model) -> Portfolio:
    """Apply a state LGD, with the global factor and each sector's factor at the state."""
    if (rule := model.state_lgd) is None:
        return book
    share = model.global_share or 0.0
    own_driver = math.sqrt((1 - math.sqrt(share)) / (1 + math.sqrt(share)))
    sensitivity = rule.global_sensitivity + rule.sector_sensitivity * own_driver
    rise = 1 + sensitivity * max(-state.factor, 0)

    def raised(lgd: Floats) -> Floats:
        return np.maximum(np.minimum(lgd * rise, rule.cap), lgd)

    positions = book.positions
    owner = positions["obligor"].to_numpy()
    own = positions["lgd"].to_numpy()
    ratio = np.divide(raised(book.lgd), book.lgd, np.ones(len(book)), where=book.lgd > 0)
    # The cap holds for what defaults together, so bonds with several PDs meet it one by one.
    apart = np.bincount(owner, positions["pd"] != book.pd[owner]) > 0
    positions["lgd"] = np.where(apart[owner], raised(own), np.minimum(own * ratio[owner], 1))
    lgd = np.where(apart, mean_by_obligor(book, positions["lgd"].to_numpy()), raised(book.lgd))
    if book.lgd_sd is None:
        return restated(book, positions, lgd=lgd)
    widest = 0.999 * np.sqrt(lgd * (1 - lgd))  # that a beta law with this mean allows
    return restated(book, positions, lgd=lgd, lgd_sd=np.minimum(book.lgd_sd, widest))
