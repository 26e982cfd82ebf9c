"""The report: one HTML file that needs nothing else."""

import base64
import gzip
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tailloss.present.page import Bar, Bars, Block, Page
from tailloss.present.table import ORIGIN_NOTES, Table
from tailloss.present.writers.layout import Layout, lay_out

_FIRST_ROWS = 10  # of a long table

_LONG_TABLE = 100  # rows
_LONG_LIST = 30
_HALF_PAGE = 68  # characters


@dataclass(frozen=True)
class ShownTable:
    """A table on the page. A long one has only its first rows in `layout`, and all in `packed`."""

    name: str
    layout: Layout
    row_count: int
    packed: str = ""

    @property
    def is_wide(self) -> bool:
        """Whether it needs more than half of a desktop's page. Headers may wrap."""
        headers = [max(c.header.split() or [""], key=len) for c in self.layout.columns]
        rows = [headers, *(row for row in self.layout.rows if not isinstance(row, str))]
        return sum(2 + max(map(len, column)) for column in zip(*rows, strict=True)) > _HALF_PAGE


@dataclass(frozen=True)
class PlacedBar:
    """A bar with its left edge and its width, in percent of the track."""

    bar: Bar
    left: float
    width: float


@dataclass(frozen=True)
class ShownBars:
    """A bar chart on the page. `lines` are the places of zero and the threshold on the track."""

    chart: Bars
    bars: list[PlacedBar]
    lines: list[float]


def render(page: Page) -> str:
    """Return the page as HTML, with its styles, script and pictures inside it."""

    def shown(block: Block, unfolded: Sequence[str]) -> ShownBars | ShownTable:
        if isinstance(block, Bars):
            return shown_bars(block)
        return shown_table(block, unfolded=block.name in unfolded, with_origin=not page.subtitle)

    templates = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=templates, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals |= {"shown": shown, "image": _image, "first_rows": _FIRST_ROWS}
    return environment.get_template("report.html").render(
        page=page, synthetic=page.origin == "stand-in", origin=ORIGIN_NOTES[page.origin]
    )


def shown_table(table: Table, *, unfolded: bool, with_origin: bool) -> ShownTable:
    """Format a table, and pack it if it is long: a browser is slow with thousands of rows."""
    layout = lay_out(table)
    if not with_origin:
        layout = replace(layout, notes=list(table.notes))
    row_count = len(table.rows)
    if unfolded or row_count < (_LONG_LIST if table.is_list else _LONG_TABLE):
        return ShownTable(table.name, layout, row_count)
    text = json.dumps(layout.rows, ensure_ascii=False, separators=(",", ":"))
    packed = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    first_rows = replace(layout, rows=layout.rows[:_FIRST_ROWS])
    return ShownTable(table.name, first_rows, row_count, packed)


def shown_bars(chart: Bars) -> ShownBars:
    """Scale a chart's bars to a track that holds them all, zero and the threshold."""
    lines = [0.0] if chart.threshold is None else [0.0, chart.threshold]
    ends = [*lines, *(value for bar in chart.bars for value in (bar.start, bar.end))]
    lowest = min(ends)
    scale = 100 / ((max(ends) - lowest) or 1)
    bars = [
        PlacedBar(bar, scale * (min(bar.start, bar.end) - lowest), scale * abs(bar.end - bar.start))
        for bar in chart.bars
    ]
    return ShownBars(chart, bars, [scale * (line - lowest) for line in lines])


def _image(path: Path) -> dict[str, object]:
    from PIL import Image

    with Image.open(path) as image:
        text = image.info["Description"]
        width, height = image.size
    number = f"Figure {int(path.stem[-2:])}: " if path.stem.startswith("figure_") else ""
    data = base64.b64encode(path.read_bytes()).decode()
    return {"caption": number + text, "data": data, "width": width, "height": height}
