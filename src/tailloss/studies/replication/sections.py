"""What the replication's report says, and in which order."""

from tailloss.studies.catalogue import MAIN, study
from tailloss.studies.replication import listings
from tailloss.studies.replication.findings import findings, model_range
from tailloss.studies.replication.results import Results
from tailloss.studies.replication.scorecard import summary_table
from tailloss.tables.page import Page, Section
from tailloss.tables.table import Table
from tailloss.tables.wording import var_meaning

_DRIVERS = ("summary", "issuer_contributions", "sector_contributions")


_AUDIT = ("account", "fallback_lgd", "matching_methods")


_NOT_FOR_HOLDINGS = ("table_03", "matching_methods", "quoted_figures", "claims")


def replication_page(results: Results) -> Page:
    synthetic = results.origin == "stand-in"
    return Page(
        title="Replication on a synthetic stand-in" if synthetic else "Tail risk of your portfolio",
        origin=results.origin,
        findings=findings(results),
        meaning=var_meaning(results.alpha, results.facts) if results.facts else "",
        sections=_sections(results),
    )


def _sections(results: Results) -> list[Section]:
    sections = _portfolio_sections(results) if MAIN in results.tables else []
    for name, tables in results.tables.items():
        if name != MAIN:
            sections.append(
                Section(name, name, study(name).PAPER, results.figures[name], [*tables.values()])
            )
    if "scorecard" in results.lists:
        tables_ = [
            summary_table(results.lists["scorecard"], results.origin),
            *listings.scorecard_lists(results),
        ]
        sections.append(
            Section(
                "scorecard", "Scorecard", "Each printed cell beside the computed one.", [], tables_
            )
        )
    return sections


def _portfolio_sections(results: Results) -> list[Section]:
    hidden = _NOT_FOR_HOLDINGS if results.is_holdings else ()
    tables = {name: table for name, table in results.tables[MAIN].items() if name not in hidden}
    figures = {path.stem: path for path in results.figures[MAIN]}

    def take(*names: str) -> list[Table]:
        return [tables.pop(name) for name in names if name in tables]

    ranges = [figures.pop(name) for name in ("var_by_case", "loss_tails")]
    models = Section(
        "models", "VaR across models", model_range(results), ranges, take("table_07"), True
    )
    drivers = Section(
        "drivers", "Risk and its drivers", tables=[*take(*_DRIVERS), listings.issuer_list(results)]
    )
    audit_title = "Account of the rows" if results.is_holdings else "Match audit"
    audit = Section("audit", audit_title, tables=[*take(*_AUDIT), *listings.audit_lists(results)])
    title, lead = MAIN, study(MAIN).PAPER
    if results.origin == "user":
        title, lead = "The portfolio in detail", f"The tables follow {lead}"
    return [
        models,
        drivers,
        Section(MAIN, title, lead, [*figures.values()], [*tables.values()]),
        audit,
    ]
