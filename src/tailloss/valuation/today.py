"""What the positions are worth today, as they are or after a stress."""

from collections.abc import Sequence

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.matrix_pds import rating_rows
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import numbers_in
from tailloss.core.rating_tables import DEFAULT
from tailloss.valuation.bonds import bonds_of, factors_today
from tailloss.valuation.credit import credit_of, refuse_unknown


def has_terms(book: Portfolio) -> bool:
    """Whether every position has the maturity or duration that a valuation needs."""
    positions = book.positions
    known = (numbers_in(positions, "maturity") >= 0) | (numbers_in(positions, "duration") >= 0)
    return bool((known | (numbers_in(positions, "ead") == 0)).all())


def ratings_today(book: Portfolio, migration: Migration | None = None) -> list[str]:
    """Name the rating of the matrix in which each position is valued, the unrated ones too."""
    credit = credit_of(book.positions, Model(migration=migration or Migration()))
    return [credit.transitions.ratings[row] for row in credit.rating]


def spreads_today(book: Portfolio, migration: Migration | None = None) -> Floats:
    """Return each position's spread at its term: its rating's, or its own within the bounds."""
    migration = migration or Migration()
    credit = credit_of(book.positions, Model(migration=migration))
    bonds = bonds_of(book, migration, credit)
    return bonds.spread_ratio * bonds.curves.spread_of(credit.rating, bonds.maturity)


def values_today(
    book: Portfolio,
    migration: Migration | None = None,
    ratings: Sequence[str | None] | None = None,
    spread_shift: Floats | float = 0.0,
) -> Floats:
    """Return each position's value in money, with its accrued coupon.

    Missing terms are settled on the `book` as it is, so the difference between two
    calls is the loss from the stress alone.

    Parameters
    ----------
    ratings
        A rating for each position. None keeps its own, and "D" gives its recovery.
    spread_shift
        What is added to the spreads, as a fraction: one number, or one for each position.
    """
    import pandas as pd

    migration = migration or Migration()
    positions = book.positions
    credit = credit_of(positions, Model(migration=migration))
    bonds = bonds_of(book, migration, credit)
    labels = pd.Series([None] * len(positions) if ratings is None else list(ratings), dtype=object)
    in_default = (labels == DEFAULT).to_numpy()
    rows = rating_rows(labels.mask(in_default), credit.transitions.ratings)
    refuse_unknown(positions, labels, rows, credit.transitions)
    annuity, principal = factors_today(
        bonds.maturity,
        bonds.curves,
        np.where(rows >= 0, rows, credit.rating),
        bonds.spread_ratio,
        np.where(in_default, 0.0, spread_shift),
    )
    value = bonds.coupon * annuity + principal
    recovery = (1 - numbers_in(positions, "lgd")) * np.where(
        np.isnan(bonds.claim), value, bonds.claim
    )
    return bonds.face * np.where(in_default, recovery, value)
