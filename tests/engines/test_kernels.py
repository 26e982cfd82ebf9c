"""The small compiled functions, one by one. A slight bias in one would hide in a run's noise."""

from functools import cache

import numba
import numpy as np
import pytest
from scipy import special, stats

from tailloss.engines.kernels import defaults, granular, steps, streams, tally

compiled = cache(numba.njit)  # only a kernel calls a helper in its compiled form


def test_splitmix64_gives_its_reference_sequence():
    # From the seed 1234567, as listed in Rosetta Code's "Pseudo-random numbers/Splitmix64".
    words = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    state = np.uint64(1234567)
    for index, word in enumerate(words, 1):
        assert compiled(streams.stream)(np.uint64(1234567), index) == word
        state, value = compiled(streams.uniform)(np.uint64(state))
        assert value == (word >> 11) / 2**53


def test_the_finaliser_of_murmurhash3():
    # The hash of no bytes is the finaliser of the seed.
    assert compiled(streams.hashed)(np.uint32(1)) == 0x514E28B7
    assert compiled(streams.hashed)(np.uint32(0xFFFFFFFF)) == 0x81F16F39


def draws(function, *shapes):
    state = 1
    values = np.empty(20_000)
    for index in range(len(values)):
        state, values[index] = compiled(function)(np.uint64(state), *shapes)
    return values


@pytest.mark.parametrize("shape", [0.05, 0.9, 1.0, 7.5])
def test_gamma_variates_have_their_law(shape):
    assert stats.kstest(draws(streams.log_gamma, shape), stats.loggamma(shape).cdf).pvalue > 0.001


def test_beta_variates_have_their_law():
    assert stats.kstest(draws(streams.beta, 0.4, 2.5), stats.beta(0.4, 2.5).cdf).pvalue > 0.001


def test_the_table_of_the_normal_cdf_decides_as_the_function_does():
    for x in [-30, -9.001, *np.linspace(-8.9, 4, 300)]:
        chance = special.ndtr(x)
        assert defaults._is_below_cdf(chance * (1 - 1e-9), float(x))
        assert not defaults._is_below_cdf(chance * (1 + 1e-9), float(x))
    assert defaults._is_below_cdf(1 - 1e-16, 30.0)


def test_cells_are_sorted_stably():
    cells = np.random.default_rng(0).integers(-7, 5, 200)
    assert (defaults._sort_by_cell(cells) == np.argsort(cells, kind="stable")).all()


@pytest.mark.parametrize("seed", range(5))
def test_an_alias_table_gives_each_class_its_share(seed):
    intensities = np.append(np.random.default_rng(seed).exponential(size=8), 0)
    keep = intensities.copy()
    alias = np.zeros(9, np.int64)
    defaults._build_alias(keep, alias, np.zeros(9, np.int64), 9, intensities.sum())
    shares = (keep + np.bincount(alias, 1 - keep, 9)) / 9
    assert shares == pytest.approx(intensities / intensities.sum())
    assert ((keep >= 0) & (keep < 1 + 1e-9)).all()


@pytest.mark.parametrize("factor", [-1.5, 0.5])
def test_a_cells_bound_is_just_above_the_highest_pd_of_each_class(factor):
    levels = np.array([9.0, -3, 0.8, -2.5])  # the first class is another factor's
    unused = np.empty(0)
    classes = (np.array([0, 1, 4]), np.array([0, 2, 12, 15, 22]))
    slopes = (np.full(4, 0.3), np.full(4, 0.5))
    book = defaults.Obligors(*[unused] * 5, 1.0, *classes, levels, *slopes)
    cell = defaults._Cell(*np.zeros((2, 3)), *np.zeros((3, 3), np.int64))
    intensity, dense = defaults._fill_cell(cell, book, 1, factor, (0.9, 1.1))
    corners = [levels[1:] * scale - slope * factor for scale in (0.9, 1.1) for slope in (0.3, 0.5)]
    assert special.ndtri(cell.bound) - np.max(corners, axis=0) == pytest.approx(0.004, abs=0.004)
    assert list(cell.dense[:dense]) == [1]
    no_candidate = (1 - cell.bound[0]) ** 10 * (1 - cell.bound[2]) ** 7
    assert np.exp(-intensity) == pytest.approx(no_candidate)


@pytest.mark.parametrize(("lgd", "stressed"), [(0.4, 0.6), (0.7, 0.9), (0.95, 0.95)])
def test_a_stressed_lgd_is_capped_but_never_lowered(lgd, stressed):
    assert steps.stressed_lgd(lgd, 1.5, 0.9) == pytest.approx(stressed)


def test_a_loss_between_nodes_weighs_the_four_around_it():
    by_node = np.arange(14.0).reshape(2, 7) ** 2
    weights = np.array([[0, 0, 0, 0], [-0.1, 0.7, 0.6, -0.2]])
    assert steps.loss_at(by_node, 1, 2, weights, 1) == pytest.approx(by_node[1, 2:6] @ weights[1])


def test_shared_ranks_are_evenly_spaced_in_each_block_and_differ_between_blocks():
    ranks = np.zeros(64 * 200 + 5, np.float32)
    compiled(granular._fill_ranks)(ranks, np.uint64(1), 3, 64)
    blocks = ranks[:-5].reshape(200, 64)
    assert np.diff(np.sort(blocks)) == pytest.approx(1 / 64, abs=1e-6)
    assert stats.kstest(blocks[:, 0], "uniform").pvalue > 0.001
    assert stats.kstest((blocks[:, 1] - blocks[:, 0]) % 1, "uniform").pvalue > 0.001
    assert ranks[-5:].all()


def test_sets_are_filled_up_with_the_last_value():
    sets = granular._in_sets(np.arange(40.0)[::-1].copy() + 1)
    assert sets.ravel().tolist() == [*range(40, 0, -1), *[1] * 24]


def test_only_scenarios_with_a_coefficient_are_wanted():
    coefficients = np.zeros((1030, 2))
    coefficients[[7, 8, 1029], [0, 0, 1]] = [1, -1, 2]
    wanted = tally.wanted_by_tile(coefficients, 258, 4)
    assert wanted.rows.tolist() == [[3, 1, 7], [0, 2, 8], [1, 1, 1029]]
    assert wanted.first.tolist() == [0, 2, 3]
