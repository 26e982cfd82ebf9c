"""A table as people see it: what Markdown, LaTeX and HTML have in common."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from tailloss.present.table import ORIGIN_NOTES, Cell, Column, Number, Table

_UNIT_IN_HEADER = re.compile(r"\((%|pp)\)|, (%|pp)|in %")


@dataclass(frozen=True)
class Layout:
    """Plain texts. A row is a list of cells, or a panel's heading."""

    caption: str
    columns: list[Column]
    numeric: list[bool]
    rows: list[list[str] | str]
    notes: list[str]

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The headings above the headers, each with its span; empty if there are none."""
        runs = groupby(column.group for column in self.columns)
        spans = [(group, len(list(run))) for group, run in runs]
        return spans if any(group for group, _ in spans) else []


def caption(table: Table) -> str:
    """Return the title, after the paper's number for the table if it has one."""
    numbered = re.fullmatch(r"table_(\d+)", table.name)
    return f"Table {int(numbered[1])}: {table.title}" if numbered else table.title


def all_notes(table: Table) -> list[str]:
    """Return the table's notes, after the one that names its data."""
    return [ORIGIN_NOTES[table.data], *table.notes]


def filled_columns(table: Table) -> dict[int, Column]:
    """Return the columns by their place, less the hidden ones and those that hold nothing."""
    return {
        i: column
        for i, column in enumerate(table.columns)
        if not column.hidden and (not table.rows or any(row[i] is not None for row in table.rows))
    }


def lay_out(table: Table) -> Layout:
    """Format the cells, and lift panels into headings."""
    panels = {i: column for i, column in enumerate(table.columns) if column.panel}
    shown = {i: column for i, column in filled_columns(table).items() if not column.panel}

    def texts(row: Sequence[Cell], columns: dict[int, Column]) -> list[str]:
        return [_text(row[i], column) for i, column in columns.items()]

    rows: list[list[str] | str] = []
    for heading, run in groupby(table.rows, lambda row: texts(row, panels)):
        if any(heading):
            rows.append(", ".join(filter(None, heading)))
        rows += [texts(row, shown) for row in run]
    numeric = [
        bool(column.spec) or any(isinstance(row[i], Number) for row in table.rows)
        for i, column in shown.items()
    ]
    return Layout(caption(table), list(shown.values()), numeric, rows, all_notes(table))


def format_number(value: float, spec: str) -> str:
    """Format a value by `spec`, with signs for what is missing or infinite."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    text = format(value, spec).removesuffix(".")
    # A tiny negative value would show as -0.00.
    return format(0.0, spec) if text.startswith("-") and not re.search("[1-9]", text) else text


def _text(cell: Cell, column: Column) -> str:
    if cell is None or isinstance(cell, str):
        return " ".join((cell or "").split())
    if isinstance(cell, datetime):
        return datetime.isoformat(cell, " ").removesuffix(" 00:00:00")  # pandas' own is slow
    if not isinstance(cell, Number):
        return format_number(cell, column.spec)
    heading = f"{column.group} {column.header}"
    signed = cell.unit == "percent" and math.isfinite(cell.value)
    sign = "%" if signed and not _UNIT_IN_HEADER.search(heading) else ""
    return format_number(cell.value, cell.spec) + sign
