"""The papers' printed cells. Only the scorecard and the stand-in's generator may read results."""

import pandas as pd

from tailloss.resources import PUBLISHED

EUROS = {"eur_trillion": 1e12, "eur_million": 1e6}


def published_cells(study: str) -> pd.DataFrame:
    """study, table, cell, printed, unit, basis and tolerance; no rows if it prints no table."""
    path = PUBLISHED / f"{study}.csv"
    if not path.exists():
        return published_cells("kerkkonen2026").iloc[:0]
    return pd.read_csv(path, dtype={"table": "str", "printed": float, "tolerance": float})


def printed_input(name: str) -> pd.DataFrame:
    return pd.read_csv(PUBLISHED / "inputs" / f"{name}.csv")
