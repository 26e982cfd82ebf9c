"""A bond is worth its price, is valued to worst, and loses no more than is possible."""

import numpy as np
import pandas as pd
import pytest
import QuantLib

import tailloss as tl
from tailloss.core.facts import Facts
from tailloss.core.portfolio import restated
from tailloss.valuation.ladders import ladders_for
from tailloss.valuation.today import Today
from tests.books import read_text
from tests.valuation.books import RATING_PDS, book_of

LETTERS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
FLAT = tl.Migration(spreads=pd.DataFrame({1: 0.02}, LETTERS), base_rate=0.04)
TODAY = QuantLib.Date(15, 1, 2026)
DAYS = QuantLib.Thirty360(QuantLib.Thirty360.BondBasis)
YEARLY = (DAYS, QuantLib.Compounded, QuantLib.Annual)


def shares(book, migration=FLAT):
    return {note.key: note.share for note in Today(book, migration).notes}


def random_bonds(seed, count=60):
    rng = np.random.default_rng(seed)

    def sometimes(values):
        return np.where(rng.random(count) < 0.6, values, np.nan)

    return book_of(
        Facts(amount_basis=["par", "market value"][seed % 2], as_of="2021-03-15"),
        rating=rng.choice(RATING_PDS.index[:17], count),
        currency=rng.choice(["USD", "EUR", "CHF", "BRL"], count),
        lgd=rng.choice([0, 0.2, 0.6, 1], count),
        maturity=sometimes(rng.choice([0.01, 0.5, 1, 1.02, 4.3, 30, 100], count)),
        duration=rng.uniform(0.1, 12, count),
        coupon=rng.choice([np.nan, 0, 0.01, 0.06, 0.15], count),
        price=sometimes(rng.choice([0.04, 0.22, 0.6, 0.97, 1.03, 1.6], count)),
        spread=sometimes(rng.choice([-0.002, 0.01, 0.4], count)),
        next_call=sometimes(rng.choice([0, 0.3, 3], count)),
    )


def quantlib_bond(months, coupon):
    end = TODAY + QuantLib.Period(months, QuantLib.Months)
    dates = [end - QuantLib.Period(k, QuantLib.Years) for k in range(months // 12 + 1, -1, -1)]
    QuantLib.Settings.instance().evaluationDate = TODAY
    return QuantLib.FixedRateBond(0, 100, QuantLib.Schedule(dates), [coupon], DAYS)


@pytest.mark.parametrize(
    ("months", "coupon", "price"),
    [(7, 0.03, 98.2), (65, 0.06, 104), (340, 0.045, 71), (30, 0.1, 22)],
)
def test_value_spread_and_duration_agree_with_quantlib(months, coupon, price):
    bond = quantlib_bond(months, coupon)
    quote = QuantLib.BondPrice(price, QuantLib.BondPrice.Clean)
    rate = QuantLib.BondFunctions.bondYield(bond, quote, *YEARLY, TODAY, 1e-12)
    duration = QuantLib.BondFunctions.duration(bond, rate, *YEARLY, QuantLib.Duration.Modified)
    terms = {"rating": ["BBB"], "maturity": months / 12, "coupon": coupon}
    for quoted in ({"price": price / 100}, {"yield": rate}, {"spread": rate - 0.04}):
        today = Today(book_of(**terms, **quoted), FLAT)
        worth = today.bonds.worth
        assert worth == pytest.approx([price + bond.accruedAmount()], rel=1e-9)
        assert today.bonds.terms.spread == pytest.approx([rate - 0.04], abs=1e-9)
        assert np.ravel(today.sensitivities()) / worth == pytest.approx([duration] * 2, rel=1e-5)


def test_the_spread_over_a_sloped_curve_gives_quantlib_the_price():
    base = pd.Series({0: 0.05, 2: 0.03, 10: 0.045, 30: 0.04})
    migration = tl.Migration(spreads=FLAT.spreads, base_rate=base)
    book = book_of(rating=["BBB"], maturity=12.5, coupon=0.05, price=0.91)
    (spread,) = Today(book, migration).bonds.terms.spread
    months = np.arange(0, 160, 6)
    dates = [TODAY + QuantLib.Period(int(count), QuantLib.Months) for count in months]
    discounts = (1 + np.interp(months / 12, base.index, base)) ** -(months / 12)
    curve = QuantLib.DiscountCurve(dates, discounts.tolist(), DAYS)
    quote = QuantLib.BondPrice(91, QuantLib.BondPrice.Clean)
    found = QuantLib.BondFunctions.zSpread(quantlib_bond(150, 0.05), quote, curve, *YEARLY)
    assert spread == pytest.approx(found, abs=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_bond_is_worth_its_price_on_any_base_curve(seed):
    book = random_bonds(seed)
    positions = book.positions
    priced = positions["price"].notna()
    for base_rate in (None, -0.005, 0.12):
        bonds = Today(book, tl.Migration(base_rate=base_rate)).bonds
        clean = bonds.worth - bonds.face * bonds.terms.accrued
        stated = positions["ead"] * (1 if seed % 2 else positions["price"])
        assert clean[priced] == pytest.approx(stated[priced].to_numpy())


@pytest.mark.parametrize(("seed", "horizon"), [(0, 1), (1, 1), (2, 0.08), (3, 4.5), (4, 10)])
def test_no_default_gains_and_no_state_loses_more_than_value_and_coupons(seed, horizon):
    book = random_bonds(seed)
    book = restated(book, book.positions, lgd_sd=0.3 * np.sqrt(book.lgd * (1 - book.lgd)))
    migration = tl.Migration(spread_volatility="history")
    ladders = ladders_for(book, tl.Model(migration=migration, horizon=horizon))
    bonds = Today(book, migration).bonds
    years = bonds.terms.maturity
    coupons = bonds.terms.coupon * (np.ceil(years) - np.ceil(years - horizon).clip(0))
    most = (bonds.worth + bonds.face * coupons) / book.total_ead
    most += 1e-5 * bonds.face / book.total_ead  # single precision, over a hundred years
    worst = ladders.loss + ladders.spread.loss.max(axis=1)
    assert (worst <= most[ladders.obligor]).all()
    default = ladders.first_step[:-1]
    amount = ladders.in_default.amount[default] * (book.lgd_sd > 0)
    assert (ladders.loss[default] - amount * book.lgd >= -1e-15).all()
    assert (ladders.loss[default] + amount * (1 - book.lgd) <= most).all()


@pytest.mark.parametrize(
    ("price", "lgd", "loss", "is_capped"),
    [
        (0.22, 0.6, 0.22 + 0.05 - 0.75 * 0.22, True),
        (0.22, 0.1, 0.22 + 0.05 - 0.9 * 0.22, True),
        (0.9, 0.6, 0.9 + 0.05 - 0.4, False),
    ],
)
def test_a_cheap_bond_loses_from_its_price_and_recovers_less_than_that(price, lgd, loss, is_capped):
    book = book_of(rating=["CCC"], maturity=3.0, coupon=0.05, price=price, lgd=lgd)
    assert ladders_for(book, tl.Model(migration=FLAT)).loss[0] == pytest.approx(loss)
    assert ("recovery_cap" in shares(book)) == is_capped


def test_a_bond_without_a_coupon_takes_the_one_that_gives_its_price():
    book = book_of(rating="A", maturity=1.0, price=[1.04 / 1.06, 0.5])
    terms = Today(book, FLAT).bonds.terms
    assert [*terms.coupon, *terms.spread] == pytest.approx([0.04, 0, 0.02, 0.96])


def test_a_price_that_no_spread_can_give_is_named_and_still_the_value():
    book = book_of(rating="A", ead=[1, 3], maturity=2.0, coupon=0.01, price=[1.7, 0.9])
    bonds = Today(book, FLAT).bonds
    assert [*bonds.worth, bonds.terms.spread[0]] == pytest.approx([1.7, 2.7, 0.02])
    assert shares(book)["price_beyond_spreads"] == 0.25


def test_a_callable_bond_is_valued_to_worst_at_each_spread():
    book = book_of(rating=["BB"], maturity=3.0, next_call=1.0, coupon=0.1, price=1.1 / 1.07)
    today = Today(book, FLAT)
    assert today.bonds.terms.spread == pytest.approx([0.03])
    to_the_end = 10 / 1.15 + 10 / 1.15**2 + 110 / 1.15**3
    for spread, value in ((0.01, 110 / 1.05), (0.04, 110 / 1.08), (0.11, to_the_end)):
        loss = today.loss_at(today.bonds.terms.at_spread(np.array([spread])))
        assert loss == pytest.approx([110 / 1.07 - value])


def test_a_price_above_the_call_price_shows_a_premium():
    terms = {"rating": ["BB"], "maturity": 6.0, "next_call": 0.0, "coupon": 0.09, "price": 1.03}
    found = Today(book_of(**terms), FLAT).bonds.terms
    # It yields 8.344% to maturity, and its three points above the call count over a year.
    spread = 0.04344 - np.log(1.03)
    assert [*found.call_price, *found.spread] == pytest.approx([1.03, spread], abs=1e-5)
    assert shares(book_of(**terms)) == {"call_premium": 1}
    assert "call_premium" not in shares(book_of(**terms, call_price=1.04))


def cost_of_widening(by=0.01, **terms):
    today = Today(book_of(rating=["BB"], **terms), FLAT)
    bonds = today.bonds.terms
    return today.loss_at(bonds.at_spread(bonds.spread + by))[0]


@pytest.mark.parametrize(
    "call", [{"next_call": 0.0}, {"next_call": 0.08}, {"next_call": 1.0}, {"duration": 0.48}]
)
def test_a_few_cents_of_price_do_not_decide_the_loss_of_a_bond_near_its_call(call):
    prices = np.arange(0.995, 1.06, 0.001)
    losses = [cost_of_widening(0.03, maturity=6.0, coupon=0.09, price=p, **call) for p in prices]
    assert abs(np.diff(losses)).max() < 0.6  # of a loss of 12 points below the call
    assert losses[0] > 11 > 4 > min(losses)


def test_a_duration_tells_whether_a_bond_above_its_call_price_will_be_called():
    terms = {"maturity": 6.0, "coupon": 0.08, "price": 1.025}
    bullet = cost_of_widening(**terms)
    assert cost_of_widening(**terms, duration=0.5) == pytest.approx(0.5, rel=0.1)
    make_whole = terms | {"next_call": 0.0, "duration": 4.6}
    assert cost_of_widening(**make_whole) == pytest.approx(bullet)
    today = Today(book_of(rating=["BB"], **make_whole), FLAT)
    assert today.sensitivities()[1] / today.bonds.worth == pytest.approx([4.65], abs=0.02)
    assert cost_of_widening(-0.01, **make_whole) == pytest.approx(cost_of_widening(-0.01, **terms))


@pytest.mark.parametrize("duration", [0.25, 1.0, 1.5, 1.6, 3.0, 4.8])
def test_a_duration_beyond_the_next_call_is_kept(duration):
    terms = {"maturity": 6.0, "coupon": 0.07, "price": 1.01, "next_call": 0.25}
    assert cost_of_widening(1e-4, **terms, duration=duration) == pytest.approx(
        duration / 100, rel=0.1
    )


def test_a_floaters_duration_shows_no_call():
    terms = {"maturity": 4.0, "coupon": 0.052, "price": 1.002, "floating": True}
    assert cost_of_widening(**terms, duration=0.15) == cost_of_widening(**terms) > 3


@pytest.mark.parametrize(
    ("header", "cells", "key"),
    [
        ("Par Value,Maturity,Coupon (%),Price", "2030-01-01,7,40", "distressed_unrated"),
        ("Par Value,Maturity,Coupon (%),Price", "2030-01-01,2,60", "distress_untested"),
        ("Par Value,Duration,Price", "3,40", "distressed_unrated"),
        ("Par Value,Duration,Price", "19,50", None),
        ("Market Value,Maturity,Coupon (%),Yield (%)", "5,5,30", "distressed_unrated"),
        ("Market Value,Maturity,Coupon (%),Yield (%)", "5,15,16", None),
    ],
)
def test_distress_is_told_from_whatever_terms_there_are(header, cells, key):
    book = read_text(f"Issuer,{header}\nOrvane,100,{cells}\n", unrated="BBB")
    assert [note.key for note in book.notes if "distress" in note.key] == [key] * bool(key)
    assert book.positions["rating"][0] == ("CCC" if key == "distressed_unrated" else "BBB")


@pytest.mark.parametrize(
    ("price", "duration", "is_called"), [(1.053, 2.6, True), (1.053, 11, False), (0.2, 2.6, False)]
)
def test_a_duration_shows_a_call_unless_a_wide_spread_explains_it(price, duration, is_called):
    book = book_of(rating=["BB"], maturity=28.0, coupon=0.08, price=price, duration=duration)
    today = Today(book, FLAT)
    assert ("call_from_duration" in shares(book)) == is_called
    assert today.sensitivities()[1] / today.bonds.worth == pytest.approx([duration], rel=0.06)


@pytest.mark.parametrize(
    ("as_of", "currency", "rate", "spread", "said"),
    [
        ("2026-06-30", "USD", 4.045, 219.5, "2026-06-30, the date of the book"),
        ("2026-06-29", "USD", 4.057, 219.5, "2026-05-31, 29 days before"),
        (None, "SEK", 4.045, 219.5, "no shipped curve, take the dollar's"),
        (None, None, 4.045, 219.5, "2026-06-30, the latest"),
        ("2014-12-01", "AUD", 2.864, 219.5, "2014-12-31, 30 days after"),
        ("2015-03-31", "AUD", 2.397, 219.5, "without long-run spreads take the dollar's"),
    ],
)
def test_the_shipped_curves_are_of_the_books_date_and_the_bonds_currency(
    as_of, currency, rate, spread, said
):
    book = book_of(Facts(as_of=as_of), rating=["BBB"], maturity=10.0, coupon=0.0, currency=currency)
    today = Today(book, tl.Migration())
    assert today.bonds.worth == pytest.approx([100 / (1 + rate / 100 + spread / 1e4) ** 10])
    assert said in " ".join(map(str, today.notes))


def test_each_currency_and_rating_has_its_long_run_spread():
    ratings, currencies = ["BBB", "BBB", "CCC", "AAA"], ["EUR", "GBP", "USD", "USD"]
    book = book_of(rating=ratings, currency=currencies, maturity=[5.0, 5, 5, 1], coupon=0.03)
    found = 1e4 * Today(book, tl.Migration()).bonds.terms.spread
    assert found == pytest.approx([143.6, 163.4, 1.5 * 708.5, 1])


def test_a_negative_cell_of_given_spreads_is_a_basis_point():
    spreads = FLAT.spreads.mask(FLAT.spreads.index.to_series() == "AAA", -0.0005)
    book = book_of(rating=["AAA"], maturity=5.0, coupon=0.03)
    migration = tl.Migration(spreads=spreads, base_rate=0.04)
    assert Today(book, migration).bonds.terms.spread == pytest.approx([1e-4])
    assert shares(book, migration) == {"negative_spreads": 1}


def test_a_distressed_price_overrides_an_assumed_rating_only():
    text = """issuer,Par Value,rating,maturity,coupon,price,currency,Market Value (USD)
Falling,1,,4,0.07,0.4,USD,0.4
Rated,2,BBB,4,0.07,0.4,USD,0.8
Low Coupon,3,,30,0.02,0.5,USD,1.5
Nearly Due,4,,0.5,0.07,0.85,USD,3.4
"""
    book = read_text(text, unrated="BBB")
    assert book.positions["rating"].tolist() == ["CCC", "BBB", "BBB", "BBB"]
    assert book.pd.tolist() == pytest.approx([0.2678, 0.0017, 0.0017, 0.0017])
    named = {note.key: (note.names, note.share) for note in book.notes if "distress" in note.key}
    assert named == {
        "distressed_unrated": (("Falling",), 0.1),
        "distressed_price": (("Rated",), 0.2),
    }
    assert read_text(text, unrated=0.5).pd[0] == 0.5
    in_lira = "issuer,Par Value,maturity,coupon,price,currency\nA,1,4,0.07,0.4,TRY\n"
    assert read_text(in_lira, unrated="BBB").pd.tolist() == pytest.approx([0.0017])
