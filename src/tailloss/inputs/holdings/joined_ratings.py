"""Ratings from a file of their own, for holdings that have none. Funds publish no ratings."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailloss.config.schema import Config
from tailloss.core.notes import Note
from tailloss.core.ratings import DEFAULTED
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.governments import countries_of, country_named
from tailloss.inputs.holdings.obligors import issuer_numbers
from tailloss.inputs.holdings.positions import CREDIT, worst_rows
from tailloss.inputs.holdings.ratings import credit_of
from tailloss.inputs.holdings.screening import in_use
from tailloss.inputs.issuer_files import RATINGS, read_rows
from tailloss.inputs.matching.identifiers import checked, shaped
from tailloss.inputs.matching.join import Links, link_issuers
from tailloss.inputs.matching.overrides import read_overrides
from tailloss.inputs.matching.parsing import parse_name

_BY_BOND = ("isin", "cusip")
_SETTLE_PAIRS = "--overrides F settles pairs."


def join_ratings(
    rows: pd.DataFrame, table: Mapping[str, float], sources: Sequence[Source], config: Config
) -> tuple[Sequence[str], dict[Note, pd.Index]]:
    """Fill the credit of unrated rows: by their bond, else by their issuer or country.

    Returns how the file was read, and notes with the rows that they concern.
    """
    read = read_rows(sources, RATINGS, config.reading.ratings, config.limits)
    listed = _current(read.frame, table, config)
    used = in_use(rows)
    unrated = used.index[used["pd"].isna() & (used["rating"] != DEFAULTED)]
    file = read.frame["file"].iloc[0]
    if unrated.empty:
        text = f"{file} is not used: every holding has its own PD or rating"
        return (), {Note("unused_ratings", text, "To use it, remove their own."): unrated}

    candidates = []
    for field in _BY_BOND:
        codes = checked(shaped(listed, field), field)
        if codes.notna().any():
            candidates.append(_taken(listed, codes, shaped(used, field)))
    if used["government"].any():
        countries = listed["issuer"].map(country_named).astype("str")
        candidates.append(_taken(listed, countries, countries_of(used[used["government"]])))
    links, keys = _linked(listed, used, config)
    candidates.append(_taken(listed, links.pd_keys, keys))
    joined = pd.concat(candidates)
    joined = joined[~joined.index.duplicated() & joined.index.isin(unrated)]
    rows.loc[joined.index, list(CREDIT)] = joined[list(CREDIT)]

    notes = {note: joined.index if len(rated) else rated for note, rated in read.notes.items()}
    text = (
        f"{file} rates {len(joined):,} of the {len(unrated):,} rows that have no rating of their "
        "own, by identifier or name"
    )
    notes[Note("joined_ratings", text, _SETTLE_PAIRS)] = joined.index
    if "sector" in listed and "sector" not in rows:
        rows["sector"] = keys.map(listed["sector"].groupby(links.pd_keys).first()).astype("str")
        text = "Sectors come from the file of ratings, for the names that it has"
        note = Note("joined_sectors", text, "To choose them, give the holdings a column Sector.")
        notes[note] = rows["sector"].dropna().index
    return read.choices, notes | _pairs_to_review(listed, used.loc[unrated], joined.index, links)


def _current(listed: pd.DataFrame, table: Mapping[str, float], config: Config) -> pd.DataFrame:
    """Keep the rows that hold the rating in force, with their credit."""
    file = listed["file"].iloc[0]
    unnamed = "~" + listed["file"] + listed["row"].astype("str")
    names = listed.get("issuer", pd.Series(index=listed.index, dtype="str"))
    codes = [listed[field] for field in ("lei", "cik", *_BY_BOND) if field in listed]
    subject = listed.groupby([names, *codes], dropna=False).ngroup()
    listed = listed.assign(issuer=names.fillna(unnamed), subject=subject)
    if "date" in listed:
        if as_of := config.exposure.as_of:
            listed = listed[~(listed["date"] > pd.Timestamp(as_of))]
        opinion = ["subject", "agency"] if "agency" in listed else ["subject"]
        latest = listed.groupby(opinion, dropna=False)["date"].transform("max")
        listed = listed[~(listed["date"] < latest)]
    listed = listed.assign(**credit_of(listed, table))
    listed["pd"] = listed["pd"].mask(listed["rating"] == DEFAULTED, 1.0)
    listed = listed.dropna(subset="pd")
    if listed.empty:
        raise InputError(f"{file} has no rating or PD that is in force. Check the file.")
    if "agency" in listed:  # of two the worse counts, of three the middle one, and any default
        listed = listed.sort_values("pd").drop_duplicates(["subject", "agency"], keep="last")
        is_counted = listed.groupby("subject").cumcount() < 2
        listed = listed[is_counted | (listed["rating"] == DEFAULTED)]
    return listed


def _taken(listed: pd.DataFrame, own_keys: pd.Series, wanted: pd.Series) -> pd.DataFrame:
    """Return the worst credit under each wanted key, for the rows whose key is listed."""
    worst = worst_rows(listed.assign(key=own_keys).dropna(subset="key"), "key")
    wanted = wanted[wanted.isin(worst.index)]
    return worst.loc[wanted].set_axis(wanted.index)


def _linked(listed: pd.DataFrame, used: pd.DataFrame, config: Config) -> tuple[Links, pd.Series]:
    """Return the join, and each holding's key in it. One spelling that joins serves its issuer."""
    matching = config.matching.model_copy(update={"method": config.matching.holdings or "improved"})
    overrides = read_overrides(config.inputs.paths("overrides"), config.limits)
    links = link_issuers(listed, used, matching, overrides)
    keys = links.bond_keys.where(links.bond_keys.isin(links.pd_keys.dropna()))
    barred = [n for n, v in links.verdicts.items() if v.why.startswith(("forbidden", "another"))]
    is_open = ~used["issuer"].isin(barred)
    if "title" in used and len(titled := used[keys.isna() & is_open & used["title"].notna()]):
        # Filings cut an issuer's name short, and the bond's title often has all of it.
        by_title = link_issuers(
            listed, titled.assign(issuer=titled["title"]), matching, overrides[:0]
        )
        opens_alike = titled["title"].str.upper().str[:8] == titled["issuer"].str.upper().str[:8]
        is_joined = by_title.bond_keys.isin(links.pd_keys.dropna())
        keys = keys.fillna(by_title.bond_keys[opens_alike & is_joined])
    by_issuer = keys.groupby(issuer_numbers(used, config.matching)[0])
    shared = by_issuer.transform("first").where(is_open & (by_issuer.transform("nunique") == 1))
    return links, keys.fillna(shared)


def _open_alike(one: str, other: str) -> bool:
    return parse_name(one).words[:1] == parse_name(other).words[:1]


def _pairs_to_review(
    listed: pd.DataFrame, unrated: pd.DataFrame, joined: pd.Index, links: Links
) -> dict[Note, pd.Index]:
    """List the largest joins and near misses that a person should look at."""
    partners = listed["issuer"].groupby(links.pd_keys).min()
    is_joined = unrated.index.isin(joined)
    notes = {}
    for key, rows, accepted, opening in (
        ("loose_join", unrated[is_joined], True, "Joined on less than the same name or identifier"),
        ("near_miss", unrated[~is_joined], False, "Not joined, though near"),
    ):
        sizes = rows.groupby("issuer")["ead"].sum().sort_values(ascending=False, kind="stable")
        verdicts = ((name, links.verdicts[name]) for name in sizes.index)
        pairs = {
            name: f"{name} and {partners[verdict.key]} ({verdict.why})"
            for name, verdict in verdicts
            if verdict.key
            and verdict.accepted == accepted
            and not (accepted and verdict.why.startswith(("same", "accepted")))
            and not verdict.why.startswith("forbidden")
            and (verdict.why != "similar name" or _open_alike(name, partners[verdict.key]))
        }
        if pairs:
            note = Note(key, f"{opening}: {first_few(pairs.values(), 3)}", _SETTLE_PAIRS)
            notes[note] = rows.index[rows["issuer"].isin(pairs)]
    return notes | dict.fromkeys(unused_override_notes(links.unused_overrides), joined[:0])


def unused_override_notes(unused: pd.DataFrame) -> list[Note]:
    """Say which of the user's pairs of names match nothing."""
    texts = (
        f"{row.file}, row {row.row}: the override of {row.bond_issuer} and {row.pd_issuer} "
        f"matches nothing: {row.reason}"
        for row in unused.itertuples()
    )
    return [Note("unused_override", text, "Correct the names.", share=0.0) for text in texts]
