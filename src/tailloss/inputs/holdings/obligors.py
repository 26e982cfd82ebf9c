"""Which rows default together, as one issuer, family or government, and the notes on that."""

from itertools import compress

import numpy as np
import pandas as pd

from tailloss.arrays import Integers
from tailloss.config.data import Matching
from tailloss.core.facts import PdRule
from tailloss.core.notes import Note, about
from tailloss.errors import first_few
from tailloss.inputs.formats.cells import is_missing
from tailloss.inputs.holdings.aggregation import first_by, total
from tailloss.inputs.holdings.governments import countries_of
from tailloss.inputs.matching.groups import (
    components,
    holding_keys,
    linked_by_identifiers,
)
from tailloss.inputs.matching.parsing import thesis_keys

_PDS = ("own_pd", "pd")
_MERGES = {"issuer": "str", "rows": int, "ead": float, "names": "str", "conflicts": "str"}
_NOTABLE_RISE = 0.1  # of EL, from giving each row the worst PD of its obligor
_NO_PARENT = (
    r"0|\?+|\.|unknown|undisclosed|not (found|known|disclosed)|no|no parent|self|same|itself|tbd"
    r"|independent|standalone|private|public|other|various|blank|\(blank\)|n\.?m\.?|nil|x+|tbc|missing"
    r"|un(assigned|specified|available)|not (assigned|specified|provided|reported|listed)|keine?"
    r"|no (data|ultimate parent|parent company)|[(\[](none|null|empty|n/a)[)\]]|aucune?"
)


def with_obligors(rows: pd.DataFrame, matching: Matching) -> pd.DataFrame:
    """Add `obligor` and `obligor_name`. Obligors are numbered in the order of their names' keys."""
    parents = _parents(rows)
    own, above = issuer_numbers(rows, matching, parents)
    if own.is_unique and above.isna().all() and rows["issuer"].is_unique:
        return _numbered(rows, own, rows["issuer"].set_axis(own), matching)
    has_parent = above.notna() & (above != own)
    pairs = pd.DataFrame({"own": own, "above": above})[has_parent].astype(int).drop_duplicates()
    count = int(max(own.max(), above.fillna(0).max())) + 1
    family = components(count, pairs.itertuples(index=False, name=None))[own]

    # A family is named after its topmost member, as its largest row spells that.
    topmost = parents.where(above.notna() & ~above.isin(pairs["own"]))
    topmost = topmost.fillna(rows["issuer"].where(~own.isin(pairs["own"])))
    candidates = rows[["ead"]].assign(key=family, name=topmost, any_name=rows["issuer"])
    chosen = first_by(candidates, "ead", ["name", "any_name"])
    names = chosen["name"].fillna(chosen["any_name"])
    if len(countries := _countries(rows, matching)):
        several = rows["issuer"][countries.index].groupby(
            family[rows.index.get_indexer(countries.index)]
        )
        for number, spellings in several:
            if spellings.nunique() > 1 or (names == names[number]).sum() > 1:
                names[number] = f"{countries[spellings.index[0]]} (government)"
    return _numbered(rows, family, names, matching)


def with_given_obligors(rows: pd.DataFrame, groups: pd.Series, matching: Matching) -> pd.DataFrame:
    """Add the same two columns to rows whose `groups` are their obligors already."""
    names = rows.get("obligor_name", rows["issuer"]).groupby(groups).first()
    return _numbered(rows, groups, names, matching)


def _numbered(
    rows: pd.DataFrame, family: Integers | pd.Series, names: pd.Series, matching: Matching
) -> pd.DataFrame:
    keys = thesis_keys(names, matching.suffixes).fillna("~" + names)
    order = (
        pd.DataFrame({"sorted_by": keys, "name": names}).sort_values(["sorted_by", "name"]).index
    )
    obligor = order.get_indexer(family).astype(np.int64)
    return rows.assign(obligor=obligor, obligor_name=names[order].array.take(obligor))


def issuer_numbers(
    rows: pd.DataFrame, matching: Matching, parents: pd.Series | None = None
) -> tuple[pd.Series, pd.Series]:
    """Give each row its issuer's number, and its parent's, which is missing where it has none."""
    parents = pd.Series(index=rows.index, dtype="str") if parents is None else parents
    places, names = pd.factorize(pd.concat([rows["issuer"], parents]))
    spellings = names.tolist()
    if matching.holdings == "thesis":
        keys = thesis_keys(pd.Series(spellings, spellings), matching.suffixes).dropna().to_dict()
    else:
        keys = holding_keys(spellings)
    # A name without a key must not merge with another such.
    numbers, distinct = pd.factorize(pd.Series([keys.get(name, f"~{name}") for name in spellings]))
    own = pd.Series(numbers[places[: len(rows)]], rows.index)
    above = pd.Series(numbers[places[len(rows) :]], rows.index).where(parents.notna())
    if matching.holdings == "thesis":
        return own, above

    countries = _countries(rows, matching)
    by_country = len(distinct) + pd.Series(pd.factorize(countries)[0], countries.index)
    if len(countries):
        above = above.map(by_country.groupby(own[countries.index]).first()).fillna(above)
        own[countries.index] = by_country
        rows = rows.drop(index=countries.index)
    if not (links := linked_by_identifiers(rows, own[rows.index])):
        return own, above
    labels = pd.Series(components(len(distinct) + countries.nunique(), links))
    return own.map(labels), above.map(labels)


def _countries(rows: pd.DataFrame, matching: Matching) -> pd.Series:
    if not np.any(rows.get("government") == 1) or matching.holdings == "thesis":
        return pd.Series(index=rows.index[:0], dtype="str")
    return countries_of(rows[rows["government"].eq(True)]).dropna()


def _parents(rows: pd.DataFrame) -> pd.Series:
    """A placeholder would make one family of strangers, so it counts only as an issuer's name."""
    if "parent" not in rows:
        return pd.Series(index=rows.index, dtype="str")
    parents = rows["parent"].astype("str")
    texts = parents.str.strip()
    is_placeholder = is_missing(texts) | texts.str.fullmatch(f"(?:{_NO_PARENT})", case=False)
    return parents.mask(is_placeholder & ~parents.isin(rows["issuer"]))


def list_merges(rows: pd.DataFrame, issuers: pd.DataFrame, pd_rule: PdRule) -> pd.DataFrame:
    """List the obligors that have several rows, the largest first."""
    compared = ["pd"] if pd_rule == "max" else []
    compared += [name for name in ("sector", "rho", "parent") if name in rows]
    if len(rows) == len(issuers):
        return pd.DataFrame(columns=list(_MERGES)).astype(_MERGES)
    several = rows[["obligor", "issuer", *compared]].assign(pd=rows["own_pd"])
    several = several[several.duplicated("obligor", keep=False)]
    by_obligor = several.groupby("obligor")
    counts = by_obligor.size()
    differs = pd.DataFrame(
        {name: by_obligor[name].nunique() > 1 for name in compared}, counts.index
    )
    spellings: dict[int, list[str]] = {}
    distinct = several[["obligor", "issuer"]].drop_duplicates()
    for obligor, name in zip(distinct["obligor"], distinct["issuer"].tolist(), strict=True):
        spellings.setdefault(obligor, []).append(name)
    merges = pd.DataFrame(
        {
            "issuer": issuers["issuer"].reindex(differs.index),
            "rows": counts,
            "ead": issuers["ead"].reindex(differs.index),
            "names": ["; ".join(sorted(spellings[obligor])) for obligor in differs.index],
            "conflicts": [", ".join(compress(compared, flags)) for flags in differs.to_numpy()],
        }
    )
    return merges.sort_values("ead", ascending=False, kind="stable", ignore_index=True)


def merge_notes(merges: pd.DataFrame, positions: pd.DataFrame) -> list[Note]:
    """Say what was merged, and what the worst PD costs."""
    rows = positions.filter(["ead", "file", "row"]).assign(issuer=positions["obligor_name"])
    text = f"Issuers with several rows are merged, {merges['rows'].sum():,} rows in all"
    note = Note("merged", text, "To keep two apart, give them other names and identifiers.")
    notes = about(rows, positions["obligor"].duplicated(keep=False), note)
    if len(conflicts := merges[merges["conflicts"] != ""]):
        listed = first_few(f"{row.issuer} ({row.conflicts})" for row in conflicts.itertuples())
        text = (
            f"An issuer's rows differ, so the PD rule and the largest row's sector count: {listed}"
        )
        note = Note("conflicts", text, "Check that they are one issuer's.")
        notes += about(rows, rows["issuer"].isin(conflicts["issuer"]), note)

    long = positions["ead"].clip(lower=0)
    own, worst = (total(long * positions["lgd"] * positions[name]) / total(long) for name in _PDS)
    if worst > own * (1 + _NOTABLE_RISE):
        text = (
            f"Each issuer's rows take its worst PD, which raises EL from {own:.3%} to {worst:.3%}"
        )
        remedy = "To let them keep their own, give --pd-rule own."
        notes += about(rows, positions["pd"] > positions["own_pd"], Note("worst_pd", text, remedy))
    return notes
