"""Downgrade some rows of a book or widen their spreads, and value what that costs at once."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailloss.analysis.history import history_of
from tailloss.analysis.market_data import read_migration
from tailloss.analysis.selection import Rows, chosen_rows
from tailloss.arrays import Floats
from tailloss.calibration.history import History
from tailloss.config.schema import Config
from tailloss.config.stress import Stress
from tailloss.core.migration import Migration
from tailloss.core.portfolio import Portfolio, restated
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.credit import RISK_FREE_GOVERNMENTS
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.valuation.assumptions import assumed, numbers_in, share_of
from tailloss.valuation.today import ratings_today, spreads_today, values_today

_BASIS_POINT = 1e-4


@dataclass(frozen=True, eq=False)
class Background:
    """What a stress needs beside the book: PDs by rating, curves to value by, and past years."""

    rating_pds: Mapping[str, float]
    migration: Migration
    history: History


@dataclass(frozen=True, eq=False)
class Stressed:
    """A book after a stress. Its amounts stay as they were read.

    Attributes
    ----------
    share
        The part of the exposure that the stress picked.
    immediate_loss
        The fall in the bonds' value, in money. None if they have no terms to be valued by.
    """

    book: Portfolio
    share: float
    immediate_loss: float | None
    notes: list[str]


def read_background(config: Config, migration: Migration | None = None) -> Background:
    """Read what the config names. A `migration` takes the place of its matrix and curves."""
    return Background(rating_pds(config), migration or read_migration(config), history_of(config))


def stressed(book: Portfolio, stress: Stress, background: Background) -> Stressed:
    """Apply the `notches` and `spread_bp` of a stress."""
    migration = background.migration
    picked = chosen_rows(book, stress.where)
    after = book
    notes: list[str] = []
    if stress.notches:
        after, notes = _downgraded(book, picked, stress.notches, background)
    shift = picked * _BASIS_POINT * (stress.spread_bp or 0.0)
    positions = book.positions
    share = share_of(positions, picked)
    has_term = _has_term(positions)
    if not (has_term & picked).any():
        if stress.spread_bp:
            raise InputError(
                "Wider spreads need each bond's term, and the rows picked have none. Give a "
                "maturity or a duration."
            )
        return Stressed(after, share, None, notes)
    text = "is stressed but has no term, and is not in the immediate loss"
    notes += map(str, assumed(positions, ("", picked & ~has_term, text)))
    valued = with_terms_only(book)
    try:
        new_ratings = _new_ratings(book, after)
        loss = values_today(valued, migration) - values_today(valued, migration, new_ratings, shift)
        after = _with_moved_spreads(valued, after, shift, migration)
    except InputError as error:
        if stress.spread_bp:
            raise
        # A downgrade's effect on defaults does not need the term that is at fault.
        return Stressed(after, share, None, [*notes, f"There is no immediate loss. {error}"])
    return Stressed(after, share, float(loss.sum()), notes)


def with_terms_only(book: Portfolio) -> Portfolio:
    """Give the positions without a term no amount, so that a valuation passes over them."""
    positions = book.positions
    return restated(book, positions.assign(ead=positions["ead"].where(_has_term(positions), 0.0)))


def _downgraded(
    book: Portfolio, picked: Rows, notches: int, background: Background
) -> tuple[Portfolio, list[str]]:
    """Move each row's own rating. Its PD moves in the proportion of the two ratings' PDs."""
    positions = book.positions
    scale = _scale(background.rating_pds)
    own_pd = positions.get("own_pd", positions["pd"]).to_numpy()
    ratings = positions.reindex(columns=["own_rating", "rating"]).astype("str")
    own_rating = ratings["own_rating"].fillna(ratings["rating"])
    unrated = picked & own_rating.isna().to_numpy()
    if unrated.any():
        own_rating = own_rating.mask(unrated, pd.Series(ratings_today(book, background.migration)))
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
    notes = assumed(
        positions,
        ("", unrated, "has no rating, and moves from the one nearest to its PD"),
        ("", picked & ~from_table, "has its own PD, which moves in proportion to its rating's"),
        ("", picked & (new_place != place + notches), "stops at the end of the rating scale"),
        ("", followers, "was not picked, but follows its issuer's worst rating"),
    )
    return after, [str(note) for note in notes]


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
    new = spreads_today(_without_own_spreads(with_terms_only(after)), migration)
    rise = np.divide(new, old, np.ones(len(old)), where=old > 0)
    moved = has_term & ((shift != 0) | (has_own & (rise != 1)))
    spreads = spreads_today(valued, migration) * rise + shift
    positions["spread"] = np.where(moved, spreads, numbers_in(positions, "spread"))
    return restated(after, positions)


def _has_term(positions: pd.DataFrame) -> Rows:
    return (numbers_in(positions, "maturity") >= 0) | (numbers_in(positions, "duration") >= 0)


def _without_own_spreads(book: Portfolio) -> Portfolio:
    return restated(book, book.positions.drop(columns=["spread", "yield"], errors="ignore"))
