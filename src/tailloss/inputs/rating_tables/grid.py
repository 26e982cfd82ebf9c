"""What these kinds of table share: numbers under two labels, and the words around them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from tailloss.errors import InputError, first_few
from tailloss.inputs.formats.cells import Row
from tailloss.inputs.tables.fields import text_field
from tailloss.inputs.tables.table import RawTable

# After a number, as in "recovery 40%", it is that number's unit and not the table's.
UNIT = re.compile(
    r"(?i)(?<![a-z\d])(?<!\d\s(?=%.))(?:(?P<percent>%|pct|per ?cent(?:age)?s?)|bps?|basis points?)"
    r"(?![a-z])"
)
_LONGEST_TEXT = 300


def with_numbers(table: RawTable) -> tuple[RawTable, list[str]]:
    """Set aside the rows without a number, such as units or a subheading, and return their text."""
    if "" in table.all_headers[1:-1]:
        table.note("unused_columns", "a column without a header is not used", "Head it.", [])
    values = table.cells.drop(columns="rating")
    has_digits = values.apply(lambda cells: cells.str.contains(r"\d")).any(axis=1)
    if not has_digits.any():
        raise InputError(f"{table.name} has no numbers. It needs a row of them for each rating.")
    wordy = table.cells[~has_digits]
    if len(wordy):
        text = f"row {first_few(wordy.index)} has no numbers, and is not used"
        table.note("unused_rows", text, "If it is a rating, give its numbers.", [])
    lines = lines_of((row, list(cells)) for row, cells in wordy.iterrows())
    return replace(table, cells=table.cells[has_digits]), lines


def lines_of(rows: Iterable[Row]) -> list[str]:
    """Return the text of rows that are no data."""
    return [" ".join(" ".join(cells).split())[:_LONGEST_TEXT] for _, cells in rows]


def captions(table: RawTable) -> list[str]:
    """Return what is said of the whole table: its corner, its titles and its sheet's name."""
    return [table.headings["rating"].text, *lines_of(table.around.titles), table.sheet.name]


def unit_in(texts: Iterable[str]) -> int | None:
    """Return the divisor of the unit that the texts state, if they state just one."""
    stated = {100 if unit["percent"] else 10_000 for text in texts for unit in UNIT.finditer(text)}
    return stated.pop() if len(stated) == 1 else None


def without_unit(label: str) -> str:
    """Take "(bp)" and the like off a label."""
    bare = UNIT.sub("", label[:_LONGEST_TEXT].replace("_", " "))
    return label if bare == label.replace("_", " ") else tidied(bare)


def tidied(label: str) -> str:
    """Take off what stays behind when words have been taken out of a label."""
    return re.sub(r"[(\[][\s,]*(in)?\s*[)\]]|\bin\s*$", "", label).strip(" ,")


def labels_in(table: RawTable, field: str) -> pd.Series:
    """Return a column of labels. A row of numbers needs one."""
    labels = text_field(table, field).fillna(table.cells[field]).str.split().str.join(" ")
    for row in labels.index[labels == ""]:
        raise table.fault(row, field, "the cell is empty. Fill it in, or remove the row.")
    return labels.str[:_LONGEST_TEXT].rename(None)


def spread_out(table: RawTable, values: pd.DataFrame, columns: pd.Series) -> pd.DataFrame:
    """Turn a long table's one column of `values` into a row for each rating, in their order."""
    if values.columns.empty:
        raise InputError(f"{table.name} has no numbers.")
    cells = pd.MultiIndex.from_arrays([labels_in(table, "rating"), columns])
    for row in values.index[cells.duplicated()]:
        raise InputError(f"{table.name}, row {row} repeats an earlier row's labels. Keep one.")
    wide = values.iloc[:, 0].set_axis(cells).unstack()
    return wide.loc[cells.unique(0), cells.unique(1)]


@contextmanager
def named_after(table: RawTable) -> Iterator[None]:
    """Put the file's name before the refusal of a check that knows only frames."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
