"""The papers' printed cells: read for comparison and by the stand-in's generator, nowhere else."""

from collections.abc import Mapping
from functools import cache

import pandas as pd

from tailloss.resources import PUBLISHED

EUROS = {"eur_trillion": 1e12, "eur_million": 1e6}


def published_cells(study: str) -> pd.DataFrame:
    """Read study, table, cell, printed, unit, basis and tolerance. A study may have no rows."""
    path = PUBLISHED / f"{study}.csv"
    if not path.exists():
        return published_cells("kerkkonen2026").iloc[:0]
    return pd.read_csv(path, dtype={"table": "str", "printed": float, "tolerance": float})


@cache
def printed_values(study: str) -> Mapping[tuple[str, str], float]:
    """Return the printed value of each table and cell, in the unit that it is printed in."""
    return {(row.table, row.cell): row.printed for row in published_cells(study).itertuples()}


def printed_input(name: str) -> pd.DataFrame:
    """Read one of the papers' printed inputs, in tidy form."""
    return pd.read_csv(PUBLISHED / "inputs" / f"{name}.csv")
