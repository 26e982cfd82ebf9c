"""A book before and after edits: one for `what-if`, and several for the report's stresses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from tailloss.analysis.compare.change import Change, change_between
from tailloss.analysis.edits.edit import Edit, edited
from tailloss.analysis.edits.past_years import in_year
from tailloss.analysis.edits.stress import Edited
from tailloss.analysis.market_data import MarketData
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Estimate, Risk
from tailloss.config.stress import Stress
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.notes import Note, by_weight, notes_to_json
from tailloss.core.portfolio import Portfolio, with_facts
from tailloss.errors import InputError, Unsupported
from tailloss.valuation.ladders import valuation_notes


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The answer to one question.

    With a `year` in the stress, `change.after` is the loss in such a year, and only EL is compared:
    a quantile with the state fixed is no VaR.
    """

    stress: Stress
    edited: Edited
    change: Change

    @property
    def year_loss(self) -> float | None:
        """The expected loss in such a year, in money."""
        after = self.change.after
        return None if self.stress.year is None else after.el * after.book.total_ead

    @property
    def notes(self) -> list[Note]:
        """Those of the book after, and what the immediate loss assumes beside them."""
        return by_weight([*self.change.after.notes, *self.edited.valuation])

    def to_json(self) -> dict[str, Any]:
        """Return what `tailloss what-if --json` prints."""
        durations = self.edited.durations
        return self.change.to_json() | {
            "immediate_loss": self.edited.immediate_loss,
            "rate_loss": self.edited.rate_loss,
            "durations": None if durations is None else durations.to_dict("records"),
            "stressed_share": self.edited.share,
            "year": self.stress.year,
            "year_loss": self.year_loss,
            "notes": notes_to_json(self.notes),
        }


def answer(
    book: Portfolio, edit: Edit, model: Model, market: MarketData, computation: Computation
) -> WhatIf:
    """Answer one question, or refuse it."""
    if edit.trades is None and not edit.stress.changes_rows and edit.stress.year is None:
        raise InputError(
            "There is nothing to try. Give trades, notches, spread_bp, rate_bp, a replay or a year "
            "(--trades, --notches, --spread-bp, --rate-bp, --replay, --year)."
        )
    (outcome,) = answers(book, [edit], model, market, computation)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def answers(
    book: Portfolio,
    edits: Sequence[Edit],
    model: Model,
    market: MarketData,
    computation: Computation,
) -> list[WhatIf | InputError]:
    """Make each edit on its own, or say why the book does not allow it. All share their draws."""
    outcomes: dict[int, WhatIf | InputError] = {}
    results: dict[int, Edited] = {}
    years: dict[int, Risk] = {}
    for place, edit in enumerate(edits):
        try:
            result = edited(book, edit, market, model.migration is not None)
            valuation_notes(result.book, model)  # raises for a new rating outside the matrix
            if (year := edit.stress.year) is not None:
                years[place] = _risk_in_year(year, result.book, model, market, computation)
            results[place] = result
        except InputError as error:
            outcomes[place] = error
    same_draws = [place for place in results if place not in years]
    if results:
        risks = measure([book, *(results[place].book for place in same_draws)], model, computation)
    for place, result in results.items():
        if after := years.get(place):
            rise = after.el * after.book.total_ead - risks[0].el * book.total_ead
            change = Change(risks[0], after, {"el": Estimate(rise)})
        else:
            change = change_between(risks, 1 + same_draws.index(place))
        outcomes[place] = WhatIf(edits[place].stress, result, change)
    return [outcomes[place] for place in sorted(outcomes)]


def _risk_in_year(
    year: int, book: Portfolio, model: Model, market: MarketData, computation: Computation
) -> Risk:
    if computation.method == "creditriskplus":
        raise Unsupported("CreditRisk+ has no past years. Choose another method (--method).")
    in_that_year, independent = in_year(year, book, model, market.history)
    (risk,) = measure([in_that_year], independent, computation)
    # Its positions and its Basel capital are still those of today.
    today = with_facts(book, notes=in_that_year.facts.notes)
    return replace(risk, book=today, model=model, year=year)
