"""Downgrade some rows of a book or widen their spreads, and value what that costs at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailloss.analysis.edits.selection import chosen_rows
from tailloss.arrays import Flags, Floats
from tailloss.config.loading import default_config
from tailloss.config.stress import Stress
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.notes import Note, about, share_of
from tailloss.core.portfolio import Portfolio, restated, with_notes
from tailloss.core.positions import numbers_in
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.credit import RISK_FREE_GOVERNMENTS
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.valuation.ladders import valuation_notes
from tailloss.valuation.today import ratings_today, spreads_today, values_today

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
_UNRATED = Note(
    "notches_from_pd",
    "Bonds without a rating move from the one nearest to their PD",
    "Give their ratings.",
)
_OWN_PD = Note(
    "own_pd_moved",
    "A bond's own PD moves in proportion to its rating's",
    "To take the PDs of the new ratings, leave out the column of PDs.",
)
_END_OF_SCALE = Note(
    "end_of_scale", "Ratings stop at the end of the scale", "No stress moves a bond into default."
)
_FOLLOWERS = Note(
    "follows_worst_rating",
    "Bonds that were not picked follow their issuer's worst rating",
    "To let them keep their own, set exposure.pd_rule to own (--pd-rule own).",
)


@dataclass(frozen=True, eq=False)
class Edited:
    """A book after an edit. A stress leaves its amounts as they were.

    Attributes
    ----------
    share
        The part of the exposure that the stress picked.
    immediate_loss
        The fall in the bonds' value, in money. None if they have no terms to be valued by.
    valuation
        What that fall assumes, if the loss is default-only and so does not say it.
    """

    book: Portfolio
    share: float
    immediate_loss: float | None
    valuation: Sequence[Note] = ()


def stressed(book: Portfolio, stress: Stress, migration: Migration, migrates: bool) -> Edited:
    """Apply the `notches` and `spread_bp` of a stress. `migrates` is for the notes alone."""
    picked = chosen_rows(book, stress.where)
    after = _downgraded(book, picked, stress.notches, migration) if stress.notches else book
    shift = picked * _BASIS_POINT * (stress.spread_bp or 0.0)
    positions = book.positions
    share = share_of(positions["ead"], picked)
    has_term = _has_term(positions)
    if not (has_term & picked).any():
        if stress.spread_bp:
            raise InputError(
                "Wider spreads need each bond's term, and the rows picked have none. Give a "
                "maturity or a duration."
            )
        return Edited(after, share, None)
    valued = _with_terms_only(book)
    try:
        new_ratings = _new_ratings(book, after)
        loss = values_today(valued, migration) - values_today(valued, migration, new_ratings, shift)
        after = _with_moved_spreads(valued, after, shift, migration)
    except InputError as error:
        if stress.spread_bp:
            raise
        # A downgrade's effect on defaults does not need the term that is at fault.
        note = Note("no_immediate_loss", "There is no immediate loss", str(error))
        return Edited(with_notes(after, about(positions, picked, note)), share, None)
    notes = about(positions, picked & ~has_term, _NO_TERM)
    valuation = []
    if not migrates:  # else the loss itself rests on the valuation, and says so
        notes += about(positions, shift != 0, _SPREADS_NOT_COUNTED)
        valuation = valuation_notes(valued, Model(migration=migration))
    return Edited(with_notes(after, notes), share, float(loss.sum()), valuation)


def _with_terms_only(book: Portfolio) -> Portfolio:
    """Give the positions without a term no amount, so that a valuation passes over them."""
    positions = book.positions
    return restated(book, positions.assign(ead=positions["ead"].where(_has_term(positions), 0.0)))


def _downgraded(book: Portfolio, picked: Flags, notches: int, migration: Migration) -> Portfolio:
    """Move each row's own rating. Its PD moves in the proportion of the two ratings' PDs."""
    positions = book.positions
    scale = _scale(book.facts.rating_table or rating_pds(default_config()))
    own_pd = positions.get("own_pd", positions["pd"]).to_numpy()
    ratings = positions.reindex(columns=["own_rating", "rating"]).astype("str")
    own_rating = ratings["own_rating"].fillna(ratings["rating"])
    unrated = picked & own_rating.isna().to_numpy()
    if unrated.any():
        own_rating = own_rating.mask(unrated, pd.Series(ratings_today(book, migration)))
    place = scale.index.get_indexer(own_rating)
    if (unknown := picked & (place < 0)).any():
        raise InputError(
            f"The rating {first_few(own_rating[unknown].unique())} is not in the rating table, so "
            "it cannot move by notches. Set inputs.rating_table (--rating-table)."
        )
    new_place = np.clip(place + notches, 0, len(scale) - 1)
    new_rating = scale.index[new_place]
    old_table_pd = scale.to_numpy()[place]
    government = numbers_in(positions, "government") == 1
    from_table = np.isclose(own_pd, old_table_pd, rtol=1e-9, atol=0)
    from_table |= (old_table_pd == 0) | (government & (own_pd == 0))
    ratio = np.divide(own_pd, old_table_pd, np.ones(len(own_pd)), where=~from_table)
    new_pd = np.minimum(scale.to_numpy()[new_place] * ratio, 1)
    new_pd[government & from_table & new_rating.isin(RISK_FREE_GOVERNMENTS)] = 0
    positions["own_pd"] = np.where(picked, new_pd, own_pd)
    positions["own_rating"] = own_rating.mask(picked, pd.Series(new_rating))
    if "own_pd_source" in positions:
        source = positions["own_pd_source"]
        positions["own_pd_source"] = source.mask(
            (source == "government") & (new_pd > 0) & picked, "rating"
        )
    after = rebuilt(book, positions)
    followers = ~picked & (after.positions["pd"] != positions["pd"]).to_numpy()
    notes = [
        *about(positions, unrated, _UNRATED),
        *about(positions, picked & ~from_table, _OWN_PD),
        *about(positions, picked & (new_place != place + notches), _END_OF_SCALE),
        *about(positions, followers, _FOLLOWERS),
    ]
    return with_notes(after, notes)


def _scale(table: Mapping[str, float]) -> pd.Series:
    """Return PDs by rating, best first. A table by letter serves each notch of the letter."""
    if not set(table) <= {*SCALE, "D"}:
        return pd.Series(table, dtype=float).sort_values(kind="stable")
    pds = {rating: table.get(rating, table.get(rating.rstrip("+-"))) for rating in SCALE}
    return pd.Series(pds, dtype=float).dropna()


def _new_ratings(book: Portfolio, after: Portfolio) -> list[str | None]:
    old, new = (side.positions.reindex(columns=["rating"])["rating"] for side in (book, after))
    return new.astype(object).where(new.notna() & (new != old), None).tolist()


def _with_moved_spreads(
    valued: Portfolio, after: Portfolio, shift: Floats, migration: Migration
) -> Portfolio:
    """Shift spreads, and keep a bond's own spread in proportion to that of its rating."""
    positions = after.positions
    has_own = ~np.isnan(numbers_in(positions, "spread")) | ~np.isnan(numbers_in(positions, "yield"))
    if not (has_own.any() or shift.any()):
        return after
    has_term = _has_term(positions)
    old = spreads_today(_without_own_spreads(valued), migration)
    new = spreads_today(_without_own_spreads(_with_terms_only(after)), migration)
    rise = np.divide(new, old, np.ones(len(old)), where=old > 0)
    moved = has_term & ((shift != 0) | (has_own & (rise != 1)))
    spreads = spreads_today(valued, migration) * rise + shift
    positions["spread"] = np.where(moved, spreads, numbers_in(positions, "spread"))
    return restated(after, positions)


def _has_term(positions: pd.DataFrame) -> Flags:
    return (numbers_in(positions, "maturity") >= 0) | (numbers_in(positions, "duration") >= 0)


def _without_own_spreads(book: Portfolio) -> Portfolio:
    return restated(book, book.positions.drop(columns=["spread", "yield"], errors="ignore"))
