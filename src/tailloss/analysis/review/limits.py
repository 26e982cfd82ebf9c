"""How much of each limit a book uses."""

from dataclasses import dataclass

import numpy as np

from tailloss.analysis.edits.selection import column_named, rows_where
from tailloss.analysis.review.breakdown import Breakdown
from tailloss.arrays import Floats
from tailloss.config.schema import RiskLimit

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
