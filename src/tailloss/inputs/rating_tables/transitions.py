"""Read a transition matrix. Its sums tell its unit, and which way round it is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.config.data import FileOptions, SizeLimits
from tailloss.core.notes import Note
from tailloss.core.rating_tables import (
    DEFAULT,
    NOT_RATED,
    ROW_ROUNDING,
    by_state,
    checked_transitions,
    nearest_whole,
    refuse_transposed,
)
from tailloss.errors import InputError
from tailloss.inputs.market import numbers_of, one_table, series_of
from tailloss.inputs.rating_tables import grid
from tailloss.inputs.rating_tables.period import check_pds, check_stated_period
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.table import RawTable
from tailloss.inputs.tables.vocabulary import FROM_RATING, TO_RATING, UNIT_NAMES

_SCHEMA = Schema(
    "transitions",
    (("rating",),),
    ("to", "probability"),
    {
        "rating": FROM_RATING,
        "to": TO_RATING,
        "probability": "Probability, Prob, Rate, Share, Count, Value",
    },
    label="rating",
    numbered_series=True,
)
_TOTALS = re.compile(r"(?i)(row |grand )?(total|sum)s?|all|n|count|(issuer|obligor)s?( count)?")
_COUNTS = re.compile(r"(?i)\bcounts?\b|\bnumbers? of\b")
_DEVIATION = r"[(\[]\s*[\d.,]+\s*%?\s*[)\]]"
_MOST_WITHDRAWN = 0.25  # of a row, in a year


def read_transitions(
    paths: Sequence[Path], options: FileOptions, limits: SizeLimits
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the checked matrix in fractions, and notes on how it was read."""
    table = one_table(paths, _SCHEMA, options, limits)
    if "to" in table.cells and not _value_field(table):  # "To" stands above a wide table's header
        table = one_table(paths, replace(_SCHEMA, optional=()), options, limits)
    table, subheadings = grid.with_numbers(table)
    table = _without_deviations(table)
    words = [*subheadings, *grid.captions(table)]
    if "to" in table.cells and (field := _value_field(table)):
        words.insert(0, table.headings[field].text)
        is_one_year = check_stated_period(table, words)
        values = numbers_of(table, [field], options)
        matrix = grid.spread_out(table, values, grid.labels_in(table, "to"))
    else:
        is_one_year = check_stated_period(table, words)
        matrix = series_of(table, options).set_axis(grid.labels_in(table, "rating"))
    with grid.named_after(table):
        matrix = _in_fractions(table, matrix.fillna(0), words)
        checked = checked_transitions(matrix)
    check_pds(table, checked, is_one_year)
    if (matrix < 0).any(axis=None):
        text = "a cell that rounding made negative is taken as 0"
        table.note("negative_cells", text, "Write 0 there.", [])
    if NOT_RATED in matrix and matrix[NOT_RATED].any():
        text = (
            f"withdrawn ratings, up to {matrix[NOT_RATED].max():.1%} of a row, are spread over the "
            "other ratings and not over default"
        )
        remedy = "To treat them otherwise, give a matrix without them."
        table.note("withdrawn_ratings", text, remedy)
    return checked, list(table.notes)


def _value_field(table: RawTable) -> str | None:
    """Return the column of numbers of a long table."""
    if "probability" in table.cells:
        return "probability"
    return table.series[0] if len(table.series) == 1 else None


def _without_deviations(table: RawTable) -> RawTable:
    """S&P prints a standard deviation in brackets under each rate."""
    cells = table.cells.copy()
    fields = [field for field in cells if field.isdigit() or field == "probability"]
    for field in fields:  # copied from a PDF, the two may share a cell
        cells[field] = cells[field].str.replace(rf"([\d%])\s*{_DEVIATION}$", r"\1", regex=True)
    # A spreadsheet takes (3.2) for -3.2, and (0.0) for 0.
    pattern = rf"{_DEVIATION}|-[\d.,]*%?|[0.,]*%?|N/?A"
    could_be = cells[fields].apply(lambda column: column.str.fullmatch(pattern)).all(axis=1)
    no_rating = rf"(?i)|{_DEVIATION}|\W*(s\.?d|std?|stdev|standard dev\w*)\b.*"
    kept = cells[~(could_be & cells["rating"].str.fullmatch(no_rating))]
    if not kept.equals(table.cells):
        text = "the numbers in brackets are taken for standard deviations, and are not used"
        table.note("unused_rows", text, "If they are rates, write them without brackets.", [])
    return replace(table, cells=kept)


def _in_fractions(table: RawTable, matrix: pd.DataFrame, words: list[str]) -> pd.DataFrame:
    """Tell the unit by what the rows add up to, and refuse a row that misses it."""
    matrix = matrix.rename(index=grid.without_unit, columns=grid.without_unit)
    matrix = matrix.rename(columns=lambda label: re.sub(r"(?i)^to[ _]", "", label))
    matrix = matrix.loc[[not _TOTALS.fullmatch(name) for name in matrix.index]]
    totals = matrix.loc[:, [bool(_TOTALS.fullmatch(name)) for name in matrix]]
    matrix = by_state(matrix.drop(columns=totals.columns))
    refuse_transposed(matrix)
    is_start = ~matrix.index.isin([DEFAULT, NOT_RATED])
    matrix, totals = matrix[is_start], totals[is_start]
    if matrix.empty:
        raise InputError("it needs a row and a column of numbers for each rating.")
    sums = matrix.sum(axis=1)
    whole = nearest_whole(sums)
    fits = abs(sums / whole - 1) <= ROW_ROUNDING
    # Whole percentages or basis points, with a faulty row or without the withdrawn ratings,
    # must not pass for counts.
    is_near = whole != 1000 and (sums / whole).between(1 - _MOST_WITHDRAWN, 1.02).all()
    may_be_shares = is_near or (whole != 1000 and fits.mean() >= 0.5) or grid.unit_in(words)
    is_counted = any(map(_COUNTS.search, [*words, *totals])) or not may_be_shares
    if is_counted and not fits.all() and (matrix % 1 == 0).all(axis=None):
        table.note("matrix_unit", "read as counts", "If that is wrong, give fractions.")
        return _shares_of_counts(matrix, totals)
    for rating, total in sums[~fits].items():
        raise InputError(
            f"the row {rating} adds up to {total:.6g}, not {whole:,}. Correct it, or put withdrawn "
            f'ratings in a column {NOT_RATED}. If these are counts, write "Counts" above them.'
        )
    if whole > 1:
        text = f"read as {UNIT_NAMES[whole]}"
        table.note("matrix_unit", text, "If that is wrong, give fractions.")
    return matrix / whole


def _shares_of_counts(counts: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Those of a stated cohort that are in no column have had their ratings withdrawn."""
    sums = counts.sum(axis=1)
    cohorts = sums if totals.empty else totals.max(axis=1).set_axis(counts.index)
    for rating in counts.index[(sums <= 0) | (sums > cohorts)]:
        fault = f"more than its total of {cohorts[rating]:g}" if sums[rating] > 0 else "no issuers"
        raise InputError(f"the row {rating} counts {fault}. Correct it.")
    withdrawn = counts.get(NOT_RATED, 0) + cohorts - sums
    return counts.assign(**{NOT_RATED: withdrawn}).div(cohorts, axis=0)
