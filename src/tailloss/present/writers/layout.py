"""A table as people see it: what Markdown, LaTeX and HTML have in common."""

import math
import re
from dataclasses import dataclass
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


def lay_out(table: Table) -> Layout:
    """Format the numbers, lift panels into headings and leave out columns that hold nothing."""
    panels = [i for i, column in enumerate(table.columns) if column.panel]
    shown = [
        i
        for i, column in enumerate(table.columns)
        if not (column.panel or column.hidden)
        and (not table.rows or any(row[i] is not None for row in table.rows))
    ]
    rows: list[list[str] | str] = []
    for heading, run in groupby(table.rows, lambda row: [_text(row[i]) for i in panels]):
        if any(heading):
            rows.append(", ".join(filter(None, heading)))
        rows += [[_text(row[i], table.columns[i]) for i in shown] for row in run]
    numeric = [any(isinstance(row[i], Number) for row in table.rows) for i in shown]
    return Layout(
        caption(table), [table.columns[i] for i in shown], numeric, rows, all_notes(table)
    )


def format_number(value: float, spec: str) -> str:
    """Format a value by `spec`, with signs for what is missing or infinite."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    text = format(value, spec).removesuffix(".")
    # A tiny negative value would show as -0.00.
    return format(0.0, spec) if text.startswith("-") and not re.search("[1-9]", text) else text


def _text(cell: Cell, column: Column | None = None) -> str:
    if not isinstance(cell, Number):
        return " ".join((cell or "").split())
    heading = f"{column.group} {column.header}" if column else ""
    signed = cell.unit == "percent" and math.isfinite(cell.value)
    sign = "%" if signed and not _UNIT_IN_HEADER.search(heading) else ""
    return format_number(cell.value, cell.spec) + sign
