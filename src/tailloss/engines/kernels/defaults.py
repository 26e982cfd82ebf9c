"""Plain default-only scenarios, at a cost that follows the defaults and not the issuers.

Scenarios are visited cell by cell of an unbounded grid on the factor and the t-copula's scale.
In a cell each class of like issuers has a bound on their conditional PD. Poisson points pick
candidates with that probability, and a candidate defaults with its true PD over the bound. So
the law is exact.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import helper, kernel
from tailloss.engines.kernels.steps import at
from tailloss.engines.kernels.streams import beta, stream, uniform

# The normal cdf at knots decides nearly every comparison; the rest are computed in full.
_KNOTS_PER_UNIT = 128
_REACH = 9
_LAST_KNOT = 2 * _REACH * _KNOTS_PER_UNIT
_CDF = np.array(
    [math.erfc((_REACH - k / _KNOTS_PER_UNIT) / math.sqrt(2)) / 2 for k in range(_LAST_KNOT + 2)]
)
_CDF[0] = 0.0
_CDF[-2:] = 1.0

_DENSE_FROM = 0.2  # above this probability it is cheaper to ask each issuer in turn
_POISSON_PIECE = 128.0  # a larger mean is drawn as a sum, so that exp(-mean) stays accurate
_RECIPROCALS = 1 / np.arange(1.0, 513.0)
_SMALLEST_SCALE_CELL = -120
_BATCH = 256


class Obligors(NamedTuple):
    """Issuers sorted by factor, then class. PD given the factors is Φ(level·scale − slope·F)."""

    level: Floats
    slope: Floats
    weight: Floats
    lgd: Floats
    lgd_precision: Floats  # a + b of the beta law; 0 for a fixed LGD
    lgd_cap: float
    first_class: Integers  # by factor, with an end mark
    first_issuer: Integers  # by class, with an end mark
    highest_level: Floats  # by class, as are the rest
    lowest_slope: Floats
    highest_slope: Floats


class Scenarios(NamedTuple):
    """The factors of each scenario, and the key of their streams."""

    key: np.uint64
    factor: Floats  # factors by scenarios
    scale: Floats  # sqrt(chi2 / nu); empty for a Gaussian model
    lgd_multiplier: Floats  # factors by scenarios; empty without state LGD


class _Cell(NamedTuple):
    bound: Floats  # by class: the chance of being a candidate
    keep: Floats  # Walker's alias table on the sparse classes
    alias: Integers
    dense: Integers
    stack: Integers


@helper
def _knot(x: float) -> int:
    return int(min(max((x + _REACH) * _KNOTS_PER_UNIT, 0.0), _LAST_KNOT))


@helper
def _is_below_cdf(u: float, x: float) -> bool:
    knot = _knot(x)
    below = u < _CDF[at(knot)]
    if below != (u < _CDF[at(knot + 1)]):
        return u < math.erfc(-x / math.sqrt(2)) / 2
    return below


@partial(kernel, allocates=True)
def _sort_by_cell(cell: Integers) -> Integers:
    lowest = cell.min()
    position = np.zeros(cell.max() - lowest + 2, np.int64)
    for value in cell:
        position[value - lowest + 1] += 1
    for index in range(1, len(position)):
        position[index] += position[index - 1]
    order = np.empty(len(cell), np.int64)
    for index, value in enumerate(cell):
        order[position[value - lowest]] = index
        position[value - lowest] += 1
    return order


@helper
def _build_alias(keep: Floats, alias: Integers, stack: Integers, count: int, total: float) -> None:
    """Turn the intensities in `keep` into an alias table (Vose, 1991)."""
    light = 0
    heavy = count
    for k in range(count):
        keep[k] *= count / total
        alias[k] = k
        if keep[k] < 1:
            stack[light] = k
            light += 1
        else:
            heavy -= 1
            stack[heavy] = k
    while light > 0 and heavy < count:
        light -= 1
        giver = stack[heavy]
        alias[stack[light]] = giver
        keep[giver] -= 1 - keep[stack[light]]
        if keep[giver] < 1:
            heavy += 1
            stack[light] = giver
            light += 1


@helper
def _fill_cell(
    cell: _Cell, book: Obligors, factor: int, lowest_factor: float, scales: tuple[float, float]
) -> tuple[float, int]:
    """Return the Poisson mean and the number of dense classes."""
    first = book.first_class[factor]
    count = book.first_class[factor + 1] - book.first_class[factor]
    intensity = 0.0
    dense_count = 0
    for k in range(count):
        level = book.highest_level[first + k]
        slope = book.highest_slope[first + k] if lowest_factor < 0 else book.lowest_slope[first + k]
        highest = max(level * scales[0], level * scales[1]) - slope * lowest_factor
        bound = _CDF[_knot(highest) + 1]
        size = book.first_issuer[first + k + 1] - book.first_issuer[first + k]
        cell.bound[k] = bound
        cell.keep[k] = 0.0
        if bound > _DENSE_FROM:
            cell.dense[dense_count] = k
            dense_count += 1
        else:
            cell.keep[k] = -size * math.log1p(-bound)
            intensity += cell.keep[k]
    if intensity > 0:
        _build_alias(cell.keep, cell.alias, cell.stack, count, intensity)
    return intensity, dense_count


@partial(kernel, allocates=True)
def draw_defaults(book: Obligors, draws: Scenarios, coefficients: Floats) -> tuple[Any, Any, Any]:
    """Return each scenario's loss and its defaulted weight, and the issuers' weighted losses.

    `coefficients` has a row for each scenario, or none. With rows, only the scenarios that have a
    coefficient are drawn, and each issuer's losses are summed with each column as weights.
    """
    factors, scenarios = draws.factor.shape
    loss = np.zeros(scenarios)
    defaulted = np.zeros(scenarios)
    # Side by side, so that a candidate costs a large book one cache miss and not four.
    issuers = np.column_stack((book.level, book.slope, book.weight, book.lgd))
    first_issuer = book.first_issuer
    precision = book.lgd_precision
    classes = len(book.highest_level)
    bound = np.empty(classes)
    keep = np.empty(classes)
    alias = np.zeros(classes, np.int64)
    dense = np.empty(classes, np.int64)
    cell = _Cell(bound, keep, alias, dense, np.empty(classes, np.int64))
    last_seen = np.full(len(issuers), -1, np.int32)
    hit = np.empty(_BATCH, np.int64)
    hit_mark = np.empty(_BATCH)
    candidate = np.empty(len(issuers) + 1, np.int64)
    mark = np.empty(len(issuers) + 1)
    scale_of = draws.scale
    multipliers = draws.lgd_multiplier
    kinds = coefficients.shape[1]
    sums = np.zeros((len(issuers), kinds))
    student = len(scale_of) > 0
    has_state = multipliers.size > 0
    is_special = has_state or kinds > 0 or precision.any()

    factor_step, scale_step = (0.25, 0.1) if student else (0.0625, 1.0)
    scale_cell = np.zeros(scenarios, np.int64)
    for s in range(len(scale_of)):
        scale_cell[s] = math.floor(max(math.log(scale_of[s]) / scale_step, _SMALLEST_SCALE_CELL))
    scale_cells = scale_cell.max() - scale_cell.min() + 1
    cell_of = np.empty(scenarios, np.int64)

    for f in range(factors):
        first = book.first_class[f]
        count = book.first_class[f + 1] - book.first_class[f]
        factor_of = draws.factor[f]
        for s in range(scenarios):
            row = math.floor(factor_of[s] / factor_step)
            cell_of[s] = row * scale_cells + scale_cell[s]
        current = cell_of.min() - 1
        pieces = 0
        dense_count = 0
        piece = 0.0
        none = 1.0
        for s in _sort_by_cell(cell_of):
            if kinds and not coefficients[s].any():
                continue
            value = factor_of[s]
            scale = scale_of[s] if student else 1.0
            if cell_of[s] != current:
                current = cell_of[s]
                low = high = 1.0
                if student:
                    high = math.exp((scale_cell[s] + 1) * scale_step)
                    floored = scale_cell[s] == _SMALLEST_SCALE_CELL
                    low = 0.0 if floored else math.exp(scale_cell[s] * scale_step)
                edge = math.floor(value / factor_step) * factor_step
                intensity, dense_count = _fill_cell(cell, book, f, edge, (low, high))
                pieces = math.ceil(intensity / _POISSON_PIECE)
                piece = intensity / max(pieces, 1)
                none = math.exp(-piece)

            state = stream(draws.key, s * factors + f)
            points = 0
            for _ in range(pieces):
                state, u = uniform(state)
                mass = none
                drawn = 0
                while u >= mass and drawn < len(_RECIPROCALS):
                    u -= mass
                    mass *= piece * _RECIPROCALS[drawn]
                    drawn += 1
                points += drawn

            # Short loops without branches on chance, which a processor cannot predict.
            candidates = 0
            while points:
                batch = min(points, _BATCH)
                points -= batch
                for n in range(batch):
                    state, u = uniform(state)
                    column = int(u * count)
                    aliased = u * count - column >= keep[at(column)]
                    k = column + aliased * (alias[at(column)] - column)
                    state, u = uniform(state)
                    start = first_issuer[at(first + k)]
                    u *= first_issuer[at(first + k + 1)] - start
                    hit[at(n)] = start + int(u)
                    hit_mark[at(n)] = (u - int(u)) * bound[at(k)]
                for n in range(batch):
                    i = hit[at(n)]
                    is_new = last_seen[at(i)] != s
                    candidate[at(candidates)] = i
                    mark[at(candidates)] = hit_mark[at(n)]
                    last_seen[at(i)] = s
                    candidates += is_new
            for n in range(dense_count):
                k = dense[n]
                limit = bound[k]
                for i in range(first_issuer[first + k], first_issuer[first + k + 1]):
                    state, u = uniform(state)
                    candidate[at(candidates)] = i
                    mark[at(candidates)] = u
                    candidates += u < limit

            lost = 0.0
            lost_weight = 0.0
            for n in range(candidates):
                j = at(candidate[at(n)])
                falls = _is_below_cdf(mark[at(n)], issuers[j, 0] * scale - issuers[j, 1] * value)
                exposure = falls * issuers[j, 2]
                severity = issuers[j, 3]
                if is_special and falls:
                    if precision[j] > 0:
                        state, severity = beta(
                            state, severity * precision[j], (1 - severity) * precision[j]
                        )
                    if has_state:
                        severity = max(severity, min(book.lgd_cap, severity * multipliers[f, s]))
                    for kind in range(kinds):
                        sums[j, kind] += coefficients[s, kind] * exposure * severity
                lost += exposure * severity
                lost_weight += exposure
            loss[s] += lost
            defaulted[s] += lost_weight
    return loss, defaulted, sums
