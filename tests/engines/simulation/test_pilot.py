"""The steps that fit a proposal. A fault in one biases nothing, and only costs precision."""

from itertools import product

import numpy as np
import pytest
from scipy import special, stats

import tailloss as tl
from tailloss.engines.simulation import pilot
from tailloss.engines.simulation.directions import tail_directions
from tailloss.engines.simulation.factors import FactorMap
from tailloss.engines.simulation.latent import LatentBook
from tailloss.engines.simulation.lattice import _lattice
from tailloss.engines.simulation.proposal import Component, Proposal
from tailloss.engines.simulation.sampler import ImportanceSampler, WeightedChunk
from tests.books import make_book

DOWN = np.array([-1.0])
EQUAL_NAMES = make_book(np.ones(50), 0.02, lgd=1)


def test_a_component_is_fitted_to_the_mean_and_spreads_of_its_claim():
    direction = np.array([2, -1, 2]) / 3
    along = np.outer(direction, direction)
    target = stats.multivariate_normal(
        1.5 * direction, 0.6**2 * along + 0.8**2 * (np.eye(3) - along)
    )
    normals = 1.3 * np.random.default_rng(0).standard_normal((3, 100_000))
    claim = 7 * target.pdf(normals.T) / stats.norm.pdf(normals, scale=1.3).prod(axis=0)
    old = Component(0.3, np.array([1.0, 0, 0]), 3)
    new = pilot._fit(old, normals, claim)
    assert new.distance * new.direction == pytest.approx(1.5 * direction, abs=0.02)
    assert (new.along, new.across) == pytest.approx((1.05 * 0.6, 0.8), rel=0.02)
    assert pilot._fit(old, normals, 0 * claim) is old


def test_few_points_move_a_component_only_part_of_the_way():
    old = Component(0.3, np.array([1.0, 0, 0]), 4, along=0.6, across=1.2)
    normals = np.tile([[1.0, 3], [1, -1], [1, -1]], 5)  # ten points earn half the trust
    new = pilot._fit(old, normals, np.ones(10))
    assert new.distance == pytest.approx(3)
    assert new.along == pytest.approx(1.05 * np.sqrt((2 + 0.36) / 2))
    assert new.across == pytest.approx(np.sqrt((1 + 1.44) / 2))


def test_importance_goes_mostly_to_being_in_the_tail_and_partly_to_the_excess():
    loss = np.arange(100.0).reshape(25, 4)
    chunk = WeightedChunk(loss, np.ones_like(loss), None, None, None, None)
    expected = np.append(np.zeros(90), 0.085 + 0.15 * np.arange(1, 11) / 55)
    assert pilot._importance(chunk, 0.1).ravel() == pytest.approx(expected)
    assert np.count_nonzero(pilot._importance(chunk, 1e-6).round(9)) == 5


def test_broad_components_take_their_share_from_the_fitted_ones():
    shares = [(0.2, 0, False), (0.1, 3, False), (0.3, 2, True), (0.1, 4, False), (0.1, 1, True)]
    parts = [Component(share, DOWN, far, 0.5, tilted=tilted) for share, far, tilted in shares]
    ridge = Component(0.2, DOWN, 2.5, 0.5, tilted=True)
    found = pilot._with_broad_components((*parts, ridge))
    broad = [(part.share, part.distance, part.along, part.tilted) for part in found[1:5]]
    expected = [(0.04, 3, 1, 0), (0.04, 1.5, 1, 1), (0.02, 4, 1, 0), (0.02, 2, 1, 1)]
    assert np.array(broad) == pytest.approx(np.array(expected))
    assert [part.share for part in found[5:]] == pytest.approx([0.085, 0.255, 0.085, 0.085, 0.17])


@pytest.mark.parametrize("tilt", [1.0, 17.0, 400.0])
def test_a_tilt_is_found_to_within_a_few_percent(tilt):
    latent = LatentBook(EQUAL_NAMES, tl.Model())
    assert pilot._tilt_for(latent, np.sqrt, np.sqrt(tilt)) == pytest.approx(tilt, rel=0.03)


def test_the_first_tilt_makes_up_part_of_the_distance_that_the_factor_does_not_go():
    guess = pilot._first_guess(LatentBook(EQUAL_NAMES, tl.Model(rho=0.2)), 3.0)
    found = [(part.share, part.distance * part.direction[0]) for part in guess.components]
    assert np.array(found) == pytest.approx(np.array([(0.2, 0), (0.4, -3), (0.4, -2.1)]))
    pd = special.ndtr((special.ndtri(0.02) + np.sqrt(0.2) * 2.1) / np.sqrt(0.8))
    tilted = special.expit(special.logit(pd) + guess.tilt / 50)
    divergence = 50 * stats.entropy([tilted, 1 - tilted], [pd, 1 - pd])
    assert divergence == pytest.approx(0.3 * (3**2 - 2.1**2), rel=0.08)


def test_without_correlation_the_refitted_tilt_aims_the_mean_at_the_tail():
    latent = LatentBook(EQUAL_NAMES, tl.Model(rho=0))
    parts = (Component(0.2, DOWN), Component(0.4, DOWN), Component(0.4, DOWN, tilted=True))
    sampler = ImportanceSampler(latent, Proposal(parts, 70.0, 8), (0,), 8192)
    chunk = sampler.weighted_chunk(0, 8192)
    in_tail = chunk.weight * (chunk.loss > 5.5 / 50)
    refitted = pilot._refit(sampler, chunk, in_tail / in_tail.sum())
    defaults = stats.binom(50, 0.02).expect(lb=6, conditional=True)
    assert 50 * special.expit(special.logit(0.02) + refitted.tilt / 50) == pytest.approx(
        defaults, rel=0.08
    )
    # Only the tilted component gets there, and the other keeps its even part.
    assert [part.share for part in refitted.components] == pytest.approx(
        [0.2, 0.06, 0.74], abs=0.01
    )


@pytest.mark.parametrize(
    ("own", "dimension", "repeats"),
    [(0.01, 1, 1), (0.12, 1, 4), (0.12, 2, 2), (0.7, 5, 2), (1.4, 3, 4), (9, 2, 8), (9, 3, 16)],
)
def test_points_are_repeated_until_own_shocks_are_no_longer_the_larger_noise(
    own, dimension, repeats
):
    rng = np.random.default_rng(0)
    importance = rng.standard_normal((4000, 1)) + np.sqrt(own) * rng.standard_normal((4000, 8))
    assert pilot._repeats_for(importance, dimension) == repeats


@pytest.mark.parametrize(("size", "least"), [(256, 60), (1024, 200), (4096, 600)])
def test_a_lattice_integrates_all_low_frequencies_exactly(size, least):
    cells = _lattice(3, size)
    assert (np.sort(cells) == np.arange(size)).all()
    generator = cells[:, np.flatnonzero(cells[0] == 1)[0]]
    first, second = np.meshgrid(np.arange(-least, least), np.arange(1, least))
    missed = (first * generator[0] + second * generator[1]) % size == 0
    assert (np.maximum(np.abs(first), 1) * second)[missed].min() >= least  # Zaremba's index
    for frequency in product(range(-2, 3), repeat=3):
        assert not any(frequency) or generator @ frequency % size


@pytest.mark.parametrize("nu", [1, 4, 19_000, 21_000, 1e9])
def test_the_t_scale_is_nearly_its_quantile_and_the_weight_corrects_the_rest(nu):
    scores = (np.arange(-4480, 4480) + 0.5) / 640  # midpoints, since the weight jumps at each knot
    factors = FactorMap(tl.Model(nu=nu), np.eye(1)).at(np.array([0 * scores, scores]))
    chi = np.where(scores < 0, stats.chi.ppf(special.ndtr(scores), nu), 0)
    chi += np.where(scores >= 0, stats.chi.isf(special.ndtr(-scores), nu), 0)
    assert factors.scale[1500:-1500] == pytest.approx(chi[1500:-1500] / np.sqrt(nu), rel=1e-3)
    mass = factors.weight * stats.norm.pdf(scores) / 640
    assert (mass.sum(), mass @ factors.scale**2) == pytest.approx((1, 1), abs=1e-6)


def test_the_t_scale_goes_on_in_a_straight_line_beyond_its_table():
    scores = np.array([-14.0, -12, -10, 10, 12, 14])
    scale = FactorMap(tl.Model(nu=4), np.eye(1)).at(np.array([0 * scores, scores])).scale
    rises = np.diff(np.log(scale))
    assert (rises > 0).all()
    assert rises[[0, 3]] == pytest.approx(rises[[1, 4]])
    assert scale[3] == pytest.approx(stats.chi.isf(special.ndtr(-10), 4) / 2)


@pytest.mark.filterwarnings("error")
def test_two_like_sectors_lead_into_the_tail_alike_and_without_a_warning():
    book = make_book(np.ones(50), 0.02, sector=["Energy", "Retail"] * 25)
    (found,) = tail_directions(LatentBook(book, tl.Model(rho=0.2, global_share=0.8)), 3.0)
    # The loss follows the sectors' mean: √0.8 Y + √0.2 (Z₁ + Z₂) / 2.
    assert found == pytest.approx(-np.sqrt(np.array([0.8, 0.05, 0.05]) / 0.9), abs=0.03)
