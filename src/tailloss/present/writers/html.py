"""The report: one HTML file that needs nothing else."""

import base64
import gzip
import json
import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tailloss.present.page import Bar, Bars, Block, Page, Section, Tail
from tailloss.present.table import ORIGIN_LABELS, ORIGIN_NOTES, Table
from tailloss.present.writers.layout import Layout, all_notes, lay_out

_FIRST_ROWS = 10  # of a long table

_LONG_TABLE = 100  # rows
_LONG_LIST = 30
_PAPER_COLUMNS = 12  # a wider list would shrink every printed page
_SENTENCE = 80  # characters
_OFTEN = 3  # tables with one note, from which it is said once for all


@dataclass(frozen=True)
class ShownTable:
    """A table on the page. A long one has only its first rows in `layout`, and all in `packed`."""

    name: str
    title: str
    layout: Layout
    row_count: int
    fits_paper: bool
    packed: str = ""
    kind = "table"

    @property
    def has_sentences(self) -> bool:
        """Whether some cell is too long for half a page."""
        return any(len(cell) > _SENTENCE for row in self.layout.rows for cell in row)


@dataclass(frozen=True)
class PlacedBar:
    """A bar with its left edge, its width and its marks, in percent of the track."""

    bar: Bar
    left: float
    width: float
    marks: list[float]


@dataclass(frozen=True)
class ShownBars:
    """A bar chart on the page. `lines` are the places of zero and the threshold on the track."""

    name: str
    title: str
    notes: list[str]
    bars: list[PlacedBar]
    lines: list[float]
    kind = "bars"


@dataclass(frozen=True)
class ShownTail:
    """A tail on the page. Places are in percent, from the left and from the top."""

    name: str
    title: str
    notes: list[str]
    points: list[tuple[float, float]]
    levels: dict[str, float]
    ticks: dict[str, float]
    marks: dict[str, float]
    kind = "tail"


@dataclass(frozen=True)
class ShownImage:
    """A saved figure on the page, with its bytes in base 64."""

    name: str
    title: str
    data: str
    size: tuple[int, int]
    kind = "image"


Shown = ShownTable | ShownBars | ShownTail | ShownImage


def render(page: Page) -> str:
    """Return the page as HTML, with its styles, script and pictures inside it."""
    templates = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=templates, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    links = _notes_said_once(page)
    environment.globals |= {"links": links, "first_rows": _FIRST_ROWS}

    def shown(section: Section) -> list[Shown]:
        return [_shown(block, section, page) for block in section.blocks]

    return environment.get_template("report.html").render(
        page=page,
        overview=shown(Section("", "", blocks=page.overview)),
        sections=[(section, shown(section)) for section in page.sections],
        origin=ORIGIN_NOTES[page.origin],
        end_notes=[note for note, (anchor, _) in links.items() if anchor.startswith("note-")],
    )


def _notes_said_once(page: Page) -> dict[str, tuple[str, str]]:
    """Give each note that many tables share an anchor, and the words of a link to it."""
    blocks = [*page.overview, *(block for section in page.sections for block in section.blocks)]
    counts = Counter(note for x in blocks if isinstance(x, Table) for note in all_notes(x))
    sources = {ORIGIN_NOTES[key]: f"Data: {label}" for key, label in ORIGIN_LABELS.items()}
    origin = ORIGIN_NOTES[page.origin]
    links = {origin: ("origin", sources[origin]), page.meaning: ("meaning", "What VaR means")}
    # A short note takes no more room than a link to it.
    often = [note for note, count in counts.items() if count >= _OFTEN and len(note) > _SENTENCE]
    shared = [note for note in often if note not in links]
    for number, note in enumerate(shared, 1):
        links[note] = (f"note-{number}", sources.get(note, f"See note {number}"))
    return links


def _shown(block: Block, section: Section, page: Page) -> Shown:
    if isinstance(block, Path):
        return _shown_image(block)
    if isinstance(block, Bars):
        return shown_bars(block)
    if isinstance(block, Tail):
        return _shown_tail(block)
    return _shown_table(block, unfolded=block.name in section.unfolded)


def _shown_table(table: Table, *, unfolded: bool) -> ShownTable:
    """Format a table, and pack it if it is long: a browser is slow with thousands of rows."""
    layout = lay_out(table)
    if table.data == "user":  # which needs no caveat
        layout = replace(layout, notes=list(table.notes))
    fits_paper = not table.is_list or len(layout.columns) <= _PAPER_COLUMNS
    shown = ShownTable(table.name, layout.caption, layout, len(table.rows), fits_paper)
    if unfolded or shown.row_count < (_LONG_LIST if table.is_list else _LONG_TABLE):
        return shown
    text = json.dumps(layout.rows, ensure_ascii=False, separators=(",", ":"))
    packed = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    return replace(shown, layout=replace(layout, rows=layout.rows[:_FIRST_ROWS]), packed=packed)


def shown_bars(chart: Bars) -> ShownBars:
    """Scale a chart's bars to a track that holds them all, their marks, zero and the threshold."""
    lines = [0.0] if chart.threshold is None else [0.0, chart.threshold]
    ends = [*lines, *(value for bar in chart.bars for value in (bar.start, bar.end, *bar.marks))]
    lowest = min(ends)
    scale = 100 / ((max(ends) - lowest) or 1)

    def place(value: float) -> float:
        return scale * (value - lowest)

    bars = [
        PlacedBar(
            bar,
            place(min(bar.start, bar.end)),
            scale * abs(bar.end - bar.start),
            [*map(place, bar.marks)],
        )
        for bar in chart.bars
    ]
    return ShownBars(chart.name, chart.title, [*chart.notes], bars, [*map(place, lines)])


def _shown_tail(tail: Tail) -> ShownTail:
    """Give each power of ten the same height, or the rare losses could not be seen."""
    depth = -math.log10(tail.rarest)
    powers = range(1, round(depth) + 1)

    def across(loss: float) -> float:
        return round(100 * (loss - tail.losses[0]) / (tail.losses[-1] - tail.losses[0]), 2)

    def down(chance: float) -> float:
        return round(-100 * math.log10(max(chance, tail.rarest)) / depth, 2)

    return ShownTail(
        tail.name,
        tail.title,
        [*tail.notes],
        points=list(zip(map(across, tail.losses), map(down, tail.chances), strict=True)),
        levels={"Certain": 0.0} | {f"1 in {10**n:,}": down(10.0**-n) for n in powers},
        ticks={text: across(loss) for text, loss in tail.ticks.items()},
        marks={text: across(loss) for text, loss in tail.marks.items()},
    )


def _shown_image(path: Path) -> ShownImage:
    from PIL import Image

    with Image.open(path) as image:
        text = image.info["Description"]
        size = image.size
    numbered = re.fullmatch(r"figure_(\d+)", path.stem)
    title = f"Figure {int(numbered[1])}: {text}" if numbered else text
    # A table may have the same name.
    return ShownImage(f"{path.stem}-png", title, base64.b64encode(path.read_bytes()).decode(), size)
