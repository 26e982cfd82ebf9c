"""The date of the holdings, and the years from it to each maturity and call."""

import datetime

import pandas as pd

from tailloss.core.notes import Note, about
from tailloss.core.positions import (
    DATE_COLUMNS,
    DEFAULT_MATURITY,
    FAULT_SUFFIX,
    PERPETUAL,
    refuse_faults,
)
from tailloss.errors import InputError, first_few
from tailloss.inputs.holdings.screening import MATURED, NOT_ISSUED, OTHER_DATE, in_use, leave_out

_DAYS_A_YEAR = 365.25
_NO_DATE = (
    "the {} is a date, and the date of the holdings is not known. Set exposure.as_of (--as-of)."
)


def keep_one_date(
    rows: pd.DataFrame, chosen: datetime.date | None, own_date_wins: bool = False
) -> tuple[datetime.date | None, list[Note]]:
    """Leave out every snapshot but the chosen one. Return the date of what stays, and notes."""
    dates = (
        sorted(stamp.date() for stamp in rows["date"].dropna().unique()) if "date" in rows else []
    )
    if not dates:
        return chosen, []
    if len(dates) == 1:
        if chosen in (None, dates[0]) or own_date_wins:
            return dates[0], []
        text = f"The holdings are of {dates[0]}, but maturities count from {chosen}, as you set"
        return chosen, [Note("other_date", text, "To use their own date, leave out --as-of.")]
    if chosen not in dates:
        raise InputError(
            f"{first_few(rows['file'].unique())}: the rows are of several dates "
            f"({first_few(dates)}), which must not be added up. Choose one of them with "
            "exposure.as_of (--as-of), or, if all are one portfolio, ignore the dates with "
            "--column date=."
        )
    leave_out(
        rows, rows["date"].notna() & (rows["date"] != pd.Timestamp(chosen)), OTHER_DATE, "date"
    )
    return chosen, []


def leave_out_unissued(rows: pd.DataFrame, as_of: datetime.date | None) -> None:
    """Leave out the issues that came later. A holding may well be bought before its issue."""
    if as_of and "issue_date" in rows:
        refuse_faults(in_use(rows[~(rows["issue_date"] <= pd.Timestamp(as_of))]), "issue_date")
        leave_out(rows, rows["issue_date"] > pd.Timestamp(as_of), NOT_ISSUED, "issue_date")


def settle_centuries(rows: pd.DataFrame, as_of: datetime.date | None) -> list[Note]:
    """Add a hundred years to the maturities that a bond's duration or its price belies."""
    if not as_of or "maturity_date" not in rows:
        return []
    terms = rows.reindex(columns=["duration", "price", "market_value", "has_short_year"])
    years = (rows["maturity_date"] - pd.Timestamp(as_of)).dt.days / _DAYS_A_YEAR
    is_short = terms["has_short_year"].eq(True)
    is_long_past = years < -2  # a spreadsheet may have put in the wrong century itself
    outlasts = terms["duration"].between(years.clip(lower=0) + 6, 50) & (is_short | is_long_past)
    # No bond that was due so long ago is still priced as a sound one.
    is_priced = (terms["price"].fillna(terms["market_value"] / rows["ead"]) > 0.6) & (years < -4)
    later = outlasts | (is_priced & is_short & terms["duration"].isna())
    if not later.any():
        return []
    rows.loc[later, "maturity_date"] += pd.DateOffset(years=100)
    text = "Maturities are taken a century later, as the bonds' durations or prices show"
    note = Note("century", text, "Write their years with four digits.")
    return about(in_use(rows), later[rows["reason"].isna()], note)


def leave_out_matured(rows: pd.DataFrame, as_of: datetime.date | None) -> None:
    """Leave out what was repaid by the date of the holdings."""
    if "maturity" not in rows:
        return
    leave_out(rows, rows["maturity"] < 0, MATURED, "maturity")
    if as_of:
        leave_out(rows, rows["maturity_date"] <= pd.Timestamp(as_of), MATURED, "maturity_date")


def count_years(rows: pd.DataFrame, as_of: datetime.date | None) -> None:
    """Fill `maturity` and `next_call` from their dates, or keep as a fault that none is known."""
    for term, date in DATE_COLUMNS.items():
        if date not in rows:
            continue
        if as_of:
            years = (rows[date] - pd.Timestamp(as_of)).dt.days / _DAYS_A_YEAR
            rows[term] = rows[term].fillna(years.clip(0, PERPETUAL))
        elif (uncounted := rows[date].notna() & rows[term].isna()).any():
            faults = rows.get(term + FAULT_SUFFIX, pd.Series(index=rows.index, dtype="str"))
            faults = faults.astype("str").mask(uncounted, _NO_DATE.format(term.replace("_", " ")))
            rows[term + FAULT_SUFFIX] = faults.astype("category")


def maturity_notes(rows: pd.DataFrame) -> list[Note]:
    """Say how much of the portfolio has no maturity in years, and what would give it one."""
    if "maturity" not in rows:
        return []
    used = in_use(rows)
    remedy = "Give their maturities."
    if len(faults := used.get("maturity_fault", pd.Series(dtype="str")).dropna()):
        remedy = f"In row {used['row'][faults.index[0]]}, {faults.iloc[0]}"
    text = f"Basel II capital takes {DEFAULT_MATURITY} years for bonds with no maturity in years"
    return about(used, used["maturity"].isna(), Note("no_maturity", text, remedy))
