"""What a model or a stress needs beside the book: a matrix, curves, sector factors, a history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tailloss.arrays import Floats
from tailloss.calibration.history import History
from tailloss.calibration.pca import Components
from tailloss.config.cases import Case
from tailloss.config.schema import Config
from tailloss.core.migration import Migration
from tailloss.core.notes import Note
from tailloss.errors import InputError
from tailloss.inputs.history import read_history
from tailloss.inputs.rating_tables import read_base_rates, read_spreads, read_transitions

_READERS = {"transitions": read_transitions, "spreads": read_spreads, "base_rate": read_base_rates}


@dataclass(frozen=True, eq=False)
class MarketData:
    """Each part is optional. Without a `history`, the shipped one holds.

    Attributes
    ----------
    migration
        The matrix, the curves and the spread risk, whichever loss is asked for.
    components, etfs
        The principal components of sector returns, and the ETF of each sector.
    mean_pd
        For each obligor of a study's portfolio, the mean of the PDs that its files gave it.
    notes
        What reading the files converted or assumed.
    """

    migration: Migration = field(default_factory=Migration)
    history: History | None = None
    sector_correlation: pd.DataFrame | None = None
    components: Components | None = None
    etfs: Mapping[str, str] = field(default_factory=dict)
    mean_pd: Floats | None = None
    notes: Sequence[Note] = ()


def read_market_data(config: Config, case: Case | None = None) -> MarketData:
    """Read the matrix, the curves and the history. A case's own outrank those of the config."""
    case = case or Case()
    own_files = {kind: (name,) for kind, name in case.own_files.items() if kind in _READERS}
    inputs = config.inputs.model_copy(update=own_files)
    tables: dict[str, Any] = {}
    notes = []
    if config.market.base_rate is not None and inputs.base_rate:
        raise InputError("market.base_rate and inputs.base_rate exclude each other. Keep one.")
    rate = config.market.base_rate if case.base_rate is None else case.base_rate
    if rate is not None:
        tables["base_rate"] = pd.Series(rate, dtype=float) if isinstance(rate, dict) else rate
    for kind, read in _READERS.items():
        if kind not in tables and (paths := inputs.paths(kind)):
            tables[kind], said = read(paths, getattr(config.reading, kind), config.limits)
            notes += said
    migration = Migration(
        **tables,
        spread_volatility=config.market.spread_volatility,
        spread_correlation=config.market.spread_correlation,
        rho=config.market.migration_rho,
    )
    history = None
    if paths := inputs.paths("history"):
        history = read_history(paths, config.reading.history, config.limits)
    return MarketData(migration, history, notes=notes)
