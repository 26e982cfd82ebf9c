"""The law of CreditRisk+ on a grid, from the Fourier transform of its generating function."""

from collections.abc import Sequence

import numpy as np

from tailloss.arrays import Complexes, Floats
from tailloss.engines.credit_risk_plus.factors import Factor

# Losses past the transform's period fold back, damped by exp(-12). Undoing the damping magnifies
# rounding, so only the first half of the period is kept.
_DAMPING = 12.0


class Grid:
    """The probabilities of the losses 0, `step`, ... up to `size` steps.

    A loss between two points is split between them, so that its mean is kept. The transform is
    built from its logarithm, so a probability of no loss that underflows does no harm.
    """

    def __init__(self, losses: Floats, factors: Sequence[Factor], step: float, size: int) -> None:
        self.step = step
        self._factors = factors
        self._size = size
        # Past the grid it matters only that a loss is past it.
        multiples = np.minimum(np.round(losses / step, 9), size)
        self._below = multiples.astype(np.int64)
        self._upper_share = multiples - self._below
        self._damping = np.exp(-_DAMPING * np.arange(size) / (2 * size))

        logarithm = np.zeros(size + 1, dtype=complex)
        for factor in factors:
            logarithm += log_generating(factor.variance, self._excess(factor))
        self._transform = np.exp(logarithm)
        self.masses = self._invert(self._transform)
        self.tails = np.minimum.accumulate(1 - np.cumsum(self.masses))

    def tail_counts(self, tail: float) -> Floats:
        """Each event's mean number, counted in the worst `tail` of the mass alone.

        Given one more default through a factor, that factor's gamma law has a shape higher by 1
        (Tasche, 2004).
        """
        cut = min(int(np.searchsorted(-self.tails, -tail)), self._size - 1)
        split = np.clip((tail - self.tails[cut]) / max(self.masses[cut], 1e-300), 0, 1)
        counts = np.zeros(len(self._below))
        for factor in self._factors:
            masses = self._invert(self._transform / (1 - factor.variance * self._excess(factor)))
            # The chance of ending in the tail, by the points still to go; 1 once past the cut.
            reaching = np.append(1 - np.cumsum(masses) + split * masses, 1.0)
            to_go = cut - self._below[factor.events]
            upper = self._upper_share[factor.events]
            chance = (1 - upper) * reaching[np.maximum(to_go, -1)]
            chance += upper * reaching[np.maximum(to_go - 1, -1)]
            counts[factor.events] += factor.intensity * np.maximum(chance, 0)
        return counts

    def _excess(self, factor: Factor) -> Complexes:
        """The sum over the factor's events of intensity × (z^loss − 1)."""
        below = self._below[factor.events]
        upper = factor.intensity * self._upper_share[factor.events]
        severities = np.bincount(below, factor.intensity - upper, self._size + 2)
        severities += np.bincount(below + 1, upper, self._size + 2)
        damped = severities[: self._size] * self._damping
        return np.fft.rfft(damped, 2 * self._size) - severities.sum()

    def _invert(self, transform: Complexes) -> Floats:
        return np.fft.irfft(transform)[: self._size] / self._damping


def log_generating(variance: float, excess: Complexes) -> Complexes:
    """Compute −ln(1 − variance × excess) / variance, with all its digits at a small variance."""
    if variance == 0:
        return excess
    real = -variance * excess.real
    imaginary = -variance * excess.imag
    logarithm = np.empty_like(excess)
    logarithm.real = np.log1p(real * (2 + real) + imaginary**2) / 2
    logarithm.imag = np.arctan2(imaginary, 1 + real)
    return logarithm * (-1 / variance)
