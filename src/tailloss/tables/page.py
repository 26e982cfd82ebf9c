"""A report as its author describes it, with no format chosen yet."""

from dataclasses import dataclass, field
from pathlib import Path

from tailloss.tables.table import Origin, Table


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    lead: str = ""
    figures: list[Path] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures_first: bool = False


@dataclass(frozen=True)
class Page:
    """A whole report. `meaning` says what its VaR is."""

    title: str
    origin: Origin
    findings: list[str]
    meaning: str
    sections: list[Section]
