"""Rows that default together become one obligor, and the user is told."""

from itertools import compress

import pandas as pd

from tailloss.config.data import Matching
from tailloss.core.facts import PdRule
from tailloss.errors import first_few
from tailloss.inputs.holdings.aggregation import share_of
from tailloss.inputs.holdings.obligors import with_obligors
from tailloss.inputs.holdings.positions import as_own, as_positions, by_obligor, with_pd_rule
from tailloss.inputs.matching.groups import kept_apart
from tailloss.inputs.matching.identifiers import cleaned
from tailloss.inputs.tables.rows import Caution

__all__ = ["list_merges", "merge_holdings", "merge_notes", "with_obligors", "worst_pd_note"]

_NOTABLE_RISE = 0.1  # of EL, from giving each row the worst PD of its obligor


def merge_holdings(
    rows: pd.DataFrame, matching: Matching, pd_rule: PdRule
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the obligors, their positions, and a list of those that had several rows."""
    rows = with_pd_rule(as_own(with_obligors(rows, matching)), pd_rule)
    issuers = by_obligor(rows)
    return issuers, as_positions(rows), list_merges(rows, issuers)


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


def merge_notes(merges: pd.DataFrame, issuers: pd.DataFrame, positions: pd.DataFrame) -> list[str]:
    """Say what was merged, what might have been, and what the worst PD costs."""
    notes = []
    if len(merges):
        notes.append(
            f"Issuers with several rows, merged ({merges['rows'].sum():,} rows, with "
            f"{merges['ead'].sum() / issuers['ead'].sum():.1%} of the exposure): "
            f"{first_few(merges['issuer'], 3)}."
        )
    if len(conflicts := merges[merges["conflicts"] != ""]):
        listed = first_few(f"{row.issuer} ({row.conflicts})" for row in conflicts.itertuples())
        notes.append(f"Conflicts, settled by the PD rule and the largest row's sector: {listed}.")
    for trait, groups in (
        ("differ in legal form or state alone", kept_apart(issuers["issuer"].tolist())),
        ("share a ticker", _sharing_a_ticker(positions)),
    ):
        if groups:
            names = issuers["issuer"].isin([name for group in groups for name in group])
            listed = first_few((f"[{'; '.join(group[:4])}]" for group in groups), 3)
            notes.append(
                f"Names that {trait} count as separate issuers "
                f"({share_of(issuers['ead'], names):.1%} of the exposure): {listed}. If they "
                "default together, give them one parent in a column Parent."
            )
    return [*map(Caution, notes), *worst_pd_note(positions)]


def worst_pd_note(positions: pd.DataFrame) -> list[str]:
    """Say so if the worst PD of each obligor raises EL by more than a tenth."""
    long = positions["ead"].clip(lower=0)
    at_risk = long / long.sum() * positions["lgd"]
    own = (at_risk * positions["own_pd"]).sum()
    worst = (at_risk * positions["pd"]).sum()
    if worst <= own * (1 + _NOTABLE_RISE):
        return []
    note = (
        f"Each issuer's rows take its worst PD, which raises EL from {own:.3%} to {worst:.3%}. "
        "To let them keep their own, set exposure.pd_rule to own (--pd-rule own)."
    )
    return [Caution(note)]


def _sharing_a_ticker(positions: pd.DataFrame) -> list[list[str]]:
    if "ticker" not in positions:
        return []
    pairs = positions[["ticker", "obligor_name"]].drop_duplicates()
    pairs = pairs.assign(ticker=cleaned(pairs["ticker"])).dropna().drop_duplicates()
    shared = pairs[pairs.duplicated("ticker", keep=False)]
    return sorted(sorted(names) for _, names in shared.groupby("ticker")["obligor_name"])
