import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.core.facts import Facts
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.errors import InputError
from tailloss.valuation.bonds import bonds_of
from tailloss.valuation.credit import credit_of
from tailloss.valuation.ladders import ladders_for, valuation_notes
from tailloss.valuation.today import Today, has_terms, ratings_today
from tests.valuation import published
from tests.valuation.books import book_of
from tests.valuation.twin import PlainBond

# An A bond yields 5% at every term, and a B bond 10%.
SPREADS = pd.DataFrame({5: [0.01, 0.06]}, ["A", "B"])
MATRIX = pd.DataFrame([[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]], ["A", "B"], ["A", "B", "D"])
FLAT = Migration(transitions=MATRIX, spreads=SPREADS, base_rate=0.04)


def losses(book, migration=FLAT, **settings):
    return ladders_for(book, Model(migration=migration, **settings)).loss


def values_today(book, migration):
    return Today(book, migration).bonds.worth


def shares(book, migration=FLAT):
    return {item.key: item.share for item in valuation_notes(book, Model(migration=migration))}


def test_without_a_coupon_a_bond_is_at_par():
    book = book_of(rating=["A"], maturity=2.0)
    assert losses(book) == pytest.approx([1.05 - 0.4, 1 - 1.05 / 1.1, 0])
    # Between coupon dates, par is the price without the accrued coupon.
    assert values_today(book_of(rating=["A"], maturity=2.5), FLAT) == pytest.approx(
        [102.5], abs=0.01
    )


def test_a_duration_alone_is_a_zero_worth_its_amount():
    book = book_of(rating=["A"], duration=3.0, coupon=0.09)
    assert values_today(book, FLAT) == pytest.approx([100])
    assert losses(book) == pytest.approx([1.05 - 0.4, 1.05 - 1.05**3 / 1.1**2, 0])


def test_a_true_zero_recovers_on_its_value():
    assert losses(book_of(rating=["A"], maturity=11.0, coupon=0.0))[0] == pytest.approx(
        0.6 / 1.05**10
    )


def test_a_bond_that_matures_early_has_default_risk_only():
    assert losses(book_of(rating=["A"], maturity=0.5, coupon=0.05)) == pytest.approx([0.65, 0])
    assert losses(book_of(rating=["A"], maturity=1.5, coupon=0.05), horizon=3) == pytest.approx(
        [0.6, 0]
    )


def test_a_market_value_becomes_a_face_through_the_price():
    terms = {"rating": ["A"], "maturity": 4.0, "coupon": 0.0}
    by_value = Facts(amount_basis="market value")
    at_face = losses(book_of(**terms, price=0.8))
    assert losses(book_of(by_value, **terms, price=0.8)) == pytest.approx(at_face / 0.8)
    assert losses(book_of(by_value, **terms)) == pytest.approx(losses(book_of(**terms)) * 1.05**4)
    assert shares(book_of(by_value, **terms)) == {"model_price": 1}


def test_an_own_spread_scales_within_bounds_and_the_rest_stays():
    book = book_of(
        rating="A",
        ead=[1, 2, 3, 4, 10],
        maturity=5.0,
        coupon=0.05,
        spread=[0.001, 0.02, 0.05, 0.3, np.nan],
        **{"yield": [np.nan, np.nan, np.nan, 0.055, np.nan]},
    )
    today = Today(book, FLAT)
    assert today.bonds.terms.spread == pytest.approx([0.001, 0.02, 0.05, 0.015, 0.01])
    assert today.rerated(["B"] * 5).spread == pytest.approx([0.026, 0.12, 0.2, 0.09, 0.06])
    assert shares(book) == pytest.approx({"spread_floor": 0.05, "spread_cap": 0.15})


def test_only_a_highly_rated_government_is_spared():
    book = book_of(
        rating=["AA-", "A+", "AA-"],
        government=[True, True, False],
        maturity=[np.nan, 9, 9],
        floating=True,
    )
    ladders = ladders_for(book, Model(migration=Migration(spread_volatility=0.4)))
    assert {note.key: note.share for note in ladders.notes}["safe_government"] == pytest.approx(
        1 / 3
    )
    widest = np.bincount(ladders.obligor, ladders.spread.loss[:, -1])
    assert list(ladders.loss[ladders.obligor == 0]) == pytest.approx([0.2, 0])
    assert widest[0] == 0
    assert (widest[1:] > 0.5).all()


def test_every_stand_in_is_said_with_its_share():
    book = book_of(
        rating=["A", "A", None, "NR"],
        pd=[0.01, 0.01, 0.04, 0.03],
        ead=[1, 2, 3, 4],
        maturity=[5, np.nan, np.nan, 5],
        duration=4.0,
        floating=[True, True, False, False],
    )
    said = {"par_coupon": 0.5, "duration_only": 0.5, "floater_by_duration": 0.2}
    assert shares(book) == pytest.approx({**said, "rating_from_pd": 0.7})
    assert ratings_today(book, FLAT) == ["A", "A", "B", "A"]  # 3.16% is halfway, in logs
    for engine in (tl.exact, partial(tl.simulate, scenarios=256, alpha=0.5)):
        with pytest.warns(UserWarning, match="long-run averages, .* .100.0% of"):
            engine(book, Model(migration=Migration()))


def test_a_bond_with_all_its_terms_gets_no_warning():
    with warnings.catch_warnings(action="error"):
        tl.exact(book_of(rating=["A"], maturity=5.0, coupon=0.05), Model(migration=FLAT))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"rating": ["A", "BBB"]}, r"rating BBB of Issuer 1 \(50.0% .* has A, B"),
        ({"maturity": [5, np.nan]}, r"none for Issuer 1 \(50.0% .* maturity or a duration"),
        ({"coupon": [0.05, 5]}, "coupon of Issuer 1 .* is 5 as a fraction"),
        ({"coupon_fault": [None, "bad cell."], "file": "f.csv", "row": [2, 3]}, "row 3: bad cell"),
    ],
)
def test_what_cannot_be_valued_is_refused_under_migration_only(columns, message):
    book = book_of(**{"rating": ["A", "A"], "maturity": 5.0, **columns})
    with pytest.raises(InputError, match=message):
        losses(book)
    assert len(losses(book, None, horizon=2)) == 4


def test_run_off_needs_a_term():
    book = book_of(pd=0.01, maturity=[1, np.nan])
    assert not has_terms(book)
    assert has_terms(book_of(pd=0.01, maturity=[1, np.nan], duration=[np.nan, 2]))
    with pytest.raises(InputError, match="Run-off needs each bond's term"):
        losses(book, None, run_off=True)


def test_notches_between_letters_are_interpolated_in_logs():
    spreads = pd.DataFrame({1: [0.01, 0.08, 0.1], 3: [0.02, 0.16, 0.1]}, ["A", "BBB", "CCC"])
    ratings = ["A+", "A-", "BBB+", "C"]
    stays = pd.DataFrame(np.eye(4, 5), ratings, [*ratings, "D"])
    book = book_of(rating=np.repeat(ratings, 3), maturity=[0.0, 2, 30] * 4, coupon=0.05)
    found = Today(book, Migration(transitions=stays, spreads=spreads)).bonds.terms.spread
    assert found.reshape(4, 3) == pytest.approx(
        np.array([[0.01, 0.015, 0.02], [0.02, 0.03, 0.04], [0.04, 0.06, 0.08], [0.1, 0.1, 0.1]])
    )
    with pytest.raises(InputError, match=r"no spread for AAA, AA\+, AA, AA-,"):
        losses(book_of(rating=["A"], maturity=5.0), Migration(spreads=spreads))


def test_values_today_under_other_ratings():
    base = pd.Series({0.0: 0.01})
    migration = Migration(
        transitions=published.TRANSITIONS, spreads=published.CURVES, base_rate=base
    )
    today = Today(book_of(rating=["A", "A"], maturity=6.5, coupon=0.04), migration)
    bond = PlainBond(6.5, 0.04, published.CURVES, base)
    assert today.loss_at(today.rerated([None, "BB+"])) / 100 == pytest.approx(
        [0, bond.value("A", 0) - bond.value("BB", 0)]
    )
    with pytest.raises(InputError, match="rating Z of Issuer 0"):
        today.rerated(["Z", None])


def test_a_notch_that_takes_its_letter_is_said_with_its_share():
    book = book_of(rating=["A", "A-", "B+"], ead=[5, 3, 2], maturity=5.0, coupon=0.05)
    assert shares(book) == pytest.approx({"rating_by_letter": 0.5})


@pytest.mark.parametrize("coupon", [0.0, -0.002])
def test_a_floater_that_pays_nothing_for_now_is_at_par(coupon):
    book = book_of(rating=["A"], maturity=5.0, coupon=coupon, floating=True)
    assert losses(book)[0] == pytest.approx(1.05 - 0.4)
    assert shares(book) == {"par_coupon": 1.0}


@pytest.mark.parametrize(("of_book", "last"), [("par", 100), ("market value", 125)])
def test_a_rows_own_basis_says_whether_its_amount_is_a_market_value(of_book, last):
    terms = {"rating": "BBB", "maturity": 5.0, "coupon": 0.05, "price": 0.8}
    bases = pd.Categorical(["par", "market value", None])
    book = book_of(Facts(amount_basis=of_book), amount_basis=bases, **terms)
    credit = credit_of(book.positions, Model(migration=Migration()))
    assert bonds_of(book, Migration(), credit).face.tolist() == [100, 125, last]
