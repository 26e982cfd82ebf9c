"""The limits of a book: the loss that they are on, and how much of each it uses."""

from dataclasses import dataclass, replace

import numpy as np

from tailloss.analysis.edits.selection import column_named, rows_where
from tailloss.analysis.measure import MEASURE_NAMES
from tailloss.analysis.review.breakdown import Breakdown, groups_by
from tailloss.arrays import Floats, Integers
from tailloss.config.schema import Config, RiskLimit
from tailloss.config.stress import describe_where
from tailloss.core.meaning import LossKind
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.valuation.ladders import valuation_notes

_ROUNDING = 1e-9  # a share that equals its limit to within this is no breach


@dataclass(frozen=True, eq=False)
class LimitUse:
    """A limit with the groups that it applies to, the largest first.

    Attributes
    ----------
    names
        The values of the limit's column. There is one, empty, for a limit without a column.
    shares
        Each group's exposure, or its part of VaR or ES, as a share of total EAD.
    picks_rows
        False if no row meets the limit's `where`, which may be a slip of the pen.
    """

    limit: RiskLimit
    names: list[str]
    shares: Floats
    picks_rows: bool = True

    @property
    def uses(self) -> Floats:
        """Each group's share over the limit."""
        return self.shares / self.limit.max

    @property
    def breaches(self) -> int:
        """How many groups are above the limit. They come first."""
        return int((self.uses > 1 + _ROUNDING).sum())


def limit_use(limit: RiskLimit, split: Breakdown) -> LimitUse:
    """Measure a limit. A group's VaR or ES is its contribution to the book's."""
    counted = rows_where(split.book, limit.where)
    column = limit.by and column_named(split.book, limit.by)
    if not (column and counted.any()):
        share = split.parts.loc[counted, limit.measure].sum()
        return LimitUse(limit, [""], np.array([share]), picks_rows=bool(counted.any()))
    groups = split.by(column, counted).sort_values(limit.measure, ascending=False, kind="stable")
    return LimitUse(limit, groups["name"].tolist(), groups[limit.measure].to_numpy())


def group_of_each(limit: RiskLimit, book: Portfolio) -> Integers:
    """Number the group that each position counts in under a limit, or give it -1."""
    group = np.zeros(len(book.positions), dtype=np.int64)
    if limit.by:
        groups = groups_by(book, column_named(book, limit.by))
        if groups.position_row is not None:
            group = groups.position_row
        elif groups.obligor_row is not None:
            group = groups.obligor_row[book.positions["obligor"]]
    return np.where(rows_where(book, limit.where), group, -1)


def limit_name(limit: RiskLimit) -> str:
    """Return a limit's label, or describe it."""
    name = MEASURE_NAMES[limit.measure]
    if limit.by:
        name += f" by {limit.by.replace('_', ' ')}"
    if limit.where:
        name += f", {describe_where(limit.where)}"
    return limit.label or (name if limit.by or limit.where else f"{name} of the book")


def limits_loss(
    config: Config, book: Portfolio, migration: Migration, obstacle: str | None
) -> LossKind:
    """Limits are set on one loss, and must not follow whichever the report leads with."""
    chosen = config.book.limits_loss
    if obstacle and chosen not in (None, "default"):
        raise InputError(f"book.limits_loss is {chosen}, which this book lacks, since {obstacle}")
    if chosen:
        return chosen
    if obstacle or "rating" not in book.positions:
        return "default"
    return "migration" if migration.spreads is None else "market"


def obstacle_to_migration(book: Portfolio, migration: Migration) -> str:
    """Say why a book allows a default-only loss alone, as the end of a sentence, or return ""."""
    positions = book.positions
    if "maturity" not in positions and "duration" not in positions:
        if "maturity_date" in positions:
            return "its maturities are dates, and its own date is not known (--as-of)."
        return "it has no maturities or durations."
    try:
        valuation_notes(book, Model(migration=replace(migration, spread_volatility=0.0)))
    except InputError as error:
        return f"its bonds cannot be valued. {error}"
    return ""
