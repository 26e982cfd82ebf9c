"""Losses on hand-made ladders, at values of one factor that the caller has drawn."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tailloss.arrays import Floats
from tailloss.core.ladders import Ladders
from tailloss.engines.kernels.ladders import draw_steps
from tailloss.engines.kernels.steps import Points
from tailloss.engines.simulation.latent import NOTHING, latent_quantiles, steps_of
from tailloss.errors import InputError

_LARGEST_RHO = 1 - 1e-12  # at 1 the factor alone picks the step, as it does here


def losses_given_factor(
    ladders: Ladders,
    rho: ArrayLike,
    factor: ArrayLike,
    seed: int | Sequence[int],
    thresholds: Floats | None = None,
    repeats: int = 1,
) -> Floats:
    """Draw `repeats` losses for each value of `factor`, one value after the other.

    `thresholds` are those of ``sqrt(rho) F + sqrt(1 - rho) e`` by step, with e standard normal. By
    default F is too. One seed gives the i-th obligor the same shocks on any ladders.
    """
    if ladders.spread is not None:
        raise InputError("Ladders with spread risk need more than one factor: use simulate.")
    if repeats < 1 or repeats & (repeats - 1):
        raise InputError(f"repeats must be a power of two, not {repeats}.")
    obligors = len(ladders.first_step) - 1
    if thresholds is None:
        thresholds = latent_quantiles(ladders.cumulative, None)
    thresholds = np.array(thresholds, dtype=float)
    thresholds[ladders.first_step[1:] - 1] = 0
    correlation = np.minimum(np.broadcast_to(rho, obligors), _LARGEST_RHO)
    steps = steps_of(ladders, thresholds, correlation, np.zeros(obligors, np.int64))
    values = np.array(factor, dtype=float).reshape(1, -1)
    points = Points(values, np.ones(values.size), NOTHING, np.empty(0, np.int64), NOTHING)
    key = np.random.default_rng(seed).integers(2**64, dtype=np.uint64)
    return draw_steps(steps, points, np.zeros(values.size), repeats, key)[0].ravel()
