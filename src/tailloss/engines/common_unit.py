"""The lattice on which a set of losses lies, where atoms can be kept exact."""

from fractions import Fraction

import numpy as np

from tailloss.arrays import Floats

_MOST_UNITS = 1 << 22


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
