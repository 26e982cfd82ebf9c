"""From agencies' ratings to one-year PDs."""

from collections.abc import Mapping, Sequence
from functools import cache

import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.config.loading import default_config
from tailloss.config.schema import Config
from tailloss.core.ratings import (
    DEFAULTED,
    RANKS,
    UNRATED,
    counted_rating,
    normal_rating,
    other_scale,
)
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.cells import found
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.issuer_files import RATING_TABLE, read_rows
from tailloss.inputs.tables.vocabulary import AGENCIES
from tailloss.resources import PUBLIC

_MOODYS = r"^(Aaa|Ca|(Aa?|Ba?a?|Caa)[123])\b"
_OTHERS = r"AA|BB|CC|^[AB][+-]?$"
_YES = "y|yes|true|1|d|default|defaulted"


def read_rating_table(
    paths: Sequence[Source], options: FileOptions, limits: SizeLimits
) -> dict[str, float]:
    """Return the user's table, or else S&P's default rates with a floor of 0.03%."""
    if not paths:
        return dict(_shipped_table())
    table: dict[str, float] = {}
    for row in read_rows(paths, RATING_TABLE, options, limits).frame.itertuples():
        if pd.isna(row.rating) or pd.isna(row.pd):
            raise InputError(f"{row.file}, row {row.row}: a rating and its PD are both needed.")
        if table.setdefault(normal_rating(row.rating), row.pd) != row.pd:
            raise InputError(f"{row.file}, row {row.row}: {row.rating} has two PDs. Keep one.")
    return table


@cache
def _shipped_table() -> dict[str, float]:
    path = PUBLIC / "sp_one_year_default_rates.csv"
    return read_rating_table([path], FileOptions(), default_config().limits)


def rating_pds(config: Config) -> dict[str, float]:
    """Return the table of PDs by rating that a run uses."""
    paths = config.inputs.paths("rating_table")
    return read_rating_table(paths, config.reading.rating_table, config.limits)


def pd_of(rating: str, table: Mapping[str, float]) -> float | None:
    """Look a rating up. A table without notches serves them all."""
    return table.get(rating, table.get(rating.rstrip("+-")))


def credit_of(rows: pd.DataFrame, table: Mapping[str, float]) -> pd.DataFrame:
    """Return each row's `pd`, `rating` and `pd_source`. A row in default has the rating D."""
    pds = rows.get("pd", pd.Series(index=rows.index, dtype=float))
    ratings = _checked(rows, "rating", pds.isna(), table)
    if agencies := [column for column in AGENCIES if column in rows]:
        is_open = ratings.isna() | (ratings == UNRATED)
        opinions = [_checked(rows, column, pds.isna() & is_open, table) for column in agencies]
        each_row = list(zip(*(opinion.fillna("").tolist() for opinion in opinions), strict=True))
        counted = {labels: _counted(labels) for labels in set(each_row)}
        agreed = pd.Series([counted[labels] for labels in each_row], rows.index, "str")
        ratings = ratings.mask(is_open & agreed.notna(), agreed)
    if "defaulted" in rows:
        is_marked = rows["defaulted"].str.fullmatch(f"(?:{_YES})", case=False)
        ratings = ratings.mask(is_marked, DEFAULTED)
    by_rating = {rating: pd_of(rating, table) for rating in ratings.dropna().unique()}
    rated = ratings.map(by_rating).astype(float)
    source = pd.Series("given", rows.index, "str").where(pds.notna(), "rating")
    return pd.DataFrame(
        {
            "pd": pds.fillna(rated),
            "rating": ratings.mask(ratings == UNRATED),
            "pd_source": source.where(pds.notna() | rated.notna()),
        }
    )


def _counted(labels: Sequence[str]) -> str | None:
    if ranked := [label for label in labels if label in RANKS]:
        return counted_rating(ranked)
    return next(filter(None, labels), None)


def _are_moodys(rows: pd.DataFrame, column: str) -> pd.Series:
    """Tell by the header, by a column of agencies, or by the spelling of the other ratings."""
    if column == "rating" and "agency" in rows:
        return found(rows["agency"], "(?i)moody")
    texts = rows[column]
    by_spelling = found(texts, _MOODYS).any() and not found(texts, _OTHERS).any()
    return pd.Series(column == "rating_moodys" or (column == "rating" and by_spelling), rows.index)


def _checked(
    rows: pd.DataFrame, column: str, needed: pd.Series, table: Mapping[str, float]
) -> pd.Series:
    """Return a column's ratings in our spelling. One without a PD is refused where it is needed."""
    if column not in rows:
        return pd.Series(index=rows.index, dtype="str")
    texts = rows[column]
    labels = {text: normal_rating(text) for text in texts.dropna().unique()}
    if "C" in labels.values() and (is_moodys := _are_moodys(rows, column)).any():
        # Moody's has no D for bonds, and rates those in default C.
        texts = texts.mask(is_moodys & (texts.map(labels) == "C"), DEFAULTED)
        labels[DEFAULTED] = DEFAULTED
    unknown = [
        text
        for text, label in labels.items()
        if label not in ("", UNRATED, DEFAULTED) and pd_of(label, table) is None
    ]
    if (refused := texts.isin(unknown) & needed).any():
        first = rows[refused].iloc[0]
        reason = "is not in the rating table. Correct it"
        if scale := other_scale(first[column]):
            reason = f"is on a {scale} scale, which has no PDs here. Give a long-term, global one"
        raise InputError(
            f"{first['file']}, row {first['row']}: the rating {first_few(texts[refused].unique())} "
            f"{reason}, or set inputs.rating_table (--rating-table)."
        )
    known = {
        t: label for t, label in labels.items() if label in RANKS or (label and t not in unknown)
    }
    return texts.map(known).astype("str")
