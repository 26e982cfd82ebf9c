"""What the keys of a stress do in a case of the config."""

import warnings
from dataclasses import replace

from tailloss.analysis.past_years import INDEPENDENT, book_in, year_state
from tailloss.analysis.stress import Background, stressed
from tailloss.config.stress import Stress, describe_stress
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio


def with_stressed_rows(
    case: Stress, book: Portfolio, background: Background, migration: Migration | None
) -> Portfolio:
    """Downgrade and widen, and warn of what that assumes. A default-only case has no migration."""
    result = stressed(book, case, replace(background, migration=migration or background.migration))
    notes = list(result.notes)
    if case.spread_bp and migration is None:
        notes.append("Spreads do not enter a default-only loss, so they leave its VaR alone.")
    for note in notes:
        warnings.warn(f"The case “{describe_stress(case)}”: {note}", stacklevel=2)
    return result.book


def in_year(
    year: int, book: Portfolio, model: Model, background: Background
) -> tuple[Portfolio, Model]:
    """Fix the factor at a year's state, which leaves the obligors independent."""
    state = year_state(background.history, year, book, model)
    return book_in(state, book, model), INDEPENDENT
