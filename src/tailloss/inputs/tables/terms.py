"""Check a bond's terms against each other, since each may be in another unit than it seems."""

from collections.abc import Mapping

import pandas as pd

from tailloss.core.positions import FAULT_SUFFIX
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable

# A column whose median and highest value are below these has been divided by 100 once too often.
_TOO_LOW = {"coupon": (0.0012, 0.003), "yield": (0.0015, 0.005), "spread": (0.001, 0.005)}
_HIGHEST_MEDIAN = 0.35  # of a coupon or spread; a frame's percent below 1 would pass otherwise
_TOKEN_COUPON = 0.01
_USUAL_YEARS = 5


def check_terms(table: RawTable, frame: pd.DataFrame, columns: Mapping[str, NumberColumn]) -> None:
    """Restate a term where the others show its unit, and make a fault of it where none does."""
    if not any(term in frame for term in (*_TOO_LOW, "duration")):
        return
    terms = frame.reindex(columns=["coupon", "yield", "price", "maturity", "duration"])
    too_low = [term for term in _TOO_LOW if term in frame and _is_too_low(frame[term], term)]
    for term in too_low:
        heading = table.headings[term]
        column = columns[term]
        if column.is_percent.any() or column.is_fraction.any():
            continue
        as_read = _gap_to_yield(terms)
        if term != "spread" and pd.notna(as_read) and not {"coupon", "yield"} <= set(too_low):
            if _gap_to_yield(terms.assign(**{term: 100 * terms[term]})) < as_read:
                frame[term] *= 100
                text = f"{heading.text} holds fractions, as coupons, prices and yields show"
                table.note("term_unit", text, "Write it in percent.", frame[term].dropna().index)
        elif not (heading.divisor or table.sheet.is_frame):
            unit, mark = ("basis points", "bp") if term == "spread" else ("percent", "%")
            fault = (
                f"the values are very low for {unit}, and may be fractions or in another unit. "
                f"Write them in {unit} and put ({mark}) in the header"
            )
            add_fault(frame, term, frame[term].notna(), f"column {heading.text}: {fault}")
    for term in (term for term in ("coupon", "spread") if term in frame):
        if frame[term].median() > _HIGHEST_MEDIAN:
            fault = f"most {term}s read as over {_HIGHEST_MEDIAN:.0%}. Correct their unit"
            add_fault(frame, term, frame[term].notna(), fault)
    if (terms["duration"].median() > 1) and 11 < (terms["maturity"] / terms["duration"]).min() < 18:
        fault = "each maturity is some twelve times its duration. If in months, head it so"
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
    sizes = values[values != 0].abs()
    median, highest = _TOO_LOW[term]
    return bool(sizes.median() < median and sizes.quantile(0.99) < highest)


def _gap_to_yield(terms: pd.DataFrame) -> float:
    """Return how far yields are from the coupon and the pull to par, for the median bond."""
    price = terms["price"].where(terms["price"].between(0.2, 2), 1)
    years = terms["maturity"].fillna(terms["duration"]).fillna(_USUAL_YEARS).clip(lower=1)
    implied = (terms["coupon"] + (1 - price) / years) / ((1 + price) / 2)
    return float((implied - terms["yield"]).abs().median())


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
