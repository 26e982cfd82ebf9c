"""Write the stand-in's files."""

from pathlib import Path

import numpy as np
import pandas as pd

from tailloss.inputs.formats.cells import SYNTHETIC
from tailloss.standin.exports import make_exports
from tailloss.standin.five_year_pds import make_five_year_pds
from tailloss.standin.prices import make_prices
from tailloss.standin.targets import SEED, fitted_targets
from tailloss.storage import write_text

TITLE = f"{SYNTHETIC} made by tailloss. Not vendor data and not market data"


def generate(folder: Path, seed: int = SEED) -> None:
    """Fit the stand-in from `seed`, and write its five files."""
    streams = np.random.default_rng(seed).spawn(3)
    companies, bonds = make_exports(fitted_targets("kerkkonen2026"), streams[0])
    _write(folder / "pd_export.csv", companies, ";")
    _write(folder / "bond_export.csv", bonds, ";")
    _write(folder / "sector_prices.csv", make_prices(streams[1]), ",")
    samples = make_five_year_pds(fitted_targets("kerkkonen2024"), streams[2])
    for table, sample in enumerate(samples, 1):
        _write(folder / f"five_year_pds_table_{table}.csv", sample, ",")


def _write(path: Path, frame: pd.DataFrame, separator: str) -> None:
    write_text(path, f"{TITLE}\n" + frame.to_csv(sep=separator, index=False, lineterminator="\n"))
