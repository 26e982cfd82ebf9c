"""Issuers that probably default together: named for the user, and merged on the user's word."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import pandas as pd

from tailloss.core.notes import Note, about
from tailloss.errors import first_few
from tailloss.inputs.holdings.aggregation import first_by
from tailloss.inputs.matching.identifiers import cleaned
from tailloss.inputs.matching.parsing import parse_name
from tailloss.text import plain_name

_FINANCE = {
    "CREDIT", "FINANCE", "FINANCIAL", "FINANCING", "FIN", "FINCO", "FUNDING", "CAPITAL", "CAP",
    "LEASING", "ACCEPTANCE", "TREASURY", "BANK", "ISSUER", "ESCROW", "OPERATING",
}  # fmt: skip
# Words by which a finance arm's name and its parent's may differ.
_FILLERS = {
    "HOLDINGS", "HOLDING", "GROUP", "COMPANIES", "INTERNATIONAL", "GLOBAL", "OVERSEAS", "MOTOR",
    "MOTORS", "US", "USA", "UK", "NORTH", "AMERICA", "AMERICAS", "EUROPE", "CANADA",
}  # fmt: skip
_NOBODYS_OWN = {"FIRST", "AMERICAN", "NATIONAL", "UNITED", "GENERAL", "NEW", "STATE", *_FILLERS}
_WHY = {
    "finance_arm": "look like a parent and its finance arm",
    "alike_names": "differ only in spelling, legal form or state",
    "shared_ticker": "share a ticker",
}
_COLUMNS = {"issuer": "str", "parent": "str", "decision": "str", "why": "str", "ead": float}
_REMEDY = (
    "To merge them, edit the file of --review F and give it as --overrides F, or add a Parent."
)


def with_decided_parents(
    rows: pd.DataFrame, decisions: pd.DataFrame
) -> tuple[pd.DataFrame, list[Note]]:
    """Give each issuer the parent that the user has accepted for it."""
    accepted = decisions[decisions["accept"]]
    if accepted.empty:
        return rows, []
    chosen = dict(zip(accepted["bond_issuer"].map(plain_name), accepted["pd_issuer"], strict=True))
    names = rows.reindex(columns=["issuer", "obligor_name", "parent"]).astype("str")
    spellings = {name: plain_name(name) for name in pd.unique(names.stack().dropna())}
    parents = {name: chosen[spelt] for name, spelt in spellings.items() if spelt in chosen}
    new = {column: texts.map(parents).astype("str") for column, texts in names.items()}
    rows = rows.assign(parent=new["issuer"].fillna(new["parent"]).fillna(names["parent"]))
    if "obligor_name" in rows:
        rows["obligor_name"] = new["obligor_name"].fillna(names["obligor_name"])
    unused = accepted[~accepted["bond_issuer"].map(plain_name).isin(spellings.values())]
    texts = (
        f"{x.file}, row {x.row}: no issuer is called {x.bond_issuer}" for x in unused.itertuples()
    )
    notes = [Note("unused_override", text, "Correct the name.", share=0.0) for text in texts]
    return rows.drop(columns="given_obligor", errors="ignore"), notes


def with_family_parents(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Put the companies under one of Bloomberg's tickers under the name of its largest row."""
    if "family" not in rows:
        return rows, []
    # T is the Treasury's ticker as well as a company's.
    tickers = cleaned(rows["family"]).mask(rows["is_public"].eq(True))
    members = rows[["issuer", "ead"]].assign(key=rows["file"] + " " + tickers).dropna()
    counts = members.groupby("key")["issuer"].transform("nunique")
    names = members["issuer"].drop_duplicates()
    are_strangers = len(names) > 2 and names.str.upper().str[:4].is_unique
    is_the_funds = tickers.nunique() == 1 and tickers.notna().all() and are_strangers
    members = members[(counts > 1) & (not is_the_funds)]
    heads = members["key"].map(first_by(members, "ead", ["issuer"])["issuer"]).astype("str")
    given = rows.get("parent", pd.Series(index=rows.index, dtype="str"))
    text = "Issuers under one Bloomberg ticker are one corporate family"
    note = Note("ticker_family", text, "To keep them apart, give --column ticker=.")
    notes = about(rows, given.isna() & rows.index.isin(members.index), note)
    return (rows.assign(parent=given.fillna(heads)) if notes else rows), notes


def likely_groups(
    positions: pd.DataFrame, decisions: pd.DataFrame
) -> tuple[pd.DataFrame, list[Note]]:
    """List the pairs for the user to decide on, the largest first, and make a note of each kind."""
    rows = positions.filter(["ead", "file", "row"]).assign(issuer=positions["obligor_name"])
    sizes = rows["ead"].abs().groupby(rows["issuer"]).sum().to_dict()
    companies = rows["issuer"][~positions.get("government", rows["ead"].isna())].unique().tolist()
    groups = {
        "finance_arm": [g for g in _grouped(companies, _stem) if any(map(_is_an_arm, g))],
        "alike_names": _grouped(companies, lambda name: parse_name(name).core),
        "shared_ticker": _sharing_a_ticker(positions),
    }
    settled = zip(decisions["bond_issuer"], decisions["pd_issuer"], strict=True)
    seen = {frozenset(map(plain_name, pair)) for pair in settled}
    pairs = []
    notes = []
    for key, found in groups.items():
        new = []
        for names in found:
            parent, *others = sorted(names, key=lambda n: (_is_an_arm(n), -sizes[n], n))
            for name in others:
                if (pair := frozenset((plain_name(name), plain_name(parent)))) not in seen:
                    seen.add(pair)
                    new.append((name, parent, None, _WHY[key], sizes[name]))
        if new:
            new.sort(key=lambda pair: (-pair[-1], pair[0]))
            listed = first_few((f"[{parent}; {name}]" for name, parent, *_ in new), 3)
            text = f"Names that {_WHY[key]} count as separate issuers: {listed}"
            concerned = rows["issuer"].isin([name for pair in new for name in pair[:2]])
            notes += about(rows, concerned, Note(key, text, _REMEDY))
            pairs += new
    pairs.sort(key=lambda pair: -pair[-1])
    return pd.DataFrame(pairs, columns=list(_COLUMNS)).astype(_COLUMNS), notes


def _grouped(names: Iterable[str], key_of: Callable[[str], str]) -> list[list[str]]:
    by_key = defaultdict(list)
    for name in names:
        by_key[key_of(name)].append(name)
    return [group for key, group in by_key.items() if key and len(group) > 1]


def _is_an_arm(name: str) -> bool:
    return not _FINANCE.isdisjoint(parse_name(name).words[1:])


def _stem(name: str) -> str:
    """Return the words that a finance arm has of its parent's name."""
    words = list(parse_name(name).words)
    del words[next((i for i, word in enumerate(words) if i and word in _FINANCE), len(words)) :]
    while len(words) > 1 and words[-1] in _FILLERS:
        del words[-1]
    return "" if _NOBODYS_OWN.issuperset(words) else " ".join(words)


def _sharing_a_ticker(positions: pd.DataFrame) -> list[list[str]]:
    if "ticker" not in positions:
        return []
    pairs = positions[["ticker", "obligor_name"]].drop_duplicates()
    pairs = pairs.assign(ticker=cleaned(pairs["ticker"])).dropna().drop_duplicates()
    shared = pairs[pairs.duplicated("ticker", keep=False)]
    return [names.tolist() for _, names in shared.groupby("ticker")["obligor_name"]]
