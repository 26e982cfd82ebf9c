from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.core.ladders import Ladders
from tailloss.core.portfolio import restated
from tailloss.engines.simulation.given import losses_given_factor
from tailloss.errors import Unsupported
from tailloss.valuation.ladders import ladders_for
from tests.engines.twins import plain_ladder_losses
from tests.valuation import books

BONDS = books.book_of(
    obligor=[0, 0, 1, 2, 3, 3, 4, 5, 6, 7],
    ead=[30.0, 20, 80, 15, 10, 25, 40, 5, 60, 12],
    rating=["BBB", "BBB", "A", "B", "BB", "BB", "BBB-", "B-", "AA", "BB+"],
    sector=list("AABCAABCAB"),
    maturity=[0.5, 7, 10, 3, 2, 6, 12, 4, 8, 5],
    coupon=0.05,
)
HEDGED = books.book_of(
    obligor=[0, 0, 1, 1, 2, 3, 3],
    ead=[50.0, 10, 20, -60, 30, 40, -10],
    rating=["A", "B", "BB", "BB", "BBB", "B+", "B+"],
    sector=list("AABBCCC"),
    maturity=[5.0, 3, 4, 9, 6, 2, 7],
    coupon=0.04,
)
RANDOM_LGD = restated(BONDS, BONDS.positions, lgd_sd=np.full(len(BONDS), 0.25))
MIGRATION = books.benchmark_migration()
MARKET = books.benchmark_migration(spread_volatility=0.4, spread_correlation=0.7)
MATRIX = pd.DataFrame([[1, -0.4, 0.2], [-0.4, 1, 0.5], [0.2, 0.5, 1]], list("ABC"), list("ABC"))
STATE = tl.StateLGD(global_sensitivity=0.5, sector_sensitivity=0.2)

CASES = {
    "migration": (BONDS, tl.Model(rho=0.3, migration=MIGRATION)),
    "spreads": (BONDS, tl.Model(rho=0.3, migration=MARKET)),
    "spreads, sectors and t": (BONDS, tl.Model(rho=0.4, migration=MARKET, global_share=0.4, nu=4)),
    "spreads and a matrix": (BONDS, tl.Model(rho=0.6, migration=MARKET, sector_correlation=MATRIX)),
    "spreads in one sector": (
        restated(BONDS, BONDS.positions.assign(sector="A"), sector=["A"] * len(BONDS)),
        tl.Model(rho=0.6, migration=MARKET, global_share=0.1),
    ),
    "five years, run off": (BONDS, tl.Model(rho=0.2, horizon=5, run_off=True)),
    "own PDs and a short": (HEDGED, tl.Model(rho=0.3, horizon=3)),
    "a short with spreads": (HEDGED, tl.Model(rho=0.3, migration=MARKET)),
    "state LGD": (BONDS, tl.Model(rho=0.3, migration=MARKET, global_share=0.5, state_lgd=STATE)),
    "beta LGD": (RANDOM_LGD, tl.Model(rho=0.3, migration=MIGRATION)),
    "both, over three years": (
        RANDOM_LGD,
        tl.Model(rho=0.3, horizon=3, global_share=0.5, state_lgd=STATE),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_law_and_its_drivers_agree_with_the_plain_twin(case):
    book, model = CASES[case]
    parts, from_spreads = plain_ladder_losses(book, model, ladders_for(book, model), 100_000)
    twin = parts.sum(axis=1)
    for sampling in ("plain", "importance"):
        loss = tl.simulate(book, model, scenarios=49_999, seed=1, sampling=sampling, alpha=0.98)
        error = np.hypot(loss.expected_loss_error(), stats.sem(twin))
        assert loss.expected_loss() == pytest.approx(twin.mean(), abs=4 * error)
        for x in np.quantile(twin, [0.02, 0.3, 0.7, 0.98, 0.998]) + 1e-9:
            error = np.hypot(loss.exceedance_error(x), stats.sem(twin > x))
            assert loss.exceedance(x) == pytest.approx((twin > x).mean(), abs=4 * error + 1e-9)

    found = loss.contributions(0.98)
    worst = np.argsort(twin)[-2000:]
    error = np.hypot(stats.sem(parts[worst]), found["es_std_error"])
    assert (np.abs(found["es"] - parts[worst].mean(axis=0)) <= 5 * error + 1e-12).all()
    spread = loss.contributions(0.98, "source").set_index("source").loc["spread"]
    expected = from_spreads[worst].sum(axis=1)
    error = np.hypot(stats.sem(expected), spread["es_std_error"])
    assert spread["es"] == pytest.approx(expected.mean(), abs=5 * error + 1e-12)
    totals = [loss.expected_loss(), loss.value_at_risk(0.98), loss.expected_shortfall(0.98)]
    for by in ("issuer", "sector", "source", "position", "rating"):
        assert loss.contributions(0.98, by)[["el", "var", "es"]].sum().tolist() == pytest.approx(
            totals
        )


@pytest.mark.parametrize(("share", "var"), [(None, books.ONE_FACTOR_VAR), (0.5, books.SECTOR_VAR)])
def test_var_of_the_benchmark_book(share, var):
    model = tl.Model(migration=MIGRATION, global_share=share)
    loss = tl.simulate(books.benchmark_book(), model, scenarios=60_000)
    assert loss.value_at_risk() == pytest.approx(var, abs=3.5 * loss.value_at_risk_error())
    assert loss.value_at_risk_error() < 0.002 * var
    assert loss.meaning.loss == "migration"
    assert np.isnan(loss.lgd_on_default()).all()


def test_errors_by_source_match_the_spread_over_seeds():
    book, model = CASES["spreads"]
    runs = (tl.simulate(book, model, scenarios=4096, seed=seed, alpha=0.99) for seed in range(30))
    frames = pd.concat(loss.contributions(0.99, "source") for loss in runs).groupby("source")
    for measure in ("var", "es"):
        ratio = frames[measure].std() / frames[f"{measure}_std_error"].apply(stats.pmean, 2)
        assert ratio.between(0.6, 1.4).all()


def test_a_net_short_book_loses_in_good_years():
    book = books.book_of(
        obligor=np.repeat(np.arange(40), 2),
        ead=np.tile([1.0, -3], 40),
        rating="BB",
        maturity=8.0,
        coupon=0.05,
    )
    model = tl.Model(rho=0.3, migration=MIGRATION)
    exact = tl.exact(book, model).expected_shortfall(0.9999)
    loss = tl.simulate(book, model, scenarios=20_000, alpha=0.9999)
    error = loss.expected_shortfall_error(0.9999)
    assert loss.expected_shortfall(0.9999) == pytest.approx(exact, abs=4 * error)
    assert error < 0.003 * exact
    assert loss.value_at_risk(0.1) < 0


@pytest.mark.parametrize(
    ("book", "model"),
    [
        (restated(HEDGED, HEDGED.positions, lgd_sd=np.full(len(HEDGED), 0.25)), tl.Model()),
        (HEDGED, tl.Model(global_share=0.5, state_lgd=STATE)),
    ],
)
def test_a_varying_lgd_is_refused_with_short_positions(book, model):
    with pytest.raises(Unsupported, match="varying LGD"):
        tl.simulate(book, model)


def test_spreads_cannot_follow_sectors_that_cancel():
    book = books.book_of(rating=["A", "B"], sector=["A", "B"], maturity=5.0, coupon=0.05)
    opposed = pd.DataFrame([[1, -1], [-1, 1]], list("AB"), list("AB"))
    with pytest.raises(tl.InputError, match="spread_correlation"):
        tl.simulate(book, tl.Model(migration=MARKET, sector_correlation=opposed))
    untied = tl.Model(migration=replace(MARKET, spread_correlation=0), sector_correlation=opposed)
    assert tl.simulate(book, untied, scenarios=4096).value_at_risk() > 0.1


def hand_made(cumulative, loss, obligors):
    first_step = np.arange(obligors + 1) * len(loss)
    return Ladders(first_step, np.tile(cumulative, obligors), np.tile(loss, obligors), None)


@pytest.mark.parametrize("repeats", [1, 4])
@pytest.mark.parametrize("steps", [1, 2, 7, 8, 14])
def test_losses_given_the_factor_have_independent_steps(steps, repeats):
    cumulative = (np.arange(1, steps + 1) / steps) ** 2
    loss = np.arange(steps, 0, -1.0) - 2
    factor = np.full(20_000, -1.5)
    found = losses_given_factor(hand_made(cumulative, loss, 5), 0.36, factor, 3, repeats=repeats)
    chances = np.diff(stats.norm.cdf((stats.norm.ppf(cumulative) + 0.9) / 0.8), prepend=0)
    variance = 5 * chances @ (loss - chances @ loss) ** 2
    assert len(found) == 20_000 * repeats
    assert found.mean() == pytest.approx(5 * chances @ loss, abs=4 * np.sqrt(variance / 20_000))
    assert found.var() == pytest.approx(variance, rel=0.05)


def test_given_thresholds_replace_the_normal_ones_on_the_same_shocks():
    ladders = hand_made([0.1, 1], [1.0, 0], 1)
    factor = np.zeros(10_000)
    normal = losses_given_factor(ladders, 0, factor, 5)
    higher = losses_given_factor(ladders, 0, factor, 5, thresholds=np.array([0, np.inf]))
    assert (higher >= normal).all()
    assert higher.mean() == pytest.approx(0.5, abs=0.02)
    assert losses_given_factor(ladders, 1, [-1.29, -1.27], 5).tolist() == [1, 0]
    with pytest.raises(tl.InputError, match="power of two"):
        losses_given_factor(ladders, 0, factor, 5, repeats=3)
