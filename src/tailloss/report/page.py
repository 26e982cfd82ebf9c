"""The report: one HTML file that needs nothing else."""

import base64
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image

from tailloss.output.layout import all_notes, caption
from tailloss.output.markup import to_html
from tailloss.output.table import ORIGIN_NOTES, Table
from tailloss.output.wording import var_meaning
from tailloss.report import listings
from tailloss.report.findings import findings, model_range
from tailloss.report.results import Results
from tailloss.studies.catalogue import MAIN, study
from tailloss.studies.scorecard import summary_table

_FOLDED_FROM = 100  # rows
_DRIVERS = ("summary", "issuer_contributions", "sector_contributions")
_AUDIT = ("account", "fallback_lgd", "matching_methods")
_NOT_FOR_HOLDINGS = ("table_03", "matching_methods", "quoted_figures", "claims")


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    lead: str = ""
    figures: list[Path] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures_first: bool = False


def render(results: Results) -> str:
    templates = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=templates, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals |= {
        "caption": caption,
        "notes": all_notes,
        "html": lambda table: Markup(to_html(table)),
        "image": _image,
    }
    shares = (results.facts.get(key) for key in ("joined_share", "fallback_share"))
    synthetic = results.origin == "stand-in"
    return environment.get_template("report.html").render(
        title="Replication on a synthetic stand-in" if synthetic else "Tail risk of your portfolio",
        synthetic=synthetic,
        origin=ORIGIN_NOTES[results.origin],
        findings=findings(results),
        meaning=var_meaning(results.alpha, *shares) if results.facts else "",
        sections=_sections(results),
        folded_from=_FOLDED_FROM,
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


def _image(path: Path) -> dict[str, object]:
    with Image.open(path) as image:
        text, (width, height) = image.info["Description"], image.size
    number = f"Figure {int(path.stem[-2:])}: " if path.stem.startswith("figure_") else ""
    data = base64.b64encode(path.read_bytes()).decode()
    return {"caption": number + text, "data": data, "width": width, "height": height}
