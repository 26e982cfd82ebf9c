"""Trades find the bonds that they mean, and never sell what is not held."""

import io

import pandas as pd
import pytest

import tailloss as tl
from tests.books import read_text

BOOK = """issuer,isin,ead,rating,lgd,maturity,coupon,sector,Desk
Acme Inc,US0378331005,60,BBB,0.6,2,0.04,Energy,Core
"ACME, Inc.",US5949181045,40,BBB,0.4,7,0.05,Energy,Core
Bolt Co,,100,BB,0.5,3,0.06,Technology,Other
"""
APPLE = "US0378331005"
OTHER_BOND = "US0231351067"


def frame(text):
    return pd.read_csv(io.StringIO(text))


def traded(*trades, book=BOOK, **settings):
    return tl.what_if(read_text(book, **settings), trades=pd.DataFrame(trades))


def amounts(answer, by="maturity"):
    return answer["positions"].groupby(by)["ead"].sum().to_dict()


@pytest.mark.parametrize(
    ("trades", "expected"),
    [
        ([{"ead": -50}], {2: 30, 7: 20}),
        ([{"ead": 50}], {2: 90, 7: 60}),
        ([{"ead": -100}], {}),
        ([{"ead": -10, "isin": APPLE, "coupon": 0.05}], {2: 50, 7: 40}),
        ([{"ead": 10, "isin": APPLE}], {2: 70, 7: 40}),
        ([{"ead": -40, "maturity": 7}], {2: 60}),
        ([{"ead": -5, "coupon": 0.05}], {2: 60, 7: 35}),
        ([{"ead": -5, "lgd": 0.6}], {2: 55, 7: 40}),
        ([{"ead": 5, "maturity": 9, "lgd": 0.7}], {2: 60, 7: 40, 9: 5}),
        ([{"ead": -20}, {"ead": -60, "isin": APPLE}], {7: 20}),
        ([{"ead": -150}, {"ead": 100}], {2: 30, 7: 20}),
        ([{"ead": -100 / 3}] * 3, {}),
    ],
)
def test_a_trade_goes_to_the_bonds_that_it_describes(trades, expected):
    answer = traded(*({"issuer": "Acme Incorporated", **trade} for trade in trades))
    assert amounts(answer) == pytest.approx({**expected, 3: 100})


def test_the_book_after_is_the_book_that_one_would_have_written():
    answer = traded(
        {"issuer": "Bolt Co", "ead": -100},
        {"issuer": "Cask Ltd", "ead": 30, "rating": "B", "lgd": 0.8, "sector": "Food"},
        {"issuer": "CASK Limited", "ead": 20, "rating": "B", "lgd": 0.8, "sector": "Food"},
    )
    # B defaults with 3.89%, so Cask's 40 is lost in the whole tail, and Acme's 52 in a part of it.
    written = tl.Portfolio(issuer=["A", "C"], ead=[100, 50], pd=[0.0017, 0.0389], lgd=[0.52, 0.8])
    totals = answer["totals"]
    assert totals.loc["exposure"].tolist() == [200, 150, -50, 0]
    assert totals.loc["el", "after"] == pytest.approx(52 * 0.0017 + 40 * 0.0389)
    assert totals.loc["el", "before"] == pytest.approx(52 * 0.0017 + 50 * 0.0058)
    assert totals.loc["es", "after"] == pytest.approx(150 * tl.exact(written).expected_shortfall())
    assert totals["change"][:4].tolist() == pytest.approx((totals["after"] - totals["before"])[:4])
    moves = answer["issuers"].set_index("issuer")
    assert moves["exposure_change"].to_dict() == {"Acme Inc": 0, "Bolt Co": -100, "Cask Ltd": 50}
    assert moves["es_change"].sum() == pytest.approx(totals.loc["es", "change"])


def test_a_new_bond_of_a_known_issuer_takes_what_belongs_to_the_issuer():
    with pytest.warns(UserWarning, match="issuer's LGD .4.8% of the exposure: Acme Inc"):
        answer = traded({"issuer": "Acme Inc", "ead": 10, "isin": OTHER_BOND, "maturity": 9})
    bought = answer["positions"].iloc[-1]
    assert bought[["rating", "sector", "Desk"]].tolist() == ["BBB", "Energy", "Core"]
    assert bought[["pd", "lgd"]].tolist() == pytest.approx([0.0017, 0.52])
    assert pd.isna(bought["coupon"])


@pytest.mark.parametrize(("rule", "held"), [("own", {"B": 1, "BBB": 100}), ("max", {"B": 101})])
def test_a_purchase_at_a_worse_rating_says_so_and_follows_the_pd_rule(rule, held):
    with pytest.warns(
        UserWarning, match="not the book's count as given .0.5% of the exposure: Acme Inc"
    ):
        answer = traded({"issuer": "Acme Inc", "ead": 1, "rating": "B"}, pd_rule=rule)
    assert amounts(answer, "rating") == pytest.approx({**held, "BB": 100})


def test_a_member_of_a_group_is_sold_on_its_own():
    group = "issuer,parent,ead,pd,lgd\nTop,,60,0.01,1\nSub,Top,40,0.01,1\n"
    assert amounts(traded({"issuer": "Sub", "ead": -30}, book=group), "issuer") == {
        "Sub": 10,
        "Top": 60,
    }
    with pytest.raises(tl.InputError, match=r"more than the 40\.00 held"):
        traded({"issuer": "Sub", "ead": -50}, book=group)


def test_a_purchase_covers_a_short_bond_and_a_sale_leaves_it_alone():
    hedged = "issuer,ead,pd,lgd,maturity\nA,100,0.01,1,2\nA,-30,0.01,1,5\n"
    for trade, expected in (
        ({"ead": 10, "maturity": 5}, {2: 100, 5: -20}),
        ({"ead": 40, "maturity": 5}, {2: 100, 5: 10}),
        ({"ead": -10}, {2: 90, 5: -30}),
    ):
        answer = traded({"issuer": "A", **trade}, book=hedged, shorts="net")
        assert amounts(answer) == expected
        assert answer["totals"].loc["exposure", "after"] == sum(
            max(x, 0) for x in expected.values()
        )


@pytest.mark.parametrize(
    ("trades", "message"),
    [
        ([{"ead": -100.01}], r"sells 100\.01 of Acme Inc, which is more than the 100\.00 held"),
        ([{"ead": -60}, {"ead": -60}], r"more than the 40\.00 held"),
        ([{"ead": -61, "isin": APPLE}], rf"Acme Inc \({APPLE}\), which is more than the 60"),
        ([{"ead": -1, "isin": OTHER_BOND}], r"more than the 0\.00 held"),
        ([{"ead": -1, "maturity": 4}], "Acme Inc on these terms"),
        ([{"ead": -1, "issuer": "Nobody", "rating": "A"}], "Nobody"),
        ([{"ead": -100}, {"ead": -100, "issuer": "Bolt Co"}], "whole book"),
    ],
)
def test_selling_more_than_is_held_is_refused(trades, message):
    with pytest.raises(tl.InputError, match=message):
        traded(*({"issuer": "Acme Inc", **trade} for trade in trades))
