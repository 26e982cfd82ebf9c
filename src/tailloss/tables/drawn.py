"""What a figure draws, as numbers, so that it can be checked without comparing pixels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike

_MOST_POINTS = 40  # of one series; a longer one is thinned evenly


def drawn_data(figure: Figure) -> list[dict[str, Any]]:
    """List each panel's texts, and the x and y of each of its series."""
    return [
        {
            "texts": [text for text in _texts(axes) if text],
            "series": [_thinned(name, points) for name, points in _series(axes)],
        }
        for axes in figure.axes
    ]


def _texts(axes: Axes) -> Iterator[str]:
    yield from (axes.get_title(), axes.get_xlabel(), axes.get_ylabel())
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_locator(), FixedLocator):
            yield from axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    yield from (text.get_text() for text in axes.texts)


def _series(axes: Axes) -> Iterator[tuple[str, ArrayLike]]:
    for line in axes.lines:
        yield _name(line.get_label(), "line"), line.get_xydata()
    if bars := [patch.get_bbox() for patch in axes.patches if isinstance(patch, Rectangle)]:
        yield "first corners of bars", [box.p0 for box in bars]
        yield "opposite corners of bars", [box.p1 for box in bars]
    for group in axes.collections:
        if isinstance(group, PathCollection):
            yield _name(group.get_label(), "points"), group.get_offsets()
        elif paths := group.get_paths():
            kind = "segments" if isinstance(group, LineCollection) else "area"
            yield _name(group.get_label(), kind), np.vstack([path.vertices for path in paths])


def _name(label: object, kind: str) -> str:
    # Matplotlib numbers what has no label, as in "_child3".
    return kind if str(label).startswith("_") else str(label)


def _thinned(name: str, points: ArrayLike) -> dict[str, Any]:
    rows = np.asarray(points, dtype=float).reshape(-1, 2)
    if len(rows) > _MOST_POINTS:
        rows = rows[np.linspace(0, len(rows) - 1, _MOST_POINTS).round().astype(int)]
    x, y = ([float(f"{value:.7g}") for value in column] for column in rows.T)
    return {"name": name, "x": x, "y": y}
