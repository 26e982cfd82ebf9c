"""A report as its author describes it, with no format chosen yet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tailloss.present.table import Origin, Table


@dataclass(frozen=True)
class Bar:
    """A bar from `start` to `end`, with its value in words. An `alert` marks it, as "Breach".

    `marks` are values to hold it against, each drawn as a diamond.
    """

    label: str
    end: float
    text: str
    start: float = 0.0
    alert: str = ""
    marks: Sequence[float] = ()


@dataclass(frozen=True)
class Bars:
    """A bar chart whose labels stay text. A `threshold` is drawn as a line across the bars."""

    name: str
    title: str
    bars: Sequence[Bar]
    notes: Sequence[str] = ()
    threshold: float | None = None


@dataclass(frozen=True)
class Tail:
    """The chance of passing each of some rising `losses`, drawn down to the chance `rarest`.

    `ticks` label losses on the axis, and `marks` label losses with a line across the chart.
    """

    name: str
    title: str
    losses: Sequence[float]
    chances: Sequence[float]
    rarest: float
    ticks: Mapping[str, float]
    marks: Mapping[str, float]
    notes: Sequence[str] = ()


Block = Table | Bars | Tail | Path  # a path is that of a saved `Chart`, as PNG


@dataclass(frozen=True)
class Section:
    """A part of a report. A long table shows its first rows only, unless `unfolded` names it."""

    anchor: str
    title: str
    lead: str = ""
    blocks: Sequence[Block] = ()
    unfolded: Sequence[str] = ()
    findings: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    """A whole report.

    Attributes
    ----------
    meaning
        What its VaR is.
    subtitle
        A line under the title. It names what the report is on.
    overview
        What shares the first screen and the first printed page with the findings.
    has_contents
        Whether each section opens with a linked list of its tables and figures.
    rest
        Where a reader on paper finds the rows and tables that are too many to print.
    """

    title: str
    origin: Origin
    findings: list[str]
    meaning: str
    sections: list[Section]
    subtitle: str = ""
    overview: Sequence[Block] = ()
    has_contents: bool = False
    rest: str = "the report's HTML file"
