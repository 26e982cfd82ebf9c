"""What a workbook shows besides its values, and XML as it is published."""

import io
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from tailloss.inputs.formats import containers
from tests.files import holdings, nport, read, refusal, write, xml_workbook

HEADER = ["Issuer", "Exposure", "PD", "LGD"]
ROWS = [HEADER, ["Orvane", 100, 0.01, 0.9], ["Telmarix", 300, 0.02, 0.9]]


def xlsx(rows=ROWS, change=lambda sheet: None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    change(workbook.active)
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def formats(**by_cell):
    def change(sheet):
        for cell, text in by_cell.items():
            sheet[cell].number_format = text

    return change


def test_a_merged_rate_serves_each_row_and_a_merged_amount_counts_once(tmp_path):
    book, _ = holdings(tmp_path, xlsx(change=lambda sheet: sheet.merge_cells("D2:D3")))
    assert book.lgd.tolist() == [0.9, 0.9]
    book, said = holdings(tmp_path, xlsx(change=lambda sheet: sheet.merge_cells("B2:B3")))
    assert (book.total_ead, "no amount: 1 row" in said) == (100, True)


def test_a_hidden_row_counts_and_is_said(tmp_path):
    data = xlsx(change=lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    book, said = holdings(tmp_path, data)
    assert (book.total_ead, "hidden rows are counted, in row 3 (75.0%" in said) == (400, True)


def test_a_far_format_is_harmless_and_a_far_value_is_refused(tmp_path):
    assert holdings(tmp_path, xlsx(change=formats(BZ1048576="0.00")))[0].total_ead == 400
    assert "stray value" in refusal(tmp_path, xlsx(change=lambda s: s.cell(1_000_000, 500, "x")))


def test_formulas_that_were_never_calculated(tmp_path):
    assert "row 2: column LGD: the cell holds a formula" in refusal(
        tmp_path, xlsx([HEADER, ["Orvane", 1, 0.01, "=1-0.1"]])
    )
    assert holdings(tmp_path, xlsx([*ROWS, ["Total", "=SUM(B2:B3)"]]))[0].total_ead == 400

    def written(result):
        with xlsxwriter.Workbook(data := io.BytesIO()) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, ROWS[1][:3])
            sheet.write_formula(1, 3, "=1-0.1", None, result)
        return data.getvalue()

    assert "never calculated" in refusal(tmp_path, written(0))
    assert holdings(tmp_path, written(0.9))[0].lgd.tolist() == [0.9]


def test_an_uncalculated_maturity_is_named_and_an_equals_sign_is_text(tmp_path):
    def typed(sheet):
        sheet["A2"].data_type = "s"

    rows = [["Issuer", "Exposure", "Maturity"], ["=", 1, "=TODAY()"]]
    frame = read(write(tmp_path / "book.xlsx", xlsx(rows, typed))).frame
    assert frame["issuer"].tolist() == ["="]
    assert "never calculated" in frame["maturity_fault"][0]


@pytest.mark.parametrize("sign", "\x00\x01\x02\x03\x04")
def test_no_text_passes_for_a_stored_number_or_a_formula(sign):
    frame = read(pd.DataFrame({"Issuer": [sign, "B"], "Exposure": [f"{sign}5", 7]})).frame
    assert frame["issuer"].tolist() == [sign, "B"]
    assert "is not a number" in frame["ead_fault"][0]
    assert frame["ead"][1] == 7


def test_a_stored_number_is_no_evidence_for_a_decimal_point(tmp_path):
    rows = [["Issuer", "Exposure"], ["A", 1.234], ["B", 0.5], ["C", "2,5"]]
    assert read(write(tmp_path / "book.xlsx", xlsx(rows))).frame["ead"].tolist() == [
        1.234,
        0.5,
        2.5,
    ]


def test_formats_that_mix_units(tmp_path):
    rows = [["Issuer", "Exposure", "PD (%)"], *(row[:3] for row in ROWS[1:])]
    assert "not formatted as percent" in refusal(tmp_path, xlsx(rows, formats(C2="0.00%")))
    assert "mixes cells" in holdings(tmp_path, xlsx(change=formats(C2="0.00%")))[1]
    money = formats(B2="[$€-407]#,##0", B3="[$¥-411]#,##0")
    assert "several currencies (EUR, JPY)" in refusal(tmp_path, xlsx(change=money))


PERCENT_ROWS = [["Issuer", "Exposure", "PD (%)"], ["Orvane", 1, 0.01]]


def test_strict_ooxml_shows_its_formats(tmp_path):
    strict = io.BytesIO()
    usual = zipfile.ZipFile(io.BytesIO(xlsx(PERCENT_ROWS, formats(C2="0.00%"))))
    with zipfile.ZipFile(strict, "w") as archive:
        for name in usual.namelist():
            text = usual.read(name)
            for part in (b"spreadsheetml/%smain", b"officeDocument/%srelationships"):
                old = b"schemas.openxmlformats.org/" + part % b"2006/"
                text = text.replace(old, b"purl.oclc.org/ooxml/" + part % b"")
            archive.writestr(name, text)
    assert holdings(tmp_path, strict.getvalue())[0].pd.tolist() == [0.01]


def test_where_formats_cannot_be_seen_a_small_percentage_is_refused(tmp_path, monkeypatch):
    # No library writes xlsb, so an xlsx is made to keep its formats to itself.
    sheets = containers.workbook_sheets
    monkeypatch.setattr(
        containers,
        "workbook_sheets",
        lambda *a: [replace(s, shows_formats=False) for s in sheets(*a)],
    )
    assert "xlsb file does not show" in refusal(tmp_path, xlsx(PERCENT_ROWS))
    assert holdings(tmp_path, xlsx(PERCENT_ROWS), pd_unit="fraction")[0].pd.tolist() == [0.01]
    assert holdings(tmp_path, xlsx())[0].pd.tolist() == [0.01, 0.02]


def test_excel_2003_xml_as_ishares_writes_it(tmp_path):
    rows = [
        ["31-Mar-2026"],
        ["Name", "Par Value", "PD (%)", "LGD"],
        ["AT&T <1 &eacute;", 100, 0.01],
    ]
    last = (
        '<Row ss:Index="9" ss:Hidden="1"><Cell><Data ss:Type="String">B</Data></Cell>'
        '<Cell><Data ss:Type="String">1,000.50</Data></Cell><Cell ss:StyleID="share">'
        '<Data ss:Type="Number">0.02</Data></Cell></Row>'
    )
    text = "\ufeff\ufeff" + xml_workbook(rows, percent_column=2).replace("<!--end-->", last)
    book, said = holdings(tmp_path, text)
    assert (book.issuer.tolist(), book.ead.tolist()) == (["AT&T <1 é", "B"], [100, 1000.5])
    assert (book.pd.tolist(), "hidden rows are counted, in row 9" in said) == ([0.01, 0.02], True)


WORKBOOK = xml_workbook(ROWS)


def test_cdata_is_not_repaired(tmp_path):
    text = WORKBOOK.replace("Orvane", "<![CDATA[A & B]]>").replace("Telmarix", "C & D")
    assert holdings(tmp_path, text)[0].issuer.tolist() == ["A & B", "C & D"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WORKBOOK[:-30], "cut off"),
        (WORKBOOK + WORKBOOK, "several documents"),
        (WORKBOOK.replace("</Cell>", "", 1), "XML is damaged"),
        (WORKBOOK.replace("<Cell>", '<Cell ss:Index="999999999">', 1), "outside the sheet"),
        (WORKBOOK.replace("<Row>", '<Row ss:Index="1">'), "out of order"),
        (WORKBOOK.replace("?>", '?><!DOCTYPE x [<!ENTITY a "b">]>', 1), "DTD or entities"),
        ('<!DOCTYPE x SYSTEM "other.dtd">' + nport({}), "DTD or entities"),
        (nport(), "without holdings"),
        ('<?xml version="1.0"?><prices/>', "neither Form N-PORT nor"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_xml_that_is_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)
