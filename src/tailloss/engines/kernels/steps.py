"""The law of an obligor's step given the factors, for a tile of factor points at a time.

Every inner loop runs over the points of a tile, so that it compiles to vector instructions.
Probabilities are in single precision. Small ones are right to five digits, and as ranks all are
rounded to 5e-10, or near 1 to 6e-8.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import helper, kernel

Singles = NDArray[np.float32]
Ranks = NDArray[np.int32]

TILE = 256
ROW = TILE + 16  # rows a power of two apart would compete for the same lines of the cache

_REACH = 8.0  # Φ(-8) is 6e-16
_ROOT = 32
_DEGREE = 9
at = np.uint64  # makes an index that Numba need not check for being negative
FAR = 1e30  # a level that single precision still holds

# A high root of the normal tail is nearly a polynomial, and needs no exponential.
_PLACES = chebyshev.chebpts1(_DEGREE + 1)
_ROOTS = [(math.erfc((x + 1) * _REACH / math.sqrt(8)) / 2) ** (1 / _ROOT) for x in _PLACES]
_COEFFICIENTS = np.polyfit(_PLACES, _ROOTS, _DEGREE).astype(np.float32)


class Steps(NamedTuple):
    """Ladders as arrays. Given the factors, P(this step or worse) is Φ(level·scale − slope·F)."""

    order: Integers  # the obligors to visit, like ones together; one listed twice counts twice
    identity: Integers  # by visit: selects the stream of own shocks
    first_step: Integers  # by obligor, with an end mark
    factor: Integers  # by obligor, as are the next three
    kind: Integers  # obligors of one kind have the same probabilities
    slope: Floats
    lgd_precision: Floats  # a + b of the beta law; 0 for a fixed LGD
    lgd_cap: float
    level: Floats  # by step, as are the rest
    recoverable: Floats  # the amount in default, which LGD is a share of
    lgd: Floats
    loss: Floats
    loss_by_node: Floats  # steps by nodes of the spread factor; empty without spread risk
    tilt: Floats  # added to the step's log-probability at a tilted point
    odds: Floats  # exp(tilt)
    survives: NDArray[np.bool_]  # the steps that are those of `Survivors`
    survivor_slope: float


class Points(NamedTuple):
    """Values of the systematic factors."""

    factor: Floats  # factors by points
    scale: Floats  # sqrt(chi2 / nu); 1 in a Gaussian model
    lgd_multiplier: Floats  # factors by points; empty without state LGD
    first_node: Integers  # of the four around the spread factor; empty without spread risk
    node_weight: Floats  # points by those four


class Tile(NamedTuple):
    """Points in single precision, and room for one obligor's probabilities at a tile of them."""

    factor: Singles
    scale: Singles
    cumulative: Singles  # steps by points


def tile_for(steps: Steps, points: Points, spare_rows: int) -> Tile:
    """Make room for the longest ladder."""
    rows = int(np.diff(steps.first_step).max(initial=1)) + spare_rows
    factor, scale = (values.astype(np.float32) for values in (points.factor, points.scale))
    return Tile(factor, scale, np.zeros((rows, ROW), np.float32))


@helper
def normal_cdf(x: np.float32) -> np.float32:
    """Φ(x) in single precision. The lower tail is right to five digits down to -6."""
    place = min(np.abs(x), np.float32(_REACH)) * np.float32(2 / _REACH) - np.float32(1)
    square = place * place
    odd = _COEFFICIENTS[0]
    even = _COEFFICIENTS[1]
    for power in range(2, _DEGREE, 2):  # two short chains run faster than one long one
        odd = odd * square + _COEFFICIENTS[power]
        even = even * square + _COEFFICIENTS[power + 1]
    tail = np.float32(odd * place + even)
    for _ in range(5):  # to the power of _ROOT
        tail *= tail
    return tail if x < 0 else np.float32(1) - tail


@helper
def stressed_lgd(lgd: float, multiplier: float, cap: float) -> float:
    """An LGD in a bad state. The cap never lowers one that starts above it."""
    return max(lgd, min(cap, lgd * multiplier))


@helper
def fill_cumulative(tile: Tile, steps: Steps, obligor: int, start: int, size: int) -> None:
    """Row k + 1 becomes the probability of step k or a worse one. Row 0 stays 0."""
    cumulative = tile.cumulative
    factor = tile.factor[steps.factor[obligor], start : start + size]
    scale = tile.scale[start : start + size]
    first = steps.first_step[obligor]
    levels = steps.level[first : steps.first_step[obligor + 1]]
    loading = np.float32(steps.slope[obligor])
    own_loading = np.float32(steps.survivor_slope)
    defaults = 0  # the row with the chance of a default
    for step in range(len(levels) - 1):
        level = np.float32(max(min(levels[step], FAR), -FAR))
        if steps.survives[first + step]:
            for t in range(len(factor)):
                given = normal_cdf(level - own_loading * factor[t])
                below = cumulative[at(defaults), t]
                cumulative[at(step + 1), t] = below + (np.float32(1) - below) * given
            continue
        defaults = step + 1
        for t in range(len(factor)):
            cumulative[at(step + 1), t] = normal_cdf(level * scale[t] - loading * factor[t])
    for t in range(len(factor)):
        cumulative[len(levels), t] = 1.0


@helper
def loss_at(by_node: Floats, step: int, first_node: int, weights: Floats, point: int) -> float:
    """A step's loss at a point's value of the spread factor."""
    row = at(step)
    node = at(first_node)
    near = by_node[row, node] * weights[at(point), 0]
    near += by_node[row, node + at(1)] * weights[at(point), 1]
    far = by_node[row, node + at(2)] * weights[at(point), 2]
    far += by_node[row, node + at(3)] * weights[at(point), 3]
    return float(near + far)


def tilted_moments(steps: Steps, points: Points) -> Floats:
    """The loss's mean and variance under the tilt, and the tilt's log-normaliser, by point."""
    moments = np.zeros((3, len(points.scale)))
    tile = tile_for(steps, points, 1)
    _add_moments(steps, points, tile, np.zeros((3, ROW)), np.zeros(TILE), *moments)
    return moments


@kernel
def _add_moments(
    steps: Steps,
    points: Points,
    tile: Tile,
    sums: Floats,
    loss: Floats,
    mean: Floats,
    variance: Floats,
    log_normaliser: Floats,
) -> None:
    cumulative = tile.cumulative
    by_node = steps.loss_by_node
    first_node = points.first_node
    node_weight = points.node_weight
    for start in range(0, len(mean), TILE):
        size = min(TILE, len(mean) - start)
        kind = -1
        for obligor in steps.order:
            first = steps.first_step[obligor]
            if steps.kind[obligor] != kind:
                kind = steps.kind[obligor]
                fill_cumulative(tile, steps, obligor, start, size)
            for power in range(3):
                for t in range(size):
                    sums[power, t] = 0.0
            is_tilted = False
            for step in range(steps.first_step[obligor + 1] - first):
                odds = steps.odds[first + step]
                is_tilted |= odds != 1
                for t in range(size):
                    loss[t] = steps.loss[first + step]
                for t in range(size if len(by_node) else 0):
                    node = first_node[start + t]
                    loss[t] = loss_at(by_node, first + step, node, node_weight, start + t)
                for t in range(size):
                    mass = odds * max(cumulative[at(step + 1), t] - cumulative[step, t], 0.0)
                    sums[0, t] += mass
                    sums[1, t] += mass * loss[t]
                    sums[2, t] += mass * (loss[t] * loss[t])
            for t in range(size):
                own_mean = sums[1, t] / sums[0, t]
                mean[at(start + t)] += own_mean
                variance[at(start + t)] += max(sums[2, t] / sums[0, t] - own_mean * own_mean, 0.0)
            for t in range(size if is_tilted else 0):
                log_normaliser[start + t] += math.log(sums[0, t])
