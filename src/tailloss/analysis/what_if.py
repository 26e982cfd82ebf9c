"""A book before and after trades and a stress."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tailloss.analysis.assessment import Assessment, assessment_of
from tailloss.analysis.change import Change, measured_change
from tailloss.analysis.past_years import expected_loss_in, loss_in, year_state
from tailloss.analysis.stress import Background, stressed, with_terms_only
from tailloss.analysis.together import Amount, Computation, alone
from tailloss.analysis.trades import after_trades
from tailloss.calibration.history import History
from tailloss.config.stress import Stress
from tailloss.core.meaning import meaning_of
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.valuation.assumptions import AssumptionWarning
from tailloss.valuation.ladders import assumptions_of
from tailloss.valuation.today import has_terms


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The answer to one question.

    Attributes
    ----------
    change
        With a `year`, its `after` is the loss in such a year, and only EL is compared: a quantile
        with the state fixed is no VaR.
    stressed_share
        The part of the exposure, after the trades, that was downgraded or widened.
    immediate_loss
        What that takes off the bonds' value at once, in money. None without terms.
    notes
        What was assumed.
    """

    change: Change
    stress: Stress
    stressed_share: float
    immediate_loss: float | None
    notes: list[str]

    @property
    def year_loss(self) -> float | None:
        """The expected loss in such a year, in money."""
        after = self.change.after
        return None if self.stress.year is None else after.el * after.book.total_ead

    def to_json(self) -> dict[str, Any]:
        """Return what `tailloss what-if --json` prints."""
        return self.change.to_json() | {
            "immediate_loss": self.immediate_loss,
            "stressed_share": self.stressed_share,
            "year": self.stress.year,
            "year_loss": self.year_loss,
        }


def try_out(
    book: Portfolio,
    trades: pd.DataFrame | None,
    stress: Stress,
    model: Model,
    background: Background,
    how: Computation,
) -> WhatIf:
    """Make the trades, stress what is then held, and measure the book before and after."""
    if trades is None and not stress.changes_rows and stress.year is None:
        raise InputError(
            "There is nothing to try. Give trades, notches, spread_bp or a year (--trades, "
            "--notches, --spread-bp, --year)."
        )
    after = book
    notes: list[str] = []
    if trades is not None:
        after, notes = after_trades(book, trades)
    share = 0.0
    immediate_loss = 0.0 if has_terms(after) else None
    if stress.changes_rows:
        result = stressed(after, stress, background)
        notes += result.notes
        if result.immediate_loss is not None and model.migration is None:
            notes += _valuation_notes(after, stress, background.migration)
        after = result.book
        share = result.share
        immediate_loss = result.immediate_loss
    if stress.year is None:
        change = measured_change(book, after, model, how)
    else:
        in_year = _in_year(after, stress.year, model, background.history, how)
        before = alone(book, model, how)
        rise = in_year.el * after.total_ead - before.el * book.total_ead
        change = Change(before, in_year, {"el": Amount(rise)})
        if meaning_of(model).loss == "market":
            notes.append("A year's state moves defaults and ratings only, and not spreads.")
    notes += map(str, change.after.stand_ins)
    return WhatIf(change, stress, share, immediate_loss, notes)


def _in_year(
    book: Portfolio, year: int, model: Model, history: History, how: Computation
) -> Assessment:
    state = year_state(history, year, book, model)
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):  # see `stand_ins`
        loss = loss_in(state, book, model, how.alpha, **how.sampling)
        mean = expected_loss_in(state, book, model)
    method = "simulation" if hasattr(loss, "scenarios") else "exact"
    found = assessment_of(book, model, method, loss, how.alpha, how.seed)
    return replace(
        found,
        el=mean,
        asrf_var=None,
        asrf_omitted=f"the factor is fixed at its state of {year}",
    )


def _valuation_notes(book: Portfolio, stress: Stress, migration: Migration) -> list[str]:
    """Say what the immediate loss rests on, which a default-only loss does not."""
    stand_ins = assumptions_of(with_terms_only(book), Model(migration=migration))
    notes = [f"For the immediate loss, {stand_in}" for stand_in in stand_ins]
    if stress.spread_bp:
        notes.append("Spreads do not enter a default-only loss, so they leave VaR and ES alone.")
    return notes
