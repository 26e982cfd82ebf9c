"""Spreads and transition matrices as people save them: wide or long, and in any unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.notes import Note
from tailloss.core.rating_tables import (
    DEFAULT,
    NOT_RATED,
    ROW_ROUNDING,
    checked_spreads,
    checked_transitions,
    state_name,
)
from tailloss.core.ratings import SCALE
from tailloss.errors import InputError, first_few
from tailloss.inputs.market import numbers_of, one_table, series_of
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.numbers import NumberColumn
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.units import UNIT_NAMES

_SPREADS = Schema(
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
# A table reaches down to junk bonds, so its widest spread is from 1% to 40%, whatever its unit.
_WIDEST = {1: (0, 1), 100: (1, 40), 10_000: (100, 10_000)}

_TRANSITIONS = Schema(
    "transitions",
    (("rating",),),
    ("to", "probability"),
    {
        "rating": "From, From Rating, Rating From, From/To, Initial Rating, Start Rating, Rating",
        "to": "To, To Rating, Rating To, End Rating, Final Rating",
        "probability": "Probability, Prob, Rate, Share, Count, Value",
    },
    label="rating",
    numbered_series=True,
)
_TOTALS = re.compile(r"(row |grand )?(total|sum)s?|all|n|count|(issuer|obligor)s?( count)?", re.I)
_GIVE_FRACTIONS = "If that is wrong, give fractions."


def read_spreads(
    paths: Sequence[Path], options: FileOptions, limits: SizeLimits
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the checked spreads in fractions, ratings by years, and sentences on the reading."""
    table = _rating_table(paths, _SPREADS, options, limits)
    fields = ["spread"] if "spread" in table.cells else [f for f in table.cells if f.isdigit()]
    stated = _stated_divisor(table, fields)
    if "spread" in table.cells:
        terms = pd.Series("1", table.cells.index)  # one spread for all terms
        if "maturity" in table.cells:
            terms = _labels_in(table, "maturity")
        spreads = _spread_out(table, numbers_of(table, fields, options), terms)
    else:
        spreads = series_of(table, options).set_axis(_labels_in(table, "rating"))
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
                text = f"read as {UNIT_NAMES[divisor]}, since the widest is {widest:g}"
                table.note("spread_unit", text, "Write (bp) or (%) in the header.")
            return divisor
    raise InputError(
        f"{table.name}: the widest spread is {widest:g}, which does not show its unit. Write "
        "(bp) or (%) in the header."
    )


def read_transitions(
    paths: Sequence[Path], options: FileOptions, limits: SizeLimits
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the checked matrix in fractions, and sentences on how it was read."""
    table = _rating_table(paths, _TRANSITIONS, options, limits)
    if "to" in table.cells and "probability" in table.cells:
        values = numbers_of(table, ["probability"], options)
        matrix = _spread_out(table, values, _labels_in(table, "to"))
    else:
        matrix = series_of(table, options).set_axis(_labels_in(table, "rating"))
    totals = [name for name in matrix if _TOTALS.fullmatch(name)]
    matrix = _in_fractions(table, matrix.drop(columns=totals).fillna(0))
    withdrawn = matrix.loc[:, matrix.columns.map(state_name) == NOT_RATED].to_numpy()
    if withdrawn.any():
        text = (
            f"withdrawn ratings, up to {withdrawn.max():.1%} of a row, are spread over the other "
            "ratings and not over default"
        )
        table.note(
            "withdrawn_ratings", text, "To treat them otherwise, give a matrix without them."
        )
    try:
        return checked_transitions(matrix), list(table.notes)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def _in_fractions(table: RawTable, matrix: pd.DataFrame) -> pd.DataFrame:
    """Tell the unit by what the rows add up to, and refuse a row that misses it."""
    column_sums = matrix.sum()
    matrix = matrix[~matrix.index.map(state_name).isin([DEFAULT, NOT_RATED])]
    if matrix.empty:
        raise InputError(f"{table.name} needs a row and a column of numbers for each rating.")
    sums = matrix.sum(axis=1)
    whole = min(UNIT_NAMES, key=lambda unit: abs(np.log(max(sums.median(), 1e-9) / unit)))
    fits = abs(sums / whole - 1) <= ROW_ROUNDING
    # Whole percentages with a faulty row must not pass for counts.
    if fits.mean() < 0.5 and (matrix % 1 == 0).all(axis=None) and (sums > 0).all():
        table.note("matrix_unit", "read as counts", _GIVE_FRACTIONS)
        return matrix.div(sums, axis=0)
    for rating, total in sums[~fits].items():
        remedy = f"Correct it, or put withdrawn ratings in a column {NOT_RATED}"
        if (abs(column_sums / whole - 1) <= ROW_ROUNDING).mean() > 0.5:
            remedy = "Its columns do: transpose it, so that each row is a rating at the start"
        raise InputError(
            f"{table.name}: the row {rating} adds up to {total:.6g}, not {whole:,}. {remedy}."
        )
    if whole > 1:
        table.note("matrix_unit", f"read as {UNIT_NAMES[whole]}", _GIVE_FRACTIONS)
    return matrix / whole


def _rating_table(
    paths: Sequence[Path], schema: Schema, options: FileOptions, limits: SizeLimits
) -> RawTable:
    """Read a table of numbers by rating, without a row of units or other words beside them."""
    table = one_table(paths, schema, options, limits)
    if "" in table.all_headers[1:-1]:
        table.note("unused_columns", "a column without a header is not used", "Head it.", [])
    has_digits = table.cells.apply(lambda cells: cells.str.contains(r"\d")).any(axis=1)
    if len(wordy := table.cells.index[~has_digits]):
        text = f"row {first_few(wordy)} has no numbers, and is not used"
        table.note("unused_rows", text, "If it is a rating, give its numbers.", [])
    return replace(table, cells=table.cells[has_digits])


def _labels_in(table: RawTable, field: str) -> pd.Series:
    """Return a column of labels. A row of numbers needs one."""
    labels = table.cells[field].str.split().str.join(" ")
    for row in labels.index[labels == ""]:
        raise table.fault(row, field, "the cell is empty. Fill it in, or remove the row.")
    return labels.rename(None)


def _spread_out(table: RawTable, values: pd.DataFrame, columns: pd.Series) -> pd.DataFrame:
    """Turn a long table's one column of `values` into a row for each rating, in their order."""
    if values.columns.empty:
        raise InputError(f"{table.name} has no numbers.")
    cells = pd.MultiIndex.from_arrays([_labels_in(table, "rating"), columns])
    for row in values.index[cells.duplicated()]:
        raise InputError(f"{table.name}, row {row} repeats an earlier row's labels. Keep one.")
    wide = values.iloc[:, 0].set_axis(cells).unstack()
    return wide.loc[cells.unique(0), cells.unique(1)]
