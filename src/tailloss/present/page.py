"""A report as its author describes it, with no format chosen yet."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tailloss.present.table import Origin, Table


@dataclass(frozen=True)
class Bar:
    """A bar from `start` to `end`, with its value in words. An `alert` marks it, as "Breach"."""

    label: str
    end: float
    text: str
    start: float = 0.0
    alert: str = ""


@dataclass(frozen=True)
class Bars:
    """A bar chart whose labels stay text. A `threshold` is drawn as a line across the bars."""

    name: str
    title: str
    bars: Sequence[Bar]
    notes: Sequence[str] = ()
    threshold: float | None = None


Block = Table | Bars


@dataclass(frozen=True)
class Section:
    """A part of a report. A long table shows its first rows only, unless `unfolded` names it."""

    anchor: str
    title: str
    lead: str = ""
    figures: list[Path] = field(default_factory=list)
    tables: Sequence[Block] = ()
    figures_first: bool = False
    unfolded: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    """A whole report.

    Attributes
    ----------
    meaning
        What its VaR is.
    subtitle
        A line under the title. It names the data, so no table repeats whose they are.
    overview
        What shares the first screen and the first printed page with the findings.
    """

    title: str
    origin: Origin
    findings: list[str]
    meaning: str
    sections: list[Section]
    subtitle: str = ""
    overview: Sequence[Block] = ()
