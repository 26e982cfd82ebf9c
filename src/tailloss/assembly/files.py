"""Read a portfolio from a holdings file."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from tailloss.assembly.holdings import load_holdings
from tailloss.assembly.merging import worst_pd_note
from tailloss.config.data import Exposure, FileOptions
from tailloss.config.loading import load_config
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError
from tailloss.reading.containers import Source

PathLike = str | os.PathLike[str]
Holdings: TypeAlias = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame]


def as_sources(given: Holdings) -> list[Source]:
    """Take a path, a frame or a list of them as the reader's sources."""
    items = [given] if isinstance(given, str | os.PathLike | pd.DataFrame) else given
    kinds = str | os.PathLike | pd.DataFrame
    items = list(items) if isinstance(items, Iterable) else []
    if not items or not all(isinstance(item, kinds) for item in items):
        raise InputError("read_portfolio needs a file, a DataFrame, or a list of them.")
    return [item if isinstance(item, pd.DataFrame) else Path(item).expanduser() for item in items]


def read_portfolio(
    path: Holdings, *, rating_table: PathLike | pd.DataFrame | None = None, **settings: Any
) -> Portfolio:
    """Read holdings from CSV, TSV, xlsx, xls, ods or Parquet, and merge each issuer's rows.

    Parameters
    ----------
    path
        A file, or several to stack.
    rating_table
        A file of ratings and PDs, in place of S&P's default rates.
    **settings
        The keys of the config's `reading.portfolio` (columns, sheet, encoding, decimal,
        date_order, pd_unit, lgd_unit, rho_unit) and `exposure` (as_of, unrated, currency, rates).

    Warns
    -----
    UserWarning
        If rows with exposure are left out, such as those in default.
    """
    if unknown := settings.keys() - {*FileOptions.model_fields, *Exposure.model_fields}:
        raise InputError(f"read_portfolio has no setting {min(unknown)}.")
    sources = as_sources(path)
    exposure = {key: settings.pop(key) for key in Exposure.model_fields if key in settings}
    tables = {} if rating_table is None else {"rating_table": as_sources(rating_table)}
    config = load_config({"reading": {"portfolio": settings}, "exposure": exposure})
    assembly = load_holdings(config, sources, **tables)
    for note in worst_pd_note(assembly.positions):
        warnings.warn(note, stacklevel=2)
    left_out = assembly.excluded.query("reason not in ('not a data row', 'amount is zero')")
    if len(left_out):
        counts = ", ".join(f"{why} ({n:,})" for why, n in left_out["reason"].value_counts().items())
        warnings.warn(f"Rows left out of the portfolio: {counts}.", stacklevel=2)
    return assembly.book
