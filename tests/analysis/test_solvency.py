"""The charge of Solvency II, against figures worked out from Article 176."""

import pytest

import tailloss as tl
from tests.books import read_text


def charged(text, **settings):
    return tl.risk(read_text(text, **settings))


def test_two_bonds():
    risk = charged("issuer,Market Value,rating,duration\nA,35e6,A,4.2\nB,22e6,BBB,2.6\n")
    printed = risk.to_json()
    assert printed["solvency_spread_amount"] == pytest.approx(3.488e6)
    assert printed["solvency_spread"] == risk.solvency_spread == pytest.approx(3.488 / 57)
    assert printed["var_995"] == tl.risk(risk.book, alpha=0.995).var
    assert (printed["solvency_omitted"], printed["solvency_notes"]) == (None, [])


@pytest.mark.parametrize(
    ("rating", "duration", "percent"),
    [
        ("AAA", 0.2, 0.9),
        ("AA-", 5, 5.5),
        ("A+", 7, 8.4),
        ("BBB-", 12, 22),
        ("BB+", 20, 46.5),
        ("B", 6, 41.7),
        ("CC", 3, 22.5),
        ("CCC", 99, 100),
        ("", 12, 25.9),
    ],
)
def test_each_step_and_band(rating, duration, percent):
    risk = charged(f"issuer,ead,rating,duration\nA,1,{rating},{duration}\n", unrated="AAA")
    assert risk.solvency_spread == pytest.approx(percent / 100)
    assert ("solvency_unrated" in [note.key for note in risk.solvency.notes]) == (not rating)


def test_only_governments_of_the_eea_in_their_own_currency_are_free():
    risk = charged(
        "issuer,ead,rating,duration,currency\nRepublic of Italy,10,BBB,,EUR\n"
        "Republic of Poland,10,A,2,PLN\nRepublic of Poland,20,A,2,EUR\n"
        "Czech Republic,10,AA,2,CZK\nUS Treasury,50,AA+,2,USD\n",
        currency="EUR",
        rates={"PLN": 1, "USD": 1, "CZK": 1},
    )
    assert risk.solvency.amount == pytest.approx(20 * 0.028 + 50 * 0.022)
    shares = {note.key: note.share for note in risk.solvency.notes}
    assert (shares["solvency_free"], shares["solvency_other_government"]) == (0.3, 0.7)


def test_a_bond_counts_at_its_price_its_own_rating_and_the_duration_of_its_terms():
    text = "issuer,Par Value,rating,maturity,coupon,price\nA,100,BBB,4,0,80\nA,-50,B,4,0,80\n"
    charge = charged(text, shorts="net", pd_rule="max").solvency
    modified = 4 * 0.8**0.25
    assert (charge.market_value, charge.amount) == pytest.approx((80, 2 * modified), rel=1e-5)
    assert {note.key for note in charge.notes} == {"solvency_model_duration", "solvency_shorts"}


def test_a_floater_is_charged_to_its_maturity():
    head = "issuer,Market Value,rating,maturity,Coupon (%),price,Coupon Type,duration\n"
    floater, fixed = (
        charged(f"{head}A,1,A,5,4,100,{kind}\n") for kind in ("Floating,0.2", "Fixed,")
    )
    annuity = (1 - 1.04**-5) / 0.04
    assert floater.solvency_spread == pytest.approx(0.014 * annuity, rel=0.02)
    assert floater.solvency_spread == pytest.approx(fixed.solvency_spread)


def test_without_a_term_there_is_no_charge():
    printed = charged("issuer,ead,rating,duration\nAcme,1,A,3\nBolt,1,A,\n").to_json()
    assert (printed["solvency_spread"], printed["var_995"]) == (None, None)
    assert "no duration or maturity for Bolt (50.0%" in printed["solvency_omitted"]


def test_a_label_alone_frees_no_issuer_of_the_charge():
    risk = charged(
        "issuer,Market Value,rating,duration,sector,country,currency\n"
        "Deutsche Bahn,1,AA,7,Government,Germany,EUR\n"
        "Bundesrepublik Deutschland,1,AAA,7,Government,Germany,EUR\n"
    )
    assert risk.solvency_spread == pytest.approx(0.067 / 2)
