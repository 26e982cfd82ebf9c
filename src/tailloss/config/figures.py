"""How figures are written."""

from typing import Literal

from tailloss.config.base import Section


class Figures(Section):
    """`notes` says whether a figure's notes stand under it, or in its caption."""

    notes: Literal["figure", "caption"] = "figure"
