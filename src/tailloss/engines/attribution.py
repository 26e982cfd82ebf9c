"""Contributions by issuer, position, source or any column, as the frame that engines return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.ladders import SOURCES
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError, first_few

if TYPE_CHECKING:
    import pandas as pd

NOT_GIVEN = "(not given)"


@dataclass(frozen=True, eq=False)
class Grouping:
    """The rows of a frame of contributions, and how parts of the loss add up to them.

    Attributes
    ----------
    names
        The first column of the frame.
    obligor_row
        Each obligor's row, or None if an obligor's positions may lie in several.
    position_row
        Each position's row, where `obligor_row` is None. Both are None for rows by source.
    """

    book: Portfolio
    by: str
    names: np.ndarray
    obligor_row: Integers | None = None
    position_row: Integers | None = None

    def of_obligors(self, parts: Floats) -> Floats:
        """Add up obligors' default losses. A position shares in them by its EAD times its LGD."""
        if self.obligor_row is not None:
            return self._sums(self.obligor_row, parts)
        positions = self.book.positions
        owner = positions["obligor"].to_numpy()
        at_risk = (positions["ead"] * positions["lgd"]).to_numpy()
        whole = np.bincount(owner, at_risk, len(self.book))[owner]
        shares = np.divide(at_risk, whole, np.zeros(len(owner)), where=whole != 0)
        by_source = np.zeros((len(owner), len(SOURCES)))
        by_source[:, SOURCES.index("default")] = parts[owner] * shares
        return self.of_positions(by_source)

    def of_positions(self, parts: Floats) -> Floats:
        """Add up losses by position and source, as `Ladders.split` gives them."""
        if self.position_row is not None:
            return self._sums(self.position_row, parts.sum(axis=1))
        if self.obligor_row is not None:
            return self._sums(self.obligor_row[self.book.positions["obligor"]], parts.sum(axis=1))
        return parts.sum(axis=0)

    def exposure(self) -> Floats:
        """Each row's amount, net of short positions. Every source applies to the whole book."""
        if self.position_row is None and self.obligor_row is None:
            return np.full(len(self.names), self.book.total_ead)
        amounts = self.book.positions["ead"].to_numpy()
        return self.of_positions(amounts[:, None])

    def _sums(self, rows: Integers, values: Floats) -> Floats:
        return np.bincount(rows, values, len(self.names)).astype(float)


def grouping(book: Portfolio, by: str) -> Grouping:
    """Find the rows for `by`: issuer, sector, source, position or a column of the positions."""
    if by == "issuer":
        return Grouping(book, by, book.issuer, obligor_row=np.arange(len(book)))
    if by == "sector":
        if book.sector is None:
            raise InputError("Contributions by sector need a portfolio with sectors.")
        names, rows = np.unique(book.sector, return_inverse=True)
        return Grouping(book, by, names, obligor_row=rows)
    if by == "source":
        return Grouping(book, by, np.array(SOURCES, dtype=object))
    positions = book.positions
    if by == "position":
        rows = np.arange(len(positions))
        return Grouping(book, by, rows, position_row=rows)
    if not isinstance(by, str) or by not in positions:
        raise InputError(
            f'by must be "issuer", "sector", "source", "position" or a column of the positions '
            f"({first_few(positions.columns, 30)}), not {by!r}."
        )
    rows, values = positions[by].factorize(sort=True)
    names = np.array(values, dtype=object)
    if (rows < 0).any():
        rows = np.where(rows < 0, len(names), rows)
        names = np.append(names, NOT_GIVEN)
    return Grouping(book, by, names, position_row=rows)


def scaled_to(total: float, parts: Floats) -> Floats:
    """Adjust parts so that they add up to `total`.

    The gap is shared out by size. For parts of one sign that is scaling, and where gains and losses
    nearly cancel it does not blow them up.
    """
    size = np.abs(parts)
    return parts + (total - parts.sum()) * size / size.sum() if size.any() else parts


def contribution_frame(
    groups: Grouping,
    *,
    el: Floats,
    var: Floats,
    es: Floats,
    errors: tuple[Floats, Floats] | None = None,
) -> "pd.DataFrame":
    """Put contributions and the `errors` of VaR and ES, all by row of `groups`, in a frame."""
    import pandas as pd

    shares = {"el": el, "var": var, "es": es}
    var_error, es_error = errors or (0.0, 0.0)
    amounts = {f"{name}_amount": part * groups.book.total_ead for name, part in shares.items()}
    frame = pd.DataFrame(
        {
            **shares,
            "var_std_error": var_error,
            "es_std_error": es_error,
            "exposure": groups.exposure(),
            **amounts,
        }
    )
    # A user's column may have the name of one of ours.
    label = f"by_{groups.by}" if groups.by in frame else groups.by
    frame.insert(0, label, groups.names)
    return frame
