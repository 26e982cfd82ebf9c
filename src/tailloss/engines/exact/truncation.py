"""What a series may miss for lack of higher frequencies."""

import math

import numpy as np
import scipy  # which loads `fft` on first use

from tailloss.arrays import Complexes, Floats
from tailloss.engines.exact.frequencies import MOST_POINTS, Frequencies, Plan
from tailloss.engines.exact.obligors import Obligors
from tailloss.engines.exact.states import Layer

# The last third of the frequencies changes the series at a jump by an eighth of it, and all of
# them still miss half of it.
FEWER = 2 / 3
_SAFETY = 4.0
_FEW_DEFAULTS = 4.0


def truncation_error(
    grid: Frequencies, survival: Floats, last_change: Floats, staircase: float
) -> Floats:
    """The error of a table of P(L > x), from what its last terms changed and from hidden steps."""
    density = np.abs(np.gradient(survival)) / grid.spacing
    errors = _SAFETY * np.abs(last_change) + staircase * density
    if not grid.is_discrete:
        errors[1:-1] += np.abs(np.diff(survival, 2)) / 8  # of a straight line between two points
    # A wave can pass through zero just where it is read.
    return running_max(errors, math.ceil(grid.points / grid.passed))


def hidden_staircase(obligors: Obligors, grid: Frequencies, chances: Floats, loss: Floats) -> float:
    """How far steps that are finer than the frequencies could move a quantile.

    Nearly equal losses make such steps, and the terms can die out long before they rise again at
    their frequency. In a state with these `chances`, |transform| ≤ exp(−Σ p p₀ (1 − cos ω loss)),
    where p₀ is the anchor's chance. One FFT gives that bound for all ω.
    """
    weights = chances * chances[obligors.anchor][obligors.owner] * (loss != 0)
    # With hardly a default in this state, the bound is near 1 throughout and cannot rise.
    weights *= max(_FEW_DEFAULTS / (weights.sum() + 1e-300), 1)
    bins = grid.points
    if not grid.on_lattice:
        wanted = max(1024 * weights.sum(), 8 * grid.count, 1 << 15)
        bins = min(1 << math.ceil(math.log2(wanted)), MOST_POINTS)
    places = np.round(loss / grid.period % 1 * bins).astype(np.int64) % bins
    waves = scipy.fft.rfft(np.bincount(places, weights, bins)).real
    if not grid.on_lattice:
        waves /= np.sinc(np.arange(len(waves)) / bins)  # what binning took away
    bound = np.exp(np.minimum(waves - weights.sum(), 0))
    rise = bound - np.minimum.accumulate(bound)
    # As much as the last terms have shown is counted there.
    unseen = rise[grid.passed :] - rise[int(FEWER * grid.passed) : grid.passed].max()
    wavelengths = grid.period / np.arange(grid.passed, len(rise))
    return float((unseen * wavelengths / 2).max(initial=0))


def calm_state(
    grid: Frequencies, plan: Plan, layers: list[Layer], transforms: list[Complexes]
) -> tuple[float, float]:
    """A scale and a global factor, calmer than nine tenths of those with a loss in the window.

    A calm state has few defaults, which blur a staircase least.
    """
    count = min(transforms[0].shape[1] - 1, grid.count)
    by_state = np.concatenate([layer[:, :count] for layer in transforms])
    rates = grid.rates[:count]
    # The terms of a bell over the window.
    bell = np.exp(rates * (plan.start + 0.75 * plan.width) + (rates * 0.12 * plan.width) ** 2 / 2)
    bell[0] /= 2
    weights = np.concatenate([layer.weights for layer in layers])
    in_window = weights * np.maximum((by_state @ bell).real, 0)
    calmest_first = np.argsort(-by_state[:, 0].real, kind="stable")
    so_far = np.cumsum(in_window[calmest_first])
    state = calmest_first[np.searchsorted(so_far, 0.1 * so_far[-1])]
    scales = np.concatenate([np.full(len(layer.weights), layer.scale) for layer in layers])
    return scales[state], np.concatenate([layer.global_factor for layer in layers])[state]


def running_max(values: Floats, reach: int) -> Floats:
    """At least the largest value within `reach` places, and at most that within twice as many."""
    peaks = np.maximum.reduceat(values, np.arange(0, len(values), reach))
    padded = np.pad(peaks, 1)
    nearby = np.maximum(np.maximum(padded[:-2], padded[2:]), peaks)
    return np.repeat(nearby, reach)[: len(values)]
