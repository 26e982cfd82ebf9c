"""The thesis's own values, for the columns that Tables 6, 7 and 11 show beside ours."""

from dataclasses import dataclass

from tailloss.published import printed_values
from tailloss.studies.catalogue import MAIN
from tailloss.studies.kerkkonen2026.printed_cases import PRINTED_ALPHA
from tailloss.tables.table import Cell, Column, Number
from tailloss.tables.wording import level

OTHER_LEVEL = f"the thesis prints VaR at {level(PRINTED_ALPHA)} only"


@dataclass(frozen=True)
class PrintedColumns:
    """A table's columns of printed values. Only a run with a scorecard is `shown` them."""

    table: str
    alpha: float
    shown: bool

    def columns(self, *columns: Column) -> list[Column]:
        """Return the columns, or none of them if they are not shown."""
        return list(columns) if self.shown else []

    def cells(self, *keys: str, spec: str = "#.3g") -> list[Cell]:
        """Look up published cells. One that the thesis does not print stays empty."""
        if not self.shown:
            return []
        values = printed_values(MAIN) if self.alpha == PRINTED_ALPHA else {}
        found = [values.get((self.table, key)) for key in keys]
        return [None if value is None else Number(value, spec, "percent") for value in found]

    def notes(self) -> list[str]:
        """Say what the columns hold, or why they are empty."""
        if not self.shown:
            return []
        if self.alpha != PRINTED_ALPHA:
            return [f"No printed value is shown, since {OTHER_LEVEL}."]
        return ["Printed: the thesis's value, from a plain simulation of its own portfolio."]
