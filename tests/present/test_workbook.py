"""Workbooks with plain sheet names, for formulas."""

import datetime

import openpyxl
import pandas as pd

from tailloss.present.table import Column, Table, percent, table_from_frame
from tailloss.present.writers import workbook
from tests.files import AWKWARD_NAMES

NAMES = [*AWKWARD_NAMES, "<r><t>x</t></r>", "{=A1}", "mailto:x"]
FRAME = pd.DataFrame({"name": NAMES, "pd": 0.015, "due": pd.Timestamp("2030-01-02"), "gap": None})
COLUMNS = [
    Column("name", "=B1"),
    Column("pd", "PD", ".2%"),
    Column("due", "Due"),
    Column("gap", ""),
]
LISTING = table_from_frame("all", "=Every bond", COLUMNS, FRAME, "user", ["A note."])


def test_percentages_are_fractions_and_text_stays_text(tmp_path):
    table = Table("risk", "Risk", [Column("var", "VaR")], [[percent(0.0425)]], "user")
    workbook.write_sheets(tmp_path / "book.xlsx", {"Risk": table, "Bonds": LISTING})
    sheets = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert sheets.sheetnames == ["Contents", "Risk", "Bonds"]
    assert (sheets["Risk"]["A4"].value, sheets["Risk"]["A4"].number_format) == (0.0425, "0.00%")
    header, *rows = sheets["Bonds"].values
    assert header == ("=B1", "PD", "Due")
    assert rows == [(name, 0.015, datetime.datetime(2030, 1, 2)) for name in NAMES]
    assert sheets["Bonds"]["B2"].number_format == "0.00%"
    assert list(sheets["Contents"].values)[-1] == ("Bonds", "=Every bond", "A note.")
    assert not [cell for sheet in sheets for row in sheet for cell in row if cell.data_type == "f"]


def test_a_list_longer_than_a_sheet_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 6)
    workbook.write_sheets(tmp_path / "book.xlsx", {"Bonds": LISTING})
    sheets = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert [cell.value for name in ("Bonds", "Bonds 2") for cell in sheets[name]["A"][1:]] == NAMES
