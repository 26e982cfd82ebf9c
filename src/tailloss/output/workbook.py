"""Tables as one workbook: a sheet each, with real numbers and number formats."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from tailloss.output.layout import all_notes, caption, format_number
from tailloss.storage import replacing
from tailloss.tables.table import ORIGIN_LABELS, Number, Table

_LONGEST_NAME = 31  # of a sheet
_HEADER_ROW = 2


def write_workbook(path: Path, studies: Mapping[str, Sequence[Table]]) -> None:
    with replacing(path) as draft, xlsxwriter.Workbook(draft, {"in_memory": True}) as workbook:
        workbook.set_properties(
            {"created": datetime.datetime(2000, 1, 1)}
        )  # so that reruns are equal
        style = cache(lambda **properties: workbook.add_format(properties))
        contents = workbook.add_worksheet("Contents")
        contents.write_row(0, 0, ["Sheet", "Study", "Table", "Data"], style(bold=True, bottom=1))
        listed = ((study, table) for study, tables in studies.items() for table in tables)
        for row, (study, table) in enumerate(listed, 1):
            name = f"{study} {table.name}"[:_LONGEST_NAME]
            _fill(workbook.add_worksheet(name), table, style)
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            contents.write_row(row, 1, [study, caption(table), ORIGIN_LABELS[table.data]])
        contents.autofit()


def _fill(sheet: Any, table: Table, style: Any) -> None:
    sheet.write_string(0, 0, caption(table), style(bold=True))
    sheet.write_string(1, 0, all_notes(table)[0], style(italic=True))
    used = [
        i
        for i, c in enumerate(table.columns)
        if not c.hidden and any(r[i] is not None for r in table.rows)
    ]
    for place, index in enumerate(used):
        column, width = table.columns[index], 12
        header = f"{column.group} {column.header}".strip()
        for row, cell in enumerate((cells[index] for cells in table.rows), _HEADER_ROW + 1):
            if isinstance(cell, Number) and math.isfinite(cell.value):
                sheet.write_number(row, place, cell.value, style(num_format=_number_format(cell)))
                width = max(width, len(format_number(cell.value, cell.spec)) + 3)
            elif cell is not None:
                text = format_number(cell.value, cell.spec) if isinstance(cell, Number) else cell
                sheet.write_string(row, place, text)
                width = max(width, min(len(text) + 1, 60))
        sheet.write_string(_HEADER_ROW, place, header, style(bold=True, bottom=1, text_wrap=True))
        sheet.set_column(place, place, width)
    for row, note in enumerate(table.notes, _HEADER_ROW + len(table.rows) + 2):
        sheet.write_string(row, 0, note, style(italic=True))
    sheet.freeze_panes(_HEADER_ROW + 1, 0)


def _number_format(number: Number) -> str:
    """A percentage holds the number that the CSV has, and shows a plain percent sign."""
    digits = re.search(r"\.(\d+)(e?)", format(number.value, number.spec))
    decimals = "." + "0" * len(digits[1]) + "E+00" * len(digits[2]) if digits else ""
    return ("#,##0" if "," in number.spec else "0") + decimals + '"%"' * (number.unit == "percent")
