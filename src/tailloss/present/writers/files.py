"""The files of a table or a figure: several formats for people, and Parquet for later stages."""

import math
from dataclasses import asdict, fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from tailloss.present.table import ORIGIN_LABELS, Cell, Column, Number, Table
from tailloss.present.writers.frames import frame_to_csv
from tailloss.present.writers.latex import figure_to_latex, to_latex
from tailloss.present.writers.markdown import to_markdown
from tailloss.storage import read_details, read_parquet, write_parquet, write_text

if TYPE_CHECKING:
    from tailloss.present.chart import Chart  # it brings Matplotlib along

_NUMBER_FIELDS = [item.name for item in fields(Number)]


def to_frame(table: Table) -> pd.DataFrame:
    """Give full precision, with the units of a column that mixes them, and the data's name."""
    columns: dict[str, list[object]] = {}
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        columns[column.key] = [_value(cell) for cell in cells]
        units = [cell.unit if isinstance(cell, Number) else None for cell in cells]
        if len(set(units) - {None}) > 1:
            columns[f"{column.key}_unit"] = list(units)
    columns["data"] = [ORIGIN_LABELS[table.data]] * len(table.rows)
    return pd.DataFrame(columns, dtype=object)


def write_table(table: Table, folder: Path, study: str = "") -> None:
    """Write CSV, Markdown and LaTeX. `study` keeps the LaTeX labels of two studies apart."""
    write_text(folder / f"{table.name}.csv", frame_to_csv(to_frame(table)))
    write_text(folder / f"{table.name}.md", to_markdown(table))
    write_text(folder / f"{table.name}.tex", to_latex(table, study))


def write_chart(chart: "Chart", folder: Path, study: str, notes_in_caption: bool = False) -> None:
    """Write a figure of `study`, with its notes under it or in its caption."""
    chart.save(folder, notes_in_caption)
    latex = figure_to_latex(chart.name, chart.full_caption(notes_in_caption), study)
    write_text(folder / f"{chart.name}.tex", latex)


def store_table(table: Table, path: Path) -> None:
    """Keep a table whole, as a row per cell."""
    cells = [_cell_fields(cell) for row in table.rows for cell in row]
    frame = pd.DataFrame(cells, columns=["text", "date", *_NUMBER_FIELDS])
    details = {
        "name": table.name,
        "title": table.title,
        "columns": [asdict(column) for column in table.columns],
        "data": table.data,
        "notes": list(table.notes),
        "printed_in": table.printed_in,
        "is_list": table.is_list,
        "repeats": table.repeats,
    }
    write_parquet(path, frame.astype({"value": float, "std_error": float}), details)


def load_table(path: Path) -> Table:
    """Read a table that `store_table` wrote."""
    details = read_details(path)
    columns = [Column(**column) for column in details.pop("columns")]
    cells = [_cell(stored) for stored in read_parquet(path).to_dict("records")]
    rows = [cells[start : start + len(columns)] for start in range(0, len(cells), len(columns))]
    return Table(columns=columns, rows=rows, **details)


def _cell_fields(cell: Cell) -> dict[str, Any]:
    if isinstance(cell, Number):
        return asdict(cell)
    if isinstance(cell, datetime):
        return {"date": cell}
    return {"text" if isinstance(cell, str) else "value": cell}


def _cell(stored: dict[str, Any]) -> Cell:
    given = {name: value for name, value in stored.items() if pd.notna(value)}
    if "spec" in given:
        return Number(given.pop("value", math.nan), **given)
    return next(iter(given.values()), None)


def _value(cell: Cell) -> object:
    if not isinstance(cell, Number):
        return cell
    whole = cell.unit == "count" and float(cell.value).is_integer()
    return int(cell.value) if whole else float(cell.value)
