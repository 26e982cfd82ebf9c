"""The numbers of the report on a book: which model leads, limits, the benchmark and stresses."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.market_data import read_market_data
from tailloss.analysis.review.breakdown import breakdown
from tailloss.analysis.review.limits import limit_use, limits_loss
from tailloss.analysis.review.review import Books, review
from tailloss.config.loading import load_config
from tailloss.config.schema import RiskLimit
from tailloss.present.book.alternatives import models_table
from tailloss.present.book.drivers import driver_listing, position_listing
from tailloss.present.book.money import in_full
from tailloss.present.table import records
from tests.books import read_text

BOOK = """issuer,ead,rating,lgd,maturity,sector,Desk
Acme,30,BBB,0.5,1,Energy,Core
Acme,10,BBB,0.5,3.5,Energy,Other
Bolt,35,BB,0.6,7,Energy,Core
Cask,25,A,0.4,25,Food,Other
"""
# Whoever defaults with 1% is lost in the whole tail, and nobody else ever defaults.
PLAIN = "issuer,ead,pd,lgd,sector,Desk\nA,30,0.01,0.5,X,1\nA,10,0.01,0.25,X,2\nB,60,0,1,Y,2\n"
MIGRATION = tl.Model(migration=tl.Migration())
MARKET = tl.Model(migration=tl.Migration(spread_volatility="history"))
NO_STRESSES = {"stresses": dict.fromkeys(("year_2008", "march_2020", "year_2022"))}
SPREADS = pd.DataFrame({5: 0.002 * 2 ** np.arange(7)}, ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"])


def reviewed(book, settings=None, migration=None, **others):
    config = load_config(settings or {})
    books = Books(read_text(book), **{kind: read_text(text) for kind, text in others.items()})
    market = read_market_data(config)
    return review(books, config, replace(market, migration=migration or market.migration))


@cache
def whole_review():
    stresses = {"energy": {"where": {"sector": "Oil"}, "notches": 1}}
    cases = {"pure": {"notches": 2, "group": "A"}, "mixed": {"notches": 3, "nu": 5}}
    settings = {"book": {"stresses": stresses}, "cases": {"dependence": cases}}
    settings["risk_limits"] = [{"measure": "es", "max": 0.3}]
    return reviewed(BOOK, settings, previous=BOOK.replace("BB,0.6", "B,0.6"), benchmark=BOOK)


def test_the_market_loss_leads_and_migration_stands_beside_it():
    found = whole_review()
    alone = tl.risk(read_text(BOOK), MARKET)
    assert found.headline.es == pytest.approx(alone.es, abs=5 * alone.es_std_error)
    assert found.headline is found.change.after is found.active.book
    assert found.beside.es == tl.exact(read_text(BOOK), MIGRATION).expected_shortfall()
    assert (found.levels, found.obstacles) == ([0.99, 0.995, 0.999], {})
    band = tl.uncertainty(read_text(BOOK), MARKET).var_band
    assert found.var_band == pytest.approx(band, rel=0.01)
    causes = {cause: part.value for cause, part in found.change.attribution.items()}
    assert causes["credit_quality"] < 0
    assert sum(causes.values()) == pytest.approx(found.change.differences["es"].value, rel=1e-12)


def test_a_limit_stays_on_migration_although_the_market_loss_leads():
    found = whole_review()
    assert found.limits[0].shares == pytest.approx([found.beside.es])
    assert found.limits[0].breaches == 0
    assert found.headline.es > 0.3


@pytest.mark.parametrize(
    ("book", "spreads", "chosen", "loss"),
    [
        (BOOK, SPREADS, None, "market"),
        (BOOK, SPREADS, "default", "default"),
        (BOOK, None, "market", "market"),
        ("issuer,ead,pd,maturity\nA,1,0.01,5\n", SPREADS, None, "default"),
    ],
)
def test_the_loss_that_limits_are_on(book, spreads, chosen, loss):
    config = load_config({"book": {"limits_loss": chosen}})
    assert limits_loss(config, read_text(book), tl.Migration(spreads=spreads), None) == loss


def test_limits_on_defaults_and_on_a_loss_that_the_book_lacks():
    limit = {"risk_limits": [{"measure": "es", "max": 0.3}]}
    found = reviewed(PLAIN.replace("Desk", "maturity"), {"book": NO_STRESSES} | limit)
    assert (found.headline.meaning.loss, found.stresses) == ("market", [])
    assert found.limits[0].shares == pytest.approx([0.175])
    with pytest.raises(tl.InputError, match=r"limits_loss is market.* no maturities"):
        reviewed(PLAIN, {"book": {"limits_loss": "market"}})


def test_each_other_model_changes_one_thing():
    found = {other.key: other for other in whole_review().models}
    assert {key: other.risk.model for key, other in found.items()} == {
        "leading": MARKET,
        "fitted": replace(MARKET, rho=tl.calibrate().rho),
        "t_copula": replace(MARKET, nu=10),
        "sectors": replace(MARKET, global_share=0.5),
        "defaults": tl.Model(),
    }
    assert "within" in found["fitted"].verdict


def test_every_list_of_drivers_adds_up_to_the_headline():
    found = whole_review()
    assert list(found.drivers) == ["issuer", "sector", "rating", "maturity_band"]
    for frame in found.drivers.values():
        whole = [1, found.headline.el, found.headline.var, found.headline.es]
        assert frame[["exposure", "el", "var", "es"]].sum().tolist() == pytest.approx(whole)
    bands = found.drivers["maturity_band"].set_index("name")["exposure"].to_dict()
    assert bands == pytest.approx(
        {"0 to 1 year": 0.3, "3 to 5 years": 0.1, "5 to 7 years": 0.35, "Over 20 years": 0.25}
    )


def test_stresses_are_what_what_if_gives_and_a_bad_one_has_its_reason():
    in_2008, march, in_2022, bad, case = (answer for _, answer in whole_review().stresses)
    for test, keys in ((march, {"replay": "2020-01:2020-03"}), (case, {"notches": 2})):
        totals = tl.what_if(read_text(BOOK), MARKET, **keys)["totals"]
        assert [test.edited.immediate_loss, test.change.after.el * 100] == pytest.approx(
            totals.loc[["immediate_loss", "el"], "after"].tolist()
        )
        moved, error = totals.loc["es", ["change", "std_error"]]
        assert test.change.differences["es"].value == pytest.approx(moved, abs=6 * error)
    totals = tl.what_if(read_text(BOOK), MARKET, year=2022)["totals"]["after"]
    assert [in_2022.year_loss, in_2022.edited.rate_loss] == totals[["el", "rate_loss"]].tolist()
    assert (in_2008.edited.rate_loss, list(in_2008.change.differences)) == (None, ["el"])
    assert "sector=Oil" in str(bad)


def test_a_book_that_is_its_benchmark_cannot_fall_behind():
    active = whole_review().active
    assert [active.relative.var, active.relative.es] == pytest.approx([0, 0], abs=1e-12)


def test_active_weights_and_the_risk_of_falling_behind():
    benchmark = "issuer,ead,pd,lgd,lgd_sd\nA Inc,100,0.01,0.5,0\nC,900,0,0.5,0.2\n"
    active = reviewed(PLAIN, benchmark=benchmark).active
    assert list(active.weights) == ["issuer"]
    gaps = active.weights["issuer"]
    assert gaps["name"].tolist() == ["C", "B", "A"]
    assert gaps["exposure_active"].tolist() == pytest.approx([-0.9, 0.6, 0.3])
    assert gaps["es_active"].tolist() == pytest.approx([0, 0, 0.175 - 0.05], abs=1e-3)
    assert [active.relative.el, active.relative.es] == pytest.approx([0.00125, 0.125])


@pytest.mark.parametrize(
    ("book", "words"),
    [
        (BOOK.replace("maturity", "other"), "no maturities or durations"),
        (BOOK.replace(",25,Food", ",,Food"), "Cask (25.0% of the exposure"),
        ("issuer,ead,rating,maturity\nA,1,BB,2031-01-01\n", "--as-of"),
    ],
)
def test_a_book_that_cannot_be_valued_counts_defaults_and_says_why(book, words):
    found = reviewed(book)
    assert (found.headline.model, found.beside) == (tl.Model(), None)
    assert words in found.obstacles["book"]


def test_a_comparison_falls_back_to_defaults_on_both_sides():
    bare = BOOK.replace("maturity", "other")
    found = reviewed(BOOK, {"book": NO_STRESSES}, previous=bare, benchmark=bare)
    assert (found.headline.model, list(found.obstacles)) == (MARKET, ["previous", "benchmark"])
    assert found.change.differences["es"].value == pytest.approx(0, abs=1e-12)
    assert found.active.book.es == found.active.benchmark.es < found.headline.es


@pytest.mark.parametrize(
    ("limit", "shares", "breaches"),
    [
        ({"measure": "es", "max": 0.17}, {"": 0.175}, 1),
        ({"measure": "var", "max": 0.175}, {"": 0.175}, 0),
        ({"measure": "exposure", "by": "issuer", "max": 0.5}, {"B": 0.6, "A": 0.4}, 1),
        ({"measure": "exposure", "by": "Sector", "max": 0.3}, {"Y": 0.6, "X": 0.4}, 2),
        ({"measure": "es", "by": "desk", "max": 0.1}, {"1": 0.15, "2": 0.025}, 1),
        ({"measure": "exposure", "by": "issuer", "where": {"desk": 1}, "max": 0.3}, {"A": 0.3}, 0),
        ({"measure": "exposure", "where": {"desk": 2}, "max": 0.6}, {"": 0.7}, 1),
        ({"measure": "exposure", "by": "issuer", "where": {"desk": 3}, "max": 0.1}, {"": 0}, 0),
    ],
)
def test_a_limit_is_used_by_each_group(limit, shares, breaches):
    use = limit_use(RiskLimit(**limit), breakdown(tl.risk(read_text(PLAIN))))
    assert (use.names, use.breaches) == (list(shares), breaches)
    assert use.uses.tolist() == pytest.approx([share / limit["max"] for share in shares.values()])
    assert use.picks_rows == any(shares.values())


def test_a_limit_or_a_driver_by_a_column_that_is_not_there_is_refused():
    for settings in (
        {"risk_limits": [{"measure": "es", "by": "country", "max": 0.1}]},
        {"book": {"drivers": ["colour"]}},
    ):
        with pytest.raises(tl.InputError, match="The book has no column co"):
            reviewed(PLAIN, settings)


@pytest.mark.parametrize("terms", ["maturity", "unknown"])
def test_a_users_matrix_gives_the_pds_even_where_only_defaults_count(terms):
    rows = {"BBB": [0.9, 0.09, 0.01], "BB": [0.1, 0.85, 0.05]}
    matrix = pd.DataFrame.from_dict(rows, orient="index", columns=["BBB", "BB", "D"])
    book = f"issuer,ead,rating,lgd,{terms}\nA,60,BBB,0.5,3\nB,40,BB,0.5,3\n"
    settings = {"book": {"stresses": {"far": {"notches": 5}}}}
    other = book.replace(terms, "unknown")
    migration = tl.Migration(transitions=matrix)
    found = reviewed(book, settings, migration, previous=other, benchmark=other)
    for side in (found.change.before, found.change.after, found.active.book):
        assert side.el == pytest.approx(0.5 * (0.6 * 0.01 + 0.4 * 0.05))
    assert "not in the transition matrix" in str(found.stresses[-1][1])
    money = in_full(found.headline.book)
    for listing in (driver_listing(found, "issuer", money), position_listing(found, money)):
        assert sorted(row["pd"] for row in records(listing)) == pytest.approx([0.01, 0.05])


def test_the_sector_model_says_how_much_has_no_sector():
    found = reviewed(PLAIN.replace(",Y,", ",,"))
    notes = models_table(found, in_full(found.headline.book)).notes
    assert notes[0].startswith("60.0% of the exposure has no sector")


def test_an_assumed_rating_is_not_listed_as_the_issuers_own():
    frame = pd.DataFrame({"issuer": ["A", "B"], "ead": [3, 1], "rating": ["BB", None]})
    config = load_config({})
    books = Books(tl.read_portfolio(frame, unrated="BBB"))
    found = review(books, config, read_market_data(config))
    money = in_full(books.book)
    for listing in (driver_listing(found, "issuer", money), position_listing(found, money)):
        assert [row["rating"] for row in records(listing)] == ["BB", "BBB (assumed)"]
    assert driver_listing(found, "rating", money).notes[0].startswith("For 25.0% of the exposure")
