"""One window of the loss law, inverted from its transform, with an estimate of its error."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from scipy import fft

from tailloss.arrays import Floats
from tailloss.core.loss import LOSS_TOLERANCE, PROBABILITY_TOLERANCE
from tailloss.engines.exact.frequencies import MOST_POINTS, STRIDE, TINY, Frequencies, Plan
from tailloss.engines.exact.states import States
from tailloss.engines.exact.survey import Survey, scale_error
from tailloss.engines.exact.transform import (
    Complexes,
    seconds_per_frequency,
    transform,
    transform_on_steps,
)

_FIRST = 0.4  # the part of a plan's width that is read
_LAST = 1.1
# Two thirds of the frequencies change the series at a jump by an eighth of it, and all of them
# still miss half of it.
_FEWER = 2 / 3
_SAFETY = 4.0


class Series:
    """P(L > x) on the points of a plan. Nothing is computed until it is read.

    Attributes
    ----------
    seconds
        Roughly what reading it will take.
    """

    def __init__(self, survey: Survey, plan: Plan) -> None:
        self.plan = plan
        self._obligors = survey.obligors
        self._global_share = survey.global_share
        self.grid = grid = Frequencies(self._obligors, plan)
        skipped = plan.start - self._obligors.lowest
        nearest = skipped + 0.75 * _FIRST * plan.width
        self._states = States(survey, plan.tail, grid.accuracy, nearest, skipped + 1.5 * plan.width)
        self.seconds = grid.columns * seconds_per_frequency(self._obligors, self._states)
        below = plan.start - grid.origin
        self._first = max(math.floor((below + _FIRST * plan.width) / grid.spacing), 0)
        self._size = min(math.ceil((below + _LAST * plan.width) / grid.spacing) + 2, grid.points)
        self._shift = np.exp(grid.rates * grid.origin)

    def quantile(self, tail: float) -> float:
        """The smallest loss that is passed with probability `tail`; ±inf outside the window."""
        if self.grid.is_complete:
            tail += self.slack(tail)  # a tie goes to the lower atom
        return self._crossing(self._survival, tail)

    def smoothing_bounds(self, tail: float) -> tuple[float, float]:
        """Where the quantile may lie, for what the missing frequencies could change."""
        if self.grid.is_complete:
            return self.quantile(tail), self.quantile(tail)
        low = np.minimum.accumulate(self._window(self._survival - self._doubt, np.inf))
        return self._crossing(low, tail), self._crossing(self._survival + self._doubt, tail)

    def slack(self, tail: float) -> float:
        """How far a probability of `tail` may be off, apart from smoothing and rounding."""
        relative = 10 * self.grid.accuracy + self.grid.wrapped + self.scale_error
        return tail * max(relative, PROBABILITY_TOLERANCE) + self.noise

    def exceedance(self, loss: float) -> float:
        """P(L > `loss`)."""
        return self._at(self._survival, loss)

    def exceedance_doubt(self, loss: float) -> float:
        """What the missing frequencies could change in P(L > `loss`)."""
        return 0.0 if self.grid.is_complete else self._at(self._doubt, loss)

    def excess(self, loss: float) -> float:
        """E[max(L − loss, 0)]: the mean, less the integral of P(L > x) up to `loss`."""
        grid = self.grid
        mean = self._spectrum[:, -1].sum().imag / TINY - self._mass * grid.origin
        passed = self._terms.sum(axis=0)
        if grid.is_discrete:
            passed = passed * np.exp(-grid.rates * grid.spacing)
        place = (loss - grid.origin) / grid.spacing
        point = min(max(int(place), 0), self._size - 2)
        terms = (mean - passed * self._whole_kernel) * grid.kernel()
        at_point = (grid.reader(point) @ terms).real
        between = self.exceedance(grid.origin + grid.spacing * (point + place) / 2)
        return max(float(at_point - (place - point) * grid.spacing * between), 0.0)

    def steps_in_tails(self, tails: Sequence[float]) -> Floats:
        """P(the step and a loss in the worst share of outcomes), by share and step."""
        readers = []
        for tail in tails:
            place = (self.quantile(tail) - self.grid.origin) / self.grid.spacing
            point = math.ceil(place - 1e-6)
            above = self._survival[point]
            at_least = self._survival[point - 1]
            part = np.clip((tail - above) / (at_least - above), 0, 1) if at_least > above else 0
            readers.append(
                (1 - part) * self.grid.reader(point) + part * self.grid.reader(point - 1)
            )
        return self._steps_in(np.array(readers))

    def rounding(self, loss: float) -> float:
        """How far the grid may have moved the outcomes that it puts near `loss`."""
        grid = self.grid
        if not self.plan.rounded:
            return 0.0
        point = round((loss - grid.origin) / grid.spacing)
        near = self._steps_in((grid.reader(max(point - 3, 0)) - grid.reader(point + 2))[None])[0]
        mass = near.sum() / len(self._obligors)
        extra = self._obligors.loss / grid.spacing % 1
        most = rounding_bound(self._obligors.most_moves(loss))
        if mass <= 100 * self.noise:
            return grid.spacing * most
        variance = max(near @ (extra * (1 - extra)) / mass, 0)
        return grid.spacing * min(1 + 4 * math.sqrt(variance), most)

    @cached_property
    def noise(self) -> float:
        """The floating-point error in a probability."""
        grid = self.grid
        magnified = math.exp(grid.damping * self._size / grid.points)
        size = max(self._mass, float((self._spectrum[:, 0].sum() * self._shift[0]).real))
        return 2e-16 * math.sqrt(len(self._obligors) + 16) * magnified * size

    @cached_property
    def scale_error(self) -> float:
        """The relative error of the integral over the t-copula's scale."""
        if len(self._states.layers) == 1:
            return 0.0
        even, odd = self._halves[:, self._first :]
        return scale_error(even, odd, self.plan.tail)

    @property
    def _mass(self) -> float:
        return float(self._spectrum[:, -1].sum().real)

    @property
    def _whole_kernel(self) -> Complexes:
        grid = self.grid
        if grid.is_discrete:
            return grid.spacing / -np.expm1(-grid.rates * grid.spacing)
        return 1 / grid.rates

    @property
    def _bands(self) -> list[slice]:
        runs = min(max((1 << 20) // len(self._states.factor) // STRIDE, 1), 16)
        starts = range(0, self.grid.columns, runs * STRIDE)
        return [slice(start, min(start + runs * STRIDE, self.grid.columns)) for start in starts]

    @cached_property
    def _spectrum(self) -> Complexes:
        """The transform, summed over the even and over the odd scales."""
        spectrum = np.zeros((2, self.grid.columns), dtype=complex)
        for band in self._bands:
            phases = partial(self.grid.phases, band=band)
            given = transform(self._obligors, self._states, phases)
            for place, layer in enumerate(self._states.layers):
                spectrum[place % 2, band] += layer.weights @ given[place]
            if band.start == 0:
                self._calm_state = self._calm_state_of(given)
        return spectrum

    @cached_property
    def _terms(self) -> Complexes:
        spectrum = self._spectrum
        return spectrum[:, -1:].real - spectrum[:, : self.grid.count] * self._shift

    @cached_property
    def _halves(self) -> Floats:
        return self.grid.table(self._terms * self.grid.kernel(), self._size)

    @cached_property
    def _survival(self) -> Floats:
        return self._halves.sum(axis=0)

    @cached_property
    def _doubt(self) -> Floats:
        """The error of smoothing: what the last frequencies changed nearby, and hidden steps."""
        grid = self.grid
        last_terms = self._terms.sum(axis=0) * (grid.kernel() - grid.kernel(_FEWER))
        change = np.abs(grid.table(last_terms, self._size))
        wave = math.ceil(grid.points / grid.passed)
        density = np.abs(np.gradient(self._survival)) / grid.spacing
        return _running_max(_SAFETY * change + self._hidden_steps() * density, wave)

    def _calm_state_of(self, given: list[Complexes]) -> tuple[float, float]:
        """A scale and a global factor that are calmer than nine tenths of those in the window."""
        grid = self.grid
        count = min(given[0].shape[1] - 1, grid.count)
        rates = grid.rates[:count]
        centre = self.plan.start + 0.75 * self.plan.width
        bump = np.exp(rates * centre + (rates * 0.12 * self.plan.width) ** 2 / 2)
        bump[0] /= 2
        layers = self._states.layers
        in_window = np.concatenate([(part[:, :count] @ bump).real for part in given])
        in_window = np.maximum(in_window, 0) * np.concatenate([layer.weights for layer in layers])
        order = np.argsort(np.concatenate([-part[:, 0].real for part in given]), kind="stable")
        so_far = np.cumsum(in_window[order])
        state = order[np.searchsorted(so_far, 0.1 * so_far[-1])]
        scales = np.repeat([layer.scale for layer in layers], [len(part) for part in given])
        return scales[state], np.concatenate([layer.global_factor for layer in layers])[state]

    def _hidden_steps(self) -> float:
        """How far a staircase that is finer than the frequencies could move a quantile.

        Nearly equal losses make one, and the terms can die out long before they rise again at its
        frequency. There |transform| ≤ exp(−Σ p p₀ (1 − cos ω loss)), which one FFT gives for all ω.
        """
        obligors = self._obligors
        grid = self.grid
        chances = obligors.chances_given(*self._calm_state, self._global_share)
        weights = chances * chances[obligors.anchor][obligors.owner] * (obligors.loss != 0)
        bins = grid.points
        if not grid.on_lattice:
            wanted = max(256 * weights.sum(), 8 * grid.count, 1 << 14)
            bins = min(1 << math.ceil(math.log2(wanted)), MOST_POINTS)
        places = np.round(obligors.loss / grid.period % 1 * bins).astype(np.int64) % bins
        waves = fft.rfft(np.bincount(places, weights, bins)).real
        bound = np.exp(waves - weights.sum())
        rise = (bound - np.minimum.accumulate(bound))[grid.passed :]
        wavelengths = grid.period / np.arange(grid.passed, bins // 2 + 1)
        return float((rise * wavelengths / 2).max(initial=0))

    def _window(self, table: Floats, before: float) -> Floats:
        return np.concatenate([np.full(self._first, before), table[self._first :]])

    def _crossing(self, survival: Floats, tail: float) -> float:
        """The loss from which a table stays at or below `tail`."""
        above = np.flatnonzero(survival[self._first :] > tail)
        if not len(above):
            return -math.inf
        point = self._first + int(above[-1]) + 1
        if point == self._size:
            return math.inf
        place = float(point)
        if not self.grid.is_discrete:
            place -= (tail - survival[point]) / (survival[point - 1] - survival[point])
        return float(self.grid.origin + place * self.grid.spacing)

    def _at(self, table: Floats, loss: float) -> float:
        place = (loss - self.grid.origin) / self.grid.spacing
        if self.grid.is_discrete:
            place = math.floor(place + min(LOSS_TOLERANCE / self.grid.spacing, 0.5))
        return float(np.interp(place, np.arange(self._size), table))

    def _steps_in(self, readers: Complexes) -> Floats:
        """P(the step and L > x), combined over x as the rows of `readers` do."""
        weights = readers * self.grid.kernel()
        coefficients = np.zeros((len(readers), self.grid.columns), dtype=complex)
        coefficients[:, : self.grid.count] = -weights * self._shift
        coefficients[:, -1] = weights.sum(axis=1).real
        sums = np.zeros((len(readers), len(self._obligors.loss)))
        for band in self._bands:
            phases = partial(self.grid.phases, band=band)
            sums += transform_on_steps(self._obligors, self._states, phases, coefficients[:, band])
        return sums


def rounding_bound(moves: int) -> float:
    """How many points a sum of rounded losses is off: at most, or by four standard deviations."""
    return min(moves, 2 * math.sqrt(moves))


def _running_max(values: Floats, reach: int) -> Floats:
    """At least the largest value within `reach` places, and at most that within twice as many."""
    peaks = np.maximum.reduceat(values, np.arange(0, len(values), reach))
    padded = np.pad(peaks, 1)
    nearby = np.maximum(np.maximum(padded[:-2], padded[2:]), peaks)
    return np.repeat(nearby, reach)[: len(values)]
