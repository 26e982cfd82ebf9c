"""Move a starting point as little as possible until it meets its conditions."""

from collections.abc import Callable

import numpy as np

from tailloss.arrays import Floats

_NUDGE = 1e-6
_LONGEST_STEP = 0.3
_POINTS_AT_ONCE = 96  # so that the work stays in the cache


def fit(
    residuals: Callable[[Floats], Floats],
    start: Floats,
    bounds: tuple[Floats, Floats],
    steps: int = 80,
    goal: float = 0.6,
) -> Floats:
    """Damped minimum-norm Gauss-Newton steps that stay inside `bounds`.

    `residuals` maps rows of points to rows of misses, in units of their tolerance. A variable
    whose bounds are equal is pinned.
    """
    point = start.copy()
    (low, high) = bounds
    for _ in range(steps):
        miss = residuals(point[None])[0]
        if np.abs(miss).max() < goal:
            break
        room = np.minimum(np.sqrt(4 * np.minimum(point - low, high - point)), 1)
        jacobian = (_nudged(residuals, point) - miss).T / _NUDGE * room
        rows = np.abs(jacobian).any(axis=1)
        left, sizes, right = np.linalg.svd(jacobian[rows], full_matrices=False)
        # Damping keeps cells that nearly repeat each other from pulling the point far away.
        inverse = sizes / (sizes**2 + max(np.abs(miss).max() / 2, 1) ** 2)
        for _ in range(3):
            step = -room * (right.T @ (inverse * (left.T @ miss[rows])))
            step *= min(1, _LONGEST_STEP / np.abs(step).max())
            point += np.clip(step, (low - point) / 2, (high - point) / 2)
            miss = residuals(point[None])[0]
    if (worst := np.abs(residuals(point[None])[0]).max()) >= 1:
        raise RuntimeError(f"The fit ended {worst:.1f} tolerances from a printed cell.")
    return point


def _nudged(residuals: Callable[[Floats], Floats], point: Floats) -> Floats:
    """The misses with each variable in turn moved a little."""
    n = len(point)
    firsts = range(0, n, _POINTS_AT_ONCE)
    nudges = (np.eye(min(_POINTS_AT_ONCE, n - first), n, first) for first in firsts)
    return np.vstack([residuals(point + _NUDGE * nudge) for nudge in nudges])
