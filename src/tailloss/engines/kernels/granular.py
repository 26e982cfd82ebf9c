"""Defaults in a book of very many small obligors, whose own shocks matter little.

There the noise comes from the factors, so one set of own shocks serves many points of them. An
obligor's ranks are evenly spaced over the sets of a block, which removes most of what the sharing
adds to the noise. In most sets it survives even the worst point, and costs nothing more.
"""

from typing import NamedTuple

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.engines.kernels.compiler import helper, kernel
from tailloss.engines.kernels.steps import FAR, Points, Singles, Steps, at, normal_cdf, stressed_lgd
from tailloss.engines.kernels.streams import stream
from tailloss.engines.kernels.tally import Tally

SET = 32  # points of the factors that share their own shocks


class _Sets(NamedTuple):
    """Points by set, in single precision, with the extremes of each set."""

    scale: Singles
    lowest_scale: Singles
    highest_scale: Singles
    factor: Singles  # by factor too, as are the next two
    lowest_factor: Singles
    multiplier: Singles
    wanted: Flags


class _Room(NamedTuple):
    """What the kernel works in."""

    ranks: Singles  # by set, as are the next two
    bound: Singles
    chosen: Integers
    falls: Singles  # by point of a set


def _in_sets(values: Floats) -> Singles:
    """Split the last axis into sets by points. The last value fills up the last set."""
    count = values.shape[-1]
    sets = -(-count // SET)
    padded = values.take(np.minimum(np.arange(sets * SET), count - 1), axis=-1)
    return padded.astype(np.float32).reshape(*values.shape[:-1], sets, SET)


@helper
def _fill_ranks(ranks: Singles, key: np.uint64, identity: int, sets_in_block: int) -> None:
    """Uniform ranks by set: in each block evenly spaced, from a random start in a random order."""
    for first in range(0, len(ranks), sets_in_block):
        state = stream(stream(key, first), identity)
        start = np.int64(state >> np.uint64(33))
        stride = (np.int64(np.uint16(state)) | 1) * (2**31 // sets_in_block)
        for row in range(min(sets_in_block, len(ranks) - first)):
            rank = np.int32((start + row * stride) & (2**31 - 1))
            ranks[at(first + row)] = (np.float32(rank) + np.float32(0.5)) * np.float32(2.0**-31)


def draw_granular(
    steps: Steps, points: Points, block: int, key: np.uint64, tally: Tally | None = None
) -> Floats:
    """Return the loss at each point, or fill a tally.

    Ladders have two steps at most, and a default on the first alone. `block` is a power of two,
    and no less than `SET`.
    """
    scale, factor, multiplier = map(_in_sets, (points.scale, points.factor, points.lgd_multiplier))
    count = len(scale)
    wanted = np.full(count, tally is None)
    if tally is not None:
        wanted[np.flatnonzero(tally.coefficients.any(axis=1)) // SET] = True
    lowest, highest = scale.min(axis=1), scale.max(axis=1)
    sets = _Sets(scale, lowest, highest, factor, factor.min(axis=2), multiplier, wanted)
    ranks, bound = np.empty((2, count), np.float32)
    room = _Room(ranks, bound, np.empty(count + 1, np.int64), np.empty(SET, np.float32))
    loss = np.zeros((count, SET))
    base_loss = _add_losses(loss, steps, sets, room, block, key, tally)
    return base_loss + loss.ravel()[: len(points.scale)]


@kernel
def _add_losses(
    loss: Floats,
    steps: Steps,
    points: _Sets,
    room: _Room,
    block: int,
    key: np.uint64,
    tally: Tally | None,
) -> float:
    """Add the defaults' losses, and return the loss without any default."""
    scale, lowest_scale, highest_scale, factors, lowest_factors, multipliers, wanted = points
    ranks, bound, chosen, falls = room
    sets = len(scale)
    has_state = len(multipliers) > 0
    base_loss = 0.0

    for visit in range(len(steps.order)):
        obligor = steps.order[visit]
        factor = factors[steps.factor[obligor]]
        lowest_factor = lowest_factors[steps.factor[obligor]]
        multiplier = multipliers[steps.factor[obligor]] if has_state else factor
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
            if tally is not None:
                coefficients = tally.coefficients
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
    return base_loss
