"""Tables 6 and 7: finite portfolios, simulated and exact."""

from dataclasses import replace

from tailloss.analysis.case_figures import CaseFigures, NotComputed
from tailloss.analysis.result import Estimate
from tailloss.config.case_names import parameters
from tailloss.errors import is_real
from tailloss.present.book.sample import Sample
from tailloss.present.book.summary import notes_by_case
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    count,
    for_a_paper,
    in_percent,
    not_computed,
    percent,
    standard_error,
)
from tailloss.studies.kerkkonen2026.printed import PrintedColumns, keyed, printed_key
from tailloss.studies.kerkkonen2026.results import (
    CaseRow,
    best_var,
    cases_meaning,
    computed,
    gap_to_asrf,
    model_and_parameters,
)

_ROUGH = 5e-4  # a standard error that reaches the first decimal of a percentage
_CASE = Column("case", "", hidden=True)
_UNRELIABLE = Column("pykhtin_unreliable", "", hidden=True)
_PRINTED_VAR = Column("printed", "Published", group="VaR")
_FITTED_CELLS = (
    "The stand-in is fitted to the printed ASRF VaRs. The VaR of its ten largest issuers is one "
    "issuer's loss, and so is fitted too: agreement in that row is no evidence."
)
_FITTED_IN_BRIEF = "The ASRF VaRs and the row of the ten largest are fitted."
_VAR_COLUMNS = [
    Column("var_percent", "Simulated", group="VaR"),
    Column("var_std_error_pp", "s.e. (pp)", group="VaR"),
    Column("exact_var_percent", "Exact", group="VaR"),
    Column("best_var_percent", "Finite", group="VaR", hidden=True),
]


def concentration_table(
    sample: Sample, cases: list[CaseRow], alpha: float, published: bool
) -> list[Table]:
    """Make Table 6 and its further columns, with the `published` values or without."""
    printed = PrintedColumns("6", alpha, published)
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
        *printed.columns(Column("printed_gap_pp", "Published gap (pp)")),
        Column("granularity_adjustment_pp", "Granularity adj. (pp)"),
        _UNRELIABLE,
        NOTE,
    ]
    rows: list[list[Cell]] = []
    for row in cases:
        result = row.result
        if isinstance(result, NotComputed):
            rows.append([row.name, row.label, *not_computed(result.reason, len(columns) - 3)])
            continue
        key = printed_key("6", row.case)
        gap = gap_to_asrf(result)
        adjustment = None
        if result.pykhtin_var is not None and result.asrf_var is not None:
            adjustment = result.pykhtin_var - result.asrf_var
        rows.append(
            [
                row.name,
                row.label,
                count(result.issuers, keyed("issuers", key)),
                percent(result.top10, cell=keyed("top10", key)),
                Number(result.hhi, ".5f", cell=keyed("hhi", key)),
                _optional(result.asrf_var, keyed("var_asrf", key)),
                *_var_cells(result, keyed("var_mc", key)),
                *printed.cells(keyed("var_mc", key)),
                in_percent(gap, keyed("gap", key)) if isinstance(gap, Estimate) else None,
                *printed.cells(keyed("gap", key), spec=".3g"),
                _optional(adjustment),
                "yes" if result.pykhtin_doubtful else None,
                f"No gap: {gap.reason}" if isinstance(gap, NotComputed) else None,
            ]
        )
    notes = [
        *_case_notes(sample, cases, alpha),
        *printed.notes(sample.origin, _FITTED_CELLS),
        "The gap is the exact VaR, or else the simulated one, less the ASRF VaR. The granularity "
        "adjustment approximates it.",
        *_unreliable_notes(cases, "The adjustment"),
    ]
    title = "Finite portfolios and concentration"
    table = Table("table_06", title, columns, rows, sample.origin, notes, "6")
    shown = ["portfolio", "issuers", "top10_percent", "hhi", "asrf_var_percent", "best_var_percent"]
    shown += ["printed", "gap_pp", "printed_gap_pp"]
    brief = [*_brief_notes(sample, cases, alpha), *printed.notes(sample.origin, _FITTED_IN_BRIEF)]
    return for_a_paper(table, dict.fromkeys(shown, ""), brief)


def dependence_table(
    sample: Sample, cases: list[CaseRow], alpha: float, published: bool
) -> list[Table]:
    """Make Table 7 and its further columns, with the `published` values or without."""
    printed = PrintedColumns("7", alpha, published)
    columns = [
        _CASE,
        Column("panel", "Panel", panel=True),
        Column("scenario", "Scenario"),
        Column("model", "Scenario", hidden=True),
        Column("key_parameters", "Key parameters", hidden=True),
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
        names: list[Cell] = [row.name, row.panel, row.label, *model_and_parameters(row)]
        result = row.result
        if isinstance(result, NotComputed):
            rows.append(names + not_computed(result.reason, len(columns) - 6))
            continue
        cell = keyed("var", printed_key("7", row.case))
        rows.append(
            [
                *names,
                *_var_cells(result, cell),
                *printed.cells(cell),
                _optional(result.pykhtin_var),
                percent(result.es, std_error=result.es_error),
                standard_error(result.es_error),
                _optional(result.exact_es),
                "yes" if result.pykhtin_doubtful else None,
                None,
            ]
        )
    notes = [
        *_case_notes(sample, cases, alpha),
        *printed.notes(sample.origin),
        "Inferred: the thesis does not print this form, which was chosen because it reproduces "
        "the printed numbers. Raw eigenvectors overstate diversification; the rows with scaled "
        "loadings and the full matrix do not. Pykhtin's value is an analytic approximation.",
        *_unreliable_notes(cases, "It"),
    ]
    title = "Beyond the Gaussian one-factor model"
    table = _with_parameters(
        Table("table_07", title, columns, rows, sample.origin, notes, "7"), cases
    )
    shown = {"model": "", "key_parameters": "", "best_var_percent": "VaR", "printed": "Published"}
    brief = [*_brief_notes(sample, cases, alpha), *printed.notes(sample.origin)]
    if any("(inferred)" in row.label for row in cases):
        brief.append("Inferred: the thesis does not print this form.")
    return for_a_paper(table, shown, brief)


def _with_parameters(table: Table, cases: list[CaseRow]) -> Table:
    """Add a column for each setting that some case has, which the CSV alone shows."""
    settings = [parameters(row.case) for row in cases]
    taken = {"data", *(column.key for column in table.columns)}
    names = list(dict.fromkeys(name for own in settings for name in own))
    added = [Column(f"parameters.{n}" if n in taken else n, "", hidden=True) for n in names]
    rows = [
        [*row[:-1], *(_setting(own.get(name)) for name in names), row[-1]]
        for row, own in zip(table.rows, settings, strict=True)
    ]
    return replace(table, columns=[*table.columns[:-1], *added, NOTE], rows=rows)


def _setting(value: object) -> Cell:
    if is_real(value):
        return Number(value, "g", "count" if isinstance(value, int) else "ratio")  # type: ignore[arg-type]
    return None if value is None else str(value)


def _brief_notes(sample: Sample, cases: list[CaseRow], alpha: float) -> list[str]:
    """Say what VaR is and how precise, and where to find the rest."""
    errors = [best_var(result).error for _, result in computed(cases) if result.exact_var is None]
    precision = "All are exact."
    if errors:
        precision = (
            f"Of the rows, {len(errors)} {'is' if len(errors) == 1 else 'are'} simulated, with a "
            f"standard error of up to {100 * max(errors):.3f} pp."
        )
    rough = [
        f"{row.label} (± {100 * result.var_error:.2f})"
        for row, result in computed(cases)
        if result.exact_var is None and result.var_error >= _ROUGH
    ]
    precision += f" The roughest: {'; '.join(rough)}." * bool(rough)
    notes = [sample.in_brief(alpha, {row.name: row.case for row in cases}), precision]
    if assuming := [row.label for row, result in computed(cases) if result.notes]:
        notes.append(f"The table of further columns has notes on: {'; '.join(assuming)}.")
    return notes


def _var_cells(result: CaseFigures, cell: str) -> list[Cell]:
    """Show VaR under `_VAR_COLUMNS`. The exact value answers `cell`, where there is one."""
    simulated_cell = cell if result.exact_var is None else ""
    return [
        percent(result.var, cell=simulated_cell, std_error=result.var_error),
        standard_error(result.var_error),
        _optional(result.exact_var, cell),
        in_percent(best_var(result)),
    ]


def _optional(fraction: float | None, cell: str = "") -> Cell:
    return None if fraction is None else percent(fraction, cell=cell)


def _unreliable_notes(cases: list[CaseRow], subject: str) -> list[str]:
    """Name the rows on which Pykhtin's expansion fails."""
    labels = dict.fromkeys(row.label for row, result in computed(cases) if result.pykhtin_doubtful)
    return [f"{subject} is unreliable for: {'; '.join(labels)}."] if labels else []


def _case_notes(sample: Sample, cases: list[CaseRow], alpha: float) -> list[str]:
    """Say what VaR is, what single cases assume, and how many scenarios they have."""
    assumed = notes_by_case({row.label: result.notes for row, result in computed(cases)})
    notes = [cases_meaning(sample, cases, alpha), *assumed]
    if counts := sorted({result.scenarios for _, result in computed(cases)}):
        size = f"{counts[0]:,}" if len(counts) == 1 else f"from {counts[0]:,} to {counts[-1]:,}"
        notes.append(
            f"Each case has {size} scenarios; s.e. is the standard error of the simulation."
        )
    return notes
