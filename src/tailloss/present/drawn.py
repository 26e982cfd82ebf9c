"""What a figure draws, as numbers, so that it can be checked without comparing pixels."""

from collections.abc import Iterator
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike

_MOST_POINTS = 40  # of one series; a longer one is thinned evenly

_ERRORS: WeakKeyDictionary[Line2D, dict[str, ArrayLike]] = WeakKeyDictionary()


def set_errors(line: Line2D, axis: Literal["x", "y"], errors: ArrayLike) -> None:
    """Give each point its own standard error, where the figure's largest would excuse too much."""
    _ERRORS.setdefault(line, {})[f"{axis}_errors"] = errors


def drawn_data(figure: Figure) -> list[dict[str, Any]]:
    """List each panel's texts, and the x and y of each of its series."""
    return [
        {
            "texts": [text for text in _texts(axes) if text],
            "series": [*map(_line, axes.lines), *(_thinned(*shape) for shape in _shapes(axes))],
        }
        for axes in figure.axes
    ]


def _texts(axes: Axes) -> Iterator[str]:
    yield from (axes.get_title(), axes.get_xlabel(), axes.get_ylabel())
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_locator(), FixedLocator):
            yield from axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    yield from (text.get_text() for text in axes.texts)


def _line(line: Line2D) -> dict[str, Any]:
    errors = {key: _listed(values) for key, values in _ERRORS.get(line, {}).items()}
    return _thinned(_name(line.get_label(), "line"), line.get_xydata()) | errors


def _shapes(axes: Axes) -> Iterator[tuple[str, ArrayLike]]:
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
    return {"name": name, "x": _listed(rows[:, 0]), "y": _listed(rows[:, 1])}


def _listed(values: ArrayLike) -> list[float]:
    kept = np.asarray(values, dtype=float)
    if len(kept) > _MOST_POINTS:
        kept = kept[np.linspace(0, len(kept) - 1, _MOST_POINTS).round().astype(int)]
    return [float(f"{value:.7g}") for value in kept]
