"""The whole loss law: for each question, the cheapest series that answers it precisely."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from tailloss.arrays import Complexes, Floats
from tailloss.core.loss import LOSS_TOLERANCE, PROBABILITY_TOLERANCE
from tailloss.engines.exact.budget import Budget
from tailloss.engines.exact.frequencies import Plan
from tailloss.engines.exact.obligors import NO_STEP, Batch, Obligors
from tailloss.engines.exact.refinement import (
    FIRST_RESOLUTION,
    TOLERATED,
    Reading,
    grid_error,
    is_affordable,
    refined,
    too_fine,
)
from tailloss.engines.exact.series import Series
from tailloss.engines.exact.states import States
from tailloss.engines.exact.survey import MOST_HALVINGS, Survey, scale_error
from tailloss.engines.exact.transform import Transform
from tailloss.errors import Unsupported

_SMALLEST_TAIL = 1e-13
_KEPT = 8  # series


class InvertedLaw:
    """The law of a book that is too large to list. No answer depends on an earlier question."""

    def __init__(
        self,
        obligors: Obligors,
        global_share: float,
        nu: float | None,
        simulation_seconds: float = math.inf,
    ) -> None:
        self._obligors = obligors
        self._global_share = global_share
        self._nu = nu
        self._new_budget = partial(Budget, simulation_seconds)
        self._span = obligors.highest - obligors.lowest
        self._surveys: dict[int, Survey] = {}
        self._series: dict[Plan, Series] = {}
        self._last: tuple[float, Reading] | None = None

    @cached_property
    def mean_weights(self) -> Floats:
        """The weights of the steps' losses in the expected loss."""
        return self._obligors.ladders.probability

    def quantile(self, tail: float) -> float:
        """The smallest loss that is passed with probability `tail` at most."""
        if self._is_at_lowest(tail):
            return self._obligors.lowest
        return self._possible(self._quantile_reading(tail).value)

    def interval(self, tail: float) -> tuple[float, float]:
        """The quantile's range under every estimated error."""
        if self._is_at_lowest(tail):
            return self._obligors.lowest, self._obligors.lowest
        reading = self._quantile_reading(tail)
        series = reading.series
        slack = series.slack(tail)
        lower = series.smoothing_bounds(tail + slack)[0]
        upper = series.smoothing_bounds(tail - 2 * slack)[1]
        # Beside a gap in the law, a tiny change of the level can leave the window.
        if math.isinf(lower):
            lower = min(self.quantile(min(tail + 3 * slack, 1 - 1e-12)), reading.value)
        if math.isinf(upper):
            beyond = self.quantile(tail - 3 * slack)
            upper = max(beyond + TOLERATED * abs(beyond), reading.value)
        rounding = series.rounding(reading.value)
        return self._possible(lower - rounding), self._possible(upper + rounding)

    def excess(self, tail: float) -> float:
        """The mean excess of the loss over its quantile."""
        obligors = self._obligors
        if self._is_at_lowest(tail):
            return float(self.mean_weights @ obligors.loss) - obligors.lowest
        return self._quantile_reading(tail).series.excess(self.quantile(tail))

    def exceedance(self, loss: float) -> float:
        """P(L > `loss`), for a loss within the range."""
        distance = loss - self._obligors.lowest
        if distance + LOSS_TOLERANCE < self._obligors.first_gap:
            return self._above_lowest

        def read(plan: Plan, budget: Budget) -> Reading:
            series = self._settled(plan, budget)
            while series.plan.tail > max(chance := series.exceedance(loss), _SMALLEST_TAIL):
                tail = _power_of_ten_below(max(chance, 1e-3 * series.plan.tail, _SMALLEST_TAIL))
                deeper = replace(series.plan, tail=min(tail, series.plan.tail / 10))
                series = self._settled(deeper, budget)
            # A tail probability moves about four times as much as its quantile.
            error = series.error_at(loss) / max(chance, 1e-10) / 4
            error = grid_error(self._obligors, series.plan, loss) or error
            return Reading(chance, series, error, loss, series.plan.width)

        first = self._first_plan(loss, 1e-3, 1.0)
        if loss < first.start + 0.45 * first.width:
            return 1.0  # the windows start above the lowest loss only where none so low occurs
        reading = refined(self._obligors, read, first, self._new_budget())
        return min(reading.value, 1.0) if reading.value > reading.series.noise else 0.0

    def steps_in_tails(self, tails: Sequence[float]) -> Floats:
        """P(the step and a loss in the worst share of outcomes), by share and step.

        The series of the first share serves the others too, where its window holds them.
        """
        chances = np.zeros((len(tails), len(self._obligors.loss)))
        rows: dict[Series, list[int]] = {}
        for row, tail in enumerate(tails):
            if self._is_at_lowest(tail):
                chances[row] = self._steps_down_to_lowest(tail)
                continue
            series = next((known for known in rows if math.isfinite(known.quantile(tail))), None)
            rows.setdefault(series or self._quantile_reading(tail).series, []).append(row)
        for series, served in rows.items():
            chances[served] = series.steps_in_tails([tails[row] for row in served])
        return chances

    def _quantile_reading(self, tail: float) -> Reading:
        if self._last is None or self._last[0] != tail:
            guess = self._guess(tail)
            first = self._first_plan(guess, _power_of_ten_below(min(tail, 1e-3)), 0.92)
            read = partial(self._read_quantile, tail=tail)
            try:
                reading = refined(self._obligors, read, first, self._new_budget())
            except Unsupported:
                # In noise, rounding decides whether refining ends or gives up. Name the cause.
                _check_above_noise(tail, self._settled(first, self._new_budget()))
                raise
            _check_above_noise(tail, reading.series)
            self._last = (tail, reading)
        return self._last[1]

    def _guess(self, tail: float) -> float:
        return self._survey(0).rough_quantile(tail)

    def _read_quantile(self, plan: Plan, budget: Budget, tail: float) -> Reading:
        """Move the window until it holds the quantile."""
        too_narrow = 0.0
        too_wide = math.inf
        while True:
            series = self._settled(plan, budget)
            value = series.quantile(tail)
            if math.isfinite(value):
                break
            if value > 0:
                too_narrow = plan.width
                width = self._width_for(1.99 * plan.width)
            else:
                too_wide = plan.width
                width = self._width_for(0.49 * plan.width)
            if too_narrow and math.isfinite(too_wide):
                width = self._width_for(0.99 * math.sqrt(too_narrow * too_wide))
            if not too_narrow < width < too_wide:
                return Reading(value, series, math.inf, plan.start + plan.width, plan.width)
            plan = replace(series.plan, start=self._survey(0).window_start(width), width=width)
        lower, upper = series.smoothing_bounds(tail)
        size = max(abs(value), self._spread / 4) or self._obligors.first_gap
        error = max(upper - value, value - lower) / size
        error += grid_error(self._obligors, plan, value) * plan.width / size
        return Reading(value, series, error, value, size)

    def _settled(self, plan: Plan, budget: Budget) -> Series:
        """The plan's series, with as many scales of the t-copula as it turns out to need."""
        while True:
            if plan not in self._series:
                if len(self._series) >= _KEPT:
                    del self._series[next(iter(self._series))]
                self._series[plan] = self._new_series(plan)
            series = self._series[plan]
            if not is_affordable(series) or plan.halvings > MOST_HALVINGS:
                raise too_fine(self._obligors)
            budget.spend(series)
            if series.scale_error <= max(100 * series.grid.accuracy, series.noise / plan.tail):
                return series
            plan = replace(plan, halvings=plan.halvings + 1)

    def _new_series(self, plan: Plan) -> Series:
        return Series(self._survey(plan.halvings), plan)

    def _survey(self, halvings: int) -> Survey:
        if halvings not in self._surveys:
            self._surveys[halvings] = Survey(self._obligors, self._global_share, self._nu, halvings)
        return self._surveys[halvings]

    def _first_plan(self, loss: float, tail: float, share: float) -> Plan:
        """The narrowest window that has `loss` within the first `share` of its width."""
        start_of = self._survey(0).window_start
        width = self._width_for((loss - self._obligors.lowest) / share)
        while (narrower := self._width_for(0.7 * width)) < width:
            if start_of(narrower) + share * narrower < loss:
                break
            width = narrower
        resolution = FIRST_RESOLUTION
        # A hedged book's losses lie close together in a wide window.
        while 0 < self._spread * resolution < 32 * width:
            resolution *= 2
        return Plan(start_of(width), width, tail, resolution)

    @cached_property
    def _spread(self) -> float:
        """With gains, the range of most losses: the measure of errors, as VaR itself may be 0."""
        if self._obligors.lowest == 0:
            return 0.0
        survey = self._survey(0)
        usual = survey.rough_quantile(0.001) - survey.rough_quantile(0.999)
        return max(usual, 1e-3 * self._span)

    def _width_for(self, distance: float) -> float:
        """The narrowest window that reaches so far. Each is √2 times as wide as the next."""
        distance = max(distance, self._obligors.first_gap)
        return self._span / 2 ** (max(math.floor(2 * math.log2(self._span / distance)), 0) / 2)

    def _possible(self, loss: float) -> float:
        obligors = self._obligors
        return min(max(loss, obligors.lowest + obligors.first_gap), obligors.highest)

    def _is_at_lowest(self, tail: float) -> bool:
        obligors = self._obligors
        leaving = np.bincount(obligors.owner, obligors.ladders.probability * ~obligors.is_least)
        tail *= 1 + PROBABILITY_TOLERANCE
        return tail >= 1 or bool(leaving.max() <= tail and self._above_lowest <= tail)

    @cached_property
    def _above_lowest(self) -> float:
        """P(L > lowest), which for defaults alone is the chance of any. A series would blur it."""
        obligors = self._obligors
        if not self._span:
            return 0.0

        def stays(batch: Batch) -> Complexes:
            is_least = obligors.is_least[batch.step] | (batch.step == NO_STEP)
            return is_least[:, :, None].astype(complex)

        for halvings in range(MOST_HALVINGS + 1):
            states = States(self._survey(halvings), 1e-6, 1e-11, farthest=obligors.first_gap)
            given = Transform(obligors, states, 0.0).by_layer(stays)
            layers = zip(states.layers, given, strict=True)
            parts = np.array([layer.weights @ (1 - stay[:, 0].real) for layer, stay in layers])
            if self._nu is None or scale_error(parts[::2].sum(), parts[1::2].sum(), 1e-9) < 1e-10:
                return min(float(parts.sum()), 1.0)
        raise too_fine(self._obligors)

    def _steps_down_to_lowest(self, tail: float) -> Floats:
        """A tail that reaches into the lowest atom is everything, less the rest of that atom."""
        obligors = self._obligors
        least = obligors.ladders.probability * obligors.is_least
        in_atom = least / np.bincount(obligors.owner, least)[obligors.owner]
        return self.mean_weights - (1 - tail) * in_atom


def _check_above_noise(tail: float, series: Series) -> None:
    if series.noise > 0.01 * tail:
        raise Unsupported(
            f"exact cannot resolve a tail probability of {tail:.2g} on this portfolio. "
            "Use a lower alpha, or simulate."
        ) from None


def _power_of_ten_below(tail: float) -> float:
    return float(10.0 ** math.floor(math.log10(1.01 * tail)))
