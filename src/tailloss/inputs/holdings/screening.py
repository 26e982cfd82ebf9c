"""Which rows are used. No row is dropped: one that is left out gets a `reason`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from tailloss.config.data import Filters
from tailloss.core.notes import LEFT_OUT, Note, about
from tailloss.core.positions import refuse_faults
from tailloss.core.ratings import DEFAULTED
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.aggregation import total
from tailloss.inputs.holdings.ratings import credit_of
from tailloss.inputs.matching.identifiers import checked, cleaned, shaped
from tailloss.inputs.tables.currencies import currency_code
from tailloss.inputs.tables.rows import OTHER, FileFacts, Rows

NOT_DATA = "not a data row"
OTHER_DATE = "another date"
OTHER_TYPE = "instrument type not kept"
AMENDED = "replaced by an amendment"
NOT_ISSUED = "issued later"
LISTED_BEFORE = "ISIN listed before"
MATURED = "matured"
IN_DEFAULT = "in default"
UNRATED = "unrated"
UNRATED_PUBLIC = "government or agency, unrated"
NO_KEY = "name has no key"
NO_PD = "no PD for this issuer"
ZERO = "amount is zero"

# By the reason for leaving rows out. The kinds of holding that are no debt have the last remedy.
_REMEDIES = {
    "total": "If one is an issuer, rename it.",
    OTHER_DATE: "Choose the date with exposure.as_of (--as-of).",
    LISTED_BEFORE: "If they are other issues, correct their ISINs.",
    AMENDED: "To see the first filing, give it alone.",
    **dict.fromkeys((MATURED, NOT_ISSUED), "Check the date of the holdings (--as-of)."),
    IN_DEFAULT: "Their loss has happened, and is in none of the figures.",
    UNRATED: "Give their ratings with inputs.ratings (--ratings F).",
    UNRATED_PUBLIC: "--unrated does not reach them: give their ratings with --ratings F.",
    NO_PD: "Try matching.method: improved (--matching improved), and join the rest with "
    "inputs.overrides (--overrides F).",
    **dict.fromkeys((NO_KEY, "no name", "no amount"), "Complete those rows."),
    **dict.fromkeys(
        (f"{field} filter" for field in ("sector", "country", "grade", "currency")),
        "To keep them, change filters in the config.",
    ),
}
_KEEP_TYPES = "They are in no figure. If they are bonds, list their type in instrument_types."

_US = dict.fromkeys(("us", "usa", "u.s.", "united states of america"), "united state")
_FILTER_KEYS = {
    "sector": "sectors",
    "country": "countries",
    "grade": "grades",
    "currency": "currencies",
}


def in_use(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that have no reason to be left out."""
    used = rows["reason"].isna()
    return rows.copy(deep=False) if used.all() else rows[used]


def leave_out(rows: pd.DataFrame, which: pd.Series, reason: str, detail: str = "") -> None:
    """Give a reason to those of `which` that have none yet, with the column `detail`."""
    if not which.any():
        return
    newly = which.reindex(rows.index, fill_value=False) & rows["reason"].isna()
    if newly.any():
        rows["reason"] = rows["reason"].mask(newly, reason)
        if detail:
            rows["detail"] = rows["detail"].mask(newly, rows[detail].astype("str").fillna("empty"))


def with_reasons(read: Rows) -> pd.DataFrame:
    """Return all the rows with content, where only those that are no data have a reason yet."""
    skipped = read.skipped.rename(columns={"reason": "detail"}).assign(reason=NOT_DATA)
    blank = pd.Series(index=read.frame.index, dtype="str")
    rows = read.frame.assign(reason=blank, detail=blank)
    if len(skipped):
        rows = pd.concat([rows, skipped], ignore_index=True)
    for flag in {"amount_is_issued", "maybe_converted", "is_finished"} & set(rows):
        rows[flag] = rows[flag].eq(True)
    return rows


def reading_notes(notes: Mapping[Note, pd.Index], rows: pd.DataFrame) -> list[Note]:
    """Give the reader's notes the share and the names of their rows among those in use."""
    if not notes:
        return []
    used = in_use(rows.filter(["reason", "issuer", "ead", "file", "row"]))
    return [
        weighed
        for note, labels in notes.items()
        for weighed in about(used, used.index.isin(labels), note) or [replace(note, share=0.0)]
    ]


def left_out_notes(rows: pd.DataFrame) -> list[Note]:
    """Make a note for each reason for which rows that hold something were left out."""
    reasons = rows["reason"].mask(rows["detail"] == "total", "total")
    notes = []
    for reason in sorted(set(reasons.dropna().unique()) - {NOT_DATA, ZERO}):
        chosen = reasons == reason
        amounts = rows["ead"][chosen]
        text = f"Left out, {reason}: {len(amounts):,} {'row' if len(amounts) == 1 else 'rows'}"
        held = chosen | ~reasons.isin([OTHER_DATE, AMENDED])  # or holdings would count twice
        if gross := total(amounts.abs()):
            text += f", with an amount of {total(amounts):,.0f}"
            if (rows["ead"][held] < 0).any():
                whole = total(rows["ead"][held].abs())
                text += f", or {gross:,.0f} of {whole:,.0f} if negative amounts count as positive"
        else:  # with no amount, nothing else shows which they are
            text += f", at row {first_few(rows['row'][chosen].sort_values())}"
        key = LEFT_OUT + re.sub(r"\W+", "_", reason.lower())
        note = Note(key, text, _REMEDIES.get(reason, _KEEP_TYPES))
        notes += about(rows[["issuer", "ead"]][held], chosen[held], note)
    return notes


def screen_pd_file(read: Rows, filters: Filters, ratings: Mapping[str, float]) -> pd.DataFrame:
    """Keep the companies that pass the filters and have a PD."""
    rows = with_reasons(read)
    leave_out(rows, rows["issuer"].isna(), "no name")
    screen_by_filters(rows, filters, ("sector", "country"))
    credit = credit_of(in_use(rows), ratings)
    rows[list(credit)] = credit
    leave_out(rows, rows["rating"] == DEFAULTED, IN_DEFAULT)
    leave_out(rows, rows["pd"].isna(), "no PD")
    check_something_left(rows)
    return rows


def screen_by_type(rows: pd.DataFrame, kept: Iterable[str], column: str) -> pd.Series:
    """Keep the listed types in each file that has types. Return which rows those files have."""
    typed = rows[column].notna().groupby(rows["file"]).transform("any")
    leave_out(rows, typed & ~_among(rows[column], kept), OTHER_TYPE, column)
    return typed


def screen_by_filters(rows: pd.DataFrame, filters: Filters, fields: Iterable[str]) -> None:
    """Apply the filters on those of `fields` that the rows have, and the one on maturity."""
    for field in (field for field in fields if field in rows):
        if wanted := getattr(filters, _FILTER_KEYS[field]):
            wanted = map(currency_code, wanted) if field == "currency" else wanted
            leave_out(rows, ~_among(rows[field], wanted), f"{field} filter", field)
        if field == "sector" and filters.exclude_sectors:
            leave_out(rows, _among(rows[field], filters.exclude_sectors), "sector filter", field)
    if (date := filters.matured_by) and "maturity" in rows:
        refuse_faults(in_use(rows), "maturity")
        leave_out(rows, rows["maturity_date"] <= pd.Timestamp(date), MATURED)


def refuse_shorts(rows: pd.DataFrame, remedy: str) -> None:
    """Refuse a negative amount in a row that is in use."""
    negative = rows["reason"].isna() & (rows["ead"] < 0)
    if "is_finished" in rows:  # whose shorts were allowed when it was first read
        negative &= ~rows["is_finished"]
    if negative.any():
        first = rows.loc[negative.idxmax()]
        raise InputError(
            f"{first['file']}, row {first['row']}: the amount {first['ead']:,.10g} is negative. "
            f"{remedy}"
        )


def screen_amounts(rows: pd.DataFrame) -> None:
    """Leave out rows without a name or an amount, and issues that are listed twice."""
    if "ead_fault" in rows:
        refuse_faults(in_use(rows), "ead")
    leave_out(rows, rows["issuer"].isna(), "no name")
    leave_out(rows, rows["ead"].isna(), "no amount")
    leave_out(rows, rows["ead"] == 0, ZERO)
    if "isin" in rows and rows["amount_is_issued"].any():
        _leave_out_repeated_issues(rows)


def leave_out_amended(rows: pd.DataFrame, files: Iterable[FileFacts]) -> None:
    """An amendment replaces its filing. Any other two of one fund and date are refused."""
    by_filing: dict[str, list[FileFacts]] = {}
    for file in (file for file in files if "filing" in file.stored):
        by_filing.setdefault(file.stored["filing"], []).append(file)
    for filing, versions in by_filing.items():
        replaced = [file.name for file in versions if not file.stored["is_amendment"]]
        if len(versions) > 1 and len(replaced) != len(versions) - 1:
            raise InputError(
                f"{first_few(file.name for file in versions)} are filings of the same fund, "
                f"{filing}, so its holdings would count twice. Give the latest alone."
            )
        leave_out(rows, rows["file"].isin(replaced) & (len(versions) > 1), AMENDED)


def check_filters_apply(filters: Filters, *frames: pd.DataFrame) -> None:
    """Refuse a filter that would keep everything, for want of its column."""
    columns = {"matured_by": "maturity_date", "exclude_sectors": "sector"}
    columns |= {key: field for field, key in _FILTER_KEYS.items()}
    for key, column in columns.items():
        if getattr(filters, key) and not any(
            f[column].notna().any() for f in frames if column in f
        ):
            raise InputError(f"filters.{key} is set, but no file has such a column to filter by.")


def check_something_left(rows: pd.DataFrame) -> None:
    """Refuse a file of which every row is left out, and say why they are."""
    if rows["reason"].isna().any():
        return
    data = rows[rows["reason"] != NOT_DATA]
    counts = (data["reason"] + (": " + data["detail"]).fillna("")).value_counts()
    listed = first_few(f"{reason} ({n:,})" for reason, n in counts.items())
    remedy = "Check the file, and instrument_types and filters in the config."
    if data["reason"].isin([UNRATED, UNRATED_PUBLIC]).any():
        remedy = "Give their ratings with inputs.ratings (--ratings F)."
    raise InputError(
        f"{rows['file'].iloc[0]}: no row is left. Left out: {listed or 'totals'}. {remedy}"
    )


def _leave_out_repeated_issues(rows: pd.DataFrame) -> None:
    """An issue counts once, where a valid ISIN or the repeat of a whole row shows it twice."""
    issued = rows.loc[rows["reason"].isna() & rows["amount_is_issued"], ["isin", "ead"]]
    codes = cleaned(issued["isin"])
    is_twice = issued.assign(isin=codes).duplicated(keep=False) & codes.str.contains(r"\d")
    twice = rows.loc[is_twice.index[is_twice]].assign(isin=codes[is_twice])
    # Sorted, so that the order of the rows does not choose the one that stays.
    twice = twice.sort_values([c for c in ("issuer", "seniority", "file", "row") if c in rows])
    is_valid = checked(shaped(twice, "isin"), "isin").notna()
    fields = [name for name in twice if name not in ("file", "row") and not name.startswith(OTHER)]
    repeated = (is_valid & twice.duplicated(["isin", "ead"])) | twice.duplicated(fields)
    leave_out(rows, repeated, LISTED_BEFORE, "isin")


def _among(texts: pd.Series, wanted: Iterable[str]) -> pd.Series:
    def plain(text: str) -> str:
        text = " ".join(text.casefold().split())
        return _US.get(text, text.removesuffix("s"))

    kept = set(map(plain, wanted))
    return texts.isin([text for text in texts.dropna().unique() if plain(text) in kept])
