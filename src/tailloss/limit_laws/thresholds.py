"""Quantiles of R f + √(1 − R²) ε, for a unit-variance t factor f and a normal shock ε."""

import math
from functools import lru_cache

import numpy as np
from scipy import interpolate, special

from tailloss.arrays import Floats
from tailloss.limit_laws.student import Student

_NORMAL = Student()
_SPLINE_FROM = 100  # so many values of R² are interpolated, not solved one by one
_SPLINE_KNOTS = 129


def surplus_quantiles(levels: Floats, r2: Floats, factor: Student) -> Floats:
    """By R² and level. A level of 0 or 1 gives an infinite threshold."""
    quantiles = np.tile(special.ndtri(levels), (len(r2), 1))
    inside = np.isfinite(special.ndtri(levels))
    if factor.is_normal or not inside.any():
        return quantiles
    angles = np.arcsin(np.sqrt(r2))
    tails = np.minimum(levels, 1 - levels)[inside]
    if len(r2) < _SPLINE_FROM:
        lower = np.array([_lower_quantiles(tails, angle, factor) for angle in angles])
    else:
        lower = _spline(tuple(tails), factor)(angles)
    quantiles[:, inside] = np.where(levels[inside] < 0.5, lower, -lower)
    return quantiles


@lru_cache(maxsize=8)
def _spline(tails: tuple[float, ...], factor: Student) -> interpolate.CubicSpline:
    angles = np.linspace(0, math.pi / 2, _SPLINE_KNOTS)
    return interpolate.CubicSpline(
        angles, [_lower_quantiles(np.array(tails), a, factor) for a in angles]
    )


def _lower_quantiles(tails: Floats, angle: float, factor: Student) -> Floats:
    """Newton's method. The smaller term is integrated out, so that the integrand is smooth."""
    loading = math.sin(angle)
    own = math.cos(angle)
    if loading > own:
        nodes = np.arange(-8.4, 8.5, 0.3)
        weights = 0.3 * _NORMAL.pdf(nodes)
        shifts = own * nodes
        law = factor
        scale = loading
    else:
        nodes = np.arange(-12, 12.01, 0.08)
        weights = 0.08 * np.cosh(nodes) * factor.pdf(np.sinh(nodes))
        shifts = loading * np.sinh(nodes)
        law = _NORMAL
        scale = own
    quantiles = special.ndtri(tails)
    for _ in range(60):
        scores = (quantiles[:, None] - shifts) / scale
        mass, density = ((weights * f(scores)).sum(axis=1) for f in (law.cdf, law.pdf))
        step = np.log(tails / mass) * mass * scale / density
        quantiles += np.clip(step, -1 - np.abs(quantiles), 0.2 + np.abs(quantiles) / 4)
        if np.abs(step).max() < 1e-8:
            break
    return quantiles
