"""One window of the loss law, inverted from its transform, with an estimate of its error."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from tailloss.arrays import Complexes, Floats
from tailloss.core.loss import LOSS_TOLERANCE, PROBABILITY_TOLERANCE
from tailloss.engines.exact.blurred import BlurredAtom, blurred_atom
from tailloss.engines.exact.frequencies import STRIDE, TINY, Frequencies, Plan
from tailloss.engines.exact.states import States
from tailloss.engines.exact.survey import Survey, scale_error
from tailloss.engines.exact.transform import Phases, Transform
from tailloss.engines.exact.truncation import FEWER, calm_state, hidden_staircase, truncation_error

_FIRST = 0.4  # the part of a plan's width that is read
_LAST = 1.1
_SAME_POINT = 0.1  # of a grid's spacing
_FLAT = 1e-4  # of the width
_BAND_CELLS = 1 << 17  # frequencies at once, times a batch's outcomes


class Series:
    """P(L > x) on the points of a plan. Nothing is computed until it is read.

    Attributes
    ----------
    seconds
        Roughly what reading it will take.
    has_fixed_losses
        Whether each step has one loss, which a grid can round.
    """

    has_fixed_losses = True

    def __init__(self, survey: Survey, plan: Plan) -> None:
        self.plan = plan
        self._obligors = survey.obligors
        self._global_share = survey.global_share
        self.grid = grid = Frequencies(self._obligors, plan)
        skipped = plan.start - self._obligors.lowest
        nearest = skipped + 0.75 * _FIRST * plan.width
        self._states = self._states_for(survey, nearest, skipped + 1.5 * plan.width)
        self._transform = Transform(self._obligors, self._states, grid.count / grid.period)
        self.seconds = grid.columns * self._transform.seconds_per_frequency()
        below = plan.start - grid.origin
        self._first = max(math.floor((below + _FIRST * plan.width) / grid.spacing), 0)
        self._size = min(math.ceil((below + _LAST * plan.width) / grid.spacing) + 2, grid.points)
        self._shift = np.exp(grid.rates * grid.origin)

    def quantile(self, tail: float) -> float:
        """The smallest loss that is passed with probability `tail`; ±inf outside the window."""
        loss = self._crossing(self._survival, self._level(tail))
        atom = self._atom_at(loss)
        return loss if atom is None else self._loss_at(atom.centre)

    def smoothing_bounds(self, tail: float) -> tuple[float, float]:
        """Where the quantile may lie, for what the missing frequencies could change."""
        if self.grid.is_complete:
            return self.quantile(tail), self.quantile(tail)
        value = self.quantile(tail)
        tail = self._level(tail)
        # The true table only falls, so a bound at one point holds for those after it.
        most = self._survival + self._error
        most[self._first :] = np.minimum.accumulate(most[self._first :])
        lower = self._crossing(self._survival - self._error, tail)
        return min(lower, value), max(self._crossing(most, tail), value)

    def slack(self, tail: float) -> float:
        """How far a probability of `tail` may be off, apart from smoothing and rounding."""
        relative = 10 * self.grid.accuracy + self.grid.wrapped + self.scale_error
        return tail * max(relative, PROBABILITY_TOLERANCE) + self.noise

    def exceedance(self, loss: float) -> float:
        """P(L > `loss`)."""
        if atom := self._atom_at(loss):
            is_passed = loss < self._loss_at(atom.centre - _SAME_POINT)
            return float(self._survival[atom.first - 1 if is_passed else atom.last])
        return self._at(self._survival, loss)

    def error_at(self, loss: float) -> float:
        """What the missing frequencies could change in P(L > `loss`)."""
        return 0.0 if self.grid.is_complete else self._at(self._error, loss)

    def needs_halving(self, loss: float) -> bool:
        """Whether finer integrals would do more for the error at `loss` than more frequencies."""
        return False

    def excess(self, loss: float) -> float:
        """E[max(L − loss, 0)]: the mean, less the integral of P(L > x) up to `loss`."""
        grid = self.grid
        mean = self._spectrum[:, -1].sum().imag / TINY - self._mass * grid.origin
        passed = self._terms.sum(axis=0)
        if grid.is_discrete:
            passed = passed * np.exp(-grid.rates * grid.spacing)
        place = (loss - grid.origin) / grid.spacing
        atom = self._atom_at(loss)
        point = atom.last if atom else min(max(int(place), 0), self._size - 2)
        terms = (mean - passed * grid.integral) * grid.kernel()
        at_point = (grid.reader(point) @ terms).real
        between = self.exceedance(self._loss_at((point + place) / 2))
        return max(float(at_point - (place - point) * grid.spacing * between), 0.0)

    def steps_in_tails(self, tails: Sequence[float]) -> Floats:
        """P(the step and a loss in the worst share of outcomes), by share and step."""
        readers = []
        for tail in tails:
            loss = self._crossing(self._survival, self._level(tail))
            point = math.ceil((loss - self.grid.origin) / self.grid.spacing - 1e-6)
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
        most = self._obligors.rounding_bound(loss)
        if mass <= 100 * self.noise:
            return grid.spacing * most
        variance = max(near @ (extra * (1 - extra)) / mass, 0)
        return grid.spacing * min(1 + 4 * math.sqrt(variance), most)

    @property
    def is_plain(self) -> bool:
        """Whether it is of a loss without gains under one Gaussian factor."""
        one_factor = self._global_share == 1 and len(self._states.layers) == 1
        return one_factor and self._obligors.lowest == 0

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

    def _states_for(self, survey: Survey, nearest: float, farthest: float) -> States:
        return States(survey, self.plan.tail, self.grid.accuracy, nearest, farthest)

    def _staircase(self, chances: Floats) -> float:
        return hidden_staircase(self._obligors, self.grid, chances, self._obligors.loss)

    def _on_steps(self, phases: Phases, coefficients: Complexes) -> Floats:
        return self._transform.on_steps(phases, coefficients)

    @property
    def _mass(self) -> float:
        return float(self._spectrum[:, -1].sum().real)

    @property
    def _bands(self) -> list[slice]:
        longest = max(len(self._states.factor) // 16, *(b.outcomes for b in self._obligors.batches))
        runs = min(max(_BAND_CELLS // longest // STRIDE, 1), 128)
        starts = range(0, self.grid.columns, runs * STRIDE)
        return [slice(start, min(start + runs * STRIDE, self.grid.columns)) for start in starts]

    @cached_property
    def _spectrum(self) -> Complexes:
        """The transform, summed over the even and over the odd scales."""
        spectrum = np.zeros((2, self.grid.columns), dtype=complex)
        for band in self._bands:
            phases = partial(self.grid.phases, band=band)
            given = self._transform.by_layer(phases)
            for place, layer in enumerate(self._states.layers):
                spectrum[place % 2, band] += layer.weights @ given[place]
            if band.start == 0:
                self._calm_state = calm_state(self.grid, self.plan, self._states.layers, given)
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
    def _error(self) -> Floats:
        """How far the table of P(L > x) may be off, for the frequencies that it lacks."""
        grid = self.grid
        last_terms = self._terms.sum(axis=0) * (grid.kernel() - grid.kernel(FEWER))
        chances = self._obligors.chances_given(*self._calm_state, self._global_share)
        staircase = self._staircase(chances)
        return truncation_error(grid, self._survival, grid.table(last_terms, self._size), staircase)

    def _level(self, tail: float) -> float:
        """Where the law is flat at `tail`, within its error, the tie goes to the lower loss."""
        raised = tail + self.slack(tail)
        lower = self._crossing(self._survival, raised)
        is_flat = self._crossing(self._survival, tail) > lower + _FLAT * self.plan.width
        return raised if is_flat or self.grid.is_complete else tail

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
        return self._loss_at(place)

    def _loss_at(self, place: float) -> float:
        return float(self.grid.origin + place * self.grid.spacing)

    def _atom_at(self, loss: float) -> BlurredAtom | None:
        if not self.plan.rounded or math.isinf(loss):
            return None
        place = (loss - self.grid.origin) / self.grid.spacing
        atom = blurred_atom(self._survival, round(place), self.noise)
        return atom if atom and atom.first - 0.5 < place < atom.last + 0.5 else None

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
            sums += self._on_steps(phases, coefficients[:, band])
        return sums
