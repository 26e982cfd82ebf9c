"""What the replication's report says, and in which order."""

from tailloss.pipeline.catalogue import MAIN, study
from tailloss.present.page import Page, Section
from tailloss.present.table import Table
from tailloss.studies.replication import listings
from tailloss.studies.replication.findings import findings, model_range
from tailloss.studies.replication.results import MainResults, Results
from tailloss.studies.replication.scorecard import summary_table

_DRIVERS = ("summary", "issuer_contributions", "sector_contributions")
_AUDIT = ("account", "fallback_lgd", "matching_methods")
_NOT_FOR_HOLDINGS = ("table_03", "matching_methods", "quoted_figures", "claims")
_EVIDENCE_LEAD = (
    "The stand-in is fitted to most of the thesis's cells, so only the simulated ones test it. "
    "These tables show how far those lie from print, which wrong models would pass too, and how "
    "much rests on this one stand-in."
)


def replication_page(results: Results) -> Page:
    """Describe the report of a run."""
    synthetic = results.origin == "stand-in"
    return Page(
        title="Replication on a synthetic stand-in" if synthetic else "Tail risk of your portfolio",
        origin=results.origin,
        findings=findings(results),
        meaning=results.main.meaning if results.main else "",
        sections=_sections(results),
    )


def _sections(results: Results) -> list[Section]:
    sections = _main_sections(results, results.main) if results.main else []
    for name, tables in results.tables.items():
        if name != MAIN:
            title = getattr(study(name), "TITLE", name)
            figures = results.figures[name]
            sections.append(Section(name, title, study(name).PAPER, figures, [*tables.values()]))
    if (scorecard := results.lists.get("scorecard")) is not None:
        summary = summary_table(scorecard, results.origin)
        sections.append(
            Section(
                "scorecard",
                "Scorecard",
                "Each printed cell beside the computed one.",
                tables=[summary, *listings.scorecard_lists(scorecard, results.origin)],
                unfolded=["differences"],
            )
        )
    return sections


def _main_sections(results: Results, main: MainResults) -> list[Section]:
    hidden = _NOT_FOR_HOLDINGS if results.is_holdings else ()
    tables = {name: table for name, table in results.tables[MAIN].items() if name not in hidden}
    figures = {path.stem: path for path in results.figures[MAIN]}

    def take(*names: str) -> list[Table]:
        return [tables.pop(name) for name in names if name in tables]

    opening = []
    if results.origin == "stand-in":
        opening = [
            Section(
                "print",
                "Against print",
                tables=take("table_06", "table_11", "claims"),
                figures=[figures.pop("computed_against_printed")],
            ),
            Section("evidence", "What agreement shows", _EVIDENCE_LEAD, tables=results.evidence),
        ]
    models = Section(
        "models",
        "VaR across models",
        model_range(main.models),
        figures=[figures.pop(name) for name in ("var_by_case", "loss_tails")],
        tables=take("table_07", "credit_risk_plus"),
        figures_first=True,
    )
    drivers = Section(
        "drivers", "Risk and its drivers", tables=[*take(*_DRIVERS), listings.issuer_list(results)]
    )
    audit_title = "Account of the rows" if results.is_holdings else "Match audit"
    audit = Section("audit", audit_title, tables=[*take(*_AUDIT), *listings.audit_lists(results)])
    title = MAIN
    lead = study(MAIN).PAPER
    if results.origin == "user":
        title = "The portfolio in detail"
        lead = f"The tables follow {lead}"
    rest = Section(MAIN, title, lead, [*figures.values()], [*tables.values()])
    return [*opening, models, drivers, rest, audit]
