"""Sheets of xlsx, xls and ods files, with the cells that are formatted as percent."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from tailloss.config.data import Limits
from tailloss.errors import InputError
from tailloss.reading.cells import FRACTION, NUMBER, PERCENT, Row, Sheet, as_cell

Marks = dict[tuple[int, int], str]  # by row and column, from 0

_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_BYTES_A_CELL = 32


def workbook_sheets(path: Path, limits: Limits) -> list[Sheet]:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            refuse_unpacked(path, sum(part.file_size for part in archive.infolist()), limits)
            _refuse_vast_range(path, archive, limits)
    with path.open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    return [Sheet(partial(_rows, path, workbook, name), name) for name in names]


def refuse_unpacked(path: Path, size: int, limits: Limits) -> None:
    if size > limits.unpacked_megabytes * 1e6:
        raise InputError(
            f"{path.name} unpacks to {size / 1e6:,.0f} MB, above the limit of "
            f"{limits.unpacked_megabytes:,}. Split it, or raise limits.unpacked_megabytes."
        )


def _refuse_vast_range(path: Path, archive: zipfile.ZipFile, limits: Limits) -> None:
    """One stray value in a far corner makes the whole rectangle up to it take memory."""
    for name in archive.namelist():
        if not name.startswith("xl/worksheets/sheet"):
            continue
        with archive.open(name) as sheet:
            corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(2000))
        if corner:
            columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
            refuse_unpacked(path, columns * int(corner[2]) * _BYTES_A_CELL, limits)


def _rows(path: Path, workbook: CalamineWorkbook, name: str) -> Iterator[Row]:
    sheet = workbook.get_sheet_by_name(name)
    if sheet.start is None:
        return
    marks, left = _percent_marks(path, name), sheet.start[1]
    # A name merged down several rows belongs to each of them.
    merged = {
        (row, first[1] - left)
        for first, last in sheet.merged_cell_ranges or ()
        for row in range(first[0] + 1, min(last[0], sheet.end[0] if sheet.end else 0) + 1)
    }
    above: list[str] = []
    for row, values in enumerate(sheet.iter_rows()):
        cells = [as_cell(v, marks.get((row, left + i), NUMBER)) for i, v in enumerate(values)]
        if merged:
            cells = [
                above[i] if (row, i) in merged and not above[i].startswith(NUMBER) else cell
                for i, cell in enumerate(cells)
            ]
            above = cells
        yield row + 1, cells


def _mark(number_format: str) -> str | None:
    if "%" not in number_format:
        return None
    return FRACTION if "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format) else PERCENT


def _percent_marks(path: Path, sheet: str) -> Marks:
    if not zipfile.is_zipfile(path):
        return _xls_marks(path, sheet)
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return _ods_marks(archive, sheet)
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    # The second, slow pass is needed only if some format has a percent sign.
    return _xlsx_marks(path, sheet) if re.search(rb'numFmtId="(9|10)"|%', styles) else {}


def _xlsx_marks(path: Path, name: str) -> Marks:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sheet = openpyxl.load_workbook(file, read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        return {
            (cell.row - 1, cell.column - 1): mark
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None and (mark := _mark(cell.number_format or ""))
        }


def _xls_marks(path: Path, name: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, logfile=io.StringIO())
    formats = [_mark(book.format_map[xf.format_key].format_str or "") for xf in book.xf_list]
    sheet = book.sheet_by_name(name)
    return {
        (row, column): mark
        for row in range(sheet.nrows)
        for column in range(sheet.row_len(row))
        if (mark := formats[sheet.cell_xf_index(row, column)])
    }


def _ods_marks(archive: zipfile.ZipFile, name: str) -> Marks:
    content = archive.read("content.xml")
    if b'"percentage"' not in content:
        return {}
    tables = ElementTree.fromstring(content).iter(f"{_ODS_TABLE}table")
    table = next(table for table in tables if table.get(f"{_ODS_TABLE}name") == name)
    marks: Marks = {}
    top = 0
    for row in table.iter(f"{_ODS_TABLE}table-row"):
        height, left = int(row.get(f"{_ODS_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            width = int(cell.get(f"{_ODS_TABLE}number-columns-repeated", 1))
            if cell.get(_ODS_TYPE) == "percentage":
                marks |= {
                    (top + i, left + j): FRACTION for i in range(height) for j in range(width)
                }
            left += width
        top += height
    return marks
