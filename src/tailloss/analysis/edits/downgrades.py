"""Move the ratings of some rows by notches, and their PDs with them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailloss.arrays import Flags
from tailloss.config.loading import default_config
from tailloss.core.migration import Migration
from tailloss.core.notes import Note, about
from tailloss.core.portfolio import Portfolio, with_notes
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.credit import RISK_FREE_GOVERNMENTS
from tailloss.inputs.holdings.positions import rebuilt
from tailloss.inputs.holdings.ratings import rating_pds
from tailloss.valuation.bonds import flags_in
from tailloss.valuation.today import ratings_today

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


def downgraded(book: Portfolio, picked: Flags, notches: int, migration: Migration) -> Portfolio:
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
    government = flags_in(positions, "government")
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
