"""The same facts in other vendors' words and other languages. Companies are invented."""

import pandas as pd
import pytest

from tailloss.core.ratings import normal_rating, other_scale
from tailloss.inputs.holdings.governments import countries_of, public_kinds
from tailloss.inputs.holdings.instruments import kinds_of
from tailloss.inputs.holdings.seniority import seniority_class
from tailloss.inputs.matching.groups import holding_keys
from tailloss.inputs.tables.currencies import currency_code
from tests.files import holdings, refusal


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("Denom", "Euro", "Brazilian Real"),
        ("Base Currency,Trade Currency", "EUR,EUR", "EUR,JPY"),
        ("Currency,Denomination", "EUR,EUR", "EUR,JPY"),
        ("Rate to USD", "1.1", "0.0067"),
    ],
)
def test_currencies_under_any_header_are_not_added(tmp_path, headers, first, second):
    text = f"Issuer,Par,Rating,{headers}\nOrvane,100,A,{first}\nTelmarix,16000,A,{second}\n"
    assert "several currencies" in refusal(tmp_path, text)


def test_a_base_value_is_converted_already(tmp_path):
    text = "Issuer,Par,Base Market Value,Rating,Ccy\nOrvane,100,110,A,EUR\nTel,16000,100,A,JPY\n"
    assert holdings(tmp_path, text)[0].total_ead == 210


def test_a_currency_beside_its_code():
    texts = ["Euro (EUR)", "USD - US Dollar", "Russian Rouble", "Euro (USD)"]
    assert [currency_code(text) for text in texts] == ["EUR", "USD", "RUB", "EURO (USD)"]


@pytest.mark.parametrize(
    ("title", "amount"),
    [
        ("Beträge in TEUR", 5e3),
        ("in Mio. EUR", 5e6),
        ("En milliers d'euros", 5e3),
        ("USD m", 5e6),
        ("Fund in Milan", 5),
    ],
)
def test_a_scale_in_a_title(tmp_path, title, amount):
    text = f"{title}\nIssuer,Exposure,PD\nOrvane,5,0.01\n"
    assert holdings(tmp_path, text)[0].total_ead == amount


@pytest.mark.parametrize("unit", ["Amounts in JPY", "in thousands"])
def test_a_second_table_in_another_unit_is_refused(tmp_path, unit):
    table = "Issuer,Exposure,Rating\nOrvane,100,A\n"
    assert "another currency or scale" in refusal(
        tmp_path, f"Amounts in EUR\n{table}{unit}\n{table}"
    )


@pytest.mark.parametrize("label", ["Итого", "合計", "Overall", "Energy (2)"])
def test_a_total_in_other_words(tmp_path, label):
    text = f"Issuer,Exposure,PD\nOrvane,100,0.01\nTelmarix,200,0.02\n{label},300,0.0167\n"
    assert holdings(tmp_path, text)[0].total_ead == 300


def test_such_a_word_alone_drops_nothing(tmp_path):
    text = "Issuer,Exposure,PD\nOrvane,100,0.01\nTelmarix,200,0.02\nALL,70,0.01\n"
    assert holdings(tmp_path, text)[0].total_ead == 370


def test_snapshots_under_any_header(tmp_path):
    rows = (
        "Issuer,Exposure,Rating\n2025-03-31,Orvane,100,A\n2025-03-31,Telmarix,50,A\n"
        "2025-06-30,Orvane,120,A\n2025-06-30,Telmarix,50,A\n"
    )
    assert "several dates" in refusal(tmp_path, f"Run Date,{rows}")
    assert holdings(tmp_path, f"Run Date,{rows}", as_of="2025-06-30")[0].total_ead == 170
    assert holdings(tmp_path, f"Issue Date,{rows}")[0].total_ead == 320


def test_governments_and_agencies_by_name_alone():
    countries = {
        "BTPS 3.85 09/01/49": "Italy",
        "Repubblica Italiana": "Italy",
        "Italy": "Italy",
        "DBR 0 08/15/31": "Germany",
        "FRANCE O.A.T.": "France",
        "République Française": "France",
        "JAPAN (10 YEAR ISSUE)": "Japan",
        "US T-Bill": "United States",
    }
    agencies = ["EIB", "Land Nordrhein-Westfalen", "Canada Housing Trust"]
    companies = ["T 4.3 02/15/30", "Italy Orvane SpA", "City of Orvane Group PLC", "Jordan"]
    rows = pd.DataFrame({"issuer": [*countries, *agencies, *companies]})
    kinds = ["government"] * 8 + ["agency"] * 3 + ["none"] * 4
    assert public_kinds(rows).fillna("none").tolist() == kinds
    assert countries_of(rows[:8]).tolist() == list(countries.values())


def test_types_in_other_words():
    kinds = {
        "Bond with Call Option": "debt",
        "Corporate Bond - Cash Pay": "debt",
        "Azioni": "shares",
        "Rentenfonds": "funds",
        "Liquidità": "cash",
        "Devisentermingeschäft": "derivatives",
    }
    rows = pd.DataFrame({"issuer": "Orvane", "security_type": list(kinds)})
    assert kinds_of(rows).tolist() == list(kinds.values())


def test_more_tails_of_one_name():
    tails = ["", " (FX-FRN)", " 20/30", " (a)(b)", "/New York NY", " 4.375PCT 15/05/2030", " TL B"]
    tails += [
        " TL-B5",
        " TL",
        " DDTL",
        " TERM B-1",
        " INITIAL TERM LOAN",
        " (FKA Quenby) TL-B8",
        " / Orvane Finance",
        "/Quenby Cap 144A",
    ]
    names = ["4,375 % Orvane Corp 2030", *(f"Orvane Corp{tail}" for tail in tails)]
    assert len(set(holding_keys(names).values())) == 1


def test_more_notations_of_ratings():
    ratings = {
        "BBB+ (Baa3)": "BBB-",
        "SD/Caa3/CCC": "D",
        "S&P: BBB": "BBB",
        "BBB minus": "BBB-",
        "AA (low) Stb": "AA-",
        "Baa2 on review for downgrade": "BBB",
    }
    assert {text: normal_rating(text) for text in ratings} == ratings
    for text in ("AAA (National Scale)", "AA-(EXP)(mex)", "AAA|ru|"):
        assert other_scale(text) == "national"


def test_a_negation_turns_a_seniority():
    for text in ("Not Secured", "Not subordinated", "Nicht nachrangig"):
        assert seniority_class(text) == "senior_unsecured"
