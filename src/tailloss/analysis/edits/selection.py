"""Find a column of the positions as a user names it, and pick rows by its values."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailloss.arrays import Flags
from tailloss.config.stress import Where, describe_where
from tailloss.core.portfolio import Portfolio
from tailloss.core.positions import FAULTS
from tailloss.core.ratings import normal_rating
from tailloss.errors import InputError, first_few
from tailloss.inputs.issuer_files import HOLDINGS
from tailloss.inputs.tables.headers import find_header


def find_column(book: Portfolio, name: str) -> str | None:
    """Return the column of the positions that `name` means: our name for it, or its header."""
    columns = list(book.positions.columns)
    if name in columns:
        return name
    for column in columns:
        if _plain(column) == _plain(name):
            return column
    header = find_header([(0, [name])], HOLDINGS, {})
    return next(
        (field for field in (header.candidates if header else ()) if field in columns), None
    )


def column_named(book: Portfolio, name: str) -> str:
    """Find a column as `find_column` does, or refuse the name."""
    if column := find_column(book, name):
        return column
    known = [column for column in book.positions if column not in ("obligor", *FAULTS)]
    raise InputError(f"The book has no column {name}. Its columns: {first_few(known, 40)}.")


def rows_where(book: Portfolio, where: Where | None) -> Flags:
    """Mark the positions that match in every column. Case is ignored, and * and ? are wildcards."""
    chosen = np.ones(len(book.positions), dtype=bool)
    for name, patterns in (where or {}).items():
        chosen &= _matches(book, column_named(book, name), patterns)
    return chosen


def chosen_rows(book: Portfolio, where: Where | None) -> Flags:
    """Pick rows as `rows_where` does, but refuse a choice of none, and a value that picks none."""
    for name, patterns in (where or {}).items():
        column = column_named(book, name)
        for pattern in patterns:
            if not _matches(book, column, [pattern]).any():
                present = sorted(_values(book, column)[0].dropna().astype("str").unique())
                raise InputError(
                    f"No row has {name}={pattern}. Its values: {first_few(present, 25)}."
                )
    chosen = rows_where(book, where)
    if not chosen.any():
        raise InputError(f"No row has {describe_where(where)} together.")
    return chosen


def _plain(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def _values(book: Portfolio, column: str) -> list[pd.Series]:
    """Return what a row answers to: what its file says, or for a name its obligor's too."""
    positions = book.positions
    values = positions[column]
    owner = positions["obligor"].to_numpy()
    if column in ("rating", "pd") and f"own_{column}" in positions:
        return [positions[f"own_{column}"].fillna(values)]
    if column == "sector" and book.sector is not None:
        return [values.fillna(pd.Series(book.sector[owner], dtype="str"))]
    if column == "issuer":
        return [values, pd.Series(book.issuer[owner], dtype="str")]
    if column == "maturity" and "maturity_date" in positions:
        return [values, positions["maturity_date"]]
    return [values]


def _matches(book: Portfolio, column: str, patterns: Sequence[str]) -> Flags:
    matching = np.zeros(len(book.positions), dtype=bool)
    for values in _values(book, column):
        codes, distinct = values.factorize()
        texts = [" ".join(text.split()) for text in distinct.astype("str")]
        numbers = pd.to_numeric(pd.Series(texts, dtype="str"), errors="coerce").to_numpy(float)
        for pattern in patterns:
            expression = _expression(pattern, column)
            fits = np.array([bool(expression.fullmatch(text)) for text in texts], dtype=bool)
            if values.dtype.kind in "fi":
                fits |= np.isclose(numbers, pd.to_numeric(pattern, errors="coerce"), 1e-9, 0)
            matching |= np.isin(codes, np.flatnonzero(fits))
    return matching


def _expression(pattern: str, column: str) -> re.Pattern[str]:
    text = " ".join(pattern.split())
    if column in ("rating", "own_rating"):
        stem = text.rstrip("*?")
        if not set(stem) & {"*", "?"}:
            text = normal_rating(stem) + text.removeprefix(stem)
    wildcards = re.escape(re.sub(r"\*+", "*", text)).replace(r"\*", ".*").replace(r"\?", ".")
    return re.compile(wildcards, re.IGNORECASE)
