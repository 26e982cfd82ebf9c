"""A table as a study returns it: text and numbers, with no format chosen yet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from tailloss.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from tailloss.analysis.result import Estimate

Origin = Literal["stand-in", "user", "printed", "reconstructed", "public"]

ORIGIN_LABELS: dict[Origin, str] = {
    "stand-in": "synthetic stand-in",
    "user": "user's files",
    "printed": "printed inputs",
    "reconstructed": "printed inputs and fitted constants",
    "public": "real public data",
}
ORIGIN_NOTES: dict[Origin, str] = {
    "stand-in": "Data: synthetic stand-in, fitted to the paper's printed statistics. "
    "A fitted match is no evidence for the paper.",
    "user": "Data: the user's own files.",
    "printed": "Data: inputs printed in the paper.",
    "reconstructed": "Data: inputs printed in the paper, and constants that we fitted to its "
    "results.",
    "public": "Data: real public data. Nothing here is synthetic.",
}
NOT_COMPUTED = "not computed"


@dataclass(frozen=True)
class Number:
    """A numeric cell.

    Attributes
    ----------
    value
        In `unit`, so 3.02 for 3.02%.
    spec
        How people see it: a format such as ".2f", ",.0f", "+.2f", ".3g" or ".2e".
    unit
        As in the published cells: "percent", "bp", "count", "ratio" and so on.
    cell
        The key of the published cell that this number answers, if any.
    std_error
        For a simulated value: how much it varies from seed to seed. None for an exact one.
    """

    value: float
    spec: str = ".2f"
    unit: str = "ratio"
    cell: str = ""
    std_error: float | None = None


Cell = Number | float | datetime | str | None


@dataclass(frozen=True)
class Column:
    """A column of a table. `key` heads it in CSV and `header` elsewhere. Both are plain text.

    A `panel` column holds headings: formats for people show each once, across the table.
    Neighbours with one `group` share it as a heading above their own. A `hidden` column is in
    the CSV alone. `spec` is the format of cells that are plain floats, such as ",.0f", or ".2%"
    for fractions: a long list would be slow with a `Number` for each.
    """

    key: str
    header: str
    spec: str = ""
    panel: bool = False
    group: str = ""
    hidden: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of cells under columns. All text is plain, and is escaped by the writers.

    Attributes
    ----------
    name
        The file's stem: "table_03" for the paper's Table 3, words for one of our own.
    printed_in
        The `table` of the published cells that its numbers answer, such as "3".
    is_list
        Whether it is a list to search and filter, such as every issuer. A page folds it sooner,
        and its sheet holds nothing but its header and rows.
    repeats
        Whether its rows are those of another table, with further columns.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    data: Origin
    notes: Sequence[str] = ()
    printed_in: str = ""
    is_list: bool = False
    repeats: bool = False

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"Each row of {self.name} needs {len(self.columns)} cells.")


def table_from_frame(
    name: str,
    title: str,
    columns: Sequence[Column],
    frame: "pd.DataFrame",
    data: Origin,
    notes: Sequence[str] = (),
) -> Table:
    """List a frame's rows under those of the columns whose key it has."""
    columns = [column for column in columns if column.key in frame]
    rows = list(zip(*(_cells(frame[column.key], column) for column in columns), strict=True))
    return Table(name, title, columns, rows, data, notes, is_list=True)


def plain_table(name: str, title: str, frame: "pd.DataFrame", data: Origin) -> Table:
    """Make a table of any frame. An index that says something becomes its first columns."""
    if frame.index.dtype.kind != "i" or any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns: list[Column] = []
    cells: list[Sequence[Cell]] = []
    for label, series in frame.items():
        header = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        if series.dtype.kind in "iu" and not series.hasnans:
            columns.append(Column(header, header))
            cells.append([Number(value, ".0f", "count") for value in series.tolist()])
            continue
        columns.append(Column(header, header, _spec(series) if series.dtype.kind in "iuf" else ""))
        cells.append(_cells(series, columns[-1]))
    if len({column.key for column in columns}) < len(columns):
        raise InputError(f"The frame for the table {name} has two columns of one name.")
    return Table(name, title, columns, list(zip(*cells, strict=True)), data)


def _spec(numbers: "pd.Series") -> str:
    """Show four digits of the largest, and at least two of the smallest."""
    sizes = numbers.astype(float).abs()
    largest = sizes[sizes < math.inf].max()
    decimals = 3 - math.floor(math.log10(largest)) if largest > 0 else 0
    if sizes[sizes > 0].min() < 10.0 ** (1 - max(decimals, 0)):
        return ".4g"
    return ".3e" if decimals > 8 else f",.{max(decimals, 0)}f"


def _cells(series: "pd.Series", column: Column) -> list[Cell]:
    if series.dtype.kind == "M":
        series = series.dt.tz_localize(None)  # a sheet has no time zones
    else:
        series = series.astype(float if column.spec else "str")
    # Equal cells share one object, which saves memory. A gap has the code -1.
    codes, distinct = series.factorize()
    cells = [*distinct.tolist(), None]
    return [cells[code] for code in codes.tolist()]


def percent(
    fraction: float, spec: str = ".2f", cell: str = "", std_error: float | None = None
) -> Number:
    """Show a fraction, and its standard error, in percent."""
    error = None if std_error is None else 100 * float(std_error)
    return Number(100 * float(fraction), spec, "percent", cell, error)


def in_percent(estimate: "Estimate", cell: str = "", spec: str = ".2f") -> Number:
    """Show an estimate, as the answer to the published `cell` if one is named."""
    return percent(estimate.value, spec, cell, estimate.std_error)


def standard_error(fraction: float | None, spec: str = ".3f") -> Number | None:
    """Show a standard error as a cell of its own. It is an estimate too, and a rough one."""
    return None if fraction is None else percent(fraction, spec, std_error=fraction / 5)


def money(value: float) -> Number:
    """Show an amount in whole currency units."""
    return Number(value, ",.0f", "money")


def count(value: int, cell: str = "") -> Number:
    """Show a whole number."""
    return Number(int(value), ",.0f", "count", cell)


def records(table: Table) -> list[dict[str, Cell]]:
    """List the rows as cells by column key."""
    keys = [column.key for column in table.columns]
    return [dict(zip(keys, row, strict=True)) for row in table.rows]


def values(table: Table, having: str) -> list[dict[str, Any]]:
    """Read a stored table: its rows with a number under `having`, as texts and floats by key."""
    return [
        {key: cell.value if isinstance(cell, Number) else cell for key, cell in row.items()}
        for row in records(table)
        if isinstance(number := row[having], Number) and not math.isnan(number.value)
    ]


NOTE = Column("note", "Note")


def not_computed(why: object, width: int) -> list[Cell]:
    """End a row that could not be made with `width` empty cells and the reason."""
    return [*[None] * width, f"{NOT_COMPUTED}: {str(why).rstrip('.')}"]


def rows_not_computed(table: Table) -> list[tuple[str, str]]:
    """Name each row that `not_computed` has ended, and give its reason."""
    found = []
    for row in table.rows:
        if isinstance(row[-1], str) and row[-1].startswith(f"{NOT_COMPUTED}: "):
            shown = zip(row[:-1], table.columns, strict=False)
            names = [cell for cell, column in shown if isinstance(cell, str) and not column.panel]
            name = names[0] if table.columns[0].hidden and names else ", ".join(names)
            found.append((name, row[-1].removeprefix(f"{NOT_COMPUTED}: ")))
    return found


def for_a_paper(table: Table, shown: Mapping[str, str], notes: Sequence[str]) -> list[Table]:
    """Split a numbered table in two: as the paper lays it out, and with all our columns.

    `shown` has the keys of the paper's columns, each with a new header or "". A column that is
    hidden in `table` is the paper's alone. The first table's CSV keeps every column.
    """
    columns = [
        replace(column, hidden=column.key not in shown and column != NOTE and not column.panel)
        for column in table.columns
    ]
    columns = [
        replace(c, header=shown[c.key], group="") if shown.get(c.key) else c for c in columns
    ]
    title = f"{table.title}: further columns"
    further = replace(table, name=f"{table.name}_further", title=title, printed_in="", repeats=True)
    return [replace(table, columns=columns, notes=notes), further]
