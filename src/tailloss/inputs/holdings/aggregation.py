"""From rows to issuers. Rows are sorted first, so their order changes no digit."""

import numpy as np
import pandas as pd

from tailloss.inputs.holdings.seniority import SECURED, SUBORDINATED


def total(values: pd.Series) -> float:
    """Return a sum that the order of the rows cannot change."""
    return float(np.sort(values.dropna().to_numpy(float)).sum())


def weighted_means(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """By key: the sum of `ead`, and the EAD-weighted mean of each column."""
    rows = rows[["key", "ead", *columns]].sort_values(["key", "ead", *columns])
    groups = rows.groupby("key")
    means = groups[["ead"]].sum()
    # An issuer without exposure still needs values.
    weights = rows["ead"].where(groups["ead"].transform("sum") > 0, 1.0)
    for name in columns:
        mean = (weights * rows[name]).groupby(rows["key"]).sum() / weights.groupby(
            rows["key"]
        ).sum()
        means[name] = mean.clip(groups[name].min(), groups[name].max())
    return means


def first_by(rows: pd.DataFrame, largest: str, columns: list[str]) -> pd.DataFrame:
    """By key: each column's value in the largest row that has one."""
    columns = [name for name in columns if name in rows]
    rows = rows[["key", largest, *columns]]
    ranked = rows.sort_values([largest, *columns], ascending=[False] + [True] * len(columns))
    return ranked.groupby("key")[columns].first()


def pds_by_key(rows: pd.DataFrame) -> pd.DataFrame:
    """By key: the worst PD, and the mean one."""
    return rows[["key", "pd"]].sort_values("pd").groupby("key")["pd"].agg(pd="max", pd_mean="mean")


def class_shares(classes: pd.Series) -> dict[str, pd.Series]:
    """Mark the secured and the subordinated rows with 1, so that a mean gives their share."""
    groups = {"secured": SECURED, "subordinated": SUBORDINATED}
    return {name: classes.isin(members).astype(float) for name, members in groups.items()}


def universe(pd_rows: pd.DataFrame, bond_rows: pd.DataFrame) -> pd.DataFrame:
    """A row per key of either file. Those with both `pd` and `ead` are the portfolio."""
    companies = first_by(pd_rows, "pd", ["issuer", "sector"]).join(pds_by_key(pd_rows))
    bond_rows = bond_rows.assign(**class_shares(bond_rows["lgd_class"]))
    debts = weighted_means(bond_rows, ["lgd", "secured", "subordinated"])
    named = first_by(bond_rows, "ead", ["issuer"] if "sector" in pd_rows else ["issuer", "sector"])
    issuers = companies.combine_first(named).join(debts).sort_index()
    return issuers.reindex(columns=["issuer", "sector", "pd", "pd_mean", *debts]).reset_index()
