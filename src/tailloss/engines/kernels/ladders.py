"""Draw every obligor's step, several times at each point of the factors.

The probabilities at a point are worked out once and serve all its repeats. An obligor's own shock
is a 32-bit rank. Its ranks at one point are evenly spaced, from a random start and in a random
order, so each repeat has the model's law and their mean is steadier than that of independent ones.
"""

import math
from typing import NamedTuple

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import helper, kernel
from tailloss.engines.kernels.steps import (
    ROW,
    TILE,
    Points,
    Ranks,
    Singles,
    Steps,
    Tile,
    at,
    fill_cumulative,
    loss_at,
    stressed_lgd,
    tile_for,
)
from tailloss.engines.kernels.streams import beta, hashed, scramble, stream
from tailloss.engines.kernels.tally import Tally, Wanted, tally_steps, wanted_by_tile

_LOWEST_RANK = -(2**31)
_TOP_RANK = 2**31 - 1
_BELOW_ONE = np.float32(1 - 2.0**-24)
_AT_ONCE = 6  # limits that one pass over the ranks compares with
_PRODUCTS = 32  # normalisers that can be multiplied without overflow


class _Room(NamedTuple):
    """What a kernel works in. Each has a column for each point of a tile."""

    loss: Floats  # by repeat, as are the next two
    tilt_sum: Floats
    reached: Ranks
    tilted_cumulative: Singles  # by step, as is the next
    limits: Ranks
    flat_limits: Ranks
    starts: Ranks
    sizes: Floats
    product: Floats
    shifts: Ranks  # by repeat alone


class Drawn(NamedTuple):
    """The loss and the sum of tilts by point and repeat, and each point's log-normaliser."""

    loss: Floats
    tilt_sum: Floats
    log_normaliser: Floats


@helper
def _rank(start: np.int32, shift: np.int32) -> np.int32:
    return np.int32(start + shift)  # wraps around


@helper
def _fill_limits(limits: Ranks, cumulative: Singles, last: int, size: int) -> None:
    """A rank below limit k is on step k or a worse one."""
    for step in range(last):
        for t in range(size):
            chance = cumulative[at(step + 1), t]
            half = np.int32(min(chance, _BELOW_ONE) * np.float32(2**31) + np.float32(0.5))
            limit = np.int32(2 * half + _LOWEST_RANK)
            limits[step, t] = limit if chance < 1 else np.int32(_TOP_RANK)


@helper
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


@helper
def _add_on_first_step(
    total: Floats, sizes: Floats, starts: Ranks, shifts: Ranks, limits: Ranks, size: int
) -> None:
    for repeat in range(len(shifts)):
        shift = shifts[repeat]
        for t in range(size):
            amount = sizes[t]
            total[repeat, t] += amount if _rank(starts[t], shift) < limits[0, t] else 0.0


@helper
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


@helper
def _add_by_step(total: Floats, values: Floats, reached: Ranks, size: int) -> None:
    for repeat in range(len(reached)):
        for t in range(size):
            total[repeat, t] += values[at(reached[repeat, t])]


@helper
def _fill_ranks(starts: Ranks, shifts: Ranks, state: np.uint64) -> None:
    """An obligor's rank is its start at a point plus its shift in a repeat."""
    offset = np.uint32(state >> np.uint64(32))
    for t in range(len(starts)):
        starts[t] = np.int32(hashed(np.uint32(offset + np.uint32(t))))
    stride = (np.int64(np.uint16(state)) | 1) * (2**32 // len(shifts))
    for repeat in range(len(shifts)):
        shifts[repeat] = np.int32(repeat * stride)


@helper
def _add_with_spreads(
    total: Floats, by_node: Floats, first_node: Integers, node_weight: Floats, reached: Ranks
) -> None:
    for repeat in range(len(reached)):
        for t in range(len(first_node)):
            total[repeat, t] += loss_at(by_node, reached[repeat, t], first_node[t], node_weight, t)


@helper
def _fill(values: Floats, value: float) -> None:
    for t in range(len(values)):
        values[t] = value


@helper
def _add_state_lgd(
    sizes: Floats, steps: Steps, obligor: int, multipliers: Floats, start: int, size: int
) -> None:
    """Add what the state adds to the loss of a ladder's first step."""
    first = steps.first_step[obligor]
    recoverable = steps.recoverable[first]
    lgd = steps.lgd[first]
    factor = steps.factor[obligor]
    for t in range(size):
        stressed = stressed_lgd(lgd, multipliers[factor, at(start + t)], steps.lgd_cap)
        sizes[t] += recoverable * (stressed - lgd)


@helper
def _add_lgd_excess(
    total: Floats,
    tally: Tally | None,
    steps: Steps,
    multipliers: Floats,
    reached: Ranks,
    place: tuple[int, int, int],
    state: np.uint64,
    has_counted_state: bool,
) -> None:
    """Add what an LGD other than its mean adds, default by default."""
    obligor, start, size = place
    first = steps.first_step[obligor]
    precision = steps.lgd_precision[obligor]
    repeats = len(reached)
    for repeat in range(repeats):
        for t in range(size):
            step = at(first + reached[repeat, t])
            if not steps.recoverable[step]:
                continue
            multiplier = multipliers[steps.factor[obligor], start + t] if len(multipliers) else 1.0
            drawn = lgd = steps.lgd[step]
            if precision > 0 and 0 < lgd < 1:
                own = stream(state, repeat * TILE + t)
                _, drawn = beta(own, lgd * precision, (1 - lgd) * precision)
            counted = stressed_lgd(lgd, multiplier, steps.lgd_cap) if has_counted_state else lgd
            severity = stressed_lgd(drawn, multiplier, steps.lgd_cap)
            excess = steps.recoverable[step] * (severity - counted)
            total[repeat, t] += excess
            if tally is not None:
                scenario = (start + t) * repeats + repeat
                coefficients = tally.coefficients
                for kind in range(coefficients.shape[1] if scenario < len(coefficients) else 0):
                    tally.excess[step, kind] += coefficients[scenario, kind] * excess


def draw_steps(
    steps: Steps,
    points: Points,
    tilted: Floats,
    repeats: int,
    key: np.uint64,
    tally: Tally | None = None,
) -> Drawn:
    """Draw the losses, or with a tally, fill that instead.

    `tilted` is 1 at the points whose steps are drawn tilted. `repeats` is a power of two.
    """
    count = len(points.scale)
    tile = tile_for(steps, points, _AT_ONCE)
    limits = np.zeros(tile.cumulative.shape, np.int32)
    room = _Room(
        loss=np.zeros((repeats, ROW)),
        tilt_sum=np.zeros((repeats, ROW)),
        reached=np.zeros((repeats, ROW), np.int32),
        tilted_cumulative=np.zeros_like(tile.cumulative),
        limits=limits,
        flat_limits=limits.ravel(),
        starts=np.zeros(TILE, np.int32),
        sizes=np.zeros(TILE),
        product=np.ones(TILE),
        shifts=np.zeros(repeats, np.int32),
    )
    drawn = Drawn(np.zeros((count, repeats)), np.zeros((count, repeats)), np.zeros(count))
    wanted = None if tally is None else wanted_by_tile(tally.coefficients, count, repeats)
    multipliers = points.lgd_multiplier if _has_lgd_excess(steps, points, tally) else None
    where = tilted.astype(np.float32)
    _draw(steps, points, tile, where, key, room, drawn, tally, wanted, multipliers)
    return drawn


def _has_lgd_excess(steps: Steps, points: Points, tally: Tally | None) -> bool:
    """Whether some LGD must be worked out default by default."""
    if steps.lgd_precision.any() or not len(points.lgd_multiplier):
        return bool(steps.lgd_precision.any())
    first, last = steps.first_step[:-1], steps.first_step[1:] - 1
    is_simple = (last - first == 1) & (steps.recoverable[last] == 0)
    if tally is not None or len(steps.loss_by_node):
        return True
    return bool(steps.recoverable[first][~is_simple].any())


@kernel
def _draw(
    steps: Steps,
    points: Points,
    tile: Tile,
    tilted: Singles,
    key: np.uint64,
    room: _Room,
    drawn: Drawn,
    tally: Tally | None,
    wanted: Wanted | None,
    multipliers: Floats | None,
) -> None:
    """The code for the last three arguments is not compiled where they are None."""
    loss = room.loss
    tilt_sum = room.tilt_sum
    reached = room.reached
    limits = room.limits
    starts = room.starts
    shifts = room.shifts
    sizes = room.sizes
    product = room.product
    by_node = steps.loss_by_node
    has_spread = len(by_node) > 0

    for start in range(0, len(tilted), TILE):
        size = min(TILE, len(tilted) - start)
        if wanted is not None:
            rows = wanted.rows[wanted.first[start // TILE] : wanted.first[start // TILE + 1]]
            if not len(rows):
                continue
        where = tilted[start : start + size]
        first_node = points.first_node[start : start + size]
        node_weight = points.node_weight[start : start + size]
        base_loss = base_tilt = 0.0
        products = 0
        was_tilted = False
        kind = -1
        for visit in range(len(steps.order)):
            obligor = steps.order[visit]
            first = steps.first_step[obligor]
            end = steps.first_step[obligor + 1]
            last = end - first - 1
            is_new = steps.kind[obligor] != kind
            if is_new:
                kind = steps.kind[obligor]
                fill_cumulative(tile, steps, obligor, start, size)
            is_tilted = False
            for step in range(first, end):
                is_tilted |= steps.odds[step] != 1
            if is_tilted:
                odds = steps.odds[first:end]
                _tilt(room.tilted_cumulative, tile.cumulative, odds, where, product)
                products += 1
            if is_tilted or is_new or was_tilted:
                cumulative = room.tilted_cumulative if is_tilted else tile.cumulative
                _fill_limits(limits, cumulative, last, size)
            was_tilted = is_tilted
            if products == _PRODUCTS or visit == len(steps.order) - 1:
                for t in range(size):
                    drawn.log_normaliser[start + t] += math.log(product[t])
                    product[t] = 1.0
                products = 0

            state = stream(stream(key, start), steps.identity[visit])
            _fill_ranks(starts, shifts, state)

            recoverable = steps.recoverable[first]
            precision = steps.lgd_precision[obligor]
            is_simple = last == 1 and tally is None and not has_spread
            is_simple = is_simple and steps.recoverable[end - 1] == 0
            if precision > 0 or not is_simple:
                _find_steps(reached, starts, shifts, room.flat_limits, last, size)

            if tally is not None:
                tally_steps(tally, points, reached, rows, start, first, last)
            elif is_simple:
                base_loss += steps.loss[end - 1]
                _fill(sizes, steps.loss[first] - steps.loss[end - 1])
                if len(points.lgd_multiplier):
                    _add_state_lgd(sizes, steps, obligor, points.lgd_multiplier, start, size)
                _add_on_first_step(loss, sizes, starts, shifts, limits, size)
                if is_tilted:
                    base_tilt += steps.tilt[end - 1]
                    _fill(sizes, steps.tilt[first] - steps.tilt[end - 1])
                    _add_on_first_step(tilt_sum, sizes, starts, shifts, limits, size)
            else:
                if is_tilted:
                    _add_by_step(tilt_sum, steps.tilt[first:end], reached, size)
                if has_spread:
                    _add_with_spreads(loss, by_node[first:end], first_node, node_weight, reached)
                else:
                    _add_by_step(loss, steps.loss[first:end], reached, size)

            if multipliers is not None:  # noqa: SIM102  Numba prunes this test only on its own
                if recoverable and (precision > 0 or not is_simple):
                    place = (obligor, start, size)
                    own = scramble(state)
                    _add_lgd_excess(loss, tally, steps, multipliers, reached, place, own, is_simple)

        for t in range(size):
            for repeat in range(len(shifts)):
                drawn.loss[start + t, repeat] = base_loss + loss[repeat, t]
                drawn.tilt_sum[start + t, repeat] = base_tilt + tilt_sum[repeat, t]
                loss[repeat, t] = tilt_sum[repeat, t] = 0.0
