"""From agencies' ratings to one-year PDs."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.config.schema import Config
from tailloss.core.ratings import normal_rating
from tailloss.errors import InputError, first_few
from tailloss.reading.containers import Source
from tailloss.reading.exports import RATING_TABLE, read_rows
from tailloss.resources import PUBLIC

_DEFAULTED = ("D", "SD", "RD", "DD", "DDD")
_UNRATED = ("", "NR", "WR", "WD", "UNRATED", "NOTRATED", "WITHDRAWN")


def read_rating_table(
    paths: Sequence[Source], options: FileOptions, limits: Limits
) -> dict[str, float]:
    """The user's table, or else S&P's default rates with a floor of 0.03%."""
    if not paths:
        paths, options = [PUBLIC / "sp_one_year_default_rates.csv"], FileOptions()
    table: dict[str, float] = {}
    for row in read_rows(paths, RATING_TABLE, options, limits).frame.itertuples():
        if pd.isna(row.rating) or pd.isna(row.pd):
            raise InputError(f"{row.file}, row {row.row}: a rating and its PD are both needed.")
        if table.setdefault(normal_rating(row.rating), row.pd) != row.pd:
            raise InputError(f"{row.file}, row {row.row}: {row.rating} has two PDs. Keep one.")
    return table


def rating_pds(config: Config) -> dict[str, float]:
    """Return the table of PDs by rating that a run uses."""
    paths = config.inputs.paths("rating_table")
    return read_rating_table(paths, config.reading.rating_table, config.limits)


def credit_of(rows: pd.DataFrame, table: Mapping[str, float]) -> pd.DataFrame:
    """Return each row's `pd`, `rating` and `pd_source`. A row in default has the rating D."""
    pds = rows.get("pd", pd.Series(index=rows.index, dtype=float))
    texts = rows.get("rating", pd.Series(index=rows.index, dtype="str")).fillna("")
    ratings = texts.map({text: normal_rating(text) for text in texts.unique()}).astype("str")
    # A table without notches serves them all.
    rated = ratings.map(table).fillna(ratings.str.rstrip("+-").map(table)).astype(float)
    in_default = pds.isna() & ratings.isin(_DEFAULTED)
    if (unknown := pds.isna() & rated.isna() & ~in_default & ~ratings.isin(_UNRATED)).any():
        first = rows[unknown].iloc[0]
        raise InputError(
            f"{first['file']}, row {first['row']}: the rating {first_few(texts[unknown].unique())} "
            "is not in the rating table. Correct it, or set inputs.rating_table (--rating-table)."
        )
    source = pd.Series("given", rows.index).where(pds.notna(), "rating")
    return pd.DataFrame(
        {
            "pd": pds.fillna(rated),
            "rating": ratings.where(rated.notna()).mask(in_default, "D"),
            "pd_source": source.where(pds.notna() | rated.notna()),
        }
    )
