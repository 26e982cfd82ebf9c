"""A PD for each holding: its own, its rating's, one from a file of ratings, or the fallback."""

import datetime
from collections.abc import Mapping, Sequence

import pandas as pd

from tailloss.config.schema import Config
from tailloss.core.notes import Note, about
from tailloss.core.ratings import DEFAULTED, SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.governments import GOVERNMENT, public_kinds
from tailloss.inputs.holdings.joined_ratings import join_ratings
from tailloss.inputs.holdings.ratings import credit_of, pd_of
from tailloss.inputs.holdings.screening import (
    IN_DEFAULT,
    UNRATED,
    UNRATED_PUBLIC,
    in_use,
    leave_out,
)
from tailloss.inputs.tables.rows import Rows
from tailloss.inputs.tables.vocabulary import CREDIT_FIELDS
from tailloss.valuation.distress import (
    DISTRESSED_PRICE,
    DISTRESSED_RATING,
    DISTRESSED_SPREAD,
    is_distressed,
    may_be_distressed,
)

RISK_FREE_GOVERNMENTS = SCALE[: SCALE.index("AA-") + 1]  # as in Basel II

_RISKLESS = Note(
    "riskless_government",
    "Governments rated AA- or better have a PD of 0",
    "To count their risk, give them a PD.",
)
_OTHER_GOVERNMENTS = Note(
    "government",
    "Governments count as one obligor a country, and default as companies do",
    "If one is a company, give it a sector.",
)
_PARTLY_IN_DEFAULT = Note(
    "partly_in_default",
    "Bonds that are not marked as in default stay, though others of their issuer are",
    "If they are in default too, rate them D.",
)
_AT_DISTRESS = (
    f"priced below {100 * DISTRESSED_PRICE:g} at a spread of {10_000 * DISTRESSED_SPREAD:,g} bp "
    "or more"
)
_DISTRESSED_UNRATED = Note(
    "distressed_unrated",
    f"Unrated bonds {_AT_DISTRESS} count as {DISTRESSED_RATING}",
    "To count them otherwise, give their ratings.",
)
_DISTRESSED_RATED = Note(
    "distressed_price",
    f"Bonds {_AT_DISTRESS} keep their rating or PD",
    "Check that it is up to date.",
)
_MAY_BE_DISTRESSED = Note(
    "distress_untested",
    "Unrated bonds at a low price or a high yield keep their assumed rating, for want of a term",
    "Give their ratings, or their maturities and the date of the book (--as-of).",
)
_CERTAIN_DEFAULT = Note(
    "certain_default", "Bonds rated D have a PD of 1", "read_portfolio leaves them out instead."
)


def check_has_credit(read: Rows, config: Config, ratings: Sequence[Source]) -> None:
    """Refuse holdings for which nothing gives a PD."""
    has_column = any(field in read.frame for field in CREDIT_FIELDS)
    if not (has_column or ratings or config.exposure.unrated not in (None, "exclude")):
        raise InputError(
            f"{read.frame['file'].iloc[0]} has no column for pd or rating, such as PD, Rating or "
            f"S&P Rating. It has: {first_few(filter(None, read.files[0].headers), 15)}. Name the "
            "column with reading.portfolio.columns (--column FIELD=HEADER), join a file of ratings "
            "with inputs.ratings (--ratings F), or set exposure.unrated (--unrated BBB)."
        )


def set_known_pds(
    rows: pd.DataFrame, table: Mapping[str, float], ratings: Sequence[Source], config: Config
) -> tuple[Sequence[str], dict[Note, pd.Index]]:
    """Set `pd`, `rating` and `pd_source` where the files give them.

    Returns how the file of ratings was read, and its notes with the rows that they concern.
    """
    kinds = public_kinds(rows)
    rows["is_public"] = kinds.notna()  # governments and their agencies alike
    credit = credit_of(in_use(rows), table).assign(government=kinds == GOVERNMENT)
    if "is_finished" in rows:  # these keep what they had
        credit = credit.mask(rows["is_finished"], rows[list(credit)], axis=0)
    rows[list(credit)] = credit
    rows["government"] = rows["government"].eq(True)
    joined = join_ratings(rows, table, ratings, config) if ratings else ((), {})
    # The table's floor is meant for companies.
    is_free = rows["government"] & rows["rating"].isin(RISK_FREE_GOVERNMENTS)
    if (is_free := is_free & (rows["pd_source"] == "rating")).any():
        rows.loc[is_free, ["pd", "pd_source"]] = [0.0, "government"]
    return joined


def settle_unrated(rows: pd.DataFrame, table: Mapping[str, float], config: Config) -> None:
    """Leave out, refuse or assume a PD for the rows that have none."""
    leave_out(rows, rows["pd"].isna() & rows["is_public"], UNRATED_PUBLIC)
    unrated = rows["reason"].isna() & rows["pd"].isna()
    choice = config.exposure.unrated
    if choice == "exclude":
        leave_out(rows, unrated, UNRATED)
    elif choice is None and unrated.any():
        refused = rows[unrated]
        file = refused["file"].iloc[0]
        rows_there = refused.loc[refused["file"] == file, "row"]
        raise InputError(
            f"{file}, row {first_few(rows_there)}: no pd or rating, "
            f"so {first_few(refused['issuer'].unique(), 3)} is unrated. Set exposure.unrated "
            "(--unrated) to a rating such as BBB, to a PD such as 0.02, or to exclude."
        )
    elif unrated.any():
        assumed = pd_of(choice, table) if isinstance(choice, str) else choice
        if assumed is None:
            raise InputError(f"exposure.unrated (--unrated): {choice} is not in the rating table.")
        rows.loc[unrated, ["pd", "pd_source"]] = [assumed, "assumed"]
        if isinstance(choice, str):
            rows.loc[unrated, "rating"] = choice


def settle_distressed(
    rows: pd.DataFrame, table: Mapping[str, float], as_of: datetime.date | None
) -> list[Note]:
    """Rate CCC the rows whose price belies their assumed rating or PD, and list the others."""
    cheap = in_use(rows[may_be_distressed(rows)])
    if cheap.empty:
        return []
    date = as_of.isoformat() if as_of else None
    distressed, untested = (rows.index.isin(cheap.index[x]) for x in is_distressed(cheap, date))
    worse_pd = pd_of(DISTRESSED_RATING, table) or 0.0
    may_fall = (rows["pd_source"] == "assumed") & (rows["pd"] < worse_pd)
    lowered = distressed & may_fall
    if "is_finished" in rows:  # a stored portfolio opens as it was
        lowered &= rows["is_finished"].ne(True)
    rows.loc[lowered, ["pd", "rating"]] = [worse_pd, DISTRESSED_RATING]
    used = rows["reason"].isna()
    return [
        *about(rows[used], lowered[used], _DISTRESSED_UNRATED),
        *about(rows[used], (distressed & ~lowered)[used], _DISTRESSED_RATED),
        *about(rows[used], (untested & may_fall)[used], _MAY_BE_DISTRESSED),
    ]


def credit_notes(rows: pd.DataFrame) -> list[Note]:
    """Say who counts as riskless, and who stays although other bonds of theirs are in default."""
    used = in_use(rows)
    fallen = rows.loc[rows["reason"] == IN_DEFAULT, "issuer"]
    is_riskless = used["pd_source"] == "government"
    return [
        *about(used, is_riskless, _RISKLESS),
        *about(used, used["government"].eq(True) & ~is_riskless, _OTHER_GOVERNMENTS),
        *about(used, used["issuer"].isin(fallen), _PARTLY_IN_DEFAULT),
        *about(used, used["rating"] == DEFAULTED, _CERTAIN_DEFAULT),
    ]
