"""Dates as people write them. The order of day and month is decided for a column as a whole."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from tailloss.inputs.formats.cells import is_missing

# How each month's name starts in English, German, French, Dutch, Italian and Spanish.
_MONTH_NAMES = (
    "jan jän gen ene", "feb fév fev", "mar mär mrz mrt maa", "apr avr abr", "may mai mei mag",
    "jun juin giu", "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott", "nov",
    "dec dez déc dic",
)  # fmt: skip
_MONTHS = {start: str(n) for n, names in enumerate(_MONTH_NAMES, 1) for start in names.split()}
_TIME = re.compile(r"[T ]\s*\d{1,2}[:.]\d\d([:.]\d\d)?(\.\d+)?\s*([AP]M|Z|UTC|[+-]\d\d:?\d\d)?$")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)

Readings = dict[str, datetime.date]  # by the order that gives it: "dmy", "mdy" or both


def read_dates(
    cells: pd.Series,
    order: str | None,
    setting: str,
    century_ends: int = 2069,
    likely_order: str | None = None,
) -> tuple[pd.Series, pd.Series]:
    """Return the dates, and for each cell that gave none, why.

    The `likely_order` serves where neither the user nor the cells give one.
    """
    texts = cells[~is_missing(cells)]
    readings = {text: _readings(text, century_ends) for text in texts.unique()}
    order = order or _first_order(readings.values())
    if order is None and all("/" not in text and "-" not in text for text in readings):
        order = "dmy"  # nobody who writes dots puts the month first
    order = order or likely_order
    dates = {}
    faults = {}
    for text, by_order in readings.items():
        if order in by_order or (len(by_order) == 2 and by_order["dmy"] == by_order["mdy"]):
            dates[text] = by_order[order or "dmy"]
        elif len(by_order) == 2:
            faults[text] = (
                f"{text!r} may be {by_order['dmy']:%d %B} or {by_order['mdy']:%d %B}. "
                f"Set {setting} to dmy or mdy."
            )
        elif by_order:
            faults[text] = f"{text!r} is not in the order {order}. Correct it, or set {setting}."
        else:
            faults[text] = f"{text[:60]!r} is not a date. Write it as 2026-02-28."
    codes, distinct = pd.factorize(cells)
    known = pd.Series(dates, dtype="datetime64[s]").reindex(distinct)
    stamps = pd.Series(known.array.take(codes, allow_fill=True), cells.index)
    return stamps, texts[texts.isin(faults)].map(faults).astype("str")


def shown_order(cells: pd.Series) -> str | None:
    """Return the order of day and month, if a cell can be read in only one."""
    return _first_order(_readings(text, 2099) for text in cells.unique())


def _first_order(readings: Iterable[Readings]) -> str | None:
    return next((next(iter(by_order)) for by_order in readings if len(by_order) == 1), None)


def _readings(text: str, century_ends: int) -> Readings:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return dict.fromkeys(("dmy", "mdy"), _EXCEL_EPOCH + datetime.timedelta(int(text[:5])))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"^[A-Za-z]+day,? |(?<=\d)(st|nd|rd|th)\b", "", _TIME.sub("", text))
    parts = re.findall(r"[0-9]+|[^\W\d]+", text.lower())
    if len(parts) != 3:
        return {}
    months = [_MONTHS.get(part[:4]) or _MONTHS.get(part[:3]) for part in parts]
    first, second, third = (month or part for month, part in zip(months, parts, strict=True))
    orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    if len(first) == 4:
        orders = dict.fromkeys(orders, (first, second, third))
    elif any(months):
        orders = dict.fromkeys(orders, orders["mdy" if months[0] else "dmy"])
    readings = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError, OverflowError):
            full = int(year) if len(year) != 2 else century_ends - (century_ends - int(year)) % 100
            if full >= 1000:
                readings[order] = datetime.date(full, int(month), int(day))
    return readings
