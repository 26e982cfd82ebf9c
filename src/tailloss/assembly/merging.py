"""Rows of one issuer default together, so they become one obligor."""

from itertools import compress

import pandas as pd

from tailloss.assembly.aggregation import first_by
from tailloss.assembly.positions import as_own, as_positions, by_obligor, with_pd_rule
from tailloss.config.data import Matching
from tailloss.core.facts import PdRule
from tailloss.errors import first_few
from tailloss.matching.companies import company_keys
from tailloss.matching.parsing import parse_name
from tailloss.matching.thesis_key import thesis_keys

_NOTABLE_RISE = 0.1  # of EL, from giving each row the worst PD of its obligor


def merge_holdings(
    rows: pd.DataFrame, matching: Matching, pd_rule: PdRule
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the obligors, their positions, and a list of those that had several rows."""
    rows = with_obligors(rows, matching)
    rows = with_pd_rule(as_own(rows), pd_rule)
    issuers = by_obligor(rows)
    return issuers, as_positions(rows), list_merges(rows, issuers)


def with_obligors(rows: pd.DataFrame, matching: Matching) -> pd.DataFrame:
    """Add `obligor`, numbered in the order of the keys, and `obligor_name`."""
    parents = rows["parent"] if "parent" in rows else pd.Series(index=rows.index, dtype="str")
    parents = parents.mask(parents.str.strip() == "")
    keys = _name_keys(pd.concat([rows["issuer"], parents]).dropna().unique().tolist(), matching)
    own, above = rows["issuer"].map(keys), parents.map(keys)
    heads = _family_heads(own[above.notna()].tolist(), above.dropna().tolist())
    key = own.map(heads).astype("str").fillna(own)
    name = parents.where(above == key, rows["issuer"].where(own == key))
    obligor = pd.factorize(key, sort=True)[0]
    names = first_by(rows[["ead"]].assign(key=obligor, name=name), "ead", ["name"])["name"]
    return rows.assign(obligor=obligor, obligor_name=names.array.take(obligor))


def merge_notes(merges: pd.DataFrame, positions: pd.DataFrame) -> list[str]:
    """Say what was merged, and what the worst PD costs."""
    if merges.empty:
        return []
    notes = [
        f"Issuers with several rows, merged ({merges['rows'].sum():,} rows in all): "
        f"{first_few(merges['issuer'], 3)}."
    ]
    if len(conflicts := merges[merges["conflicts"] != ""]):
        listed = first_few(f"{row.issuer} ({row.conflicts})" for row in conflicts.itertuples())
        notes.append(f"Conflicts, settled by the PD rule and the largest row's sector: {listed}.")
    return notes + worst_pd_note(positions)


def worst_pd_note(positions: pd.DataFrame) -> list[str]:
    """Say so if the worst PD of each obligor raises EL by more than a tenth."""
    long = positions["ead"].clip(lower=0)
    at_risk = long / long.sum() * positions["lgd"]
    own = (at_risk * positions["own_pd"]).sum()
    worst = (at_risk * positions["pd"]).sum()
    if worst <= own * (1 + _NOTABLE_RISE):
        return []
    return [
        f"Each issuer's rows take its worst PD, which raises EL from {own:.3%} to {worst:.3%}. "
        "To let them keep their own, set exposure.pd_rule to own (--pd-rule own)."
    ]


def list_merges(rows: pd.DataFrame, issuers: pd.DataFrame) -> pd.DataFrame:
    """List the obligors that have several rows, the largest first."""
    compared = [name for name in ("pd", "sector", "rho", "parent") if name in rows]
    several = rows[["obligor", "issuer", *compared]].assign(pd=rows["own_pd"])
    several = several[several.duplicated("obligor", keep=False)]
    differs = several.groupby("obligor")[compared].nunique() > 1
    spellings: dict[int, list[str]] = {}
    distinct = several[["obligor", "issuer"]].drop_duplicates()
    for obligor, name in zip(distinct["obligor"], distinct["issuer"].tolist(), strict=True):
        spellings.setdefault(obligor, []).append(name)
    merges = pd.DataFrame(
        {
            "issuer": issuers["issuer"].reindex(differs.index),
            "rows": several.groupby("obligor").size(),
            "ead": issuers["ead"].reindex(differs.index),
            "names": ["; ".join(sorted(spellings[obligor])) for obligor in differs.index],
            "conflicts": [", ".join(compress(compared, flags)) for flags in differs.to_numpy()],
        }
    )
    return merges.sort_values("ead", ascending=False, kind="stable", ignore_index=True)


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
