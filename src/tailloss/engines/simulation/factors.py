"""From independent standard normals to a model's factors."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.core.model import Model, has_sector_factors
from tailloss.errors import InputError

_SCORE_STEP = 1 / 32
_SCORES = np.arange(-10, 10 + _SCORE_STEP, _SCORE_STEP)


@dataclass(frozen=True)
class Factors:
    """The systematic state at some points."""

    values: Floats  # factors by points
    scale: Floats  # empty for a Gaussian model
    lgd_multiplier: Floats  # empty without state LGD
    spread: Floats  # the spread factor S; empty without spread risk
    weight: Floats | float = 1.0


class FactorMap:
    """Rows of the input: the factors' drivers, the spread factor's own, and the t scale's score.

    `spread_correlation` is that of S with the global factor, or None without spread risk. Under a
    matrix the global factor is the standardised mean of the factors `held`, by default all.
    """

    def __init__(
        self,
        model: Model,
        correlation: Floats,
        spread_correlation: float | None = None,
        held: Integers | None = None,
    ) -> None:
        self._model = model
        self._spread_correlation = spread_correlation
        self.count = len(correlation)
        # State LGD and spreads look at Y apart from Z, even in a book of one sector.
        needs_global = model.state_lgd is not None or spread_correlation is not None
        apart = self.count > 1 or (needs_global and has_sector_factors(model))
        self._has_own_drivers = model.global_share is not None and apart
        if self._has_own_drivers:
            share = model.global_share or 0.0
            own = math.sqrt(1 - share) * np.eye(self.count)
            self.loadings = np.column_stack([np.full(self.count, math.sqrt(share)), own])
            self._global = np.eye(1 + self.count)[0]
        else:
            sizes, vectors = np.linalg.eigh(correlation)
            kept = np.flatnonzero(sizes > 1e-10)[::-1]
            loadings = vectors[:, kept] * np.sqrt(sizes[kept])
            loadings *= np.where(loadings.sum(axis=0) < 0, -1, 1)
            self.loadings = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
            mean = self.loadings[slice(None) if held is None else held].mean(axis=0)
            length = math.hypot(*mean)
            if spread_correlation and length < 1e-6:
                raise InputError(
                    "Spreads follow the mean of the sector factors, which is always 0 under this "
                    "sector_correlation. Set spread_correlation to 0."
                )
            self._global = mean / max(length, 1e-6)
        self.drivers = self.loadings.shape[1]
        self._normals = self.drivers + (spread_correlation is not None)
        self.dimension = self._normals + (model.nu is not None)

    @property
    def global_loading(self) -> Floats:
        """Each factor's correlation with the global factor."""
        return np.einsum("fd,d->f", self.loadings, self._global)

    def draw(self, rng: np.random.Generator, count: int) -> Factors:
        """Draw from the model's own law."""
        normals = rng.standard_normal((self._normals, count))
        nu = self._model.nu
        scale = np.empty(0) if nu is None else np.sqrt(rng.chisquare(nu, count) / nu)
        return self._mapped(normals, scale)

    def at(self, normals: Floats) -> Factors:
        """Map given normals. The weight makes up for the interpolation of the scale."""
        nu = self._model.nu
        if nu is None:
            return self._mapped(normals.copy(), np.empty(0))
        score = normals[-1]
        log_scales = _log_scale_quantiles(nu)
        knot = np.clip((score - _SCORES[0]) / _SCORE_STEP, 0, len(_SCORES) - 2).astype(np.int64)
        slope = np.diff(log_scales)[knot] / _SCORE_STEP
        log_scale = log_scales[knot] + slope * (score - _SCORES[knot])
        log_ratio = _log_scale_density(log_scale, nu) + score**2 / 2
        weight = np.exp(log_ratio) * slope * math.sqrt(2 * math.pi)
        return self._mapped(normals.copy(), np.exp(log_scale), weight)

    def _mapped(self, normals: Floats, scale: Floats, weight: Floats | float = 1.0) -> Factors:
        """Overwrites `normals`: fresh arrays of their size cost many page faults."""
        drivers = normals[: self.drivers]
        multiplier = self._lgd_multiplier(drivers)
        spread = np.empty(0)
        if (correlation := self._spread_correlation) is not None:
            spread = correlation * np.einsum("d,ds->s", self._global, drivers)
            spread += math.sqrt(1 - correlation**2) * normals[self.drivers]
        return Factors(self._values(drivers), scale, multiplier, spread, weight)

    def _values(self, drivers: Floats) -> Floats:
        if self._has_own_drivers:
            share = self._model.global_share or 0.0
            drivers[1:] *= math.sqrt(1 - share)
            drivers[1:] += math.sqrt(share) * drivers[0]
            return drivers[1:]
        # Not a BLAS product, whose last digits depend on its threads.
        return np.einsum("fd,ds->fs", self.loadings, drivers, order="C")

    def _lgd_multiplier(self, drivers: Floats) -> Floats:
        if (state := self._model.state_lgd) is None:
            return np.empty((0, 0))
        downturn = np.maximum(-drivers, 0)
        own = downturn[1:] if self._has_own_drivers else np.zeros_like(downturn)
        return 1 + state.global_sensitivity * downturn[0] + state.sector_sensitivity * own


@lru_cache(maxsize=16)
def _log_scale_quantiles(nu: float) -> Floats:
    tail = special.ndtr(-np.abs(_SCORES))
    lower = special.gammaincinv(nu / 2, tail)
    upper = special.gammainccinv(nu / 2, tail)
    return np.log(np.where(_SCORES < 0, lower, upper) / (nu / 2)) / 2


def _log_scale_density(log_scale: Floats, nu: float) -> Floats:
    half = nu / 2
    if half < 1e4:
        constant = half * (math.log(half) - 1) - math.lgamma(half)
    else:  # Stirling's series, where the terms above would cancel
        constant = math.log(half / (2 * math.pi)) / 2 - 1 / (12 * half)
    return math.log(2) + constant + half * (2 * log_scale - np.expm1(2 * log_scale))
