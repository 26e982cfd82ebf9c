"""Each kind of row and column that once gave a wrong number."""

import pandas as pd
import pytest

from tailloss.inputs.holdings.governments import countries_of, public_kinds
from tailloss.inputs.holdings.instruments import kinds_of
from tailloss.inputs.holdings.seniority import seniority_class
from tests.files import holdings, refusal

RATED = "Issuer,Exposure,Rating\n"
TWO = "Orvane Corp,100,A\nTelmarix Inc,200,BB\n"


@pytest.mark.parametrize(
    ("header", "amount", "currency"),
    [
        ("Par Value ($1000s)", 5e3, "USD"),
        ("Nominal (EUR '000)", 5e3, "EUR"),
        ("Face Value (in 1,000s)", 5e3, None),
        ("Exposure EURm", 5e6, "EUR"),
        ("Exposure (TEUR)", 5e3, "EUR"),
        ("exposure_usd_bn", 5e9, "USD"),
        ("Exposure CAD ($)", 5, "CAD"),
        ("Exposure (A$)", 5, "AUD"),
        ("Par Value (THB)", 5, "THB"),
        ("USD Exposure", 5, "USD"),
    ],
)
def test_a_header_gives_scale_and_currency(tmp_path, header, amount, currency):
    book, _ = holdings(tmp_path, [["Issuer", header, "PD"], ["Orvane", 5, 0.01]])
    assert (book.total_ead, book.facts.currency) == (amount, currency)


@pytest.mark.parametrize(
    ("text", "settings", "total", "said"),
    [
        ("Amounts in EUR thousands\n" + RATED + TWO, {}, 3e5, "multiplied by 1,000"),
        ("Net assets (USD m),512\n" + RATED + TWO, {}, 300, ""),
        ("Issuer,Par,PD,Scale\nA,1,0.1,millions\nB,2,0.1,1000\n", {}, 1_002_000, "scale"),
        ("Issuer,Par (EUR),PD,FX\nA,1,0,1\nB,2,0,150\n", {}, 3, "no figure uses: FX"),
        ("Issuer,Par,PD,Units\nA,1,0.1,1000\n", {}, 1, "no figure uses: Units"),
        ("Issuer,Par,Market Value,PD\nA,100,90,0.1\nB,,50,0.1\n", {}, 150, "market value .33.3%"),
        ("Issuer,Par,Market Value,PD\nA,100,9000,0.1\n", {}, 10_000, "lots of 100"),
        ("Issuer,Exposure,Exposure (%),PD\nA,7,100,0.1\n", {}, 7, ""),
        ("Issuer,Par,PD,Ccy,Market Value (USD)\nA,1,0.1,EUR,2\nB,300,0.1,JPY,3\n", {}, 5, "value"),
        (
            "Issuer,Par,PD,Market Value,Local Currency,FX Rate\nA,100,0,100,USD,1\n"
            "B,15000,0,150,JPY,0.01\n",
            {}, 250, "JPY are converted",
        ),
        ("Issuer,Par,PD,Long/Short\nA,5,0.1,Long\nA,2,0.1,Short\n", {"shorts": "net"}, 5, "Short"),
        ("Issuer,Par,PD,Type\nA,1,0.1,Quux\nB,1,0.1,Equity\n", {}, 1, "not known.*Quux"),
        ("Issuer,Par,PD,Asset Class\nA,1,0,Bond\nB,2,0,MBS\n", {"instrument_types": "MBS"}, 2, ""),
        ("Issuer,Par,PD,Asset Class\nA,1,0,Bond\nB,2,0,Cash\n", {"instrument_types": []}, 3, ""),
        ("Date,Issuer,Par,PD\n2024-01-31,A,1,0\n2025-01-31,B,2,0\n", {}, 3, "several dates"),
        ("As Of,Issuer,Par,PD\n2024-01-31,A,1,0\n2025-01-31,B,2,0\n",
         {"as_of": "2025-01-31"}, 2, ""),
        ("As of 2026-01-31\nIssuer,Par,PD,Maturity\nA,1,0,2026-01-15\nB,2,0,5\n", {}, 2, "matured"),
        (RATED + TWO + "Energy Total,300,BBB\n", {}, 300, "total: 1 row, at row 4"),
        (RATED + "Portfolio,300,BBB\n" + TWO, {}, 300, ""),
        (RATED + TWO + ",300,\n", {}, 300, "total: 1 row, at row 4"),
        (RATED + TWO + "Total Net Assets,320,\n", {"unrated": "B"}, 300, "not the sum"),
        (RATED + "Orvane Corp,100,A\nTotal Orvane Corp,100,A\n", {}, 100, ""),
        (RATED + "Total Energy,100,\nA,100,A\nTotal Banks,50,\nB,20,B\nC,30,B\nTotal,150,\n",
         {"unrated": "B"}, 150, ""),
        ("Issuer,Par,PD,Sector\nEnergy,3,,\nA,1,0,Energy\nB,2,0,Energy\n", {"unrated": "B"}, 3, ""),
        (RATED + "A,1000,A\nB,2000,A\nC,3000,A\nAll Total,6001,A\n", {}, 6000, ""),
        (RATED + TWO + "Quenby,50,B\nInvented Bonds,350,BB\n", {}, 700, "If it is a total"),
        ("Name,Par,PD,Type\nA,1,0,Bond\nB,2,0,Bond\nTotal Energy Sector,3,0,Bond\n", {}, 3, ""),
        ("Name,Par\nOrvane,5\nTotal Play,5\n", {"unrated": "B"}, 10, ""),
        (RATED + TWO + "Total Energy Services Inc,300,B\n", {}, 600, ""),
        (RATED + TWO + "Portfolio Recovery,70,B\nTotal Play,50,\n", {"unrated": "B"}, 420, ""),
        (RATED + TWO + "ISSUER,EXPOSURE,RATING\nQuenby,50,B\n", {}, 350, ""),
        (RATED + "A,1,A,\nSource Energy Services,9,B,\nNotes Live,5,B,\n", {}, 15, ""),
    ],
)  # fmt: skip
def test_the_total(tmp_path, text, settings, total, said):
    book, warned = holdings(tmp_path, text, **settings)
    assert book.total_ead == total
    assert pd.Series([warned]).str.contains(said).all(), warned


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Issuer,Par,PD,Denominated in\nA,1,0,EUR\nB,2,0,JPY\n", "several currencies"),
        ("Issuer,Par (EUR),PD\nA,1,0\nB,$2,0\n", "several currencies"),
        ("Issuer,Par,PD\nA,US$1,0\nB,C$2,0\n", "several currencies"),
        ("Issuer,Par,PD,FX Rate\nA,1,0,1\nB,2,0,150\n", "FX rates differ"),
        ("Issuer,Par,PD,Currency,FX Rate\nA,1,0,USD,1\nB,2,0,USD,150\n", "FX rates differ"),
        ("Issuer,Par,PD,Ccy,FX\nA,1,0,USD,1\nB,2,0,JPY,150\n", "which way they run"),
        ("Issuer,Par,PD,Scale\nA,1,0,dozens\n", "not a scale"),
        ("Issuer,Par,PD\nA,100,0\nB,5%,0\n", "one unit"),
        ("Issuer,Par,PD,LGD (%)\nA,1,0,45\nB,1,0,0.45\n", "looks like a fraction"),
        ("Issuer,Par,PD,Long/Short\nA,5,0,Short\n", "negative"),
        ("As Of,Issuer,Par,PD\n2024-01-31,A,1,0\n2025-01-31,B,2,0\n", "several dates"),
        ("Date,Issuer,Par,PD\nQ1,A,1,0\nQ2,A,2,0\n", "several dates"),
        (f"As of 2025-03-31\n{RATED}{TWO}As of 2025-06-30\n{RATED}{TWO}", "second table"),
        (RATED + TWO + "Issuer,Exposure,Rating,Sector\nQuenby,1,B,Energy\n", "row 4 is the header"),
        (RATED + TWO + "Rating,Name,Par\nB,Quenby,1\n", "row 4 is the header"),
        (RATED + TWO + "Energy Total,350,BBB\n", "reads as a total"),
        (RATED + "A,1,A-1+\n", "short-term scale"),
        (RATED + "A,1,mxAAA\n", "national scale"),
        (RATED + "US TREASURY N/B,1,NR\n", "government or agency, unrated.*--ratings"),
        (
            "Issuer,Sector,Rating,Seniority,Par\nA,Energy,A,Senior,1\n"
            "Eskobine Laboratories Inc,Health Care,Ba3,Senior Secured - First Li",
            "row 3 has 4 of 5 cells. The file is cut off",
        ),
    ],
)  # fmt: skip
def test_refused(tmp_path, text, cause):
    assert pd.Series([message := refusal(tmp_path, text)]).str.contains(cause).all(), message


KINDS = {
    ("instrument_type", "debt"): "Corporate Bond; Covered Bond (Other); Deposit Note; Term Loan; "
    "Commercial Paper; Certificate of Deposit; Mortgage Bond; Local Currency Bond; "
    "Capital Security; Stock Exchange Certificate",
    ("instrument_type", "cash"): "Cash; Money Market; Cash Collateral and Margins; Time Deposit",
    ("instrument_type", "funds"): "ETF; Bond Fund; Mutual Fund",
    ("instrument_type", "shares"): "Equity; Common Stock; Preferred Stock; Depositary Receipt",
    (
        "instrument_type",
        "derivatives",
    ): "Futures; Bond Future; FX; Forwards; CDS; Other Derivatives",
    ("instrument_type", "securitisations"): "ABS; Agency MBS; CLO; Asset-Backed Note; Securitized",
    ("sector", "debt"): "Investment Funds; Equity REITs; Mortgage Collateralized; Covered",
    ("sector", "securitisations"): "MBS Pass-Through; Non-Agency CMBS; Agency Fixed Rate",
    ("issuer", "debt"): "Cash America Inc; Dollar General; Future Plc; Euro Garages; Fannie Mae; "
    "Orvane Cash Management SARL; Government Properties Trust; Prime Orvane Fund LLC",
    ("issuer", "funds"): "Quenby Government Obligations Fund 12/01/2031; QUENBY TREASURY PORTFOLIO",
    ("issuer", "securitisations"): "FANNIEMAE ACES FNA 2031 M9 A2; FHLMC MULTIFAMILY STRUCTURED P; "
    "QUENBY MORTGAGE TRUST QMT 2031 C4 A3",
    ("issuer", "cash"): "USD CASH; Cash; CASH COLLATERAL USD BZFUT; Net Other Assets",
    ("issuer", "derivatives"): "EUR/USD; US 10YR NOTE (CBT) DEC 25",
}


@pytest.mark.parametrize(("column", "kind"), KINDS)
def test_types(column, kind):
    texts = KINDS[column, kind].split("; ")
    found = kinds_of(pd.DataFrame({"issuer": "Orvane"} | {column: texts}))
    assert dict(zip(texts, found, strict=True)) == dict.fromkeys(texts, kind)


PUBLIC = {
    "United States": "TREASURY NOTE; TREASURY (CPI) NOTE; US TREASURY N/B; U.S. Treasury Bonds; "
    "United States Treasury Note/Bond; US Treasury 4.25% 2034",
    "United Kingdom": "UK CONV GILT; United Kingdom Gilt; UK I/L GILT RegS",
    "Germany": "GERMANY (FEDERAL REPUBLIC OF) RegS; Bundesrepublik Deutschland; Bundesobligation",
    "France": "FRANCE (REPUBLIC OF); French Republic Government Bond OAT",
    "Japan": "JAPAN (GOVERNMENT OF) 10YR #370; Government of Japan",
    "Mexico": "MEXICO (UNITED MEXICAN STATES) (GO; Mexico Government International Bond; "
    "MEX BONOS DESARR FIX RT BONDS 06/31 5",
    "Peru": "Peruvian Government International Bond; Peru Government Bond",
    "India": "6.92% GOI MAT 181139; India Government Bond",
    "Hungary": "Hungarian Government Bond",
    "agency": "FEDERAL HOME LOAN BANKS; KFW; European Investment Bank; ONTARIO (PROVINCE OF); "
    "State of Georgia; INTL BK RECON + DEVELOP SR UNSECURED; Lund, Municipality of",
    "": "Treasury Wine Estates; Republic Services Inc; United States Steel Corp; Japan Tobacco; "
    "State Street; Commonwealth Bank of Australia; Government Properties Trust; Kingdom Holding",
}


@pytest.mark.parametrize("whose", PUBLIC)
def test_governments_by_name(whose):
    rows = pd.DataFrame({"issuer": PUBLIC[whose].split("; ")})
    kinds = public_kinds(rows).fillna("")
    found = kinds.mask(kinds == "government", countries_of(rows))
    assert dict(zip(rows["issuer"], found, strict=True)) == dict.fromkeys(rows["issuer"], whose)


def test_which_bodies_of_a_state_are_companies():
    kinds = {
        ("Abu Dhabi Government International Bond", None): "government",
        ("Banco Central de Orvania", None): "government",
        ("Bank of Thailand", None): "government",
        ("Japan Government Ten Year Bond", None): "government",
        ("Saudi International Bond", None): "government",
        ("Central Bank of India", "Banking"): "",
        ("RESOLUTION FUNDING CORP", "Agency"): "agency",
        ("Bank of Ireland", None): "",
        ("TELMARIX ASA", "Owned No Guarantee"): "",
        ("ORVANE RAIL", "Government Owned, No Guarantee"): "",
        ("PETROLEOS DE ORVANIA", "Agency"): "",
        ("TELMARIX SA (CAYMAN BRAN", "Agency"): "",
        ("ORVANE DEVELOPMENT BANK SA", "Agency"): "agency",
        ("TELMARIX SA", "Government Guaranteed"): "agency",
        ("FEDERAL HOME LOAN MORTGAGE CORP", "Agency"): "agency",
    }
    found = public_kinds(pd.DataFrame(list(kinds), columns=["issuer", "sector"])).fillna("")
    assert dict(zip(kinds, found, strict=True)) == kinds


def test_a_government_is_one_obligor_a_country(tmp_path):
    text = (
        "Name,Sector,Country,Par,Rating\nTREASURY NOTE,Treasury,US,1,AA+\nT 4 05/15/34,Treasury,"
        "United States,2,AA+\nTREASURY BOND,Treasury,Australia,4,AAA\nITALY,Government,,8,BBB\n"
        "KFW,Government,Germany,16,AAA\nQUENBY PORTS,Agency,,32,\n"
    )
    book, said = holdings(tmp_path, text, unrated="BBB")
    assert dict(zip(book.ead, book.pd, strict=True)) == pytest.approx(
        {3: 0, 4: 0, 8: 0.0017, 16: 0.0003}
    )
    assert ("United States (government)" in book.issuer, "QUENBY PORTS" in said) == (True, True)


@pytest.mark.parametrize(
    ("rows", "sizes"),
    [
        ("Orvane Corp,1,,,\nOrvane Inc,2,,,\nOrvane plc,4,,,\n", [3, 4]),
        ("Orvane,1,5493001KJTIIGC8Y1R12,,\nTelmarix,2,5493001KJTIIGC8Y1R12,,\n", [3]),
        ("Orvane,1,5493001KJTIIGC8Y1R13,,\nTelmarix,2,5493001KJTIIGC8Y1R13,,\n", [1, 2]),
        ("Orvane,1,,US0378331005,\nTelmarix,2,,037833AK6,\n", [3]),
        ("Orvane,1,,US0378331006,\nTelmarix,2,,037833AK6,\n", [1, 2]),
        ("Orvane,1,,,Unknown\nTelmarix,2,,,Unknown\nQuenby,4,,,n.a.\nHalvorn,8,,,n.a.\n",
         [1, 2, 4, 8]),
        ("Orvane,1,,,Telmarix\nTelmarix,2,,,Orvane\n", [3]),
    ],
)  # fmt: skip
def test_who_defaults_together(tmp_path, rows, sizes):
    book, _ = holdings(tmp_path, "Issuer,Par,LEI,Identifier,Parent\n" + rows, unrated="B")
    assert sorted(book.ead) == sizes


def test_the_thesis_key_is_still_at_hand(tmp_path):
    text = RATED + "Orvane Corp,1,A\nOrvane Corp MTN,2,A\nOrvane plc,4,A\n"
    assert sorted(holdings(tmp_path, text, matching="thesis")[0].ead) == [2, 5]
    assert "only in spelling, legal form or state" in holdings(tmp_path, text)[1]


def test_ratings_from_another_file(tmp_path):
    text = (
        "Name,Par,ISIN,Ticker,Rating\nORVANE CORP MTN,1,,,\nSTRANGE NAME,2,US0378331005,,\n"
        "Levant Maritime SA,4,,ORV,\nQuenby Inc,8,,,AAA\nTREASURY NOTE,16,,,\nHalvorn Co,32,,,\n"
    )
    ratings = pd.DataFrame(
        [
            ("Orvane Corporation", None, "ORV", "S&P", "2020-01-31", "CCC"),
            ("Orvane Corporation", None, "ORV", "S&P", "2025-01-31", "A"),
            ("Orvane Corporation", None, "ORV", "Moody's", "2024-01-31", "Baa2"),
            ("Orvane Corporation", None, "ORV", "Fitch", "2024-01-31", "B"),
            (None, "US0378331005", None, "S&P", "2025-01-31", "BB"),
            ("Quenby Inc", None, None, "S&P", "2025-01-31", "B"),
            ("United States of America", None, None, "S&P", "2025-01-31", "AA+"),
            ("Halvorn Co", None, None, "S&P", "2025-01-31", "SD"),
        ],
        columns=["Issuer", "ISIN", "Ticker", "Agency", "Date", "Rating"],
    )
    book, said = holdings(tmp_path, text, ratings=ratings, unrated="B-")
    assert book.positions["rating"].tolist() == ["BBB", "BB", "B-", "AAA", "AA+"]
    assert (book.facts.defaulted_ead, book.facts.assumed_rating_share) == (32, 4 / 31)
    assert "Levant Maritime SA and Orvane Corporation (same ticker alone)" in said


def test_columns_of_several_agencies(tmp_path):
    text = (
        "Issuer,Par,Rating,S&P,Moody's Rating,Fitch Rating,DBRS\n"
        "A,1,,BBB,Ba2,B,\nB,1,,NR,Caa1,,\nC,1,NR,,B3,B+,\nD,1,AA,B,B2,B,\nE,1,,,,,A (high)\n"
    )
    assert holdings(tmp_path, text)[0].positions["rating"].tolist() == [
        "BB",
        "CCC+",
        "B-",
        "AA",
        "A+",
    ]


def test_recoveries_errors_and_years(tmp_path):
    text = (
        "Issuer;Par;PD;LGD;Recovery Rate;Maturity\nA;1;0;;90%;5E+00\nB;1;0;0,3;90%;18M\n"
        "C;1;0;#NV;#WERT!;2,5 years\nD;1;0;#¡DIV/0!;#PUUTTUU!;perp\n"
    )
    book, _ = holdings(tmp_path, text)
    assert book.lgd == pytest.approx([0.1, 0.3, 0.6, 0.6])
    assert (book.maturity.tolist(), book.facts.fallback_share) == ([5, 1.5, 2.5, 1000], 0.5)


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("first_lien", ["Senior Secured - First and Refunding Mortgage", "1STMTG", "1st lien"]),
        ("senior_secured", ["2NDLIEN", "1.5 Lien", "Covered"]),
        ("senior_unsecured", ["Sr Preferred", "Sr Non Preferred", "Sr Unsecured", "SNP"]),
        ("junior", ["Jr Subordinated", "Additional Tier 1"]),
    ],
)
def test_vendors_seniorities(name, texts):
    assert set(map(seniority_class, texts)) == {name}
