"""The thesis's simulated results, and how far ours lie from them in units of its own noise.

The thesis prints one result in several tables, and a VaR once more as its gap to ASRF. Counting
cells would therefore count the same evidence several times.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.measure import value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.core.computation import Computation
from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio
from tailloss.pipeline.catalogue import MAIN
from tailloss.published import published_cells
from tailloss.studies.kerkkonen2026.credit_risk_plus import gaussian_variance
from tailloss.studies.kerkkonen2026.printed import PRINTED_ALPHA, printed_case
from tailloss.studies.kerkkonen2026.results import CaseResults, best_var

Measure = Literal["var", "mean"]

NONE_COMPARABLE = "the run has none of the thesis's simulated cases at its level of 99.9%"

# The thesis gives no count. This is a common choice, and the tables say that it is assumed.
ASSUMED_SCENARIOS = 100_000
COMPATIBLE_P = (0.025, 0.975)

_NODES = 200
QUICK_SCENARIOS = 65_536  # for the many wrong models and other stand-ins


@dataclass(frozen=True)
class PrintedCell:
    """A published cell, in fractions. A gap prints a VaR `less` the ASRF VaR."""

    table: str
    key: str
    printed: float
    tolerance: float
    less: float | None = None

    def agrees_with(self, result: float) -> bool:
        """Say whether the result behind this cell puts it within its tolerance."""
        return abs(result - (self.less or 0.0) - self.printed) <= self.tolerance


@dataclass(frozen=True)
class DistinctResult:
    """The VaR or the mean loss of one case, and every cell that prints it."""

    case: Case
    measure: Measure
    figures: CaseFigures
    cells: list[PrintedCell]

    @property
    def estimate(self) -> Estimate:
        """Our value: the exact one where there is one."""
        if self.measure == "mean":
            return Estimate(self.figures.el, self.figures.el_error)
        return best_var(self.figures)

    @property
    def printed(self) -> list[float]:
        """The values that the thesis prints for it. Two that differ come from two runs."""
        return sorted({cell.printed for cell in self.cells if cell.less is None})


def distinct_results(
    results: CaseResults, alpha: float, basis: str = "predicted"
) -> list[DistinctResult]:
    """Group the simulated cells of one basis by result. Cases that the run lacks are left out."""
    if alpha != PRINTED_ALPHA:
        return []
    distinct: dict[tuple[str, Measure], DistinctResult] = {}
    cells = published_cells(MAIN)
    for row in cells[cells["basis"] == basis].itertuples():
        column, _, key = row.cell.partition("|")
        measure: Measure = "var"
        if row.cell == "mc_mean_loss":
            case = Case()
            measure = "mean"
        elif row.table in ("6", "7") or column == "point":
            case = printed_case(row.table, key)
        else:
            continue
        if not isinstance(figures := results.get(slug(case)), CaseFigures):
            continue
        less = figures.asrf_var if column == "gap" else None
        cell = PrintedCell(row.table, row.cell, row.printed / 100, row.tolerance / 100, less)
        result = distinct.setdefault(
            (slug(case), measure), DistinctResult(case, measure, figures, [])
        )
        result.cells.append(cell)
    return list(distinct.values())


@dataclass(frozen=True)
class JointFit:
    """The sum of the squared distances of some results from print."""

    chi_square: float
    results: int

    @property
    def p_value(self) -> float:
        """How often noise alone gives a larger sum, if the thesis's runs are independent."""
        return float(special.chdtrc(self.results, self.chi_square))

    @property
    def is_compatible(self) -> bool:
        """Whether the sum is neither too large nor too small for the noise, at 5% in all."""
        return COMPATIBLE_P[0] <= self.p_value <= COMPATIBLE_P[1]


def var_noise(figures: CaseFigures, scenarios: int) -> float:
    """Return the standard deviation of the printed level's VaR over plain simulations.

    A sample's VaR is an order statistic, so the true probability of exceeding it has a beta law.
    The loss curve turns that law into one of losses, also where the curve has steps.
    """
    beyond = (1 - PRINTED_ALPHA) * scenarios
    tails = special.betaincinv(beyond + 1, scenarios - beyond, (np.arange(_NODES) + 0.5) / _NODES)
    losses = np.interp(-np.log(tails), -np.log(figures.curve_tails), figures.curve_losses)
    return float(losses.std())


def result_noise(result: DistinctResult, book: Portfolio, scenarios: int) -> float:
    """Return a result's standard deviation over plain runs. `book` is the whole portfolio."""
    if result.measure == "mean":
        return math.sqrt(gaussian_variance(book) / scenarios)
    return var_noise(result.figures, scenarios)


def distance(computed: Estimate, printed: float, noise: float) -> float:
    """Divide the miss by the noise, with our own error and the print's three digits added to it."""
    last_digit = 10.0 ** (math.floor(math.log10(abs(printed))) - 2)
    rounding = last_digit / math.sqrt(12)
    return (computed.value - printed) / math.hypot(noise, computed.error, rounding)


def joint_fit(
    results: Sequence[DistinctResult],
    estimates: Sequence[Estimate],
    book: Portfolio,
    scenarios: int,
) -> JointFit:
    """Sum the squared distances of `estimates`. Two printed runs count as their mean."""
    total = 0.0
    for result, estimate in zip(results, estimates, strict=True):
        runs = len(result.printed)
        noise = result_noise(result, book, scenarios) / math.sqrt(runs)
        total += distance(estimate, sum(result.printed) / runs, noise) ** 2
    return JointFit(total, len(results))


def quick_var(book: Portfolio, model: Model, alpha: float, seed: int) -> Estimate:
    """Return the exact VaR where that is quick, and else that of a small simulation."""
    computation = Computation(alpha=alpha, scenarios=QUICK_SCENARIOS, seed=seed, threads=1)
    if model.state_lgd is not None:  # exact takes several times as long as these few scenarios
        computation = replace(computation, method="simulation")
    return value_at_risk(book, model, computation)
