"""Draw every obligor's step, several times at each point of the factors.

The probabilities at a point are worked out once and serve all its repeats. An obligor's own shock
is a 32-bit rank. Its ranks at one point are evenly spaced, from a random start and in a random
order, so each repeat has the model's law and their mean is steadier than that of independent ones.
"""

import math
from typing import Any

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import kernel
from tailloss.engines.kernels.steps import (
    ROW,
    TILE,
    Points,
    Ranks,
    Singles,
    Steps,
    at,
    class_starts,
    fill_cumulative,
    loss_at,
    most_steps,
    stressed_lgd,
)
from tailloss.engines.kernels.streams import beta, hashed, scramble, stream
from tailloss.engines.kernels.tally import Tally, tally_steps, wanted_in_tile

_LOWEST_RANK = -(2**31)
_TOP_RANK = 2**31 - 1
_BELOW_ONE = np.float32(1 - 2.0**-24)
_AT_ONCE = 6  # limits that one pass over the ranks compares with
_PRODUCTS = 32  # normalisers that can be multiplied without overflow


@kernel
def _rank(start: np.int32, shift: np.int32) -> np.int32:
    return np.int32(start + shift)  # wraps around


@kernel
def _fill_limits(limits: Ranks, cumulative: Singles, last: int, size: int) -> None:
    """A rank below limit k is on step k or a worse one."""
    for step in range(last):
        for t in range(size):
            chance = cumulative[at(step + 1), t]
            half = np.int32(min(chance, _BELOW_ONE) * np.float32(2**31) + np.float32(0.5))
            limit = np.int32(2 * half + _LOWEST_RANK)
            limits[step, t] = limit if chance < 1 else np.int32(_TOP_RANK)


@kernel
def _tilt(
    tilted: Singles, cumulative: Singles, odds: Floats, where: Singles, product: Floats
) -> None:
    """Tilt the probabilities `where` that is 1, and multiply `product` by their normaliser."""
    count = len(odds)
    for step in range(count):
        raised = np.float32(odds[step])
        for t in range(len(where)):
            mass = max(cumulative[at(step + 1), t] - cumulative[step, t], np.float32(0))
            tilted[at(step + 1), t] = tilted[step, t] + raised * mass
    for t in range(len(where)):
        product[t] *= tilted[count, t]
    for step in range(1, count):
        for t in range(len(where)):
            share = tilted[at(step), t] / tilted[count, t]
            plain = cumulative[at(step), t]
            tilted[at(step), t] = share if where[t] > 0 else plain


@kernel
def _add_on_first_step(
    total: Floats, sizes: Floats, starts: Ranks, shifts: Ranks, limits: Ranks, size: int
) -> None:
    for repeat in range(len(shifts)):
        shift = shifts[repeat]
        for t in range(size):
            amount = sizes[t]
            total[repeat, t] += amount if _rank(starts[t], shift) < limits[0, t] else 0.0


@kernel
def _find_steps(
    reached: Ranks, starts: Ranks, shifts: Ranks, limits: Ranks, last: int, size: int
) -> None:
    """`limits` is flat here, since rows at known offsets compile to a tighter loop."""
    for k in range(last, last + -last % _AT_ONCE):
        for t in range(size):
            limits[at(k * ROW + t)] = _LOWEST_RANK
    for repeat in range(len(shifts)):
        shift = shifts[repeat]
        for t in range(size):
            reached[repeat, t] = last
        for k in range(0, last, _AT_ONCE):
            row = at(k * ROW)
            for t in range(size):
                rank = _rank(starts[t], shift)
                step = reached[repeat, t]
                for ahead in range(_AT_ONCE):
                    step = np.int32(step - (rank < limits[row + at(ahead * ROW + t)]))
                reached[repeat, t] = step


@kernel
def _add_by_step(total: Floats, values: Floats, reached: Ranks, size: int) -> None:
    for repeat in range(len(reached)):
        for t in range(size):
            total[repeat, t] += values[at(reached[repeat, t])]


@kernel
def _fill_ranks(starts: Ranks, shifts: Ranks, state: np.uint64) -> None:
    """An obligor's rank is its start at a point plus its shift in a repeat."""
    offset = np.uint32(state >> np.uint64(32))
    for t in range(len(starts)):
        starts[t] = np.int32(hashed(np.uint32(offset + np.uint32(t))))
    stride = (np.int64(np.uint16(state)) | 1) * (2**32 // len(shifts))
    for repeat in range(len(shifts)):
        shifts[repeat] = np.int32(repeat * stride)


@kernel
def _add_with_spreads(
    total: Floats, by_node: Floats, first_node: Integers, node_weight: Floats, reached: Ranks
) -> None:
    for repeat in range(len(reached)):
        for t in range(len(first_node)):
            total[repeat, t] += loss_at(by_node, reached[repeat, t], first_node[t], node_weight, t)


@kernel
def _add_lgd_excess(
    total: Floats,
    tally: Tally,
    steps: Steps,
    obligor: int,
    multipliers: Floats,
    reached: Ranks,
    start: int,
    state: np.uint64,
    has_counted_state: bool,
) -> None:
    """Add what an LGD other than its mean adds, default by default."""
    first = steps.first_step[obligor]
    precision = steps.lgd_precision[obligor]
    coefficients = tally.coefficients
    repeats = len(reached)
    for repeat in range(repeats):
        for t, multiplier in enumerate(multipliers):
            step = at(first + reached[repeat, t])
            if not steps.recoverable[step]:
                continue
            drawn = lgd = steps.lgd[step]
            if precision > 0 and 0 < lgd < 1:
                own = stream(state, repeat * TILE + t)
                _, drawn = beta(own, lgd * precision, (1 - lgd) * precision)
            counted = stressed_lgd(lgd, multiplier, steps.lgd_cap) if has_counted_state else lgd
            severity = stressed_lgd(drawn, multiplier, steps.lgd_cap)
            excess = steps.recoverable[step] * (severity - counted)
            total[repeat, t] += excess
            scenario = (start + t) * repeats + repeat
            for kind in range(coefficients.shape[1] if scenario < len(coefficients) else 0):
                tally.excess[step, kind] += coefficients[scenario, kind] * excess


@kernel
def draw_steps(
    steps: Steps, points: Points, tilted: Floats, repeats: int, key: np.uint64, tally: Tally
) -> tuple[Any, Any, Any]:
    """Return the loss and the sum of tilts by point and repeat, and each point's log-normaliser.

    `tilted` is 1 at the points whose steps are drawn tilted. `repeats` is a power of two. With a
    tally, that is filled instead.
    """
    count = len(points.scale)
    losses = np.zeros((count, repeats))
    tilt_sums = np.zeros((count, repeats))
    log_normaliser = np.zeros(count)
    loss = np.zeros((repeats, ROW))
    tilt_sum = np.zeros((repeats, ROW))
    rows = most_steps(steps) + _AT_ONCE
    cumulative = np.zeros((rows, ROW), np.float32)
    tilted_cumulative = np.zeros((rows, ROW), np.float32)
    limits = np.zeros((rows, ROW), np.int32)
    flat_limits = limits.ravel()
    is_new = class_starts(steps)
    factors = points.factor.astype(np.float32)
    reached = np.zeros((repeats, ROW), np.int32)
    starts = np.zeros(TILE, np.int32)
    shifts = np.zeros(repeats, np.int32)
    sizes = np.zeros(TILE)
    product = np.ones(TILE)
    by_node = steps.loss_by_node
    multipliers = points.lgd_multiplier
    cap = steps.lgd_cap
    has_spread = len(by_node) > 0
    has_state = len(multipliers) > 0
    is_tallied = len(tally.coefficients) > 0

    for start in range(0, count, TILE):
        size = min(TILE, count - start)
        wanted = wanted_in_tile(tally.coefficients, start, size, repeats)
        if is_tallied and not len(wanted):
            continue
        scale = points.scale[start : start + size].astype(np.float32)
        where = tilted[start : start + size].astype(np.float32)
        first_node = points.first_node[start : start + size]
        node_weight = points.node_weight[start : start + size]
        loss[:] = 0.0
        tilt_sum[:] = 0.0
        base_loss = base_tilt = 0.0
        products = 0
        was_tilted = False
        for visit, obligor in enumerate(steps.order):
            first = steps.first_step[obligor]
            end = steps.first_step[obligor + 1]
            last = end - first - 1
            own_factor = steps.factor[obligor]
            if is_new[visit]:
                factor = factors[own_factor, start : start + size]
                fill_cumulative(cumulative, steps, obligor, factor, scale)
            is_tilted = False
            for step in range(first, end):
                is_tilted |= steps.odds[step] != 1
            if is_tilted:
                _tilt(tilted_cumulative, cumulative, steps.odds[first:end], where, product)
                _fill_limits(limits, tilted_cumulative, last, size)
                products += 1
            elif is_new[visit] or was_tilted:
                _fill_limits(limits, cumulative, last, size)
            was_tilted = is_tilted
            if products == _PRODUCTS or visit == len(steps.order) - 1:
                for t in range(size):
                    log_normaliser[start + t] += math.log(product[t])
                    product[t] = 1.0
                products = 0

            state = stream(stream(key, start), steps.identity[visit])
            _fill_ranks(starts, shifts, state)

            recoverable = steps.recoverable[first]
            lgd = steps.lgd[first]
            precision = steps.lgd_precision[obligor]
            is_simple = last == 1 and not (has_spread or steps.recoverable[end - 1])
            if is_tallied or precision > 0 or not is_simple:
                _find_steps(reached, starts, shifts, flat_limits, last, size)

            if is_tallied:
                tally_steps(tally, points, reached, wanted, start, first, last)
            elif is_simple:
                base_loss += steps.loss[end - 1]
                jump = steps.loss[first] - steps.loss[end - 1]
                for t in range(size):
                    sizes[t] = jump
                for t in range(size if has_state else 0):
                    stressed = stressed_lgd(lgd, multipliers[own_factor, at(start + t)], cap)
                    sizes[t] += recoverable * (stressed - lgd)
                _add_on_first_step(loss, sizes, starts, shifts, limits, size)
                if is_tilted:
                    base_tilt += steps.tilt[end - 1]
                    jump = steps.tilt[first] - steps.tilt[end - 1]
                    for t in range(size):
                        sizes[t] = jump
                    _add_on_first_step(tilt_sum, sizes, starts, shifts, limits, size)
            else:
                if is_tilted:
                    _add_by_step(tilt_sum, steps.tilt[first:end], reached, size)
                if has_spread:
                    _add_with_spreads(loss, by_node[first:end], first_node, node_weight, reached)
                else:
                    _add_by_step(loss, steps.loss[first:end], reached, size)

            has_counted = is_simple and not is_tallied
            if recoverable and (precision > 0 or (has_state and not has_counted)):
                own = multipliers[own_factor, start : start + size] if has_state else np.ones(size)
                state = scramble(state)
                _add_lgd_excess(
                    loss, tally, steps, obligor, own, reached, start, state, has_counted
                )

        for t in range(size):
            for repeat in range(repeats):
                losses[start + t, repeat] = base_loss + loss[repeat, t]
                tilt_sums[start + t, repeat] = base_tilt + tilt_sum[repeat, t]
    return losses, tilt_sums, log_normaliser
