"""The report's leading model, and all that is set beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from tailloss.analysis.cases import with_loss
from tailloss.analysis.compare.basis import on_basis, on_one_basis
from tailloss.analysis.compare.change import Change
from tailloss.analysis.compare.trend import Named, Trend, trend_of
from tailloss.analysis.durations import durations_of
from tailloss.analysis.edits.edit import Edit
from tailloss.analysis.edits.past_years import correlation_in_use
from tailloss.analysis.edits.selection import column_named, find_column
from tailloss.analysis.history import gaussian_fit, verdict
from tailloss.analysis.market_data import MarketData
from tailloss.analysis.measure import measure
from tailloss.analysis.result import TESTED_LEVEL, Risk
from tailloss.analysis.review.benchmark import Active, against_benchmark
from tailloss.analysis.review.breakdown import MATURITY_BAND, Breakdown, breakdown
from tailloss.analysis.review.limits import LimitUse, limit_use, limits_loss, obstacle_to_migration
from tailloss.analysis.uncertainty import var_band
from tailloss.analysis.what_if import WhatIf, answers
from tailloss.calibration.history import History
from tailloss.config.schema import Config
from tailloss.config.stress import NamedStress
from tailloss.core.computation import Computation
from tailloss.core.meaning import LossKind
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.portfolio import Portfolio, with_notes
from tailloss.errors import InputError
from tailloss.inputs.history import shipped_history
from tailloss.valuation.today import Today

# A file need not have these. Any other driver that it lacks is a slip of the pen.
_USUAL_DRIVERS = ("sector", "rating", "country", MATURITY_BAND)
# Of the models that stand beside the leading one:
NU = 10
GLOBAL_SHARE = 0.5
# The market loss is always simulated, and some twenty figures of it stand beside the headline.
SCENARIOS_BESIDE = 32_768


@dataclass(frozen=True, eq=False)
class Books:
    """The book under review, and those that it is held against.

    `earlier` has any books before the previous one, by name and the oldest first.
    """

    book: Portfolio
    previous: Portfolio | None = None
    benchmark: Portfolio | None = None
    earlier: Sequence[Named] = ()


@dataclass(frozen=True, eq=False)
class OtherModel:
    """A model that differs from the leading one in one respect, which `key` names."""

    key: str
    risk: Risk
    verdict: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Review:
    """A book under one leading model, and all that is set beside that.

    Attributes
    ----------
    beside
        The loss without spreads. None for a book that allows a default-only loss alone.
    obstacles
        Why a loss is default-only, by the book that stands in the way: "book", "previous" or
        "benchmark". Each is the end of a sentence.
    levels
        Of VaR and ES, rising. All but the first table are at the level of `headline`.
    drivers
        By column, as `Breakdown.by` gives them.
    trend
        Of all dates, if there are more than two. `change` is its last step.
    limits_loss
        The loss whose VaR and ES the limits are on.
    durations
        As `durations_of` gives them, if the bonds can be valued.
    stresses
        Each with its answer, or with the reason why the book does not allow it.
    """

    headline: Risk
    beside: Risk | None
    obstacles: dict[str, str]
    levels: list[float]
    split: Breakdown
    drivers: dict[str, pd.DataFrame]
    change: Change | None
    trend: Trend | None
    limits: list[LimitUse]
    limits_loss: LossKind
    durations: pd.DataFrame | None
    var_band: tuple[float, float]
    models: list[OtherModel]
    active: Active | None
    stresses: list[tuple[NamedStress, WhatIf | InputError]]
    history: History


def review(books: Books, config: Config, market: MarketData, threads: int = 0) -> Review:
    """Compute the report's numbers."""
    book = with_notes(books.book, market.notes)
    migration = market.migration
    computation = Computation(alpha=config.alpha, seed=config.seed, threads=threads)
    earlier = [("previous", one) for _, one in books.earlier]
    others = [*earlier, ("previous", books.previous), ("benchmark", books.benchmark)]
    obstacles = {
        name: obstacle
        for name, given in [("book", books.book), *others]
        if given is not None and (obstacle := obstacle_to_migration(given, migration))
    }
    default_only = with_loss(ONE_FACTOR, "default", migration)
    model = default_only
    beside = durations = None
    quicker = computation
    if "book" not in obstacles:
        model = with_loss(ONE_FACTOR, "market", migration)
        (beside,) = measure([book], with_loss(ONE_FACTOR, "migration", migration), computation)
        durations = durations_of(book, Today(book, migration))
        quicker = replace(computation, scenarios=SCENARIOS_BESIDE)

    def shared_with(name: str) -> Model:
        return default_only if name in obstacles else model

    change = trend = None
    if books.previous is not None:
        names, dates = zip(*books.earlier, ("Previous", books.previous), ("Now", book), strict=True)
        named = list(zip(names, on_one_basis(dates, like=book), strict=True))
        trend = trend_of(named, shared_with("previous"), computation, for_causes=quicker)
        change = trend.steps[-1]
    # One figure of today's ES must stand everywhere, even where it is simulated.
    is_as_read = change and change.after.book.facts.amount_basis == book.facts.amount_basis
    if change and is_as_read and shared_with("previous") is model:
        headline = change.after
    else:
        (headline,) = measure([book], model, computation)
    split = breakdown(headline)
    columns = _driver_columns(split.book, config.book.drivers)
    history = market.history or shipped_history()
    models = other_models(headline, history, quicker)
    judged_by = limits_loss(config, book, migration, obstacles.get("book"))
    limited = split
    if judged_by != headline.meaning.loss and any(
        x.measure != "exposure" for x in config.risk_limits
    ):
        limited = breakdown(beside if beside and judged_by == "migration" else models[-1].risk)
    active = None
    if books.benchmark is not None:
        own = (
            headline
            if shared_with("benchmark") is model
            else measure([book], default_only, computation)[0]
        )
        active = against_benchmark(
            own, on_basis(books.benchmark, book.facts.amount_basis), quicker, columns
        )
    tested = [] if headline.var_99 is None else [TESTED_LEVEL]
    stresses = _stresses(config)
    outcomes = answers(book, list(map(Edit, stresses)), model, market, quicker)
    return Review(
        headline=headline,
        beside=beside,
        obstacles=obstacles,
        levels=sorted({*config.book.levels, config.alpha, *tested}),
        split=split,
        drivers={column: split.by(column) for column in columns},
        change=change,
        trend=trend if books.earlier else None,
        limits=[limit_use(limit, limited) for limit in config.risk_limits],
        limits_loss=judged_by,
        durations=durations,
        var_band=var_band(book, model, history, quicker),
        models=models,
        active=active,
        stresses=list(zip(stresses, outcomes, strict=True)),
        history=history,
    )


def _driver_columns(book: Portfolio, names: tuple[str, ...]) -> list[str]:
    present = [name for name in names if name not in _USUAL_DRIVERS or find_column(book, name)]
    return list(dict.fromkeys(column_named(book, name) for name in ["issuer", *present]))


def _stresses(config: Config) -> list[NamedStress]:
    """List the report's own stresses, and each case of the config that is nothing but a stress."""
    stresses = list(config.book.stresses.values())
    tables: Mapping[str, Mapping[str, NamedStress]] = dict(config.cases)
    for case in (case for cases in tables.values() for case in cases.values()):
        keys = case.model_dump(exclude_none=True, exclude={"group"})
        if keys.keys() - {"label"} and keys.keys() <= NamedStress.model_fields.keys():
            stresses.append(NamedStress(**keys))
    return stresses


def other_models(leading: Risk, history: History, computation: Computation) -> list[OtherModel]:
    """Return the leading model, each alternative that the book allows, and last defaults alone."""
    book = leading.book
    model = leading.model
    alternatives = {
        "fitted": replace(model, rho=float(gaussian_fit(history).rho)),
        "t_copula": replace(model, nu=NU),
    }
    if book.sector is not None:
        alternatives["sectors"] = replace(model, global_share=GLOBAL_SHARE)
    risks = {"leading": leading}
    risks |= {key: measure([book], other, computation)[0] for key, other in alternatives.items()}
    models = [
        OtherModel(key, one, verdict(history, one.model, correlation_in_use(book, one.model)))
        for key, one in risks.items()
    ]
    if model.migration is not None:
        (defaults_only,) = measure(
            [book], with_loss(model, "default", model.migration), computation
        )
        models.append(OtherModel("defaults", defaults_only, None))
    return models
