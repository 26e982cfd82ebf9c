"""One factor under a Gaussian or a t-copula: default rates given a state, and draws of them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.model import basel_correlation

Correlation = float | Literal["basel"]

# A PD of 0 or 1 has no finite threshold. These stand in for them.
_LOWEST_PD = 1e-30
_HIGHEST_PD = 1 - 1e-15


@dataclass(frozen=True)
class State:
    """A year's common variables.

    Attributes
    ----------
    factor
        The standard normal factor. It is negative in a bad year.
    scale
        What a t-copula multiplies the thresholds by. It is small in a bad year, and 1 under a
        Gaussian copula.
    """

    factor: float
    scale: float = 1.0


@dataclass(frozen=True, eq=False)
class Probits:
    """Given a state, the probit of a default rate is ``level * scale - slope * factor``."""

    level: Floats
    slope: Floats
    nu: float | None

    def at(self, factor: ArrayLike, scale: ArrayLike) -> Floats:
        """The probits in the given states. Grades run along a last axis that the states lack."""
        return self.level * np.expand_dims(scale, -1) - self.slope * np.expand_dims(factor, -1)

    def for_each_state(self) -> "Probits":
        """Add an axis before the grades, for years or nodes."""
        return Probits(self.level[..., None, :], self.slope[..., None, :], self.nu)


def probits_of(pd: Floats, rho: Floats | Correlation, nu: float | None) -> Probits:
    """Describe obligors with these PDs and asset correlations. The arrays broadcast."""
    correlation = basel_correlation(pd) if isinstance(rho, str) else np.asarray(rho)
    bounded = np.clip(pd, _LOWEST_PD, _HIGHEST_PD)
    threshold = special.ndtri(bounded) if nu is None else special.stdtrit(nu, bounded)
    level, slope = np.broadcast_arrays(
        threshold / np.sqrt(1 - correlation), np.sqrt(correlation / (1 - correlation))
    )
    return Probits(level, slope, nu)


def probability_in(state: State, probability: Floats, rho: Floats, nu: float | None) -> Floats:
    """The chance in this state of falling below the threshold that has `probability` overall."""
    given = special.ndtr(probits_of(probability, rho, nu).at(state.factor, state.scale))
    return np.where((probability > 0) & (probability < 1), given, probability)


def scale_at(score: Floats, nu: float | None) -> Floats:
    """The t-copula's scale that has the same rank as a standard normal score."""
    if nu is None:
        return np.ones_like(score)
    tail = special.ndtr(-np.abs(score))
    half = nu / 2
    gamma = np.where(score < 0, special.gammaincinv(half, tail), special.gammainccinv(half, tail))
    return np.sqrt(gamma / half)


def simulated_defaults(
    obligors: Floats, probits: Probits, histories: int, rng: np.random.Generator
) -> Floats:
    """Draw defaults by history, year and grade. Years are independent."""
    shape = (histories, len(obligors))
    factor = rng.standard_normal(shape)
    scale = np.ones(shape)
    if probits.nu is not None:
        scale = np.sqrt(rng.chisquare(probits.nu, shape) / probits.nu)
    rates = special.ndtr(probits.at(factor, scale))
    return rng.binomial(obligors.astype(np.int64), rates).astype(float)
