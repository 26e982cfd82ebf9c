"""Defaults in a book of very many small obligors, whose own shocks matter little.

There the noise comes from the factors, so one set of own shocks serves many points of them. An
obligor's ranks are evenly spaced over the sets of a block, which removes most of what the sharing
adds to the noise. In most sets it survives even the worst point, and costs nothing more.
"""

import numpy as np

from tailloss.arrays import Floats
from tailloss.engines.kernels.compiler import kernel
from tailloss.engines.kernels.steps import FAR, Points, Singles, Steps, at, normal_cdf, stressed_lgd
from tailloss.engines.kernels.streams import stream
from tailloss.engines.kernels.tally import Tally

SET = 32  # points of the factors that share their own shocks


@kernel
def _in_sets(values: Floats) -> Singles:
    """Sets by points. The last value fills up the last set."""
    padded = np.full(-(-len(values) // SET) * SET, values[-1], np.float32)
    for point in range(len(values)):
        padded[point] = values[point]
    return padded.reshape(-1, SET)


@kernel
def _extremes(sets: Singles) -> tuple[Singles, Singles]:
    lowest = sets[:, 0].copy()
    highest = sets[:, 0].copy()
    for row in range(len(sets)):
        for point in range(SET):
            lowest[row] = min(lowest[row], sets[row, point])
            highest[row] = max(highest[row], sets[row, point])
    return lowest, highest


@kernel
def _fill_ranks(ranks: Singles, key: np.uint64, identity: int, sets_in_block: int) -> None:
    """Uniform ranks by set: in each block evenly spaced, from a random start in a random order."""
    for first in range(0, len(ranks), sets_in_block):
        state = stream(stream(key, first), identity)
        start = np.int64(state >> np.uint64(33))
        stride = (np.int64(np.uint16(state)) | 1) * (2**31 // sets_in_block)
        for row in range(min(sets_in_block, len(ranks) - first)):
            rank = np.int32((start + row * stride) & (2**31 - 1))
            ranks[at(first + row)] = (np.float32(rank) + np.float32(0.5)) * np.float32(2.0**-31)


@kernel
def draw_granular(steps: Steps, points: Points, block: int, key: np.uint64, tally: Tally) -> Floats:
    """Return the loss at each point, or fill a tally.

    Ladders have two steps at most, and a default on the first alone. `block` is a power of two,
    and no less than `SET`.
    """
    count = len(points.scale)
    scale = _in_sets(points.scale)
    lowest_scale, highest_scale = _extremes(scale)
    sets = len(scale)
    loss = np.zeros((sets, SET))
    ranks = np.empty(sets, np.float32)
    bound = np.empty(sets, np.float32)
    chosen = np.empty(sets + 1, np.int64)
    falls = np.empty(SET, np.float32)
    coefficients = tally.coefficients
    wanted = np.full(sets, len(coefficients) == 0)
    for point in range(len(coefficients)):
        wanted[point // SET] |= coefficients[point].any()
    has_state = len(points.lgd_multiplier) > 0
    factor = multiplier = scale
    lowest_factor = lowest_scale
    current = -1
    base_loss = 0.0

    for visit, obligor in enumerate(steps.order):
        if steps.factor[obligor] != current:
            current = steps.factor[obligor]
            factor = _in_sets(points.factor[current])
            lowest_factor = _extremes(factor)[0]
            if has_state:
                multiplier = _in_sets(points.lgd_multiplier[current])
        first = steps.first_step[obligor]
        last = steps.first_step[obligor + 1] - 1
        base_loss += steps.loss[last]
        jump = steps.loss[first] - steps.loss[last]
        level = np.float32(max(steps.level[first], -FAR) if first < last else FAR)
        slope = np.float32(steps.slope[obligor])
        recoverable = steps.recoverable[first]
        lgd = steps.lgd[first]

        _fill_ranks(ranks, key, steps.identity[visit], block // SET)
        for row in range(sets):
            highest = max(level * lowest_scale[row], level * highest_scale[row])
            bound[row] = normal_cdf(highest - slope * lowest_factor[row])
        hits = 0
        for row in range(sets):
            chosen[at(hits)] = row
            hits += (ranks[row] <= bound[row]) & wanted[row]

        for place in range(hits):
            row = chosen[place]
            rank = ranks[row]
            for point in range(SET):
                chance = normal_cdf(level * scale[row, point] - slope * factor[row, point])
                falls[point] = np.float32(1) if rank <= chance else np.float32(0)
            for point in range(SET):
                loss[row, point] += jump * falls[point]
            if has_state:
                for point in range(SET):
                    rise = stressed_lgd(lgd, multiplier[row, point], steps.lgd_cap) - lgd
                    loss[row, point] += recoverable * rise * falls[point]
            for point in range(min(SET, len(coefficients) - row * SET)):
                if not falls[point]:
                    continue
                rise = 0.0
                if has_state:
                    rise = stressed_lgd(lgd, multiplier[row, point], steps.lgd_cap) - lgd
                for kind in range(coefficients.shape[1]):
                    coefficient = coefficients[row * SET + point, kind]
                    tally.by_step[first, kind] += coefficient * (first < last)
                    tally.excess[first, kind] += coefficient * recoverable * rise
    return base_loss + loss.ravel()[:count]
