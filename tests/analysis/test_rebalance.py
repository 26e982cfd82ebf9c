"""The smallest sale, against a search by brute force and against `what_if`."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import tailloss as tl
from tests.books import make_book, random_book, read_text

RHO = 0.2
MODEL = tl.Model(rho=RHO)
ALPHA = 0.99
DEFAULTS = np.array(list(product((0, 1), repeat=4)))


def small_book(seed):
    rng = np.random.default_rng(seed)
    return make_book(rng.uniform(5, 40, 4), rng.uniform(0.002, 0.04, 4), rng.uniform(0.3, 0.9, 4))


def by_listing(book, held):
    """VaR, ES and its parts for rows of amounts, as shares, from all 16 patterns of default."""
    factor, weights = np.polynomial.hermite_e.hermegauss(80)
    pds = norm.cdf((norm.ppf(book.pd) - RHO**0.5 * factor[:, None]) / (1 - RHO) ** 0.5)
    chance = np.where(DEFAULTS[:, None], pds, 1 - pds).prod(axis=2) @ weights / weights.sum()
    at_risk = held * book.lgd / held.sum(axis=1, keepdims=True)
    losses = at_risk @ DEFAULTS.T
    order = np.argsort(-losses, axis=1)
    beyond = np.cumsum(chance[order], axis=1)
    in_tail = np.diff(np.minimum(beyond, 1 - ALPHA), prepend=0, axis=1) / (1 - ALPHA)
    parts = np.einsum("bp,bpi->bi", in_tail, DEFAULTS[order]) * at_risk
    var = np.take_along_axis(losses, order, 1)[np.arange(len(held)), (beyond > 1 - ALPHA).argmax(1)]
    return {"var": var, "es": parts.sum(axis=1), "part": parts.max(axis=1)}


@cache
def grid(seed):
    book = small_book(seed)
    held = np.array(list(product(np.linspace(0, 1, 17), repeat=4)))[1:] * book.ead
    return held, by_listing(book, held)


def sale(book, *limits, model=MODEL, **keys):
    answer = tl.rebalance(book, model, risk_limits=limits, **keys)
    return *answer["sale"]["amount"], answer


def held_after(book, answer):
    return answer["positions"].set_index("issuer")["ead"].reindex(book.issuer).fillna(0).to_numpy()


@pytest.mark.parametrize("seed", range(1, 6))
def test_no_book_on_a_grid_beats_the_bound_and_the_sale_is_near_it(seed):
    book = small_book(seed)
    held, figures = grid(seed)
    allowed = (held.max(axis=1) <= 0.5 * held.sum(axis=1)) & (held[:, 0] == book.ead[0])
    most = (figures["es"][-1] + figures["es"][allowed].min()) / 2
    best = book.total_ead - held[allowed & (figures["es"] <= most)].sum(axis=1).max()
    sold, bound, answer = sale(
        book,
        {"measure": "es", "max": most},
        {"measure": "exposure", "by": "issuer", "max": 0.5},
        keep={"issuer": "Issuer 0"},
        alpha=ALPHA,
    )
    assert 0 < bound <= best
    assert bound <= sold <= 1.02 * bound
    after = held_after(book, answer)
    assert by_listing(book, after[None])["es"] <= most * (1 + 1e-6)
    assert after.max() <= 0.5 * after.sum() * (1 + 1e-9)
    assert (after[0], after.sum()) == pytest.approx((book.ead[0], book.total_ead - sold))


def against_the_grid(seed, figure, **limit):
    """Meet a limit that is not convex, and return the sale over the least on the grid."""
    book = small_book(seed)
    held, figures = grid(seed)
    most = (figures[figure][-1] + figures[figure].min()) / 2
    sold, bound, answer = sale(book, {**limit, "max": most}, alpha=ALPHA)
    assert np.isnan(bound)
    assert by_listing(book, held_after(book, answer)[None])[figure] <= most
    return sold / (book.total_ead - held[figures[figure] <= most].sum(axis=1).max())


@pytest.mark.parametrize("seed", range(6))
def test_a_limit_on_each_issuers_part_is_met_as_cheaply_as_on_the_grid(seed):
    assert against_the_grid(seed, "part", measure="es", by="issuer") <= 1.02


def test_a_limit_on_var_is_always_met_and_mostly_as_cheaply_as_on_the_grid():
    """On four names VaR has many local optima, and the search promises no more than one."""
    assert np.median([against_the_grid(seed, "var", measure="var") for seed in range(6)]) <= 1


def test_it_sells_less_than_selling_the_largest_contributors():
    book = random_book(60, seed=5)
    risk = tl.risk(book)
    most = 0.85 * risk.es
    sold, bound, answer = sale(book, {"measure": "es", "max": most}, model=tl.Model())
    assert sold <= 1.02 * bound
    totals = tl.what_if(book, trades=answer["trades"])["totals"]["after"]
    assert 0.99 * most < totals["es"] / totals["exposure"] <= most
    assert totals.dropna()[:4].tolist() == pytest.approx(answer["totals"]["after"].tolist())
    order = np.argsort(-risk.loss.contributions()["es"].to_numpy())
    largest = np.diff(np.minimum(np.cumsum(book.ead[order]), sold), prepend=0)
    trades = pd.DataFrame({"issuer": book.issuer[order], "ead": -largest})
    totals = tl.what_if(book, trades=trades)["totals"]["after"]
    assert totals["es"] / totals["exposure"] > 1.01 * most


@pytest.mark.parametrize("seed", [1, 2])
def test_a_simulated_sale_holds_on_other_draws_and_in_truth(seed):
    book = random_book(40, seed=seed, median_pd=0.02)
    most = 0.85 * tl.risk(book).es
    sampling = {"method": "simulation", "scenarios": 16_384, "seed": seed}
    _, _, answer = sale(book, {"measure": "es", "max": most}, model=tl.Model(), **sampling)
    after = tl.Portfolio.from_frame(answer["positions"])
    assert 0.97 * most < tl.risk(after).es <= most
    tried = tl.what_if(book, trades=answer["trades"], **sampling)["totals"]["after"]
    assert tried["es"] <= most * tried["exposure"]


def test_limits_on_exposure_are_met_exactly_even_by_one_book_alone():
    book = make_book([40, 30, 20, 10], 0.01)
    sold, bound, answer = sale(book, {"measure": "exposure", "by": "issuer", "max": 0.25})
    assert (sold, bound) == pytest.approx((60, 60))
    assert answer["positions"]["ead"].tolist() == pytest.approx([10] * 4)


DESKS = """issuer,isin,ead,rating,lgd,maturity,coupon,Desk
Acme,US0378331005,30,BB,0.6,5,0.05,Core
Acme,US0378331005,30,BB,0.6,5,0.05,Trading
Acme,,10,BB,0.6,5,0.05,Locked
Bolt,,20,A,0.6,2,0.001,Core
Cask,,30,A,0.6,3,,Other
"""
HALF = {"measure": "exposure", "by": "issuer", "max": 0.5}


def test_of_rows_that_hold_one_bond_only_the_one_that_may_go_is_sold():
    book = read_text(DESKS)
    sold, _, answer = sale(book, HALF, keep={"Desk": "core", "ead": "10"})
    after = tl.what_if(book, trades=answer["trades"])["positions"]
    assert (sold, after["ead"].tolist()) == (20, [30, 10, 10, 20, 30])


def test_of_equal_sales_that_of_the_riskier_bond_is_made():
    book = read_text("issuer,ead,rating,lgd,sector\nA,40,AA,1,X\nB,40,B,1,X\nC,50,A,1,Y\n")
    _, _, answer = sale(book, {"measure": "exposure", "by": "sector", "max": 0.5})
    assert answer["trades"][["issuer", "ead"]].to_numpy().tolist() == [["B", -30]]


def test_a_book_within_its_limits_sells_nothing_and_is_judged_with_migration():
    book = read_text(DESKS)
    idle = {"measure": "exposure", "where": {"Desk": "Cor"}, "max": 0.1}
    with pytest.warns(UserWarning, match="No row fits the limit|Bonds|curves|spreads") as said:
        sold, bound, answer = sale(book, {"measure": "es", "max": 1}, idle, model=None)
    assert any("No row fits" in str(warning.message) for warning in said)
    assert (sold, bound, len(answer["trades"])) == (0, 0, 0)
    with_migration = tl.risk(book, tl.Model(migration=tl.Migration())).es
    assert answer["limits"]["after"][0] == pytest.approx(with_migration)


def test_under_the_worst_pd_there_is_no_bound():
    text = "issuer,ead,pd,lgd\nA,60,0.0002,1\nA,1,0.0008,1\nB,40,0,1\n"
    with pytest.warns(UserWarning, match="worst bond"):
        _, bound, answer = sale(read_text(text, pd_rule="max"), {"measure": "es", "max": 0.3})
    assert np.isnan(bound)
    assert answer["limits"]["after"].item() <= 0.3


def test_a_short_bond_stays_and_counts_against_its_issuer():
    book = read_text("issuer,ead,pd,lgd\nA,80,0.01,1\nA,-10,0.01,1\nB,20,0.01,1\n", shorts="net")
    with pytest.warns(UserWarning, match="Short bonds stay"):
        _, _, answer = sale(book, HALF)
    assert answer["positions"]["ead"].tolist() == pytest.approx([40, -10, 20])


@pytest.mark.parametrize(
    ("limits", "keep", "message"),
    [
        ([], None, "no limits to meet"),
        ([HALF], {"Desk": "Cor"}, "No row has Desk=Cor"),
        ([HALF], {"issuer": "Acme"}, "can meet this limit: Exposure by issuer.*keep less"),
        ([HALF, {**HALF, "max": 0.3, "label": "Thin"}], None, "this limit: Thin, at most 30%"),
        ([HALF, {"measure": "es", "max": 0.01}], None, "can meet this limit: ES of the book"),
        ([HALF, {"measure": "var", "max": 0.01}], {"issuer": "Acme"}, "can meet this limit: Exp"),
        ([{"measure": "var", "max": 0.01}], {"issuer": "Acme"}, "was found that meets this"),
        (
            [{"measure": "exposure", "where": {"rating": one}, "max": 0.4} for one in ("A", "BB")],
            None,
            "these limits together: Exposure, rating A, at most 40%; Exposure, rating BB",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(limits, keep, message):
    with pytest.raises(tl.InputError, match=message):
        sale(read_text(DESKS), *limits, keep=keep)
