"""The transition matrix in force, and the same matrix over another time."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.core.matrix_pds import PD_FLOOR
from tailloss.core.rating_tables import with_default_rates
from tailloss.errors import InputError
from tailloss.resources import PUBLIC

if TYPE_CHECKING:
    import pandas as pd

SHIPPED_MATRIX = "S&P's transition matrix by notch, 1981 to 2016"
_SMALLEST_PD = 1e-6  # stands for 0 on a scale of logs


@dataclass(frozen=True, eq=False)
class Transitions:
    """A one-year matrix over the `ratings`, best first, with default as its last row and column."""

    ratings: tuple[str, ...]
    one_year: Floats

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> "Transitions":
        """Take a checked frame, and add the row of default, which no issuer leaves."""
        stays_in_default = np.eye(len(frame) + 1)[-1]
        return cls(tuple(frame.index), np.vstack([frame.to_numpy(), stays_in_default]))

    @property
    def pd(self) -> Floats:
        """Each rating's one-year PD."""
        return self.one_year[:-1, -1]

    @cached_property
    def floored(self) -> "Transitions":
        """The matrix for companies: no PD is below the floor, and the moves make room for that."""
        if not (low := np.flatnonzero(self.pd < PD_FLOOR)).size:
            return self
        matrix = self.one_year.copy()
        matrix[low] *= ((1 - PD_FLOOR) / (1 - self.pd[low]))[:, None]
        matrix[low, -1] = PD_FLOOR
        return Transitions(self.ratings, matrix)

    def over(self, years: float) -> Floats:
        """Return the matrix's power for the whole years, carried on by its generator."""
        whole = math.floor(years)
        matrix = np.linalg.matrix_power(self.one_year, whole)
        if years > whole:
            from scipy import linalg

            matrix = matrix @ linalg.expm((years - whole) * self._generator)
        return np.clip(matrix, 0, 1)

    def pd_within(self, rating: Integers, years: Floats) -> Floats:
        """Return the PD of each `rating` within its own number of `years`."""
        times, time_of = np.unique(years, return_inverse=True)
        # The generator is a little off the matrix, and must not overtake the next whole year.
        pds = np.array([np.minimum(self.over(t), self.over(math.ceil(t)))[:-1, -1] for t in times])
        return pds[time_of, rating] if len(times) else np.empty(0)

    def nearest(self, pd: Floats) -> Integers:
        """Return the rating nearest to each PD in logs, and the worst of several that tie."""
        worst_first = np.log(np.maximum(self.pd[::-1], _SMALLEST_PD))
        distance = np.abs(np.log(np.maximum(pd, _SMALLEST_PD))[:, None] - worst_first)
        return len(self.ratings) - 1 - distance.argmin(axis=1)

    @cached_property
    def _generator(self) -> Floats:
        return generator(self.one_year)


def transitions_of(matrix: "pd.DataFrame | None") -> Transitions:
    """Return the user's matrix, or else the shipped one."""
    return _shipped() if matrix is None else Transitions.from_frame(matrix)


def generator(matrix: Floats, adjustment: Literal["weighted", "diagonal"] = "weighted") -> Floats:
    """Return rates of transition whose exponential is close to a one-year `matrix`.

    The matrix's logarithm has small negative rates. They are set to 0, and taken from the
    diagonal, or from the whole row by size (Israel, Rosenthal and Wei, 2001).
    """
    from scipy import linalg

    eigenvalues = np.linalg.eigvals(matrix)
    if ((eigenvalues.real < 1e-9) & (abs(eigenvalues.imag) < 1e-9)).any():
        raise InputError(
            "transitions cannot be taken to a part of a year, since it has no real logarithm. "
            "Use a horizon of whole years without run_off, or a matrix with a larger diagonal."
        )
    rates = linalg.logm(matrix).real
    negative = (rates < 0) & ~np.eye(len(rates), dtype=bool)
    excess = np.where(negative, -rates, 0).sum(axis=1)
    rates[negative] = 0
    if adjustment == "diagonal":
        return rates - np.diag(excess)
    size = np.abs(rates).sum(axis=1)
    share = np.divide(excess, size, np.zeros(len(size)), where=size > 0)
    return rates - share[:, None] * np.abs(rates)


@cache
def _shipped() -> Transitions:
    import pandas as pd

    percent = pd.read_csv(PUBLIC / "transitions_sp_notch.csv", index_col=0)
    floored = pd.read_csv(PUBLIC / "sp_one_year_default_rates.csv", index_col=0)["pd_pct"]
    ratings = percent.index
    return Transitions.from_frame(with_default_rates(percent[ratings], floored[ratings] / 100))
