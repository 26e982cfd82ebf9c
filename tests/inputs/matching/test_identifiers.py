import pandas as pd
import pytest

import tailloss as tl
from tailloss.inputs.holdings.exports import build
from tailloss.inputs.matching.identifiers import issuer_identifiers
from tailloss.inputs.matching.parsing import parse_name
from tests.files import config_for


@pytest.mark.parametrize(
    ("field", "text", "found"),
    [
        ("isin", "us0378331005", {"ISIN": "US0378331005", "CUSIP": "037833"}),
        ("isin", "Not Available", {}),
        ("cusip", "37833100", {"CUSIP": "037833"}),
        ("cusip", '="037833100"', {"CUSIP": "037833"}),
        ("cusip", "037833101", {}),
        ("cusip", "4.59E+08", {}),
        ("cusip", "459000006", {"CUSIP": "459000"}),
        ("cik", "0000012345", {"CIK": "12345"}),
        ("cik", "12345.0", {"CIK": "12345"}),
        ("cik", "pending", {}),
        ("lei", "5493001KJTIIGC8Y1R13", {}),
    ],
)
def test_what_counts(field, text, found):
    codes = issuer_identifiers(pd.DataFrame({"issuer": ["Orvane"], field: [text]}))
    assert {kind: column[0] for kind, column in codes.items()} == found


@pytest.mark.parametrize(
    "tail",
    [
        "4.8 09/26/32", "5 09/26/32", "4 3/8 05/15/30", "4⅜ 05/15/30", "5% 2030", "4.125 2031",
        "SR UNSECURED 02/46 4.9", "JR SUBORDINA 12/99 VAR", "(FXD-FRN) MTN", "144A", "Prvt",
        "RegS", "Float 01/15/27", "V5.2 PERP", "Senior Notes due 2030", "3.5 15-Mar-2030", "4.9",
    ],
)  # fmt: skip
def test_a_bonds_tail_is_no_part_of_the_name(tail):
    name = parse_name(f"Orvane 66 Corp {tail}")
    assert (name.core, name.form) == ("ORVANE66", "CORP")


@pytest.mark.parametrize("name", ["Phillips 66", "Media 24/7", "Five Star Senior", "Fund 2030"])
def test_a_name_keeps_its_numbers_and_words(name):
    assert parse_name(name).core == "".join(filter(str.isalnum, name.upper()))


def test_two_foreign_forms_are_two_companies():
    found = tl.match_names(["Orvane Pte Ltd", "Orvane Pty. Limited"], ["Orvane Pty Ltd"])
    assert found["accepted"].tolist() == [False, True]


def test_a_ticker_alone_goes_to_review(tmp_path):
    config = config_for(
        tmp_path,
        {"matching": {"method": "improved"}},
        pd_file="Name,Ticker,PD\nOrvane Corp,ORV,0.01\nTelmarix Inc,TLM,0.2\n",
        bond_file="Issuer,Ticker,Par\nOrvane Corp,ORV,1\nTuileries du Levant SA,TLM,9\n",
    )
    assembly = build(config)
    (doubt,) = assembly.audits["match_review"].itertuples()
    assert (assembly.book.total_ead, doubt.pd_issuer, doubt.joined) == (1, "Telmarix Inc", False)


@pytest.mark.parametrize(
    ("isin", "second", "total"),
    [
        ("US0378331005", "Telmarix", 5),
        ("US0378331006", "Telmarix", 10),
        ("US0378331006", "Orvane", 5),
        ("Not Yet", "Orvane", 10),
    ],
)
def test_an_issue_counts_once_by_a_valid_isin_or_a_whole_row(tmp_path, isin, second, total):
    bonds = f"Issuer,ISIN,Amount Issued\nOrvane,{isin},5\n{second},{isin},5\n"
    config = config_for(tmp_path, pd_file="Name,PD\nOrvane,0\nTelmarix,0\n", bond_file=bonds)
    assert build(config).book.total_ead == total
