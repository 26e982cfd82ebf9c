"""From dates of maturity to years."""

import datetime

import pandas as pd

_DAYS_A_YEAR = 365.25
_NO_DATE = (
    "the maturity is a date, and the date of the holdings is not known. Set exposure.as_of "
    "(--as-of)."
)


def count_years(rows: pd.DataFrame, as_of: datetime.date | None) -> None:
    """Fill `maturity` from `maturity_date`, or keep as its fault that no date is known."""
    if "maturity_date" not in rows:
        return
    if as_of:
        years = (rows["maturity_date"] - pd.Timestamp(as_of)).dt.days / _DAYS_A_YEAR
        rows["maturity"] = rows["maturity"].fillna(years.clip(lower=0))
    elif (dated := rows["maturity_date"].notna()).any():
        faults = rows.get("maturity_fault", pd.Series(index=rows.index, dtype="str"))
        faults = faults.astype("category").cat.add_categories([_NO_DATE])
        rows["maturity_fault"] = faults.mask(dated, _NO_DATE)
