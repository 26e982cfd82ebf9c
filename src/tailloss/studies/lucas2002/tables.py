"""Tables 1 and 2 of Lucas et al. (2002): done right, and truncated so as to give the print."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from tailloss.arrays import Floats
from tailloss.limit_laws.factor_model import FactorLimit
from tailloss.pipeline.job import Job
from tailloss.present.table import Cell, Column, Number, Table, percent

_MOMENTS = ((1, 1.5), (1, 3), (0.1, 0.15), (0.1, 0.3))  # mean and standard deviation, in percent
_LEVELS = (99, 99.9, 99.99)
_DEGREES = (3, 5, 10, math.inf)
_TRUNCATION = (
    "A variant that reproduces the paper's errata, and is not the model: the plain t variable is "
    "integrated over [−75, 75] in the calibration and over 60 below the quantile in the fitted "
    "index, and 1 − C is floored at 1e-16."
)


class Truncated(FactorLimit):
    """The law as the paper seems to have computed it."""

    def log_survival_given(self, factor: ArrayLike) -> Floats:
        """Return the log of 1 − C, floored as a double's rounding would floor it."""
        return np.maximum(super().log_survival_given(factor), math.log(1e-16))

    def _quadrature(self, low: float = -math.inf, high: float = math.inf) -> tuple[Floats, Floats]:
        scale = self._factor.scale
        if math.isinf(high):
            return super()._quadrature(-75 * scale, 75 * scale)
        return super()._quadrature(high - 60 * scale, high)


def _calibrate(
    kind: type[FactorLimit], mean: float, std: float, mu: float, nu: float
) -> FactorLimit:
    return kind.from_moments(mean / 100, std / 100, mu, nu)


calibrated: Callable[..., FactorLimit] = cache(_calibrate)


def write(job: Job) -> None:
    """Write Tables 1 and 2, each in both forms."""
    capital = "Economic capital under Student t factors, in % of exposure"
    indices = "Tail indices by extreme value theory (EVT), and fitted beyond a quantile"
    for kind in (FactorLimit, Truncated):
        tables = [
            _table(1, capital, kind, _LEVELS, _capital),
            _table(2, indices, kind, (None, *_LEVELS), _tail_index),
        ]
        job.write_tables("lucas2002", tables)


def _capital(law: FactorLimit, level: float | None, key: str) -> Cell:
    return percent(law.economic_capital((level or 0) / 100), "#.4g", key)


def _tail_index(law: FactorLimit, level: float | None, key: str) -> Cell:
    index = law.tail_index() if level is None else law.fitted_tail_index(level / 100)
    decimals = 2 - (index >= 10) - (index >= 100)  # as the paper has them
    return Number(index, f".{decimals}f", cell=f"alpha={'evt' if level is None else 'ml'}|{key}")


def _table(
    number: int,
    title: str,
    kind: type[FactorLimit],
    levels: tuple[float | None, ...],
    cell: Callable[[FactorLimit, float | None, str], Cell],
) -> Table:
    def degrees(df: float) -> str:
        return "∞" if math.isinf(df) else f"{df:g}"

    rows: list[list[Cell]] = []
    for (mean, std), mu in product(_MOMENTS, _DEGREES):
        rows.append([f"Mean {mean}%, standard deviation {std}%", degrees(mu)])
        for level, nu in product(levels, _DEGREES):
            key = f"q={mean}|sigma={std}|{f'p={level}|' if level else ''}mu={mu:g}|nu={nu:g}"
            rows[-1].append(cell(calibrated(kind, mean, std, mu, nu), level, key))
    columns = [Column("moments", "Moments", panel=True), Column("mu", "μ")]
    unit = ("_percent", " (%)") if number == 1 else ("", "")
    for level, nu in product(levels, _DEGREES):
        key, group = (f"p_{level}", f"At {level}%{unit[1]}") if level else ("evt", "EVT")
        columns.append(Column(f"{key}_nu_{nu:g}{unit[0]}", f"ν = {degrees(nu)}", group=group))
    notes = ["μ and ν are the degrees of freedom of the factor and of the shock."]
    name = f"table_0{number}"
    if kind is Truncated:
        title += ", with truncated integrals"
        return Table(f"{name}_truncated", title, columns, rows, "printed", [*notes, _TRUNCATION])
    notes.append(f"Many cells with a small μ correct the paper; {name}_truncated shows the cause.")
    return Table(name, title, columns, rows, "printed", notes, str(number))
