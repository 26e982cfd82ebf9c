"""What the report is made from."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from tailloss.core.facts import Facts
from tailloss.tables.table import Origin, Table


@dataclass(frozen=True, eq=False)
class Results:
    origin: Origin
    alpha: float
    tables: dict[str, dict[str, Table]]  # by study and name
    figures: dict[str, list[Path]]  # PNG files by study
    lists: dict[str, pd.DataFrame]
    facts: Facts | None  # None without the main study

    @property
    def is_holdings(self) -> bool:
        return "merges" in self.lists
