import numpy as np
import pytest
from scipy import stats

import tailloss as tl
from tailloss.core.computation import Computation
from tailloss.engines.simulation import engine
from tailloss.engines.simulation.chunks import chunk_sizes
from tailloss.engines.simulation.sampler import GranularSampler
from tests.books import make_book, random_book
from tests.engines.twins import plain_losses

STATE = tl.StateLGD(global_sensitivity=0.5, sector_sensitivity=0.2)
BOOK = random_book(12, median_pd=0.03)
EDGES = make_book([1, 2, 3, 4, 2], [0, 1, 0.3, 0.02, 0.8], sector=list("ABCAB"))
MANY = make_book(np.linspace(1, 2, 4000), 0.02, sector=np.tile(list("AB"), 2000))


@pytest.mark.parametrize(
    ("book", "model"),
    [
        (BOOK, tl.Model()),
        (BOOK, tl.Model(nu=4, global_share=0.5)),
        (EDGES, tl.Model(nu=3, global_share=0.5, state_lgd=STATE)),
    ],
)
def test_shared_shocks_keep_the_law_of_any_book(book, model):
    fitted = engine.prepare(book, model, Computation(scenarios=200_001, seed=0, alpha=0.98))
    sampler = GranularSampler(fitted.latent, fitted.proposal, (0, 0), 2048)
    loss = engine.SimulatedLoss(sampler, engine.draw(sampler, chunk_sizes(200_001)))
    parts = plain_losses(book, model, 150_000)
    twin = parts.sum(axis=1)
    for x in np.quantile(twin, [0.3, 0.9, 0.98, 0.998]) + 1e-9:
        error = np.hypot(loss.exceedance_error(x), stats.sem(twin > x))
        assert loss.exceedance(x) == pytest.approx((twin > x).mean(), abs=4 * error)
    found = loss.contributions(0.98)
    worst = parts[np.argsort(twin)[-3000:]]
    error = np.hypot(stats.sem(worst), found["es_std_error"])
    assert (np.abs(found["es"] - worst.mean(axis=0)) <= 5 * error + 1e-12).all()
    assert found["es"].sum() == pytest.approx(loss.expected_shortfall(0.98))


def test_only_a_granular_book_shares_shocks():
    def shares(book, scenarios=2**17):
        sampler = engine.prepare(
            book, tl.Model(), Computation(scenarios=scenarios, seed=0, alpha=0.999)
        )
        return isinstance(sampler, GranularSampler)

    assert shares(MANY)
    assert not shares(MANY, 2**17 - 1)
    assert not shares(random_book(200))
    assert not shares(make_book([*MANY.ead, 1000], [*MANY.pd, 1e-7]))
    assert not shares(make_book(MANY.ead, MANY.pd, lgd_sd=0.2))


def test_a_granular_book_agrees_with_the_exact_engine():
    model = tl.Model(global_share=0.5)
    exact = tl.exact(MANY, model)
    loss = tl.simulate(MANY, model, scenarios=2**17)
    errors = loss.value_at_risk_error(), loss.expected_shortfall_error()
    assert loss.value_at_risk() == pytest.approx(exact.value_at_risk(), abs=3.5 * errors[0])
    assert loss.expected_shortfall() == pytest.approx(
        exact.expected_shortfall(), abs=3.5 * errors[1]
    )
    assert max(errors) < 0.001 * exact.value_at_risk()
