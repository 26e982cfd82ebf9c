"""The rows in a portfolio, as its positions."""

import numpy as np
import pandas as pd

from tailloss.core.positions import OPTIONAL, REQUIRED


def as_positions(rows: pd.DataFrame, issuers: pd.DataFrame) -> pd.DataFrame:
    """Give each row its obligor, by `key`, and that obligor's PD."""
    obligor = pd.Index(issuers["key"]).get_indexer(rows["key"]).astype(np.int64)
    if "pd" in rows:
        rows = rows.assign(own_pd=rows["pd"])
    rows = rows.assign(obligor=obligor, pd=issuers["pd"].to_numpy()[obligor])
    known = [name for name in (*REQUIRED, *OPTIONAL) if name in rows and rows[name].notna().any()]
    return rows[known].reset_index(drop=True)
