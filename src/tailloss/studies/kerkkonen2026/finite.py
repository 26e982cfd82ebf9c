"""Tables 6, 7 and 11: finite portfolios, simulated and exact."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailloss.book.sample import NO_SUCH_CASE, ONE_FACTOR_LABEL, Sample
from tailloss.config.case_names import label, slug
from tailloss.config.cases import AsrfCase, Case
from tailloss.engines.asrf import asrf
from tailloss.studies.kerkkonen2026.printed_cases import keyed, printed_key
from tailloss.tables.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    count,
    not_computed,
    percent,
    standard_error,
)

Measures = Mapping[str, Any]  # of one case; or {"why": the reason that there are none}

_PANELS = {
    "A": "A. Gaussian sector factors",
    "B": "B. Heavy-tailed dependence",
    "C": "C. State-dependent LGD",
    None: "Further cases",
}
_CASE = Column("case", "", hidden=True)
_VAR_COLUMNS = [
    Column("var_percent", "Simulated", group="VaR"),
    Column("var_std_error_pp", "s.e. (pp)", group="VaR"),
    Column("exact_var_percent", "Exact", group="VaR"),
]


def best_var(found: Measures, cell: str = "", less: float = 0.0) -> Number:
    """The exact VaR where there is one."""
    if "exact_var" in found:
        return percent(found["exact_var"] - less, cell=cell)
    return percent(found["var"] - less, cell=cell, std_error=found["var_error"])


def _var_cells(found: Measures, cell: str) -> list[Cell]:
    exact = best_var(found, cell) if "exact_var" in found else None
    simulated = percent(found["var"], cell="" if exact else cell, std_error=found["var_error"])
    return [simulated, standard_error(found["var_error"]), exact]


def _adjusted(found: Measures) -> Cell:
    return percent(found["pykhtin_var"]) if "pykhtin_var" in found else None


def _sampling_note(results: Mapping[str, Measures]) -> list[str]:
    counts = {found["scenarios"] for found in results.values() if "why" not in found}
    return [
        f"Each case has {n:,} scenarios; s.e. is the standard error of the simulation."
        for n in counts
    ]


def concentration_table(
    sample: Sample, cases: Mapping[str, AsrfCase], results: Mapping[str, Measures], alpha: float
) -> Table:
    rows = []
    for name, case in cases.items():
        found, key = results[slug(case)], printed_key("6", case)
        row: list[Cell] = [name, label(case, "Baseline (original weights)")]
        if "why" in found:
            rows.append(row + not_computed(found["why"], 9))
            continue
        row += [
            count(found["issuers"], keyed("issuers", key)),
            percent(found["top10"], cell=keyed("top10", key)),
            Number(found["hhi"], ".5f", cell=keyed("hhi", key)),
            percent(found["asrf_var"], cell=keyed("var_asrf", key)),
            *_var_cells(found, keyed("var_mc", key)),
            best_var(found, keyed("gap", key), less=found["asrf_var"]),
            percent(found["pykhtin_var"] - found["asrf_var"]) if "pykhtin_var" in found else None,
        ]
        rows.append([*row, None])
    columns = [
        _CASE,
        Column("portfolio", "Portfolio"),
        Column("issuers", "N"),
        Column("top10_percent", "Top-10 weight"),
        Column("hhi", "HHI"),
        Column("asrf_var_percent", "ASRF", group="VaR"),
        *_VAR_COLUMNS,
        Column("gap_pp", "Gap (pp)"),
        Column("granularity_adjustment_pp", "Granularity adj. (pp)"),
        NOTE,
    ]
    notes = [
        sample.meaning(alpha),
        *_sampling_note(results),
        "The gap is the exact VaR, or else the simulated one, less the ASRF VaR. The granularity "
        "adjustment approximates it, and poorly on few names.",
    ]
    return Table(
        "table_06", "Finite portfolios and concentration", columns, rows, sample.origin, notes, "6"
    )


def dependence_table(
    sample: Sample, cases: Mapping[str, Case], results: Mapping[str, Measures], alpha: float
) -> Table:
    panels: dict[str | None, list[list[Cell]]] = {}
    for name, case in cases.items():
        found = results[slug(case)]
        row: list[Cell] = [name, _PANELS.get(case.group, case.group), label(case, ONE_FACTOR_LABEL)]
        panels.setdefault(case.group, []).append(row)
        if "why" in found:
            row += not_computed(found["why"], 6)
            continue
        if case.global_share == "pc1":
            row[2] = f"{row[2]} ({found['global_share']:.3f})"
        row += [*_var_cells(found, keyed("var", printed_key("7", case))), _adjusted(found)]
        row += [
            percent(found["es"], std_error=found["es_error"]),
            standard_error(found["es_error"]),
            None,
        ]
    columns = [
        _CASE,
        Column("panel", "Panel", panel=True),
        Column("scenario", "Scenario"),
        *_VAR_COLUMNS,
        Column("pykhtin_var_percent", "Pykhtin", group="VaR"),
        Column("es_percent", "Simulated", group="ES"),
        Column("es_std_error_pp", "s.e. (pp)", group="ES"),
        NOTE,
    ]
    notes = [
        sample.meaning(alpha),
        *_sampling_note(results),
        "Inferred: the thesis does not print this form, which was chosen because it reproduces "
        "the printed numbers. Raw eigenvectors overstate diversification; the rows with scaled "
        "loadings and the full matrix do not. Pykhtin's value is an analytic approximation.",
    ]
    rows = [row for panel in panels.values() for row in panel]
    return Table(
        "table_07", "Beyond the Gaussian one-factor model", columns, rows, sample.origin, notes, "7"
    )


def bootstrap_table(
    sample: Sample,
    cases: Mapping[str, Case | None],
    results: Mapping[str, Measures],
    replicates: Mapping[str, pd.DataFrame],
    alpha: float,
    scenarios: int,
) -> Table:
    point = percent(asrf(sample.book).value_at_risk(alpha), cell="point|asrf")
    rows: list[list[Cell]] = [
        ["asrf", "ASRF formula", point, *_intervals(replicates["asrf"], "asrf"), None]
    ]
    for name, case in cases.items():
        if case is None:
            rows.append([name, name, *not_computed(NO_SUCH_CASE, 5)])
            continue
        found, key = results[slug(case)], printed_key("11", case)
        row: list[Cell] = [name, label(case, ONE_FACTOR_LABEL)]
        if "why" in found:
            rows.append(row + not_computed(found["why"], 5))
        else:
            rows.append(
                [
                    *row,
                    best_var(found, keyed("point", key)),
                    *_intervals(replicates[slug(case)], key),
                    None,
                ]
            )
    columns = [_CASE, Column("model", "Model"), Column("point_percent", "Point estimate")]
    for prefix, group in (("", "With simulation noise"), ("issuers_", "Issuers alone")):
        columns += [Column(f"{prefix}p{p}_percent", f"P{p}", group=group) for p in (5, 95)]
    notes = [
        sample.meaning(alpha),
        f"The bootstrap is inferred: {len(replicates['asrf']):,} replicates resample the issuers "
        f"with replacement, and each runs {scenarios:,} plain scenarios. For issuers alone, "
        "importance sampling removes nearly all of the simulation noise. Neither interval covers "
        "errors in PD or correlation.",
    ]
    return Table(
        "table_11", "Bootstrap intervals of VaR", [*columns, NOTE], rows, sample.origin, notes, "11"
    )


def _intervals(replicates: pd.DataFrame, key: str | None) -> list[Cell]:
    reach, cells = 2 * math.sqrt(0.05 * 0.95 / len(replicates)), []
    for column, printed in (("plain", key), ("precise", None)):
        for level in (0.05, 0.95):
            levels = np.clip([level - reach, level, level + reach], 0, 1)
            below, value, above = np.quantile(replicates[column], levels)
            cells.append(
                percent(
                    value, cell=keyed(f"p{100 * level:.0f}", printed), std_error=(above - below) / 4
                )
            )
    return list(cells)
