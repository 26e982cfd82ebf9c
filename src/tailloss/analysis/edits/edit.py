"""The one way from a book to an edited book, for what-ifs, the report's stresses and cases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from tailloss.analysis.edits.scaling import rescaled
from tailloss.analysis.edits.stress import Edited, stressed
from tailloss.analysis.edits.trades import after_trades
from tailloss.analysis.market_data import MarketData
from tailloss.config.cases import AsrfCase
from tailloss.config.stress import Stress
from tailloss.core.notes import Note
from tailloss.core.portfolio import Portfolio, with_notes
from tailloss.errors import InputError
from tailloss.valuation.today import has_terms


@dataclass(frozen=True, eq=False)
class Edit:
    """What is to change. `trades` and `trade_notes` are as `read_trades` gives them.

    A `stress` that is a case of the config may rescale the book too. Its `year` changes the model
    as well as the book, and is for `in_year`.
    """

    stress: Stress
    trades: pd.DataFrame | None = None
    trade_notes: Sequence[Note] = ()


def edited(book: Portfolio, edit: Edit, market: MarketData, migrates: bool) -> Edited:
    """Make the trades, stress what is then held, and rescale that. The new book has the notes."""
    stress = edit.stress
    if edit.trades is not None:
        book = with_notes(after_trades(book, edit.trades), edit.trade_notes)
    result = Edited(book, 0.0, 0.0 if has_terms(book) else None)
    if stress.changes_rows or (migrates and stress.year is not None):
        result = stressed(book, stress, market.migration, migrates)
    if not isinstance(stress, AsrfCase):
        return result
    if stress.notches and stress.pd_rule == "mean":
        raise InputError("notches do not go with pd_rule: mean")
    return replace(result, book=rescaled(result.book, stress, market.mean_pd))
