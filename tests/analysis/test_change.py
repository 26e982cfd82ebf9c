"""Two books side by side: the causes of a change in ES, and the noise of a difference."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.compare.alignment import same_obligors
from tailloss.analysis.compare.change import unlike_bases
from tailloss.analysis.measure import measure
from tailloss.core.computation import Computation
from tailloss.core.facts import Facts
from tests.books import read_text

CAUSES = ["size", "composition", "credit_quality", "lgd"]
NAMES = ["A", "B", "C", "D"]
# By cause: what the first book has, and what the second has. D is new, and A is sold.
SIDES = {
    "size": (100, 130),
    "composition": ([0.5, 0.3, 0.2, 0], [0, 0.2, 0.45, 0.35]),
    "credit_quality": ([0.01, 0.02, 0.03, 0.04], [0.01, 0.05, 0.004, 0.04]),
    "lgd": ([0.4, 0.5, 0.6, 0.7], [0.4, 0.9, 0.3, 0.7]),
}


def mixed(changed):
    return book_with(frozenset(changed))


@cache
def book_with(changed):
    size, weights, pds, lgds = (SIDES[cause][cause in changed] for cause in CAUSES)
    frame = pd.DataFrame(
        {"issuer": NAMES, "ead": np.multiply(size, weights), "pd": pds, "lgd": lgds}
    )
    return tl.Portfolio.from_frame(frame[frame["ead"] > 0])


@cache
def es_of(changed):
    book = mixed(changed)
    return book.total_ead * tl.exact(book).expected_shortfall()


def causes(first, second, *model, **keys):
    return tl.compare(first, second, *model, **keys)["es_attribution"]["change"]


def moved(first, second, *model):
    parts = causes(first, second, *model)
    return parts.index[parts.abs() > 1e-9].tolist()


def test_each_cause_is_its_mean_effect_over_all_24_orders():
    expected = dict.fromkeys(CAUSES, 0.0)
    for order in permutations(CAUSES):
        for place, cause in enumerate(order):
            step = es_of(frozenset(order[: place + 1])) - es_of(frozenset(order[:place]))
            expected[cause] += step / 24
    first = mixed([])
    second = mixed(CAUSES)
    answer = tl.compare(first, second)
    parts = answer["es_attribution"]
    assert parts["change"].to_dict() == pytest.approx(expected | {"market": 0})
    assert parts["change"].sum() == pytest.approx(answer["totals"].loc["es", "change"])
    assert not parts["std_error"].any()
    assert causes(second, first).tolist() == pytest.approx((-parts["change"]).tolist())
    moves = answer["issuers"]
    assert moves["es_change"].abs().is_monotonic_decreasing
    assert moves.set_index("issuer").loc[NAMES, "exposure_change"].tolist() == pytest.approx(
        [-50, -4, 38.5, 45.5]
    )


@pytest.mark.parametrize("cause", CAUSES)
def test_one_change_has_one_cause(cause):
    parts = causes(mixed([]), mixed([cause]))
    assert parts[cause] == pytest.approx(es_of(frozenset([cause])) - es_of(frozenset()))
    assert parts.drop(cause).tolist() == pytest.approx([0, 0, 0, 0], abs=1e-12)


BONDS = """issuer,isin,ead,rating,lgd,maturity,spread
Acme,US0378331005,60,BBB,0.6,3,0.012
Acme,US5949181045,40,BBB,0.2,5,0.015
Bolt,,100,BB,0.5,4,
"""


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("US5949181045,40,BBB,0.2", "US0231351067,40,BBB,0.9", "composition"),
        ("40,BBB,0.2", "40,BBB,0.9", "lgd"),
        ("100,BB,0.5", "100,BB,0.9", "lgd"),
        ("0.2,5,", "0.2,9,", "composition"),
        ("0.015", "0.02", "market"),
        ("40,BBB", "40,B", "credit_quality"),
        ("100,BB", "100,B", "credit_quality"),
    ],
)
def test_bonds_are_told_apart_by_their_identifiers(old, new, cause):
    model = tl.Model(migration=tl.Migration())
    assert moved(read_text(BONDS), read_text(BONDS.replace(old, new)), model) == [cause]


def test_members_that_keep_their_own_pds_are_paired_one_by_one():
    group = "issuer,parent,ead,pd,lgd\nTop,,60,0.0005,1\nSub,Top,40,0.0008,1\n"
    first = read_text(group, pd_rule="own")
    assert moved(first, read_text(group.replace("0.0008", "0.0002"), pd_rule="own")) == [
        "credit_quality"
    ]
    shifted = group.replace("60", "30").replace("40", "70")
    assert moved(first, read_text(shifted, pd_rule="own")) == ["composition"]


def test_a_random_lgd_changes_under_lgd():
    first = tl.Portfolio(issuer=["A"], ead=[1], pd=[0.01], lgd=[0.5], lgd_sd=[0.45])
    second = tl.Portfolio(issuer=["A"], ead=[1], pd=[0.01], lgd=[0.1])
    parts = causes(first, second, scenarios=4096)
    assert parts.tolist() == pytest.approx([0, 0, 0, -0.9, 0], abs=0.01)


def test_an_issuer_is_found_under_another_spelling_or_by_its_bond():
    first = read_text(
        "issuer,isin,ead,pd,lgd\nAcme Intl Corp,,1,0.01,1\nBolt,,1,0.01,1\n"
        "Oldname,US0378331005,1,0.01,1\nSold,,1,0.01,1\n"
    )
    second = read_text(
        "issuer,isin,ead,pd,lgd\nThe ACME International Corporation,,1,0.01,1\nBolt,,1,0.01,1\n"
        "Newname,US0378331005,1,0.01,1\nBought,,1,0.01,1\n"
    )
    places = same_obligors(second, first)
    pairs = {
        name[-7:]: first.issuer[i] for name, i in zip(second.issuer, places, strict=True) if i >= 0
    }
    assert pairs == {"oration": "Acme Intl Corp", "Bolt": "Bolt", "Newname": "Oldname"}
    moves = tl.compare(first, second)["issuers"]
    assert set(moves.loc[moves["exposure_change"] != 0, "issuer"]) == {"Sold", "Bought"}


def test_a_simulated_difference_shares_its_draws_and_knows_its_error():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"ead": rng.lognormal(0, 0.5, 60), "pd": 0.01, "lgd": 0.6})
    frame["issuer"] = [f"Issuer {number}" for number in range(60)]
    first = tl.Portfolio.from_frame(frame)
    second = tl.Portfolio.from_frame(frame[1:].assign(pd=[0.02, *[0.01] * 58]))
    exact = tl.compare(first, second)
    answers = [
        tl.compare(first, second, method="simulation", scenarios=8192, seed=seed)
        for seed in range(12)
    ]
    alone = tl.simulate(first, scenarios=8192).expected_shortfall_error() * first.total_ead
    for table, row in (("totals", "es"), ("es_attribution", "composition")):
        found = pd.DataFrame([answer[table].loc[row] for answer in answers])
        misses = (found["change"] - exact[table].loc[row, "change"]) / found["std_error"]
        assert 0.5 < np.sqrt((misses**2).mean()) < 1.8
        assert found["std_error"].mean() < alone / 2
    totals = answers[0]["totals"]
    assert answers[0]["es_attribution"]["change"].sum() == pytest.approx(totals.loc["es", "change"])
    assert totals.loc["el"].tolist() == pytest.approx(exact["totals"].loc["el"].tolist())
    assert totals.loc["var", "std_error"] > 0


def test_an_engine_that_is_asked_for_is_not_replaced():
    model = tl.Model(global_share=1, state_lgd=tl.StateLGD(global_sensitivity=0.2))
    with pytest.raises(tl.Unsupported):
        tl.compare(mixed([]), mixed(CAUSES), model, method="exact")
    totals = tl.compare(mixed([]), mixed(CAUSES), model, scenarios=4096)["totals"]
    assert totals.loc["el", "std_error"] > 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"currency": "USD"}, "different currencies, EUR and USD"),
        ({"amount_basis": "market value"}, "different bases, par and market value"),
        ({"covered_share": 0.9}, "cover 100.0% and 90.0%"),
        ({"currency": None, "amount_basis": "exposure", "covered_share": 0.96}, None),
    ],
)
def test_books_on_different_bases_get_a_warning(change, words):
    facts = Facts(currency="EUR", amount_basis="par")
    notes = unlike_bases(facts, replace(facts, **change))
    assert [words in str(note) for note in notes] == ([True] if words else [])
    assert not unlike_bases(facts, replace(facts, currency="USD"), in_money=False)


def test_the_library_warns_of_bases_and_of_what_one_valuation_assumed():
    first = read_text("issuer,ead,rating,lgd,maturity,currency\nA,1,A,1,3,EUR\n")
    second = read_text("issuer,ead,rating,lgd,duration,currency\nA,1,A,1,3,USD\n")
    with pytest.warns(UserWarning, match="book|exposure") as said:
        tl.compare(first, second, tl.Model(migration=tl.Migration(base_rate=0.03)))
    notes = [str(warning.message) for warning in said]
    for start in (
        "The books are in",
        "First book: Bonds without a c",
        "Second",
        "Ratings' spreads",
    ):
        assert sum(note.startswith(start) for note in notes) == 1
    with pytest.raises(tl.InputError, match="must be a Portfolio"):
        tl.compare(first, "second.csv")


def test_plain_sampling_reaches_both_books_of_a_what_if():
    book = tl.Portfolio(issuer=list("ABC"), ead=[5, 3, 2], pd=[0.02] * 3, lgd=[0.5] * 3)
    plain = Computation(method="simulation", sampling="plain", scenarios=4096, alpha=0.9)
    for risk in measure([book, book], tl.Model(), plain):
        assert (4096 * risk.loss.exceedance(0.0)) % 1 == pytest.approx(0)  # each counts as one
