"""What the positions are worth today, and what a move of ratings, spreads or rates costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Flags, Floats
from tailloss.core.matrix_pds import rating_rows
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio, restated
from tailloss.core.positions import numbers_in
from tailloss.errors import InputError
from tailloss.valuation.bonds import Bonds, bonds_of, flags_in
from tailloss.valuation.credit import credit_of, refuse_unknown
from tailloss.valuation.pricing import Terms, value_today
from tailloss.valuation.spread_moves import SpreadMove

if TYPE_CHECKING:
    import pandas as pd

_BASIS_POINT = 1e-4
_LOWEST_YIELD = -0.5


def has_term(positions: "pd.DataFrame") -> Flags:
    """Whether each position has the maturity or duration that a valuation needs."""
    return (numbers_in(positions, "maturity") >= 0) | (numbers_in(positions, "duration") >= 0)


def has_terms(book: Portfolio) -> bool:
    """Whether every position with an amount has a term."""
    positions = book.positions
    return bool((has_term(positions) | (numbers_in(positions, "ead") == 0)).all())


def ratings_today(book: Portfolio, migration: Migration) -> list[str]:
    """Name the rating of the matrix in which each position is valued, the unrated ones too."""
    credit = credit_of(book.positions, Model(migration=migration))
    return [credit.transitions.ratings[row] for row in credit.rating]


class Today:
    """A book's bonds as they are valued today. Those without a term are passed over.

    Missing terms are settled on the book as it is, so a loss is that of the move alone. Losses
    are in money, by position.
    """

    def __init__(self, book: Portfolio, migration: Migration) -> None:
        positions = book.positions
        self._positions = positions.assign(ead=positions["ead"].where(has_term(positions), 0.0))
        self._credit = credit_of(self._positions, Model(migration=migration))
        self.bonds: Bonds = bonds_of(restated(book, self._positions), migration, self._credit)
        self.notes = self._credit.notes + self.bonds.notes
        self.floats = flags_in(positions, "floating")

    def rerated(self, ratings: Sequence[str | None]) -> Terms:
        """Move the bonds along the curves to these ratings. None keeps a bond's own."""
        import pandas as pd

        labels = pd.Series(list(ratings), dtype=object)
        transitions = self._credit.transitions
        rows = rating_rows(labels, transitions.ratings)
        refuse_unknown(self._positions, labels, rows, transitions)
        terms = self.bonds.terms
        return replace(terms, rating=np.where(rows >= 0, rows, terms.rating))

    def widening(self, terms: Terms, move: SpreadMove) -> Floats:
        """Return what a move of the whole market adds to each spread."""
        added = move.of(terms.spread, terms.of_rating(terms.curves.long_run)).ravel()
        return np.where(self.bonds.safe_government, 0.0, added)

    def loss_at(self, terms: Terms) -> Floats:
        """Return the fall in value if the bonds had these terms."""
        lowest = terms.spread + terms.curves.base_rates.min()
        if (lowest < np.minimum(_LOWEST_YIELD, self.bonds.terms.spread)).any():
            raise InputError(f"That takes yields below {_LOWEST_YIELD:.0%}. Try a smaller move.")
        bonds = self.bonds
        return bonds.face * bonds.scale * (bonds.value - value_today(terms))

    def rate_loss(self, rise: Floats | float) -> Floats:
        """Return the loss from a rise of the base rates. A floater's coupon rises with them."""
        terms = self.bonds.terms
        loss = self.loss_at(replace(terms, curves=terms.curves.shifted(rise)))
        return np.where(self.floats, 0.0, loss)

    def sensitivities(self) -> tuple[Floats, Floats]:
        """Return the loss for each unit that rates rise, and for each that spreads do."""
        terms = self.bonds.terms
        wider, narrower, at_a_point = (
            self.loss_at(replace(terms, offset=terms.offset + shift)) / shift
            for shift in (_BASIS_POINT, -_BASIS_POINT, 100 * _BASIS_POINT)
        )
        to_yield = (wider + narrower) / 2
        # A point more can take a callable bond off its call, and then that is what it loses.
        to_yield = np.where(abs(at_a_point) > abs(to_yield), at_a_point, to_yield)
        return to_yield * ~self.floats, to_yield * ~self.bonds.safe_government
