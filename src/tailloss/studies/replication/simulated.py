"""The thesis's simulated cells, and the distinct results that they print.

The thesis prints one result in several tables, and a VaR once more as its gap to ASRF. Counting
cells would therefore count the same evidence several times.
"""

from dataclasses import dataclass
from typing import Literal

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.result import Estimate
from tailloss.config.case_names import slug
from tailloss.config.cases import Case
from tailloss.pipeline.catalogue import MAIN
from tailloss.published import published_cells
from tailloss.studies.kerkkonen2026.printed_cases import PRINTED_ALPHA, printed_case
from tailloss.studies.kerkkonen2026.results import CaseResults, best_var, model_label

Measure = Literal["var", "mean"]

NONE_COMPARABLE = "the run has none of the thesis's simulated cases at its level of 99.9%"


@dataclass(frozen=True)
class PrintedCell:
    """A published cell, in fractions. A gap prints a VaR `less` the ASRF VaR."""

    table: str
    key: str
    printed: float
    tolerance: float
    less: float | None = None

    def miss(self, result: float) -> float:
        """Return the computed value less the printed one, given the result behind the cell."""
        return result - (self.less or 0.0) - self.printed

    def agrees_with(self, result: float) -> bool:
        """Say whether the result puts this cell within its tolerance."""
        return abs(self.miss(result)) <= self.tolerance


@dataclass(frozen=True)
class DistinctResult:
    """The VaR or the mean loss of one case, and every cell that prints it."""

    case: Case
    measure: Measure
    found: CaseFigures
    cells: list[PrintedCell]

    @property
    def name(self) -> str:
        """The result in words."""
        return "Mean loss, one factor" if self.measure == "mean" else model_label(self.case)

    @property
    def estimate(self) -> Estimate:
        """Our value: the exact one where there is one."""
        if self.measure == "mean":
            return Estimate(self.found.el, self.found.el_error)
        return best_var(self.found)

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
        if not isinstance(found := results.get(slug(case)), CaseFigures):
            continue
        less = found.asrf_var if column == "gap" else None
        cell = PrintedCell(row.table, row.cell, row.printed / 100, row.tolerance / 100, less)
        result = distinct.setdefault(
            (slug(case), measure), DistinctResult(case, measure, found, [])
        )
        result.cells.append(cell)
    return list(distinct.values())
