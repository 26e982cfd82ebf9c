"""What the replication's report says and lists, and in which order."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailloss.pipeline.catalogue import MAIN, study
from tailloss.present.page import Block, Page, Section
from tailloss.present.table import Column, Origin, Table, table_from_frame
from tailloss.studies.replication.findings import (
    book_findings,
    intervals,
    model_range,
    paper_name,
    scorecard_findings,
    thesis_findings,
)
from tailloss.studies.replication.results import MainResults, Results
from tailloss.studies.replication.scorecard import AGREEING, USER_NOTE, summary_table
from tailloss.studies.replication.verdict import verdict, verdict_bars

_DRIVERS = ("summary", "issuer_contributions", "sector_contributions")
_AUDIT = ("account", "fallback_lgd", "matching_methods")
_NOT_FOR_HOLDINGS = ("table_03", "matching_methods", "quoted_figures", "claims")
_EVIDENCE_LEAD = (
    "The stand-in is fitted to most of the thesis's cells, so only the simulated ones test it. "
    "These tables show how far those lie from the published values, which wrong models would pass "
    "too, and how much rests on this one stand-in."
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
    Column("study", "Paper", panel=True),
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
    "differences": ("Cells that differ from the published ones", ("differs", "erratum")),
    "approximations": ("Cells that are only approximated", ("approximate",)),
    "not_computed": ("Cells that were not computed", ("not_computed",)),
    "agreements": ("Cells within their tolerance", AGREEING),
}


def replication_page(results: Results) -> Page:
    """Describe the report of a run. A user's own portfolio comes before the thesis."""
    origin = results.origin
    main = results.main
    sections = _main_sections(results, main) if main else []
    for name, tables in results.tables.items():
        if name != MAIN:
            blocks = _in_order([*tables.values()], results.figures[name])
            sections.append(Section(name, paper_name(name), study(name).PAPER, blocks))
    counts = []
    if (scorecard := results.lists.get("scorecard")) is not None:
        lead = "Each published cell beside the computed one."
        cells = [summary_table(scorecard, origin), *_scorecard_lists(scorecard, origin)]
        counts = scorecard_findings(scorecard)
        sections.append(
            Section("scorecard", "Scorecard", lead, cells, ["differences"], counts if main else [])
        )
    page = Page("Replication of the companion studies", origin, counts, "", sections)
    page = replace(page, has_contents=True)
    if main is None:
        return page
    page = replace(page, meaning=main.meaning)
    if origin == "user" or results.is_holdings:
        findings = book_findings(main, results.alpha)
        findings += intervals(main) if results.is_holdings else []
        return replace(page, title="Tail risk of your portfolio", findings=findings)
    _, thesis, source = study(MAIN).PAPER.rsplit(". ", 2)
    return replace(
        page,
        title=f"A replication of “{thesis}”",
        subtitle=f"{paper_name(MAIN)}. {source} The thesis's own data are proprietary.",
        findings=verdict(main, results.alpha),
        overview=verdict_bars(main, results.alpha),
    )


def _in_order(tables: list[Table], figures: list[Path]) -> list[Block]:
    """Put a paper's numbered tables first, then its numbered figures, and then our own."""
    named: list[tuple[str, Block]] = [(table.name, table) for table in tables]
    named += [(path.stem, path) for path in figures]

    def place(name: str) -> tuple[int, int]:
        numbered = re.fullmatch(r"(table|figure)_(\d+)", name)
        return (numbered[1] == "figure", int(numbered[2])) if numbered else (2, 0)

    return [block for _, block in sorted(named, key=lambda pair: place(pair[0]))]


def _main_sections(results: Results, main: MainResults) -> list[Section]:
    hidden = _NOT_FOR_HOLDINGS if results.is_holdings else ()
    tables = {name: table for name, table in results.tables[MAIN].items() if name not in hidden}
    figures = {path.stem: path for path in results.figures[MAIN]}

    def take(*names: str) -> list[Block]:
        taken = (tables.pop(name, None) or figures.pop(name, None) for name in names)
        return [block for block in taken if block]

    blocks = take("var_by_case", "loss_tails", "table_07_further", "credit_risk_plus")
    models = Section("models", "VaR across models", model_range(main.models), blocks)
    blocks = [*take(*_DRIVERS), _issuer_list(results)]
    drivers = Section("drivers", "Risk and its drivers", blocks=blocks)
    audit_title = "Account of the rows" if results.is_holdings else "Match audit"
    audit = Section("audit", audit_title, blocks=[*take(*_AUDIT), *_audit_lists(results)])
    compared = []
    if not results.is_holdings:
        compared.append(
            Section(
                "print",
                "Against the published values",
                USER_NOTE if results.origin == "user" else "",
                take("computed_against_printed", "table_06_further", "table_11_further", "claims"),
                findings=thesis_findings(main, results.alpha, results.origin),
            )
        )
    blocks = _in_order([*tables.values()], [*figures.values()])
    if results.origin == "user" or results.is_holdings:
        lead = f"The tables follow {study(MAIN).PAPER}"
        detail = Section(MAIN, "The portfolio in detail", lead, blocks)
        return [models, drivers, detail, *compared, audit]
    details = [main.agreement[topic] for topic in ("cells", "noise") if topic in main.agreement]
    return [
        *compared,
        Section(
            "evidence", "What agreement shows", _EVIDENCE_LEAD, results.evidence, findings=details
        ),
        Section(MAIN, f"The thesis: {paper_name(MAIN)}", study(MAIN).PAPER, blocks),
        models,
        replace(drivers, findings=book_findings(main, results.alpha)),
        audit,
    ]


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
        study=scorecard["study"].map(paper_name),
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
