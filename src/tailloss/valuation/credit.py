"""Each position's row of the transition matrix, and its PD up to the horizon."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.positions import refuse_faults
from tailloss.core.rating_tables import NOT_RATED, state_name
from tailloss.errors import InputError, first_few
from tailloss.valuation.assumptions import Assumption, Flags, assumed, named, numbers_in
from tailloss.valuation.transitions import Transitions, place_among, transitions_of

if TYPE_CHECKING:
    import pandas as pd

# A column of the positions: what a case multiplied `pd` by. A user's matrix needs to know.
PD_SCALE = "case_pd_scale"
UNRATED = -1
UNKNOWN = -2


@dataclass(frozen=True, eq=False)
class Credit:
    """The credit quality of each position.

    Attributes
    ----------
    rating
        Its row of `transitions`.
    pd
        Its one-year PD.
    follows_matrix
        Whether that PD comes from the rating, and so follows the matrix through time.
    """

    transitions: Transitions
    rating: Integers
    pd: Floats
    follows_matrix: Flags
    assumptions: list[Assumption]

    def pd_within(self, years: Floats) -> Floats:
        """Return each position's PD within its own number of `years`."""
        # Time as the hazard has it: the cumulative hazard, in units of the first year's.
        elapsed = years.copy()
        first_year = self.transitions.pd[self.rating]
        follows = self.follows_matrix & (years != 1)
        by_matrix = np.zeros(len(years))
        by_matrix[follows] = self.transitions.pd_within(self.rating[follows], years[follows])
        scalable = follows & (first_year > 0)
        with np.errstate(divide="ignore", invalid="ignore"):  # a PD of 1 has no finite hazard
            elapsed[scalable] = np.log1p(-by_matrix[scalable]) / np.log1p(-first_year[scalable])
            pds = -np.expm1(elapsed * np.log1p(-self.pd))
        pds = np.where(follows & ~scalable, by_matrix, pds)
        return np.select([years == 0, years == 1], [0.0, self.pd], pds)


def credit_of(positions: "pd.DataFrame", migration: Migration | None) -> Credit:
    """Place each position in the matrix. Only migration needs every rating to be there."""
    transitions = transitions_of(migration)
    pds = numbers_in(positions, "pd")
    rating = np.full(len(positions), UNRATED)
    if "rating" in positions:
        rating = rating_rows(positions["rating"], transitions)
    if migration is not None:
        refuse_unknown(positions, positions.get("rating"), rating, transitions)
    from_rating = np.zeros(len(positions), dtype=bool)
    if "pd_source" in positions:
        from_rating = positions["pd_source"].isin(["rating", "assumed"]).to_numpy()
    follows_matrix = from_rating & (rating >= 0)
    own_matrix = migration is not None and migration.transitions is not None
    scale = np.nan_to_num(numbers_in(positions, PD_SCALE), nan=1.0)
    if own_matrix:
        pds = np.where(follows_matrix, np.minimum(scale * transitions.pd[rating.clip(0)], 1), pds)
    if migration is None:
        text = "has a rating outside S&P's matrix, so its PD follows a constant hazard"
        assumptions = assumed(
            positions, ("constant_hazard", from_rating & (rating == UNKNOWN), text)
        )
    else:
        text = "has no rating, and takes the one nearest to its PD"
        assumptions = assumed(positions, ("rating_from_pd", rating == UNRATED, text))
    unrated = rating < 0
    unscaled = pds[unrated] / np.where(scale[unrated] > 0, scale[unrated], 1)
    rating[unrated] = transitions.nearest(unscaled)
    return Credit(transitions, rating, pds, follows_matrix, assumptions)


def rating_rows(ratings: "pd.Series", transitions: Transitions) -> Integers:
    """Return each rating's row of the matrix, or UNRATED, or UNKNOWN."""
    codes, labels = ratings.factorize()
    rows = []
    for name in map(state_name, labels):
        place = UNRATED if name == NOT_RATED else place_among(name, transitions.ratings)
        rows.append(UNKNOWN if place is None else place)
    return np.array([*rows, UNRATED])[codes]  # a missing cell has the code -1


def refuse_unknown(
    positions: "pd.DataFrame", ratings: Iterable[str], rows: Integers, transitions: Transitions
) -> None:
    """Raise an InputError if some of the `ratings` found no row in the matrix."""
    if (unknown := rows == UNKNOWN).any():
        labels = dict.fromkeys(np.array(ratings, dtype=object)[unknown])
        raise InputError(
            f"The rating {first_few(labels)} of {named(positions, unknown)} is not in the "
            f"transition matrix, which has {first_few(transitions.ratings, 25)}. Correct it, or "
            "give transitions (--transitions) that have it."
        )


def years_at_risk(positions: "pd.DataFrame", model: Model) -> Floats:
    """Return how long each position can default: to the horizon, or until it runs off."""
    years = np.full(len(positions), float(model.horizon))
    if model.run_off:
        return np.minimum(years, terms_of(positions, needed=True, purpose="Run-off"))
    return years


def terms_of(positions: "pd.DataFrame", needed: Flags | bool, purpose: str) -> Floats:
    """Return each position's maturity, or else its duration. One that is not `needed` may be 0."""
    maturity = numbers_in(positions, "maturity")
    needed = needed & (numbers_in(positions, "ead") != 0)
    refuse_faults(positions[needed & np.isnan(maturity)], "maturity", "duration")
    years = np.where(np.isnan(maturity), numbers_in(positions, "duration"), maturity)
    usable = np.isfinite(years) & (years >= 0)
    if (missing := ~usable & needed).any():
        raise InputError(
            f"{purpose} needs each bond's term, and there is none for {named(positions, missing)}. "
            "Give a maturity or a duration, in years from 0 up."
        )
    return np.where(usable, years, 0.0)
