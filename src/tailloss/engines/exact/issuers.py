"""The issuers whose default is in doubt, given the one Gaussian factor."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import special

from tailloss.arrays import Floats

REACH = 9.0  # the factor lies within this but for 2e-19
NEGLIGIBLE = 1e-14  # a probability


class Issuers:
    """Sorted by loss, since adding the small ones first keeps the support narrow."""

    def __init__(self, loss: Floats, pd: Floats, rho: Floats) -> None:
        risky = np.flatnonzero((loss > 0) & (pd > 0) & (pd < 1))
        self.positions = risky[np.lexsort((rho[risky], pd[risky], loss[risky]))]
        self.loss, self.pd, rho = loss[self.positions], pd[self.positions], rho[self.positions]
        self.level = special.ndtri(self.pd) / np.sqrt(1 - rho)
        self.slope = np.sqrt(rho / (1 - rho))
        self.total = float(self.loss.sum())

    def __len__(self) -> int:
        return len(self.loss)

    def pd_at(self, factor: float) -> Floats:
        return special.ndtr(self.level - self.slope * factor)

    def mean_at(self, factor: float) -> float:
        return float((self.loss * self.pd_at(factor)).sum())

    def quadrature(self, low: float, high: float, fineness: float) -> tuple[Floats, Floats]:
        """Trapezoid nodes and weights, close enough for any event between `low` and `high`.

        No event's probability changes faster with the factor than the Fisher information of the
        defaults allows, and the rule converges exponentially once the step is below that scale.
        """
        if not self.slope.any():
            return np.array([(low + high) / 2]), np.ones(1)
        steepest = float(self.slope.max())
        probes = np.linspace(low, high, min(int((high - low) * max(steepest, 1)) + 3, 200))
        information = max(self._information(factor) for factor in probes)
        step = 1 / (fineness * math.sqrt(2 + max(information, steepest**2)))
        nodes = np.arange(-int(REACH / step), int(REACH / step) + 1, dtype=float) * step
        return nodes, step * np.exp(-(nodes**2) / 2) / math.sqrt(2 * math.pi)

    def factor_range(self, low: float, top: float) -> tuple[float, float]:
        """Below this range the loss is as good as sure to pass `top`; above it, to miss `low`."""
        rates = np.geomspace(1, 1 << 14, 15)[:, None] / top
        exponents = np.minimum(rates * self.loss, 600)
        up, down = np.expm1(exponents), np.expm1(-exponents)
        usable = rates[:, 0] * self.loss.max() < 600

        def surely_above(factor: float) -> bool:  # Chernoff's bound, here and below
            bound = (np.einsum("ri,i->r", down, self.pd_at(factor)) + rates[:, 0] * top).min()
            return min(bound, 0) + special.log_ndtr(factor) < math.log(NEGLIGIBLE)

        def may_reach(factor: float) -> bool:
            bounds = np.einsum("ri,i->r", up, self.pd_at(factor)) - rates[:, 0] * low
            bound = bounds.min(where=usable, initial=0)
            return bound + special.log_ndtr(-factor) > math.log(NEGLIGIBLE)

        if not self.slope.any():
            return -REACH, REACH
        return _switch(surely_above)[0], _switch(may_reach)[1]

    @cached_property
    def unit(self) -> float | None:
        """The largest loss of which every issuer's is a multiple, unless that is tiny."""
        unit = float(self.loss[0])
        while self.total / unit < 1 << 22:
            multiples = self.loss / unit
            uneven = multiples[np.abs(multiples - np.round(multiples)) > 1e-13 * multiples]
            if not len(uneven):
                return unit
            parts = Fraction(uneven[0]).limit_denominator(1 << 16).denominator
            if parts == 1:
                break
            unit /= parts
        return None

    @cached_property
    def any_default(self) -> float:
        """The probability of a loss, which a grid would blur."""
        nodes, weights = self.quadrature(self._surely_a_default(), REACH, 1.2)
        with np.errstate(divide="ignore"):
            survival = np.array([np.log1p(-self.pd_at(factor)).sum() for factor in nodes])
        return min(float(-(weights * np.expm1(survival)).sum()), 1.0)

    def _surely_a_default(self) -> float:
        return _switch(lambda factor: self.pd_at(factor).sum() > 40)[0]

    def _information(self, factor: float) -> float:
        x = np.minimum(np.abs(self.level - self.slope * factor), 20)
        pd = special.ndtr(-x)
        return float((self.slope**2 * np.exp(-x * x) / (pd * (1 - pd))).sum()) / (2 * math.pi)


def _switch(holds: Callable[[float], bool]) -> tuple[float, float]:
    """Bracket the factor below which `holds` is true."""
    low, high = -REACH, REACH
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low, high
