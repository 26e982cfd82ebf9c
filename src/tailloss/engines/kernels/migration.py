"""Losses from rating migration, loan by loan. Single precision doubles the speed."""

import numpy as np
from numpy.typing import NDArray

from tailloss.engines.kernels.compiler import kernel

Singles = NDArray[np.float32]
WIDTH = 4  # thresholds are taken this many at a time, so their number must be a multiple


@kernel
def _steps_below(
    x: np.float32, limits: tuple[np.float32, ...], sizes: tuple[np.float32, ...]
) -> np.float32:
    zero = np.float32(0)
    first = (sizes[0] if x < limits[0] else zero) + (sizes[1] if x < limits[1] else zero)
    return first + (sizes[2] if x < limits[2] else zero) + (sizes[3] if x < limits[3] else zero)


@kernel
def migration_losses(
    factor: Singles, shocks: Singles, loading: Singles, thresholds: Singles, steps: Singles
) -> NDArray[np.float64]:
    """Each draw's loss beyond the best outcome, and that of its mirror image.

    A loan loses a further `steps[i, k]` if its surplus is below `thresholds[i, k]`.
    """
    draws = len(factor)
    totals, surplus = np.zeros((2, draws)), np.empty(draws, np.float32)
    ahead, mirrored = np.zeros(draws, np.float32), np.zeros(draws, np.float32)
    zero = np.float32(0)
    for i in range(len(loading)):
        shock, shared = shocks[i], loading[i]
        own = np.float32(np.sqrt(1 - shared * shared))
        for s in range(draws):
            surplus[s] = shared * factor[s] + own * shock[s]
        for k in range(0, thresholds.shape[1], WIDTH):
            limits = (
                thresholds[i, k],
                thresholds[i, k + 1],
                thresholds[i, k + 2],
                thresholds[i, k + 3],
            )
            sizes = steps[i, k], steps[i, k + 1], steps[i, k + 2], steps[i, k + 3]
            for s in range(draws):
                ahead[s] += _steps_below(surplus[s], limits, sizes)
            for s in range(draws):
                mirrored[s] += _steps_below(-surplus[s], limits, sizes)
        if i % 64 == 63 or i == len(loading) - 1:  # before rounding errors pile up
            for s in range(draws):
                totals[0, s] += ahead[s]
                totals[1, s] += mirrored[s]
                ahead[s] = mirrored[s] = zero
    return totals
