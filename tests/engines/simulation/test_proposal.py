import numpy as np
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.engines.kernels.steps import normal_cdf, tilted_moments
from tailloss.engines.simulation.directions import sector_directions, tail_directions, unit
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.lattice import lattice_points
from tailloss.engines.simulation.pilot import PLAIN_SHARE, find_proposal
from tailloss.engines.simulation.proposal import Component, Proposal
from tests.benchmarks.job import MODELS, benchmark_book
from tests.books import make_book, random_book


def test_the_quick_normal_cdf():
    x = np.linspace(-6, 9, 601, dtype=np.float32)
    found = [normal_cdf(value) for value in x]
    assert found == pytest.approx(special.ndtr(x.astype(float)), rel=2e-5, abs=0)
    assert normal_cdf(np.float32(-np.inf)) < 1e-15


def test_tilted_moments_agree_with_their_formulas():
    book = random_book(20)
    latent = LatentBook(book, tl.Model(rho=0.36))
    factor = np.linspace(-4, 2, 300)
    steps = latent.tilted(30.0)
    points = latent.points(latent.factor_map.at(factor[None]))
    pd = special.ndtr((special.ndtri(book.pd) - 0.6 * factor[:, None]) / 0.8)
    loss = book.weight * book.lgd
    tilts = steps.tilt[::2]
    assert (tilts == 30 * loss)[np.argsort(loss)[-5:]].all()
    normaliser = 1 + pd * np.expm1(tilts)
    tilted = pd * np.exp(tilts) / normaliser
    expected = [tilted @ loss, (tilted * (1 - tilted)) @ loss**2, np.log(normaliser).sum(axis=1)]
    assert np.allclose(tilted_moments(steps, points), expected, rtol=1e-4, atol=1e-6)


def test_a_lattice_is_uniform_and_far_more_even_than_chance():
    points = lattice_points(np.random.default_rng(0), 5, 200 * 256 + 3, 256)
    assert points.shape == (5, 200 * 256 + 3)
    assert stats.kstest(points[:, ::256].ravel(), "uniform").pvalue > 0.01
    blocks = points[:, :-3].reshape(5, 200, 256)
    assert (np.sort(blocks[0] * 256).astype(int) == np.arange(256)).all()
    values = (0.5 + blocks).prod(axis=0)
    assert values.mean() == pytest.approx(1, abs=2e-3)
    assert values.mean(axis=1).std() < 0.3 * values.std() / 16


def test_a_proposal_draws_from_the_density_that_it_states():
    direction = unit(np.array([1.0, -2, 2]))
    parts = (Component(0.3, direction), Component(0.7, direction, 3, 0.5, 1.2, tilted=True))
    proposal = Proposal(parts, 0)
    normals, tilted = proposal.draw(np.random.default_rng(0), 2**15, 1024)
    along = np.outer(direction, direction)
    covariance = 0.25 * along + 1.44 * (np.eye(3) - along)
    assert tilted.mean() == pytest.approx(0.7, abs=1e-3)
    assert normals[:, tilted > 0].mean(axis=1) == pytest.approx(3 * direction, abs=0.01)
    assert np.cov(normals[:, tilted > 0]) == pytest.approx(covariance, abs=0.02)
    density = stats.multivariate_normal(3 * direction, covariance).pdf(normals.T)
    ratios = proposal.ratios(normals)
    assert np.allclose(ratios[0], 0.3)
    assert np.allclose(ratios[1], 0.7 * density / stats.norm.pdf(normals).prod(axis=0))


def test_the_directions_into_the_tail():
    pd = np.repeat([0.008, 0.01, 0.01], 100)
    book = make_book(np.repeat([1, 1, 1e-3], 100), pd, sector=np.repeat(list("ABC"), 100))
    apart = LatentBook(book, tl.Model(rho=0.3, global_share=0))
    found = tail_directions(apart, 4.0)
    assert found[:2] == pytest.approx(-np.eye(4)[[2, 1]], abs=0.15)
    assert (np.abs(found[:, 3]) < 0.1).all()  # the tiny sector leads nowhere
    tied = LatentBook(book, tl.Model(rho=0.3, global_share=0.7))
    (main,) = found = tail_directions(tied, 3.0)
    assert main[0] < -0.85
    ridges = sector_directions(tied, found, 3.0)
    assert ridges[-1] == pytest.approx([-(0.7**0.5), 0, 0, -(0.3**0.5)])


# Plain sampling has an error of 2% to 5% here.
@pytest.mark.parametrize(
    ("name", "var"), [("one factor", 0.0468638), ("sectors", 0.0312102), ("t-copula", 0.131916)]
)
def test_the_pilot_finds_a_good_proposal(name, var):
    book = benchmark_book()
    shares = [p.share for p in find_proposal(LatentBook(book, MODELS[name]), 0.999, 0).components]
    assert (shares[0], sum(shares)) == pytest.approx((PLAIN_SHARE, 1))
    loss = tl.simulate(book, MODELS[name], scenarios=100_000)
    assert loss.value_at_risk() == pytest.approx(var, abs=3.5 * loss.value_at_risk_error())
    assert loss.value_at_risk_error() < 0.002 * var
    assert loss.expected_shortfall_error() < 0.0012 * loss.expected_shortfall()
