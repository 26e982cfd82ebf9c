"""A portfolio and a model, as the ladders that the engines compute on."""

import warnings

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.ladders import Ladders
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio, has_own_pds, has_shorts
from tailloss.valuation.assumptions import Assumption, AssumptionWarning, assumed, numbers_in
from tailloss.valuation.bonds import bonds_of
from tailloss.valuation.credit import Credit, credit_of, years_at_risk
from tailloss.valuation.revaluation import Revaluation, distinct_rows, revalued

_DEFAULT_ONLY = -1  # in place of a rating, for a position that loses by default alone


def needs_ladders(book: Portfolio, model: Model) -> bool:
    """Whether the portfolio's arrays of PD, LGD and weight do not describe the loss."""
    return _needs_a_matrix(model) or has_own_pds(book) or has_shorts(book)


def ladders_for(book: Portfolio, model: Model) -> Ladders:
    """Return each obligor's loss as a step function, and warn of the stand-ins that it rests on."""
    from tailloss.valuation.steps import joined_ladders  # SciPy's sparse arrays are slow to import

    positions = book.positions
    lgd = numbers_in(positions, "lgd")
    owner = positions["obligor"].to_numpy()
    credit = credit_of(positions, model)
    pds = credit.pd_within(years_at_risk(positions, model))
    if model.migration is None:
        _warn_of(assumptions_of(book, model))
        weight = numbers_in(positions, "ead") / book.total_ead
        by_state = np.outer([1, 0], weight * lgd)
        losses = Revaluation(by_state, weight, migrates=np.zeros(len(weight), dtype=bool))
        spread_correlation = 0.0
    else:
        bonds = bonds_of(book, model.migration, credit)
        _warn_of(credit.assumptions + bonds.assumptions)
        losses = revalued(bonds, credit.rating, lgd, book.total_ead, model.migration, model.horizon)
        spread_correlation = model.migration.spread_correlation
    rating = np.where(losses.migrates, credit.rating, _DEFAULT_ONLY)
    first, cohort = distinct_rows(owner, rating, pds)
    thresholds = _thresholds(credit, rating[first], pds[first], model)
    return joined_ladders(losses, cohort, owner[first], thresholds, spread_correlation)


def horizon_pds(book: Portfolio, model: Model) -> Floats:
    """Return each position's PD up to the horizon, or with run-off up to its maturity."""
    positions = book.positions
    return credit_of(positions, model).pd_within(years_at_risk(positions, model))


def assumptions_of(book: Portfolio, model: Model) -> list[Assumption]:
    """List the stand-ins and bounds that the loss rests on. Raise if it cannot be valued."""
    if not _needs_a_matrix(model):
        return []
    positions = book.positions
    credit = credit_of(positions, model)
    if model.migration is not None:
        return credit.assumptions + bonds_of(book, model.migration, credit).assumptions
    early = years_at_risk(positions, model) < model.horizon
    by_duration = early & np.isnan(numbers_in(positions, "maturity"))
    text = "has only a duration, and runs off after that time"
    return credit.assumptions + assumed(positions, ("duration_only", by_duration, text))


def _needs_a_matrix(model: Model) -> bool:
    is_timed = bool(model.horizon != 1 or model.run_off)
    return is_timed or model.migration is not None or model.transitions is not None


def _warn_of(assumptions: list[Assumption]) -> None:
    if assumptions:
        warnings.warn(" ".join(map(str, assumptions)), AssumptionWarning, stacklevel=4)


def _thresholds(credit: Credit, rating: Integers, pds: Floats, model: Model) -> Floats:
    """Return the probability of each state or a worse one, states by cohorts."""
    if model.migration is None:
        return np.vstack([pds, np.ones(len(pds))])
    worst_first = credit.transitions.over(model.horizon)[:-1, -2::-1]
    cumulated = np.cumsum(worst_first, axis=1)
    given_survival = (cumulated / cumulated[:, -1:])[rating].T
    given_survival[:, rating == _DEFAULT_ONLY] = 1
    return np.vstack([pds, np.where(given_survival < 1, pds + (1 - pds) * given_survival, 1.0)])
