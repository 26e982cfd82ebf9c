"""A portfolio and a model, as the ladders that the engines compute on."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.ladders import SOURCES, InDefault, Ladders
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio, has_own_pds, has_shorts
from tailloss.core.positions import numbers_in
from tailloss.valuation.bonds import bonds_of
from tailloss.valuation.credit import Credit, credit_of, years_at_risk
from tailloss.valuation.revaluation import Revaluation, distinct_rows, revalued
from tailloss.valuation.spread_moves import SpreadMove, spread_law
from tailloss.valuation.survivors import with_survivors

_DEFAULT_ONLY = -1  # in place of a rating, for a position that loses by default alone


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelInState(Model):
    """Migration with the factors fixed. `in_state` gives each step's cumulative probability."""

    in_state: Callable[[Ladders], Floats]
    replayed: SpreadMove | None = None


def needs_ladders(book: Portfolio, model: Model) -> bool:
    """Whether the portfolio's arrays of PD, LGD and weight do not describe the loss."""
    return _needs_a_matrix(model) or has_own_pds(book) or has_shorts(book)


def ladders_for(book: Portfolio, model: Model) -> Ladders:
    """Return each obligor's loss as a step function, with notes on what that assumes."""
    from tailloss.valuation.steps import joined_ladders  # SciPy's sparse arrays are slow to import

    positions = book.positions
    lgd = numbers_in(positions, "lgd")
    owner = positions["obligor"].to_numpy()
    credit = credit_of(positions, model)
    pds = credit.pd_within(years_at_risk(positions, model))
    if model.migration is None:
        notes = valuation_notes(book, model)
        weight = numbers_in(positions, "ead") / book.total_ead
        by_state = np.outer([1, 0], weight * lgd)
        losses = Revaluation(by_state, weight, migrates=np.zeros(len(weight), dtype=bool))
        spread_correlation = 0.0
    else:
        bonds = bonds_of(book, model.migration, credit)
        notes = credit.notes + bonds.notes
        replayed = model.replayed if isinstance(model, ModelInState) else None
        law = spread_law(model.migration, model.horizon)
        losses = revalued(book, bonds, model.horizon, replayed, law)
        spread_correlation = model.migration.spread_correlation
    rating = np.where(losses.migrates, credit.rating, _DEFAULT_ONLY)
    first, cohort = distinct_rows(owner, rating, pds)
    thresholds = _thresholds(credit, rating[first], pds[first], model)
    ladders = joined_ladders(losses, lgd, cohort, owner[first], thresholds, spread_correlation)
    if isinstance(model, ModelInState):
        ladders = ladders.with_cumulative(model.in_state(ladders))
    return replace(with_survivors(ladders, book, model), notes=notes)


def default_ladders(book: Portfolio) -> Ladders:
    """Return the ladders of a year's defaults: from the arrays where they do, which is quicker."""
    if needs_ladders(book, ONE_FACTOR):
        return ladders_for(book, ONE_FACTOR)
    possible = np.column_stack([book.pd > 0, book.pd < 1])
    amount, lgd = (np.outer(values, [1, 0])[possible] for values in (book.weight, book.lgd))
    first_step = np.append(0, np.cumsum(possible.sum(axis=1)))

    def to_positions(values: Floats) -> Floats:
        positions = book.positions
        owner = positions["obligor"].to_numpy()
        at_risk = (positions["ead"] * positions["lgd"]).to_numpy()
        whole = np.bincount(owner, at_risk, len(book))[owner]
        shares = np.divide(at_risk, whole, np.zeros(len(owner)), where=whole != 0)
        return np.add.reduceat(values, first_step[:-1])[owner] * shares

    def split(weights: Floats, _: Floats | None) -> Floats:
        return np.outer(to_positions(weights * amount * lgd), np.equal(SOURCES, "default"))

    cumulative = np.column_stack([book.pd, np.ones(len(book))])[possible]
    in_default = InDefault(amount, lgd, to_positions)
    return Ladders(first_step, cumulative, amount * lgd, split, in_default=in_default)


def lgd_precision(book: Portfolio) -> Floats:
    """Return a + b of each obligor's beta law of LGD, which all its steps share. 0 if fixed."""
    precision = np.zeros(len(book))
    if book.lgd_sd is not None:
        random = book.lgd_sd > 1e-8
        precision[random] = (book.lgd * (1 - book.lgd))[random] / book.lgd_sd[random] ** 2 - 1
    return precision


def lgd_variance(book: Portfolio, ladders: Ladders) -> Floats:
    """Return the variance that a random LGD gives the loss on each step."""
    if (held := ladders.in_default) is None:
        return np.zeros(len(ladders.loss))
    precision = lgd_precision(book)[ladders.obligor]
    return (precision > 0) * held.amount**2 * held.lgd * (1 - held.lgd) / (precision + 1)


def horizon_pds(book: Portfolio, model: Model) -> Floats:
    """Return each position's PD up to the horizon, or with run-off up to its maturity."""
    positions = book.positions
    return credit_of(positions, model).pd_within(years_at_risk(positions, model))


def valuation_notes(book: Portfolio, model: Model) -> list[Note]:
    """Say what valuing the book under this model assumes. Raise if it cannot be valued."""
    if not _needs_a_matrix(model):
        return []
    positions = book.positions
    credit = credit_of(positions, model)
    if model.migration is not None:
        return credit.notes + bonds_of(book, model.migration, credit).notes
    early = years_at_risk(positions, model) < model.horizon
    by_duration = early & np.isnan(numbers_in(positions, "maturity"))
    text = "Bonds with only a duration run off after that time"
    note = Note("duration_only", text, "Give their maturities.")
    return credit.notes + about(positions, by_duration, note)


def _needs_a_matrix(model: Model) -> bool:
    is_timed = bool(model.horizon != 1 or model.run_off)
    return is_timed or model.migration is not None or model.transitions is not None


def _thresholds(credit: Credit, rating: Integers, pds: Floats, model: Model) -> Floats:
    """Return the probability of each state or a worse one, states by cohorts."""
    if model.migration is None:
        return np.vstack([pds, np.ones(len(pds))])
    worst_first = credit.transitions.over(model.horizon)[:-1, -2::-1]
    cumulated = np.cumsum(worst_first, axis=1)
    given_survival = (cumulated / cumulated[:, -1:])[rating].T
    given_survival[:, rating == _DEFAULT_ONLY] = 1
    return np.vstack([pds, np.where(given_survival < 1, pds + (1 - pds) * given_survival, 1.0)])
