"""From the config, its files and a choice of loss to a model."""

import warnings
from dataclasses import replace

import pandas as pd

from tailloss.config.cases import Case
from tailloss.config.schema import Config
from tailloss.core.meaning import LOSS_KINDS, LossKind, meaning_of
from tailloss.core.migration import Migration
from tailloss.core.model import Model
from tailloss.inputs.spreads import read_spreads
from tailloss.inputs.transitions import read_transitions


def read_migration(config: Config, case: Case | None = None) -> Migration:
    """Return the matrix, curves and spread risk in force, and warn of what reading converted."""
    case = case or Case()
    inputs = config.inputs.model_copy(update={k: (name,) for k, name in case.own_files.items()})
    tables = {}
    for kind, read in (("transitions", read_transitions), ("spreads", read_spreads)):
        if paths := inputs.paths(kind):
            tables[kind], notes = read(paths, getattr(config.reading, kind), config.limits)
            for note in notes:
                warnings.warn(note, stacklevel=2)
    rate = config.market.base_rate if case.base_rate is None else case.base_rate
    return Migration(
        **tables,
        base_rate=pd.Series(rate, dtype=float) if isinstance(rate, dict) else rate,
        spread_volatility=config.market.spread_volatility,
        spread_correlation=config.market.spread_correlation,
    )


def with_loss(model: Model, loss: LossKind, migration: Migration) -> Model:
    """Return `model` with as much of `migration` as this kind of `loss` counts."""
    if loss == "default":
        return replace(model, migration=None, transitions=migration.transitions)
    if loss == "migration":
        migration = replace(migration, spread_volatility=0.0)
    return replace(model, migration=migration, transitions=None)


def narrower_models(model: Model) -> list[Model]:
    """Return the same model under each loss that counts less, the narrowest first."""
    if model.migration is None:
        return []
    narrower = LOSS_KINDS[: LOSS_KINDS.index(meaning_of(model).loss)]
    return [with_loss(model, loss, model.migration) for loss in narrower]
