"""Draw who defaults, at a cost that follows the number of defaults and not of issuers.

Scenarios are visited cell by cell of an unbounded grid on the factor and the t-copula's scale.
In a cell each class of like issuers has a bound on their conditional PD. Poisson points pick
candidates with that probability, and a candidate defaults with its true PD over the bound. So
the law is exact. Importance sampling tilts the candidates, whose likelihood ratio is known.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import kernel
from tailloss.engines.kernels.streams import beta, stream, uniform

# The normal cdf at knots decides nearly every comparison; the rest are computed in full.
_KNOTS_PER_UNIT = 128
_REACH = 9
_LAST_KNOT = 2 * _REACH * _KNOTS_PER_UNIT
_CDF = np.array(
    [math.erfc((_REACH - k / _KNOTS_PER_UNIT) / math.sqrt(2)) / 2 for k in range(_LAST_KNOT + 2)]
)
_CDF[0], _CDF[-2:] = 0.0, 1.0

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
    tilt: Floats  # added to the log-odds of a candidate in a tilted scenario


class Scenarios(NamedTuple):
    key: np.uint64
    factor: Floats  # factors by scenarios
    scale: Floats  # sqrt(chi2 / nu); empty for a Gaussian model
    lgd_multiplier: Floats  # factors by scenarios; empty without state LGD
    tilted: NDArray[np.bool_]


class Tally(NamedTuple):
    """Each issuer's loss times each coefficient, summed by group. Empty if not wanted."""

    coefficients: Floats  # scenarios by kinds
    group: Integers
    sums: Floats  # groups by issuers by kinds


class _Cell(NamedTuple):
    bound: Floats  # by class
    chance: Floats  # of being a candidate: the bound, tilted or not
    keep: Floats  # Walker's alias table on the sparse classes
    alias: Integers
    dense: Integers
    stack: Integers


@kernel
def _at(index: int) -> np.uint64:
    """An index that Numba need not check for being negative."""
    return np.uint64(index)


@kernel
def _knot(x: float) -> int:
    return int(min(max((x + _REACH) * _KNOTS_PER_UNIT, 0.0), _LAST_KNOT))


@kernel
def _is_below_cdf(u: float, x: float) -> bool:
    knot = _knot(x)
    below = u < _CDF[_at(knot)]
    if below != (u < _CDF[_at(knot + 1)]):
        return u < math.erfc(-x / math.sqrt(2)) / 2
    return below


@kernel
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


@kernel
def _build_alias(keep: Floats, alias: Integers, stack: Integers, count: int, total: float) -> None:
    """Turn the intensities in `keep` into an alias table (Vose, 1991)."""
    light, heavy = 0, count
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


@kernel
def _fill_cell(
    cell: _Cell,
    book: Obligors,
    odds: Floats,
    factor: int,
    lowest_factor: float,
    scales: tuple[float, float],
    tilted: bool,
) -> tuple[float, int, float]:
    """Return the Poisson mean, the number of dense classes and the tilt's log-normaliser."""
    first, count = book.first_class[factor], book.first_class[factor + 1] - book.first_class[factor]
    intensity, dense_count, normaliser = 0.0, 0, 0.0
    for k in range(count):
        level = book.highest_level[first + k]
        slope = book.highest_slope[first + k] if lowest_factor < 0 else book.lowest_slope[first + k]
        highest = max(level * scales[0], level * scales[1]) - slope * lowest_factor
        bound = chance = _CDF[_knot(highest) + 1]
        size = book.first_issuer[first + k + 1] - book.first_issuer[first + k]
        if odds[first + k] != 1:
            mean_odds = 1 + bound * (odds[first + k] - 1)
            normaliser += size * math.log(mean_odds)
            chance = bound * odds[first + k] / mean_odds if tilted else bound
        cell.bound[k], cell.chance[k], cell.keep[k] = bound, chance, 0.0
        if chance > _DENSE_FROM:
            cell.dense[dense_count] = k
            dense_count += 1
        else:
            cell.keep[k] = -size * math.log1p(-chance)
            intensity += cell.keep[k]
    if intensity > 0:
        _build_alias(cell.keep, cell.alias, cell.stack, count, intensity)
    return intensity, dense_count, normaliser


@kernel
def draw_defaults(book: Obligors, draws: Scenarios, tally: Tally) -> tuple[Any, Any, Any]:
    """Return each scenario's loss, its defaulted weight, and log(tilted law / plain law)."""
    factors, scenarios = draws.factor.shape
    loss, defaulted, log_ratio = np.zeros(scenarios), np.zeros(scenarios), np.zeros(scenarios)
    # Side by side, so that a candidate costs a large book one cache miss and not four.
    issuers, tilt = np.column_stack((book.level, book.slope, book.weight, book.lgd)), book.tilt
    first_issuer, precision, odds = book.first_issuer, book.lgd_precision, np.exp(book.tilt)
    classes = len(tilt)
    bound, chance, keep = np.empty(classes), np.empty(classes), np.empty(classes)
    alias, dense = np.zeros(classes, np.int64), np.empty(classes, np.int64)
    cell = _Cell(bound, chance, keep, alias, dense, np.empty(classes, np.int64))
    last_seen = np.full(len(issuers), -1, np.int32)
    hit, hit_mark, hit_tilt = np.empty(_BATCH, np.int64), np.empty(_BATCH), np.empty(_BATCH)
    candidate, mark = np.empty(len(issuers) + 1, np.int64), np.empty(len(issuers) + 1)
    scale_of, multipliers, kinds = draws.scale, draws.lgd_multiplier, tally.sums.shape[2]
    student, has_state = len(scale_of) > 0, multipliers.size > 0
    is_special = has_state or kinds > 0 or precision.any()

    factor_step, scale_step = (0.25, 0.1) if student else (0.0625, 1.0)
    scale_cell = np.zeros(scenarios, np.int64)
    for s in range(len(scale_of)):
        scale_cell[s] = math.floor(max(math.log(scale_of[s]) / scale_step, _SMALLEST_SCALE_CELL))
    scale_cells = scale_cell.max() - scale_cell.min() + 1
    cell_of = np.empty(scenarios, np.int64)

    for f in range(factors):
        first, count = book.first_class[f], book.first_class[f + 1] - book.first_class[f]
        factor_of = draws.factor[f]
        for s in range(scenarios):
            row = math.floor(factor_of[s] / factor_step)
            cell_of[s] = 2 * (row * scale_cells + scale_cell[s]) + draws.tilted[s]
        current = cell_of.min() - 1
        pieces, dense_count, piece, none, normaliser = 0, 0, 0.0, 1.0, 0.0
        for s in _sort_by_cell(cell_of):
            value, scale = factor_of[s], scale_of[s] if student else 1.0
            if cell_of[s] != current:
                current = cell_of[s]
                low = high = 1.0
                if student:
                    high = math.exp((scale_cell[s] + 1) * scale_step)
                    floored = scale_cell[s] == _SMALLEST_SCALE_CELL
                    low = 0.0 if floored else math.exp(scale_cell[s] * scale_step)
                edge = math.floor(value / factor_step) * factor_step
                intensity, dense_count, normaliser = _fill_cell(
                    cell, book, odds, f, edge, (low, high), draws.tilted[s]
                )
                pieces = math.ceil(intensity / _POISSON_PIECE)
                piece = intensity / max(pieces, 1)
                none = math.exp(-piece)

            state = stream(draws.key, s * factors + f)
            points = 0
            for _ in range(pieces):
                state, u = uniform(state)
                mass, drawn = none, 0
                while u >= mass and drawn < len(_RECIPROCALS):
                    u -= mass
                    mass *= piece * _RECIPROCALS[drawn]
                    drawn += 1
                points += drawn

            # Short loops without branches on chance, which a processor cannot predict.
            found, tilt_sum = 0, 0.0
            while points:
                batch = min(points, _BATCH)
                points -= batch
                for n in range(batch):
                    state, u = uniform(state)
                    column = int(u * count)
                    aliased = u * count - column >= keep[_at(column)]
                    k = column + aliased * (alias[_at(column)] - column)
                    state, u = uniform(state)
                    start = first_issuer[_at(first + k)]
                    u *= first_issuer[_at(first + k + 1)] - start
                    hit[_at(n)], hit_tilt[_at(n)] = start + int(u), tilt[_at(first + k)]
                    hit_mark[_at(n)] = (u - int(u)) * bound[_at(k)]
                for n in range(batch):
                    i = hit[_at(n)]
                    is_new = last_seen[_at(i)] != s
                    tilt_sum += is_new * hit_tilt[_at(n)]
                    candidate[_at(found)], mark[_at(found)] = i, hit_mark[_at(n)]
                    last_seen[_at(i)] = s
                    found += is_new
            for n in range(dense_count):
                k, before = dense[n], found
                limit, ratio = chance[k], bound[k] / chance[k]
                for i in range(first_issuer[first + k], first_issuer[first + k + 1]):
                    state, u = uniform(state)
                    candidate[_at(found)], mark[_at(found)] = i, u * ratio
                    found += u < limit
                tilt_sum += (found - before) * tilt[first + k]

            lost, lost_weight = 0.0, 0.0
            for n in range(found):
                j = _at(candidate[_at(n)])
                falls = _is_below_cdf(mark[_at(n)], issuers[j, 0] * scale - issuers[j, 1] * value)
                exposure, severity = falls * issuers[j, 2], issuers[j, 3]
                if is_special and falls:
                    if precision[j] > 0:
                        state, severity = beta(
                            state, severity * precision[j], (1 - severity) * precision[j]
                        )
                    if has_state:
                        severity = max(severity, min(book.lgd_cap, severity * multipliers[f, s]))
                    for kind in range(kinds):
                        share = tally.coefficients[s, kind] * exposure * severity
                        tally.sums[tally.group[s], j, kind] += share
                lost += exposure * severity
                lost_weight += exposure
            loss[s] += lost
            defaulted[s] += lost_weight
            log_ratio[s] += tilt_sum - normaliser
    return loss, defaulted, log_ratio
