"""Stresses: which rows they pick, what a downgrade and a wider spread do, and a past year."""

import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.cases import set_up
from tailloss.analysis.edits.past_years import year_states
from tailloss.analysis.edits.selection import chosen_rows
from tailloss.config.case_names import label
from tailloss.config.cases import Case
from tailloss.inputs.history import shipped_history
from tests.books import read_text
from tests.files import write

BOOK = """Issuer Name,parent,ead,rating,lgd,maturity,coupon,sector,Trading Desk
Acme,,100,BBB+,0.5,3,0.05,Energy,[A]
Bolt,,100,BBB-,0.5,5,0.05,Real Estate,A
Cask,,100,BB,0.5,5,0.05,Energy,B
Cask Sub,Cask,100,A,0.5,2.5,0.05,,B
"""
SPREADS = {"AAA": 0.002, "AA": 0.005, "A": 0.01, "BBB": 0.02, "BB": 0.04, "B": 0.06, "CCC": 0.1}
FLAT = tl.Model(
    migration=tl.Migration(spreads=pd.DataFrame({1: SPREADS, 10: SPREADS}), base_rate=0.03)
)


def bond_value(rate):
    """Of 100 at 5% for three years."""
    return sum(5 / (1 + rate) ** year for year in (1, 2, 3)) + 100 / (1 + rate) ** 3


def immediate_loss(answer):
    return answer["totals"].loc["immediate_loss", "after"]


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ({}, [0, 1, 2, 3]),
        ({"Sector": ["energy"]}, [0, 2, 3]),
        ({"sector": ["real  estate"]}, [1]),
        ({"rating": ["BBB*"]}, [0, 1]),
        ({"rating": ["BBB?"], "sector": ["Energy"]}, [0]),
        ({"rating": ["BB"]}, [2]),
        ({"rating": ["Baa3", "A"]}, [1, 3]),
        ({"issuer": ["Cask"]}, [2, 3]),
        ({"Issuer Name": ["*sub"]}, [3]),
        ({"trading_desk": ["[A]"]}, [0]),
        ({"maturity": ["5", "2.50"]}, [1, 2, 3]),
    ],
)
def test_rows_are_picked_by_any_column(where, rows):
    assert chosen_rows(read_text(BOOK), where).nonzero()[0].tolist() == rows


def test_rows_are_picked_by_a_date():
    dated = "issuer,ead,pd,maturity\nA,1,0.01,2030-06-15\nB,1,0.01,2031-06-15\n"
    book = read_text(dated, as_of="2026-01-01")
    assert chosen_rows(book, {"maturity": ["2031-*"]}).tolist() == [False, True]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": {"sector": "Enrgy"}, "notches": 1}, "sector=Enrgy. Its values: Energy, Real"),
        ({"where": {"sector": ["Energy", "Oil"]}, "notches": 1}, "No row has sector=Oil"),
        ({"where": {"sector": "Real*", "rating": "A"}, "notches": 1}, "and rating A together"),
        ({"where": {"colour": "red"}, "notches": 1}, "no column colour.*Trading Desk"),
        ({"where": {"sector": "Energy"}, "year": 2009}, "add notches or spread_bp"),
        ({"notches": 1.5}, "notches: "),
        ({"year": 1929}, "2000 to 2025"),
        ({"notches": 1, "method": "guess"}, "method must be"),
        ({"notches": 1, "sed": 1}, "no argument sed"),
        ({}, "nothing to try"),
    ],
)
def test_a_stress_that_cannot_be_meant_is_refused(keys, message):
    with pytest.raises(tl.InputError, match=message):
        tl.what_if(read_text(BOOK), **keys)


@pytest.mark.parametrize(
    ("row", "notches", "rating", "pd_after", "said"),
    [
        ("A,BBB,", 2, "BB+", 0.0036, ""),
        ("A,BBB,", -3, "A", 0.0006, ""),
        ("A,B-,", 9, "C", 0.2678, "stop at the end"),
        ("A,AA,", -5, "AAA", 0.0003, "stop at the end"),
        ("A,BBB,0.0034", 2, "BB+", 0.0072, "moves in proportion"),
        ("A,BBB,0.04", 9, "CCC", 1, "moves in proportion"),
        ("A,,0.0058", 1, "BB-", 0.0105, "move from the one nearest"),
    ],
)
def test_a_downgrade_moves_the_rating_and_the_pd(row, notches, rating, pd_after, said, recwarn):
    book = read_text(f"issuer,rating,pd,ead,lgd\n{row},30,1\nZ,A,,70,1\n")
    answer = tl.what_if(book, where={"issuer": "A"}, notches=notches)
    positions = answer["positions"]
    assert positions["rating"].tolist() == [rating, "A"]
    assert positions["pd"].tolist() == pytest.approx([pd_after, 0.0006])
    assert pd.isna(immediate_loss(answer))
    notes = [str(warning.message) for warning in recwarn if "30.0%" in str(warning.message)]
    assert [said in note for note in notes] == ([True] if said else [])


def test_an_issuer_follows_its_worst_row_unless_rows_keep_their_own():
    sub = {"issuer": "Cask Sub"}
    worst = read_text(BOOK, pd_rule="max")
    totals = tl.what_if(worst, where=sub, notches=2)["totals"]
    assert totals.loc["el", "change"] == pytest.approx(0, abs=1e-12)
    with pytest.warns(UserWarning, match="not picked follow.*25.0% of the exposure: Cask"):
        answer = tl.what_if(worst, where=sub, notches=7)
    assert answer["positions"]["rating"].tolist()[2:] == ["BB-", "BB-"]
    answer = tl.what_if(read_text(BOOK), where=sub, notches=7)
    assert answer["positions"]["rating"].tolist()[2:] == ["BB", "BB-"]


def test_notches_follow_the_users_own_table(tmp_path):
    for table, rating, expected in (
        ("rating,pd\nGood,0.001\nPoor,0.03\nFair,0.01\n", "Good", 0.01),
        ("rating,pd\nA,0.001\nBBB,0.004\nBB,0.02\n", "A-", 0.004),
    ):
        path = write(tmp_path / "table.csv", table)
        book = read_text(f"issuer,ead,rating,lgd\nA,1,{rating},1\n", rating_table=path)
        answer = tl.what_if(book, notches=1, rating_table=path)
        assert answer["positions"]["pd"].tolist() == [expected]


def test_a_government_loses_its_pd_of_zero_below_aa_minus():
    book = read_text("issuer,ead,rating,lgd,Instrument Type\nUS Treasury,1,AA+,1,Treasury\n")
    pds = [tl.what_if(book, notches=n)["positions"].loc[0, "pd"] for n in (2, 3)]
    assert [*book.pd, *pds] == [0, 0, 0.0005]


@pytest.mark.parametrize(
    ("own_spread", "keys", "before", "after"),
    [
        ("", {"notches": 3}, 0.02, 0.04),
        ("", {"spread_bp": 150}, 0.02, 0.035),
        ("", {"spread_bp": -50}, 0.02, 0.015),
        ("", {"notches": 3, "spread_bp": 100}, 0.02, 0.05),
        (0.03, {"notches": 3}, 0.03, 0.06),
        (0.03, {"notches": 3, "spread_bp": 100}, 0.03, 0.07),
    ],
)
def test_the_immediate_loss_is_the_fall_in_value(own_spread, keys, before, after):
    header = "issuer,ead,rating,lgd,maturity,coupon,spread\n"
    other = "Z,300,A,0.6,4,0.05,0.012\n"
    book = read_text(f"{header}A,100,BBB,0.6,3,0.05,{own_spread}\n{other}")
    answer = tl.what_if(book, FLAT, where={"issuer": "A"}, **keys)
    assert immediate_loss(answer) == pytest.approx(
        bond_value(0.03 + before) - bond_value(0.03 + after)
    )
    rating = "BB" if "notches" in keys else "BBB"
    written = read_text(f"{header}A,100,{rating},0.6,3,0.05,{after}\n{other}")
    expected = 400 * tl.exact(written, FLAT).expected_shortfall()
    assert answer["totals"].loc["es", "after"] == pytest.approx(expected)


def test_bonds_without_terms_are_left_out_of_the_immediate_loss_and_counted():
    header = "issuer,ead,rating,lgd,maturity,coupon\n"
    whole = tl.what_if(read_text(f"{header}A,100,BBB,1,3,0.05\n"), spread_bp=100)
    book = read_text(f"{header}A,100,BBB,1,3,0.05\nB,300,BBB,1,,\n")
    with pytest.warns(
        UserWarning, match="without a term are not in.*75.0% of the exposure: B"
    ) as said:
        answer = tl.what_if(book, spread_bp=100)
    assert immediate_loss(whole) > 0
    assert immediate_loss(answer) == pytest.approx(immediate_loss(whole), rel=1e-12)
    assert answer["totals"].loc["es", "change"] == pytest.approx(0, abs=1e-12)
    for words in ("leave VaR and ES alone", "For the immediate loss"):
        assert any(words in str(warning.message) for warning in said)
    with pytest.raises(tl.InputError, match="rows picked have none"):
        tl.what_if(book, where={"issuer": "B"}, spread_bp=100)


def test_a_bad_coupon_stops_only_a_stress_that_needs_it(tmp_path):
    text = "issuer,ead,rating,maturity,coupon\nA,1,BBB,3,soon\n"
    book = tl.read_portfolio(write(tmp_path / "book.csv", text))
    with pytest.warns(UserWarning, match="There is no immediate loss"):
        assert tl.what_if(book, notches=1)["positions"].loc[0, "rating"] == "BBB-"
    with pytest.raises(tl.InputError, match="row 2"):
        tl.what_if(book, spread_bp=10)


def test_a_past_year_gives_the_loss_in_such_a_year_and_no_var():
    book = read_text("issuer,ead,rating,lgd\nA,200,BB,0.5\n")
    model = tl.Model(rho=0.2)
    factor = year_states(shipped_history(), book, model)[2009].factor
    pd_then = stats.norm.cdf((stats.norm.ppf(0.0105) - 0.2**0.5 * factor) / 0.8**0.5)
    totals = tl.what_if(book, model, notches=1, year=2009)["totals"]
    assert factor < -1
    assert totals.loc["el"].tolist() == pytest.approx(
        [0.58, 100 * pd_then, 100 * pd_then - 0.58, 0]
    )
    assert totals.loc[["var", "es"], "after"].isna().all()
    case = Case(rho=0.2, notches=1, year=2009)
    assert tl.asrf(*set_up(case, book)).value_at_risk() == pytest.approx(pd_then / 2)


def test_a_case_takes_the_same_keys():
    case = Case(where={"sector": "Energy", "rating": ["BBB*", "A"]}, notches=1, lgd=1)
    book, _ = set_up(case, read_text(BOOK))
    cask = (0.0058 + 0.0007) / 2  # its BB bond, and the A bond that is now A-
    assert [*book.pd, *book.lgd] == pytest.approx([0.0017, 0.0026, cask, 1, 1, 1])
    assert label(case).startswith("Sector Energy and rating BBB* or A: down 1 notch,")
    widened, _ = set_up(Case(spread_bp=50), read_text(BOOK))
    assert "spreads_not_counted" in [note.key for note in widened.notes]


def test_a_case_says_what_its_move_costs_at_once():
    book = read_text("issuer,ead,rating,maturity,coupon,price\nAcme,100,BBB,3,0.05,100\n")
    after, _ = set_up(Case(rate_bp=100), book)
    (said,) = (note.text for note in after.notes if note.key == "cost_of_move")
    assert f"costs {(100 - bond_value(0.06)) / 100:.2%} from interest rates" in said


def test_all_spreads_widen_but_those_of_the_safest_governments():
    book = read_text(
        "issuer,ead,rating,maturity,coupon,price,Instrument Type\n"
        "Germany,100,AAA,3,0.05,100,Government\nItaly,100,BBB,3,0.05,100,Government\n"
    )
    one_bond = 100 - bond_value(0.06)
    for keys, bonds in (({}, 1), ({"where": {"issuer": "*"}}, 2)):
        answer = tl.what_if(book, FLAT, spread_bp=100, **keys)
        assert immediate_loss(answer) == pytest.approx(bonds * one_bond)


def test_a_replay_says_whose_rates_stand_in():
    book = read_text("issuer,ead,rating,maturity,coupon,currency\nAcme,100,BB,5,0.1,BRL\n")
    with pytest.warns(UserWarning, match="take the move of the dollar's rates"):
        tl.what_if(book, FLAT, replay="2021-12:2022-12")
