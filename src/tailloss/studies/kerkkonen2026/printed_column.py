"""The thesis's own values, for the columns that Tables 6, 7 and 11 show beside ours."""

from dataclasses import dataclass

from tailloss.pipeline.catalogue import MAIN
from tailloss.present.table import Cell, Column, Number, Origin
from tailloss.present.wording import level
from tailloss.published import printed_values
from tailloss.studies.kerkkonen2026.printed_cases import PRINTED_ALPHA

OTHER_LEVEL = f"the thesis prints VaR at {level(PRINTED_ALPHA)} only"


def printed_spec(value: float) -> str:
    """Return the format with the thesis's digits: three, but no more than three decimals."""
    return ".3f" if abs(value) < 1 else "#.3g"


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

    def notes(self, origin: Origin, by_design: str = "") -> list[str]:
        """Say what the columns hold, and where the stand-in agrees with them `by_design`."""
        if not self.shown:
            return []
        if self.alpha != PRINTED_ALPHA:
            return [f"No printed value is shown, since {OTHER_LEVEL}."]
        note = "Printed: the thesis's value on its own portfolio, with no simulation error stated."
        return [f"{note} {by_design}".strip() if origin == "stand-in" else note]
