"""From rows to issuers. Rows are sorted first, so their order changes no digit."""

import numpy as np
import pandas as pd

from tailloss.inputs.holdings.seniority import SECURED, SUBORDINATED


def total(values: pd.Series) -> float:
    """Return a sum that the order of the rows cannot change."""
    numbers = values.to_numpy(float)
    return float(np.sort(numbers[~np.isnan(numbers)]).sum())


def weighted_means(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """By key: the sum of `ead`, and the EAD-weighted mean of each column."""
    places, keys = pd.factorize(rows["key"], sort=True)
    values = rows[["ead", *columns]].to_numpy(float)
    order = np.lexsort([*values.T[::-1], places])
    places, amounts, values = places[order], values[order, 0], values[order, 1:]
    starts = np.flatnonzero(np.diff(places, prepend=-1))
    # An issuer without exposure still needs values.
    weights = np.where(np.add.reduceat(amounts, starts)[places] > 0, amounts, 1.0)
    terms = np.column_stack([amounts, weights, weights[:, None] * values])
    sums = pd.DataFrame(terms).groupby(places).sum().to_numpy()
    bounds = (extreme.reduceat(values, starts) for extreme in (np.fmin, np.fmax))
    means = np.clip(sums[:, 2:] / sums[:, 1:2], *bounds)
    return pd.DataFrame(np.column_stack([sums[:, 0], means]), keys.rename("key"), ["ead", *columns])


def first_by(rows: pd.DataFrame, largest: str, columns: list[str]) -> pd.DataFrame:
    """By key: each column's value in the largest row that has one."""
    columns = [name for name in columns if name in rows]
    rows = rows[["key", largest, *columns]]
    if rows["key"].is_unique:
        return rows.set_index("key")[columns].sort_index()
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
