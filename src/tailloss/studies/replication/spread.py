"""The headline results on other stand-ins, which shows how much of them rests on ours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.cases import set_up
from tailloss.analysis.result import Estimate
from tailloss.core.portfolio import Portfolio
from tailloss.engines.asrf import asrf
from tailloss.present.table import NOTE, Cell, Column, Table, not_computed, percent
from tailloss.studies.kerkkonen2026.printed_cases import printed_case
from tailloss.studies.kerkkonen2026.printed_column import PrintedColumns
from tailloss.studies.kerkkonen2026.results import (
    CaseResults,
    best_var,
    gap_to_asrf,
    printed_result,
)
from tailloss.studies.replication.noise import QUICK_SCENARIOS, quick_var
from tailloss.studies.replication.results import Range


@dataclass(frozen=True)
class Shown:
    """A result whose spread is shown: the VaR of a printed row, or its gap to ASRF."""

    column: Column
    table: str
    row: str
    cell: str
    is_gap: bool = False


def _var(key: str, header: str, row: str) -> Shown:
    return Shown(Column(f"{key}_percent", header, group="VaR"), "7", row, f"var|{row}")


def _gap(key: str, header: str, row: str) -> Shown:
    column = Column(f"{key}_pp", header, group="Gap to ASRF (pp)")
    return Shown(column, "6", row, f"gap|{row}", is_gap=True)


_SHOWN = (
    _var("one_factor", "One factor", "A|global_share=1.00"),
    _var("sector_50", "Sectors, 0.50", "A|global_share=0.50"),
    _var("state_medium", "Medium state LGD", "C|medium"),
    _var("t_5", "ν = 5", "B|nu=5"),
    _gap("gap", "Baseline", "baseline"),
    _gap("gap_equal_weight", "Equal weights", "equal_weight"),
    _gap("gap_top_50", "Top 50", "top50"),
)


@dataclass(frozen=True)
class Spread:
    """A headline result on the shipped stand-in, and on each other one by its seed."""

    shown: Shown
    ours: Estimate
    others: dict[int, Estimate]

    def over_others(self, statistic: Callable[[Sequence[float]], float]) -> Estimate:
        """Apply a statistic to the others. Its error is taken to be the largest of theirs."""
        values = [found.value for found in self.others.values()]
        error = max(found.error for found in self.others.values())
        return Estimate(float(statistic(values)), error or None)


def spreads(
    results: CaseResults, others: dict[int, Portfolio], alpha: float, seed: int
) -> list[Spread]:
    """Compute on the other portfolios each headline result that the run has for ours."""
    found = []
    for shown in _SHOWN:
        result = printed_result(results, shown.table, shown.row)
        if not isinstance(result, CaseFigures):
            continue
        ours = gap_to_asrf(result) if shown.is_gap else best_var(result)
        assert isinstance(ours, Estimate)  # the stand-in has no short positions
        values = {}
        for number, other in others.items():
            book, model = set_up(printed_case(shown.table, shown.row), other)
            values[number] = quick_var(book, model, alpha, seed)
            if shown.is_gap:
                values[number] -= Estimate(asrf(book).value_at_risk(alpha))
        found.append(Spread(shown, ours, values))
    return found


def gap_range(found: list[Spread]) -> Range | None:
    """Return the range of the baseline's gap to ASRF, if the run has that case."""
    for spread in found:
        if spread.shown.cell == "gap|baseline":
            low = spread.over_others(min).value
            return Range(len(spread.others), low, spread.over_others(max).value)
    return None


def _noise_note(spread: Spread) -> str:
    """Keep the noise of a short simulation from being read as a difference between stand-ins."""
    return (
        f"“{spread.shown.column.header}” is simulated, with a standard error of up to "
        f"{100 * spread.over_others(max).error:.3f} pp on the other stand-ins. Their range "
        "includes that noise."
    )


def spread_table(found: list[Spread], alpha: float, meaning: str) -> Table:
    """Show a row for each stand-in, and then the range over the others."""
    columns = [
        Column("panel", "Panel", panel=True),
        Column("stand_in", "Stand-in"),
        *(spread.shown.column for spread in found),
        NOTE,
    ]
    notes = [
        meaning,
        "The thesis prints the one-factor VaR with two values. Its gap is from the lower one.",
        "Each other stand-in is fitted to the same printed cells from another seed, with the "
        "thesis's LGDs and matching whatever this run's are. The seeds were fixed in advance. All "
        "come from one generator, so the real portfolio may lie outside their range. A value is "
        "exact where it can be, and "
        f"else simulated with {QUICK_SCENARIOS:,} importance-sampled scenarios.",
    ]
    title = "The headline results on other stand-ins"
    if not found:
        rows = [not_computed("the config has none of the headline cases", len(columns) - 1)]
        return Table("stand_in_spread", title, columns, rows, "stand-in", notes)
    notes += [_noise_note(spread) for spread in found if spread.over_others(max).error]

    def row(panel: str, name: str, values: list[Estimate]) -> list[Cell]:
        return [
            panel,
            name,
            *(percent(x.value, ".3f", std_error=x.std_error) for x in values),
            None,
        ]

    printed = [
        cell
        for spread in found
        for cell in PrintedColumns(spread.shown.table, alpha, shown=True).cells(
            spread.shown.cell, spec=".3g"
        )
    ]
    rows = [
        ["For comparison", "Printed", *printed, None],
        row("For comparison", "The shipped stand-in", [spread.ours for spread in found]),
    ]
    for seed in found[0].others:
        rows.append(row("Other stand-ins", f"Seed {seed}", [x.others[seed] for x in found]))
    statistics: dict[str, Callable[[Sequence[float]], float]] = {
        "Lowest": min,
        "Highest": max,
        "Standard deviation": lambda values: float(np.std(values, ddof=1)),
    }
    for name, statistic in statistics.items():
        rows.append(row("Over the others", name, [x.over_others(statistic) for x in found]))
    return Table("stand_in_spread", title, columns, rows, "stand-in", notes)
