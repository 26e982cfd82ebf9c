"""From independent standard normals to a model's factors."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.model import Model, has_sector_factors

_SCORE_STEP = 1 / 32
_SCORES = np.arange(-10, 10 + _SCORE_STEP, _SCORE_STEP)


@dataclass(frozen=True)
class Factors:
    values: Floats  # factors by scenarios
    scale: Floats  # empty for a Gaussian model
    lgd_multiplier: Floats  # empty without state LGD
    weight: Floats | float = 1.0


class FactorMap:
    """Rows of the input: the drivers of the factors, then the score of a t-copula's scale."""

    def __init__(self, model: Model, correlation: Floats) -> None:
        self._model = model
        self.count = len(correlation)
        # State LGD looks at Y apart from Z, even in a book of one sector.
        apart = self.count > 1 or (model.state_lgd is not None and has_sector_factors(model))
        self._has_own_drivers = model.global_share is not None and apart
        if self._has_own_drivers:
            self.drivers = 1 + self.count
        else:
            sizes, vectors = np.linalg.eigh(correlation)
            kept = np.flatnonzero(sizes > 1e-10)[::-1]
            loadings = vectors[:, kept] * np.sqrt(sizes[kept])
            loadings *= np.where(loadings.sum(axis=0) < 0, -1, 1)
            self._loadings = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
            self.drivers = len(kept)
        self.dimension = self.drivers + (model.nu is not None)
        if model.nu is not None:
            self._log_scales = _log_scale_quantiles(model.nu)

    def draw(self, rng: np.random.Generator, count: int) -> Factors:
        """Draw from the model's own law."""
        drivers, nu = rng.standard_normal((self.drivers, count)), self._model.nu
        scale = np.empty(0) if nu is None else np.sqrt(rng.chisquare(nu, count) / nu)
        multiplier = self._lgd_multiplier(drivers)
        return Factors(self._values(drivers), scale, multiplier)

    def at(self, normals: Floats) -> Factors:
        """Map given normals. The weight makes up for the interpolation of the scale."""
        drivers, nu = normals[: self.drivers], self._model.nu
        values, multiplier = self._values(drivers.copy()), self._lgd_multiplier(drivers)
        if nu is None:
            return Factors(values, np.empty(0), multiplier)
        score = normals[-1]
        knot = np.clip((score - _SCORES[0]) / _SCORE_STEP, 0, len(_SCORES) - 2).astype(np.int64)
        slope = np.diff(self._log_scales)[knot] / _SCORE_STEP
        log_scale = self._log_scales[knot] + slope * (score - _SCORES[knot])
        log_ratio = _log_scale_density(log_scale, nu) + score**2 / 2
        weight = np.exp(log_ratio) * slope * math.sqrt(2 * math.pi)
        return Factors(values, np.exp(log_scale), multiplier, weight)

    def _values(self, drivers: Floats) -> Floats:
        """This overwrites `drivers`: fresh arrays of their size cost many page faults."""
        if self._has_own_drivers:
            share = self._model.global_share or 0.0
            drivers[1:] *= math.sqrt(1 - share)
            drivers[1:] += math.sqrt(share) * drivers[0]
            return drivers[1:]
        # Not a BLAS product, whose last digits depend on its threads.
        return np.einsum("fd,ds->fs", self._loadings, drivers, order="C")

    def _lgd_multiplier(self, drivers: Floats) -> Floats:
        if (state := self._model.state_lgd) is None:
            return np.empty((0, 0))
        downturn = np.maximum(-drivers, 0)
        own = downturn[1:] if self._has_own_drivers else np.zeros_like(downturn)
        return 1 + state.global_sensitivity * downturn[0] + state.sector_sensitivity * own


def _log_scale_quantiles(nu: float) -> Floats:
    tail = special.ndtr(-np.abs(_SCORES))
    lower, upper = special.gammaincinv(nu / 2, tail), special.gammainccinv(nu / 2, tail)
    return np.log(np.where(_SCORES < 0, lower, upper) / (nu / 2)) / 2


def _log_scale_density(log_scale: Floats, nu: float) -> Floats:
    half = nu / 2
    if half < 1e4:
        constant = half * (math.log(half) - 1) - math.lgamma(half)
    else:  # Stirling's series, where the terms above would cancel
        constant = math.log(half / (2 * math.pi)) / 2 - 1 / (12 * half)
    return math.log(2) + constant + half * (2 * log_scale - np.expm1(2 * log_scale))
