"""How precise an answer must be, what it may cost, and which series to try next."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from tailloss.engines.exact.budget import SOON, Budget, OverBudget
from tailloss.engines.exact.frequencies import Plan, lattice_points
from tailloss.engines.exact.obligors import Obligors
from tailloss.engines.exact.series import Series
from tailloss.errors import Unsupported

# Estimated errors of a quantile, as shares of it.
AIM = 1e-4
NEAR_THE_AIM = 3e-4
TOLERATED = 2e-3

# What one series may take, in seconds as `Series` counts them.
BRISK = 0.6  # on the way to the aim
PATIENT = 40.0  # on the way to what is tolerated

FIRST_RESOLUTION = 128
_ROUGH_RESOLUTION = 1024  # a law that needs more has atoms
_FINE_RESOLUTION = 1 << 16


@dataclass(frozen=True)
class Reading:
    """A value, the series that gave it, and its estimated relative error.

    It was read at `loss`. A grid's error counts as a share of `size`.
    """

    value: float
    series: Series
    error: float
    loss: float
    size: float


def refined(
    obligors: Obligors, read: Callable[[Plan, Budget], Reading], plan: Plan, budget: Budget
) -> Reading:
    """Read finer and finer series, until the error is small or the work too much."""
    points = lattice_points(obligors, plan.width)
    if points * len(obligors) <= 1 << 16:
        plan = _complete(plan, points)
    best = latest = read(plan, budget)
    while (seconds := _allowance(obligors, best)) and (finer := _finer(obligors, latest, seconds)):
        budget.is_promising = min(best.error, _foreseen(obligors, latest, finer)) <= TOLERATED
        try:
            latest = read(finer, budget)
        except OverBudget:
            break
        if latest.error <= best.error:
            best = latest
    if best.error > TOLERATED:
        raise too_fine(obligors)
    return best


def grid_error(obligors: Obligors, plan: Plan, loss: float) -> float:
    """A bound on how far a plan's grid moves a loss, as a share of the window's width."""
    return obligors.rounding_bound(loss) / plan.resolution if plan.rounded else 0.0


def is_affordable(series: Series) -> bool:
    """Whether to compute a series at all. It can cost more than was planned, by more scales."""
    is_first = series.plan.resolution == FIRST_RESOLUTION
    return series.seconds <= 2 * (PATIENT if is_first else _patience(series))


def too_fine(obligors: Obligors) -> Unsupported:
    """The refusal of a question that takes too much work."""
    return Unsupported(
        f"exact would need too fine a grid for these {len(obligors):,} issuers. "
        "Use simulate, or --method simulation."
    )


def _patience(series: Series) -> float:
    """A plain loss is rarely refused. Any other is better simulated than waited for."""
    return PATIENT if series.is_plain else PATIENT / 10


def _allowance(obligors: Obligors, best: Reading) -> float:
    """The seconds that a better reading is worth."""
    if best.error > TOLERATED:
        return _patience(best.series) if best.series.has_fixed_losses else BRISK / 4
    points = lattice_points(obligors, best.series.plan.width)
    if best.error and points <= max((1 << 25) / len(obligors), 1 << 14):
        return 5 * BRISK  # on such a lattice, only the right atom will do
    if best.error > NEAR_THE_AIM:
        return BRISK
    return BRISK / 4 if best.error > AIM else 0.0


def _finer(obligors: Obligors, reading: Reading, seconds: float) -> Plan | None:
    """The next plan: the whole lattice, more frequencies while that pays, or else a grid."""
    plan = reading.series.plan
    if reading.series.needs_halving(reading.loss):
        can_double = 2 * reading.series.seconds <= seconds
        return replace(plan, halvings=plan.halvings + 1) if can_double else None
    points = math.inf if plan.rounded else lattice_points(obligors, plan.width)
    if points <= plan.resolution:
        return None
    seconds_each = reading.series.seconds / plan.resolution
    affordable = seconds / seconds_each
    if points <= min(affordable, 8 * plan.resolution):
        return _complete(plan, points)
    most = min(BRISK / seconds_each, _FINE_RESOLUTION)
    if seconds > BRISK:  # patience is spent a little at a time
        most = min(max(most, 4 * plan.resolution), 4 * _FINE_RESOLUTION)
    most = int(min(most, affordable))
    if most < 1.5 * plan.resolution:
        return None
    grid = replace(plan, resolution=most, rounded=True)
    if plan.rounded:
        return grid
    has_atoms = plan.resolution >= min(_ROUGH_RESOLUTION, most / 4)
    if points > affordable and has_atoms and reading.series.has_fixed_losses:
        # Among atoms, the error of smoothing falls only as fast as the frequencies grow.
        by_smoothing = reading.error * plan.resolution / most
        # A grid does better than its bound, most of all where an atom stands alone.
        if grid_error(obligors, grid, plan.start + plan.width) / 2 < by_smoothing:
            return grid
    growth = 2 if reading.error < 2 * AIM or plan.resolution == FIRST_RESOLUTION else 4
    return replace(plan, resolution=min(growth * plan.resolution, most))


def _foreseen(obligors: Obligors, reading: Reading, plan: Plan) -> float:
    """Roughly the error that a finer plan will leave, or else a brisk grid after it."""
    if not plan.rounded and lattice_points(obligors, plan.width) <= plan.resolution:
        return 0.0
    series = reading.series
    by_smoothing = reading.error * math.sqrt(series.plan.resolution / plan.resolution)
    if not series.has_fixed_losses:
        return by_smoothing
    seconds_each = series.seconds / series.plan.resolution
    points = max(int(min(BRISK / seconds_each, _FINE_RESOLUTION)), plan.resolution)
    if 5 * points * seconds_each <= SOON:  # the next grid, four times as fine, fits too
        points *= 4
    grid = replace(plan, resolution=points, rounded=True)
    by_grid = grid_error(obligors, grid, reading.loss) * plan.width / reading.size
    return by_grid if plan.rounded else min(by_grid, by_smoothing)


def _complete(plan: Plan, points: float) -> Plan:
    """The plan with all of a lattice's frequencies, even if its window has to widen once."""
    return replace(plan, resolution=max(math.ceil(2 * points) + 1, FIRST_RESOLUTION))
