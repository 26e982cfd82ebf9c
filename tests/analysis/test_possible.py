import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.core.facts import Facts
from tests.books import make_book
from tests.valuation.books import book_of

MIGRATION = tl.Model(migration=tl.Migration())
VALUES = Facts(amount_basis="market value")


@pytest.mark.parametrize(
    ("facts", "terms", "shown"),
    [
        (VALUES, {"price": [1, 0.0064], "coupon": 0.08}, "price 0.64 per 100, coupon 8%"),
        (None, {"coupon": [0.05, 0.95]}, "coupon 95%"),
    ],
)
def test_a_loss_above_the_books_worth_is_refused_with_its_rows(facts, terms, shown):
    book = book_of(facts, rating=["A", "B"], maturity=10.0, file="f.csv", row=[2, 3], **terms)
    message = rf"VaR .* impossible.* unit\. Check Issuer 1 \(f.csv, row 3, {shown}, 10.0 years"
    with pytest.raises(tl.InputError, match=message):
        tl.risk(book, MIGRATION)


def test_an_impossible_es_is_refused_too():
    book = book_of(VALUES, rating=["AA"], maturity=0.5, coupon=0.05, price=0.0064)
    with pytest.raises(tl.InputError, match=r"An ES of .* is impossible"):
        tl.risk(book, MIGRATION)


@pytest.mark.parametrize("horizon", [0.5, 1, 2])
@pytest.mark.parametrize("facts", [None, VALUES])
def test_a_book_may_lose_all_that_it_is_worth(horizon, facts):
    terms = {"maturity": [0.3, 7.01, 30, 30, np.nan], "coupon": [0.1, 0.1, 0, 0.15, np.nan]}
    book = book_of(facts, obligor=0, rating=["B"] * 5, lgd=1.0, duration=4.0, **terms)
    # Without interest they are worth more than their face.
    migration = tl.Migration(base_rate=0, spreads=pd.DataFrame({1: 1e-4}, ["AAA", "CCC"]))
    var = tl.risk(book, tl.Model(migration=migration, horizon=horizon)).var
    if facts and horizon == 2:  # the first year's coupons are kept: 0.03 and 0.001 beyond accrued
        assert var == pytest.approx((1 / 1.03 + 1.7 / 1.701 + 3) / 5, abs=1e-4)
    else:
        assert var > 1


def test_a_few_distressed_bonds_do_not_stop_a_fund():
    price = np.where(np.arange(40) < 3, 0.15, 0.97)
    ratings = np.where(price < 0.5, "CCC", "B")
    book = book_of(VALUES, ead=100 * price, price=price, rating=ratings, maturity=6.0, coupon=0.08)
    assert tl.risk(book, MIGRATION, method="simulation", scenarios=4096).es < 0.6


def test_defaults_cost_no_more_than_the_exposure():
    assert tl.risk(make_book([1, 2], 0.5, 1.0)).es == pytest.approx(1)
    with (
        pytest.warns(RuntimeWarning),
        pytest.raises(tl.InputError, match=r"impossible.*above all Issuer 1; Issuer 0"),
    ):
        tl.risk(make_book([1, 2], 0.5, 1.0), method="creditriskplus")
