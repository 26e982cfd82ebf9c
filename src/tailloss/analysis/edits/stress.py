"""Move the ratings, spreads or rates of some rows of a book, and value what that costs at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailloss.analysis.durations import durations_of
from tailloss.analysis.edits.downgrades import downgraded
from tailloss.analysis.edits.selection import chosen_rows
from tailloss.arrays import Flags, Floats
from tailloss.config.stress import Stress
from tailloss.core.migration import Migration
from tailloss.core.notes import Note, about, prefixed, share_of
from tailloss.core.portfolio import Portfolio, restated, with_notes
from tailloss.core.positions import numbers_in
from tailloss.errors import InputError
from tailloss.valuation.bonds import flags_in
from tailloss.valuation.curves import currencies_of, has_own_curve, rise_between
from tailloss.valuation.spread_moves import move_between
from tailloss.valuation.today import Today, has_term

_BASIS_POINT = 1e-4
_NO_TERM = Note(
    "stressed_without_term",
    "Stressed bonds without a term are not in the immediate loss",
    "Give their maturities.",
)
_SPREADS_NOT_COUNTED = Note(
    "spreads_not_counted",
    "Spreads do not enter a default-only loss, so they leave VaR and ES alone",
    "Take the loss migration or market (--loss).",
)
_RATES_NOT_COUNTED = Note(
    "rates_not_counted",
    "The loss from interest rates stands beside the others, and is in no VaR or ES",
    "It is the cost of the move of rates alone, at today's spreads.",
)
_DOLLAR_MOVE = Note(
    "rate_move_of_dollar",
    "Bonds in a currency without a shipped curve take the move of the dollar's rates",
    "For another, pick them with --where and give --rate-bp.",
)
_FLOATERS = Note(
    "floater_without_rate_risk",
    "Floaters have no loss from interest rates",
    "If a coupon is fixed for some years yet, mark it as fixed and give its call date.",
)


@dataclass(frozen=True, eq=False)
class Edited:
    """A book after an edit. A stress leaves its amounts as they were.

    Attributes
    ----------
    share
        The part of the exposure that the stress picked.
    immediate_loss
        The fall in the bonds' value from ratings and spreads, in money. None if they have no
        terms to be valued by.
    rate_loss
        The same from interest rates, if the stress moves them.
    valuation
        What those assume, beyond the notes of the book and of its loss.
    durations
        As `durations_of` gives them, if spreads or rates move.
    """

    book: Portfolio
    share: float
    immediate_loss: float | None
    rate_loss: float | None = None
    valuation: Sequence[Note] = ()
    durations: pd.DataFrame | None = None


def stressed(book: Portfolio, stress: Stress, migration: Migration, migrates: bool) -> Edited:
    """Apply all that a stress does at once. `migrates` says whether the loss values the bonds."""
    picked = chosen_rows(book, stress.where)
    after = downgraded(book, picked, stress.notches, migration) if stress.notches else book
    positions = book.positions
    share = share_of(positions["ead"], picked & stress.changes_rows)
    try:
        if not (has_term(positions) & picked).any():
            raise InputError(
                "A move of spreads or rates needs each bond's term, and the rows picked have none. "
                "Give a maturity or a duration."
            )
        today = Today(book, migration)
        terms = today.rerated(_new_ratings(book, after))
    except InputError as error:
        if stress.moves_market:
            raise
        # A downgrade's effect on defaults does not need the term that is at fault.
        note = Note("no_immediate_loss", "There is no immediate loss", str(error))
        said = about(positions, picked & has_term(positions), note)
        return Edited(with_notes(after, said), share, None)

    # The safest governments are what spreads are measured against, unless they are picked.
    widens = picked if stress.where else ~today.bonds.safe_government
    shift = widens * _BASIS_POINT * (stress.spread_bp or 0.0)
    if stress.replay and stress.period:
        shift += picked * today.widening(terms, move_between(*stress.period))
    terms = replace(terms, offset=terms.offset + shift)
    is_rerated = today.bonds.has_own_spread & (terms.rating != today.bonds.terms.rating)
    after = with_spreads(after, np.where((shift != 0) | is_rerated, terms.spread, np.nan))
    notes = about(positions, picked & ~has_term(positions), _NO_TERM)
    rate_loss, valuation = _rate_loss(today, stress, picked, book, migrates)
    if not migrates:  # else the loss itself rests on the valuation, and says so
        notes += about(positions, shift != 0, _SPREADS_NOT_COUNTED)
        valuation += prefixed("For the immediate loss", today.notes)
    durations = None
    if stress.moves_market or (migrates and stress.year is not None):
        durations = durations_of(book, today)
    loss = float(today.loss_at(terms).sum())
    return Edited(with_notes(after, notes), share, loss, rate_loss, valuation, durations)


def with_spreads(book: Portfolio, spreads: Floats) -> Portfolio:
    """Value bonds at these spreads, whatever their prices say. NaN leaves a bond as it is."""
    positions = book.positions
    if not (is_moved := ~np.isnan(spreads) & has_term(positions)).any():
        return book
    positions["spread"] = np.where(is_moved, spreads, numbers_in(positions, "spread"))
    positions["spread_overrides_price"] = is_moved | flags_in(positions, "spread_overrides_price")
    return restated(book, positions)


def _rate_loss(
    today: Today, stress: Stress, picked: Flags, book: Portfolio, migrates: bool
) -> tuple[float | None, list[Note]]:
    """Value the rise of `rate_bp`, and that of the past period where the curves reach it."""
    positions = book.positions
    losses = []
    notes = []
    if stress.rate_bp is not None:
        losses.append(picked * today.rate_loss(_BASIS_POINT * stress.rate_bp))
    if stress.period and (stress.replay or migrates):
        rise = rise_between(today.bonds.terms.curves, *stress.period)
        if rise is None:
            text = (
                f"The shipped base curves do not reach {stress.period[0]}, so that period has no "
            )
            remedy = "Try a move with rate_bp (--rate-bp)."
            notes.append(Note("no_rate_loss", text + "loss from interest rates", remedy))
        else:  # a year is the whole book's
            moved = picked | (stress.replay is None)
            losses.append(moved * today.rate_loss(rise))
            has_curve = has_own_curve(currencies_of(positions, book.facts.currency))
            notes += about(positions, moved & ~has_curve, _DOLLAR_MOVE)
    if not losses:
        return None, notes
    notes += [_RATES_NOT_COUNTED, *about(positions, picked & today.floats, _FLOATERS)]
    return float(np.sum(losses)), notes


def _new_ratings(book: Portfolio, after: Portfolio) -> list[str | None]:
    old, new = (side.positions.reindex(columns=["rating"])["rating"] for side in (book, after))
    return new.astype(object).where(new.notna() & (new != old), None).tolist()
