"""A transition matrix as people save it: square or long, in fractions, percent or counts."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.config.data import FileOptions, Limits
from tailloss.core.notes import Note
from tailloss.core.rating_tables import (
    DEFAULT,
    NOT_RATED,
    ROW_ROUNDING,
    checked_transitions,
    state_name,
)
from tailloss.errors import InputError
from tailloss.inputs.market import labels_in, numbers_of, rating_table, series_of, spread_out
from tailloss.inputs.tables.headers import Schema
from tailloss.inputs.tables.table import RawTable

_SCHEMA = Schema(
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
_UNITS = {1: "fractions", 100: "percent", 10_000: "basis points"}


def read_transitions(
    paths: Sequence[Path], options: FileOptions, limits: Limits
) -> tuple[pd.DataFrame, list[Note]]:
    """Return the checked matrix in fractions, and sentences on how it was read."""
    table = rating_table(paths, _SCHEMA, options, limits)
    if "to" in table.cells and "probability" in table.cells:
        values = numbers_of(table, ["probability"], options)
        matrix = spread_out(table, values, labels_in(table, "to"))
    else:
        matrix = series_of(table, options).set_axis(labels_in(table, "rating"))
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
    whole = min(_UNITS, key=lambda unit: abs(np.log(max(sums.median(), 1e-9) / unit)))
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
        table.note("matrix_unit", f"read as {_UNITS[whole]}", _GIVE_FRACTIONS)
    return matrix / whole
