"""Read the user's own decisions on pairs of names."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.inputs.issuer_files import read_tables
from tailloss.inputs.tables.fields import text_field
from tailloss.inputs.tables.headers import Schema

_SCHEMA = Schema(
    "overrides",
    (("bond_issuer",), ("pd_issuer",), ("decision",)),
    spellings={
        "bond_issuer": "bond_issuer, left",
        "pd_issuer": "pd_issuer, right",
        "decision": "decision",
    },
    may_be_empty=True,
)


_DECISIONS = {"accept": True, "yes": True, "forbid": False, "reject": False, "no": False}


def read_overrides(paths: Sequence[Path], limits: Limits) -> pd.DataFrame:
    """file, row, bond_issuer, pd_issuer and accept. Rows without a decision are left alone."""
    rows = []
    for table in read_tables(paths, _SCHEMA, FileOptions(), limits):
        texts = pd.DataFrame({field: text_field(table, field) for field in _SCHEMA.fields})
        for row, bond_issuer, pd_issuer, decision in texts.dropna(subset="decision").itertuples():
            if decision.lower() not in _DECISIONS:
                raise table.fault(row, "decision", f"{decision!r} must be accept, forbid or empty.")
            if pd.isna(bond_issuer) or pd.isna(pd_issuer):
                raise table.fault(row, "decision", "a decision needs both names. Fill them in.")
            rows.append((table.name, row, bond_issuer, pd_issuer, _DECISIONS[decision.lower()]))
    return pd.DataFrame(rows, columns=["file", "row", "bond_issuer", "pd_issuer", "accept"])
