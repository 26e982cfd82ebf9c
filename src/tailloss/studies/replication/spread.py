"""The headline results on other stand-ins, which shows how much of them rests on ours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.cases import set_up
from tailloss.analysis.result import Estimate
from tailloss.core.portfolio import Portfolio
from tailloss.present.table import NOTE, Cell, Column, Table, in_percent, not_computed
from tailloss.studies.kerkkonen2026.printed import PrintedColumns, printed_case
from tailloss.studies.kerkkonen2026.results import (
    CaseResults,
    asrf_risk,
    best_var,
    gap_to_asrf,
    printed_result,
)
from tailloss.studies.replication.noise import QUICK_SCENARIOS, quick_var

# A column's key and header, and the thesis's table and cell that it computes.
_SHOWN = (
    ("one_factor_percent", "One factor", "7", "var|A|global_share=1.00"),
    ("sector_50_percent", "Sectors, 0.50", "7", "var|A|global_share=0.50"),
    ("state_medium_percent", "Medium state LGD", "7", "var|C|medium"),
    ("t_5_percent", "ν = 5", "7", "var|B|nu=5"),
    ("gap_pp", "Baseline", "6", "gap|baseline"),
    ("gap_equal_weight_pp", "Equal weights", "6", "gap|equal_weight"),
    ("gap_top_50_pp", "Top 50", "6", "gap|top50"),
)


@dataclass(frozen=True)
class Spread:
    """A headline result in print, on the shipped stand-in, and on each other one by its seed."""

    column: Column
    printed: Cell
    ours: Estimate
    others: dict[int, Estimate]

    def over_others(self, statistic: Callable[[Sequence[float]], float]) -> Estimate:
        """Apply a statistic to the others. Its error is taken to be the largest of theirs."""
        values = [other.value for other in self.others.values()]
        error = max(other.error for other in self.others.values())
        return Estimate(float(statistic(values)), error or None)


def spreads_of(
    results: CaseResults, others: dict[int, Portfolio], alpha: float, seed: int
) -> list[Spread]:
    """Compute on the other portfolios each headline result that the run has for ours."""
    spreads = []
    for key, header, table, cell in _SHOWN:
        kind, _, row = cell.partition("|")
        if not isinstance(result := printed_result(results, table, row), CaseFigures):
            continue
        ours = gap_to_asrf(result) if kind == "gap" else best_var(result)
        assert isinstance(ours, Estimate)  # the stand-in has no short positions
        values = {}
        for number, other in others.items():
            book, model = set_up(printed_case(table, row), other)
            values[number] = quick_var(book, model, alpha, seed)
            if kind == "gap":
                values[number] -= Estimate(asrf_risk(book, model, alpha).var)
        column = Column(key, header, group="Gap to ASRF (pp)" if kind == "gap" else "VaR")
        (printed,) = PrintedColumns(table, alpha, shown=True).cells(cell, spec=".3g")
        spreads.append(Spread(column, printed, ours, values))
    return spreads


def _noise_note(spread: Spread) -> str:
    """Keep the noise of a short simulation from being read as a difference between stand-ins."""
    return (
        f"“{spread.column.header}” is simulated, with a standard error of up to "
        f"{100 * spread.over_others(max).error:.3f} pp on the other stand-ins. Their range "
        "includes that noise."
    )


def spread_table(spreads: list[Spread], meaning: str) -> Table:
    """Show a row for each stand-in, and then the range over the others."""
    columns = [
        Column("panel", "Panel", panel=True),
        Column("stand_in", "Stand-in"),
        *(spread.column for spread in spreads),
        NOTE,
    ]
    notes = [
        meaning,
        "The thesis prints the one-factor VaR with two values. Its gap is from the lower one.",
        "Each other stand-in is fitted to the same printed cells from another seed, with the "
        "thesis's LGDs and matching whatever this run's are. The seeds were fixed in advance. All "
        "come from one generator, so the real portfolio may lie outside their range. A value is "
        f"exact, or with a state LGD simulated with {QUICK_SCENARIOS:,} importance-sampled "
        "scenarios.",
    ]
    title = "The headline results on other stand-ins"
    if not spreads:
        rows = [not_computed("the config has none of the headline cases", len(columns) - 1)]
        return Table("stand_in_spread", title, columns, rows, "stand-in", notes)
    notes += [_noise_note(spread) for spread in spreads if spread.over_others(max).error]

    def row(panel: str, name: str, values: list[Estimate]) -> list[Cell]:
        return [panel, name, *(in_percent(value, spec=".3f") for value in values), None]

    rows = [
        ["For comparison", "Printed", *(spread.printed for spread in spreads), None],
        row("For comparison", "The shipped stand-in", [spread.ours for spread in spreads]),
    ]
    for seed in spreads[0].others:
        rows.append(row("Other stand-ins", f"Seed {seed}", [x.others[seed] for x in spreads]))
    statistics: dict[str, Callable[[Sequence[float]], float]] = {
        "Lowest": min,
        "Highest": max,
        "Standard deviation": lambda values: float(np.std(values, ddof=1)),
    }
    for name, statistic in statistics.items():
        rows.append(row("Over the others", name, [x.over_others(statistic) for x in spreads]))
    return Table("stand_in_spread", title, columns, rows, "stand-in", notes)


def read_other_stand_ins(path: Path) -> dict[int, Portfolio]:
    """Read what `tailloss.standin.others` wrote, by seed."""
    rows = pd.read_csv(path, skiprows=1)
    return {
        int(seed): Portfolio(
            issuer=issuers.index.map("Issuer {}".format).to_numpy(dtype=object),
            sector=issuers["sector"].to_numpy(dtype=object),
            ead=1e6 * issuers["ead_million"].to_numpy(),
            pd=issuers["pd"].to_numpy(),
            lgd=issuers["lgd"].to_numpy(),
        )
        for seed, issuers in rows.groupby("seed")
    }
