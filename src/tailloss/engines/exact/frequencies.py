"""Where the transform is taken, and how a table of the law follows from it.

With s = (damping + 2πi m) / period, the transforms of P(L > x) are the terms of its Fourier
series. Damping keeps what lies beyond the period from wrapping round.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # which loads `fft` on first use
from scipy import special

from tailloss.arrays import Complexes, Floats
from tailloss.engines.exact.obligors import Batch, Obligors

STRIDE = 16  # frequencies come in runs of this many
MOST_POINTS = 1 << 20
# At s = −i TINY the transform is the mass plus i TINY times the mean, with no cancellation.
TINY = 1e-20
_FILTER_CENTRE = 0.66  # as shares of the frequencies
_FILTER_WIDTH = 0.048


@dataclass(frozen=True)
class Plan:
    """What part of the law to compute, and how finely.

    Attributes
    ----------
    start, width
        The law is right from about half of the width to all of it, above the start.
    tail
        The smallest probability that must be right.
    resolution
        The frequencies in a period of two widths, and so a grid's points in one.
    rounded
        Whether losses are rounded to a grid, in place of smoothing the law.
    halvings
        Of the step between the t-copula's scales.
    """

    start: float
    width: float
    tail: float
    resolution: int
    rounded: bool = False
    halvings: int = 0


def lattice_points(obligors: Obligors, width: float) -> float:
    """How many multiples of the losses' common unit lie in `width`; inf if too many to use."""
    points = math.inf if obligors.unit is None else width / obligors.unit
    return points if points <= MOST_POINTS / 4 else math.inf


class Frequencies:
    """A plan's frequencies, and the points `origin + j spacing` of its tables.

    Attributes
    ----------
    on_lattice
        Whether every possible loss is one of the points.
    is_complete
        Whether the frequencies are all that the points have, so that nothing is smoothed.
    count
        The terms of the series. One more column of the transform gives the mass and the mean.
    accuracy
        The relative error that is aimed at in integrating over the factors.
    """

    def __init__(self, obligors: Obligors, plan: Plan) -> None:
        self._rounded = plan.rounded
        units = lattice_points(obligors, plan.width)
        self.on_lattice = math.isfinite(units) and not plan.rounded
        self.is_complete = plan.rounded or units <= plan.resolution
        # Undoing the damping magnifies rounding errors, less so in a longer period.
        widths = 2 if plan.tail >= 1e-6 else 4 if plan.tail >= 1e-8 else 8
        self.damping = 14.0
        self.accuracy = 1e-7
        if self.on_lattice and self.is_complete and units * len(obligors) <= 1 << 20:
            widths *= 2
            self.damping = 24.0
            self.accuracy = 1e-11
        span = obligors.highest - plan.start
        period = min(widths * plan.width, max(span, plan.width) + plan.width)
        self.wrapped = math.exp(-self.damping)
        if period > span:
            self.damping = 1.0
            self.wrapped = 0.0
        terms = math.ceil(plan.resolution * period / (2 * plan.width))
        self.origin = plan.start
        if plan.rounded:
            self.spacing = plan.width / plan.resolution
            starts = obligors.ladders.first_step[:-1]
            least = np.minimum.reduceat(np.floor(obligors.loss / self.spacing), starts)
            # Rounding can take each obligor one point further, either way.
            later = (plan.start - obligors.lowest) // self.spacing
            self.origin = float(least.sum() + later) * self.spacing
            period += 2 * (plan.start - self.origin) + len(obligors) * self.spacing
        elif self.on_lattice and obligors.unit:
            self.spacing = obligors.unit
            self.origin -= (plan.start - obligors.lowest) % self.spacing
        else:
            self.spacing = period / min(64 * terms, max(8 * terms, 1 << 15))
        self.points = 2 * scipy.fft.next_fast_len(
            math.ceil(period / self.spacing / 2) + 1, real=True
        )
        self.period = self.points * self.spacing
        self.columns = STRIDE * math.ceil(terms / STRIDE)
        self.count = min(self.columns - 1, self.points // 2)
        if self.is_complete:
            self.count = self.points // 2 + 1
            self.columns = STRIDE * (self.count // STRIDE + 1)
        self.rates = (self.damping + 2j * np.pi * np.arange(self.count)) / self.period

    @property
    def is_discrete(self) -> bool:
        """Whether the law that is inverted has atoms at the points, and nothing between."""
        return self.on_lattice or self._rounded

    @property
    def passed(self) -> int:
        """The first term that the filter halves."""
        return int(_FILTER_CENTRE * self.count)

    def phases(self, batch: Batch, band: slice) -> Complexes:
        """exp(−s loss) for a band of the columns: obligors by steps by columns."""
        if self._rounded:
            # A loss is split between two points, which keeps its mean.
            below, extra = np.divmod(batch.loss / self.spacing, 1)
            phases = self._powers(below * self.spacing, band)
            phases *= 1 + extra[:, :, None] * (self._powers(np.array(self.spacing), band) - 1)
        else:
            phases = self._powers(batch.loss, band)
        if band.stop == self.columns:
            phases[:, :, -1] = 1 + 1j * TINY * batch.loss
        return phases

    @cached_property
    def integral(self) -> Complexes:
        """What turns `mass − transform` into the terms of P(L > x): a sum, or an integral."""
        if self.is_discrete:
            return self.spacing / -np.expm1(-self.rates * self.spacing)
        return 1 / self.rates

    def kernel(self, share: float = 1.0) -> Complexes:
        """`integral`, with a filter that ends an incomplete series smoothly at a `share` of it."""
        if self.is_complete:
            return self.integral
        beyond = np.arange(self.count) / self.count - _FILTER_CENTRE * share
        return self.integral * special.ndtr(-beyond / _FILTER_WIDTH)

    def table(self, terms: Complexes, size: int) -> Floats:
        """Sum a series at the first `size` points."""
        undamped = np.exp(self.damping * np.arange(size) / self.points) / self.spacing
        return scipy.fft.irfft(terms, self.points)[..., :size] * undamped

    def reader(self, point: int) -> Complexes:
        """The weights of the terms whose real part is the table's entry at `point`."""
        weights = 2 * np.exp(self.rates * point * self.spacing) / self.period
        weights[0] /= 2
        if self.count > self.points // 2:
            weights[-1] /= 2
        return weights

    def _powers(self, loss: Floats, band: slice) -> Complexes:
        """Products of two short runs of powers, which cost far less than exponentials."""
        turn = -2j * np.pi / self.period * loss[..., None]
        fine = np.repeat(np.exp(turn), STRIDE, axis=-1)
        fine[..., :1] = np.exp(turn * band.start - self.damping / self.period * loss[..., None])
        coarse = np.repeat(np.exp(turn * STRIDE), (band.stop - band.start) // STRIDE, axis=-1)
        coarse[..., 0] = 1
        powers = coarse.cumprod(axis=-1)[..., None] * fine.cumprod(axis=-1)[..., None, :]
        return powers.reshape(*loss.shape, -1)
