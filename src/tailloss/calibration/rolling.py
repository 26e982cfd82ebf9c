"""Each year's PDs and correlation, from the earlier years alone."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailloss.arrays import Floats
from tailloss.calibration.copula import Correlation, probits_of
from tailloss.calibration.forecast import TotalDefaults
from tailloss.calibration.history import FEWEST_YEARS, History, mean_rates
from tailloss.calibration.likelihood import Counts
from tailloss.calibration.search import likeliest_correlation
from tailloss.errors import first_few


@dataclass(frozen=True, eq=False)
class Forecast:
    """A year's obligors and total defaults, with the parameters from the years before."""

    year: int
    obligors: Floats
    total: Floats
    pd: Floats
    rho: Floats | Correlation
    nu: float | None

    def law(self, lattice: tuple[int, int]) -> TotalDefaults:
        """The law that the total was forecast to have."""
        return TotalDefaults(self.obligors, probits_of(self.pd, self.rho, self.nu), lattice)


def forecasts_of(
    history: History,
    defaults: Floats,
    rho: Correlation | None,
    nu: float | None,
    quick: bool = False,
) -> Iterator[Forecast]:
    """Forecast the history's own `defaults`, or `quick`ly those of many on a first axis.

    Without a `rho`, the likeliest one so far is taken.
    """
    for now in range(FEWEST_YEARS, len(history.years)):
        earlier = Counts(history.obligors[:now], defaults[..., :now, :])
        pd = mean_rates(earlier.obligors, earlier.defaults)
        rho_so_far: Floats | Correlation
        if rho is not None:
            rho_so_far = rho
        elif quick:
            rho_so_far = likeliest_correlation(earlier, pd, nu, quick=True)[:, None]
        else:
            rho_so_far = np.array(likeliest_correlation(earlier, pd, nu))
        known = earlier.obligors.any(axis=0)
        obligors = np.where(known, history.obligors[now], 0.0)
        total = defaults[..., now, known].sum(axis=-1)
        yield Forecast(history.years[now], obligors, total, pd, rho_so_far, nu)


def warn_of_new_grades(history: History) -> None:
    """Say which grades first appear in a year that is forecast."""
    first_year = (history.obligors > 0).argmax(axis=0)
    left_out = [
        f"{grade} in {history.years[first]} "
        f"({history.obligors[first, place] / history.obligors[first].sum():.1%} of the obligors)"
        for place, (grade, first) in enumerate(zip(history.grades, first_year, strict=True))
        if first >= FEWEST_YEARS
    ]
    if left_out:
        warnings.warn(
            f"A grade has no forecast in its first year, and is left out: {first_few(left_out)}.",
            stacklevel=4,
        )
