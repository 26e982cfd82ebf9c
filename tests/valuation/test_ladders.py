import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, special, stats

from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.core.portfolio import restated
from tailloss.resources import PUBLIC
from tailloss.valuation.expectation import expected_weights
from tailloss.valuation.ladders import horizon_pds, ladders_for, needs_ladders
from tailloss.valuation.transitions import generator
from tests.valuation import published
from tests.valuation.books import book_of
from tests.valuation.twin import PlainBond, state_at

CREDITMETRICS = Migration(transitions=published.TRANSITIONS, spreads=published.CURVES, base_rate=0)
BASE = pd.Series({0.5: 0.01, 3.0: 0.025, 7.0: 0.02})
LONG_RUN = pd.read_csv(PUBLIC / "long_run_spreads.csv", index_col=[0, 1]).loc["USD"] / 1e4
LONG_RUN = LONG_RUN.rename(columns=lambda term: float(term[:-1])).mask(lambda x: x < 0, 1e-4)
LONG_RUN.loc["CCC"] *= 1.5


@pytest.mark.parametrize(
    ("rating", "maturity", "coupon", "values"),
    [("BBB", 5, 0.06, published.BBB_VALUES), ("A", 3, 0.05, published.A_VALUES)],
)
def test_creditmetrics_bonds(rating, maturity, coupon, values):
    book = book_of(rating=[rating], maturity=maturity, coupon=coupon, lgd=published.LGD)
    ladders = ladders_for(book, Model(migration=CREDITMETRICS))
    found = 100 * (ladders.loss[0] - ladders.loss) + 51.13
    assert found[::-1] == pytest.approx(values, abs=0.03)
    assert ladders.probability[::-1] == pytest.approx(published.TRANSITIONS.loc[rating].to_numpy())


def mixed_book(seed):
    """Groups with their own ratings, PDs, prices and spreads, with shorts, zeros and calls."""
    rng = np.random.default_rng(seed)
    book = book_of(
        obligor=[2, 0, 0, 1, 0, 2, 3, 1, 2, 3],
        rating=rng.choice(published.LETTERS[2:], 10),
        pd=rng.choice([0.002, 0.03, 0.2], 10),
        pd_source="given",
        ead=rng.uniform(1, 9, 10) * [1, 1, -1, 1, 1, 1, 1, 1, -1, 1],
        lgd=rng.uniform(0.2, 0.9, 10),
        maturity=rng.permutation([0.3, 0.75, 1, 2, 2.5, 4.25, 5, 9.5, 30, 1000]),
        coupon=rng.choice([0, 0.02, 0.07], 10),
        spread=rng.choice([np.nan, 0.001, 0.08, 0.5], 10),
        price=rng.choice([np.nan, np.nan, 0.6, 0.8, 0.9], 10),
        next_call=rng.choice([np.nan, 0.2, 1.4, 3.7], 10),
    )
    positions = book.positions
    positions.loc[positions["maturity"] == 1000, "coupon"] = 0.04  # or it would be worth nothing
    return restated(book, positions)


def plain_losses(book, model, obligor, rank, move):
    """Each position's loss by source, where one obligor's latent variable has this rank."""
    one_year = np.vstack([model.migration.transitions, np.eye(8)[-1]])
    whole, part = divmod(model.horizon, 1)
    matrix = np.linalg.matrix_power(one_year, int(whole)) @ linalg.expm(part * generator(one_year))
    matrix = pd.DataFrame(matrix[:-1], published.LETTERS, published.TRANSITIONS.columns)
    losses = np.zeros((len(book.positions), 3))
    for row in book.positions.query("obligor == @obligor").itertuples():
        call = np.nan_to_num(row.next_call, nan=np.inf)
        bond = PlainBond(row.maturity, row.coupon, published.CURVES, BASE, call)
        if is_priced := not np.isnan(row.price):
            bond.at_price(row.rating, row.price)
        elif not np.isnan(row.spread):
            bond.at_spread(row.rating, row.spread)
        years = min(row.maturity, model.horizon) if model.run_off else model.horizon
        state = state_at(rank, matrix.loc[row.rating], 1 - (1 - row.pd) ** years)
        losses[row.Index] = bond.losses(row.rating, state, model.horizon, row.lgd, move, is_priced)
        losses[row.Index] *= row.ead / book.total_ead
    return losses


def moved_as_in_history(w):
    """On the dollar's long-run spreads, of which CCC's are one and a half times B's."""

    def move(spread, rating, years):
        usual = np.interp(years, LONG_RUN.columns, LONG_RUN.loc[rating])
        return spread + w * np.maximum(spread, usual if w > 0 else 0)

    return move


@pytest.mark.parametrize(
    ("seed", "horizon", "run_off", "law"),
    [(0, 1, False, "history"), (1, 0.5, True, 0.4), (2, 3, True, 0.4), (3, 2.5, False, "history")],
)
def test_every_step_equals_the_plain_twin(seed, horizon, run_off, law):
    book = mixed_book(seed)
    migration = dataclasses.replace(CREDITMETRICS, base_rate=BASE, spread_volatility=law)
    model = Model(migration=migration, horizon=horizon, run_off=run_off)
    ladders = ladders_for(book, model)
    assert (ladders.probability > 0).all()
    assert (ladders.cumulative[ladders.first_step[1:] - 1] == 1).all()
    assert ladders.spread.correlation == -0.5
    volatility = 0.4 * min(horizon, 2) ** 0.5
    for step in np.flatnonzero(ladders.probability > 1e-9)[::3]:
        node = (7 * step) % len(ladders.spread.nodes)
        move = np.exp(volatility * ladders.spread.nodes[node] - volatility**2 / 2)
        if law == "history":
            move = moved_as_in_history(np.expm1(ladders.spread.nodes[node]))
        rank = ladders.cumulative[step] - ladders.probability[step] / 2
        plain = plain_losses(book, model, ladders.obligor[step], rank, move)
        at_node = np.zeros(ladders.spread.loss.shape)
        at_node[step, node] = 1
        assert ladders.loss[step] == pytest.approx(plain[:, :2].sum(), abs=1e-12)
        assert ladders.spread.loss[step, node] == pytest.approx(
            plain[:, 2].sum(), rel=1e-5, abs=1e-6
        )
        assert ladders.split(at_node.sum(axis=1), at_node) == pytest.approx(
            plain, rel=1e-5, abs=1e-6
        )


@pytest.mark.parametrize(("volatility", "horizon"), [(0.4, 1), (0.4, 5), (1.5, 1)])
def test_spread_losses_between_nodes_are_within_a_basis_point(volatility, horizon):
    migration = dataclasses.replace(CREDITMETRICS, base_rate=BASE, spread_volatility=volatility)
    book = book_of(rating=["BBB"], maturity=15.0, coupon=0.05)
    spread = ladders_for(book, Model(migration=migration, horizon=horizon)).spread
    factor = np.linspace(-5.9, 5.9, 41)
    first, weights = spread.interpolation(factor)
    found = (spread.loss[4][first[:, None] + np.arange(4)] * weights).sum(axis=1)
    bond = PlainBond(15.0, 0.05, published.CURVES, BASE)
    size = volatility * min(horizon, 2) ** 0.5
    multipliers = np.exp(size * factor - size**2 / 2)
    plain = [bond.value("BBB", horizon) - bond.value("BBB", horizon, m) for m in multipliers]
    assert found == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize("horizon", [1 / 12, 1, 5])
def test_so_they_are_within_three_under_the_law_of_history(horizon):
    migration = dataclasses.replace(CREDITMETRICS, base_rate=BASE, spread_volatility="history")
    book = book_of(rating=["BBB"], maturity=15.0, coupon=0.05, spread=0.01)
    spread = ladders_for(book, Model(migration=migration, horizon=horizon)).spread
    factor = np.linspace(-3.5, 3.5, 40)
    first, weights = spread.interpolation(factor)
    found = (spread.loss[4][first[:, None] + np.arange(4)] * weights).sum(axis=1)
    bond = PlainBond(15.0, 0.05, published.CURVES, BASE).at_spread("BBB", 0.01)
    moves = map(moved_as_in_history, np.expm1(spread.size_at(factor)))
    plain = [bond.losses("BBB", "BBB", horizon, 0.6, move)[2] for move in moves]
    assert found == pytest.approx(plain, abs=3e-4)


def test_one_year_of_defaults_is_a_ladder_of_two_steps():
    book = book_of(pd=[0.01, 0, 1], ead=[1, 1, 2], lgd=0.5)
    ladders = ladders_for(book, Model())
    assert not needs_ladders(book, Model(nu=4, rho=0.2))
    assert list(ladders.first_step) == [0, 2, 3, 4]
    assert list(ladders.cumulative) == [0.01, 1, 1, 1]
    assert list(ladders.loss) == [0.125, 0, 0, 0.25]
    assert list(ladders.in_default.amount) == [0.25, 0, 0, 0.5]


def test_what_needs_ladders():
    plain = book_of(pd=[0.01])
    for model in Model(horizon=2), Model(run_off=True), Model(migration=Migration()):
        assert needs_ladders(plain, model)
    assert needs_ladders(book_of(obligor=[0, 0], pd=[0.01, 0.02]), Model())
    assert needs_ladders(book_of(obligor=[0, 0], pd=0.01, ead=[2, -1]), Model())


def test_members_of_a_group_keep_their_own_pds():
    ladders = ladders_for(book_of(obligor=[0, 0], rating=["AA", "B"], ead=[99, 1]), Model())
    assert ladders.cumulative == pytest.approx([0.0003, 0.0389, 1])
    assert ladders.loss == pytest.approx([0.6, 0.006, 0])
    assert ladders.probability @ ladders.loss == pytest.approx(0.00041, abs=5e-6)


def test_a_full_hedge_leaves_no_loss():
    book = book_of(obligor=[0, 0], rating="BB", ead=[5, -5], maturity=7.0, coupon=0.04)
    ladders = ladders_for(book, Model(migration=Migration(spread_volatility=0.4)))
    assert not ladders.loss.any()
    assert not ladders.spread.loss.any()


def test_a_rating_follows_the_matrix_and_a_given_pd_a_constant_hazard():
    book = book_of(rating="BBB", pd=0.0017, pd_source=["rating", "assumed", "given"])
    assert horizon_pds(book, Model(horizon=10)) == pytest.approx([0.0378, 0.0378, 0.0169], abs=5e-5)
    assert list(horizon_pds(book, Model())) == [0.0017] * 3


def test_a_pd_from_another_rating_table_keeps_its_ratio_of_hazards():
    book = book_of(rating="BBB", pd=[0.0017, 1 - 0.9983**2], pd_source="rating")
    usual, doubled = horizon_pds(book, Model(horizon=10))
    assert 1 - doubled == pytest.approx((1 - usual) ** 2)


def test_a_rating_alone_takes_the_pd_of_the_users_matrix():
    book = book_of(
        rating=["BBB+", "BBB", "CC", "AAA"],
        pd=0.01,
        pd_source=["rating", "given", "rating", "rating"],
    )
    assert horizon_pds(book, Model(migration=CREDITMETRICS)) == pytest.approx(
        [0.0018, 0.01, 0.1979, 0.0003]
    )
    # AAA and AA have the floor. In the second year AAA defaults from A, BBB or BB too.
    second = (0.9081 + 0.0833) * 0.0003 + 0.0068 * 0.0006 + 0.0006 * 0.0018 + 0.0012 * 0.0106
    by_hand = 0.0003 + 0.9997 * second
    assert horizon_pds(book, Model(migration=CREDITMETRICS, horizon=2))[3] == pytest.approx(by_hand)


def test_run_off_ends_the_risk_at_maturity():
    book = book_of(pd=[0.1, 0.1, 0.1, 1], maturity=[0, 0.5, 9, 0])
    assert horizon_pds(book, Model(horizon=2, run_off=True)) == pytest.approx(
        [0, 1 - 0.9**0.5, 0.19, 0]
    )
    assert horizon_pds(book, Model(horizon=2)) == pytest.approx([0.19, 0.19, 0.19, 1])
    rated = book_of(rating="BBB", maturity=[0.3, 2.6, 7.0])
    alone = [horizon_pds(rated, Model(horizon=years))[0] for years in (0.3, 2.6, 5)]
    assert horizon_pds(rated, Model(horizon=5, run_off=True)) == pytest.approx(alone, rel=1e-9)


@pytest.mark.parametrize("nu", [None, 3])
def test_the_expected_loss_allows_for_spreads_widening_with_downgrades(nu):
    migration = dataclasses.replace(CREDITMETRICS, spread_volatility=0.6, spread_correlation=0.9)
    book = book_of(rating=["B"], maturity=10.0, coupon=0.08)
    ladders = ladders_for(book, Model(migration=migration))
    correlation = -0.9 * 0.8 * 0.7
    factor, weights = np.polynomial.hermite_e.hermegauss(16)
    own = np.sqrt(1 - correlation**2)
    ends = ladders.cumulative[:-1, None]
    if nu is None:
        below = special.ndtr((special.ndtri(ends) - correlation * factor) / own)
    else:
        below = stats.nct.cdf(stats.t.ppf(ends, nu) / own, nu, correlation * factor / own)
    chances = np.diff(np.nan_to_num(below, nan=0), axis=0, prepend=0, append=1)
    first, cubic = ladders.spread.interpolation(factor)
    spread_loss = (ladders.spread.loss[:, first[:, None] + np.arange(4)] * cubic).sum(axis=2)
    by_hand = (
        (chances * (ladders.loss[:, None] + spread_loss)).sum(axis=0) @ weights / weights.sum()
    )

    def mean(rho):
        return ladders.split(*expected_weights(ladders, np.array([rho]), np.array([0.7]), nu)).sum()

    assert mean(0.64) == pytest.approx(by_hand, abs=2e-5)
    assert abs(mean(0.0) - by_hand) > 2e-3
