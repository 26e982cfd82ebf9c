"""However a clean book is dressed or damaged, the result is the same or the run is refused."""

import contextlib
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailloss as tl
from tailloss.config.loading import default_config
from tailloss.core.positions import refuse_faults
from tailloss.inputs.holdings.trades import read_trades
from tests.files import csv_text, holdings, nport, write, xml_workbook

ISSUERS = {
    "Orvane": ("Energy", ["A", "A2", "A *-", "A - Stable", "AA/A2"], 0.0006),
    "Total Marine": ("Energy", ["BBB", "Baa2", "BBB/Stable"], 0.0017),
    "Source Mills": ("Banks", ["BB", "Ba2", "BB (neg)"], 0.0058),
    "Cash Quenby": ("Banks", ["B-", "B3", "B (low)"], 0.0749),
}
TAILS = [" Corp", " Corporation", " CORP MTN", " Corp/The", " Corp 4.8 09/26/32", ", Inc. 144A"]
RATES = {"USD": 1, "US Dollar": 1, "EUR": 2, "Euro": 2, "JPY": 0.01}


def dressed(bonds, pick):
    """Write the bonds as someone might, with `pick` making each choice."""
    in_thousands = pick([False, True])
    header = [
        pick(["Issuer", "NAME", "Issuer Name", "Security Name"]),
        "Sector",
        pick(["Par Value", "Nominal", "Exposure", "Market Value"]) + ("", " (000s)")[in_thousands],
        pick(["Rating", "BBG Composite", "S&P Rating"]),
        pick(["Currency", "Ccy", "Denomination"]),
    ]
    moneys = pick([["USD"], ["Euro"], list(RATES)])
    total_label = pick([None, "{} Total", "Total {}", "Subtotal"])
    rows = []
    everything = 0
    for sector in ("Energy", "Banks"):
        section = []
        for name, amount in (bond for bond in bonds if ISSUERS[bond[0]][0] == sector):
            money = pick(moneys)
            written = amount / RATES[money] / (1000 if in_thousands else 1)
            section.append([name + pick(TAILS), sector, written, pick(ISSUERS[name][1]), money])
        subtotal = sum(row[2] for row in section)
        everything += subtotal
        if section and total_label:
            total = [total_label.format(sector), "", subtotal, pick(["", "BBB"]), ""]
            section = pick([[*section, total], [total, *section]])
        rows += section + pick([[], [[]], [header]])
    rows += pick([[], [["USD CASH", "", -5, "", "USD"]]])
    everything -= 5 if rows and rows[-1][:1] == ["USD CASH"] else 0
    rows += pick([[], [[pick(["Total", "Grand Total", "Portfolio", ""]), "", everything, "", ""]]])
    titles = pick([[], [["Invented Fund"], ["Holdings as of", "31 Mar 2026"], []]])
    footer = pick([[], [[], ["Source: a vendor. All rights reserved."]]])
    table = [*titles, header, *rows, *footer]
    return pick([csv_text(table), csv_text(table, ";", "\r\n"), xml_workbook(table)])


def test_a_dressed_book_is_the_clean_one(tmp_path):
    chance = random.Random(2026)
    for _ in range(24):
        names = chance.choices(list(ISSUERS), k=chance.randint(2, 6))
        bonds = [(name, 1000 * chance.randint(1, 5)) for name in names]
        text = dressed(bonds, chance.choice)
        rates = {"EUR": 2, "JPY": 0.01}
        book, _ = holdings(tmp_path, text, currency="USD", rates=rates, unrated="CCC")
        clean = {ISSUERS[name][2]: sum(a for n, a in bonds if n == name) for name in names}
        assert dict(zip(book.pd.round(6), book.ead, strict=True)) == pytest.approx(clean), text
        assert (len(book), book.facts.covered_share) == (len(clean), 1), text


PER_DOLLAR = {"USD": 1, "EUR": 0.8, "JPY": 125, "MXN": 20}
BONDS = [  # name, rating, currency, face in dollars, price, coupon
    ("Orvane Corp", "B", "USD", 4000, 0.8, 0.07),
    ("Orvane Corp", "A", "EUR", 1000, 1.05, 0.04),
    ("Telmarix KK", "BBB", "JPY", 2000, 0.96, 0.015),
    ("Quenby SAB de CV", "BB", "MXN", 5000, 1.0, 0.09),
]


def in_any_order(header, rows, chance):
    columns = chance.sample(range(len(header)), len(header))
    table = [[row[i] for i in columns] for row in (header, *chance.sample(rows, len(rows)))]
    return csv_text(table, chance.choice(",;\t"))


def restated(chance):
    """The same bonds, with each unit, rate and sign of money as some vendor has it."""
    pick = chance.choice
    per_price, per_coupon, scale = pick([100, 1]), pick([100, 100, 1]), pick([1, 1000])
    money = pick(["{}", "{1} {0}", "{0} {1}"])
    rows = []
    for name, rating, currency, face, price, coupon in BONDS:
        rate = PER_DOLLAR[currency]
        factor = pick([1, 1, 0.5])
        lot = pick([1, 100]) if currency == "MXN" else 1
        local = f"{face * rate / factor / lot:.0f}"
        quoted = round(price * per_price / pick([1, rate]), 6)
        amounts = [money.format(local, currency), factor, face * price / scale, quoted]
        terms = [currency, pick([rate, 1 / rate]), round(coupon * per_coupon, 6)]
        rows.append([name, rating, *amounts, *terms])
    value = "Market Value (USD" + (")" if scale == 1 else " 000s)")
    header = ["Issuer", "Rating", "Par", "Factor", value, "Price", "Local Currency", "FX", "Coupon"]
    return in_any_order(header, rows, chance), per_coupon


def test_restated_holdings_are_the_same_or_refused_for_that_cause(tmp_path):
    chance = random.Random(7)
    expected = np.array(sorted(bond[3:] for bond in BONDS))
    for _ in range(16):
        text, per_coupon = restated(chance)
        positions = holdings(tmp_path, text)[0].positions.sort_values("ead")
        assert positions["rating"].tolist() == ["A", "BBB", "B", "BB"], text
        assert positions[["ead", "price"]].to_numpy() == pytest.approx(expected[:, :2]), text
        if per_coupon == 100:
            assert positions["coupon"].tolist() == pytest.approx(expected[:, 2]), text
        else:
            with pytest.raises(tl.InputError, match="fractions"):
                refuse_faults(positions, "coupon")


def test_restated_ratings_and_trades_are_the_same(tmp_path):
    chance = random.Random(11)
    held = "Issuer,Par,Currency\nOrvane,100,EUR\nTelmarix,200,EUR\n"
    spellings = {"Orvane": ["B+", "B1", "B (high)"], "Telmarix": ["B", "B2"], "Quenby": ["A"]}
    sales = [
        ("SELL", "50"),
        ("S", "EUR 50"),
        ("Partial sale", "50"),
        ("Sld", "-50"),
        ("", "−50"),
        ("", "(50)"),
    ]
    for _ in range(6):
        rated = [[name, chance.choice(texts)] for name, texts in spellings.items()]
        ratings = write(tmp_path / "r.csv", in_any_order(["Issuer", "Rating"], rated, chance))
        book, _ = holdings(tmp_path, held, ratings=ratings)
        assert book.positions["rating"].tolist() == ["B+", "B"]
        header = [
            "Issuer",
            chance.choice(["Action", "Type", "B/S", "Deal", "Buy Sell Flag"]),
            "Par",
        ]
        rows = [["Orvane", *chance.choice(sales)], ["Telmarix", "Buy", "10 €"]]
        text = in_any_order(header, rows, chance)
        trades, _ = read_trades([write(tmp_path / "t.csv", text)], book, default_config())
        assert sorted(trades["ead"]) == [-50, 10], text


SAMPLES = {
    "n-port": nport({"name": "Orvane", "balance": 100}, {"currency": "EUR", "rate": 0.9}),
    "workbook": xml_workbook([["Name", "Par", "PD"], ["Orvane", 100, 0.01], ["Total", 100]], 2),
    "text": "As of 2026-03-31\nName,Par,Market Value,Rating,Maturity,Coupon,Ccy,Parent\n"
    "Orvane,100,90,A/Baa1,2030-01-31,5,EUR,Top\nTREASURY NOTE,5,5,AA,3,1,EUR,\nTotal,105,95,,,,,\n",
}
JUNK = [
    "", "<", "&", '"', ",", "\n", "-", "0", "nan", "inf", "1e999", "%", "(", "/", "٣", "²", "N/A",
    "9" * 30, "&#0;", "<![CDATA[", ' ss:Index="0"', "\ufeff", "Total",
]  # fmt: skip


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=15)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(JUNK)), max_size=2)
)
def test_damage_brings_a_message_and_no_crash(tmp_path_factory, kind, edits):
    text = SAMPLES[kind]
    for place, length, junk in edits:
        at = int(place * len(text))
        text = text[:at] + junk + text[at + length :]
    with contextlib.suppress(tl.InputError):
        book, _ = holdings(tmp_path_factory.mktemp("damaged"), text, unrated="B")
        assert 0 < book.facts.covered_share <= 1
