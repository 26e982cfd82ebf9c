"""Each rating's row of a transition matrix, and the PD that a user's matrix gives it."""

from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.portfolio import Portfolio, with_pds
from tailloss.core.positions import numbers_in
from tailloss.core.rating_tables import DEFAULT, NOT_RATED, state_name
from tailloss.core.ratings import SCALE

if TYPE_CHECKING:
    import pandas as pd

# A column of the positions: what a case multiplied `pd` by. A user's matrix needs to know.
PD_SCALE = "case_pd_scale"
PD_FLOOR = 0.0003  # of a company, as in Basel II, paragraph 285. A government has none
UNRATED = -1
UNKNOWN = -2


def place_among(rating: str, ratings: tuple[str, ...]) -> int | None:
    """Find a rating, or else its letter, or for a grade below B- the nearest such grade."""
    for name in (rating, rating.rstrip("+-")):
        if name in ratings:
            return ratings.index(name)
    lowest = [name for name in ratings if name in SCALE and name.startswith("C")]
    if not (lowest and rating in SCALE and rating.startswith("C")):
        return None
    return ratings.index(min(lowest, key=lambda name: abs(SCALE.index(name) - SCALE.index(rating))))


def rating_rows(ratings: "pd.Series", rows: tuple[str, ...]) -> Integers:
    """Return each rating's place among the matrix's `rows`, or UNRATED, or UNKNOWN."""
    codes, labels = ratings.factorize()
    places = []
    for name in map(state_name, labels):
        place = UNRATED if name == NOT_RATED else place_among(name, rows)
        places.append(UNKNOWN if place is None else place)
    return np.array([*places, UNRATED])[codes]  # a missing cell has the code -1


def has_pd_from_rating(positions: "pd.DataFrame") -> Flags:
    """Whether each position's PD was looked up by a rating, and not given."""
    if "pd_source" not in positions:
        return np.zeros(len(positions), dtype=bool)
    return positions["pd_source"].isin(["rating", "assumed"]).to_numpy()


def pd_floors(positions: "pd.DataFrame") -> Floats:
    """Return the least one-year PD that a matrix or Basel II gives each position."""
    return np.where(numbers_in(positions, "government") == 1, 0.0, PD_FLOOR)


def pd_scales(positions: "pd.DataFrame") -> Floats:
    """Return what a case multiplied each position's PD by."""
    if PD_SCALE not in positions:
        return np.ones(len(positions))
    return positions[PD_SCALE].to_numpy(dtype=float, na_value=1.0)


def position_pds(positions: "pd.DataFrame", matrix: "pd.DataFrame | None") -> Floats:
    """Return each position's one-year PD. One from a rating is that of the user's `matrix`."""
    pds = positions["pd"].to_numpy(dtype=float)
    if matrix is None or "rating" not in positions:
        return pds
    rows = rating_rows(positions["rating"], tuple(matrix.index))
    floored = np.maximum(matrix[DEFAULT].to_numpy()[rows.clip(0)], pd_floors(positions))
    by_matrix = np.minimum(pd_scales(positions) * floored, 1)
    return np.where(has_pd_from_rating(positions) & (rows >= 0), by_matrix, pds)


def with_matrix_pds(book: Portfolio, matrix: "pd.DataFrame | None") -> Portfolio:
    """Return the book with the one-year PDs that the user's `matrix` gives it."""
    return book if matrix is None else with_pds(book, position_pds(book.positions, matrix))


def rise_of_mean_pds(book: Portfolio, matrix: "pd.DataFrame") -> Floats:
    """Return what the matrix multiplies the plain mean of each obligor's own PDs by."""
    positions = book.positions
    own = positions.filter(like="own_").rename(columns=lambda name: name.removeprefix("own_"))
    own["government"] = numbers_in(positions, "government")
    before = np.bincount(positions["obligor"], own["pd"])
    after = np.bincount(positions["obligor"], position_pds(own, matrix))
    return np.divide(after, before, np.ones(len(book)), where=before > 0)
