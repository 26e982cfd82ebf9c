"""What the replication's report says and lists, and in which order."""

import pandas as pd

from tailloss.pipeline.catalogue import MAIN, study
from tailloss.present.page import Page, Section
from tailloss.present.table import Column, Origin, Table, table_from_frame
from tailloss.studies.replication.findings import findings, model_range
from tailloss.studies.replication.results import MainResults, Results
from tailloss.studies.replication.scorecard import AGREEING, summary_table

_DRIVERS = ("summary", "issuer_contributions", "sector_contributions")
_AUDIT = ("account", "fallback_lgd", "matching_methods")
_NOT_FOR_HOLDINGS = ("table_03", "matching_methods", "quoted_figures", "claims")
_EVIDENCE_LEAD = (
    "The stand-in is fitted to most of the thesis's cells, so only the simulated ones test it. "
    "These tables show how far those lie from print, which wrong models would pass too, and how "
    "much rests on this one stand-in."
)

_ISSUER_COLUMNS = [
    Column("model", "Model", panel=True),
    Column("issuer", "Issuer"),
    Column("sector", "Sector"),
    Column("ead", "EAD", ",.0f"),
    Column("pd", "PD", ".4%"),
    Column("lgd", "LGD", ".1%"),
    Column("el", "EL", ".4%"),
    Column("var", "Part of VaR", ".4%"),
    Column("es", "Part of ES", ".4%"),
]
_AUDIT_COLUMNS = [
    Column("bond_issuer", "Bond file"),
    Column("pd_issuer", "PD file, or the nearest miss"),
    Column("issuer", "Issuer"),
    Column("file", "File"),
    Column("names", "Names"),
    Column("rows", "Rows", ",.0f"),
    Column("ead", "Exposure", ",.0f"),
    Column("joined", "Joined"),
    Column("why", "Why"),
    Column("conflicts", "Conflicts"),
    Column("differ_in", "Differ in"),
    Column("treatment", "Treatment"),
]
_AUDIT_TITLES = {
    "match_audit": "Every name of the bond file, the largest first",
    "collisions": "Companies that may share a key",
    "merges": "Issuers merged from several rows",
}
_CELL_COLUMNS = [
    Column("group", "Basis", panel=True),
    Column("study", "Study"),
    Column("table", "Table"),
    Column("cell", "Cell"),
    Column("printed", "Published", ".6g"),
    Column("computed", "Computed", ".6g"),
    Column("std_error", "s.e.", ".2g"),
    Column("difference", "Difference", "+.3g"),
    Column("tolerance", "Tolerance", ".6g"),
    Column("unit", "Unit"),
    Column("verdict", "Verdict"),
]
_CELL_LISTS = {
    "differences": ("Cells that differ from print", ("differs", "erratum")),
    "approximations": ("Cells that are only approximated", ("approximate",)),
    "not_computed": ("Cells that were not computed", ("not_computed",)),
    "agreements": ("Cells within their tolerance", AGREEING),
}


def replication_page(results: Results) -> Page:
    """Describe the report of a run."""
    origin = results.origin
    sections = _main_sections(results, results.main) if results.main else []
    for name, tables in results.tables.items():
        if name != MAIN:
            title = getattr(study(name), "TITLE", name)
            figures = results.figures[name]
            sections.append(Section(name, title, study(name).PAPER, figures, [*tables.values()]))
    if (scorecard := results.lists.get("scorecard")) is not None:
        lead = "Each printed cell beside the computed one."
        cells = [summary_table(scorecard, origin), *_scorecard_lists(scorecard, origin)]
        sections.append(
            Section("scorecard", "Scorecard", lead, tables=cells, unfolded=["differences"])
        )
    synthetic = origin == "stand-in"
    title = "Replication on a synthetic stand-in" if synthetic else "Tail risk of your portfolio"
    meaning = results.main.meaning if results.main else ""
    return Page(
        title=title, origin=origin, findings=findings(results), meaning=meaning, sections=sections
    )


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
                tables=take("table_06_further", "table_11_further", "claims"),
                figures=[figures.pop("computed_against_printed")],
            ),
            Section("evidence", "What agreement shows", _EVIDENCE_LEAD, tables=results.evidence),
        ]
    models = Section(
        "models",
        "VaR across models",
        model_range(main.models),
        figures=[figures.pop(name) for name in ("var_by_case", "loss_tails")],
        tables=take("table_07_further", "credit_risk_plus"),
        figures_first=True,
    )
    drivers = Section(
        "drivers", "Risk and its drivers", tables=[*take(*_DRIVERS), _issuer_list(results)]
    )
    audit_title = "Account of the rows" if results.is_holdings else "Match audit"
    audit = Section("audit", audit_title, tables=[*take(*_AUDIT), *_audit_lists(results)])
    title = MAIN
    lead = study(MAIN).PAPER
    if results.origin == "user":
        title = "The portfolio in detail"
        lead = f"The tables follow {lead}"
    rest = Section(MAIN, title, lead, [*figures.values()], [*tables.values()])
    return [*opening, models, drivers, rest, audit]


def _issuer_list(results: Results) -> Table:
    """List every issuer, with its contributions if some case has them."""
    frame = results.lists["contributions"]
    if frame.empty:
        frame = results.lists["portfolio"]
    notes = ["EL, VaR and ES are shares of total EAD."]
    return table_from_frame(
        "issuers", "Every issuer", _ISSUER_COLUMNS, frame, results.origin, notes
    )


def _audit_lists(results: Results) -> list[Table]:
    """List how names were joined or merged."""
    lists = []
    for name, title in _AUDIT_TITLES.items():
        frame = results.lists.get(name)
        if frame is None or frame.empty:
            continue
        if "joined" in frame:
            frame = frame.assign(joined=frame["joined"].map({True: "yes", False: "no"}))
        lists.append(table_from_frame(name, title, _AUDIT_COLUMNS, frame, results.origin))
    return lists


def _scorecard_lists(scorecard: pd.DataFrame, origin: Origin) -> list[Table]:
    """List the cells by verdict and then by basis. Plain misses come before errata."""
    shown = scorecard.assign(
        group=("Basis: " + scorecard["basis"]).fillna("Your data"),
        is_erratum=scorecard["verdict"] == "erratum",
        difference=scorecard["difference"].round(10),
        unit=scorecard["unit"].str.replace("_", " "),
        verdict=scorecard["verdict"].str.replace("_", " "),
    )
    lists = []
    for name, (title, verdicts) in _CELL_LISTS.items():
        cells = shown[scorecard["verdict"].isin(verdicts)]
        if len(cells):
            ordered = cells.sort_values(["is_erratum", "group"], kind="stable")
            lists.append(table_from_frame(name, title, _CELL_COLUMNS, ordered, origin))
    return lists
