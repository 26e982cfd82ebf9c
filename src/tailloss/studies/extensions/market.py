"""VaR with migration and spreads, and over one to five years, under several maturities."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.cases import with_loss
from tailloss.analysis.measure import value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.core.computation import Computation
from tailloss.core.meaning import LOSS_KINDS, Meaning
from tailloss.core.migration import Migration
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.notes import by_weight
from tailloss.core.portfolio import Portfolio, restated
from tailloss.errors import InputError
from tailloss.inputs.holdings.dates import count_years
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Table, in_percent, not_computed
from tailloss.present.wording import LOSS_NAMES, coverage_note, level, var_meanings
from tailloss.valuation.ladders import valuation_notes

STAND_IN_DATE = datetime.date(2026, 4, 1)  # what its invented maturities count from
MATURITIES = (2, 5, 10)
HORIZONS = (1, 2, 3, 4, 5)
SHORT_MATURITY = 3

Figure = Estimate | NotComputed


@dataclass(frozen=True)
class Series:
    """One kind of loss under one set of maturities, with its VaR at each of `HORIZONS`."""

    key: str
    loss: str
    maturities: str
    var: list[Figure]


def market_table(sample: Sample, migration: Migration, computation: Computation) -> Table:
    """VaR under each loss, with the file's maturities and with one maturity for all."""
    books = {_own_maturities(sample): _dated(sample)}
    books |= {
        f"Maturities of {years} years": _maturing_in(sample.book, years) for years in MATURITIES
    }
    rows: list[list[Cell]] = []
    for label, book in books.items():
        models = (with_loss(ONE_FACTOR, loss, migration) for loss in LOSS_KINDS)
        rows.append([label, *_cells([_var(book, model, computation) for model in models])])
    columns = [
        Column("maturities", "Bonds"),
        *(Column(f"{loss}_percent", LOSS_NAMES[loss], group="VaR") for loss in LOSS_KINDS),
        NOTE,
    ]
    meanings = {LOSS_NAMES[loss]: Meaning(loss) for loss in LOSS_KINDS}
    notes = [
        var_meanings(computation.alpha, sample.facts, meanings),
        f"The model is Gaussian, with one factor. Spreads have a volatility of "
        f"{migration.spread_volatility:g} in logarithms, and an assumed correlation of "
        f"{migration.spread_correlation:g} with defaults.",
        *_valuation_notes(sample, migration),
    ]
    title = "VaR with migration and spreads"
    return Table("market_value", title, columns, rows, sample.origin, notes)


def horizon_series(sample: Sample, migration: Migration, computation: Computation) -> list[Series]:
    """VaR from defaults, the same with run-off, and with migration, at each horizon."""

    def over_horizons(book: Portfolio, model: Model) -> list[Figure]:
        return [_var(book, replace(model, horizon=years), computation) for years in HORIZONS]

    series = [
        Series("default", "Defaults only", "Any maturity", over_horizons(sample.book, ONE_FACTOR))
    ]
    books = {
        "": (_own_maturities(sample), _dated(sample)),
        "_short": (
            f"Maturities of {SHORT_MATURITY} years",
            _maturing_in(sample.book, SHORT_MATURITY),
        ),
    }
    models = {
        "run_off": ("Defaults, with run-off", Model(run_off=True)),
        "migration": ("With migration", with_loss(ONE_FACTOR, "migration", migration)),
    }
    for key, (loss, model) in models.items():
        for suffix, (maturities, book) in books.items():
            series.append(Series(key + suffix, loss, maturities, over_horizons(book, model)))
    return series


def horizon_table(
    sample: Sample, series: list[Series], migration: Migration, alpha: float
) -> Table:
    """A row for each horizon."""
    rows: list[list[Cell]] = [
        [str(years), *_cells([one.var[place] for one in series])]
        for place, years in enumerate(HORIZONS)
    ]
    columns = [
        Column("years", "Years"),
        *(Column(f"{one.key}_percent", one.maturities, group=one.loss) for one in series),
        NOTE,
    ]
    notes = [
        f"VaR is the {level(alpha)} quantile of the loss over the whole horizon, in one step. "
        "It counts defaults and, with migration, changes of rating. It has no loss from moves in "
        "spreads or interest rates, and has not been tested against realised losses. "
        f"{coverage_note(sample.facts)}",
        "A bond that matures earlier is rolled over, unless it runs off. It can then default, but "
        "loses nothing by a downgrade. With migration a default also costs the last coupons. A PD "
        "that was given follows a constant hazard, which understates how good credits worsen.",
        *_valuation_notes(sample, migration),
    ]
    return Table("horizons", "VaR over one to five years", columns, rows, sample.origin, notes)


def _var(book: Portfolio, model: Model, computation: Computation) -> Figure:
    try:
        return value_at_risk(book, model, computation)
    except InputError as error:
        return NotComputed(str(error))


def _cells(figures: list[Figure]) -> list[Cell]:
    """The figures, then a note with the first reason for a gap."""
    cells: list[Cell] = [in_percent(f) if isinstance(f, Estimate) else None for f in figures]
    gaps = [figure for figure in figures if isinstance(figure, NotComputed)]
    return [*cells, *(not_computed(gaps[0].reason, 0) if gaps else [None])]


def _own_maturities(sample: Sample) -> str:
    return "Invented maturities" if sample.origin == "stand-in" else "The file's maturities"


def _dated(sample: Sample) -> Portfolio:
    """The portfolio, with the stand-in's dates turned into years."""
    book = sample.book
    positions = book.positions
    if sample.origin != "stand-in" or "maturity" in positions:
        return book
    positions = positions.drop(columns="maturity_fault", errors="ignore").assign(maturity=np.nan)
    count_years(positions, STAND_IN_DATE)
    return restated(book, positions)


def _maturing_in(book: Portfolio, years: float) -> Portfolio:
    positions = book.positions.drop(columns="maturity_fault", errors="ignore")
    return restated(book, positions.assign(maturity=float(years)))


def _valuation_notes(sample: Sample, migration: Migration) -> list[str]:
    notes = []
    if sample.origin == "stand-in":
        notes.append(
            "The thesis prints no maturities. The stand-in's are invented, evenly from 0 to 25 "
            "years, so read the range across maturities and not one figure."
        )
    if migration.transitions is None:
        notes.append("The transition matrix is real: S&P's averages of 1981-2016.")
    try:
        book = _maturing_in(sample.book, SHORT_MATURITY)
        return [*notes, *map(str, by_weight(valuation_notes(book, Model(migration=migration))))]
    except InputError:  # the rows give the reason
        return notes
