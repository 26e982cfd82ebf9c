"""One split of EL, VaR and ES by position, which every grouping adds up."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailloss.analysis.result import Risk
from tailloss.arrays import Flags
from tailloss.core.notes import LEFT_OUT, Note, rows_of
from tailloss.core.portfolio import Portfolio, restated
from tailloss.core.positions import PERPETUAL
from tailloss.engines.attribution import Grouping, grouping

MATURITY_BAND = "maturity_band"
PARTS = ["exposure", "el", "var", "es"]

_BANDS = {
    "0 to 1 year": 1,
    "1 to 3 years": 3,
    "3 to 5 years": 5,
    "5 to 7 years": 7,
    "7 to 10 years": 10,
    "10 to 20 years": 20,
    "Over 20 years": PERPETUAL - 1,
    "Perpetual": np.inf,
}


@dataclass(frozen=True, eq=False)
class Breakdown:
    """A book with the `PARTS` of each position, as shares of total EAD."""

    book: Portfolio
    parts: pd.DataFrame

    def by(self, column: str, counted: Flags | None = None) -> pd.DataFrame:
        """Return `name` and the `PARTS` for each value of a column, over the `counted` rows."""
        groups = groups_by(self.book, column)
        weights = np.ones(len(self.parts)) if counted is None else counted.astype(float)
        frame = pd.DataFrame({"name": pd.Series(groups.names).astype("str")})
        for name in PARTS:
            frame[name] = groups.of_positions((weights * self.parts[name].to_numpy())[:, None])
        return frame[groups.of_positions(weights[:, None]) > 0]

    def es_of(self, note: Note) -> float | None:
        """Return the part of ES on the positions that a note concerns, if they can be told."""
        if note.key.startswith(LEFT_OUT) or not note.share:
            return None
        if note.share == 1:
            return float(self.parts["es"].sum())
        places = self.book.positions.reindex(columns=["file", "row"])
        chosen = np.zeros(len(places), dtype=bool)
        for file, rows in rows_of(note).items():
            chosen |= ((places["file"] == file) & places["row"].isin(rows)).to_numpy(dtype=bool)
        # Two files of one name would share their row numbers.
        if not chosen.any() or places[chosen].duplicated().any():
            return None
        return float(self.parts["es"].to_numpy()[chosen].sum())


def groups_by(book: Portfolio, column: str) -> Grouping:
    """Group the positions by one of their columns."""
    if column in ("source", "position"):  # a user's column, and not what `grouping` means
        book = restated(book, book.positions[["obligor"]].assign(own=book.positions[column]))
        column = "own"
    return grouping(book, column)


def breakdown(risk: Risk) -> Breakdown:
    """Split the figures of a book at their own level."""
    parts = risk.loss.contributions(risk.alpha, "position")[PARTS]
    book = risk.book
    return Breakdown(
        _with_maturity_bands(book), parts.assign(exposure=parts["exposure"] / book.total_ead)
    )


def _with_maturity_bands(book: Portfolio) -> Portfolio:
    positions = book.positions
    if "maturity" not in positions or MATURITY_BAND in positions:
        return book
    edges = [-np.inf, *_BANDS.values()]
    positions[MATURITY_BAND] = pd.cut(positions["maturity"], edges, labels=list(_BANDS))
    return restated(book, positions)
