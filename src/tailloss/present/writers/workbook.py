"""Workbooks of tables, a sheet each with real numbers and number formats; or of a plain frame."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from tailloss.errors import InputError
from tailloss.present.table import ORIGIN_LABELS, Cell, Column, Number, Table
from tailloss.present.writers.layout import all_notes, caption, filled_columns, format_number
from tailloss.storage import replacing

_LONGEST_NAME = 31  # of a sheet
_MOST_ROWS = 1_048_575  # under a sheet's header
_NARROWEST = 12
_WIDEST = 60
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}


def write_workbook(path: Path, studies: Mapping[str, Sequence[Table]]) -> None:
    """Write the studies' tables. A percentage holds the number that its CSV has."""
    with _opened(path, ["Study", "Table", "Data"]) as workbook:
        for study, tables in studies.items():
            for table in tables:
                about = [study, caption(table), ORIGIN_LABELS[table.data]]
                sheet = workbook.add_sheet(f"{study} {table.name}", about)
                workbook.fill(sheet, table, fractions=False)


def write_sheets(path: Path, sheets: Mapping[str, Table]) -> None:
    """Write tables under the given names. A percentage is a fraction, so that formulas work.

    A list's sheet holds nothing but its header and rows. Its notes stand in the contents.
    """
    with _opened(path, ["Shows", "Notes"]) as workbook:
        for name, table in sheets.items():
            about = [table.title, " ".join(table.notes)] if table.is_list else [table.title]
            for part, start in enumerate(range(0, max(len(table.rows), 1), _MOST_ROWS), 1):
                sheet = workbook.add_sheet(f"{name} {part}" if start else name, about)
                rows = table.rows[start : start + _MOST_ROWS]
                workbook.fill(sheet, replace(table, rows=rows), fractions=True)


def write_plain_sheet(path: Path, frame: pd.DataFrame) -> None:
    """Write a frame as the only sheet, without formats, for programs to read back."""
    if len(frame) > _MOST_ROWS:
        raise InputError(f"{len(frame):,} rows do not fit a sheet. Use CSV or Parquet.")
    with _new_file(path) as file:
        sheet = file.add_worksheet()
        for row, values in enumerate([frame.columns, *frame.itertuples(index=False)]):
            for place, value in enumerate(values):
                if pd.isna(value):
                    continue
                if pd.api.types.is_bool(value):
                    sheet.write_boolean(row, place, bool(value))
                elif pd.api.types.is_number(value) and math.isfinite(value):
                    sheet.write_number(row, place, value)
                else:
                    _write_text(sheet, row, place, str(value))
        sheet.freeze_panes(1, 0)
        sheet.autofit()


class _Workbook:
    """An open workbook, whose first sheet lists the others."""

    def __init__(self, file: Any, headers: Sequence[str]) -> None:
        self._file = file
        self._style = cache(lambda **properties: file.add_format(properties))
        self.contents = file.add_worksheet("Contents")
        self.contents.write_row(0, 0, ["Sheet", *headers], self._style(bold=True, bottom=1))

    def add_sheet(self, name: str, about: Sequence[str]) -> Any:
        name = name[:_LONGEST_NAME]
        row = len(self._file.worksheets())
        self.contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
        for place, text in enumerate(about, 1):
            _write_text(self.contents, row, place, text)
        return self._file.add_worksheet(name)

    def fill(self, sheet: Any, table: Table, *, fractions: bool) -> None:
        columns = filled_columns(table)
        if table.is_list:
            top = 0
            sheet.autofilter(0, 0, len(table.rows), len(columns) - 1)
        else:
            top = 2
            _write_text(sheet, 0, 0, caption(table), self._style(bold=True))
            _write_text(sheet, 1, 0, all_notes(table)[0], self._style(italic=True))
            for row, note in enumerate(table.notes, top + len(table.rows) + 2):
                _write_text(sheet, row, 0, note, self._style(italic=True))
        for place, (index, column) in enumerate(columns.items()):
            cells = [row[index] for row in table.rows]
            self._fill_column(sheet, top, place, column, cells, fractions)
        sheet.freeze_panes(top + 1, 0)

    def _fill_column(
        self, sheet: Any, top: int, place: int, column: Column, cells: list[Cell], fractions: bool
    ) -> None:
        header = f"{column.group} {column.header}".strip()
        _write_text(sheet, top, place, header, self._style(bold=True, bottom=1, text_wrap=True))
        float_style = self._style(num_format=_number_format(1.0, column.spec))
        date_style = self._style(num_format="yyyy-mm-dd")
        longest, largest = 0, 0.0
        for row, cell in enumerate(cells, top + 1):
            if isinstance(cell, str):
                _write_text(sheet, row, place, cell)
                longest = max(longest, len(cell))
            elif isinstance(cell, Number):
                self._write_number(sheet, row, place, cell, fractions)
                longest = max(longest, len(format_number(cell.value, cell.spec)))
            elif isinstance(cell, datetime):
                sheet.write_datetime(row, place, cell, date_style)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, place, cell, float_style)
                largest = max(largest, abs(cell))
        width = 3 + max(longest, len(format_number(largest, column.spec)))
        sheet.set_column(place, place, min(max(width, _NARROWEST), _WIDEST))

    def _write_number(self, sheet: Any, row: int, place: int, cell: Number, fraction: bool) -> None:
        value = cell.value
        if not math.isfinite(value):
            _write_text(sheet, row, place, format_number(value, cell.spec))
            return
        code = _number_format(value, cell.spec)
        if cell.unit == "percent" and fraction:
            value /= 100
            code += "%"
        elif cell.unit == "percent":
            code += '"%"'
        sheet.write_number(row, place, value, self._style(num_format=code))


@contextmanager
def _new_file(path: Path) -> Iterator[Any]:
    with replacing(path) as draft, xlsxwriter.Workbook(draft, _OPTIONS) as file:
        file.set_properties({"created": datetime(2000, 1, 1)})  # so that reruns are equal
        yield file


@contextmanager
def _opened(path: Path, headers: Sequence[str]) -> Iterator[_Workbook]:
    with _new_file(path) as file:
        workbook = _Workbook(file, headers)
        yield workbook
        workbook.contents.autofit()


def _write_text(sheet: Any, row: int, place: int, text: str, *style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such text for markup of its own, unless it comes in pieces.
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, place, text, *style)


def _number_format(value: float, spec: str) -> str:
    """Return Excel's code for the way that `spec` shows this value."""
    code = "#,##0" if "," in spec else "0"
    if digits := re.search(r"\.(\d+)(e?)", format(value, spec)):
        code += "." + "0" * len(digits[1])
        if digits[2]:
            code += "E+00"
    return f"{code}%" if spec.endswith("%") else code
