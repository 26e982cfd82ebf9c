"""Tables 6 and 7: finite portfolios, simulated and exact."""

from tailloss.analysis.case_figures import CaseFigures, NotComputed
from tailloss.analysis.result import Estimate
from tailloss.present.book.sample import Sample
from tailloss.present.book.summary import notes_by_case
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    count,
    in_percent,
    not_computed,
    percent,
    standard_error,
)
from tailloss.studies.kerkkonen2026.printed_cases import keyed, printed_key
from tailloss.studies.kerkkonen2026.printed_column import PrintedColumns
from tailloss.studies.kerkkonen2026.results import CaseRow, cases_meaning, computed, gap_to_asrf

_CASE = Column("case", "", hidden=True)
_UNRELIABLE = Column("pykhtin_unreliable", "", hidden=True)
_PRINTED_VAR = Column("printed", "Printed", group="VaR")
_FITTED_CELLS = (
    "The stand-in is fitted to the printed ASRF VaRs. The VaR of its ten largest issuers is one "
    "issuer's loss, and so is fitted too: agreement in that row is no evidence."
)
_VAR_COLUMNS = [
    Column("var_percent", "Simulated", group="VaR"),
    Column("var_std_error_pp", "s.e. (pp)", group="VaR"),
    Column("exact_var_percent", "Exact", group="VaR"),
]


def concentration_table(sample: Sample, cases: list[CaseRow], alpha: float, scored: bool) -> Table:
    """Make Table 6. A run that is `scored` against the thesis also shows the printed values."""
    printed = PrintedColumns("6", alpha, scored)
    columns = [
        _CASE,
        Column("portfolio", "Portfolio"),
        Column("issuers", "N"),
        Column("top10_percent", "Top-10 weight"),
        Column("hhi", "HHI"),
        Column("asrf_var_percent", "ASRF", group="VaR"),
        *_VAR_COLUMNS,
        *printed.columns(_PRINTED_VAR),
        Column("gap_pp", "Gap (pp)"),
        *printed.columns(Column("printed_gap_pp", "Printed gap (pp)")),
        Column("granularity_adjustment_pp", "Granularity adj. (pp)"),
        _UNRELIABLE,
        NOTE,
    ]
    rows: list[list[Cell]] = []
    for row in cases:
        found = row.result
        if isinstance(found, NotComputed):
            rows.append([row.name, row.label, *not_computed(found.reason, len(columns) - 3)])
            continue
        key = printed_key("6", row.case)
        gap = gap_to_asrf(found)
        adjustment = None
        if found.pykhtin_var is not None and found.asrf_var is not None:
            adjustment = found.pykhtin_var - found.asrf_var
        rows.append(
            [
                row.name,
                row.label,
                count(found.issuers, keyed("issuers", key)),
                percent(found.top10, cell=keyed("top10", key)),
                Number(found.hhi, ".5f", cell=keyed("hhi", key)),
                _optional(found.asrf_var, keyed("var_asrf", key)),
                *_var_cells(found, keyed("var_mc", key)),
                *printed.cells(keyed("var_mc", key)),
                in_percent(gap, keyed("gap", key)) if isinstance(gap, Estimate) else None,
                *printed.cells(keyed("gap", key), spec=".3g"),
                _optional(adjustment),
                _unreliable(found),
                f"No gap: {gap.reason}" if isinstance(gap, NotComputed) else None,
            ]
        )
    notes = [
        cases_meaning(sample, cases, alpha),
        *notes_by_case({row.label: found.notes for row, found in computed(cases)}),
        *_sampling_notes(cases),
        *printed.notes(sample.origin, _FITTED_CELLS),
        "The gap is the exact VaR, or else the simulated one, less the ASRF VaR. The granularity "
        "adjustment approximates it.",
        *_unreliable_notes(cases, "The adjustment"),
    ]
    title = "Finite portfolios and concentration"
    return Table("table_06", title, columns, rows, sample.origin, notes, "6")


def dependence_table(sample: Sample, cases: list[CaseRow], alpha: float, scored: bool) -> Table:
    """Make Table 7. A run that is `scored` against the thesis also shows the printed values."""
    printed = PrintedColumns("7", alpha, scored)
    columns = [
        _CASE,
        Column("panel", "Panel", panel=True),
        Column("scenario", "Scenario"),
        *_VAR_COLUMNS,
        *printed.columns(_PRINTED_VAR),
        Column("pykhtin_var_percent", "Pykhtin", group="VaR"),
        Column("es_percent", "Simulated", group="ES"),
        Column("es_std_error_pp", "s.e. (pp)", group="ES"),
        Column("exact_es_percent", "Exact", group="ES"),
        _UNRELIABLE,
        NOTE,
    ]
    rows: list[list[Cell]] = []
    for row in cases:
        names: list[Cell] = [row.name, row.panel, row.label]
        found = row.result
        if isinstance(found, NotComputed):
            rows.append(names + not_computed(found.reason, len(columns) - 4))
            continue
        cell = keyed("var", printed_key("7", row.case))
        rows.append(
            [
                *names,
                *_var_cells(found, cell),
                *printed.cells(cell),
                _optional(found.pykhtin_var),
                percent(found.es, std_error=found.es_error),
                standard_error(found.es_error),
                _optional(found.exact_es),
                _unreliable(found),
                None,
            ]
        )
    notes = [
        cases_meaning(sample, cases, alpha),
        *notes_by_case({row.label: found.notes for row, found in computed(cases)}),
        *_sampling_notes(cases),
        *printed.notes(sample.origin),
        "Inferred: the thesis does not print this form, which was chosen because it reproduces "
        "the printed numbers. Raw eigenvectors overstate diversification; the rows with scaled "
        "loadings and the full matrix do not. Pykhtin's value is an analytic approximation.",
        *_unreliable_notes(cases, "It"),
    ]
    title = "Beyond the Gaussian one-factor model"
    return Table("table_07", title, columns, rows, sample.origin, notes, "7")


def _var_cells(found: CaseFigures, cell: str) -> list[Cell]:
    """Show VaR under `_VAR_COLUMNS`. The exact value answers `cell`, where there is one."""
    simulated_cell = cell if found.exact_var is None else ""
    return [
        percent(found.var, cell=simulated_cell, std_error=found.var_error),
        standard_error(found.var_error),
        _optional(found.exact_var, cell),
    ]


def _optional(fraction: float | None, cell: str = "") -> Cell:
    return None if fraction is None else percent(fraction, cell=cell)


def _unreliable(found: CaseFigures) -> str | None:
    return "yes" if found.pykhtin_doubtful else None


def _unreliable_notes(cases: list[CaseRow], subject: str) -> list[str]:
    """Name the rows on which Pykhtin's expansion fails."""
    labels = dict.fromkeys(row.label for row, found in computed(cases) if found.pykhtin_doubtful)
    return [f"{subject} is unreliable for: {'; '.join(labels)}."] if labels else []


def _sampling_notes(cases: list[CaseRow]) -> list[str]:
    counts = sorted({found.scenarios for _, found in computed(cases)})
    if not counts:
        return []
    size = f"{counts[0]:,}" if len(counts) == 1 else f"from {counts[0]:,} to {counts[-1]:,}"
    return [f"Each case has {size} scenarios; s.e. is the standard error of the simulation."]
