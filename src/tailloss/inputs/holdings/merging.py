"""What the user is told of the rows that became one obligor, and of those that did not."""

from itertools import compress

import pandas as pd

from tailloss.core.notes import Note, about
from tailloss.errors import first_few
from tailloss.inputs.holdings.aggregation import total
from tailloss.inputs.matching.groups import kept_apart
from tailloss.inputs.matching.identifiers import cleaned

_PDS = ("own_pd", "pd")
_NOTABLE_RISE = 0.1  # of EL, from giving each row the worst PD of its obligor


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


def merge_notes(merges: pd.DataFrame, positions: pd.DataFrame) -> list[Note]:
    """Say what was merged, what might have been, and what the worst PD costs."""
    rows = positions[["ead"]].assign(issuer=positions["obligor_name"])
    text = f"Issuers with several rows are merged, {merges['rows'].sum():,} rows in all"
    note = Note("merged", text, "To keep two apart, give them other names and identifiers.")
    notes = about(rows, positions["obligor"].duplicated(keep=False), note)
    conflicts = merges[merges["conflicts"] != ""]
    listed = first_few(f"{row.issuer} ({row.conflicts})" for row in conflicts.itertuples())
    text = f"Conflicts are settled by the PD rule and the largest row's sector: {listed}"
    note = Note("conflicts", text, "Make the rows of each issuer agree.")
    notes += about(rows, rows["issuer"].isin(conflicts["issuer"]), note)
    for key, trait, groups in (
        ("alike_names", "differ in legal form or state alone", kept_apart(rows["issuer"].unique())),
        ("shared_ticker", "share a ticker", _sharing_a_ticker(positions)),
    ):
        listed = first_few((f"[{'; '.join(group[:4])}]" for group in sorted(groups)), 3)
        text = f"Names that {trait} count as separate issuers: {listed}"
        note = Note(key, text, "If they default together, give them one parent in a column Parent.")
        notes += about(
            rows, rows["issuer"].isin([name for names in groups for name in names]), note
        )

    long = positions["ead"].clip(lower=0)
    own, worst = (total(long * positions["lgd"] * positions[name]) / total(long) for name in _PDS)
    if worst > own * (1 + _NOTABLE_RISE):
        text = (
            f"Each issuer's rows take its worst PD, which raises EL from {own:.3%} to {worst:.3%}"
        )
        remedy = "To let them keep their own, set exposure.pd_rule to own (--pd-rule own)."
        notes += about(rows, positions["pd"] > positions["own_pd"], Note("worst_pd", text, remedy))
    return notes


def _sharing_a_ticker(positions: pd.DataFrame) -> list[list[str]]:
    if "ticker" not in positions:
        return []
    pairs = positions[["ticker", "obligor_name"]].drop_duplicates()
    pairs = pairs.assign(ticker=cleaned(pairs["ticker"])).dropna().drop_duplicates()
    shared = pairs[pairs.duplicated("ticker", keep=False)]
    return sorted(sorted(names) for _, names in shared.groupby("ticker")["obligor_name"])
