"""Spreads by rating and term as people save them: either way round or long, in any unit."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.core.notes import Note
from tailloss.core.rating_tables import checked_spreads, state_name
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.market import labels_in, numbers_of, rating_table, series_of, spread_out
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable

_SCHEMA = Schema(
    "spreads",
    (("rating",),),
    ("maturity", "spread"),
    {
        "maturity": "Term, Tenor, Maturity, Years, Maturity (years), Term (years), Tenor (years)",
        "spread": "Spread, OAS, Credit Spread, Z-Spread",
    },
    label="rating",
    numbered_series=True,
)
_UNIT_MARK = re.compile(r"(?i)[\s_(\[]*(%|bps?|pct|percent)[)\]]?$")
_TERM = re.compile(
    r"(?i)(?:y|years?|spread)?[\s_]*(?P<number>\d+(?:[.,]\d+)?)\+?[\s_-]*"
    r"(?:(?P<months>m|mo|mths?|months?)|y|yrs?|years?)?"
)
_UNITS = {1: "fractions", 100: "percent", 10_000: "basis points"}
# A table reaches down to junk bonds, so its widest spread is from 1% to 40%, whatever its unit.
_WIDEST = {1: (0, 1), 100: (1, 40), 10_000: (100, 10_000)}


def read_spreads(
    paths: Sequence[Path], options: FileOptions, limits: Limits
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the checked spreads in fractions, ratings by years, and sentences on the reading."""
    table = rating_table(paths, _SCHEMA, options, limits)
    fields = ["spread"] if "spread" in table.cells else [f for f in table.cells if f.isdigit()]
    stated = _stated_divisor(table, fields)
    if "spread" in table.cells:
        terms = pd.Series("1", table.cells.index)  # one spread for all terms
        if "maturity" in table.cells:
            terms = labels_in(table, "maturity")
        spreads = spread_out(table, numbers_of(table, fields, options), terms)
    else:
        spreads = series_of(table, options).set_axis(labels_in(table, "rating"))
        spreads = spreads.rename(columns=lambda text: _UNIT_MARK.sub("", text))
    if spreads.columns.map(_is_rating).to_numpy(dtype=bool).any():
        spreads = spreads.T
    spreads = _without_other_rows(table, spreads.dropna(how="all"))
    spreads.columns = [_years(table, text) for text in spreads.columns]
    if len(gapped := spreads.index[spreads.isna().any(axis=1)]):
        text = f"empty cells of {first_few(gapped)} are filled from the terms beside them"
        table.note("filled_spreads", text, "Give a spread for every term.")
    divisor = stated or _likely_divisor(table, spreads)
    try:
        return checked_spreads(spreads / divisor), list(table.notes)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _is_rating(label: str) -> bool:
    return state_name(label) in SCALE


def _without_other_rows(table: RawTable, spreads: pd.DataFrame) -> pd.DataFrame:
    """Among agencies' ratings, a row such as Treasury is no spread. Internal grades all stay."""
    if spreads.empty:
        raise InputError(f"{table.name} has no spreads. It needs ratings by terms, in years.")
    rated = spreads.index.map(_is_rating).to_numpy(dtype=bool)
    if rated.all() or rated.mean() <= 0.5:
        return spreads
    text = f"not a rating, and not used: {first_few(spreads.index[~rated])}"
    table.note("unused_rows", text, "If it is one, spell it as S&P does.", [])
    return spreads[rated]


def _years(table: RawTable, text: str) -> float:
    if not (term := _TERM.fullmatch(text)):
        raise InputError(
            f"{table.name}: {text!r} is not a term. Write years, such as 5 or 5Y, or 6M."
        )
    number = float(term["number"].replace(",", "."))
    return number / 12 if term["months"] else number


def _stated_divisor(table: RawTable, fields: list[str]) -> int | None:
    """Find a unit in the cells or the headers, and take "bp" out of the cells."""
    stated = set()
    for field in fields:
        cells = table.cells[field]
        table.cells[field] = cells.str.replace(r"(?i)\s*bps?$", "", regex=True)
        column = NumberColumn(table, field)
        marked = column.is_percent | column.is_fraction  # these are read as fractions
        for row in cells.index[~marked & ~column.missing & marked.any()]:
            raise table.fault(row, field, "this cell has no % sign, and others have. Use one unit.")
        if marked.any():
            stated.add(1)
        elif (cells != table.cells[field]).any():
            stated.add(10_000)
        elif not column.missing.all():
            stated.add(table.headings[field].divisor or 0)
    if len(stated) > 1:
        raise InputError(f"{table.name} states different units for its columns. Use one for all.")
    return max(stated, default=0) or table.headings["rating"].divisor


def _likely_divisor(table: RawTable, spreads: pd.DataFrame) -> int:
    widest = spreads.max(axis=None)
    for divisor, (low, high) in _WIDEST.items():
        if low <= widest < high:
            if divisor > 1:
                text = f"read as {_UNITS[divisor]}, since the widest is {widest:g}"
                table.note("spread_unit", text, "Write (bp) or (%) in the header.")
            return divisor
    raise InputError(
        f"{table.name}: the widest spread is {widest:g}, which does not show its unit. Write "
        "(bp) or (%) in the header."
    )
