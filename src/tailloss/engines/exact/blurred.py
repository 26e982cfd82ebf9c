"""An atom that a grid has spread over a few points. Rounding keeps its mean, which finds it."""

from dataclasses import dataclass

import numpy as np

from tailloss.arrays import Floats

_REACH = 4  # points to either side
_FAINT = 0.02  # of the heaviest point


@dataclass(frozen=True)
class BlurredAtom:
    """The first and the last point of an atom, and its centre of mass, in points."""

    first: int
    last: int
    centre: float


def blurred_atom(survival: Floats, point: int, noise: float) -> BlurredAtom | None:
    """The atom at a point of a table of P(L > x), if one stands out from its surroundings."""
    start = point - _REACH
    if start < 1 or point + _REACH >= len(survival):
        return None
    masses = -np.diff(survival[start - 1 : point + _REACH + 1])
    peak = _REACH - 1 + int(masses[_REACH - 1 : _REACH + 2].argmax())
    faint = np.flatnonzero(masses < _FAINT * masses[peak])
    if _FAINT * masses[peak] < noise or not (faint < peak).any() or not (faint > peak).any():
        return None
    places = np.arange(faint[faint < peak][-1] + 1, faint[faint > peak][0])
    if len(places) > 1:  # its fringes belong to it, unless it lies right on a point
        places = np.arange(places[0] - 1, places[-1] + 2)
    centre = np.average(places, weights=masses[places])
    return BlurredAtom(start + int(places[0]), start + int(places[-1]), start + float(centre))
