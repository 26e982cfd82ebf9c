"""Classes of like issuers, for plain default-only scenarios."""

import numpy as np

from tailloss.arrays import Integers
from tailloss.engines.kernels.defaults import Obligors
from tailloss.engines.simulation.latent import LatentBook

_CERTAIN = 1e150  # the level of an issuer with PD 1: finite, and above any factor
# Widths of a class, on the asinh scale. Narrow ones waste fewer candidates but take longer to
# tabulate.
_LEVEL_WIDTH = 0.025
_SLOPE_WIDTH = 0.03


def in_classes(latent: LatentBook) -> tuple[Obligors, Integers]:
    """Sort the issuers that can lose into classes. Return those, and each one's place."""
    steps = latent.steps
    first = steps.first_step[:-1]
    level = np.where(latent.book.pd < 1, steps.level[first], _CERTAIN)
    keys = np.array(
        [
            np.floor(np.arcsinh(steps.slope) / _SLOPE_WIDTH),
            np.floor(np.arcsinh(level) / _LEVEL_WIDTH),
            steps.factor,
        ]
    )
    live = np.flatnonzero(steps.recoverable[first] > 0)
    order = live[np.lexsort(keys[:, live])]
    starts = np.flatnonzero(np.diff(keys[:, order], prepend=np.inf).any(axis=0))
    level = level[order]
    slope = steps.slope[order]
    factors = np.arange(latent.factor_map.count + 1)
    return Obligors(
        level=level,
        slope=slope,
        weight=steps.recoverable[first[order]],
        lgd=steps.lgd[first[order]],
        lgd_precision=steps.lgd_precision[order],
        lgd_cap=steps.lgd_cap,
        first_class=np.searchsorted(steps.factor[order][starts], factors),
        first_issuer=np.append(starts, len(order)),
        highest_level=np.maximum.reduceat(level, starts),
        lowest_slope=np.minimum.reduceat(slope, starts),
        highest_slope=np.maximum.reduceat(slope, starts),
    ), order
