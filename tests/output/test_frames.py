import csv

import pandas as pd

from tailloss.output.frames import write_frames

NAMES = ["Orvane\r=1+1", 'Two "quoted"\r\nlines', "Société"]


def test_a_name_stays_in_its_cell_and_only_a_file_for_excel_has_a_mark(tmp_path):
    plain, for_excel = tmp_path / "book.csv", tmp_path / "book.excel.csv"
    write_frames(dict.fromkeys([plain, for_excel], pd.DataFrame({"issuer": NAMES, "ead": 1})))
    with plain.open(encoding="utf-8", newline="") as file:
        assert [row["issuer"] for row in csv.DictReader(file)] == NAMES
    assert plain.read_bytes().startswith(b"issuer,ead\n")
    assert for_excel.read_bytes() == b"\xef\xbb\xbf" + plain.read_bytes()
