"""State LGD against its formula: min(cap, LGD (1 + a max(−Y, 0) + b max(−Z, 0))).

Y is the global factor and Z a sector's own, and the sector's defaults follow √s Y + √(1 − s) Z.
"""

import numpy as np
import pytest

import tailloss as tl
from tailloss.core.computation import Computation
from tailloss.engines.simulation import engine
from tailloss.engines.simulation.chunks import chunk_sizes
from tailloss.engines.simulation.sampler import GranularSampler
from tests import histories
from tests.books import make_book

# The sector's term is the larger one, so that no fault in it can hide in the noise.
A, B, CAP = 0.15, 0.6, 0.9
RHO, SHARE = 0.5, 0.3
RULE = tl.StateLGD(global_sensitivity=A, sector_sensitivity=B, cap=CAP)
SECTORS = {"Energy": (0.05, 0.3), "Retail": (0.1, 0.55)}  # PD and LGD; Retail often meets the cap


def book_of(sectors):
    pd, lgd = np.transpose([SECTORS[sector] for sector in sectors] * 10)
    return make_book(np.ones(len(pd)), pd, lgd, sector=sectors * 10)


def lgd_given(lgd, y, z):
    return np.minimum(CAP, lgd * (1 + A * np.maximum(-y, 0) + B * np.maximum(-z, 0)))


def expected_loss(pd, lgd):
    z, weights = histories.even_grid(401)
    y = z[:, None]
    rate = histories.rate_given(pd, RHO, None, np.sqrt(SHARE) * y + np.sqrt(1 - SHARE) * z)
    return weights @ (rate * lgd_given(lgd, y, z)) @ weights


def assert_has_the_expected_loss(loss, sectors, years=1):
    parts = [
        expected_loss(1 - (1 - pd) ** years, lgd) / len(sectors)
        for pd, lgd in map(SECTORS.get, sectors)
    ]
    error = loss.expected_loss_error()
    assert error < 0.008 * sum(parts)
    assert loss.expected_loss() == pytest.approx(sum(parts), abs=4 * error)
    found = loss.contributions(0.9, "sector")["el"]
    assert found.tolist() == pytest.approx(parts, abs=4 * error)


@pytest.mark.parametrize("sampling", ["plain", "importance"])
@pytest.mark.parametrize(
    ("sectors", "years"),
    [(["Energy", "Retail"], 1), (["Energy"], 1), (["Energy", "Retail"], 2)],
    ids=["two sectors", "one sector", "on ladders"],
)
def test_a_simulated_lgd_follows_the_sectors_own_factor(sectors, years, sampling):
    model = tl.Model(rho=RHO, global_share=SHARE, state_lgd=RULE, horizon=years)
    loss = tl.simulate(
        book_of(sectors), model, scenarios=2**17, seed=0, sampling=sampling, alpha=0.9
    )
    assert_has_the_expected_loss(loss, sectors, years)


def test_so_it_does_where_scenarios_share_their_shocks():
    model = tl.Model(rho=RHO, global_share=SHARE, state_lgd=RULE)
    computation = Computation(scenarios=2**17, seed=0, alpha=0.9)
    fitted = engine.prepare(book_of(list(SECTORS)), model, computation)
    sampler = GranularSampler(fitted.latent, fitted.proposal, (0, 0), 2048)
    loss = engine.SimulatedLoss(sampler, engine.draw(sampler, chunk_sizes(2**17)))
    assert_has_the_expected_loss(loss, list(SECTORS))


def factor_in(year, rho):
    """The mean of the factor, given that year's shipped counts."""
    counts = histories.shipped()
    factors, weights = histories.even_grid()
    rows = counts[counts["year"] == year]
    chances = histories.chance_given(rows, histories.mean_rates(counts), rho, factors)
    return np.average(factors, weights=weights * chances)


@pytest.mark.parametrize(("year", "is_bad"), [(2009, True), (2007, False)])
def test_a_past_years_lgd_follows_the_sectors_own_factor(year, is_bad):
    # The year sets both Y and the factor that defaults follow, which leaves one value for Z.
    y = factor_in(year, rho=0.15)
    z = (y - np.sqrt(SHARE) * y) / np.sqrt(1 - SHARE)
    assert (y < 0) == is_bad
    pd, lgd = np.transpose(list(SECTORS.values()))
    expected = 10 * histories.rate_given(pd, 0.15, None, y) @ lgd_given(lgd, y, z)
    model = tl.Model(rho=0.15, global_share=SHARE, state_lgd=RULE)
    totals = tl.what_if(book_of(list(SECTORS)), model, year=year)["totals"]
    assert totals.loc["el", "after"] == pytest.approx(expected, rel=1e-5)
