"""Holdings as funds and vendors hand them out. Names and figures are invented."""

import gzip
import warnings

import pandas as pd
import pytest

import tailloss as tl
from tailloss.inputs.holdings.account import READ, with_shares_as_columns
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.inputs.holdings.exports import build
from tailloss.present.writers.frames import write_frame
from tests.files import config_for, holdings, nport, refusal, write

ISHARES = """\ufeffiShares Invented Bond ETF
Fund Holdings as of,"Mar 31, 2026"
Inception Date,"Sep 22, 2003"
Shares Outstanding,"1,435,100.00"
Stock,"-"
\xa0
Name,Sector,Asset Class,Market Value,Weight (%),Notional Value,Par Value,Price,Location,\
Currency,FX Rate,Maturity,Coupon (%),Market Currency
"BLK CSH FND TREASURY SL AGENCY","Cash and/or Derivatives","Money Market","50.00","1","50.00",\
"50.00","1.00","United States","USD","1.00","-","4.00","USD"
"TREASURY NOTE","Treasury","Fixed Income","990.00","1","990.00","1,000.00","99.00",\
"United States","USD","1.00","Mar 31, 2030","4.00","USD"
"FNMA 30YR UMBS","MBS Pass-Through","Fixed Income","400.00","1","400.00","400.00","100.00",\
"United States","USD","1.00","Mar 01, 2055","5.00","USD"
"ORVANE CORP (FXD-FRN) MTN","Banking","Fixed Income","1,960.00","1","1,960.00","2,000.00","98.00",\
"United States","USD","1.00","Mar 31, 2030","4.50","USD"
"ORVANE CORP RegS","Banking","Fixed Income","1,000.00","1","1,000.00","150,000.00","100.00",\
"United States","USD","150.00","Mar 31, 2028","1.00","JPY"
"EUR/USD","Cash and/or Derivatives","FX","-3.00","0","-3.00","-90,000.00","1.00","-","USD","0.90",\
"-","-","EUR"
\xa0
"The content contained herein is owned or licensed by the manager, and is provided as is.
Holdings are subject to change, and this is no advice."
"""


def test_an_american_ishares_file(tmp_path):
    book, said = holdings(tmp_path, ISHARES, unrated="BBB")
    assert (book.issuer.tolist(), book.total_ead) == (["ORVANE CORP (FXD-FRN) MTN"], 3000)
    facts = book.facts
    assert (facts.name, facts.as_of) == ("iShares Invented Bond ETF", "2026-03-31")
    assert (facts.currency, facts.amount_basis) == ("USD", "par")
    assert (facts.covered_share, facts.assumed_rating_share) == (0.75, 1)
    assert book.positions["maturity"].tolist() == pytest.approx([4, 2], abs=0.01)
    for words in (
        "JPY are converted",
        "33.3%",
        "TREASURY NOTE",
        "securitisations: 1 row, with an amount of 400",
        "Weight",
    ):
        assert words in said
    assert "--ratings" in refusal(tmp_path, ISHARES)


@pytest.mark.parametrize(
    "text",
    [
        'Fund Holdings as of,"31/Mar/2026"\n\nTicker,Name,Sector,Asset Class,Market Value,Nominal,'
        'Market Currency\nORV,ORVANE SA,Banking,Fixed Income,"1’100.00","1’000.00",EUR\n'
        'TLM,TELMARIX KK,Energy,Fixed Income,"900.00","135’000.00",JPY\n',
        'Fondsposition per,"31.März2026"\n\nEmittententicker,Name,Sektor,Anlageklasse,Marktwert,'
        'Nominalwert,Nominale,Marktwährung\nORV,ORVANE SA,Banken,Anleihen,"1.100,00","1.100,00",'
        '"1.000,00",EUR\nTLM,TELMARIX KK,Energie,Anleihen,"900,00","900,00","135.000,00",JPY\n'
        'EUR,EUR CASH,Cash und/oder Derivate,Geldmarkt,"5,00","5,00","5,00",EUR\n',
    ],
)
def test_a_european_ishares_file_has_no_rates_so_its_market_values_count(tmp_path, text):
    book, said = holdings(tmp_path, text, unrated=0.01)
    assert (book.ead.tolist(), book.facts.as_of) == ([1100, 900], "2026-03-31")
    assert (book.facts.amount_basis, "market values are used" in said) == ("market value", True)
    book, _ = holdings(tmp_path, text, unrated=0.01, currency="EUR", rates={"JPY": 0.006})
    assert (book.ead.tolist(), book.facts.amount_basis) == ([1000, 810], "par")


def test_a_fund_that_publishes_no_types(tmp_path):
    text = (
        "Fund Name:,Invented High Yield ETF\nHoldings:,As of 31-Mar-2026\n\n"
        "Name,Identifier,Par Value,Market Value,Local Currency\n"
        "ORVANE CORP SR UNSECURED 144A 02/46 4.9,US68571XAA19,100,90,USD\n"
        "ORVANE CORP COMPANY GUAR 03/29 VAR,-,100,90,USD\n"
        "US TREASURY N/B 05/34 4.375,-,200,199,USD\n"
        "SSI US GOV MONEY MARKET CLASS,-,7,7,USD\nUS DOLLAR,-,-5,-5,USD\n"
    )
    book, _ = holdings(tmp_path, text, unrated="B")
    assert (book.ead.tolist(), book.facts.covered_share) == ([200], 0.5)
    assert (book.facts.name, book.facts.as_of) == ("Invented High Yield ETF", "2026-03-31")


def test_bloombergs_amounts_may_be_converted_already(tmp_path):
    text = (
        "Issuer Name,Cpn,Amt Out,BBG Composite,Payment Rank,Currency,Series\n"
        "Orvane Corp,4.5,500,BBB,1st lien,USD,#N/A Field Not Applicable\n"
        "Telmarix KK,0.5,300,A-,Sr Non Preferred,JPY,EMTN\n"
    )
    assert "often converted to one currency already" in refusal(tmp_path, text)
    book, _ = holdings(tmp_path, text, columns={"currency": ""})
    assert (book.ead.tolist(), book.lgd.tolist()) == ([500, 300], [0.35, 0.6])


def test_lsegs_currency_names(tmp_path):
    text = (
        "Issuer,Principal Currency,Amount Issued,Moody's Long-term Issue Credit Rating\n"
        "A,Euro,1,A1\nB,US Dollar,10,A1\nC,British Pound,100,A1\nD,Japanese Yen,1000,A1\n"
        "E,Norwegian Krone,10000,A1\n"
    )
    rates = dict.fromkeys(["USD", "GBP", "JPY", "NOK"], 2)
    assert holdings(tmp_path, text, currency="eur", rates=rates)[0].total_ead == 22_221
    assert holdings(tmp_path, text, filters={"currencies": "usd"})[0].total_ead == 10


LEI = "5493001KJTIIGC8Y1R12"
FILING = nport(
    {
        "name": "ORVANE CORPORATION OF NO",
        "title": "Orvane Corporation of North Inc",
        "balance": 100,
    },
    {"name": "Telmarix &amp; Sons", "lei": LEI, "balance": 30_000, "currency": "JPY", "rate": 150},
    {"name": "TLMX FINANCE", "lei": LEI, "balance": 100},
    {"name": "Quenby Mills", "balance": 50, "default": "Y"},
    {"name": "United States Treasury", "issuer": "UST", "balance": 50},
    {"name": "Halvorn Auto", "asset": "ABS-O", "balance": 70},
    {"name": "Brisket Bank", "asset": "DFE", "units": "NC", "balance": -1},
)


@pytest.mark.parametrize("wrapped", ["{}", "\n{}", "<SEC-DOCUMENT>1.txt\n<XML>\n{}</XML>\n"])
def test_form_n_port(tmp_path, wrapped):
    ratings = pd.DataFrame({"Name": ["Orvane Corporation of North, Inc."], "Rating": ["A"]})
    book, _ = holdings(tmp_path, wrapped.format(FILING), ratings=ratings, unrated="BB")
    assert (book.ead.tolist(), book.pd.tolist()) == ([100, 300], pytest.approx([0.0006, 0.0058]))
    facts = book.facts
    assert (facts.name, facts.as_of, facts.currency) == ("Invented Fund", "2026-03-31", "USD")
    assert (facts.defaulted_ead, facts.covered_share, facts.assumed_rating_share) == (50, 0.8, 0.75)
    first = book.positions.iloc[0]
    assert first[["coupon", "price", "maturity"]].tolist() == pytest.approx([0.05, 0.9, 4])


def test_a_real_filing_adds_up(outside, tmp_path):
    filing = gzip.decompress(outside("data/fund_nport.xml.gz").read_bytes())
    settings = {
        "inputs": {"ratings": str(outside("data/issuer_ratings.csv"))},
        "reading": {"portfolio": {"columns": {"ead": "Market Value"}}},
        "exposure": {"unrated": "BBB"},
    }
    assembly = load_holdings(config_for(tmp_path, settings, portfolio=filing))
    steps = assembly.account.steps.set_index("step")[["rows", "ead"]]
    assert steps.drop(READ).sum().tolist() == pytest.approx([1685, steps.loc[READ, "ead"]])
    assert steps.loc["government or agency, unrated", "rows"] == 37
    assert assembly.book.facts.protection_sold == 42_275_000
    assert assembly.book.positions["price"].median() == pytest.approx(0.93, abs=0.05)
    debt = assembly.book.positions.query("instrument_type == 'Debt'")["ead"].sum()
    assert debt + assembly.book.facts.defaulted_ead == pytest.approx(140_135_701 + 6_493_467, abs=2)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_the_shares_survive_build(tmp_path, suffix):
    bonds = (
        "Issuer,Instrument Type,Seniority,Amount Issued (EUR)\nOrvane,Bond,SR,300\n"
        "Orvane,Note,,100\nOrvane,Debenture,SR,200\nTelmarix,Bond,SR,400\nOrvane,Swap,,999\n"
    )
    assembly = build(config_for(tmp_path, pd_file="Name,PD\nOrvane,0.01\n", bond_file=bonds))
    frame = with_shares_as_columns(assembly.book)
    assert list(frame)[:6] == ["issuer", "sector", "ead", "weight", "pd", "lgd"]
    write_frame(path := tmp_path / f"book.{suffix}", frame)
    with warnings.catch_warnings(action="ignore"):
        facts = tl.read_portfolio(path).facts
    for found in (assembly.book.facts, facts):
        assert (found.covered_share, found.joined_share, found.fallback_share) == (0.4, 0.5, 0.25)
        assert (found.currency, found.amount_basis) == ("EUR", "amount issued")


def test_a_clean_file_brings_no_warning(tmp_path):
    with warnings.catch_warnings(action="error"):
        book = tl.read_portfolio(write(tmp_path / "b.csv", "issuer,ead,pd,lgd\nA,1,0.01,0.4\n"))
    assert book.facts.covered_share == 1
