"""Choose a type size and the widths of columns, so that a table fits a page's line in LaTeX.

Lengths are in characters, each as wide as a digit.
"""

import math
from dataclasses import dataclass

from tailloss.present.writers.layout import Layout

EM_A_CHARACTER = 0.5

# What the narrowest usual line takes in each size: that of the article class at 12 points.
_LINE = {"small": 71, "footnotesize": 78, "scriptsize": 92, "tiny": 108}
_BETWEEN_COLUMNS = 1.4
_NARROWEST_TEXT = 14
_WIDE_SIGNS = "%MW∞"  # count for more than a digit
_NARROW_SIGNS = ".,"


@dataclass(frozen=True)
class Fit:
    """The name of a type size, each column's width, and about how many lines the rows take."""

    size: str
    widths: list[int]
    lines: int
    fits: bool

    def span(self, start: int, count: int) -> int:
        """Return the width of some neighbouring columns."""
        return int(sum(self.widths[start : start + count]) + _BETWEEN_COLUMNS * (count - 1))


def fitted(layout: Layout) -> Fit:
    """Take the largest size in which the numbers fit, and wrap the longest texts to the rest."""
    rows = [row for row in layout.rows if not isinstance(row, str)]
    least, most = [], []
    for place, (column, numeric) in enumerate(zip(layout.columns, layout.numeric, strict=True)):
        texts = [row[place] for row in rows]
        words = [*column.header.split(), *(texts if numeric else " ".join(texts).split())]
        longest_word = max(map(_width, words), default=1)
        most.append(max([longest_word, *map(_width, texts)]))
        least.append(max(longest_word, min(most[-1], _NARROWEST_TEXT)))
    gaps = _BETWEEN_COLUMNS * (len(least) - 1)
    sizes = [size for size, line in _LINE.items() if sum(least) + gaps <= line]
    size = sizes[0] if sizes else "footnotesize"
    room = (_LINE[size] if sizes else 1.2 * sum(least) + gaps) - gaps

    def widths_up_to(cap: int) -> list[int]:
        return [max(low, min(high, cap)) for low, high in zip(least, most, strict=True)]

    cap = max((cap for cap in range(100) if sum(widths_up_to(cap)) <= room), default=0)
    widths = widths_up_to(cap)
    lines = (
        len(layout.rows)
        - len(rows)
        + sum(
            max(math.ceil(len(text) / width) or 1 for text, width in zip(row, widths, strict=True))
            for row in rows
        )
    )
    return Fit(size, widths, lines, bool(sizes))


def _width(text: str) -> int:
    wide = sum(sign in _WIDE_SIGNS for sign in text) + sum(map(str.isupper, text)) / 2
    return math.ceil(len(text) + 0.7 * wide - 0.45 * sum(sign in _NARROW_SIGNS for sign in text))
