import csv

import pandas as pd

from tailloss.present.writers.frames import write_frames

NAMES = ["Orvane\r=1+1", 'Two "quoted"\r\nlines', "Société"]


def test_a_name_stays_in_its_cell_and_only_a_file_for_excel_has_a_mark(tmp_path):
    plain, for_excel = tmp_path / "book.csv", tmp_path / "book.excel.csv"
    write_frames(dict.fromkeys([plain, for_excel], pd.DataFrame({"issuer": NAMES, "ead": 1})))
    with plain.open(encoding="utf-8", newline="") as file:
        # Where a spreadsheet ignores the quotes, the formula starts a line, so it is escaped.
        assert [row["issuer"] for row in csv.DictReader(file)] == ["Orvane\r'=1+1", *NAMES[1:]]
    assert plain.read_bytes().startswith(b"issuer,ead\n")
    assert for_excel.read_bytes() == b"\xef\xbb\xbf" + plain.read_bytes()


def test_a_workbook_keeps_markup_and_formulas_as_text(tmp_path):
    frame = pd.DataFrame({"<r>issuer</r>": ["<r>A & B</r>", "=1+1"], "ead": [1.5, 2]})
    write_frames({tmp_path / "book.xlsx": frame})
    pd.testing.assert_frame_equal(pd.read_excel(tmp_path / "book.xlsx", engine="openpyxl"), frame)
