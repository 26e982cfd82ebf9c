"""Workbooks of tables, a sheet each with real numbers and number formats; or of a plain frame."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from tailloss.errors import InputError
from tailloss.present.listing import Listing
from tailloss.present.table import ORIGIN_LABELS, Number, Table
from tailloss.present.writers.layout import all_notes, caption, format_number
from tailloss.storage import replacing

_LONGEST_NAME = 31  # of a sheet
_MOST_ROWS = 1_048_575  # under a sheet's header
_HEADER_ROW = 2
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
                workbook.fill_table(sheet, table, fractions=False)


def write_sheets(path: Path, sheets: Mapping[str, Table | Listing]) -> None:
    """Write tables under the given names. A percentage is a fraction, so that formulas work.

    A listing's sheet holds nothing but its header and rows. Its notes stand in the contents.
    """
    with _opened(path, ["Shows", "Notes"]) as workbook:
        for name, table in sheets.items():
            if isinstance(table, Table):
                workbook.fill_table(workbook.add_sheet(name, [table.title]), table, fractions=True)
                continue
            for part, start in enumerate(range(0, max(len(table.frame), 1), _MOST_ROWS), 1):
                about = [table.title, " ".join(table.notes)]
                sheet = workbook.add_sheet(f"{name} {part}" if start else name, about)
                workbook.fill_listing(sheet, table, start)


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

    def fill_table(self, sheet: Any, table: Table, *, fractions: bool) -> None:
        _write_text(sheet, 0, 0, caption(table), self._style(bold=True))
        _write_text(sheet, 1, 0, all_notes(table)[0], self._style(italic=True))
        used = [
            index
            for index, column in enumerate(table.columns)
            if not column.hidden and any(row[index] is not None for row in table.rows)
        ]
        for place, index in enumerate(used):
            width = _NARROWEST
            for row, cell in enumerate((cells[index] for cells in table.rows), _HEADER_ROW + 1):
                if cell is None:
                    continue
                text = format_number(cell.value, cell.spec) if isinstance(cell, Number) else cell
                if isinstance(cell, Number) and math.isfinite(cell.value):
                    self._write_number(sheet, row, place, cell, fractions)
                else:
                    _write_text(sheet, row, place, text)
                width = max(width, len(text) + 3)
            column = table.columns[index]
            self._head(sheet, _HEADER_ROW, place, f"{column.group} {column.header}".strip(), width)
        for row, note in enumerate(table.notes, _HEADER_ROW + len(table.rows) + 2):
            _write_text(sheet, row, 0, note, self._style(italic=True))
        sheet.freeze_panes(_HEADER_ROW + 1, 0)

    def fill_listing(self, sheet: Any, listing: Listing, start: int) -> None:
        frame = listing.frame.iloc[start : start + _MOST_ROWS].reset_index(drop=True)
        columns = listing.filled_columns
        for place, column in enumerate(columns):
            values = frame[column.key].dropna()
            width = _NARROWEST
            if values.dtype.kind == "M":
                style = self._style(num_format="yyyy-mm-dd")
                for row, date in values.dt.tz_localize(None).items():
                    sheet.write_datetime(row + 1, place, date, style)
            elif column.spec:
                style = self._style(num_format=_number_format(1.0, column.spec))
                finite = values[values.abs() < math.inf]
                for row, value in finite.items():
                    sheet.write_number(row + 1, place, value, style)
                width = len(format_number(float(finite.abs().max()), column.spec)) + 3
            else:
                for row, text in values.astype("str").items():
                    _write_text(sheet, row + 1, place, text)
                    width = max(width, len(text) + 1)
            self._head(sheet, 0, place, column.header, max(width, _NARROWEST))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(frame), len(columns) - 1)

    def _write_number(self, sheet: Any, row: int, place: int, cell: Number, fraction: bool) -> None:
        value = cell.value
        code = _number_format(value, cell.spec)
        if cell.unit == "percent" and fraction:
            value /= 100
            code += "%"
        elif cell.unit == "percent":
            code += '"%"'
        sheet.write_number(row, place, value, self._style(num_format=code))

    def _head(self, sheet: Any, row: int, place: int, header: str, width: int) -> None:
        _write_text(sheet, row, place, header, self._style(bold=True, bottom=1, text_wrap=True))
        sheet.set_column(place, place, min(width, _WIDEST))


@contextmanager
def _new_file(path: Path) -> Iterator[Any]:
    with replacing(path) as draft, xlsxwriter.Workbook(draft, _OPTIONS) as file:
        file.set_properties({"created": datetime.datetime(2000, 1, 1)})  # so that reruns are equal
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
