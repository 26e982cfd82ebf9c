"""A long list, such as every issuer. It stays a frame, since a cell object each would be slow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tailloss.present.table import Origin

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Listed:
    """A column of a listing.

    Attributes
    ----------
    key
        Its name in the frame.
    spec
        The format of its numbers, such as ",.0f", or ".2%" for fractions. Empty for text.
    panel
        Whether it holds headings, which a page shows once for each run of rows.
    """

    key: str
    header: str
    spec: str = ""
    panel: bool = False


@dataclass(frozen=True, eq=False)
class Listing:
    """The rows of a frame under columns. The other attributes are as for a `Table`."""

    name: str
    title: str
    frame: "pd.DataFrame"
    columns: Sequence[Listed]
    data: Origin
    notes: Sequence[str] = ()

    @property
    def filled_columns(self) -> list[Listed]:
        """The columns that the frame has, less those in which no row holds anything."""
        present = [column for column in self.columns if column.key in self.frame]
        if self.frame.empty:
            return present
        return [column for column in present if self.frame[column.key].notna().any()]
