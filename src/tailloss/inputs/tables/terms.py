"""Check a bond's terms against each other, since each may be in another unit than it seems."""

import re
from collections.abc import Mapping

import pandas as pd

from tailloss.core.positions import FAULT_SUFFIX, PERPETUAL
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable

# A column whose median and highest values are below these may have been divided by 100 too often.
_TOO_LOW = {"coupon": (0.0016, 0.003), "yield": (0.0016, 0.005), "spread": (0.0015, 0.008)}
_AN_EIGHTH = 0.00125  # a usual coupon when rates are low
_LOW_RATES = ("JPY", "CHF", "EUR")
_HIGHEST_MEDIAN = 0.35  # of a coupon or spread; a frame's percent below 1 would pass otherwise
_TOKEN_COUPON = 0.01
_USUAL_YEARS = 5


def check_terms(table: RawTable, frame: pd.DataFrame, columns: Mapping[str, NumberColumn]) -> None:
    """Restate a term where the others show its unit, and make a fault of it where none does."""
    if not any(term in frame for term in (*_TOO_LOW, "maturity")):
        return
    terms = frame.reindex(columns=["coupon", "yield", "price", "maturity", "duration"])
    too_low = [term for term in _TOO_LOW if term in frame and _is_too_low(frame[term], term)]
    for term in (term for term in _TOO_LOW if term in frame):
        column = columns[term]
        if column.is_percent.any() or column.is_fraction.any() or table.sheet.is_frame:
            continue
        has_witness = term != "spread" and not {"coupon", "yield"} <= set(too_low)
        if has_witness and _gaps_to_yield(terms).notna().any():
            _restate(table, frame, terms, term, whole_column=term in too_low)
        elif term in too_low:
            _doubt(table, frame, term)
    for term in (term for term in ("coupon", "spread") if term in frame):
        if frame[term].median() > _HIGHEST_MEDIAN:
            fault = f"most {term}s read as over {_HIGHEST_MEDIAN:.0%}. Correct their unit"
            add_fault(frame, term, frame[term].notna(), fault)
    if _are_months(terms):
        fault = "the maturities look like months. Put (months) or (years) in the header"
        if not re.search("year|yr|month|day", table.headings["maturity"].name):
            add_fault(frame, "maturity", terms["maturity"].notna(), fault)
    _unset_token_coupons(table, frame, terms)


def add_fault(frame: pd.DataFrame, term: str, rows: pd.Series, fault: str) -> None:
    """Make a term of these rows missing, with a reason that stops whatever needs it."""
    if rows.any():
        faults = frame.get(term + FAULT_SUFFIX, pd.Series(index=frame.index, dtype="str"))
        fault += f", or ignore the column with --column {term}=."
        frame[term + FAULT_SUFFIX] = faults.astype("str").mask(rows, fault).astype("category")
        frame[term] = frame[term].mask(rows)


def _is_too_low(values: pd.Series, term: str) -> bool:
    sizes = values[(values != 0) & (values != _AN_EIGHTH)].abs()
    median, highest = _TOO_LOW[term]
    return bool(sizes.median() < median and sizes.quantile(0.95) < highest)


def _gaps_to_yield(terms: pd.DataFrame) -> pd.Series:
    """Return how far each yield is from the coupon and the pull to par."""
    price = terms["price"].where(terms["price"].between(0.2, 2), 1)
    years = terms["maturity"].fillna(terms["duration"]).fillna(_USUAL_YEARS).clip(lower=1)
    return ((terms["coupon"] + (1 - price) / years) / ((1 + price) / 2) - terms["yield"]).abs()


def _restate(
    table: RawTable, frame: pd.DataFrame, terms: pd.DataFrame, term: str, whole_column: bool
) -> None:
    """Take a term as a fraction where that agrees better. A single bond must leave no doubt."""
    as_read = _gaps_to_yield(terms)
    restated = _gaps_to_yield(terms.assign(**{term: 100 * terms[term]}))
    if whole_column:
        is_fraction = terms[term].notna() & (restated.median() < as_read.median())
    else:
        is_fraction = terms["price"].between(0.9, 1.1) & terms["maturity"].notna()
        is_fraction &= (as_read > 0.02) & (restated < 0.005)
    if is_fraction.any():
        frame[term] = terms[term] = terms[term].mask(is_fraction, 100 * terms[term])
        text = f"{table.headings[term].text} holds fractions, as coupons, prices and yields show"
        table.note("term_unit", text, "Write it in percent.", frame.index[is_fraction])


def _doubt(table: RawTable, frame: pd.DataFrame, term: str) -> None:
    """A spreadsheet saves 4.5% as 0.045 under any header, so (%) counts only at low rates."""
    heading = table.headings[term]
    has_low_rates = "currency" in frame and frame["currency"].isin(_LOW_RATES).all()
    if heading.divisor and (term == "spread" or has_low_rates):
        return
    unit, remedy = "percent", "with a % sign in each cell"
    if term == "spread":
        unit, remedy = "basis points", "with (bp) in the header"
    fault = (
        f"column {heading.text}: the values are very low for {unit}, and may be fractions or in "
        f"another unit. Write them in {unit}, {remedy}"
    )
    add_fault(frame, term, frame[term].notna(), fault)


def _are_months(terms: pd.DataFrame) -> bool:
    """Whether maturities are twelve times the durations, or all are whole half years of months."""
    given = terms["maturity"][terms["maturity"] < PERPETUAL]
    if not given.max() > 12:
        return False
    if terms["duration"].median() > 1:
        return bool(11 < (given / terms["duration"]).min() < 18)
    return bool((given % 6 == 0).all() and given.median() > 30 and given.nunique() > 2)


def _unset_token_coupons(table: RawTable, frame: pd.DataFrame, terms: pd.DataFrame) -> None:
    """A floater pays the base rate, whatever floor, margin or placeholder stands as its coupon."""
    if "coupon" not in frame:
        return
    floats = frame.get("floating", pd.Series(pd.NA, frame.index, "boolean"))
    # No fixed bond with so low a coupon is called early, so a short duration shows a floater.
    is_short = terms["duration"].between(0, 0.5, "right") & (terms["maturity"] > 1.5)
    is_token = floats.fillna(is_short).astype(bool) & frame["coupon"].between(0, _TOKEN_COUPON)
    if is_token.any():
        frame["floating"] = floats.mask(is_token, True)
        frame["coupon"] = frame["coupon"].mask(is_token)
        text = f"floaters' coupons of {_TOKEN_COUPON:.0%} or less are taken as not given"
        table.note("token_coupon", text, "Give the rate that they pay.", frame.index[is_token])
