"""A reading is held to what its file says twice. Companies and figures are invented."""

import re

import pandas as pd
import pytest

import tailloss as tl
from tailloss.core.positions import refuse_faults
from tests.files import holdings, nport, read, refusal, write
from tests.runs import typed

NAN = float("nan")
PLAIN = "Issuer,Par,Market Value"
LOCAL = "Issuer,Par,Market Value,Price,Currency,FX Rate,Market Currency\nA,100,100,100,USD,1,USD\n"


@pytest.mark.parametrize(
    ("text", "amounts", "prices", "said"),
    [
        # Yen in dollars per 100, pesos in lots of 100, reais in lots of 1,000, and rupiah.
        (
            LOCAL + "B,12500,80,0.64,USD,125,JPY\nC,20,100,5,USD,20,MXN\nD,0.5,90,18,USD,5,BRL\n"
            "E,1500000,95,0.01,USD,15000,IDR\nF,80,90,112.5,USD,0.8,EUR\n",
            [100] * 6, [1, 0.8, 1, 0.9, 0.95, 0.9], "lots of 100",
        ),
        (
            "Issuer,Par,Market Value,Price,Ccy,FX\nA,100,99,99,USD,1\nB,10000,90,90,JPY,0.01\n",
            [100, 100], [0.99, 0.9], "the other way round",
        ),
        (f"{PLAIN}\nA,100,90\nB,75000,500\nC,100,110\n", [90, 500, 110], None, "do not agree"),
        (f"{PLAIN},Rating\nA,100,90,B\nB,7500,50,CCC\n", [90, 50], None, "do not agree"),
        ("Issuer,Par,Market Value (USD)\nA,1400000,1000\n", [1000], None, "do not agree"),
        (f"{PLAIN}\nA,100,70\nB,100,80\nC,40,6\n", [100, 100, 6], [0.7, 0.8, NAN], "not agree"),
        (f"{PLAIN},Price,Rating\nA,100,98,98,A\nB,100,17,17,A\n", [100, 100], [0.98, 0.17], ""),
        (f"{PLAIN},Price\nA,100,132,98\nB,100,137,102\n", [100, 100], [0.98, 1.02], "currency"),
        (f"{PLAIN},Rating\nA,100,90,A\nB,100,9,CCC\n", [100, 100], [0.9, 0.09], ""),
        (f"{PLAIN},Price\nA,9000,9000,100\nB,100,40,98\n", [9000, 40], [1, 0.98], "do not agree"),
        (f"{PLAIN},Price\nA,100,98,0.98\nB,100,101,1.01\n", [100, 100], [0.98, 1.01], "restated"),
        (f"{PLAIN},Price,Factor\nA,100,39.2,98,0.4\nB,9,9,100,1\n", [40, 9], [0.98, 1], "factor"),
        (f"{PLAIN},Price,Factor\nA,40,39.2,98,0.4\nB,9,9,100,1\n", [40, 9], [0.98, 1], ""),
        ("Issuer,Original Face,Amort Factor (%)\nA,100,40\n", [40], None, "pool factor"),
        ("Issuer,Current Face,Factor\nA,40,0.4\n", [40], None, ""),
        (f"{PLAIN}\nA,100000,98\nB,200000,190\n", [1e5, 2e5], [0.98, 0.95], "another scale"),
        ("Issuer,Par (m),Market Value\nA,100,98\n", [100], [0.98], "stated scale"),
        (f"Amounts in thousands\n{PLAIN}\nA,100000,98\n", [1e5], [0.98], "stated scale"),
        ("Issuer,Par Value (B)\nA,2500\n", [2500], None, ""),
        (
            "longName,marketValue,faceAmount,isin\nA,108,100,XS0000000009\nB,99,100,US0378331005\n",
            [108, 99], None, "do not agree",
        ),
    ],
)  # fmt: skip
def test_faces_agree_with_values(tmp_path, text, amounts, prices, said):
    book, warned = holdings(tmp_path, text, unrated="BBB")
    assert book.positions["ead"].tolist() == pytest.approx(amounts)
    assert (book.positions["price"].tolist() if "price" in book.positions else None) == (
        prices and pytest.approx(prices, nan_ok=True)
    )
    assert said in warned
    assert said or not {"unreconciled", "pool_factor"} & {note.key for note in book.notes}


def test_a_filing_may_give_each_rate_either_way_round(tmp_path):
    bonds = [("JPY", 150, 15_000), ("EUR", 0.92, 92), ("GBP", 0.8, 80), ("CAD", 1.35, 135)]
    filing = nport(
        *({"name": f"Q{c}", "currency": c, "rate": r, "balance": b} for c, r, b in bonds)
    )
    # At 60, this gilt would look nearer to par the wrong way round.
    filing = re.sub(r'("0.8"/><valUSD>)[\d.]+', r"\g<1>60", filing)
    for rate in (150, 0.92):
        filing = filing.replace(f'exchangeRt="{rate}"', f'exchangeRt="{1 / rate}"')
    assert holdings(tmp_path, filing, unrated="A")[0].ead == pytest.approx([100] * 4)


def test_an_amendment_replaces_its_filing(tmp_path):
    def filed(name, form, balance):
        header = f"<headerData><submissionType>{form}</submissionType></headerData><formData>"
        text = nport({"balance": balance, "issuer": "RF", "title": "Quenby, 1st Lien Term Loan"})
        exhibit = "<DOCUMENT><!DOCTYPE html><html></html></DOCUMENT>"
        return write(tmp_path / name, text.replace("<formData>", header) + exhibit)

    first, amended = filed("a.xml", "NPORT-P", 100), filed("b.xml", "NPORT-P/A", 120)
    book = tl.read_portfolio([amended, first], unrated="A")
    assert (book.total_ead, book.facts.covered_share, book.lgd[0]) == (120, 1, 0.35)
    with pytest.raises(tl.InputError, match=r"same fund.*twice"):
        tl.read_portfolio([first, filed("c.xml", "NPORT-P", 100)], unrated="A")


def test_a_solvency_ii_file(tmp_path):
    text = (
        "4_Portfolio currency ( B ),6_Valuation date,12_CIC code of the instrument,"
        "19_Nominal amount,21_Quotation currency (A),22_Market valuation in quotation currency (A),"
        "24_Market valuation in portfolio currency (B),46_Issuer name,52_Issuer country,"
        "59_Credit quality step\n"
        "EUR,2025-12-31,SE21,100,EUR,98,98,Orvane AB,SE,2\n"
        "EUR,2025-12-31,JP28,16000,JPY,14400,90,Telmarix KK,JP,3\n"
        "EUR,2025-12-31,FR21,16100,EUR,14498,14498,TOTAL SE,FR,1\n"
        "EUR,2025-12-31,DE11,50,EUR,50,50,Orvania,DE,9\n"
        "EUR,2025-12-31,DE31,,EUR,900,900,Quenby AG,DE,\nEUR,2025-12-31,XLF2,7,EUR,-1,-1,Bank,DE,\n"
    )
    book, _ = holdings(tmp_path, text, unrated="B")
    assert book.positions[["ead", "rating", "lgd"]].to_numpy().tolist() == [
        [100, "A", 0.6], [100, "BBB", 0.75], [16_100, "AA", 0.6],
    ]  # fmt: skip
    assert (book.facts.currency, book.facts.as_of) == ("EUR", "2025-12-31")
    left_out = book.account.excluded["reason"].tolist()
    assert left_out == ["government or agency, unrated", "shares", "derivatives"]


TERMS = "Issuer,Par,Coupon,YTM,Price,Maturity,OAS,Duration\n"


@pytest.mark.parametrize(
    ("rows", "field", "expected"),
    [
        ("A,1,0.045,5,96,8,,\nB,1,0.06,5.5,102,4,,", "coupon", [0.045, 0.06]),
        ("A,1,4.5,0.05,96,8,,\nB,1,6,0.055,102,4,,", "yield", [0.05, 0.055]),
        ("A,1,0.045,4.5,100,8,,\nB,1,5,5,100,4,,", "coupon", [0.045, 0.05]),
        ("A,1,0.125,,,8,,\nB,1,0.13,,,4,,", "coupon", "may be fractions"),
        ("A,1,4,,,60,,\nB,1,6,,,36,,\nC,1,6,,,120,,", "maturity", "months"),
        ("A,1,0.05,3,87,5,,\nB,1,0.01,3,92,3,,", "coupon", [0.0005, 0.0001]),
        ("A,1,4 1/2,,,,,\nB,1,5⅜,,,,,\nC,1,7/8,,,,,", "coupon", [0.045, 0.05375, 0.00875]),
        ("A,1,,,99-16+,,,\nB,1,,,101 1/4,,,", "price", [0.99515625, 1.0125]),
        ("A,1,0.01,,100,5,,0.2\nB,1,0.5,,90,5,,4.8", "coupon", [NAN, 0.005]),
        ("A,1,0.045,,,8,,\nB,1,0.06,,,4,,", "coupon", "may be fractions"),
        ("A,1,0.045,0.05,,8,,", "yield", "may be fractions"),
        ("A,1,4,,,8,1.5,\nB,1,6,,,4,3.2,", "spread", "low for basis points"),
        ("A,1,4,,,60,,4.5\nB,1,6,,,36,,2.7", "maturity", "months"),
    ],
)
def test_terms_agree_with_each_other(tmp_path, rows, field, expected):
    frame = read(write(tmp_path / "book.csv", TERMS + rows + "\n")).frame
    if isinstance(expected, str):
        with pytest.raises(tl.InputError, match=expected):
            refuse_faults(frame, field)
    else:
        assert frame[field].tolist() == pytest.approx(expected, nan_ok=True)


def test_a_price_that_nothing_proves_must_be_a_bonds(tmp_path):
    book, _ = holdings(tmp_path, "Issuer,Market Value,Price,Rating\nA,9,0.98,A\nB,9,101,A\n")
    with pytest.raises(tl.InputError, match=r"row 2: the price is under 3 per 100"):
        refuse_faults(book.positions, "price")


def test_dates_of_issue_and_of_another_century(tmp_path):
    text = (
        "Issuer,Amount Issued,Issue Date,Maturity,Duration,Price\nA,1,2015-09-15,15-Sep-15,15,100\n"
        "B,2,2016-01-01,21-Jul-46,12,89\nC,4,2010-01-01,15-Sep-20,,\nD,8,2027-01-01,01-Jan-37,,\n"
    )
    book, _ = holdings(tmp_path, text, unrated="A", as_of="2026-07-22")
    assert book.maturity == pytest.approx([89.15, 20], abs=0.01)
    assert book.account.excluded["reason"].tolist() == ["matured", "issued later"]
    held = text.replace("Amount Issued", "Par")
    assert holdings(tmp_path, held, unrated="A", as_of="2026-07-22")[0].total_ead == 11


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Issuer;Par;Ccy;Rating\nOrvane AG;5.000,00 €;EUR;BBB\nTelmarix AG;1,00 €;EUR;A\n", 2),
        ("Issuer,Par,Rating\nOrvane,EUR 1000,B\nTelmarix,EUR 1,A\n", 2),
        ("Issuer,Par,Rating\n(legal name),(EUR m),\nOrvane,1,B\n", 1),
        ("Name,Par,Maturity\nA,412,5\nQuenby Credit,915,\nB,305,7\nC,198,3\n", 3),
        ("Name,Par,Rating\nA,4,A\nB,3,A\nSound,7,n/a\nC,1,B\nD,1,B\nJunk,2,\nE,6,B\n", 5),
        ("Name,Par,Rating\nA,41.2,A\nB,30.5,A\nC,32,A\nQuenby,103.8,\n", 3),
        ("Name,Par,Rating,Sector\nA,25,A,x\nB,15,A,y\nC,10,A,z\nD,50,A,\n", 4),
        ("Name,Par,Rating\nA,100,A\nB,100,A\nC,100,A\nQuenby Inc,300,\n", 4),
        ('Name,Par,Rating\n"Orvane,\nParis",100,A\n', 1),
    ],
)
def test_every_line_is_in_the_account(tmp_path, text, rows):
    assert len(read(write(tmp_path / "book.csv", text)).frame) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('Issuer,EAD,PD\n"Orvane, Inc." ,100,0.01\nB,1,0.01\n', "row 2: a quotation mark"),
        ('Issuer,EAD,PD\n"A,100,0.01\nB,1,0.01\nC 12",1,0.01\n', "runs on to row 4"),
        ("Alder Inc,100,A\nIssuer,Par,Rating\nOrvane,1,A\n", "row 1 reads as data"),
        ("Issuer,Par,PD,Action\nA,5,0,Roll\n", "'Roll' is not a side"),
        ("Issuer,Par,PD,Position Type\nA,5,0,L\nB,5,0,S\n", "row 3: the amount -5 is negative"),
        ("Issuer,Par,PD,Sleeve\nA,5,0,Long\nB,5,0,Short\n", "may mean a short position"),
        ("Issuer,Exposure,PD,Factor\nA,5,0,0.5\nB,5,0,1\n", "no pool factor"),
        ("Issuer,Par,PD,Weight\nA,100,0,50\nB,15000,0,50\n", "several currencies"),
        (f"{PLAIN},PD\nA,100,-98,0\n", "signs differ"),
        ("Issuer,Par,PD" + ",x" * 1000 + "\nA,1,0\n", "over 1,000 columns"),
        ("Issuer,Par,Rating\nA,1," + "(A" * 600 + "\n", "over 1,000 characters"),
        (f"{PLAIN},PD\nA,1e308,1,0\nB,1e308,1,0\n", "'1e308' is not a number"),
    ],
    ids=range(12),
)
def test_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


def test_types_and_seniorities_wherever_they_stand(tmp_path):
    text = (
        "Name,Par,Rating,Kind of paper\nORVANE CORP SR SECURED 144A 06/31 5,1,A,Bond\n"
        "TELMARIX INC JR SUBORDINA 06/31 VAR,2,A,Bond\nQUENBY MERGER SUB 144A,4,Ca,Bond\n"
        "Birch First Lien Capital LLC,32,A,Sub-Investment Grade Bond\nAlder Inc 1L TL,64,A,Loan\n"
        "Orvane Corp,8,A,CDS\nUS Treasury,-16,,Bond\n"
    )
    book, _ = holdings(tmp_path, text)
    assert book.positions["lgd"].tolist() == [0.45, 0.8, 0.6, 0.6, 0.35]


@pytest.mark.parametrize(("other", "in_default"), [("Baa2", 2), ("BBB", 0)])
def test_c_is_a_default_on_moodys_scale_alone(tmp_path, other, in_default):
    book, _ = holdings(tmp_path, f"Issuer,Par,Rating\nA,1,{other}\nB,2,C\n")
    assert book.facts.defaulted_ead == in_default


def test_a_ticker_is_a_family_and_a_conduit_is_none(tmp_path):
    text = (
        "Issuer Name,Ticker,Amt Out,BBG Composite,CUSIP,LEI\nOrvane Leasing GmbH,T,1,A,,\n"
        "Quenby Finance NV,T,2,A,,\nUS Treasury,T,4,AA,,\n"
        "Orvane University,,8,A,74Q8ZKAA5,5493ZZORVANE00000078\n"
        "Telmarix Living,,16,B,74Q8ZKBC0,5493ZZTELMARIX000030\n"
    )
    assert sorted(holdings(tmp_path, text)[0].ead) == [3, 4, 8, 16]


def test_likely_groups_are_named_and_merged_on_the_users_word(tmp_path):
    names = ["ORVANE MOTOR CO", "Orvane Motor Credit LLC", "Quenby SA", "Quenby Finance BV"]
    rows = [[name, 2**i, 0.01] for i, name in enumerate([*names, "First Capital", "First Bank"])]
    write(tmp_path / "b.csv", [["Issuer", "Par", "PD"], *rows])
    said = typed("tailloss risk b.csv --method asrf --review groups.csv", tmp_path)
    assert "[ORVANE MOTOR CO; Orvane Motor Credit LLC]" in said
    groups = pd.read_csv(tmp_path / "groups.csv")
    assert groups[["parent", "issuer"]].to_numpy().tolist() == [names[2:], names[:2]]
    groups.assign(decision=["forbid", "accept"]).to_csv(tmp_path / "groups.csv", index=False)
    book = tl.read_portfolio(tmp_path / "b.csv", overrides=tmp_path / "groups.csv")
    assert sorted(book.ead) == [3, 4, 8, 16, 32]
    assert "finance_arm" not in [note.key for note in book.notes]
