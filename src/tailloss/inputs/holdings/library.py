"""The library's ways to a portfolio: `read_portfolio` and `Portfolio.from_frame`."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import pandas as pd

from tailloss.config.data import Exposure, FileOptions
from tailloss.config.loading import default_config, load_config
from tailloss.core.notes import warn_of
from tailloss.core.portfolio import Portfolio, restated
from tailloss.core.positions import other_columns
from tailloss.errors import InputError
from tailloss.inputs.formats.containers import Source
from tailloss.inputs.holdings.assembly import load_holdings
from tailloss.resources import users_path

PathLike = str | os.PathLike[str]
Holdings: TypeAlias = PathLike | pd.DataFrame | Sequence[PathLike | pd.DataFrame]


def read_portfolio(
    path: Holdings,
    *,
    rating_table: Holdings | None = None,
    ratings: Holdings | None = None,
    overrides: PathLike | None = None,
    **settings: Any,
) -> Portfolio:
    """Read holdings as they were downloaded, and merge the rows of each issuer.

    Parameters
    ----------
    path
        A file (CSV, TSV, xlsx, xls, ods, Parquet, Excel 2003 XML or SEC Form N-PORT), a
        DataFrame, or several to stack. A frame's rates are fractions, unless a header says not.
    rating_table
        Ratings and their one-year PDs, in place of S&P's default rates.
    ratings
        Issuers' ratings or PDs, for holdings that have none. They join by identifier and name.
    overrides
        A file of decisions: on issuers and their parents, or on the names that `ratings` joins.
    **settings
        The keys of the config's `reading.portfolio` (columns, sheet, encoding, decimal,
        date_order, pd_unit, lgd_unit, rho_unit) and `exposure` (as_of, unrated, currency, rates,
        pd_rule, shorts). Also `filters` and `instrument_types`, as in the config, and `matching`,
        which is "improved" or "thesis".

    Returns
    -------
    Portfolio
        Its `positions` are the rows that were used, and its `facts` say how much they cover.

    Warns
    -----
    UserWarning
        Of each of its `notes`: whatever is left out, merged, converted or assumed.

    Examples
    --------
    >>> names = ["Orvane Corp", "Telmarix Inc"]
    >>> columns = {"Name": names, "Par": [300, 100], "Rating": ["A2", "BB"], "LGD": 0.6}
    >>> book = tl.read_portfolio(pd.DataFrame(columns))
    >>> book.positions["rating"].tolist(), book.facts.amount_basis
    (['A', 'BB'], 'par')
    """
    layer: dict[str, Any] = {
        "inputs": {"overrides": overrides and os.fspath(overrides)},
        "exposure": {key: settings.pop(key) for key in Exposure.model_fields if key in settings},
        "matching": {"holdings": settings.pop("matching", None)},
        **{key: settings.pop(key) for key in ("filters", "instrument_types") if key in settings},
    }
    if unknown := settings.keys() - FileOptions.model_fields.keys():
        raise InputError(f"read_portfolio has no setting {min(unknown)}.")
    book = load_holdings(
        load_config(layer | {"reading": {"portfolio": settings}}),
        as_sources(path),
        ratings=() if ratings is None else as_sources(ratings),
        rating_table=() if rating_table is None else as_sources(rating_table),
    ).book
    warn_of(book.notes)
    return book


def strict_portfolio(frame: pd.DataFrame) -> Portfolio:
    """Read a frame with the default settings, and refuse any row that would be left out."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"A portfolio is built from a DataFrame, not a {type(frame).__name__}.")
    if frame.empty:
        raise InputError("The portfolio is empty: it needs at least one issuer.")
    book = load_holdings(default_config(), [frame], strict=True).book
    positions = book.positions
    if len(positions) == len(frame) and frame.columns.is_unique:
        # The reader makes text of the user's own columns, which in a frame have their types.
        for name in frame.columns.intersection(other_columns(positions)):
            positions[name] = frame[name].array
    return restated(book, positions)


def as_sources(given: Holdings) -> list[Source]:
    """Take a path, a frame or a list of them as the reader's sources."""
    kinds = str | os.PathLike | pd.DataFrame
    items = (
        [given] if isinstance(given, kinds) else list(given) if isinstance(given, Iterable) else []
    )
    if not items or not all(isinstance(item, kinds) for item in items):
        raise InputError("read_portfolio needs a file, a DataFrame, or a list of them.")
    return [item if isinstance(item, pd.DataFrame) else users_path(item) for item in items]
