"""One look for every figure, and how a figure is saved."""

import json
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

from tailloss.present.drawn import drawn_data
from tailloss.present.table import NOT_COMPUTED, ORIGIN_NOTES, Origin
from tailloss.storage import replacing

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
TEXT_WIDTH = 6.5  # inches
DRAWN = "Drawn"  # the key in a PNG's metadata under which it lists what it draws

_SYNTHETIC_MARK = "Data: synthetic"
_FOOTNOTE: dict[str, Any] = {"fontsize": 6.5, "color": "#555555"}
_SHARED_LABEL = "shared label"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # or each drawing measures every tick label, to keep the title clear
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
    """A figure with its file stem, its caption in plain text, and whose data it shows.

    A figure of simulated values gives the largest standard error of its x and y coordinates, in
    the units of the axes. Whoever compares two versions of it then knows how far they may differ.
    A line with errors of its own, from `drawn.set_errors`, is held to those. A user's figure
    `has_own_layout`, which is left alone.
    """

    name: str
    caption: str
    figure: Figure
    data: Origin
    note: str = ""
    x_error: float = 0.0
    y_error: float = 0.0
    has_own_layout: bool = False

    def full_caption(self, with_notes: bool) -> str:
        """Return the caption, followed by the notes if they are not to stand on the figure."""
        return f"{self.caption} {self._notes()}" if with_notes else self.caption

    def save(self, folder: Path, notes_in_caption: bool = False) -> None:
        """Write PNG and PDF, with the caption in the metadata. Synthetic data are always marked."""
        figure = self.figure
        note = self._notes()
        if notes_in_caption:
            note = _SYNTHETIC_MARK if self.data == "stand-in" else ""
        caption = self.full_caption(notes_in_caption)
        described = {"Description": caption, "Source": self.data}
        if self.has_own_layout:
            figure.text(0, -0.01, _wrapped(figure, note), va="top", **_FOOTNOTE)
        else:
            errors = {"x_error": self.x_error, "y_error": self.y_error}
            described[DRAWN] = json.dumps(errors | {"panels": drawn_data(figure)})
            _add_footnote(figure, note)
            # The layout is the slow part, so it is worked out once for both formats.
            if figure.axes and (engine := figure.get_layout_engine()):
                engine.execute(figure)
            figure.set_layout_engine(None)
        box = "tight" if self.has_own_layout else None
        for suffix, metadata in (
            ("png", described),
            ("pdf", {"Subject": caption, "CreationDate": None}),
        ):
            with replacing(folder / f"{self.name}.{suffix}") as draft:
                figure.savefig(draft, format=suffix, metadata=metadata, bbox_inches=box)

    def _notes(self) -> str:
        return f"{ORIGIN_NOTES[self.data]} {self.note}".strip()


def _wrapped(figure: Figure, note: str) -> str:
    return textwrap.fill(plain_label(note), int(figure.get_figwidth() * 20))


def _add_footnote(figure: Figure, note: str) -> None:
    """Make the figure taller, and write the note into the new room. Lengths are in inches."""
    height = figure.get_figheight()
    lines = _wrapped(figure, note)
    foot = 0.12 * len(lines.splitlines()) + 0.08
    full_height = height + foot
    figure.set_figheight(full_height)
    figure.text(0.008, 0.04 / height, lines, va="bottom", **_FOOTNOTE)
    bottom = foot / full_height
    for text in figure.texts:
        if text.get_gid() == _SHARED_LABEL:
            text.set_y((foot + 0.02) / full_height)
            bottom += 0.2 / height
    figure.set_layout_engine("constrained", rect=(0, bottom, 1, 1 - bottom))


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this block. The user's own matplotlib settings are left out."""
    with mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables keep such letters
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        yield


def new_figure(height: float = 3.6, width: float = TEXT_WIDTH) -> Figure:
    """Start a figure of the given size, in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def label_all_x(figure: Figure, text: str) -> None:
    """Put one label under all panels. Matplotlib's own would sit on the note that `save` adds."""
    figure.text(0.53, 0, text, ha="center", va="bottom", gid=_SHARED_LABEL)


def not_drawn(name: str, caption: str, reason: str, data: Origin) -> Chart:
    """Make a figure that says why there is nothing to draw."""
    figure = new_figure(0.8)
    text = plain_label(f"{NOT_COMPUTED}: {reason}")
    figure.text(0.005, 0.5, textwrap.fill(text, 100), va="center")
    return Chart(name, caption, figure, data)


def plain_label(text: str) -> str:
    """Keep a user's text from being read as mathematics, or hidden from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
