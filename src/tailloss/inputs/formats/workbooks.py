"""Sheets of xlsx, xls, xlsb and ods files, with what their cells show besides values."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, repeat
from pathlib import Path

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetTypeEnum

from tailloss.config.data import SizeLimits
from tailloss.errors import InputError
from tailloss.inputs.formats.cells import (
    UNCALCULATED,
    Appearance,
    Row,
    Sheet,
    StoredFraction,
    StoredNumber,
    Uncalculated,
    as_cell,
    number_type_of,
)
from tailloss.inputs.formats.xlsx_details import Details, xlsx_details
from tailloss.inputs.formats.xml_files import attributes, local_name

_BYTES_A_CELL = 32


def workbook_sheets(path: Path, limits: SizeLimits) -> list[Sheet]:
    """Return the worksheets, each of which is read when its rows are asked for."""
    parts = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            refuse_unpacked(path, sum(part.file_size for part in archive.infolist()), limits)
            parts = archive.namelist()
    with path.open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    sheets = []
    for name in (s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
        appearance = Appearance()
        details = cache(partial(_details, path, name, limits))
        rows = partial(_rows, workbook, name, details, appearance)
        is_xlsb = "xl/workbook.bin" in parts
        sheets.append(Sheet(rows, name, shows_formats=not is_xlsb, appearance=appearance))
    return sheets


def refuse_unpacked(path: Path, size: int, limits: SizeLimits) -> None:
    """Refuse a file that would take more memory than the limits allow."""
    if size > limits.unpacked_megabytes * 1e6:
        raise InputError(
            f"{path.name} unpacks to {size / 1e6:,.0f} MB, above the limit of "
            f"{limits.unpacked_megabytes:,}. Split it, or raise limits.unpacked_megabytes."
        )


def _rows(
    workbook: CalamineWorkbook, name: str, read: Callable[[], Details], appearance: Appearance
) -> Iterator[Row]:
    details = read()
    sheet = workbook.get_sheet_by_name(name)
    if sheet.start is None or sheet.end is None:
        return
    left = sheet.start[1]
    # A formula without a result has no value, so it may lie outside the range of the values.
    blanks = [place for place, cell_type in details.types.items() if cell_type is Uncalculated]
    height = max([sheet.end[0], *(row for row, _ in blanks)]) + 1
    width = max([sheet.end[1], *(column for _, column in blanks)]) + 1 - left
    appearance.hidden_rows = {row + 1 for row in details.hidden_rows}
    appearance.currencies = {(r + 1, c - left): code for (r, c), code in details.currencies.items()}
    # A cell merged down several rows belongs to each of them.
    copies = appearance.merged_copies = {
        (row + 1, first[1] - left)
        for first, last in sheet.merged_cell_ranges or ()
        for row in range(first[0] + 1, min(last[0] + 1, height))
    }
    above = [""] * width
    padded = chain(sheet.iter_rows(), repeat([]))
    for row, values in zip(range(height), padded, strict=False):
        if details.types:
            values = [*values, *[""] * (width - len(values))]
            types = [details.types.get((row, left + i), StoredNumber) for i in range(len(values))]
            cells = [
                UNCALCULATED if cell_type is Uncalculated else as_cell(value, cell_type)
                for value, cell_type in zip(values, types, strict=True)
            ]
        else:
            cells = list(map(as_cell, values))
        if copies:
            cells = [above[i] if (row + 1, i) in copies else cell for i, cell in enumerate(cells)]
            above = cells
        yield row + 1, cells


def _details(path: Path, sheet: str, limits: SizeLimits) -> Details:
    if not zipfile.is_zipfile(path):
        return _xls_details(path, sheet)
    largest_area = limits.unpacked_megabytes * 1e6 / _BYTES_A_CELL
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            return _ods_details(archive, sheet)
        if "xl/workbook.bin" in archive.namelist():
            return Details()
        details = xlsx_details(archive, sheet, largest_area)
    if details.area > largest_area:
        raise InputError(
            f"{path.name}, sheet {sheet}: the values span {details.area:,} cells, which is more "
            "than memory should hold. Delete any stray value in a far corner, or raise "
            "limits.unpacked_megabytes."
        )
    return details


def _xls_details(path: Path, name: str) -> Details:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, logfile=io.StringIO())
    formats = [
        number_type_of(book.format_map[xf.format_key].format_str or "") for xf in book.xf_list
    ]
    sheet = book.sheet_by_name(name)
    types = {
        (row, column): cell_type
        for row in range(sheet.nrows)
        for column in range(sheet.row_len(row))
        if (cell_type := formats[sheet.cell_xf_index(row, column)]) is not StoredNumber
    }
    return Details(types, hidden_rows={r for r, info in sheet.rowinfo_map.items() if info.hidden})


def _ods_details(archive: zipfile.ZipFile, name: str) -> Details:
    details = Details()
    content = archive.read("content.xml")
    if not re.search(rb'"percentage"|:visibility=|:formula=', content):
        return details
    elements = ElementTree.fromstring(content, forbid_dtd=True).iter()
    tables = (element for element in elements if local_name(element) == "table")
    table = next(table for table in tables if attributes(table).get("name") == name)
    top = 0
    for row in (element for element in table.iter() if local_name(element) == "table-row"):
        rows = range(top, top + int(attributes(row).get("number-rows-repeated", 1)))
        left = 0
        for cell in map(attributes, row):
            columns = range(left, left + int(cell.get("number-columns-repeated", 1)))
            kind = cell.get("value-type")
            if kind == "percentage" or ("formula" in cell and not kind):
                cell_type = StoredFraction if kind else Uncalculated
                details.types |= {(i, j): cell_type for i in rows for j in columns}
            if kind and attributes(row).get("visibility") in ("collapse", "filter"):
                details.hidden_rows.update(rows)
            left = columns.stop
        top = rows.stop
    return details
