"""What the lines around a table state: the portfolio's name and date, and the amounts' unit."""

import datetime
import re
from collections.abc import Iterable, Iterator

import pandas as pd

from tailloss.errors import InputError
from tailloss.inputs.formats.cells import SYNTHETIC, Row
from tailloss.inputs.tables.currencies import COMMON_CODES, CURRENCY_PATTERN
from tailloss.inputs.tables.dates import read_dates
from tailloss.inputs.tables.headers import Heading, parse_heading
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import AMOUNT_SCALES

_AS_OF = re.compile(
    r"(?:\bas[ -]?(?:of|at)(?: date)?|(?:holdings?|positions?|portfolio|report|valuation) date"
    r"|(?:position(?:en)?|bestände) (?:per|am|zum)|stichtag)\b[\s:]*(.{6,40})$",
    re.IGNORECASE,
)
_NAME_LABEL = re.compile(r"(?:fund|portfolio)(?: name)?:?$", re.IGNORECASE)
_MONEY = f"{CURRENCY_PATTERN}|euros?"
_SCALE = "|".join(word for word in AMOUNT_SCALES if word.isalpha() and len(word) > 2)
_SCALE = rf"(?:{_SCALE}|['’]?000['’]?s?)\b\.?"
_SCALED_MONEY = (
    rf"(?:(?:{_MONEY}) ?(?:{_SCALE}|(?:k|m|mn|mm|bn)\b)|{_SCALE} (?:of |de |d['’])?(?:{_MONEY})"
    rf"|\b[kmt](?:{'|'.join(COMMON_CODES)}|€))(?!\w)"
)
_UNIT = re.compile(
    rf"(?:\b[ie]n |\(|\b(?:units?|scale):? )({_SCALED_MONEY}|{_SCALE})|^({_SCALED_MONEY})$"
    rf"|\b(?:amounts|values|figures|beträge|montants)(?: are)? [ie]n ({_MONEY})\W*$",
    re.IGNORECASE,
)
_LONGEST_STATEMENT = 120  # characters; a longer line is legal prose


def stated_date(table: RawTable, order: str | None) -> datetime.date | None:
    """Return the date of the holdings, where the file states one that cannot be misread."""
    if stated := table.sheet.facts.get("as_of"):
        return _date(stated, None)
    above = list(_date_texts(table.around.titles))
    between = [row for row in table.around.remarks if row[0] < table.around.last_header]
    for number, text in _date_texts(between):
        if above and text not in (earlier for _, earlier in above):
            raise InputError(
                f"{table.name}, row {number}: a second table has the date {text}, and the first "
                f"has {above[0][1]}. Save each date as a file of its own."
            )
    return next(filter(None, (_date(text, order) for _, text in above)), None)


def stated_name(table: RawTable) -> str | None:
    """Return the name that a title gives the portfolio."""
    if name := table.sheet.facts.get("name"):
        return str(name)
    lines = [_filled(cells) for _, cells in table.around.titles]
    for cells in lines:
        if len(cells) == 2 and _NAME_LABEL.match(cells[0]):
            return cells[1]
    for cells in lines:
        is_plain = len(cells) == 1 and len(cells[0]) < _LONGEST_STATEMENT and cells[0][0].isalpha()
        if is_plain and not (_AS_OF.search(cells[0]) or _UNIT.search(cells[0])):
            return None if cells[0].startswith(SYNTHETIC) else cells[0]
    return None


def stated_unit(table: RawTable) -> Heading | None:
    """Return the scale and currency of a line such as "Amounts in EUR thousands"."""
    above = next(_units(table.around.titles), None)
    for number, unit in _units(table.around.remarks):
        if number < table.around.last_header and (
            not above or (unit.currency, unit.scale) != (above[1].currency, above[1].scale)
        ):
            raise InputError(
                f"{table.name}, row {number}: {unit.text!r} gives a second table another currency "
                "or scale than the first. Save each table as a file of its own; files stack."
            )
    units = [unit for _, unit in _units([*table.around.titles, *table.around.remarks])]
    return max(units, key=lambda unit: unit.scale != 1, default=None)


def _units(rows: Iterable[Row]) -> Iterator[tuple[int, Heading]]:
    for number, cells in rows:
        filled = _filled(cells)
        text = " ".join(filled)
        # With a number beside it, the unit is that number's, as in "Net assets (USD m): 512".
        has_number = any(re.fullmatch(r"[\d.,]+", cell) for cell in filled)
        if len(text) < _LONGEST_STATEMENT and not has_number and (match := _UNIT.search(text)):
            unit = parse_heading(f"amount {match[match.lastindex or 0]}")
            yield number, Heading(text, "", None, unit.currency, unit.scale)


def _filled(cells: list[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip("\ufeff \t\xa0"))]


def _date_texts(rows: Iterable[Row]) -> Iterable[tuple[int, str]]:
    for number, cells in rows:
        text = " ".join(_filled(cells))
        if len(text) < _LONGEST_STATEMENT and (match := _AS_OF.search(text)):
            yield number, match[1].strip(" .)")


def _date(text: str, order: str | None) -> datetime.date | None:
    (date,) = read_dates(pd.Series([text], dtype="str"), order, "")[0]
    return None if pd.isna(date) else date.date()
