"""Each position's row of the transition matrix, and its PD up to the horizon."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.matrix_pds import (
    PD_FLOOR,
    UNKNOWN,
    UNRATED,
    has_pd_from_rating,
    pd_floors,
    pd_scales,
    position_pds,
    rating_rows,
)
from tailloss.core.model import Model, given_matrix
from tailloss.core.notes import Note, about
from tailloss.core.positions import named, numbers_in, refuse_faults
from tailloss.core.rating_tables import state_name
from tailloss.errors import InputError, first_few
from tailloss.valuation.transitions import Transitions, transitions_of

if TYPE_CHECKING:
    import pandas as pd

_CONSTANT_HAZARD = Note(
    "constant_hazard",
    "The PDs of ratings outside S&P's matrix follow a constant hazard",
    "Give a matrix that has them as transitions (--transitions).",
)
_RATING_FROM_PD = Note(
    "rating_from_pd",
    "Bonds without a rating take the one nearest to their PD",
    "Give their ratings.",
)
_FLOORED = Note(
    "pd_floor",
    f"Companies whose rating has a PD below {PD_FLOOR:.2%} in the given matrix take that floor",
    "To go lower, give them a PD of their own.",
)
_RATING_BY_LETTER = Note(
    "rating_by_letter",
    "Notches that the given matrix lacks take the row of their letter",
    "Give a matrix by notch.",
)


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
    has_floor
        Whether it is a company's, which follows the floored matrix.
    """

    transitions: Transitions
    rating: Integers
    pd: Floats
    follows_matrix: Flags
    has_floor: Flags
    notes: list[Note]

    def pd_within(self, years: Floats) -> Floats:
        """Return each position's PD within its own number of `years`.

        A PD from a rating follows the matrix, whose hazard is scaled to give the position's
        one-year PD. Any other PD follows a constant hazard, as does that of an internal grade
        that the matrix lacks.
        """
        # Time as the hazard has it: the cumulative hazard, in units of the first year's.
        elapsed = years.copy()
        follows = self.follows_matrix & (years != 1)
        first_year, by_matrix = np.zeros((2, len(years)))
        for matrix, rows in (
            (self.transitions.floored, follows & self.has_floor),
            (self.transitions, follows & ~self.has_floor),
        ):
            first_year[rows] = matrix.pd[self.rating[rows]]
            by_matrix[rows] = matrix.pd_within(self.rating[rows], years[rows])
        scalable = follows & (first_year > 0)
        with np.errstate(divide="ignore", invalid="ignore"):  # a PD of 1 has no finite hazard
            elapsed[scalable] = np.log1p(-by_matrix[scalable]) / np.log1p(-first_year[scalable])
            pds = -np.expm1(elapsed * np.log1p(-self.pd))
        pds = np.where(follows & ~scalable, by_matrix, pds)
        return np.select([years == 0, years == 1], [0.0, self.pd], pds)


def credit_of(positions: "pd.DataFrame", model: Model) -> Credit:
    """Place each position in the matrix. Migration, or a user's matrix, needs every rating."""
    matrix = given_matrix(model)
    transitions = transitions_of(matrix)
    rating = np.full(len(positions), UNRATED)
    if "rating" in positions:
        rating = rating_rows(positions["rating"], transitions.ratings)
    from_rating = has_pd_from_rating(positions)
    follows_matrix = from_rating & (rating >= 0)
    pds = position_pds(positions, matrix)
    floors = pd_floors(positions)
    if model.migration is None:
        uses_row = from_rating
        notes = about(positions, from_rating & (rating == UNKNOWN), _CONSTANT_HAZARD)
    else:
        uses_row = np.ones(len(positions), dtype=bool)
        notes = about(positions, (rating == UNRATED) & (positions["ead"] != 0), _RATING_FROM_PD)
    if "rating" in positions and (model.migration is not None or matrix is not None):
        needed_rows = np.where(uses_row, rating, UNRATED)
        refuse_unknown(positions, positions["rating"], needed_rows, transitions)
        if matrix is not None:
            by_letter = (needed_rows >= 0) & ~_is_listed(positions["rating"], transitions)
            notes += about(positions, by_letter, _RATING_BY_LETTER)
            # A matrix in percent gives the floor itself only to the last digit.
            too_low = transitions.pd[rating.clip(0)] < floors * (1 - 1e-9)
            notes += about(positions, follows_matrix & too_low, _FLOORED)
    unrated = rating < 0
    scale = pd_scales(positions)[unrated]
    rating[unrated] = transitions.nearest(pds[unrated] / np.where(scale > 0, scale, 1))
    return Credit(transitions, rating, pds, follows_matrix, floors > 0, notes)


def _is_listed(ratings: "pd.Series", transitions: Transitions) -> Flags:
    listed = [name for name in ratings.unique() if state_name(name) in transitions.ratings]
    return ratings.isin(listed).to_numpy()


def refuse_unknown(
    positions: "pd.DataFrame", ratings: Iterable[str], rows: Integers, transitions: Transitions
) -> None:
    """Raise an InputError if some of the `ratings` found no row in the matrix."""
    if (unknown := rows == UNKNOWN).any():
        labels = dict.fromkeys(np.array(ratings, dtype=object)[unknown])
        is_assumed = "pd_source" in positions and "assumed" in set(positions["pd_source"][unknown])
        assumed = " An unrated bond takes --unrated, or CCC at a distressed price." * is_assumed
        raise InputError(
            f"The rating {first_few(labels)} of {named(positions, unknown)} is not in the "
            f"transition matrix, which has {first_few(transitions.ratings, 25)}. Correct it, or "
            f"give transitions (--transitions) that have it.{assumed}"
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
