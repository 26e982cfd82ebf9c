"""Rows of one issuer default together, so they become one obligor."""

import pandas as pd

from tailloss.assembly.aggregation import class_shares, first_by, pds_by_key, weighted_means
from tailloss.assembly.positions import as_positions
from tailloss.config.data import Matching
from tailloss.core.model import basel_correlation
from tailloss.core.positions import DEFAULT_MATURITY
from tailloss.matching.companies import company_keys
from tailloss.matching.parsing import parse_name
from tailloss.matching.thesis_key import thesis_keys


def merge_holdings(
    rows: pd.DataFrame, matching: Matching
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the issuers by key, their positions, and a list of those that had several rows."""
    parents = rows["parent"] if "parent" in rows else pd.Series(index=rows.index, dtype="str")
    parents = parents.mask(parents.str.strip() == "")
    keys = _name_keys(pd.concat([rows["issuer"], parents]).dropna().unique().tolist(), matching)
    own, above = rows["issuer"].map(keys), parents.map(keys)
    heads = _family_heads(own[above.notna()].tolist(), above.dropna().tolist())
    rows = rows.assign(key=own.map(heads).astype("str").fillna(own))
    rows["name"] = parents.where(above == rows["key"], rows["issuer"].where(own == rows["key"]))

    optional = [
        name for name in ("rho", "lgd_sd", "maturity") if name in rows and rows[name].notna().any()
    ]
    worst = rows.groupby("key")["pd"].transform("max")
    gaps = {"rho": basel_correlation(worst), "lgd_sd": 0.0, "maturity": DEFAULT_MATURITY}
    shares = class_shares(rows) if "lgd_class" in rows else {}
    filled = rows.fillna({name: gaps[name] for name in optional}).assign(**shares)
    issuers = first_by(rows, "ead", ["name", "sector"]).rename(columns={"name": "issuer"})
    issuers = issuers.join([weighted_means(filled, ["lgd", *optional, *shares]), pds_by_key(rows)])

    several = rows[rows.duplicated("key", keep=False)].groupby("key")
    differs = (
        several[[name for name in ("pd", "sector", "rho", "parent") if name in rows]].nunique() > 1
    )
    merges = pd.DataFrame(
        {
            "issuer": issuers["issuer"].reindex(differs.index),
            "rows": several.size(),
            "ead": issuers["ead"].reindex(differs.index),
            "names": ["; ".join(sorted(names)) for names in several["issuer"].unique()],
            "conflicts": [", ".join(differs.columns[flags]) for flags in differs.to_numpy()],
        }
    )
    merges = merges.sort_values("ead", ascending=False, kind="stable")
    positions = as_positions(rows, issuers.reset_index())
    return issuers.reset_index(drop=True), positions, merges.reset_index(drop=True)


def _name_keys(names: list[str], matching: Matching) -> dict[str, str]:
    if matching.method == "improved":
        keys = company_keys(map(parse_name, names))
    else:
        keys = thesis_keys(pd.Series(names, names), matching.suffixes).dropna().to_dict()
    return {name: keys.get(name, f"~{name}") for name in names}  # empty keys must not merge


def _family_heads(children: list[str], parents: list[str]) -> dict[str, str]:
    """Each key's topmost parent, through chains and even cycles."""
    heads: dict[str, str] = {}

    def head(key: str) -> str:
        while heads.setdefault(key, key) != key:
            heads[key] = heads[heads[key]]
            key = heads[key]
        return key

    for child, parent in sorted(set(zip(children, parents, strict=True))):
        top = head(parent)
        heads[head(child)] = top
    return {key: head(key) for key in heads}
