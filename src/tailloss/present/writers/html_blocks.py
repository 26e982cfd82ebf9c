"""Tables, listings and bar charts, made ready for the page's template."""

import base64
import gzip
import json
from dataclasses import dataclass, replace
from itertools import groupby

from tailloss.present.listing import Listed, Listing
from tailloss.present.page import Bar, Bars
from tailloss.present.table import ORIGIN_NOTES, Column, Table
from tailloss.present.writers.layout import Layout, format_number, lay_out

FIRST_ROWS = 10  # of a long table

_LONG_TABLE = 100  # rows
_LONG_LISTING = 30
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


def shown_table(table: Table | Listing, *, unfolded: bool, with_origin: bool) -> ShownTable:
    """Format a table, and pack it if it is long: a browser is slow with thousands of rows."""
    layout = lay_out(table) if isinstance(table, Table) else _lay_out_listing(table)
    if not with_origin:
        layout = replace(layout, notes=list(table.notes))
    row_count = sum(not isinstance(row, str) for row in layout.rows)
    if unfolded or row_count < (_LONG_TABLE if isinstance(table, Table) else _LONG_LISTING):
        return ShownTable(table.name, layout, row_count)
    text = json.dumps(layout.rows, ensure_ascii=False, separators=(",", ":"))
    packed = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    first_rows = replace(layout, rows=layout.rows[:FIRST_ROWS])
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


def _lay_out_listing(listing: Listing) -> Layout:
    columns = [column for column in listing.filled_columns if not column.panel]
    panels = [_texts(listing, column) for column in listing.filled_columns if column.panel]
    headings = [", ".join(filter(None, texts)) for texts in zip(*panels, strict=True)]
    cells = zip(*(_texts(listing, column) for column in columns), strict=True)
    under_headings = zip(headings or [""] * len(listing.frame), cells, strict=True)
    rows: list[list[str] | str] = []
    for heading, run in groupby(under_headings, lambda pair: pair[0]):
        if heading:
            rows.append(heading)
        rows += [list(row) for _, row in run]
    return Layout(
        listing.title,
        [Column(column.key, column.header) for column in columns],
        [bool(column.spec) for column in columns],
        rows,
        [ORIGIN_NOTES[listing.data], *listing.notes],
    )


def _texts(listing: Listing, column: Listed) -> list[str]:
    values = listing.frame[column.key]
    if not column.spec:
        return [" ".join(text.split()) for text in values.astype("str").fillna("").tolist()]
    return [
        "" if missing else format_number(value, column.spec)
        for value, missing in zip(values.tolist(), values.isna().tolist(), strict=True)
    ]
