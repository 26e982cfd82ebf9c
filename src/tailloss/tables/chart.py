"""One look for every figure, and how a figure is saved."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from tailloss.storage import replacing
from tailloss.tables.table import NOT_COMPUTED, ORIGIN_NOTES, Origin, Table

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
TEXT_WIDTH = 6.5  # inches

_SHARED_LABEL = "shared label"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


@dataclass(frozen=True)
class Chart:
    """A figure with its file stem, its caption in plain text, and whose data it shows."""

    name: str
    caption: str
    figure: Figure
    data: Origin
    note: str = ""

    def save(self, folder: Path) -> None:
        """Write PNG and PDF, with the data named on the figure and the caption in the metadata."""
        figure = self.figure
        width, height = figure.get_size_inches()
        lines = textwrap.wrap(f"{ORIGIN_NOTES[self.data]} {self.note}", int(width * 20))
        foot = 0.12 * len(lines) + 0.08
        figure.set_figheight(height + foot)
        room = (0, foot / (height + foot), 1, height / (height + foot))
        figure.set_layout_engine("constrained", rect=room)
        figure.text(
            0.008, 0.04 / height, "\n".join(lines), fontsize=6.5, color="#555555", va="bottom"
        )
        for text in figure.texts:
            if text.get_gid() == _SHARED_LABEL:
                text.set_y((foot + 0.02) / (height + foot))
                figure.set_layout_engine(
                    "constrained", rect=(0, room[1] + 0.2 / height, 1, room[3] - 0.2 / height)
                )
        # The layout is the slow part, so it is worked out once for both formats.
        if figure.axes and (engine := figure.get_layout_engine()):
            engine.execute(figure)
        figure.set_layout_engine(None)
        for suffix, metadata in (
            ("png", {"Description": self.caption, "Source": self.data}),
            ("pdf", {"Subject": self.caption, "CreationDate": None}),
        ):
            with replacing(folder / f"{self.name}.{suffix}") as draft:
                figure.savefig(draft, format=suffix, metadata=metadata)


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this block. The user's own matplotlib settings are left out."""
    with mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables keep such letters
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        yield


def new_figure(height: float = 3.6, width: float = TEXT_WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def label_all_x(figure: Figure, text: str) -> None:
    """One label under all panels. Matplotlib's own would sit on the note that `save` adds."""
    figure.text(0.53, 0, text, ha="center", va="bottom", gid=_SHARED_LABEL)


def not_drawn(name: str, caption: str, table: Table) -> Chart:
    """A figure that says why its table has nothing to draw."""
    cells = (cell for row in table.rows for cell in row if isinstance(cell, str))
    why = next((cell for cell in cells if cell.startswith(NOT_COMPUTED)), NOT_COMPUTED)
    figure = new_figure(0.8)
    figure.text(0.005, 0.5, textwrap.fill(plain_label(why), 100), va="center")
    return Chart(name, caption, figure, table.data)


def plain_label(text: str) -> str:
    """Keep a user's text from being read as mathematics, or hidden from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
