"""Every form in which people save a table gives the same as a clean file."""

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from tailloss.config.data import FileOptions
from tailloss.config.loading import default_config
from tailloss.core.positions import refuse_faults
from tailloss.inputs.issuer_files import BOND_FILE, HOLDINGS, PD_FILE, read_rows
from tailloss.resources import STAND_IN
from tests.files import csv_text, read, write

HEADER = ["Issuer", "Sector", "PD (%)", "Exposure"]
ROWS = [
    ["Société Ünal, Inc.", "Energy", 0.15, 1234.56],
    ["NA", "Energy", 1.5, 500000.0],
    ["NULL", "Utilities", 12.0, 1.2e9],
]
CLEAN = csv_text([HEADER, *ROWS])
BLANK = [""] * 4


def assert_clean(rows):
    frame = rows.frame
    assert frame[["issuer", "sector"]].to_numpy().tolist() == [row[:2] for row in ROWS]
    assert frame["pd"].tolist() == pytest.approx([row[2] / 100 for row in ROWS])
    assert frame["ead"].tolist() == pytest.approx([row[3] for row in ROWS])


TEXTS = {
    "clean": CLEAN,
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": csv_text([HEADER, *ROWS], "\t").encode("utf-16"),
    "byte order mark before a quote": CLEAN.replace("Issuer", '"Issuer"').encode("utf-8-sig"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons": csv_text([HEADER, *ROWS], ";"),
    "sep line": "sep=;\n" + csv_text([HEADER, *ROWS], ";"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator on data only": csv_text([HEADER, *([*row, ""] for row in ROWS)]),
    "no last line end": CLEAN.rstrip(),
    "titles": 'Holdings; as of 1,2 "Feb"\n"Fund" A\n\n' + CLEAN,
    "header on two rows": [
        ["Company", "TRBC", "Credit Combined", "Amount Issued"],
        ["Name", "Sector", "PD (%)", "(EUR)"],
        *ROWS,
    ],
    "units under the header": [["Issuer", "Sector", "PD", "Exposure"], ["", "", "%", "EUR"], *ROWS],
    "groups over the header": [["Who", "", "Risk", ""], HEADER, *ROWS],
    "line breaks in the header": [[" ISSUER\nname", "sector", "pd_pct", "Par\r\nValue"], *ROWS],
    "empty rows and columns": [
        ["", *row[:2], "", *row[2:]] for row in (BLANK, HEADER, BLANK, *ROWS)
    ],
    "total row": [HEADER, *ROWS, ["Total", "", 3.2, 1200501234.56]],
    "subtotal": [HEADER, *ROWS[:2], ["Total", "", "", 501234.56], ROWS[2]],
    "named subtotal": [HEADER, *ROWS[:2], ["Total Energy", "2 issuers", "", 501234.56], ROWS[2]],
    "footer with a date": [HEADER, *ROWS, ["Generated on", "2026-02-01", "", ""]],
    "short footer": CLEAN + "Source Refinitiv",
    "legal footer": CLEAN + "\n© 2026 Vendor, all rights reserved, no redistribution, ever, at all",
    "footer in a cell": [HEADER, *ROWS, BLANK, ["Past performance is no guide.", "", "", ""]],
    "exports pasted together": [
        ["Bonds", "USA"],
        HEADER,
        ROWS[0],
        ["Bonds", "USA"],
        HEADER,
        *ROWS[1:],
    ],
    "repeated header": [HEADER, ROWS[0], HEADER, *ROWS[1:]],
}


@pytest.mark.parametrize("form", TEXTS)
def test_text(tmp_path, form):
    assert_clean(read(write(tmp_path / "book.csv", TEXTS[form])))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("title", ["", "© Vendor\n"])
def test_signs_before_amounts_do_not_hide_the_encoding(tmp_path, encoding, title):
    text = title + "Issuer;Par Value\n" + "".join(f"Acme {i};€{i}00\n" for i in range(1, 21))
    frame = read(write(tmp_path / "bonds.csv", text.encode(encoding)), BOND_FILE).frame
    assert (frame["ead"].sum(), set(frame["amount_currency"])) == (21_000, {"EUR"})


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-32", "utf-8"])
def test_an_encoding_may_be_named(tmp_path, encoding):
    text = "\ufeff" * (encoding == "utf-8") + "sep=;\n" + csv_text([HEADER, *ROWS], ";")
    assert_clean(read(write(tmp_path / "book.csv", text.encode(encoding)), encoding=encoding))


@pytest.mark.parametrize(
    "amounts",
    [
        ["1.234,56", "500.000", "1,2E+09"],
        ["1,234.56", "500,000", "1.2e9"],
        ["1 234,56", "500\xa0000", "1\u202f200\u202f000\u202f000"],
        ["1'234.56", "500’000", "1'200'000'000"],
        ["€1,234.56", "€500,000", "EUR 1,200,000,000"],
    ],
)
@pytest.mark.parametrize("pds", [["0,15 %", "1,5 %", "12 %"], ["0.15", "1.500", "12"]])
def test_numbers(tmp_path, amounts, pds):
    rows = [[*row[:2], pd_, amount] for row, pd_, amount in zip(ROWS, pds, amounts, strict=True)]
    assert_clean(read(write(tmp_path / "book.csv", [HEADER, *rows])))


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet", "xls"])
def test_containers(tmp_path, suffix):
    path, frame = tmp_path / f"book.{suffix}", pd.DataFrame(ROWS, columns=HEADER)
    if suffix == "parquet":
        frame.to_parquet(path)
    elif suffix == "xls":
        write_xls(path, [HEADER, *ROWS])
    else:
        with pd.ExcelWriter(path, engine={"ods": "odf"}.get(suffix)) as workbook:
            pd.DataFrame({"About": ["Read me"]}).to_excel(workbook, sheet_name="Cover")
            frame.to_excel(workbook, sheet_name="Data", index=False, startrow=3, startcol=2)
    assert_clean(read(path.rename(tmp_path / "misnamed.txt")))


def write_xls(path, rows, percent_column=None):
    workbook = xlwt.Workbook()
    sheet, percent = workbook.add_sheet("Data"), xlwt.easyxf(num_format_str="0.00%")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value, *[percent] * (j == percent_column))
    workbook.save(path)


@pytest.mark.parametrize("kind", ["xlsx", "literal sign", "numbers as text", "xls", "ods"])
def test_a_cell_formatted_as_percent_holds_a_fraction(tmp_path, kind):
    path, rows = tmp_path / "book", [[*row[:2], row[2] / 100, row[3]] for row in ROWS]
    if kind == "xls":
        write_xls(path, [HEADER, *rows], percent_column=2)
    elif kind == "ods":
        from odf import opendocument, table

        path = tmp_path / "book.ods"
        pd.DataFrame(rows, columns=HEADER).to_excel(path, index=False, engine="odf")
        document = opendocument.load(path)
        for row in document.getElementsByType(table.TableRow)[1:]:
            row.childNodes[2].setAttribute("valuetype", "percentage")
        document.save(path)
    else:
        workbook = openpyxl.Workbook()
        texts = [
            [str(cell).replace(".", ",") if i > 1 else cell for i, cell in enumerate(row)]
            for row in ROWS
        ]
        for row in [HEADER, *{"xlsx": rows, "literal sign": ROWS, "numbers as text": texts}[kind]]:
            workbook.active.append(row)
        for cell in workbook.active["C"]:
            cell.number_format = {"xlsx": "0.00%", "literal sign": '0.00"%"'}.get(kind, "@")
        workbook.save(path)
    assert_clean(read(path))


def test_a_merged_name_belongs_to_each_of_its_rows(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Issuer", "Par Value"], ["Acme", 1], [None, 2]):
        workbook.active.append(row)
    workbook.active.merge_cells("A2:A3")
    workbook.save(tmp_path / "bonds.xlsx")
    assert read(tmp_path / "bonds.xlsx", BOND_FILE).frame["issuer"].tolist() == ["Acme", "Acme"]


@pytest.mark.parametrize(
    "mark",
    [
        "",
        "--",
        "-",
        "NULL",
        "N/A",
        "#N/A",
        "#N/A N/A",
        "No Permission",
        "Unable to collect data for the field 'X'",
    ],
)
def test_missing(tmp_path, mark):
    frame = read(write(tmp_path / "pd.csv", [HEADER, ["A", mark, mark, 1], *ROWS]), PD_FILE).frame
    assert frame[["sector", "pd"]].isna().sum().tolist() == [1, 1]
    assert frame["row"].tolist() == [2, 3, 4, 5]


def test_rows_that_are_not_data_are_listed(tmp_path):
    rows = [["Export"], HEADER, ROWS[0], HEADER, *ROWS[1:], ["Total", "", "", 9], ["Source: LSEG"]]
    skipped = read(write(tmp_path / "book.csv", rows)).skipped
    assert dict(skipped[["row", "reason"]].to_numpy()) == {
        1: "title",
        4: "repeated header",
        7: "total",
        8: "footer",
    }


def test_a_first_row_without_a_number_is_no_part_of_the_header(tmp_path):
    rows = "Issuer,Amount Issued (EUR)\nCrest,--\nAcme,100\n"
    frame = read(write(tmp_path / "bonds.csv", rows), BOND_FILE).frame
    assert frame["issuer"].tolist() == ["Crest", "Acme"]


def test_a_company_may_be_called_total(tmp_path):
    rows = [HEADER, ["Total", "Energy", 1, 5], ["Total SA", "", 1, 5], ["Sum Inc", "", 1, 10]]
    assert len(read(write(tmp_path / "book.csv", rows)).frame) == 3


def test_a_company_may_sound_like_a_footer(tmp_path):
    rows = "Issuer,EAD,PD,Sector\nSource Capital,5,0.1,\n\nCopyright Clearance Co,1,0.1,\n"
    assert len(read(write(tmp_path / "book.csv", rows)).frame) == 2


def test_files_stack_each_in_its_own_format(tmp_path):
    first = write(tmp_path / "a" / "part.csv", [HEADER, ROWS[0]])
    second = write(
        tmp_path / "b" / "part.csv",
        "EAD;Name;PD;Sector\n500.000,0;NA;0,015;ENERGY\n1,2E9;NULL;0,12;Utilities\n",
    )
    rows = read_rows([first, second], HOLDINGS, FileOptions(), default_config().limits)
    assert rows.frame["sector"].nunique() == 2
    rows.frame["sector"] = rows.frame["sector"].str.title()
    assert_clean(rows)
    assert rows.frame["file"].tolist() == ["part.csv", "part.csv (2)", "part.csv (2)"]


def test_units_in_the_header(tmp_path):
    rows = read(write(tmp_path / "book.csv", "Name,PD (bp),Exposure (EUR m),LGD %\nA,15,2.5,45\n"))
    assert rows.frame[["pd", "ead", "lgd"]].iloc[0].tolist() == pytest.approx([0.0015, 2.5e6, 0.45])
    assert "basis points, median PD 0.15%" in rows.choices[0]


@given(
    amounts=st.lists(st.integers(1, 10**12), min_size=1, max_size=8),
    marks=st.sampled_from([",.", ".,", " ,", "'.", "\xa0,"]),
    separator=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    name=st.text("aéÜ ,;'\"&\n", max_size=8),
    title=st.booleans(),
)
def test_random_dialects(
    tmp_path_factory, amounts, marks, separator, line_end, encoding, name, title
):
    cells = [f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)) for cents in amounts]
    rows = [["Bonds"]] * title + [["Issuer", "Exposure"], *([f"X{name}Y", cell] for cell in cells)]
    path = tmp_path_factory.mktemp("dialect") / "bonds.csv"
    frame = read(write(path, csv_text(rows, separator, line_end).encode(encoding)), BOND_FILE).frame
    refuse_faults(frame, "ead")
    assert frame["ead"].tolist() == [cents / 100 for cents in amounts]
    assert set(frame["issuer"]) == {f"X{name}Y"}


def test_the_stand_in_says_what_it_is_when_given_as_ones_own():
    assert "synthetic" in [note.key for note in read(STAND_IN / "pd_export.csv", PD_FILE).notes]
