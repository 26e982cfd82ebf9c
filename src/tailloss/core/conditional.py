"""Default probabilities given the state of the one Gaussian factor."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailloss.arrays import Floats


def stressed_pd(pd: ArrayLike, rho: ArrayLike, alpha: float) -> Floats:
    """Φ((Φ⁻¹(PD) + √ρ Φ⁻¹(α)) / √(1 − ρ)): the PD at the factor's 1 − α quantile."""
    shifted = special.ndtri(pd) + np.sqrt(rho) * special.ndtri(alpha)
    return special.ndtr(shifted / np.sqrt(np.subtract(1, rho)))


def tail_pd(pd: Floats, loading: Floats, alpha: float) -> Floats:
    """The mean PD beyond the factor's 1 − α quantile, by Plackett's integral."""
    uncertain = (pd > 0) & (pd < 1)
    h = special.ndtri(np.where(uncertain, pd, 0.5))
    k = -special.ndtri(alpha)
    end = np.arcsin(loading)
    integral = np.zeros(len(pd))
    for node, weight in zip(*np.polynomial.legendre.leggauss(64), strict=True):
        sine = np.sin(end * (node + 1) / 2)
        integral += weight * np.exp(-((h - k * sine) ** 2) / (2 * (1 - sine**2)) - k * k / 2)
    return np.minimum(pd + uncertain * integral * end / (4 * math.pi * (1 - alpha)), 1)
