"""The only printed cells that the generator may see: those whose basis is `fitted`."""

from typing import NamedTuple

from tailloss.published import EUROS, published_cells

SEED = 2026
_UNITS = {"percent": 0.01, **EUROS}


class Target(NamedTuple):
    """A printed value, and how far from it the fit may end."""

    value: float  # as a fraction, in euros, or a count
    tolerance: float


Targets = dict[str, Target]


def fitted_targets(study: str) -> Targets:
    """Return a study's fitted cells, by 'table:cell'."""
    cells = published_cells(study).query("basis == 'fitted'")
    return {
        f"{c.table}:{c.cell}": Target(
            *(x * _UNITS.get(c.unit, 1) for x in (c.printed, c.tolerance))
        )
        for c in cells.itertuples()
    }
