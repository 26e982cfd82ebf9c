"""Discrete laws: their quantiles, with one rule for ties, and the unit that their atoms share."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.loss import LOSS_TOLERANCE, PROBABILITY_TOLERANCE

_MOST_UNITS = 1 << 22


class Atoms:
    """Ascending `values` with their `masses`, and the mass `beyond` the last of them."""

    def __init__(self, values: Floats, masses: Floats, beyond: float = 0.0) -> None:
        self.values = values
        self.masses = masses
        # Summed from the top, so that a small tail keeps its digits.
        self._top_down = np.cumsum(np.concatenate([[beyond], masses[::-1]]))

    def quantile(self, tail: float) -> float:
        """The smallest value exceeded with probability `tail` at most; inf if it lies beyond."""
        fitting = (
            int(np.searchsorted(self._top_down, tail * (1 + PROBABILITY_TOLERANCE), "right")) - 1
        )
        return (
            float(self.values[max(len(self.values) - 1 - fitting, 0)]) if fitting >= 0 else np.inf
        )

    def exceedance(self, loss: float) -> float:
        """The mass above `loss`, without an atom that lies at it."""
        up_to = np.searchsorted(self.values, loss + LOSS_TOLERANCE, side="right")
        return self._mass_of(len(self.values) - int(up_to))

    def tail_share(self, losses: Floats, tail: float) -> Floats:
        """How much of each loss is in the worst `tail` of the mass: the atom at VaR is split."""
        cut = self.quantile(tail)
        above = self.exceedance(cut)
        at_least = self.exceedance(cut - 2 * LOSS_TOLERANCE)
        split = np.clip((tail - above) / (at_least - above), 0, 1) if at_least > above else 0.0
        return np.where(losses > cut + LOSS_TOLERANCE, 1, split * (losses >= cut - LOSS_TOLERANCE))

    def _mass_of(self, largest: int) -> float:
        return float(self._top_down[largest])


class EvenAtoms(Atoms):
    """Equally likely values, which need no sums, and for a quantile no sorting."""

    def __init__(self, losses: Floats) -> None:
        self._losses = losses
        self._is_sorted = False
        self.masses = np.broadcast_to(1 / len(losses), len(losses))

    @cached_property
    def values(self) -> Floats:  # type: ignore[override]
        """The values in ascending order."""
        self._is_sorted = True
        return np.sort(self._losses)

    def quantile(self, tail: float) -> float:
        """The smallest value exceeded with probability `tail` at most."""
        count = len(self._losses)
        place = max(count - 1 - int(tail * (1 + PROBABILITY_TOLERANCE) * count), 0)
        return float((self.values if self._is_sorted else np.partition(self._losses, place))[place])

    def _mass_of(self, largest: int) -> float:
        return largest / len(self._losses)


def weighted_atoms(losses: Floats, weights: Floats) -> Atoms:
    """The law of losses in any order, each with its weight as its mass."""
    order = np.argsort(losses)
    return Atoms(losses[order], weights[order])


def common_unit(losses: Floats) -> float | None:
    """Find the largest loss of which all these positive ones are multiples, unless it is tiny."""
    unit = float(losses.min())
    while losses.sum() / unit < _MOST_UNITS:
        multiples = losses / unit
        uneven = multiples[np.abs(multiples - np.round(multiples)) > 1e-13 * multiples]
        if not len(uneven):
            return unit
        parts = Fraction(uneven[0]).limit_denominator(1 << 16).denominator
        if parts == 1:
            break
        unit /= parts
    return None
